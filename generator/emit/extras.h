/* The files of `ccbf generate`: the filter, and what --with adds to it. */
#ifndef CCBF_EMIT_EXTRAS_H
#define CCBF_EMIT_EXTRAS_H

#include "base/files.h"
#include "emit/emit.h"

typedef struct {
    bool example, selftest, cmake, python, arduino;
} Extras;

/* `list` is the value of --with, or NULL. */
Extras extras_parse(Context *context, const char *list);

/* Paths are relative to the output folder. */
typedef struct {
    OutputFile *items;
    int count;
} Outputs;
Outputs emit_outputs(Emitter *emitter, Extras extras);

/* Each sets the values that its templates use. */
void set_python_values(Emitter *emitter, const char *header);

#endif
