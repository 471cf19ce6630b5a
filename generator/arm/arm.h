/* Turns a URDF into an ordinary spec. read/ makes a Robot of the file, plan/ covers it with spheres
 * and decides what to keep apart, and write/ gives the text. docs/arms.md describes the result. */
#ifndef CCBF_ARM_ARM_H
#define CCBF_ARM_ARM_H

#include "base/context.h"

typedef struct {
    const char *name, *path;
    bool acceleration; /* the inputs are accelerations, not speeds */
    double radius;     /* of the spheres that stand for a mesh; 0 to suit the robot's size */
} ArmRequest;

typedef struct {
    Text spec;
    const char *summary;
} ArmSpec;

ArmSpec arm_spec(Context *context, const ArmRequest *request);

#endif
