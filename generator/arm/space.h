/* Points and rigid placements in three dimensions. */
#ifndef CCBF_ARM_SPACE_H
#define CCBF_ARM_SPACE_H

typedef struct {
    double at[3];
} Vector;

/* One frame as another sees it. */
typedef struct {
    Vector axes[3], origin;
} Placement;
extern const Placement UNMOVED;

/* a + factor * b */
Vector vector_plus(Vector a, double factor, Vector b);
Vector vector_times(double factor, Vector a);
Vector vector_cross(Vector a, Vector b);
double vector_dot(Vector a, Vector b);
double vector_length(Vector a);
double vector_distance(Vector a, Vector b);

Vector place_direction(const Placement *frame, Vector direction);
Vector place_point(const Placement *frame, Vector point);
Placement place_frame(const Placement *outer, const Placement *inner);

/* A turn by q about a unit axis takes `v` to fixed + cos(q) * by_cos + sin(q) * by_sin. */
typedef struct {
    Vector fixed, by_cos, by_sin;
} Turning;
Turning turning_of(Vector axis, Vector v);
Placement turn_about(Vector axis, double angle);

#endif
