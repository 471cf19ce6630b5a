/* The files of `ccbf generate`: the filter, and what --with adds to it. */
#ifndef CCBF_EMIT_EXTRAS_H
#define CCBF_EMIT_EXTRAS_H

#include "base/files.h"
#include "emit/emit.h"

typedef struct {
    bool example, selftest, cmake, python, arduino, ros2, fmu, matlab;
} Extras;

/* `list` is the value of --with, or NULL. */
Extras extras_parse(Context *context, const char *list);

/* What a self-test checks after u, in the order of templates/extras/selftest.c. */
enum { RESULT_H, RESULT_B, RESULT_H_TOTAL, RESULTS_AFTER_U };

typedef struct {
    double t, *x, *nominal;
    double *results; /* u, then the RESULTS_AFTER_U */
    const char *status;
} RecordedCase;

/* Steps of one controller from its start. */
typedef struct {
    RecordedCase *cases;
    int count;
    double tolerance;     /* as a share of a result's scale */
    double *input_scales; /* the scales of u */
} Recording;

#define CMAKE_LISTS "CMakeLists.txt"
/* For the few files that a user's own may stand in for, what to say when one does; else NULL. */
const char *advice_if_kept(Arena *arena, const char *name, const char *path);

/* Paths are relative to the output folder. */
typedef struct {
    OutputFile *items;
    int count;
} Outputs;
/* `recording` is needed only for a self-test. An FMU is left to run/fmu.h, which follows this. */
Outputs emit_outputs(Emitter *emitter, Extras extras, const Recording *recording);

/* Each sets the values that its templates use. */
void set_python_values(Emitter *emitter);
void set_selftest_values(Emitter *emitter, const Recording *recording);
void set_example_values(Emitter *emitter, bool selftest);
void set_sketch_values(Emitter *emitter);
void set_ros2_values(Emitter *emitter);
void set_fmu_values(Emitter *emitter);
void set_matlab_values(Emitter *emitter);

#endif
