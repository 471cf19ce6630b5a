/* Warns of a name that would clash in the user's program. */
#include <strings.h>

#include "advice/parts.h"

/* Names that make a public one, such as X_OK or sem_init, that a common header has too. */
static const char *const CLASHES[][3] = {
    {"f", "F_OK", "unistd.h"},        {"r", "R_OK", "unistd.h"},
    {"w", "W_OK", "unistd.h"},        {"x", "X_OK", "unistd.h"},
    {"s", "S_OK", "windows.h"},       {"sem", "sem_init", "semaphore.h"},
    {"mtx", "mtx_init", "threads.h"}, {"cnd", "cnd_init", "threads.h"}};

void advise_on_name(const Model *model) {
    for (int i = 0; i < COUNT_OF(CLASHES); i++) {
        if (strcasecmp(model->name, CLASHES[i][0]) == 0) {
            warn_at(model->context, value_get(model->document, "name")->place,
                    "this name makes %s, which %s has too\ntry %s_filter", CLASHES[i][1],
                    CLASHES[i][2], model->name);
        }
    }
}
