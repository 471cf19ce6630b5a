#include "emit/extras.h"

#include <string.h>

Extras extras_parse(Context *context, const char *list) {
    static const char *const names[] = {"example", "selftest", "cmake", "python", "arduino", NULL};
    Extras extras = {0};
    bool *const flags[] = {&extras.example, &extras.selftest, &extras.cmake, &extras.python,
                           &extras.arduino};
    while (list) {
        list += strspn(list, " ");
        const size_t length = strcspn(list, ",");
        const char *name = arena_copy(context->arena, list, length);
        const int index = index_of(names, name);
        if (index < 0) {
            fail_at(context, NOWHERE,
                    "--with has no '%s'%s\nit takes any of example,selftest,cmake,python,arduino",
                    name, did_you_mean(context->arena, name, names));
        }
        *flags[index] = true;
        list = list[length] ? list + length + 1 : NULL;
    }
    return extras;
}

static void add_file(Emitter *emitter, Outputs *outputs, const char *stem, const char *ending,
                     const char *data) {
    *APPEND(emitter->arena, outputs->items, outputs->count) =
        (OutputFile){arena_format(emitter->arena, "%s%s", stem, ending), data, strlen(data)};
}

Outputs emit_outputs(Emitter *emitter, Extras extras) {
    const char *name = emitter->model->name;
    const char *header = emit_header(emitter);
    Outputs outputs = {0};
    add_file(emitter, &outputs, name, ".h", header);
    add_file(emitter, &outputs, name, ".c", emit_source(emitter));
    if (extras.python) {
        set_python_values(emitter, header);
        add_file(emitter, &outputs, map_get(&emitter->values, "python_module"), ".py",
                 render(emitter, "extras/python/module.py"));
        add_file(emitter, &outputs, name, "_python.c", render(emitter, "extras/python/glue.c"));
    }
    return outputs;
}
