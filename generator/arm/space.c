#include "arm/space.h"

#include <math.h>

const Placement UNMOVED = {{{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}}, {{0, 0, 0}}};

Vector vector_plus(Vector a, double factor, Vector b) {
    return (Vector){
        {a.at[0] + factor * b.at[0], a.at[1] + factor * b.at[1], a.at[2] + factor * b.at[2]}};
}

Vector vector_times(double factor, Vector a) {
    return vector_plus(UNMOVED.origin, factor, a);
}

Vector vector_cross(Vector a, Vector b) {
    return (Vector){{a.at[1] * b.at[2] - a.at[2] * b.at[1], a.at[2] * b.at[0] - a.at[0] * b.at[2],
                     a.at[0] * b.at[1] - a.at[1] * b.at[0]}};
}

double vector_dot(Vector a, Vector b) {
    return a.at[0] * b.at[0] + a.at[1] * b.at[1] + a.at[2] * b.at[2];
}

double vector_length(Vector a) {
    return sqrt(vector_dot(a, a));
}

double vector_distance(Vector a, Vector b) {
    return vector_length(vector_plus(a, -1, b));
}

Vector place_direction(const Placement *frame, Vector direction) {
    Vector sum = UNMOVED.origin;
    for (int i = 0; i < 3; i++) {
        sum = vector_plus(sum, direction.at[i], frame->axes[i]);
    }
    return sum;
}

Vector place_point(const Placement *frame, Vector point) {
    return vector_plus(frame->origin, 1, place_direction(frame, point));
}

Placement place_frame(const Placement *outer, const Placement *inner) {
    Placement placed = {.origin = place_point(outer, inner->origin)};
    for (int i = 0; i < 3; i++) {
        placed.axes[i] = place_direction(outer, inner->axes[i]);
    }
    return placed;
}

Turning turning_of(Vector axis, Vector v) {
    const Vector along = vector_times(vector_dot(axis, v), axis);
    return (Turning){along, vector_plus(v, -1, along), vector_cross(axis, v)};
}

Placement turn_about(Vector axis, double angle) {
    const double cosine = cos(angle), sine = sin(angle);
    Placement turned = UNMOVED;
    for (int i = 0; i < 3; i++) {
        const Turning parts = turning_of(axis, UNMOVED.axes[i]);
        turned.axes[i] =
            vector_plus(vector_plus(parts.fixed, cosine, parts.by_cos), sine, parts.by_sin);
    }
    return turned;
}
