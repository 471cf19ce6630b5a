/* Decides a claim over one box. One thread uses one Prover.
 *
 * Floating point suggests inputs, weights, multipliers and points. Only interval arithmetic
 * accepts them, so a poor suggestion costs time and never soundness. */
#ifndef CCBF_VERIFY_PROVER_H
#define CCBF_VERIFY_PROVER_H

#include "verify/claims/problem.h"
#include "verify/interval/region.h"
#include "verify/prover/maximin.h"

enum { MAX_CASES = 2, MAX_GUIDES = 24, MAX_WEIGHT_DEPTH = 80 };

typedef enum {
    CLAIM_DEFINED,
    CLAIM_CONDITION,
    /* The condition keeps the plant safe only if these two hold as well. They are sufficient and
     * not necessary, so their "counterexample" is just a point at which the proof has a gap. */
    CLAIM_SEAMLESS, /* see seams.c */
    CLAIM_SLOWED,   /* see crossings.c */
    CLAIM_EMPTY     /* a box holds no safe state, so a safe state is its counterexample */
} Claim;

/* NEARLY: it fails by no more than rounding could explain. */
typedef enum { FAILED, NEARLY, PROVED } Grade;

typedef struct {
    bool found;
    double shortfall; /* CLAIM_CONDITION: how far the best input falls short */
    double *point;    /* by axis */
    Slot culprit;     /* the operation that has no value, or that has the seam */
    int need;         /* CLAIM_DEFINED: what needs it */
    bool overflows;   /* the culprit has a value, but not in the real type */
    bool approximate; /* it has none at a point between this one and the next double */
} Counterexample;

/* A box that has been examined and is still open. */
typedef struct {
    int depth;
    int split;      /* the axis to cut next, or -1 if cutting will not help */
    int near_run;   /* the generations in a row that were graded NEARLY */
    double promise; /* lower where a counterexample is more likely */
    Interval sides[];
} Box;

typedef struct {
    Slot slot;
    unsigned signs;
} Assumption;

typedef struct {
    const Problem *problem;
    Region *region, *spot; /* over a box, and at a point */
    Interval *box;         /* by variable; the arrays of doubles below have a promoted slot too */
    Assumption *assumptions;
    int assumption_count;

    /* What the last failure to prove left behind. */
    double *suspect; /* the point that seemed worst */
    double *anchor;  /* the corner towards which things got worse */
    double *blame;   /* how much cutting each variable should help */
    bool *involved;  /* by slot */
    uint64_t uses;

    Counterexample best;

    Maximin *places, *inputs_program;
    Form *inputs;
    Interval *term_rates, *coefficients;
    const Condition **pending;
    double *trial, *weights;
    Interval *weight_boxes;
    /* Scratch, by slot. */
    double *numbers[2];
    int *owners;
    unsigned char *marks;
} Prover;

/* Whether an allowance is not negative, and comes near enough to 0 to be of little help. */
static inline bool reaches_zero(Interval allowance) {
    return allowance.low >= 0 && allowance.low <= 0.5 * allowance.high;
}

/* prover.c */
Prover *prover_create(const Problem *problem);
/* Returns whether the claim is proved over the box. If not, it may shrink the box, fills in the
 * rest of it, and puts a counterexample in `prover->best` if it finds a better one. */
bool examine(Prover *prover, Claim claim, Box *box);

/* cases.c: grades `test` over the safe part of `prover->box`, which it may shrink, going through
 * the branches of piecewise operations if need be. */
typedef struct {
    Grade (*test)(Prover *prover);
    Slot end;
    bool assumes_defined;
    bool try_zeros; /* make the dearer tests that a claim needs where it holds with equality */
} Trial;
Grade run_trial(Prover *prover, const Trial *trial);
/* Sets up the region for `prover->box` and the assumptions. Returns false if it is empty. */
bool enter_region(Prover *prover, Slot end, bool assumes_defined);

/* bound.c: whether a quantity is at least zero over the region, or above it if `strict`. `size` is
 * that of the numbers that cancelled to make it. */
Grade bound_below(Prover *prover, const Form *quantity, bool strict, double size);
/* Whether the region has no point. */
Grade test_empty(Prover *prover);

/* blame.c: the choice of a cut. */
void clear_blame(Prover *prover);
void blame_form(Prover *prover, const Form *form, double weight);
void blame_slot(Prover *prover, Slot slot, double weight);
/* Extends `involved` to everything that the involved slots are computed from. */
void spread_involvement(Prover *prover, Slot end);
/* The variable, from `first` to before `end`, to cut in `prover->box`, or -1. */
int choose_cut(const Prover *prover, int first, int end);
double cut_point(Interval side);

/* condition.c: tests that one allowed input satisfies the conditions. */
Grade test_conditions(Prover *prover);
/* The same for a barrier, and the check for crossings that goes with it. */
Grade test_barrier(Prover *prover, const Condition *barrier);
/* The range of a rate over all allowed inputs. */
Interval rate_for_any_input(const Prover *prover, const Slot *rates);
/* Puts in `list` the conditions of single rows that some allowed input may break. Counts them. */
int list_breakable(const Prover *prover, const Condition **list);
/* witness.c: the same for a group of them, by proposing inputs. The first MAX_GUIDES guide the
 * first proposal. */
Grade find_witness(Prover *prover, const Condition *const *group, int count);
/* inputs.c: whether one condition holds for the input that is `y[j]` of the way from the centre of
 * each range to its upper end. */
void choose_inputs(Prover *prover, const double *y);
Grade holds_for_inputs(Prover *prover, const Condition *condition);
/* The condition's value for `prover->inputs`, without its allowance. Returns its size. */
double rate_for_inputs(Prover *prover, const Condition *condition, Form *rate);
/* The same test for a rate that has been formed, and the allowances that go with it. */
Grade bound_with_allowances(Prover *prover, const Form *rate, const Form *allowances, int count,
                            bool strict, double size);

/* seams.c: over all of `prover->box`. After a failure the seam is `prover->best.culprit`. */
Grade test_seams(Prover *prover);
/* A row of the model with a stage that is computed from `slot`, or NO_ROW. */
int row_with(Prover *prover, Slot slot);

/* crossings.c. After a failure `prover->best.culprit` is the h of a row that may be crossed. */
Grade test_crossings(Prover *prover);

/* cancel.c */
typedef struct {
    Slot slot;
    double factor;
} Summand;
/* The k > 0 for which a + k b is seen to be exactly 0 everywhere, or else 0. */
double cancelling_factor(Prover *prover, Slot a, Slot b);
void cancelled_sum(Prover *prover, const Summand *summands, int count, Form *sum);

/* point.c. Each evaluates `prover->spot` at `point`. */
void evaluate_at(Prover *prover, const double *point, Slot end);
/* The least premise: at least 0 only if the point is surely safe. */
double safety_at(Prover *prover, const double *point, Slot end);
typedef struct {
    double estimate; /* of how far the best input falls short; -INFINITY outside the safe set */
    bool certain;    /* that it does */
    bool weighted;   /* other weights might mend it */
} Shortfall;
/* What makes a shortfall. */
typedef struct {
    double *shares;           /* the part that each of the model's rows has in it */
    unsigned kinds;           /* a bit for each ConditionKind that has one */
    int condition_count;      /* that have one */
    double pulls[MAX_INPUTS]; /* how much more of each input would help, relative to the rest */
} Cause;
/* With the weights of `problem->conditions`. `cause` may be NULL. */
Shortfall shortfall_at(Prover *prover, const double *point, Cause *cause);

/* weights.c: whether any weights give H >= 0 and b < 0 at a point where the greatest do not. */
typedef enum { WEIGHTS_FOUND, WEIGHTS_UNKNOWN, WEIGHTS_NONE } WeightSearch;
/* Leaves the best weights in `prover->weights`, and their b in `shortfall`. It tries to prove that
 * there are none, with `quota` boxes, only if that is above `worthwhile`. */
WeightSearch search_weights(Prover *prover, const double *point, double worthwhile, int quota,
                            double *shortfall);
/* Moves `prover->trial`, where the greatest weights fall short, towards the edge of the safe set if
 * they fall short there too. There few weights give H >= 0, so all are soon ruled out. */
Shortfall approach_edge(Prover *prover, const Interval *sides, Shortfall shortfall);
Grade test_adapted(Prover *prover);

/* overflow.c: the first slot that a need uses and that may leave the range of the real type, or
 * that `surely` does; else NO_SLOT. It sets `need`. */
Slot find_overflow(Prover *prover, const Region *region, bool surely, int *need);

/* defined.c */
Grade test_defined(Prover *prover);
/* Looks in `prover->box` for a point without a value, after `test_defined` has failed. */
void find_undefined(Prover *prover);
/* Makes `point` the counterexample if something is surely undefined there. */
bool check_undefined(Prover *prover, const double *point);

/* Whether the condition surely fails at a point, by more than `worthwhile`. If so the point is
 * the new counterexample. */
bool check_counterexample(Prover *prover, const double *point, double worthwhile);
void keep_counterexample(Prover *prover, const double *point, double shortfall);

#endif
