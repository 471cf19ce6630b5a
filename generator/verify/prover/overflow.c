/* Values that exist, but not in the real type of the generated code: one that is too large, and a
 * divisor or a logarithm's argument that is so small that it becomes 0. */
#include "verify/prover/prover.h"

enum { UNUSED = -1 };
/* Below the least normal number by this many bits, both real types have only 0. */
enum { SUBNORMAL_BITS = 54 };

/* Near the tip of a cone, the ranges of a norm's slope and of what is made of it have no bound.
 * But the norm is a number of the real type: either 0, and then so is the slope, or not tiny. */
static double size_by_arguments(const Region *region, const Step *step, const double *sizes) {
    const double a = sizes[step->args[0]], b = sizes[step->args[1]];
    const Interval divisor = absolute(range_at(region, step->args[1]));
    switch (step->op) {
    case OP_NEG: return a;
    case OP_ADD:
    case OP_SUB: return sum_up(a, b);
    case OP_MUL: return product_up(a, b);
    case OP_DIV: return over((Interval){0, a}, divisor).high;
    case OP_SELECT: return greater(b, sizes[step->args[2]]);
    case OP_RATIO:
        return region->tape->steps[step->args[1]].op == OP_SQRT
                   ? ldexp(a, SUBNORMAL_BITS / 2) / sqrt(region->tape->smallest)
                   : INFINITY;
    default: return INFINITY;
    }
}

static bool is_out_of_range(const Region *region, Slot slot, bool surely, double *sizes) {
    const Tape *tape = region->tape;
    const Step *step = &tape->steps[slot];
    const int fragile = fragile_argument(step->op, range_at(region, step->args[1]));
    const Interval argument =
        fragile < 0 ? exactly(1) : absolute(range_at(region, step->args[fragile]));
    const Interval size = absolute(range_at(region, slot));
    if (surely) {
        return definedness_at(region, slot) == DEFINED &&
               (size.low >= tape->largest ||
                argument.high < ldexp(tape->smallest, -SUBNORMAL_BITS));
    }
    const double limit = tape->largest / HEADROOM;
    sizes[slot] =
        size.high <= limit ? size.high : lesser(size.high, size_by_arguments(region, step, sizes));
    return sizes[slot] > limit || argument.low < tape->smallest;
}

/* Gives each slot a need that uses it. A branch that is not taken does no harm. */
static void find_owners(Prover *prover, const Region *region, bool surely) {
    const Problem *problem = prover->problem;
    int *owners = prover->owners;
    for (Slot slot = 0; slot < problem->tape->count; slot++) {
        owners[slot] = UNUSED;
    }
    for (int i = problem->need_count - 1; i >= 0; i--) {
        owners[problem->needs[i].slot] = i;
    }
    for (Slot slot = problem->tape->count - 1; slot >= 0; slot--) {
        const Step *step = &problem->tape->steps[slot];
        bool taken[] = {true, true, true};
        if (step->op == OP_SELECT) {
            const unsigned signs = region_branches(region, step);
            const bool unclear = surely && region_switches(region, step);
            taken[1] = (signs & SIGN_POSITIVE) && !unclear;
            taken[2] = signs != SIGN_POSITIVE && !unclear;
        }
        for (int k = 0; k < op_arity(step->op) && k < 3 && owners[slot] != UNUSED; k++) {
            int *owner = &owners[step->args[k]];
            *owner =
                taken[k] && (*owner == UNUSED || owners[slot] < *owner) ? owners[slot] : *owner;
        }
    }
}

/* Whether a slot has no bound for being made of a norm's slope near the tip of its cone. */
static bool is_at_tip(const Region *region, Slot slot, const unsigned char *at_tip) {
    const Step *step = &region->tape->steps[slot];
    bool inherited = step->op == OP_RATIO && holds(range_at(region, step->args[1]), 0);
    for (int k = 0; k < op_arity(step->op); k++) {
        inherited |= at_tip[step->args[k]];
    }
    return inherited && !is_bounded(range_at(region, slot));
}

Slot find_overflow(Prover *prover, const Region *region, bool surely, int *need) {
    bool owned = false;
    for (Slot slot = 0; slot < region->tape->count; slot++) {
        prover->marks[slot] = is_at_tip(region, slot, prover->marks);
        if (!is_out_of_range(region, slot, surely, prover->numbers[0])) {
            continue;
        }
        if (!owned) {
            find_owners(prover, region, surely);
            owned = true;
        }
        /* The curvature at a tip is infinite, and the filter holds its weights next to it. */
        *need = prover->owners[slot];
        if (*need != UNUSED && !(prover->marks[slot] && prover->problem->needs[*need].curvature)) {
            return slot;
        }
    }
    return NO_SLOT;
}
