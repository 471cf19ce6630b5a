/* The adaptive claim says that weights exist. To prove it over a box one set is found; to refute
 * it at a point all are ruled out, by a search of their own. */
#include "verify/prover/prover.h"

enum { SWEEPS = 3, MAX_ADJUSTED = 12, MAX_APPROACH = 20 };
static const double NEAR_EDGE = 0.05;

/* Evaluates the condition for `prover->weights` at the point that `prover->spot` holds. Positive if
 * they serve. */
static double merit(Prover *prover, double *b) {
    const Problem *problem = prover->problem;
    Region *spot = prover->spot;
    for (int i = 0; i < problem->row_count; i++) {
        spot->box[problem->axis_count + i] = exactly(prover->weights[i]);
    }
    region_continue(spot, problem->conditions_end, problem->adapted_end);
    const double H = range_at(spot, problem->adapted.H).low;
    *b = range_at(spot, problem->adapted.b).high;
    return H < 0 ? -INFINITY : *b < 0 ? lesser(H, -*b) + TINY : -*b;
}

static bool is_among_nearest(const Prover *prover, int row) {
    const Problem *problem = prover->problem;
    const double own = range_at(prover->spot, problem->rows[row].h).low;
    int nearer = 0;
    for (int i = 0; i < problem->row_count && nearer < MAX_ADJUSTED; i++) {
        const double other = range_at(prover->spot, problem->rows[i].h).low;
        nearer += other < own || (other == own && i < row);
    }
    return nearer < MAX_ADJUSTED;
}

/* One weight at a time: first over its whole range, then near its best value. */
static double climb(Prover *prover, double *b) {
    const int count = prover->problem->row_count;
    for (int i = 0; i < count; i++) {
        prover->weights[i] = 1;
    }
    double best = merit(prover, b);
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        for (int i = 0; i < count; i++) {
            const double start = prover->weights[i];
            double chosen = start;
            for (int k = 0; k < (sweep ? 4 : 12) && is_among_nearest(prover, i); k++) {
                const double step = sweep ? (k - 1.5) / sweep : -1.0 - k;
                prover->weights[i] = lesser(1, start * exp2(step));
                const double value = merit(prover, b);
                chosen = value > best ? prover->weights[i] : chosen;
                best = greater(value, best);
            }
            prover->weights[i] = chosen;
        }
    }
    return merit(prover, b);
}

/* Whether b >= 0 wherever H >= 0 in `prover->box`. */
static bool rule_out(Prover *prover) {
    const Problem *problem = prover->problem;
    const Condition *condition = &problem->adapted;
    clear_blame(prover);
    prover->assumptions[0] = (Assumption){condition->H, SIGN_ZERO | SIGN_POSITIVE};
    prover->assumption_count = 1;
    if (!enter_region(prover, problem->adapted_end, true) ||
        bound_below(prover, &prover->region->forms[condition->b], false, 0) == PROVED) {
        return true;
    }
    memcpy(prover->box, prover->region->box, sizeof(Interval) * (size_t)problem->variable_count);
    blame_slot(prover, condition->b, 0);
    for (int i = 0; i < condition->term_count; i++) {
        blame_slot(prover, condition->terms[i].factor,
                   lesser(1, range_at(prover->region, condition->terms[i].phi).high));
    }
    return false;
}

static WeightSearch search_all(Prover *prover, const double *point, int quota, double *b) {
    const Problem *problem = prover->problem;
    const int count = problem->row_count, first = problem->axis_count;
    const size_t bytes = sizeof(Interval) * (size_t)count;
    Interval *sides = prover->box + first;
    for (int i = 0; i < problem->variable_count; i++) {
        prover->box[i] = i < first ? exactly(point[i]) : (Interval){0, 1};
    }
    region_reset(prover->region, true);
    memcpy(prover->region->box, prover->box, sizeof(Interval) * (size_t)problem->variable_count);
    region_bound(prover->region, problem->conditions_end);
    region_hold(prover->region, problem->conditions_end);
    for (int boxes = 0, waiting = 0; boxes < quota; boxes++) {
        if (rule_out(prover)) {
            if (waiting == 0) {
                return WEIGHTS_NONE;
            }
            memcpy(sides, prover->weight_boxes + --waiting * count, bytes);
            continue;
        }
        double suspect_b;
        memcpy(prover->weights, prover->suspect + first, sizeof(double) * (size_t)count);
        if (merit(prover, &suspect_b) > 0) {
            *b = suspect_b;
            return WEIGHTS_FOUND;
        }
        const int cut = choose_cut(prover, first, problem->variable_count);
        if (cut < 0 || waiting == MAX_WEIGHT_DEPTH) {
            break;
        }
        Interval *lower = memcpy(prover->weight_boxes + waiting++ * count, sides, bytes);
        lower[cut - first].high = prover->box[cut].low = cut_point(prover->box[cut]);
    }
    return WEIGHTS_UNKNOWN;
}

WeightSearch search_weights(Prover *prover, const double *point, double worthwhile, int quota,
                            double *shortfall) {
    evaluate_at(prover, point, prover->problem->conditions_end);
    if (climb(prover, shortfall) > 0) {
        return WEIGHTS_FOUND;
    }
    const WeightSearch search =
        *shortfall > worthwhile ? search_all(prover, point, quota, shortfall) : WEIGHTS_UNKNOWN;
    region_hold(prover->region, 0);
    return search;
}

/* The corner of the box towards which the row that weighs most in H falls. */
static void find_outer_corner(Prover *prover, const Interval *sides, double *corner) {
    const Problem *problem = prover->problem;
    const Basis *basis = &prover->region->basis;
    Slot nearest = problem->rows[0].h;
    for (int i = 1; i < problem->row_count; i++) {
        const Slot h = problem->rows[i].h;
        nearest = range_at(prover->spot, h).low < range_at(prover->spot, nearest).low ? h : nearest;
    }
    memcpy(corner, prover->trial, sizeof(double) * (size_t)problem->axis_count);
    for (int k = 0; k < basis->count; k++) {
        const int i = basis->variables[k];
        const double slope = middle(prover->region->forms[nearest].slopes[k]);
        if (i < problem->axis_count && slope != 0) {
            corner[i] = slope > 0 ? sides[i].low : sides[i].high;
        }
    }
}

Shortfall approach_edge(Prover *prover, const Interval *sides, Shortfall shortfall) {
    const Problem *problem = prover->problem;
    const size_t bytes = sizeof(double) * (size_t)problem->axis_count;
    const Slot H = problem->conditions[0].H;
    double *outer = prover->anchor, *between = prover->suspect;
    find_outer_corner(prover, sides, outer);
    bool near = range_at(prover->spot, H).high < NEAR_EDGE;
    if (near || safety_at(prover, outer, problem->premises_end) >= 0) {
        return shortfall;
    }
    for (int step = 0; step < MAX_APPROACH && !near; step++) {
        for (int i = 0; i < problem->axis_count; i++) {
            between[i] = clamped(0.5 * prover->trial[i] + 0.5 * outer[i], sides[i]);
        }
        const Shortfall there = shortfall_at(prover, between, NULL);
        if (there.certain && !there.weighted) {
            memcpy(prover->trial, between, bytes);
            return there;
        }
        memcpy(there.certain ? prover->trial : outer, between, bytes);
        shortfall = there.certain ? there : shortfall;
        near = there.certain && range_at(prover->spot, H).high < NEAR_EDGE;
    }
    return shortfall;
}

Grade test_adapted(Prover *prover) {
    const Condition *condition = &prover->problem->adapted;
    if (bound_below(prover, &prover->region->forms[condition->H], false, 0) != PROVED) {
        blame_slot(prover, condition->H, 0);
        return FAILED;
    }
    return test_barrier(prover, condition);
}
