/* The claims about a model, written out on a tape: what is assumed, and what must follow. */
#ifndef CCBF_VERIFY_PROBLEM_H
#define CCBF_VERIFY_PROBLEM_H

#include "model/model.h"
#include "verify/interval/tape.h"

enum { NO_ROW = -1, ALPHA_BANDS = 32 };

/* One side of the domain. The states come first, in their order. */
typedef struct {
    const char *name;
    VariableKind kind;
    int index;
} Axis;

/* A hard row that is active in the spec. */
typedef struct {
    const Constraint *constraint;
    int index; /* among the model's rows */
    Slot h;
    const Slot *rates;
} ActiveRow;

/* A slot that is not negative in the safe set. */
typedef struct {
    Slot slot;
    int row; /* among the model's rows, or NO_ROW for H */
} Premise;

/* A slot that the controller computes, and so needs a value. */
typedef struct {
    Slot slot;
    int row;
    const char *what;
} Need;

typedef struct {
    int row;
    const Slot *rates;
    Slot factor; /* ONE, or -dphi/dh */
    Slot phi, weight;
} Term;

/* The sum over the terms of factor (rates[0] + sum_j rates[1 + j] u_j), plus the allowance, must
 * not be negative. */
typedef struct {
    Term *terms;
    int term_count;
    Slot allowance;
    Slot *rates; /* the terms added up: the drift, then q */
    Slot H, b;   /* when consolidated, and when adaptive */
} Condition;

typedef struct {
    const Model *model;
    Tape *tape;
    Bindings bindings;

    /* The tape's variables are the axes and then, when adaptive, how far each row's weight is from
     * its least to its greatest value. */
    Axis *axes;
    Interval *domain;
    int axis_count, variable_count;
    int time_axis; /* -1 if the domain has no t */

    ActiveRow *rows;
    Premise *premises;
    Need *needs;
    Condition *conditions; /* one input must satisfy all; adaptive weights are at their greatest */
    int row_count, premise_count, need_count, condition_count;
    Condition adapted; /* with the weights as variables */
    Slot *lows, *highs;
    Slot smoothing, margin;
    /* The tape has, in this order: the premises, the conditions, `adapted`, the other needs. */
    Slot premises_end, conditions_end, adapted_end;

    double *frozen_weights; /* static weights that are fixed at the first step, by constraint */
    /* The least that alpha(H - clearance) is, for H from i to i + 1 in units of 1 / ALPHA_BANDS. */
    double alpha_floors[ALPHA_BANDS];
} Problem;

/* Raises an error if the domain leaves out something that the claims depend on. */
const Problem *problem_create(const Model *model);

static inline bool is_adaptive(const Problem *problem) {
    return problem->model->controller.method == METHOD_ADAPTIVE;
}

/* domain.c */
void read_domain(Problem *problem);
Place domain_place(const Model *model);
/* Binds the variables of `tape` to the axes, and the other parameters to their defaults. */
Bindings bind_domain(const Problem *problem, Tape *tape);
/* Makes the columns stand for one row of a constraint's table, as it is at time t. */
void bind_row(Problem *problem, const Constraint *constraint, int slot);
Slot import(Problem *problem, Expr expr);

/* needs.c */
Slot import_need(Problem *problem, Expr expr, int row, const char *what);
void import_requirements(Problem *problem, const Requirements *requirements, int row);
/* What the controller computes besides the conditions. */
void import_other_needs(Problem *problem);

/* barrier.c */
void freeze_weights(Problem *problem);
/* H and its terms, with the weights held or at their greatest, or else as variables. */
Condition consolidate(Problem *problem, bool weights_are_variables);
/* The rest of that condition, once the rows have their rates. */
void complete_barrier(Problem *problem, Condition *condition);

#endif
