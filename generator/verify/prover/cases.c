/* A box that a kink crosses has loose slopes however small it is. So the three signs of the kink's
 * test are taken one at a time, each as one more assumption. */
#include "verify/prover/prover.h"

enum { MAX_FACES = 4 };

bool enter_region(Prover *prover, Slot end, bool assumes_defined) {
    Region *region = prover->region;
    region_reset(region, assumes_defined);
    memcpy(region->box, prover->box, sizeof(Interval) * (size_t)region->variable_count);
    for (int i = 0; i < prover->assumption_count; i++) {
        region_assume(region, prover->assumptions[i].slot, prover->assumptions[i].signs);
    }
    return region_narrow(region) && region_expand(region, end, NULL);
}

static Slot find_switch(Prover *prover, Slot end) {
    const Region *region = prover->region;
    spread_involvement(prover, end);
    for (Slot slot = 0; slot < end; slot++) {
        const Step *step = &region->tape->steps[slot];
        if (prover->involved[slot] && step->test != NO_SLOT && !step->slight &&
            region_switches(region, step) && definedness_at(region, step->test) == DEFINED) {
            return step->test;
        }
    }
    return NO_SLOT;
}

static Grade better(Grade a, Grade b) {
    return a > b ? a : b;
}

static Grade grade_about(Prover *prover, const Trial *trial, const double *point) {
    return region_expand(prover->region, trial->end, point) ? trial->test(prover) : PROVED;
}

/* Equality comes where a factor is 0, and an expansion about such a place is exact there. The
 * candidates are the kinks' tests, the worst corner, and each face on which a variable is 0. */
static Grade grade_at_zeros(Prover *prover, const Trial *trial) {
    Region *region = prover->region;
    Grade best = grade_about(prover, trial, prover->anchor);
    for (int i = prover->problem->premise_count; i < prover->assumption_count && best != PROVED;
         i++) {
        const Slot test = prover->assumptions[i].slot;
        if (region->tape->steps[test].op != OP_VARIABLE && is_bounded(range_at(region, test))) {
            best = better(best, region_expand_by(region, trial->end, test) ? trial->test(prover)
                                                                           : PROVED);
        }
    }
    int zeros[MAX_FACES], count = 0;
    for (int i = 0; i < prover->problem->axis_count && count < MAX_FACES; i++) {
        if ((region->box[i].low == 0) != (region->box[i].high == 0)) {
            zeros[count++] = i;
        }
    }
    for (int face = 0; face < count && count > 1 && best != PROVED; face++) {
        for (int i = 0; i < region->variable_count; i++) {
            prover->anchor[i] = i == zeros[face] ? 0 : simple_middle(region->box[i]);
        }
        best = better(best, grade_about(prover, trial, prover->anchor));
    }
    return best;
}

static Grade grade_case(Prover *prover, const Trial *trial, int depth) {
    if (!enter_region(prover, trial->end, trial->assumes_defined)) {
        return PROVED;
    }
    if (depth == 0) {
        memcpy(prover->box, prover->region->box,
               sizeof(Interval) * (size_t)prover->problem->variable_count);
    }
    const Grade whole = trial->test(prover);
    if (whole == PROVED) {
        return PROVED;
    }
    const uint64_t uses = prover->uses;
    const Slot test = depth < MAX_CASES ? find_switch(prover, trial->end) : NO_SLOT;
    Grade other = test != NO_SLOT    ? PROVED
                  : trial->try_zeros ? grade_at_zeros(prover, trial)
                                     : FAILED;
    const unsigned signs[] = {SIGN_POSITIVE, SIGN_NEGATIVE, SIGN_ZERO};
    for (int i = 0; i < COUNT_OF(signs) && test != NO_SLOT && other != FAILED; i++) {
        prover->assumptions[prover->assumption_count++] = (Assumption){test, signs[i]};
        const Grade part = grade_case(prover, trial, depth + 1);
        prover->assumption_count--;
        other = part < other ? part : other;
    }
    /* A case that was proved last has cleared them. */
    prover->uses |= uses;
    return better(whole, other);
}

Grade run_trial(Prover *prover, const Trial *trial) {
    const Problem *problem = prover->problem;
    prover->assumption_count = problem->premise_count;
    for (int i = 0; i < problem->premise_count; i++) {
        prover->assumptions[i] = (Assumption){problem->premises[i].slot, SIGN_ZERO | SIGN_POSITIVE};
    }
    return grade_case(prover, trial, 0);
}
