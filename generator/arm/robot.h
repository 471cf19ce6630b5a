/* What a URDF says, checked: a tree of links and joints. */
#ifndef CCBF_ARM_ROBOT_H
#define CCBF_ARM_ROBOT_H

#include "arm/space.h"
#include "base/context.h"

/* docs/arms.md lists these for users. */
enum { MAX_XML_DEPTH = 32, MAX_LINKS = 256, MAX_MOVING_JOINTS = 32, MAX_SPHERES = 200 };
static const double LARGEST_NUMBER = 1e6;

typedef enum { SOLID_SPHERE, SOLID_BOX, SOLID_CYLINDER, SOLID_CAPSULE, SOLID_MESH } SolidKind;

typedef struct {
    SolidKind kind;
    Placement in_link;
    Vector size;           /* of a box */
    double radius, length; /* the length is along z */
} Solid;

typedef struct Joint Joint;
typedef struct Body Body;

typedef struct {
    const char *name;
    Place place;
    Solid *solids;
    int solid_count;
    bool only_drawn; /* the solids are its <visual>s, since it has no <collision> */
    Vector mass_centre;
    const Joint *joint; /* to its parent; NULL for the root */
    const Body *body;
    Placement in_body;
} Link;

typedef enum { JOINT_REVOLUTE, JOINT_CONTINUOUS, JOINT_PRISMATIC, JOINT_FIXED } JointKind;

struct Joint {
    const char *name;
    Place place;
    JointKind kind;
    Link *parent, *child;
    Placement origin;
    Vector axis;      /* of length 1 */
    double low, high; /* infinite where there is no limit */
    double speed;     /* its limit; until the tree is built, 0 if the file has none */
    bool speed_assumed;
    const char *mimicked; /* NULL if it moves by itself */
    Place mimic_place;
    /* Its value is multiplier * state + offset. */
    int state;
    double multiplier, offset;
};

/* Links that fixed joints hold together. Its frame is that of `link`. */
struct Body {
    int index, depth;
    const Link *link;
    const Body *parent; /* NULL for the base, as is `link->joint` */
    Placement at_zero;  /* in the parent, with the joint at 0 */
};

typedef struct {
    Context *context;
    Place place;
    Link *links;
    Joint *joints;
    Body *bodies;   /* each after its parent */
    Joint **states; /* the joints that move by themselves, in the file's order */
    int link_count, joint_count, body_count, state_count;
} Robot;

/* read/urdf.c */
Robot *robot_read(Context *context, const char *path);
/* read/tree.c: fills in the bodies and the states. */
void robot_assemble(Robot *robot);

#endif
