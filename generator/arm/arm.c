#include "arm/arm.h"

#include <math.h>
#include <string.h>

#include "arm/write/writer.h"
#include "base/limits.h"

static void write_plant(ArmWriter *writer) {
    const Robot *robot = writer->robot;
    const bool acceleration = writer->request->acceleration;
    Text *out = &writer->out;
    if (acceleration) {
        text_format(out,
                    "\nconstants:\n"
                    "  # A URDF has no limit on acceleration, so this is a guess. Give your own.\n"
                    "  ramp_time: %g # seconds from rest to full speed\n",
                    RAMP_TIME);
    }
    text_add(out, "\nstates:\n");
    for (int i = 0; i < robot->state_count * (1 + acceleration); i++) {
        text_format(out, "  - %s%s\n", name_of_joint(writer, robot->states[i % robot->state_count]),
                    i < robot->state_count ? "" : "_speed");
    }
    text_add(out, "inputs:\n");
    for (int i = 0; i < robot->state_count; i++) {
        const Joint *joint = robot->states[i];
        const char *most = arena_format(writer->arena, "%s%s", decimal(joint->speed).digits,
                                        acceleration ? "/ramp_time" : "");
        text_format(out, "  %s_%s: {min: -%s, max: %s}%s\n", name_of_joint(writer, joint),
                    acceleration ? "accel" : "speed", most, most,
                    joint->speed_assumed ? " # a guess: the file has no speed limit" : "");
    }
    text_add(out, "dynamics:\n");
    for (int i = 0; i < robot->state_count; i++) {
        const char *name = name_of_joint(writer, robot->states[i]);
        text_format(out, "  %s: %s_speed\n", name, name);
        if (acceleration) {
            text_format(out, "  %s_speed: %s_accel\n", name, name);
        }
    }
}

typedef struct {
    int joint_limits, moving, guessed, floor, pairs;
} Census;

static Census take_census(const ArmPlan *plan, bool acceleration) {
    Census census = {0};
    for (int i = 0; i < plan->robot->state_count; i++) {
        const Joint *joint = plan->robot->states[i];
        census.joint_limits += !isinf(joint->low) + !isinf(joint->high) + 2 * acceleration;
    }
    for (int i = 0; i < plan->cover_count; i++) {
        census.moving += plan->balls[i].moves;
        census.guessed += plan->balls[i].stands_for == SOLID_MESH;
    }
    for (int at = 0; at < plan->gap_count; at++) {
        const Gap *gap = &plan->gaps[at];
        *(gap->first == THE_FLOOR ? &census.floor : &census.pairs) += gap->fate == GAP_KEPT;
    }
    return census;
}

static void check_census(const ArmPlan *plan, Census census) {
    const Robot *robot = plan->robot;
    const int count = census.joint_limits + census.moving + census.floor + census.pairs;
    if (count > MAX_CONSTRAINTS) {
        fail_at(robot->context, robot->place,
                "this robot needs %d constraints, which is past the limit of %d\n"
                "give a --radius above %g, or simplify the <collision> elements",
                count, MAX_CONSTRAINTS, plan->radius);
    }
    if (census.moving == 0) {
        fail_at(robot->context, robot->place,
                "no joint moves any sphere of this robot, so there is nothing to keep clear\n"
                "give the links that move <collision> elements");
    }
}

static const char *summary_of(const ArmPlan *plan, Census census) {
    Text text = {.arena = plan->robot->context->arena};
    text_format(&text, "%d joint%s and %d sphere%s, of which %d pair%s kept apart\n",
                plan->robot->state_count, plural(plan->robot->state_count), plan->cover_count,
                plural(plan->cover_count), census.pairs, census.pairs == 1 ? " is" : "s are");
    if (census.guessed) {
        text_format(&text,
                    "meshes are not read, so %d of the spheres are a guess, of --radius %g: check "
                    "that they cover the arm\n",
                    census.guessed, plan->radius);
    }
    return text.data;
}

ArmSpec arm_spec(Context *context, const ArmRequest *request) {
    ArmPlan plan = {.robot = robot_read(context, request->path)};
    cover_links(&plan, request->radius);
    find_gaps(&plan);
    choose_start(&plan);
    const Census census = take_census(&plan, request->acceleration);
    check_census(&plan, census);

    ArmWriter writer = {request, &plan, plan.robot, context->arena,
                        .out = {.arena = context->arena}};
    choose_arm_names(&writer);
    const char *slash = strrchr(request->path, '/');
    write_comment(
        &writer, 0,
        "The arm in %s, under %s control. The filter keeps its joints within their limits, "
        "and the spheres that cover it clear of obstacles, the floor and each other. This "
        "is an ordinary spec, and yours to edit.",
        slash ? slash + 1 : request->path, request->acceleration ? "acceleration" : "velocity");
    text_format(&writer.out, "format: 1\nname: %s\nperiod: 0.002 # seconds between steps\n",
                request->name);
    write_plant(&writer);
    write_obstacles(&writer);
    write_arm_controller(&writer);
    write_kinematics(&writer);
    write_arm_constraints(&writer);
    write_demonstration(&writer);
    return (ArmSpec){writer.out, summary_of(&plan, census)};
}
