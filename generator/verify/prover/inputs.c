/* Whether a condition holds all over the region for one proposed input. */
#include "verify/prover/prover.h"

/* Terms below this are not worth trying as the multiplier of `bound_by_shares`. */
static const double SMALL_SHARE = 1e-3;
enum { MAX_MULTIPLIERS = 8 };

/* The input low + share (high - low), which is allowed wherever the bounds are not crossed. */
static void blend(const Basis *basis, const Form *low, const Form *high, double share, Form *out) {
    if (share <= 0 || share >= 1) {
        form_copy(basis, share <= 0 ? low : high, out);
        return;
    }
    form_add_scaled(basis, high, -1, low, out);
    form_add_scaled(basis, low, share, out, out);
}

/* The adaptive claim counts hypot(r q, eps) - eps for r |q|. By Cauchy and Schwarz that is at least
 * y r q - eps (1 - sqrt(1 - y^2)), so it is enough to do with that much less. The form after the
 * inputs gets that loss, and the margin. */
static void add_smoothing_loss(Prover *prover, double share) {
    const Region *region = prover->region;
    const Interval one = exactly(1), y = minus(exactly(2 * share), one);
    const double loss = minus(one, square_root(minus(one, squared(y)))).high;
    Form *total = &prover->inputs[prover->problem->model->input_count];
    form_add_scaled(&region->basis, total, loss, &region->forms[prover->problem->smoothing], total);
}

void choose_inputs(Prover *prover, const double *y) {
    const Problem *problem = prover->problem;
    const Region *region = prover->region;
    const int count = problem->model->input_count;
    form_copy(&region->basis, &region->forms[problem->margin], &prover->inputs[count]);
    for (int j = 0; j < count; j++) {
        const Form *low = &region->forms[problem->lows[j]];
        const Form *high = &region->forms[problem->highs[j]];
        const double share = clamped(0.5 * (y[j] + 1), (Interval){0, 1});
        const double span = middle(high->range) - middle(low->range);
        if (is_adaptive(problem)) {
            add_smoothing_loss(prover, share);
        } else if (low->range.high <= 0 && high->range.low >= 0 &&
                   fabs(middle(low->range) + share * span) <= 1e-12 * span) {
            form_flat(&region->basis, exactly(0), &prover->inputs[j]);
            continue;
        }
        blend(&region->basis, low, high, share, &prover->inputs[j]);
    }
}

double rate_for_inputs(Prover *prover, const Condition *condition, Form *rate) {
    const Region *region = prover->region;
    const Basis *basis = &region->basis;
    double size = 0;
    form_flat(basis, exactly(0), rate);
    for (int i = 0; i < condition->term_count; i++) {
        const Term *term = &condition->terms[i];
        const double factor = fabs(middle(region->forms[term->factor].centre));
        Form own, part;
        form_copy(basis, &region->forms[term->rates[0]], &own);
        size += factor * fabs(middle(own.centre));
        for (int j = 0; j < prover->problem->model->input_count; j++) {
            if (!is_exactly(range_at(region, term->rates[1 + j]), 0)) {
                form_multiply(basis, &prover->inputs[j], &region->forms[term->rates[1 + j]], &part);
                form_add_scaled(basis, &own, 1, &part, &own);
                size += factor * fabs(middle(part.centre));
            }
        }
        prover->term_rates[i] = own.range;
        if (term->factor != ONE) {
            form_multiply(basis, &region->forms[term->factor], &own, &own);
        }
        form_add_scaled(basis, rate, 1, &own, rate);
    }
    return size;
}

/* The least w_i rate_i, by which phi_i is multiplied in the condition. */
static double least_gain(const Prover *prover, const Condition *condition, int i) {
    return product_of(range_at(prover->region, condition->terms[i].weight), prover->term_rates[i])
        .low;
}

/* The most that the condition loses by the rows that it leaves out as negligible. */
static double dropped_part(const Prover *prover, const Condition *condition) {
    const Interval least_phi =
        enclose(OP_EXP, exactly(-negligible_exponent(prover->problem->single)), exactly(0)).range;
    double sum = 0;
    for (int i = 0; i < condition->term_count; i++) {
        const Interval phi = range_at(prover->region, condition->terms[i].phi);
        const double gain = least_gain(prover, condition, i);
        if (phi.low <= least_phi.high && gain > 0) {
            sum = sum_up(sum, product_up(gain, lesser(phi.high, least_phi.high)));
        }
    }
    return sum;
}

/* Raises each band's floor to the bound that one multiplier m gives:
 * sum gain_i phi_i = sum (gain_i - m) phi_i + m (1 - H). */
static void raise_floors(const Prover *prover, const Condition *condition, double multiplier,
                         double *floors) {
    const Interval m = exactly(multiplier), H = range_at(prover->region, condition->H);
    Interval sum = exactly(0);
    for (int i = 0; i < condition->term_count; i++) {
        const Interval gain = {least_gain(prover, condition, i), INFINITY};
        sum = plus(sum,
                   product_of(minus(gain, m), range_at(prover->region, condition->terms[i].phi)));
    }
    for (int band = 0; band < ALPHA_BANDS; band++) {
        const Interval part =
            meet(H, (Interval){(double)band / ALPHA_BANDS, (double)(band + 1) / ALPHA_BANDS});
        const double least =
            is_empty(part) ? INFINITY : plus(sum, product_of(m, minus(exactly(1), part))).low;
        floors[band] = greater(floors[band], least);
    }
}

/* An exponential is linear only over a box much narrower than 1 / w. But its slope is w phi, so
 * the condition is linear in the phi_i, which add up to 1 - H. Taking those as unknowns, a band of
 * H at a time, gives a bound that holds over a box of any width. H must lie in [0, 1]. */
static double bound_by_shares(const Prover *prover, const Condition *condition) {
    double floors[ALPHA_BANDS], bound = INFINITY;
    for (int band = 0; band < ALPHA_BANDS; band++) {
        floors[band] = -INFINITY;
    }
    raise_floors(prover, condition, 0, floors);
    for (int i = 0, tried = 0; i < condition->term_count && tried < MAX_MULTIPLIERS; i++) {
        const double gain = least_gain(prover, condition, i);
        if (range_at(prover->region, condition->terms[i].phi).high > SMALL_SHARE &&
            isfinite(gain)) {
            raise_floors(prover, condition, gain, floors);
            tried++;
        }
    }
    const double least_alpha = range_at(prover->region, condition->allowance).low;
    for (int band = 0; band < ALPHA_BANDS; band++) {
        if (floors[band] < INFINITY) {
            const double alpha = greater(prover->problem->alpha_floors[band], least_alpha);
            bound = lesser(bound, -sum_up(-floors[band], -alpha));
        }
    }
    return bound < INFINITY ? -sum_up(-bound, dropped_part(prover, condition)) : bound;
}

/* On the edge of the safe set an allowance is 0, and the rate alone may be too. Leaving out an
 * allowance that is not negative then avoids its rounding and its curvature. All are kept last, so
 * that the suspect is that of the true condition. */
Grade bound_with_allowances(Prover *prover, const Form *rate, const Form *allowances, int count,
                            bool strict, double size) {
    Grade best = FAILED;
    for (unsigned kept = 0; kept < 1U << count && best != PROVED; kept++) {
        Form total;
        form_copy(&prover->region->basis, rate, &total);
        bool worthwhile = true;
        for (int i = 0; i < count; i++) {
            if (kept >> i & 1) {
                form_add_scaled(&prover->region->basis, &total, 1, &allowances[i], &total);
            } else {
                worthwhile &= reaches_zero(allowances[i].range) && allowances[i].range.high > 0;
            }
        }
        const Grade grade = worthwhile ? bound_below(prover, &total, strict, size) : FAILED;
        best = grade > best ? grade : best;
    }
    return best;
}

Grade holds_for_inputs(Prover *prover, const Condition *condition) {
    const Problem *problem = prover->problem;
    const Region *region = prover->region;
    const Form *allowance = &region->forms[condition->allowance];
    const Form *loss = &prover->inputs[problem->model->input_count];
    Form rate;
    const double size = rate_for_inputs(prover, condition, &rate) + fabs(middle(allowance->centre));
    const bool barrier = condition->kind == CONDITION_BARRIER;
    const bool adapts = barrier && is_adaptive(problem);
    if (adapts) {
        form_add_scaled(&region->basis, &rate, -1, loss, &rate);
    }
    if (plus(rate.range, allowance->range).low > 0) {
        return PROVED;
    }
    if (barrier && problem->model->controller.exponential_phi &&
        bound_by_shares(prover, condition) > (adapts ? loss->range.high : 0)) {
        return PROVED;
    }
    return bound_with_allowances(prover, &rate, allowance, 1, adapts, size);
}
