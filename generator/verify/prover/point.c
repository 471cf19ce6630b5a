/* Rigorous checks at a single point. */
#include "verify/prover/prover.h"

/* A smaller relative shortfall is left to rounding, since a run would not show it. */
static const double CONVINCING = 1e-11;

void evaluate_at(Prover *prover, const double *point, Slot end) {
    const Problem *problem = prover->problem;
    for (int i = 0; i < problem->variable_count; i++) {
        prover->spot->box[i] = exactly(i < problem->axis_count ? point[i] : 1);
    }
    region_reset(prover->spot, false);
    region_bound(prover->spot, end);
}

double safety_at(Prover *prover, const double *point, Slot end) {
    const Problem *problem = prover->problem;
    evaluate_at(prover, point, end);
    double least = INFINITY;
    for (int i = 0; i < problem->premise_count; i++) {
        const Slot slot = problem->premises[i].slot;
        least = definedness_at(prover->spot, slot) == DEFINED
                    ? lesser(least, range_at(prover->spot, slot).low)
                    : -INFINITY;
    }
    return least;
}

static bool conditions_are_defined(const Prover *prover) {
    const Problem *problem = prover->problem;
    for (int i = 0; i < problem->need_count; i++) {
        const Slot slot = problem->needs[i].slot;
        if (slot < problem->conditions_end && definedness_at(prover->spot, slot) != DEFINED) {
            return false;
        }
    }
    return true;
}

static double value_of(const Prover *prover, Slot slot) {
    return middle(range_at(prover->spot, slot));
}

/* The condition over the allowed inputs, scaled to size 1. Returns its size. */
static double fill_plane(const Prover *prover, const Condition *condition, double *plane) {
    const Problem *problem = prover->problem;
    const double drift = value_of(prover, condition->rates[0]);
    const double allowance = value_of(prover, condition->allowance);
    double size = fabs(drift) + fabs(allowance) + TINY;
    plane[0] = drift + allowance;
    for (int j = 0; j < problem->model->input_count; j++) {
        const double gain = value_of(prover, condition->rates[1 + j]);
        const double low = value_of(prover, problem->lows[j]);
        const double high = value_of(prover, problem->highs[j]);
        plane[0] += gain * (low + high) / 2;
        plane[1 + j] = gain * (high - low) / 2;
        size += fabs(gain) * greater(fabs(low), fabs(high));
    }
    for (int k = 0; k <= problem->model->input_count; k++) {
        plane[k] = isfinite(size) ? plane[k] / size : 0;
    }
    return size;
}

/* The most that an allowed input makes of a weighted sum of conditions. If that is negative, no
 * input satisfies them all. */
static double best_of_sum(const Prover *prover, const Condition *const *conditions,
                          const double *weights, int count) {
    const Problem *problem = prover->problem;
    const Region *spot = prover->spot;
    Interval total = exactly(0);
    for (int k = 0; k <= problem->model->input_count; k++) {
        Interval sum = exactly(0);
        for (int i = 0; i < count; i++) {
            const Interval rate = plus(range_at(spot, conditions[i]->rates[k]),
                                       range_at(spot, k ? ZERO : conditions[i]->allowance));
            sum = plus(sum, product_of(exactly(weights[i]), rate));
        }
        total = plus(total, k == 0 ? sum
                                   : hull(product_of(sum, range_at(spot, problem->lows[k - 1])),
                                          product_of(sum, range_at(spot, problem->highs[k - 1]))));
    }
    return total.high;
}

/* Fills the program with the conditions that some input breaks: the worst, if they are too many. */
static void choose_planes(Prover *prover, const Condition **chosen, double *sizes) {
    const Problem *problem = prover->problem;
    Maximin *program = prover->inputs_program;
    program->plane_count = 0;
    program->unknown_count = problem->model->input_count;
    for (int i = is_adaptive(problem); i < problem->condition_count; i++) {
        double plane[1 + MAX_UNKNOWNS];
        const double size = fill_plane(prover, &problem->conditions[i], plane);
        int target = program->plane_count;
        if (target == MAX_PLANES) {
            target = 0;
            for (int k = 1; k < MAX_PLANES; k++) {
                target = program->planes[k][0] > program->planes[target][0] ? k : target;
            }
            if (program->planes[target][0] <= plane[0]) {
                continue;
            }
        } else {
            program->plane_count++;
        }
        memcpy(program->planes[target], plane,
               sizeof(double) * (size_t)(1 + program->unknown_count));
        chosen[target] = &problem->conditions[i];
        sizes[target] = size;
    }
}

static void add_cause(const Prover *prover, const Condition *condition, double weight,
                      Cause *cause) {
    if (!cause || weight < 1e-9) {
        return;
    }
    double plane[1 + MAX_UNKNOWNS] = {0};
    fill_plane(prover, condition, plane);
    cause->kinds |= 1U << condition->kind;
    cause->condition_count++;
    for (int j = 0; j < prover->problem->model->input_count; j++) {
        cause->pulls[j] += weight * plane[1 + j];
    }
    double total = TINY;
    for (int i = 0; i < condition->term_count; i++) {
        total += value_of(prover, condition->terms[i].factor);
    }
    for (int i = 0; i < condition->term_count; i++) {
        cause->shares[condition->terms[i].row] +=
            weight * value_of(prover, condition->terms[i].factor) / total;
    }
}

static Shortfall adaptive_shortfall(const Prover *prover, Cause *cause) {
    const Condition *condition = &prover->problem->conditions[0];
    double plane[1 + MAX_UNKNOWNS];
    const double size = fill_plane(prover, condition, plane);
    add_cause(prover, condition, 1, cause);
    return (Shortfall){value_of(prover, condition->b),
                       range_at(prover->spot, condition->b).low > CONVINCING * size, true};
}

/* Of the conditions that have no weights to choose. It adds to `cause` only if it is certain. */
static Shortfall joint_shortfall(Prover *prover, Cause *cause) {
    Maximin *program = prover->inputs_program;
    const Condition *chosen[MAX_PLANES];
    double weights[MAX_PLANES] = {0}, total = 0;
    choose_planes(prover, chosen, weights);
    const double relative = maximin_solve(program);
    const int count = program->plane_count;
    for (int i = 0; i < count; i++) {
        total += weights[i] = program->multipliers[i] / weights[i];
    }
    if (!(total > 0 && total < INFINITY)) {
        return (Shortfall){-INFINITY, false, false};
    }
    for (int i = 0; i < count; i++) {
        weights[i] /= total;
    }
    const double best = best_of_sum(prover, chosen, weights, count);
    const bool certain = best < 0 && relative < -CONVINCING;
    for (int i = 0; i < count && certain; i++) {
        add_cause(prover, chosen[i], program->multipliers[i], cause);
    }
    return (Shortfall){-best, certain, false};
}

Shortfall shortfall_at(Prover *prover, const double *point, Cause *cause) {
    const Problem *problem = prover->problem;
    if (!(safety_at(prover, point, problem->conditions_end) >= 0) ||
        !conditions_are_defined(prover)) {
        return (Shortfall){-INFINITY, false, is_adaptive(problem)};
    }
    const Shortfall joint = joint_shortfall(prover, cause);
    return is_adaptive(problem) && !joint.certain ? adaptive_shortfall(prover, cause) : joint;
}
