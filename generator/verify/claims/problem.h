/* The claims about a model, written out on a tape: what is assumed, and what must follow. */
#ifndef CCBF_VERIFY_PROBLEM_H
#define CCBF_VERIFY_PROBLEM_H

#include "model/step.h"
#include "verify/interval/tape.h"

enum { NO_ROW = -1, ALPHA_BANDS = 32 };

/* One side of the domain. The states come first, in their order. */
typedef struct {
    const char *name;
    VariableKind kind;
    int index;
} Axis;

/* A hard row that is active in the spec. A constraint's further branches are rows too. */
typedef struct {
    const Constraint *branch;
    const StepRow *values;
    int slot;  /* of its table */
    int index; /* of the constraint's own row, by which it is named */
    Slot stages[MAX_DEGREE], h;
    Slot shown; /* the constraint's h, as in `info.h` */
    Slot *rates;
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
    bool curvature; /* of a row, which only the weights' law uses */
} Need;

typedef struct {
    int row;
    const Slot *rates;
    Slot factor; /* ONE, or -dphi/dh */
    Slot phi, weight;
} Term;

typedef enum {
    CONDITION_BARRIER,  /* H' + alpha(H - clearance) >= 0 */
    CONDITION_ROW,      /* h' + alpha(h - clearance) >= 0 */
    CONDITION_SETTLING, /* of hocbf */
    CONDITION_FALL      /* h' + h / period >= 0: the cap on alpha, and the check for crossings */
} ConditionKind;

/* The sum over the terms of factor (rates[0] + sum_j rates[1 + j] u_j), plus the allowance, must
 * not be negative. */
typedef struct {
    ConditionKind kind;
    const ActiveRow *row; /* NULL for the barrier */
    Term *terms;
    int term_count;
    Slot allowance;
    Slot *rates; /* the terms added up: the drift, then q */
    Slot H, b;   /* when consolidated, and when adaptive */
} Condition;

typedef struct {
    const Model *model;
    bool single; /* the filter is in float */
    Tape *tape;
    Bindings bindings;

    /* The tape's variables are the axes and then, when adaptive, how far each row's weight is from
     * its least to its greatest value. */
    Axis *axes;
    Interval *domain;
    int axis_count, variable_count;
    int time_axis; /* -1 if the domain has no t */

    const StepRow *values; /* by branch */
    ActiveRow *rows;
    Premise *premises;
    Need *needs;
    /* One input must satisfy all. A barrier comes first, with adaptive weights at their greatest.
     */
    Condition *conditions;
    int row_count, premise_count, need_count, condition_count;
    Condition adapted; /* with the weights as variables */
    Slot *lows, *highs;
    Slot smoothing, margin;
    /* The tape has, in this order: the stages, H, the conditions, `adapted`, the other needs. */
    Slot stages_end, premises_end, conditions_end, adapted_end;

    /* Static weights that are fixed at the first step, in the parameters. By constraint, with
     * NO_EXPR for the others; NULL if there are none. */
    Expr *frozen_weights;
    double gentle_below; /* up to this h, alpha allows no more than CONDITION_FALL does */
    bool drift_jumps;    /* the dynamics use sign */
    /* The least that alpha(H - clearance) is, for H from i to i + 1 in units of 1 / ALPHA_BANDS. */
    double alpha_floors[ALPHA_BANDS];
    /* For H in [0, 1] it is at most `alpha_start` + `alpha_slope` H. Either may be infinite. */
    double alpha_start, alpha_slope;
} Problem;

/* Raises an error if the domain leaves out something that the claims depend on. */
const Problem *problem_create(const Model *model, bool single);

static inline bool is_adaptive(const Problem *problem) {
    return problem->model->controller.method == METHOD_ADAPTIVE;
}

/* scope.c: raises an error if the spec limits its inputs in a way that no claim states. */
void check_scope(const Model *model);

/* domain.c */
void read_domain(Problem *problem);
Place domain_place(const Model *model);
/* Binds the variables of `tape` to the axes, and the other parameters to their defaults. */
Bindings bind_domain(const Problem *problem, Tape *tape);
/* Makes the columns stand for one row of a constraint's table, as it is at time t. */
void bind_row(Problem *problem, const Constraint *constraint, int slot);
Slot import(Problem *problem, Expr expr);

/* needs.c */
Slot add_need(Problem *problem, Slot slot, int row, const char *what);
Slot import_need(Problem *problem, Expr expr, int row, const char *what);
void import_requirements(Problem *problem, const Requirements *requirements, int row);
/* What the controller computes besides the conditions. */
void import_other_needs(Problem *problem);

/* alpha.c */
/* alpha(value - clearance), as a need of `row`. */
Slot import_alpha(Problem *problem, Slot value, int row);
void bound_alpha(Problem *problem);
double find_gentle_range(const Problem *problem);

/* barrier.c */
void freeze_weights(Problem *problem);
/* H and its terms, with the weights held or at their greatest, or else as variables. */
Condition consolidate(Problem *problem, bool weights_are_variables);
/* The rest of that condition, once the rows have their rates. */
void complete_barrier(Problem *problem, Condition *condition);

#endif
