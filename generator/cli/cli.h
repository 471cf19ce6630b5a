/* The command line: options, and one file for each command. */
#ifndef CCBF_CLI_CLI_H
#define CCBF_CLI_CLI_H

#include "run/world.h"

typedef struct {
    const char *subject; /* the spec, or the name for `new` */
    const char **assignments;
    int assignment_count;
    const char *output, *with, *starts, *csv, *report;
    bool single, json, check, strict, guard;
    long runs; /* 0 if not given */
    long first_run;
    uint64_t seed;
    const char *urdf, *control;
    double radius; /* 0 if not given */
    double budget; /* seconds; 0 if not given */
} Options;

typedef struct {
    const char *name;
    int (*run)(Context *context, const Options *options);
    const char *usage, *purpose;
    const char *options; /* those that it takes, space-separated */
    const char *examples;
} Command;

/* options.c */
Options parse_options(Context *context, const Command *command, int count, char **arguments);
void print_command_help(const Command *command);

/* load.c: the spec with every --set applied. Loading a model also prints its warnings. */
Value *load_document(Context *context, const Options *options);
const Model *load_model(Context *context, const Options *options);
/* The same, for a spec that is not in a file. */
const Model *load_source(Context *context, const Options *options, const Source *source);
/* The runs that the options ask for. Raises an error if the spec has no scenario. */
RunPlan plan_runs(const Model *model, const Options *options);

extern const Command NEW_COMMAND, CHECK_COMMAND, GENERATE_COMMAND, SIMULATE_COMMAND,
    COMPARE_COMMAND, TUNE_COMMAND, VERIFY_COMMAND;

#endif
