/* Sums in which whole terms cancel. Two rows of one plant often hold the same expression, such as
 * an acceleration, and intervals would count its width twice. Passing coefficients down through
 * the linear operations leaves only the terms that remain. */
#include "verify/prover/prover.h"

static bool is_constant_step(const Tape *tape, Slot slot) {
    return tape->steps[slot].op == OP_CONSTANT;
}

static void add_to(Interval *coefficients, Slot slot, Interval more) {
    coefficients[slot] = plus(coefficients[slot], more);
}

/* Returns whether the step is linear, in which case its arguments now stand for it. */
static bool pass_down(const Tape *tape, const Step *step, Interval own, Interval *coefficients) {
    const Slot a = step->args[0], b = step->args[1];
    if (step->op == OP_ADD || step->op == OP_SUB) {
        add_to(coefficients, a, own);
        add_to(coefficients, b, step->op == OP_ADD ? own : opposite(own));
    } else if (step->op == OP_NEG) {
        add_to(coefficients, a, opposite(own));
    } else if (step->op == OP_MUL && (is_constant_step(tape, a) || is_constant_step(tape, b))) {
        const bool left = is_constant_step(tape, a);
        add_to(coefficients, left ? b : a, product_of(own, tape->steps[left ? a : b].value));
    } else if (step->op == OP_CONSTANT && step != &tape->steps[ONE] && step != &tape->steps[ZERO]) {
        add_to(coefficients, ONE, product_of(own, step->value));
    } else {
        return step == &tape->steps[ZERO];
    }
    return true;
}

/* Leaves in `prover->coefficients` the terms of a sum, and returns the last slot that has one. */
static Slot collect_terms(Prover *prover, const Summand *summands, int count) {
    const Tape *tape = prover->problem->tape;
    Interval *coefficients = prover->coefficients;
    Slot top = ONE, last = NO_SLOT;
    for (int i = 0; i < count; i++) {
        top = summands[i].slot > top ? summands[i].slot : top;
    }
    memset(coefficients, 0, sizeof(Interval) * (size_t)(top + 1));
    for (int i = 0; i < count; i++) {
        add_to(coefficients, summands[i].slot, exactly(summands[i].factor));
    }
    for (Slot slot = top; slot >= 0; slot--) {
        if (is_exactly(coefficients[slot], 0) ||
            pass_down(tape, &tape->steps[slot], coefficients[slot], coefficients)) {
            coefficients[slot] = exactly(0);
        } else if (last == NO_SLOT) {
            last = slot;
        }
    }
    return last;
}

double cancelling_factor(Prover *prover, Slot a, Slot b) {
    const Slot term = collect_terms(prover, &(Summand){a, 1}, 1);
    const double first = term == NO_SLOT ? 0 : middle(prover->coefficients[term]);
    if (term == NO_SLOT || collect_terms(prover, &(Summand){b, 1}, 1) != term) {
        return 0;
    }
    const double factor = -first / middle(prover->coefficients[term]);
    return factor > 0 && factor < INFINITY &&
                   collect_terms(prover, (Summand[]){{a, 1}, {b, factor}}, 2) == NO_SLOT
               ? factor
               : 0;
}

void cancelled_sum(Prover *prover, const Summand *summands, int count, Form *sum) {
    const Region *region = prover->region;
    form_flat(&region->basis, exactly(0), sum);
    for (Slot slot = collect_terms(prover, summands, count); slot >= 0; slot--) {
        if (!is_exactly(prover->coefficients[slot], 0)) {
            Form term;
            form_flat(&region->basis, prover->coefficients[slot], &term);
            form_multiply(&region->basis, &term, &region->forms[slot], &term);
            form_add_scaled(&region->basis, sum, 1, &term, sum);
        }
    }
}
