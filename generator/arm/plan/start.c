/* A pose to start from: as few gaps closed as can be, the others wide, the joints near mid-range.
 */
#include <math.h>
#include <string.h>

#include "arm/plan/plan.h"
#include "base/random.h"

enum { NOTCHES = 6, SWEEPS = 4, ATTEMPTS = 8 };

/* A round number within the middle three quarters of the joint's travel. */
static double notch_value(const Joint *joint, int notch) {
    const Travel travel = travel_of(joint);
    const double grain = pow(10, floor(log10(travel.half / 10)));
    return round((travel.middle + travel.half * notch / (NOTCHES + 2)) / grain) * grain;
}

/* A closed gap costs 1 or more, and all else together less than that. */
static double cost_of(const ArmPlan *plan, const double *states) {
    ArmPose pose;
    pose_arm(plan, states, &pose);
    double closed = 0, crowding = 0;
    for (int at = 0; at < plan->gap_count; at++) {
        const Gap *gap = &plan->gaps[at];
        const double width = gap->fate == GAP_KEPT ? gap_width(plan, gap, &pose) / plan->unit : 9;
        closed += width < NARROWEST_START ? 1 + 0.1 * (NARROWEST_START - width) : 0;
        crowding += width < 1 ? (1 - width) * (1 - width) : 0;
    }
    for (int j = 0; j < plan->robot->state_count; j++) {
        const Travel travel = travel_of(plan->robot->states[j]);
        crowding += 0.1 * pow((states[j] - travel.middle) / travel.half, 2);
    }
    return closed + crowding / (1 + crowding);
}

/* One joint at a time. */
static double descend(const ArmPlan *plan, double *states) {
    double least = cost_of(plan, states), before = INFINITY;
    for (int sweep = 0; sweep < SWEEPS && least < before; sweep++) {
        before = least;
        for (int j = 0; j < plan->robot->state_count; j++) {
            for (int notch = -NOTCHES; notch <= NOTCHES; notch++) {
                const double held = states[j];
                states[j] = notch_value(plan->robot->states[j], notch);
                const double cost = cost_of(plan, states);
                const bool better = cost < least - 1e-9;
                least = better ? cost : least;
                states[j] = better ? states[j] : held;
            }
        }
    }
    return least;
}

void choose_start(ArmPlan *plan) {
    Random random = random_stream(1, 1);
    double least = INFINITY;
    for (int attempt = 0; attempt < ATTEMPTS && least >= 1; attempt++) {
        double states[MAX_MOVING_JOINTS] = {0};
        for (int j = 0; j < plan->robot->state_count; j++) {
            const int notch = attempt ? (int)random_between(&random, -NOTCHES, NOTCHES) : 0;
            states[j] = notch_value(plan->robot->states[j], notch);
        }
        const double cost = descend(plan, states);
        if (cost < least - 1e-9) {
            least = cost;
            memcpy(plan->start, states, sizeof states);
        }
    }
    ArmPose pose;
    pose_arm(plan, plan->start, &pose);
    for (int at = 0; at < plan->gap_count; at++) {
        Gap *gap = &plan->gaps[at];
        gap->at_start = gap_width(plan, gap, &pose);
        if (gap->fate == GAP_KEPT && gap->at_start < NARROWEST_START * plan->unit) {
            gap->fate = GAP_NEVER_OPEN;
        }
    }
}
