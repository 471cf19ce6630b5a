/* Checks that the joints make one tree, and finds its rigid bodies and its states. */
#include <math.h>

#include "arm/robot.h"

static const double ASSUMED_SPEED = 1;

static void join_links(Robot *robot) {
    static const char cure[] = "a URDF is a tree: leave one joint of the loop out";
    for (int i = 0; i < robot->joint_count; i++) {
        const Joint *joint = &robot->joints[i];
        if (joint->child->joint) {
            fail_at(robot->context, joint->place,
                    "this joint closes a loop: '%.80s' is already the child of the joint on line "
                    "%d\n%s",
                    joint->child->name, line_of(joint->child->joint->place), cure);
        }
        for (const Link *up = joint->parent; up; up = up->joint ? up->joint->parent : NULL) {
            if (up == joint->child) {
                fail_at(robot->context, joint->place,
                        "this joint closes a loop: '%.80s' would hang from itself\n%s", up->name,
                        cure);
            }
        }
        joint->child->joint = joint;
    }
}

static Link *find_root(const Robot *robot) {
    Link *root = NULL;
    for (int i = 0; i < robot->link_count; i++) {
        Link *link = &robot->links[i];
        if (!link->joint && root) {
            fail_at(robot->context, link->place,
                    "no joint holds '%.80s', nor '%.80s' on line %d\n"
                    "a robot has one root: join them, or remove one",
                    link->name, root->name, line_of(root->place));
        }
        root = link->joint ? root : link;
    }
    if (!root) {
        fail_at(robot->context, robot->place, "this robot has no <link>");
    }
    return root;
}

static void place_link(Robot *robot, Link *link) {
    const Joint *joint = link->joint;
    const Body *parent = joint ? joint->parent->body : NULL;
    const Placement origin = joint ? place_frame(&joint->parent->in_body, &joint->origin) : UNMOVED;
    if (joint && joint->kind == JOINT_FIXED) {
        link->body = parent;
        link->in_body = origin;
    } else {
        if (joint && robot->body_count > MAX_MOVING_JOINTS) {
            fail_at(robot->context, joint->place,
                    "this is past the limit of %d joints that move\n"
                    "make those that the filter does not command 'fixed'",
                    MAX_MOVING_JOINTS);
        }
        Body *body = &robot->bodies[robot->body_count];
        *body = (Body){robot->body_count++, parent ? parent->depth + 1 : 0, link, parent, origin};
        link->body = body;
        link->in_body = UNMOVED;
    }
    for (int i = 0; i < robot->joint_count; i++) {
        if (robot->joints[i].parent == link) {
            place_link(robot, robot->joints[i].child);
        }
    }
}

static const Joint *mimicked_by(const Robot *robot, const Joint *joint) {
    const char *names[MAX_LINKS + 1] = {NULL};
    for (int i = 0; i < robot->joint_count; i++) {
        names[i] = robot->joints[i].name;
    }
    const int index = index_of(names, joint->mimicked);
    if (index < 0) {
        fail_at(robot->context, joint->mimic_place, "there is no joint '%.80s'%s", joint->mimicked,
                did_you_mean(robot->context->arena, joint->mimicked, names));
    }
    if (robot->joints[index].kind == JOINT_FIXED) {
        fail_at(robot->context, joint->mimic_place, "'%.80s' is fixed, so it cannot be mimicked",
                joint->mimicked);
    }
    return &robot->joints[index];
}

/* Makes it a mimic of a state, however many joints lie between. */
static void follow_mimic(const Robot *robot, Joint *joint) {
    const Joint *leader = mimicked_by(robot, joint);
    for (int steps = 0; leader->mimicked; steps++) {
        if (steps > MAX_MOVING_JOINTS) {
            fail_at(robot->context, joint->mimic_place, "the joints that this mimics form a loop");
        }
        joint->offset += joint->multiplier * leader->offset;
        joint->multiplier *= leader->multiplier;
        leader = mimicked_by(robot, leader);
    }
    if (!(fmax(fabs(joint->multiplier), fabs(joint->offset)) <= LARGEST_NUMBER)) {
        fail_at(robot->context, joint->mimic_place,
                "the multiplier or offset comes to more than the limit of %.0f", LARGEST_NUMBER);
    }
    joint->mimicked = leader->name;
    joint->state = leader->state;
}

/* Many files give a mimic the limits of its leader whatever the sign, or give it none. */
static void pass_limits_to_leader(const Robot *robot, const Joint *joint) {
    Joint *leader = robot->states[joint->state];
    if (fabs(joint->multiplier) < 1e-6) {
        return;
    }
    const double speed = joint->speed / fabs(joint->multiplier);
    leader->speed = speed > 0 && (speed < leader->speed || !leader->speed) ? speed : leader->speed;
    const double one = (joint->low - joint->offset) / joint->multiplier;
    const double other = (joint->high - joint->offset) / joint->multiplier;
    const double low = fmax(leader->low, fmin(one, other));
    const double high = fmin(leader->high, fmax(one, other));
    if (high - low > 1e-6) {
        leader->low = low;
        leader->high = high;
    } else {
        warn_at(robot->context, joint->place,
                "the range of '%.80s' would leave '%.80s' no room to move, so it is not kept",
                joint->name, leader->name);
    }
}

void robot_assemble(Robot *robot) {
    Arena *arena = robot->context->arena;
    join_links(robot);
    robot->bodies = NEW(arena, Body, 1 + MAX_MOVING_JOINTS);
    place_link(robot, find_root(robot));
    if (robot->body_count == 1) {
        fail_at(robot->context, robot->place, "this robot has no joint that moves");
    }
    for (int at = 0; at < robot->joint_count; at++) {
        Joint *joint = &robot->joints[at];
        if (joint->kind != JOINT_FIXED && !joint->mimicked) {
            joint->state = robot->state_count;
            *APPEND(arena, robot->states, robot->state_count) = joint;
        }
    }
    for (int at = 0; at < robot->joint_count; at++) {
        Joint *joint = &robot->joints[at];
        if (joint->mimicked) {
            follow_mimic(robot, joint);
            pass_limits_to_leader(robot, joint);
        }
    }
    for (int i = 0; i < robot->state_count; i++) {
        Joint *joint = robot->states[i];
        if (joint->speed == 0) {
            joint->speed = ASSUMED_SPEED;
            joint->speed_assumed = true;
            warn_at(robot->context, joint->place,
                    "'%.80s' has no speed limit, so the spec assumes %g %s/s\n"
                    "give its <limit> a 'velocity', or correct the spec",
                    joint->name, joint->speed, joint->kind == JOINT_PRISMATIC ? "m" : "rad");
        }
    }
}
