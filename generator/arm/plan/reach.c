/* Proves that two spheres cannot meet, by halving the ranges of the joints between them. */
#include <math.h>

#include "arm/plan/plan.h"

Route route_between(const Body *from, const Body *to) {
    Route route = {0};
    const Body *falling[MAX_MOVING_JOINTS];
    int falling_count = 0;
    while (from != to) {
        if (from->depth >= to->depth) {
            route.bodies[route.count++] = from;
            from = from->parent;
        } else {
            falling[falling_count++] = to;
            to = to->parent;
        }
    }
    route.rising = route.count;
    while (falling_count > 0) {
        route.bodies[route.count++] = falling[--falling_count];
    }
    return route;
}

typedef struct {
    const Ball *first, *second;
    Route route;
    Travel box[MAX_MOVING_JOINTS]; /* by place on the route; a mimic moves freely */
    double needed;                 /* between the centres */
    int budget;
} Approach;

/* The distance between the centres at the middle of the box. `shifts` gets the most that each joint
 * could move each sphere, if the joints between it and that sphere stayed at the middle. */
static double measure(const Approach *approach, double shifts[][2]) {
    const Route *route = &approach->route;
    Placement frames[MAX_MOVING_JOINTS], ends[2] = {UNMOVED, UNMOVED};
    for (int step = 0; step < route->count; step++) {
        const int side = step >= route->rising, i = side ? step : route->rising - 1 - step;
        const Placement moved = body_at(route->bodies[i], approach->box[i].middle);
        frames[i] = ends[side] = place_frame(&ends[side], &moved);
    }
    const Vector centres[2] = {place_point(&ends[0], approach->first->centre),
                               place_point(&ends[1], approach->second->centre)};
    for (int i = 0; i < route->count; i++) {
        const Joint *joint = route->bodies[i]->link->joint;
        const Vector axis = place_direction(&frames[i], joint->axis);
        for (int side = 0; side < 2; side++) {
            const Vector arm = vector_plus(centres[side], -1, frames[i].origin);
            shifts[i][side] =
                joint->kind == JOINT_PRISMATIC
                    ? approach->box[i].half
                    : fmin(approach->box[i].half, 2) * vector_length(vector_cross(axis, arm));
        }
    }
    return vector_distance(centres[0], centres[1]);
}

/* Hold any one link of the route still: the joints before it move the first sphere, and the rest
 * the second. Taken from that link outwards, each moves its sphere by no more than its shift. */
static bool stays_apart(Approach *approach) {
    const int count = approach->route.count;
    double shifts[MAX_MOVING_JOINTS][2], least = INFINITY;
    const double spare = measure(approach, shifts) - approach->needed;
    int widest = 0;
    for (int held = 0; held <= count; held++) {
        double sum = 0;
        int largest = 0;
        for (int i = 0; i < count; i++) {
            sum += shifts[i][i >= held];
            largest = shifts[i][i >= held] > shifts[largest][largest >= held] ? i : largest;
        }
        widest = sum < least ? largest : widest;
        least = fmin(least, sum);
    }
    if (spare > least || spare <= 0 || --approach->budget < 0 || isinf(least)) {
        return spare > least;
    }
    const Travel whole = approach->box[widest];
    bool apart = true;
    for (int side = -1; side <= 1 && apart; side += 2) {
        approach->box[widest] = (Travel){whole.middle + side * whole.half / 2, whole.half / 2};
        apart = stays_apart(approach);
    }
    approach->box[widest] = whole;
    return apart;
}

static Travel whole_travel(const Robot *robot, const Joint *joint) {
    const Joint *leader = robot->states[joint->state];
    const double half = fabs(joint->multiplier) * (leader->high - leader->low) / 2;
    if (joint->multiplier == 0 || !isfinite(half)) {
        const double all = joint->kind == JOINT_PRISMATIC ? INFINITY : M_PI;
        return (Travel){joint->offset, joint->multiplier == 0 ? 0 : all};
    }
    return (Travel){joint->multiplier * (leader->low + leader->high) / 2 + joint->offset,
                    joint->kind == JOINT_PRISMATIC ? half : fmin(half, M_PI)};
}

bool gap_may_close(const ArmPlan *plan, const Gap *gap, int budget) {
    const Ball *first = &plan->balls[gap->first], *second = &plan->balls[gap->second];
    Approach approach = {.first = first,
                         .second = second,
                         .route = route_between(first->link->body, second->link->body),
                         .needed = first->radius + second->radius + KEPT_CLEARANCE * plan->unit,
                         .budget = budget};
    for (int i = 0; i < approach.route.count; i++) {
        approach.box[i] = whole_travel(plan->robot, approach.route.bodies[i]->link->joint);
    }
    return !stays_apart(&approach);
}
