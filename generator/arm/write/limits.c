/* The constraints, each scaled so that h is 1 at a gap of about one unit, and the settings. */
#include <math.h>

#include "arm/write/writer.h"

/* The default weight, and the range of weight * h at the start that lets `static` and `adaptive`
 * begin inside their barrier and yet feel a constraint in time. */
static const double WEIGHT = 10, LEAST_EXPONENT = 7, MOST_EXPONENT = 250;

static double range_scale(const ArmWriter *writer, const Joint *joint) {
    const double near = joint->kind == JOINT_PRISMATIC ? writer->plan->unit : 0.2;
    return rough_number(1 / fmin(near, travel_of(joint).half / 4));
}

/* Opens a constraint's map, up to its `keep`. A narrow gap gets a higher weight and not a higher
 * scale, which would shrink its clearance. */
static void open_entry(ArmWriter *writer, const char *name, double scale, double margin_at_start) {
    const double exponent = WEIGHT * scale * margin_at_start;
    text_format(&writer->out, "  %s: {scale: %g, ", name,
                rough_number(scale * fmin(1, fmax(0.25, MOST_EXPONENT / exponent))));
    if (exponent < LEAST_EXPONENT) {
        text_format(&writer->out, "weight: %g, ", rough_number(WEIGHT * LEAST_EXPONENT / exponent));
    }
    text_add(&writer->out, "keep: ");
}

static void write_joint_limits(ArmWriter *writer, const Joint *joint) {
    Text *out = &writer->out;
    const char *name = name_of_joint(writer, joint);
    if (isfinite(joint->low) || isfinite(joint->high)) {
        const double start = writer->plan->start[joint->state];
        open_entry(writer, arena_format(writer->arena, "%s_range", name),
                   range_scale(writer, joint),
                   isinf(joint->high - joint->low) ? fmin(start - joint->low, joint->high - start)
                                                   : fmax(start - joint->low, joint->high - start));
        text_format(out, "%s%s%s%s%s}\n", isfinite(joint->low) ? decimal(joint->low).digits : "",
                    isfinite(joint->low) ? " <= " : "", name, isfinite(joint->high) ? " <= " : "",
                    isfinite(joint->high) ? decimal(joint->high).digits : "");
    }
    if (writer->request->acceleration) {
        text_format(out, "  %s_pace: {scale: %g, keep: -%s <= %s_speed <= %s}\n", name,
                    rough_number(4 / joint->speed), decimal(joint->speed).digits, name,
                    decimal(joint->speed).digits);
    }
}

static void write_obstacle_gap(ArmWriter *writer, const char *ball) {
    text_format(&writer->out,
                "  %s_clear: {for_each: obstacles, scale: %g/(%s_r + r), keep: "
                "(%s_x - cx)^2 + (%s_y - cy)^2 + (%s_z - cz)^2 >= (%s_r + r)^2}\n",
                ball, rough_number(0.5 / writer->plan->unit), ball, ball, ball, ball, ball);
}

static void write_gap(ArmWriter *writer, const Gap *gap) {
    const ArmPlan *plan = writer->plan;
    const char *b = writer->ball_names[gap->second];
    if (gap->first == THE_FLOOR) {
        open_entry(writer, name_gap(writer, gap), rough_number(1 / plan->unit), gap->at_start);
        text_format(&writer->out, "%s_z >= %s_r}\n", b, b);
        return;
    }
    const char *a = writer->ball_names[gap->first];
    const double radii = plan->balls[gap->first].radius + plan->balls[gap->second].radius;
    open_entry(writer, name_gap(writer, gap), rough_number(0.5 / plan->unit / radii),
               gap->at_start * (gap->at_start + 2 * radii));
    text_format(&writer->out,
                "(%s_x - %s_x)^2 + (%s_y - %s_y)^2 + (%s_z - %s_z)^2 >= (%s_r + %s_r)^2}\n", a, b,
                a, b, a, b, a, b);
}

/* Says in the spec what it does not keep. Returns the first such gap, or NULL. */
static const Gap *list_left_out(ArmWriter *writer, GapFate fate, bool floor, const char *heading) {
    const ArmPlan *plan = writer->plan;
    const Gap *first = NULL;
    Text list = {.arena = writer->arena};
    Map listed = {.arena = writer->arena};
    for (int at = 0; at < plan->gap_count; at++) {
        const Gap *gap = &plan->gaps[at];
        if (gap->fate != fate || (gap->first == THE_FLOOR) != floor) {
            continue;
        }
        const char *item = floor
                               ? writer->ball_names[gap->second]
                               : arena_format(writer->arena, "%s and %s",
                                              name_of_link(writer, plan->balls[gap->first].link),
                                              name_of_link(writer, plan->balls[gap->second].link));
        if (!map_get(&listed, item)) {
            text_add_item(&list, floor ? ", " : "; ", item);
            map_put(&listed, item, item);
        }
        first = first ? first : gap;
    }
    if (first) {
        write_comment(writer, 2, "%s: %s.", heading, list.data);
    }
    return first;
}

static void write_gaps(ArmWriter *writer, bool floor) {
    const ArmPlan *plan = writer->plan;
    text_add(&writer->out, "\n");
    write_comment(
        writer, 2, "%s",
        floor ? "Above the floor, z = 0. A sphere whose height no joint changes is left out."
              : "Clear of each other. Links that one joint joins are left out, as are a "
                "gripper's jaws, and spheres that cannot meet within the joints' ranges.");
    list_left_out(writer, GAP_BESIDE_JOINT, floor,
                  "Near their joints, these links are not kept apart, since their spheres meet as "
                  "those bend");
    const Gap *closed = list_left_out(writer, GAP_NEVER_OPEN, floor,
                                      floor ? "NOT KEPT, since they are on or under it at the start"
                                            : "NOT KEPT for those spheres that meet at the start");
    if (closed) {
        const Link *link = plan->balls[closed->second].link;
        warn_at(
            writer->robot->context, link->place,
            "no pose was found with '%.80s' clear of %s, so part of it is not kept clear\n"
            "the spec lists all such parts under NOT KEPT",
            link->name,
            floor ? "the floor z = 0"
                  : arena_format(writer->arena, "'%.80s'", plan->balls[closed->first].link->name));
    }
    for (int at = 0; at < plan->gap_count; at++) {
        const Gap *gap = &plan->gaps[at];
        if (gap->fate == GAP_KEPT && (gap->first == THE_FLOOR) == floor) {
            write_gap(writer, gap);
        }
    }
}

void write_arm_constraints(ArmWriter *writer) {
    text_add(&writer->out, "\n");
    write_comment(writer, 0,
                  "The scales make h about 1 at a gap of %g m, or less for what starts far apart. "
                  "A weight is for the methods static "
                  "and adaptive.",
                  writer->plan->unit);
    text_add(&writer->out, "constraints:\n");
    for (int i = 0; i < writer->robot->state_count; i++) {
        write_joint_limits(writer, writer->robot->states[i]);
    }
    text_add(&writer->out, "\n");
    write_comment(writer, 2, "Clear of the obstacles. A sphere that no joint moves is left out.");
    for (int i = 0; i < writer->plan->ball_count; i++) {
        if (writer->plan->balls[i].moves) {
            write_obstacle_gap(writer, writer->ball_names[i]);
        }
    }
    write_gaps(writer, true);
    write_gaps(writer, false);
}

void write_arm_controller(ArmWriter *writer) {
    text_format(&writer->out,
                "\ncontroller:\n"
                "  method: ecbf # or hocbf, static, adaptive\n"
                "  alpha: 10*H # how fast a gap may close, in 1/s\n"
                "  clearance: %g # about %g mm, for the arm's curving path between two steps\n",
                KEPT_CLEARANCE, rough_number(1e3 * KEPT_CLEARANCE * writer->plan->unit));
    if (!writer->request->acceleration) {
        return;
    }
    double braking = 10;
    for (int i = 0; i < writer->robot->state_count; i++) {
        const Joint *joint = writer->robot->states[i];
        braking = fmin(braking, 0.5 * range_scale(writer, joint) * joint->speed / RAMP_TIME);
    }
    text_format(&writer->out,
                "  lift: 0.5/ramp_time # how late to brake, in 1/s\n"
                "  braking: %g/ramp_time # the same for hocbf\n",
                rough_number(braking * RAMP_TIME));
}
