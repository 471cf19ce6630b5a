/* A flat copy of the expressions that a proof needs, which threads can share.
 *
 * Unlike the graph it never rounds: a constant is an interval, and only exact rewrites are made. */
#ifndef CCBF_VERIFY_TAPE_H
#define CCBF_VERIFY_TAPE_H

#include "symbolic/graph.h"
#include "verify/interval/interval.h"

enum { MAX_TAPE_STEPS = 200000 };

/* A position on the tape. ZERO and ONE are the same here as in the graph. */
typedef int Slot;
enum { NO_SLOT = -1 };

typedef struct {
    Op op;
    Slot args[3];   /* ZERO past the operation's arity */
    Interval value; /* OP_CONSTANT */
    int variable;   /* OP_VARIABLE */
    /* A piecewise operation goes by the sign of `test`, which those that switch together share.
     * `flipped` says that it has the other sign than the first argument; for min and max, a - b. */
    Slot test;
    bool flipped;
    SelectKind kind; /* OP_SELECT */
    bool slight;     /* OP_SELECT: its branches differ too little to be worth taking apart */
    uint64_t uses;   /* the `variable_bit` of each variable that it depends on */
    Place place;
} Step;

typedef struct {
    Context *context;
    Place place; /* given to new steps */
    Step *steps;
    int count;
    Index index;
    uint64_t uses;
    /* The range of the generated code's real type: its least normal number, and its greatest. */
    double smallest, largest;
} Tape;

/* A value this many times below the greatest leaves room for the step's sums and its rounding. */
enum { HEADROOM = 1024 };

static inline uint64_t variable_bit(int variable) {
    return UINT64_C(1) << (variable < 63 ? variable : 63);
}

Tape *tape_create(Context *context);
Slot tape_constant(Tape *tape, Interval value);
Slot tape_variable(Tape *tape, int variable);
Slot tape_apply(Tape *tape, Op op, Slot a, Slot b);
Slot tape_select(Tape *tape, SelectKind kind, Slot condition, Slot if_positive, Slot otherwise);
/* `value`, which is tiny by then, or 0 once `excess` is positive. */
Slot tape_drop(Tape *tape, Slot excess, Slot value);
/* The argument of an operation, whose second is in `b`, that must not underflow to 0; or -1. */
int fragile_argument(Op op, Interval b);

/* What stands for each variable of the graph, by kind and index. */
typedef struct {
    Slot *slots[VAR_KIND_COUNT];
} Bindings;
Slot tape_import(Tape *tape, Graph *graph, Expr expr, const Bindings *bindings);

#endif
