/* Opens an FMU's binary as a host with no libm of its own would, and calls it through the
 * standard's types. The arguments are the binary, the GUID, and the references of a nominal input
 * and its output. It prints what one step makes of a nominal 0.25. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#include "fmi2FunctionTypes.h"

#define CALL(name, ...) ((name##TYPE *)dlsym(library, #name))(__VA_ARGS__)

int main(int count, char **arguments) {
    void *library = count == 5 ? dlopen(arguments[1], RTLD_NOW | RTLD_LOCAL) : NULL;
    if (!library) {
        fprintf(stderr, "%s\n", dlerror());
        return 1;
    }
    const fmi2ValueReference nominal = (fmi2ValueReference)strtoul(arguments[3], NULL, 10);
    const fmi2ValueReference output = (fmi2ValueReference)strtoul(arguments[4], NULL, 10);
    const fmi2CallbackFunctions host = {0};
    double value = 0.25;
    fmi2Component unit =
        CALL(fmi2Instantiate, "unit", fmi2CoSimulation, arguments[2], "", &host, 0, 0);
    if (!unit || CALL(fmi2SetupExperiment, unit, 0, 0, 0, 0, 0) ||
        CALL(fmi2EnterInitializationMode, unit) || CALL(fmi2ExitInitializationMode, unit) ||
        CALL(fmi2SetReal, unit, &nominal, 1, &value) || CALL(fmi2DoStep, unit, 0, 0.001, 1) ||
        CALL(fmi2GetReal, unit, &output, 1, &value) || CALL(fmi2Terminate, unit)) {
        return 1;
    }
    CALL(fmi2FreeInstance, unit);
    printf("%g\n", value);
    return dlclose(library);
}
