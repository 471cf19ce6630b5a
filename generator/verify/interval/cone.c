/* The slope of a norm, such as x / hypot(x, y), is bounded at the tip of the cone, though the
 * quotient of the two ranges is not. This finds the bound from the expression's structure. */
#include "verify/interval/region.h"

enum { MAX_DEPTH = 8 };

/* A k >= 0 for which `sum` >= k `leg`^2 is seen to hold. */
static double share_of_square(const Region *region, Slot sum, Slot leg, int depth) {
    const Step *step = &region->tape->steps[sum];
    const Slot a = step->args[0], b = step->args[1];
    if (step->op == OP_POW) {
        return a == leg && is_exactly(range_at(region, b), 2);
    }
    if (depth == 0 || range_at(region, a).low < 0 || range_at(region, b).low < 0) {
        return 0;
    }
    switch (step->op) {
    case OP_ADD:
        return greater(share_of_square(region, a, leg, depth - 1),
                       share_of_square(region, b, leg, depth - 1));
    case OP_MUL:
        return product_of(range_at(region, a), exactly(share_of_square(region, b, leg, depth - 1)))
            .low;
    case OP_DIV:
        return greater(
            0, over(exactly(share_of_square(region, a, leg, depth - 1)), range_at(region, b)).low);
    default: return 0;
    }
}

/* A K, perhaps infinite, for which |`slot`| <= K `norm` is seen to hold. */
static double multiple_of_norm(const Region *region, Slot slot, const Step *norm, int depth) {
    const double share = norm->op == OP_HYPOT
                             ? norm->args[0] == slot || norm->args[1] == slot
                             : share_of_square(region, norm->args[0], slot, MAX_DEPTH);
    if (share > 0) {
        return over(exactly(1), square_root(exactly(share))).high;
    }
    const Step *step = &region->tape->steps[slot];
    if (depth == 0 || step->op < OP_ADD || step->op > OP_NEG) {
        return INFINITY;
    }
    const Interval left = range_at(region, step->args[0]), right = range_at(region, step->args[1]);
    const double first = multiple_of_norm(region, step->args[0], norm, depth - 1);
    if (step->op == OP_NEG || step->op == OP_DIV) {
        return step->op == OP_NEG ? first : over((Interval){0, first}, absolute(right)).high;
    }
    const double second = multiple_of_norm(region, step->args[1], norm, depth - 1);
    return step->op == OP_MUL
               ? lesser(product_up(first, magnitude(right)), product_up(second, magnitude(left)))
               : sum_up(first, second);
}

/* A bound on the size of `ratio` times `factor`. */
static double cone_bound(const Region *region, const Step *ratio, Slot factor) {
    const Step *norm = &region->tape->steps[ratio->args[1]];
    if (ratio->op != OP_RATIO || (norm->op != OP_HYPOT && norm->op != OP_SQRT)) {
        return INFINITY;
    }
    const Slot top = ratio->args[0];
    return lesser(product_up(multiple_of_norm(region, top, norm, MAX_DEPTH),
                             magnitude(range_at(region, factor))),
                  product_up(multiple_of_norm(region, factor, norm, MAX_DEPTH),
                             magnitude(range_at(region, top))));
}

Interval cone_slope(const Region *region, const Step *step) {
    const Step *steps = region->tape->steps;
    const Slot a = step->args[0], b = step->args[1];
    const double bound = step->op == OP_RATIO ? cone_bound(region, step, ONE)
                                              : lesser(cone_bound(region, &steps[a], b),
                                                       cone_bound(region, &steps[b], a));
    return (Interval){-bound, bound};
}
