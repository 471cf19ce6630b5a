/* What makes the spec run as it is: every joint swings, and an obstacle stands in the way. */
#include <math.h>

#include "arm/write/writer.h"

enum { OBSTACLE_SLOTS = 20, DURATION = 8, MOMENTS = 160 };

/* The joint's speed is size * cos(rate * t). Unhindered, it would pass the end of its travel. */
typedef struct {
    double size, rate;
} Swing;

static Swing swing_of(const Joint *joint) {
    return (Swing){rough_number(fmin(joint->speed, 0.7 * travel_of(joint).half) / 2),
                   0.25 + 0.03 * (joint->state % 8)};
}

static double room_at(const ArmPlan *plan, const ArmPose *pose, Vector point) {
    double room = INFINITY;
    for (int i = 0; i < plan->cover_count; i++) {
        room = fmin(room, vector_distance(pose->centres[i], point) - plan->balls[i].radius);
    }
    return room;
}

/* The first place on the unhindered path that is well clear of the arm at its start, or else the
 * nearest such place above that path. */
static Vector place_obstacle(const ArmPlan *plan) {
    ArmPose start, pose;
    pose_arm(plan, plan->start, &start);
    Vector best = UNMOVED.origin;
    double most = -INFINITY;
    const double wanted = 2.5 * plan->unit;
    for (int moment = 1; moment <= MOMENTS && most < wanted; moment++) {
        double states[MAX_MOVING_JOINTS];
        for (int j = 0; j < plan->robot->state_count; j++) {
            const Joint *joint = plan->robot->states[j];
            const Swing swing = swing_of(joint);
            const double moved =
                swing.size / swing.rate * sin(swing.rate * DURATION * moment / MOMENTS);
            states[j] = fmin(fmax(plan->start[j] + moved, joint->low), joint->high);
        }
        pose_arm(plan, states, &pose);
        for (int i = 0; i < plan->cover_count; i++) {
            const double room = room_at(plan, &start, pose.centres[i]);
            best = room > most ? pose.centres[i] : best;
            most = fmax(most, room);
        }
    }
    for (double rise = plan->unit / 4; room_at(plan, &start, best) < wanted; rise *= 2) {
        best.at[2] += rise;
    }
    return best;
}

void write_obstacles(ArmWriter *writer) {
    const Vector centre = place_obstacle(writer->plan);
    const double grain = pow(10, floor(log10(writer->plan->unit / 5)));
    text_format(&writer->out,
                "\ntables:\n"
                "  obstacles: # spheres, which your program fills in\n"
                "    columns: [cx, cy, cz, r]\n"
                "    capacity: %d\n"
                "    rows: # an example; it starts active in the generated code too\n"
                "      - [",
                OBSTACLE_SLOTS);
    for (int i = 0; i < 3; i++) {
        text_format(&writer->out, "%.12g, ", round(centre.at[i] / grain) * grain + 0.0);
    }
    text_format(&writer->out, "%g]\n", writer->plan->unit);
}

/* How near the start the joints must stay for no gap to lose over a third of its width. The losses
 * that the joints cause one by one are added up. */
static double safe_share(const ArmPlan *plan) {
    const double probe = 1e-3;
    double *losses = NEW(plan->robot->context->arena, double, plan->gap_count);
    double farthest = 0, share = 0.1;
    ArmPose start, pose;
    pose_arm(plan, plan->start, &start);
    for (int j = 0; j < plan->robot->state_count; j++) {
        ArmPlan moved = *plan;
        moved.start[j] += probe * travel_of(plan->robot->states[j]).half;
        pose_arm(plan, moved.start, &pose);
        double shift = 0;
        for (int i = 0; i < plan->cover_count; i++) {
            shift = fmax(shift, vector_distance(pose.centres[i], start.centres[i]) / probe);
        }
        farthest += shift;
        for (int i = 0; i < plan->gap_count; i++) {
            losses[i] +=
                fabs(gap_width(plan, &plan->gaps[i], &pose) - plan->gaps[i].at_start) / probe;
        }
    }
    for (int i = 0; i < plan->gap_count; i++) {
        if (plan->gaps[i].fate == GAP_KEPT && losses[i] > 0) {
            share = fmin(share, plan->gaps[i].at_start / 3 / losses[i]);
        }
    }
    return farthest > 0 ? fmin(share, plan->unit / farthest) : share;
}

static void write_scenario(ArmWriter *writer) {
    const Robot *robot = writer->robot;
    const double *start = writer->plan->start, share = safe_share(writer->plan);
    text_format(&writer->out, "scenario:\n  duration: %d\n  substeps: 1\n  start:\n", DURATION);
    for (int j = 0; j < robot->state_count; j++) {
        text_format(&writer->out, "    %s: %.15g\n", name_of_joint(writer, robot->states[j]),
                    neat_number(start[j]));
    }
    text_add(&writer->out, "  vary: # the ranges that 'ccbf simulate --runs N' draws from\n");
    for (int j = 0; j < robot->state_count; j++) {
        const double half = rough_number(share * travel_of(robot->states[j]).half);
        text_format(&writer->out, "    %s: [%.12g, %.12g]\n",
                    name_of_joint(writer, robot->states[j]), neat_number(start[j] - half),
                    neat_number(start[j] + half));
    }
}

static void write_domain(ArmWriter *writer) {
    text_add(&writer->out, "domain: # the ranges over which 'ccbf verify' gives its proof\n");
    for (int j = 0; j < writer->robot->state_count; j++) {
        const Joint *joint = writer->robot->states[j];
        const char *name = name_of_joint(writer, joint);
        const Travel travel = travel_of(joint);
        const double low = isfinite(joint->low) ? joint->low : floor(travel.middle - travel.half);
        const double high = isfinite(joint->high) ? joint->high : ceil(travel.middle + travel.half);
        text_format(&writer->out, "  %s: [%s, %s]\n", name, decimal(low).digits,
                    decimal(high).digits);
        if (writer->request->acceleration) {
            text_format(&writer->out, "  %s_speed: [-%s, %s]\n", name, decimal(joint->speed).digits,
                        decimal(joint->speed).digits);
        }
    }
}

void write_demonstration(ArmWriter *writer) {
    text_add(&writer->out, "\n# The rest is only for simulations and proofs.\n"
                           "nominal: # swings every joint, and knows nothing of the constraints\n");
    for (int j = 0; j < writer->robot->state_count; j++) {
        const char *name = name_of_joint(writer, writer->robot->states[j]);
        const Swing swing = swing_of(writer->robot->states[j]);
        if (writer->request->acceleration) {
            text_format(&writer->out, "  %s_accel: 4*(%g*cos(%g*t) - %s_speed)\n", name, swing.size,
                        swing.rate, name);
        } else {
            text_format(&writer->out, "  %s_speed: %g*cos(%g*t)\n", name, swing.size, swing.rate);
        }
    }
    write_scenario(writer);
    write_domain(writer);
}
