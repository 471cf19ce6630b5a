/* A box that a kink crosses has loose slopes however small it is. So the three signs of the kink's
 * test are taken one at a time, each as one more assumption. */
#include "verify/prover.h"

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
        if (prover->involved[slot] && step->test != NO_SLOT && region_switches(region, step) &&
            definedness_at(region, step->test) == DEFINED) {
            return step->test;
        }
    }
    return NO_SLOT;
}

/* An expansion about the corner where a claim holds with equality is exact there. */
static Grade grade_at_corner(Prover *prover, const Trial *trial) {
    return region_expand(prover->region, trial->end, prover->anchor) ? trial->test(prover) : PROVED;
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
    const Slot test = depth < MAX_CASES ? find_switch(prover, trial->end) : NO_SLOT;
    Grade other = test != NO_SLOT     ? PROVED
                  : trial->try_corner ? grade_at_corner(prover, trial)
                                      : FAILED;
    const unsigned signs[] = {SIGN_POSITIVE, SIGN_NEGATIVE, SIGN_ZERO};
    for (int i = 0; i < COUNT_OF(signs) && test != NO_SLOT && other != FAILED; i++) {
        prover->assumptions[prover->assumption_count++] = (Assumption){test, signs[i]};
        const Grade part = grade_case(prover, trial, depth + 1);
        prover->assumption_count--;
        other = part < other ? part : other;
    }
    return other > whole ? other : whole;
}

Grade run_trial(Prover *prover, const Trial *trial) {
    const Problem *problem = prover->problem;
    prover->assumption_count = problem->premise_count;
    for (int i = 0; i < problem->premise_count; i++) {
        prover->assumptions[i] = (Assumption){problem->premises[i].slot, SIGN_ZERO | SIGN_POSITIVE};
    }
    return grade_case(prover, trial, 0);
}
