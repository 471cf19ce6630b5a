/* Forward kinematics in numbers. write/kinematics.c gives the same in expressions. */
#include <math.h>

#include "arm/plan/plan.h"

Placement body_at(const Body *body, double value) {
    const Joint *joint = body->link->joint;
    Placement motion = UNMOVED;
    if (joint->kind == JOINT_PRISMATIC) {
        motion.origin = vector_times(value, joint->axis);
    } else {
        motion = turn_about(joint->axis, value);
    }
    return place_frame(&body->at_zero, &motion);
}

void pose_arm(const ArmPlan *plan, const double *states, ArmPose *pose) {
    pose->bodies[0] = UNMOVED;
    for (int i = 1; i < plan->robot->body_count; i++) {
        const Body *body = &plan->robot->bodies[i];
        const Joint *joint = body->link->joint;
        const Placement moved =
            body_at(body, joint->multiplier * states[joint->state] + joint->offset);
        pose->bodies[i] = place_frame(&pose->bodies[body->parent->index], &moved);
    }
    for (int i = 0; i < plan->ball_count; i++) {
        const Ball *ball = &plan->balls[i];
        pose->centres[i] = place_point(&pose->bodies[ball->link->body->index], ball->centre);
    }
}

double gap_width(const ArmPlan *plan, const Gap *gap, const ArmPose *pose) {
    const Vector centre = pose->centres[gap->second];
    const double to_centre =
        gap->first == THE_FLOOR
            ? centre.at[2]
            : vector_distance(pose->centres[gap->first], centre) - plan->balls[gap->first].radius;
    return to_centre - plan->balls[gap->second].radius;
}

Travel travel_of(const Joint *joint) {
    const double most = joint->kind == JOINT_PRISMATIC ? 1 : M_PI;
    const double half = fmin(most, (joint->high - joint->low) / 2);
    return (Travel){fmin(fmax(0, joint->low + half), joint->high - half), half};
}
