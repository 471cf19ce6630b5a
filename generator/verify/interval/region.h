/* Evaluates a tape over a region: the points of a box at which some assumptions hold.
 *
 * One thread uses one Region: `region_reset`, any assumptions, `region_narrow`, `region_expand`.
 * Whatever is said of a slot is said of the points of the region, not of the whole box. */
#ifndef CCBF_VERIFY_REGION_H
#define CCBF_VERIFY_REGION_H

#include "verify/interval/form.h"
#include "verify/interval/tape.h"

/* A set of signs. */
enum { SIGN_NEGATIVE = 1, SIGN_ZERO = 2, SIGN_POSITIVE = 4, SIGN_ANY = 7 };

typedef struct {
    Interval bounds;       /* found by narrowing */
    unsigned char assumed; /* the signs that it may have */
    unsigned char definedness;
    bool narrowed; /* `bounds` says more than the arguments do, and the slot is defined */
} Fact;

typedef struct {
    const Tape *tape;
    int variable_count;
    Interval *box;
    Form *forms;
    Fact *facts;
    Basis basis;
    /* Whether an assumption also says that its slot is defined. If not, the points at which the
     * slot is undefined stay in the region. */
    bool assumes_defined;
    Slot assumed_end; /* past the last slot with an assumption */
    Slot promoted;    /* a slot that is a variable of the basis, after the real ones, or NO_SLOT */
    Slot held;        /* the slots before this are left as they are */
    Slot failing;     /* a slot that is taken to be undefined, or NO_SLOT */
} Region;

Region *region_create(const Tape *tape, int variable_count);
/* Drops the assumptions. The caller sets `box`. */
void region_reset(Region *region, bool assumes_defined);
void region_assume(Region *region, Slot slot, unsigned signs);
/* Keeps the ranges of the slots before `end`, so that they need not be evaluated again, while only
 * variables that they do not use change. Holding 0 slots ends that. */
void region_hold(Region *region, Slot end);

/* Each of these returns false if it finds that the region has no point. */
/* narrow.c: shrinks the box, and the bounds of the slots, to what the assumptions allow. */
bool region_narrow(Region *region);
/* Evaluates the slots before `end` by ranges alone. */
bool region_bound(Region *region, Slot end);
/* Evaluates them to first order, about `point` or, for NULL, about the middle of the box. */
bool region_expand(Region *region, Slot end, const double *point);
/* The same about the middle, with a slot that is bounded and defined as one more variable, centred
 * on 0. Then whatever has that slot as a factor has an exact sign. */
bool region_expand_by(Region *region, Slot end, Slot factor);
/* Evaluates more slots, or some again, in the same basis. */
bool region_continue(Region *region, Slot start, Slot end);

/* The signs that a piecewise step's first argument, or a - b for min and max, may have. */
unsigned region_branches(const Region *region, const Step *step);
/* Whether a piecewise step may take different branches in the region. */
bool region_switches(const Region *region, const Step *step);

/* cone.c: the range of a product or ratio that is the slope of a norm, or ALL_REALS. */
Interval cone_slope(const Region *region, const Step *step);

static inline Interval range_at(const Region *region, Slot slot) {
    return region->forms[slot].range;
}
static inline Definedness definedness_at(const Region *region, Slot slot) {
    return (Definedness)region->facts[slot].definedness;
}

#endif
