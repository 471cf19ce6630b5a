/* The adaptive claim says that weights exist. To prove it over a box one set is found; to refute
 * it at a point all are ruled out, by a search of their own. */
#include "verify/prover.h"

enum { SWEEPS = 3, MAX_ADJUSTED = 12, MAX_WEIGHT_BOXES = 400 };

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

static WeightSearch search_all(Prover *prover, const double *point, double *b) {
    const Problem *problem = prover->problem;
    const int count = problem->row_count, first = problem->axis_count;
    const size_t bytes = sizeof(Interval) * (size_t)count;
    Interval *sides = prover->box + first;
    for (int i = 0; i < problem->variable_count; i++) {
        prover->box[i] = i < first ? exactly(point[i]) : (Interval){0, 1};
    }
    for (int boxes = 0, waiting = 0; boxes < MAX_WEIGHT_BOXES; boxes++) {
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

WeightSearch search_weights(Prover *prover, const double *point, double worthwhile,
                            double *shortfall) {
    evaluate_at(prover, point, prover->problem->conditions_end);
    if (climb(prover, shortfall) > 0) {
        return WEIGHTS_FOUND;
    }
    return *shortfall > worthwhile ? search_all(prover, point, shortfall) : WEIGHTS_UNKNOWN;
}

Grade test_adapted(Prover *prover) {
    const Condition *condition = &prover->problem->adapted;
    if (bound_below(prover, &prover->region->forms[condition->H], false, 0) != PROVED) {
        blame_slot(prover, condition->H, 0);
        return FAILED;
    }
    return find_witness(prover, &condition, 1);
}
