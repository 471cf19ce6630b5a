/* The names that can be called in an expression. */
#ifndef CCBF_SPEC_FUNCTIONS_H
#define CCBF_SPEC_FUNCTIONS_H

#include "symbolic/graph.h"

/* The operation that a function stands for, or -1. `clamp` and `if` are made of others. */
int find_function(const char *name);
/* Whether no state or other value may have the name. Not so `if`, which format 1 left free. */
bool is_function_name(const char *name);
/* The index of a curve, or -1. */
int find_curve(const Graph *graph, const char *name);
/* Refuses a call, and says what comes nearest to it. */
_Noreturn void fail_unknown_function(const Graph *graph, Place place, const char *name);

#endif
