/* The parts of a URDF's elements, each with its located error. */
#ifndef CCBF_ARM_READ_FIELDS_H
#define CCBF_ARM_READ_FIELDS_H

#include "arm/read/xml.h"
#include "arm/space.h"

/* NULL if there is none, or no `parent`. A second one is an error. */
const Element *urdf_child(Context *context, const Element *parent, const char *tag);
const Element *urdf_needed_child(Context *context, const Element *parent, const char *tag);
const char *urdf_text(Context *context, const Element *element, const char *name);

/* These give `otherwise` if there is no element or no such attribute. */
double urdf_number(Context *context, const Element *element, const char *name, double otherwise);
Vector urdf_vector(Context *context, const Element *element, const char *name, Vector otherwise);
/* The same as `urdf_number`, but one that is too large to mean anything is infinite. */
double urdf_limit(Context *context, const Element *element, const char *name, double otherwise);
/* What the <origin> in `parent` says. */
Placement urdf_origin(Context *context, const Element *parent);

/* Raises an error if xacro has yet to expand `element`, its siblings or anything in them. */
void refuse_xacro(Context *context, const Element *element);

#endif
