/* The plant that a simulation runs against. It shares no derivative with the filter. */
#include <float.h>
#include <math.h>
#include <stddef.h>

#include "plugin.h"

typedef double real;
//@if calls:LARGEST
static const real LARGEST = DBL_MAX;
//@end

//@include controller/core/arithmetic.c
