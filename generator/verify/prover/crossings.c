/* `static` solves for its one condition, and only then looks whether that input takes a row through
 * zero within a period. If so it slows that row and meets the condition again, once for each input
 * (`slow_crossings` in the templates). That can miss an input that exists. Given that one does, it
 * is sure to succeed in the cases that are tested here. */
#include "verify/prover/prover.h"

/* The part of the barrier's drift, or of an input's gain, that comes from the other rows. */
static void others_part(const Prover *prover, const ActiveRow *row, int k, Form *sum) {
    const Problem *problem = prover->problem;
    const Region *region = prover->region;
    form_flat(&region->basis, exactly(0), sum);
    for (int i = 0; i < problem->row_count; i++) {
        const Term *term = &problem->conditions[0].terms[i];
        if (&problem->rows[i] != row && term->rates[k] != ZERO) {
            Form part;
            form_multiply(&region->basis, &region->forms[term->factor],
                          &region->forms[term->rates[k]], &part);
            form_add_scaled(&region->basis, sum, 1, &part, sum);
        }
    }
}

static Slot factor_of(const Problem *problem, const ActiveRow *row) {
    return problem->conditions[0].terms[row - problem->rows].factor;
}

/* Whether no input that meets the barrier condition breaks `fall`. With f for the row's factor in
 * it, that condition is f h' >= -alpha - others, so f h / period >= alpha + others is enough. */
static bool is_implied(Prover *prover, const Condition *fall) {
    const Problem *problem = prover->problem;
    const Region *region = prover->region;
    const Basis *basis = &region->basis;
    const Form *factor = &region->forms[factor_of(problem, fall->row)];
    Form room, part;
    if (factor->range.low <= 0) {
        return false;
    }
    form_multiply(basis, factor, &region->forms[fall->allowance], &room);
    form_add_scaled(basis, &room, -1, &region->forms[problem->conditions[0].allowance], &room);
    for (int k = 0; k <= problem->model->input_count; k++) {
        others_part(prover, fall->row, k, &part);
        if (k > 0) {
            const Interval allowed = hull(range_at(region, problem->lows[k - 1]),
                                          range_at(region, problem->highs[k - 1]));
            form_flat(basis, product_of(part.range, allowed), &part);
        }
        form_add_scaled(basis, &room, -1, &part, &room);
    }
    return bound_below(prover, &room, false, 0) == PROVED;
}

/* The same for an exponential phi, over a box of any width. There w h >= 1 - phi, which is H plus
 * the other terms, so the inequality is linear in those. It matters only while the row is within
 * one period's fall of zero. */
static bool is_implied_by_shares(const Prover *prover, const Condition *fall) {
    const Problem *problem = prover->problem;
    const Region *region = prover->region;
    const Condition *barrier = problem->conditions;
    const Term *own = &barrier->terms[fall->row - problem->rows];
    const Interval rate = exactly(1 / problem->model->period);
    const Interval reach = over(opposite(rate_for_any_input(prover, fall->rates)), rate);
    const Interval h = {0, lesser(reach.high, range_at(region, fall->row->h).high)};
    const Interval exponent = product_of(range_at(region, own->weight), h);
    if (!problem->model->controller.exponential_phi || is_empty(h) ||
        exponent.high > negligible_exponent(problem->single) ||
        greater(problem->alpha_start, problem->alpha_slope) == INFINITY) {
        return false;
    }
    const Interval worth = product_of(enclose(OP_EXP, opposite(exponent), h).range, rate);
    Interval room =
        minus(product_of(minus(worth, exactly(problem->alpha_slope)), range_at(region, barrier->H)),
              exactly(problem->alpha_start));
    for (const Term *term = barrier->terms; term < barrier->terms + barrier->term_count; term++) {
        if (term != own) {
            const Interval help =
                product_of(range_at(region, term->weight), rate_for_any_input(prover, term->rates));
            room = plus(room, product_of(minus(worth, hull(help, exactly(0))),
                                         range_at(region, term->phi)));
        }
    }
    return room.low >= 0;
}

static bool agree(Interval a, Interval b) {
    return product_of(a, b).low >= 0;
}

/* Whether slowing a row, which moves each input the way of its gain, never works against the
 * barrier condition or another of the `falls`. */
static bool is_harmless(const Prover *prover, const Condition *fall, const Condition *const *falls,
                        int count) {
    const Problem *problem = prover->problem;
    const Region *region = prover->region;
    for (int k = 1; k <= problem->model->input_count; k++) {
        const Interval gain = range_at(region, fall->rates[k]);
        if (!agree(gain, range_at(region, problem->conditions[0].rates[k]))) {
            Form others;
            others_part(prover, fall->row, k, &others);
            if (!agree(gain, others.range) ||
                range_at(region, factor_of(problem, fall->row)).low < 0) {
                return false;
            }
        }
        for (int i = 0; i < count; i++) {
            if (falls[i] != fall && !agree(gain, range_at(region, falls[i]->rates[k]))) {
                return false;
            }
        }
    }
    return true;
}

/* With one input and one row, the result lies between the slowed input and any that will do.
 * Otherwise each pass must mend one row for good. */
static bool is_sure_to_succeed(const Prover *prover, const Condition *const *falls, int count) {
    const int inputs = prover->problem->model->input_count;
    for (int i = 0; i < count && count <= inputs && inputs > 1; i++) {
        if (!is_harmless(prover, falls[i], falls, count)) {
            return false;
        }
    }
    return count <= inputs;
}

Grade test_crossings(Prover *prover) {
    const Condition **falls = prover->pending;
    const int breakable = list_breakable(prover, falls);
    if (is_sure_to_succeed(prover, falls, breakable)) {
        return PROVED;
    }
    int count = 0;
    for (int i = 0; i < breakable; i++) {
        if (!is_implied_by_shares(prover, falls[i]) && !is_implied(prover, falls[i])) {
            falls[count++] = falls[i];
        }
    }
    if (is_sure_to_succeed(prover, falls, count)) {
        return PROVED;
    }
    prover->best.culprit = falls[0]->row->h;
    blame_slot(prover, prover->problem->conditions[0].allowance, 0);
    for (int k = 0; k <= prover->problem->model->input_count; k++) {
        blame_slot(prover, prover->problem->conditions[0].rates[k], 0);
        for (int i = 0; i < count; i++) {
            blame_slot(prover, falls[i]->allowance, 0.5);
            blame_slot(prover, falls[i]->rates[k], 0);
        }
    }
    return test_empty(prover);
}
