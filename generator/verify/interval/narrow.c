/* Passes what the assumptions say of a slot back to its arguments, and so to the box. */
#include "verify/interval/region.h"

enum { MAX_PASSES = 3 };
/* Another pass is worth its cost if a side of the box fell below this share of its width. */
static const double WORTHWHILE = 0.7;

static bool limit(Region *region, Slot slot, Interval allowed) {
    Form *form = &region->forms[slot];
    if (slot >= region->held &&
        (allowed.low > form->range.low || allowed.high < form->range.high)) {
        form->range = meet(form->range, allowed);
        region->facts[slot].bounds = form->range;
        region->facts[slot].narrowed = true;
    }
    return !is_empty(form->range);
}

static bool limit_size(Region *region, Slot slot, Interval size) {
    const Interval range = range_at(region, slot);
    const Interval above = meet(range, size), below = meet(range, opposite(size));
    return limit(region, slot,
                 is_empty(above)   ? opposite(size)
                 : is_empty(below) ? size
                                   : hull(above, below));
}

static bool limit_factor(Region *region, Slot slot, Interval product, Interval other) {
    return (holds(product, 0) && holds(other, 0)) || limit(region, slot, over(product, other));
}

static bool limit_leg(Region *region, Slot slot, Interval norm, Interval other) {
    const Interval square = minus(squared(norm), squared(other));
    return square.high >= 0 && limit_size(region, slot, square_root(square));
}

/* The step is defined in the region, so its arguments are too. That is not so of a selection or
 * a ratio, which are left alone. */
static bool narrow_arguments(Region *region, const Step *step, Interval result) {
    const Slot a = step->args[0], b = step->args[1];
    const Interval left = range_at(region, a), right = range_at(region, b);
    switch (step->op) {
    case OP_ADD:
        return limit(region, a, minus(result, right)) && limit(region, b, minus(result, left));
    case OP_SUB:
        return limit(region, a, plus(result, right)) && limit(region, b, minus(left, result));
    case OP_MUL:
        return limit_factor(region, a, result, right) && limit_factor(region, b, result, left);
    case OP_DIV:
        return limit(region, a, product_of(result, right)) && limit_factor(region, b, left, result);
    case OP_NEG: return limit(region, a, opposite(result));
    case OP_POW:
        return !is_exactly(right, 2) || limit_size(region, a, square_root(absolute(result)));
    case OP_SQRT: return limit(region, a, squared(result));
    case OP_EXP: return result.high > 0 && limit(region, a, enclose(OP_LOG, result, right).range);
    case OP_LOG: return limit(region, a, enclose(OP_EXP, result, right).range);
    case OP_HYPOT: return limit_leg(region, a, result, right) && limit_leg(region, b, result, left);
    case OP_ABS: return limit_size(region, a, absolute(result));
    case OP_MIN:
    case OP_MAX: {
        const Interval side = step->op == OP_MIN ? (Interval){result.low, INFINITY}
                                                 : (Interval){-INFINITY, result.high};
        return limit(region, a, side) && limit(region, b, side);
    }
    default: return true;
    }
}

bool region_narrow(Region *region) {
    bool shrank = true;
    for (int pass = 0; pass < MAX_PASSES && shrank; pass++) {
        if (!region_bound(region, region->assumed_end)) {
            return false;
        }
        shrank = false;
        for (Slot slot = region->assumed_end - 1; slot >= region->held; slot--) {
            const Step *step = &region->tape->steps[slot];
            const Interval range = range_at(region, slot);
            if (!region->facts[slot].narrowed) {
                continue;
            }
            if (step->op == OP_VARIABLE) {
                shrank |= width(range) < WORTHWHILE * width(region->box[step->variable]);
                region->box[step->variable] = range;
            } else if (!narrow_arguments(region, step, range)) {
                return false;
            }
        }
    }
    return true;
}
