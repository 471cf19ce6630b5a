/* The largest spec that ccbf accepts. docs/spec.md lists these for users. */
#ifndef CCBF_BASE_LIMITS_H
#define CCBF_BASE_LIMITS_H

enum {
    MAX_FILE_BYTES = 2 << 20,
    MAX_STARTS_BYTES = 8 << 20,
    MAX_STARTS_COLUMNS = 50000,
    MAX_YAML_DEPTH = 32,
    MAX_YAML_VALUES = 200000,
    MAX_NAME_LENGTH = 63,
    MAX_EXPRESSION_DEPTH = 200,
    MAX_ARGUMENTS = 64,
    MAX_LET_DEPTH = 2000, /* brackets and lets together, along one chain of lets */
    MAX_STATES = 256,
    MAX_INPUTS = 64,
    MAX_PARAMETERS = 4096,
    MAX_TABLES = 64,
    MAX_COLUMNS = 64,
    MAX_CURVES = 256,
    MAX_CURVE_POINTS = 100000, /* of all curves together */
    MAX_CURVE_BYTES = 8 << 20,
    MAX_CONSTRAINTS = 1000,
    MAX_ROWS = 10000,
    MAX_DENSE_ROWS = 64, /* with a whole objective or a gain matrix */
    MAX_DEGREE = 8,
    MAX_POLICIES = 16,
    MAX_HORIZON_STEPS = 30000,
    MAX_ROLL_OUTS = 64,
    MAX_DELAY_STEPS = 100,
    MAX_RUN_STEPS = 100000000,
    MAX_SUBSTEPS = 1000,
    MAX_MODEL_BYTES = 128 << 20, /* of memory, to read a spec and take its derivatives */
    MAX_CODE_BYTES = 48 << 20,   /* of memory, to write its C */
    MAX_GRAPH_NODES = 250000,
    MAX_GRAPH_WORK = 10000000 /* visits to nodes, over all derivatives of one spec */
};

#endif
