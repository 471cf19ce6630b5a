/* Writing the code that works on sets of states: for `uncertainty`, and for a guard with tubes.
 * docs/uncertainty.md gives the method, and templates/controller/sets the rest of the code. */
#ifndef CCBF_EMIT_SETS_SETS_H
#define CCBF_EMIT_SETS_SETS_H

#include "emit/block.h"
#include "symbolic/form.h"

enum { NO_INPUT = -1 };

typedef struct SetPlan {
    /* An order of the states in which each one's travel follows from that of those before it, but
     * for those that are guessed first and checked afterwards. */
    int *order;
    bool *guessed;
    bool *predicted; /* through the delay, for a policy or for a state that a policy senses */
    bool *in_cycle;  /* through another state, so that a box would grow without end */
    bool *swinging, *swinging_inputs; /* in such a cycle or moved by one: these have generators */
    int *drivers; /* by state: the one input whose clamp it is worth following exactly, or NO_INPUT
                   */
    StateSet *sensed;                   /* by input: the states that some policy gives it from */
    int parts_a_period, parts_a_stride; /* over 1 for a plant that is quick */
    int piece_count;                    /* the most in a tube */
    int generator_count;
} SetPlan;

/* plan.c: sets the plan, and the templates' flags and numbers. */
void plan_sets(Emitter *emitter);
/* The lines of the header's account of the worst step. */
void write_work_on_sets(const Emitter *emitter, Text *out);
static inline bool has_state(const StateSet *set, int state) {
    return set->bits[state / 64] >> (state % 64) & 1U;
}

/* unknowns.c */
/* A value that the generated code holds, written as this C. */
Expr held_value(const Emitter *emitter, const char *format, ...) PRINTF_LIKE(2, 3);
/* Names a value that is made of such, for a reader of the code. */
Expr called(const Emitter *emitter, Expr expr, const char *owner, const char *what);
/* An enclosure in which each uncertain parameter has its range, in slots from `first_slot` on, or
 * in none for NO_SLOT. */
Enclosure enclose_parameters(const Model *model, int first_slot);
/* Binds the states to the arrays `low` and `high` of `box`, which ends in '.' or '->'. */
void bind_box(const Emitter *emitter, Enclosure *enclosure, const char *box);
/* Binds t to a span, and what rounding may have taken from it. */
void bind_time(const Emitter *emitter, Enclosure *enclosure, Expr from, Expr to);
/* The true value of each column of a table that the program has as `cells`. `present` has the
 * states in which they were read. */
void find_true_cells(const Model *model, const Enclosure *present, int table, const Expr *cells,
                     Ends *out);
/* Starts a section that makes the curve calls from `*written` on, which what follows may read. */
void write_curve_calls(Emitter *emitter, Block *block, const Enclosure *enclosure, int *written);

/* tube_slots.c: binds a table's columns to their true values at `view->t`. */
void bind_cells(const Emitter *emitter, Enclosure *enclosure, int index);

/* tightening.c: how much a row gives up to the uncertainty; ZERO without any. */
typedef struct {
    Expr stages[MAX_DEGREE]; /* the last is h */
    Expr rate, settle;
} Tightening;
Tightening tightening_of(const Emitter *emitter, const Constraint *branch);
/* The same for any expression in the states, with no part for how it changes. */
Expr doubt_in(const Emitter *emitter, int table, Expr expr);

#endif
