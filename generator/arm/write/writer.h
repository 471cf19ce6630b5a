/* Writes the spec of a planned arm, a file for each group of sections. */
#ifndef CCBF_ARM_WRITE_WRITER_H
#define CCBF_ARM_WRITE_WRITER_H

#include "arm/arm.h"
#include "arm/plan/plan.h"

typedef struct {
    const ArmRequest *request;
    const ArmPlan *plan;
    const Robot *robot;
    Arena *arena;
    Text out;
    /* The spec's names, by place in the robot's and the plan's lists. */
    const char **joint_names, **link_names, **ball_names;
    Map taken;
} ArmWriter;

/* words.c */
void choose_arm_names(ArmWriter *writer);
const char *name_of_joint(const ArmWriter *writer, const Joint *joint);
const char *name_of_link(const ArmWriter *writer, const Link *link);
/* A name for the constraint on a gap, unlike any other. */
const char *name_gap(ArmWriter *writer, const Gap *gap);
/* To 15 digits and to 1e-15, which hides the rounding of a right angle. */
double neat_number(double value);
/* To two digits, for settings. */
double rough_number(double value);
/* A comment that is wrapped to fit, with the file's own text made harmless. */
void write_comment(ArmWriter *writer, int indent, const char *format, ...) PRINTF_LIKE(3, 4);

/* kinematics.c: `let`. */
void write_kinematics(ArmWriter *writer);
/* limits.c: `constraints` and `controller`. */
void write_arm_constraints(ArmWriter *writer);
void write_arm_controller(ArmWriter *writer);
/* demonstration.c: the table's example obstacle, `nominal`, `scenario` and `domain`. */
void write_obstacles(ArmWriter *writer);
void write_demonstration(ArmWriter *writer);

/* The seconds in which a joint is taken to reach full speed. A URDF has no such limit. */
static const double RAMP_TIME = 0.2;

#endif
