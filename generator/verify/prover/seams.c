/* A seam is where a row has a kink or a jump. The condition limits only the rate on the side that
 * the plant is on, so the plant can slide out of the safe set along a kink, or be put out of it by
 * a jump. A box is clear of that if each of its seams is harmless or is strictly inside the set.
 *
 * A kink is harmless if it bends upward, as in abs(x) >= 1: the row then does at least as well as
 * either side. So is a seam that a factor flattens, as in v abs(v). */
#include "verify/prover/prover.h"

/* What a slot is to the rows that are in doubt. */
enum {
    RAISES = 1, /* a row grows with it */
    LOWERS = 2,
    USED = 4,
    LIFTED = 8, /* by a stage whose rate is in the next, so that its kinks become jumps */
    BARE = 16   /* by a stage in which the slope of a kink is a jump like any other */
};

static unsigned trend_of(Interval slope) {
    return (slope.high > 0 ? RAISES : 0) | (slope.low < 0 ? LOWERS : 0);
}

static bool is_taken(const Region *region, const Step *step, int argument) {
    if (step->op != OP_SELECT && step->op != OP_MIN && step->op != OP_MAX) {
        return step->op != OP_SIGN;
    }
    const unsigned signs = region_branches(region, step);
    if (step->op == OP_SELECT) {
        return argument == 1 ? signs & SIGN_POSITIVE : argument == 2 && signs != SIGN_POSITIVE;
    }
    return signs != ((step->op == OP_MAX) == (argument == 0) ? SIGN_NEGATIVE : SIGN_POSITIVE);
}

/* Whether a step grows with one of its arguments, or falls, or may do either. */
static unsigned trend_in(const Region *region, const Step *step, int argument) {
    const Interval own = range_at(region, step->args[argument]);
    const Interval other = range_at(region, step->args[!argument]);
    switch (step->op) {
    case OP_SUB: return argument ? LOWERS : RAISES;
    case OP_NEG:
    case OP_ACOS: return LOWERS;
    case OP_MUL: return trend_of(other);
    case OP_DIV:
    case OP_RATIO: return trend_of(argument ? opposite(other) : other);
    case OP_POW:
        return trend_of(
            argument ? enclose(OP_LOG, other, own).range
                     : product_of(other, enclose(OP_POW, own, minus(other, exactly(1))).range));
    case OP_SIN: return trend_of(enclose(OP_COS, own, other).range);
    case OP_COS: return trend_of(opposite(enclose(OP_SIN, own, other).range));
    case OP_ABS:
    case OP_COSH:
    case OP_HYPOT: return trend_of(own);
    case OP_ADD:
    case OP_TAN:
    case OP_ASIN:
    case OP_ATAN:
    case OP_SINH:
    case OP_TANH:
    case OP_EXP:
    case OP_LOG:
    case OP_SQRT:
    case OP_MIN:
    case OP_MAX:
    case OP_SELECT: return RAISES;
    default: return RAISES | LOWERS;
    }
}

static void pass_marks(Prover *prover, const Step *step, unsigned marks) {
    const unsigned mirrored = (marks & RAISES ? LOWERS : 0) | (marks & LOWERS ? RAISES : 0);
    for (int k = 0; k < op_arity(step->op); k++) {
        if (is_taken(prover->spot, step, k)) {
            const unsigned trend = trend_in(prover->spot, step, k);
            prover->marks[step->args[k]] |= (marks & ~(RAISES | LOWERS)) |
                                            (trend & RAISES ? marks : 0) |
                                            (trend & LOWERS ? mirrored : 0);
        }
    }
}

/* The power of `test` with which a slot is seen to vanish where that does. */
static double order_of(const Region *region, Slot slot, Slot test, const double *orders) {
    const Step *step = &region->tape->steps[slot], *tested = &region->tape->steps[test];
    const double a = orders[step->args[0]], b = orders[step->args[1]];
    const Interval second = range_at(region, step->args[1]);
    if (slot == test || (step->op == OP_SUB && tested->op == OP_SUB &&
                         step->args[0] == tested->args[1] && step->args[1] == tested->args[0])) {
        return 1;
    }
    switch (step->op) {
    case OP_CONSTANT: return slot == ZERO ? INFINITY : 0;
    case OP_ADD:
    case OP_SUB:
    case OP_MIN:
    case OP_MAX: return lesser(a, b);
    case OP_SELECT: return lesser(b, orders[step->args[2]]);
    case OP_MUL: return a + b;
    case OP_DIV: return holds(second, 0) ? 0 : a;
    case OP_POW: return second.low > 0 ? a * second.low : 0;
    case OP_NEG:
    case OP_ABS:
    case OP_SIN:
    case OP_TANH: return a;
    default: return 0;
    }
}

/* The same of a step's derivative by one argument. */
static double order_of_slope(const Region *region, Slot slot, int argument, const double *orders) {
    const Step *step = &region->tape->steps[slot];
    const double own = orders[step->args[argument]];
    const double power = range_at(region, step->args[1]).low;
    switch (step->op) {
    case OP_MUL: return orders[step->args[!argument]];
    case OP_POW: return argument == 0 && power != 1 && own > 0 ? own * (power - 1) : 0;
    case OP_SQRT: return range_at(region, slot).low > 0 ? 0 : -INFINITY;
    case OP_COSH: return own;
    case OP_HYPOT: return range_at(region, slot).low > 0 ? own : 0;
    default: return 0;
    }
}

/* Whether the rows differ across a seam by less than any multiple of the distance from it. */
static bool is_flattened(Prover *prover, Slot seam, Slot end) {
    const Region *region = prover->spot;
    const Step *steps = region->tape->steps;
    double *orders = prover->numbers[0], *damping = prover->numbers[1];
    orders[ZERO] = INFINITY;
    for (Slot slot = 0; slot < end; slot++) {
        orders[slot] = order_of(region, slot, steps[seam].test, orders);
        damping[slot] = prover->owners[slot] ? 0 : INFINITY;
    }
    for (Slot slot = end - 1; slot > seam; slot--) {
        for (int k = 0; k < op_arity(steps[slot].op) && damping[slot] < INFINITY; k++) {
            double *inner = &damping[steps[slot].args[k]];
            if (is_taken(region, &steps[slot], k)) {
                *inner = lesser(*inner, damping[slot] + order_of_slope(region, slot, k, orders));
            }
        }
    }
    const Op op = steps[seam].op;
    return damping[seam] + (op == OP_SIGN ? 0 : op == OP_SELECT ? orders[seam] : 1) > 1;
}

static bool may_jump(const Prover *prover, const Step *step, unsigned marks) {
    const Region *region = prover->spot;
    const Interval a = range_at(region, step->args[0]), b = range_at(region, step->args[1]);
    switch (step->op) {
    case OP_SIGN:
        return ((marks & BARE) || prover->problem->drift_jumps) && region_switches(region, step);
    case OP_SELECT:
        return (step->kind == SELECT_WRITTEN || (step->kind == SELECT_OWN && (marks & BARE))) &&
               region_switches(region, step);
    case OP_RATIO: return (marks & BARE) && holds(b, 0);
    case OP_ATAN2: return holds(a, 0) && b.low <= 0;
    default: return false;
    }
}

/* A tie at the very edge of the box counts, since the box next to it may be left out. */
static bool may_bend_down(const Region *region, Slot slot, unsigned marks) {
    const Step *step = &region->tape->steps[slot];
    switch (step->op) {
    case OP_ABS:
    case OP_MAX: return (marks & LOWERS) && (region_branches(region, step) & SIGN_ZERO);
    case OP_MIN: return (marks & RAISES) && (region_branches(region, step) & SIGN_ZERO);
    case OP_SQRT:
    case OP_HYPOT: return (marks & LOWERS) && range_at(region, slot).low <= 0;
    default: return false;
    }
}

static uint64_t bits_of(const Problem *problem, bool with_time) {
    uint64_t bits = with_time && problem->time_axis >= 0 ? variable_bit(problem->time_axis) : 0;
    for (int i = 0; i < problem->model->state_count; i++) {
        bits |= variable_bit(i);
    }
    return bits;
}

/* The last harmful seam from `first` to before `end`, under the slots that have been seeded. A
 * kink in time alone is over in an instant. */
static Slot find_seam(Prover *prover, Slot first, Slot end) {
    const Problem *problem = prover->problem;
    const uint64_t states = bits_of(problem, false), moving = bits_of(problem, true);
    for (Slot slot = end - 1; slot >= first; slot--) {
        const Step *step = &problem->tape->steps[slot];
        const unsigned marks = prover->marks[slot];
        const uint64_t uses =
            step->test == NO_SLOT ? step->uses : problem->tape->steps[step->test].uses;
        if (!marks || !(step->uses & moving)) {
            continue;
        }
        const bool harms = ((uses & moving) && may_jump(prover, step, marks)) ||
                           ((uses & (marks & LIFTED ? moving : states)) &&
                            may_bend_down(prover->spot, slot, marks));
        if (harms && (step->test == NO_SLOT || !is_flattened(prover, slot, end))) {
            return slot;
        }
        pass_marks(prover, step, marks);
    }
    return NO_SLOT;
}

static void clear_seeds(Prover *prover) {
    const size_t count = (size_t)prover->problem->premises_end;
    memset(prover->marks, 0, count);
    memset(prover->owners, 0, count * sizeof *prover->owners);
}

static void seed(Prover *prover, Slot slot, unsigned marks) {
    prover->marks[slot] |= USED | RAISES | marks;
    prover->owners[slot] = 1;
}

/* Along a path, the slope of a kink that bends upward only ever jumps up. So where the margin has
 * no other kinks, its first lifting is safe from theirs; a second is not. */
static void seed_row(Prover *prover, const ActiveRow *row) {
    const int count = row->branch->stage_count;
    for (int stage = 0; stage < count; stage++) {
        seed(prover, row->stages[stage],
             (stage + 1 < count ? LIFTED : 0) | (stage == 1 && count == 2 ? 0 : BARE));
    }
}

static bool is_inside(const Prover *prover, Slot slot) {
    return range_at(prover->spot, slot).low > 0;
}

static bool is_left_out_of_H(const Prover *prover, const ActiveRow *row) {
    const Problem *problem = prover->problem;
    const Slot weight = problem->conditions[0].terms[row - problem->rows].weight;
    return problem->model->controller.exponential_phi &&
           product_of(range_at(prover->spot, weight), range_at(prover->spot, row->h)).low >
               negligible_exponent(problem->single);
}

static bool is_in_doubt(const Prover *prover, const ActiveRow *row) {
    const Problem *problem = prover->problem;
    bool inside = !is_consolidated(problem->model) || is_inside(prover, problem->conditions[0].H) ||
                  is_left_out_of_H(prover, row);
    for (int stage = 0; stage < row->branch->stage_count; stage++) {
        inside &= is_inside(prover, row->stages[stage]);
    }
    return !inside;
}

static Grade fail_at_seam(Prover *prover, Slot seam) {
    const Problem *problem = prover->problem;
    prover->best.culprit = seam;
    prover->uses = problem->tape->steps[seam].uses;
    for (int i = 0; i < problem->premise_count; i++) {
        const Premise *premise = &problem->premises[i];
        prover->uses |=
            is_inside(prover, premise->slot) ? 0 : problem->tape->steps[premise->slot].uses;
    }
    return FAILED;
}

Grade test_seams(Prover *prover) {
    const Problem *problem = prover->problem;
    Region *spot = prover->spot;
    region_reset(spot, false);
    memcpy(spot->box, prover->box, sizeof(Interval) * (size_t)problem->variable_count);
    region_expand(spot, problem->premises_end, NULL);
    clear_seeds(prover);
    if (is_consolidated(problem->model) && !is_inside(prover, problem->conditions[0].H)) {
        seed(prover, problem->conditions[0].H, 0);
        const Slot in_phi = find_seam(prover, problem->stages_end, problem->premises_end);
        if (in_phi != NO_SLOT) {
            return fail_at_seam(prover, in_phi);
        }
        clear_seeds(prover);
    }
    for (int i = 0; i < problem->row_count; i++) {
        if (is_in_doubt(prover, &problem->rows[i])) {
            seed_row(prover, &problem->rows[i]);
        }
    }
    const Slot seam = find_seam(prover, 0, problem->stages_end);
    return seam == NO_SLOT ? PROVED : fail_at_seam(prover, seam);
}

int row_with(Prover *prover, Slot slot) {
    const Problem *problem = prover->problem;
    for (int i = 0; i < problem->row_count; i++) {
        const ActiveRow *row = &problem->rows[i];
        clear_blame(prover);
        for (int stage = 0; stage < row->branch->stage_count; stage++) {
            prover->involved[row->stages[stage]] = true;
        }
        spread_involvement(prover, problem->stages_end);
        if (prover->involved[slot]) {
            return row->index;
        }
    }
    return NO_ROW;
}
