/* The polytopes that stand in for a disc and a ball. Both are symmetric about every axis, so an
 * input along one axis is never turned toward another. */
#include <math.h>

#include "model/input_limits.h"

enum { SIDES = 16 };

/* With every order and sign of these, no direction is over 17.5 degrees from a normal. */
static const double SEEDS[][3] = {{1, 0, 0}, {1, 1, 1}, {1, 0.5737, 0.1723}};

static void add_normal(Facets *facets, double x, double y, double z) {
    const double length = sqrt(x * x + y * y + z * z);
    /* Adding 0 takes the sign off a zero. */
    const double normal[] = {x / length + 0, y / length + 0, z / length + 0};
    for (int i = 0; i < facets->count; i++) {
        const double *other = facets->normals[i];
        if (other[0] == normal[0] && other[1] == normal[1] && other[2] == normal[2]) {
            return;
        }
    }
    for (int k = 0; k < MAX_NORM_PARTS; k++) {
        facets->normals[facets->count][k] = normal[k];
    }
    facets->count++;
}

static void add_images(Facets *facets, const double seed[3]) {
    static const int orders[][3] = {{0, 1, 2}, {0, 2, 1}, {1, 0, 2},
                                    {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};
    for (int i = 0; i < COUNT_OF(orders) * 8; i++) {
        const int *order = orders[i / 8];
        add_normal(facets, (i & 1 ? -1 : 1) * seed[order[0]], (i & 2 ? -1 : 1) * seed[order[1]],
                   (i & 4 ? -1 : 1) * seed[order[2]]);
    }
}

Facets facets_of(int dimension) {
    Facets facets = {.count = 0};
    /* The polygon has its corners on the axes, where it gives up nothing. */
    for (int i = 0; i < SIDES && dimension == 2; i++) {
        const double angle = M_PI * (2 * (i >> 2) + 1) / SIDES;
        add_normal(&facets, (i & 1 ? -1 : 1) * cos(angle), (i & 2 ? -1 : 1) * sin(angle), 0);
    }
    for (int i = 0; i < COUNT_OF(SEEDS) && dimension == 3; i++) {
        add_images(&facets, SEEDS[i]);
    }
    return facets;
}

double facet_distance(int dimension) {
    return dimension == 2 ? 0.98078 : dimension == 3 ? 0.952 : 1;
}
