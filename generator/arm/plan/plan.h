/* What the spec will keep: spheres that cover a robot, and the gaps that must stay open. */
#ifndef CCBF_ARM_PLAN_PLAN_H
#define CCBF_ARM_PLAN_PLAN_H

#include "arm/robot.h"

typedef struct {
    const Link *link;
    Vector centre; /* in the link's body */
    double radius;
    SolidKind stands_for;
    bool moves;
    int hull; /* the larger sphere that holds this and others near it, or else its own index */
} Ball;

enum { THE_FLOOR = -1 };

typedef enum {
    GAP_KEPT,
    GAP_BESIDE_JOINT, /* never far apart, and guessed or on links that mostly overlap */
    GAP_NEVER_OPEN    /* no pose was found that opens it with the others */
} GapFate;

typedef struct {
    int first, second; /* spheres; the first may be THE_FLOOR */
    GapFate fate;
    double at_start;
} Gap;

typedef struct {
    const Robot *robot;
    double unit;       /* a length that suits the robot, about a link's thickness */
    double radius;     /* of the spheres that stand for a mesh */
    double coarseness; /* twice what the cover of a box may stand proud of it */
    Ball *balls;
    Gap *gaps; /* those that the joints may close */
    int ball_count, gap_count;
    int cover_count; /* the first so many spheres cover the links, and the rest are hulls */
    double start[MAX_MOVING_JOINTS]; /* by state */
} ArmPlan;

/* Gaps in units. At the start none that is kept is narrower than the first. */
static const double NARROWEST_START = 0.16, KEPT_CLEARANCE = 0.05;

/* pose.c */
typedef struct {
    Placement bodies[1 + MAX_MOVING_JOINTS];
    Vector centres[2 * MAX_SPHERES];
} ArmPose;
/* A body in its parent, with its joint at `value`. */
Placement body_at(const Body *body, double value);
void pose_arm(const ArmPlan *plan, const double *states, ArmPose *pose);
double gap_width(const ArmPlan *plan, const Gap *gap, const ArmPose *pose);
/* The part of a joint's range that is worth trying: all of it, up to a turn or two metres. */
typedef struct {
    double middle, half;
} Travel;
Travel travel_of(const Joint *joint);

/* cover.c: sets the sizes and the spheres. `radius` is the user's, or 0. */
void cover_links(ArmPlan *plan, double radius);
/* Rounds a sphere's centre for the spec, and grows it to hold what it held. */
void tidy_ball(const ArmPlan *plan, Ball *ball);
/* hulls.c: replaces the hulls with ones that are at most `growth` larger than a sphere in them. */
void make_hulls(ArmPlan *plan, double growth);
/* gaps.c */
void find_gaps(ArmPlan *plan);
/* reach.c: the bodies whose joints lie between two spheres, in order from the first. */
typedef struct {
    const Body *bodies[MAX_MOVING_JOINTS];
    int count, rising; /* the first `rising` lead up towards the base, and the rest down */
} Route;
Route route_between(const Body *from, const Body *to);
/* False only if it proves, within `budget` boxes, that no pose in the joints' ranges closes it. */
bool gap_may_close(const ArmPlan *plan, const Gap *gap, int budget);
/* start.c: finds a roomy pose, and gives up the gaps that are closed even there. */
void choose_start(ArmPlan *plan);

#endif
