/* The spec's expressions, evaluated from the graph. That is several times slower than compiled
 * code, but needs no compiler and starts at once. */
#ifndef CCBF_RUN_INTERPRETER_H
#define CCBF_RUN_INTERPRETER_H

#include "run/plugin.h"

typedef struct Interpreter Interpreter;
typedef struct Formulas Formulas;

Interpreter *interpreter_create(const Model *model);
/* The operations evaluated so far: a measure of time that is the same on every machine. */
long interpreter_work(const Interpreter *interpreter);

/* Prepares expressions to be evaluated many times. It adds nothing to the graph. */
Formulas *formulas_create(Interpreter *interpreter, const Expr *exprs, int count);
void formulas_evaluate(const Formulas *formulas, const Point *point, double *out);

/* Each row's margin, or with `scaled` its scaled margin; DBL_MAX for an inactive slot. `cells` is
 * laid out as in simulation/plugin.h. */
void interpret_rows(Interpreter *interpreter, Point point, const double *cells, bool scaled,
                    double *out);

/* A plant that has what a World needs: `start`, `dynamics`, `constraints` and `push_bounds`. It
 * serves one thread, until the next call. */
Plugin interpreted_plant(Interpreter *interpreter);

#endif
