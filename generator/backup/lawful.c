/* The limits on the inputs beyond their box. A flight meets them by projection, which is not quite
 * the guard's way. So that only guides the search: once `until` holds, none may come into play. */
#include <math.h>

#include "backup/ground.h"
#include "model/input_limits.h"

enum { PROJECTIONS = 6 };
static const double NUDGE = 1e-4; /* of an input's half-range */

static void measure_limits(const Ground *ground, World *world, const double *u) {
    const double still[MAX_INPUTS] = {0};
    world->plugin.plant->limits(world->parameters, (const PlantTables *)world->cells, world->t,
                                world->x, u, still, world->margins, ground->limit_sizes);
}

/* The hard constraint on the inputs whose row is least, or -1. */
static int tightest_limit(const Ground *ground, World *world, const double *u) {
    const Model *model = ground->model;
    int tightest = -1;
    if (model->limit_count) {
        measure_limits(ground, world, u);
    }
    for (int i = 0; i < model->limit_count; i++) {
        const Constraint *limit = limit_constraint(model, i);
        for (int row = limit->first_row; row < limit->first_row + limit->row_count; row++) {
            if (!limit->soft && model->limits[i].kind == LIMIT_WRITTEN &&
                (tightest < 0 || !(world->margins[row] >= world->margins[tightest]))) {
                tightest = row;
            }
        }
    }
    return tightest;
}

/* Returns the row's margin in half-ranges of the inputs. `away` is the unit direction of its rise.
 */
static double distance_to(const Ground *ground, World *world, double *u, int row, double *away) {
    const double margin = world->margins[row];
    double norm = 0;
    for (int j = 0; j < ground->model->input_count; j++) {
        const double held = u[j];
        u[j] += NUDGE * half_range(ground, j);
        measure_limits(ground, world, u);
        u[j] = held;
        away[j] = (world->margins[row] - margin) / NUDGE;
        norm = hypot(norm, away[j]);
    }
    for (int j = 0; j < ground->model->input_count; j++) {
        away[j] /= norm;
    }
    return margin / norm;
}

double limit_slack(const Ground *ground, World *world, double *u) {
    double away[MAX_INPUTS];
    const int row = tightest_limit(ground, world, u);
    return row < 0 ? INFINITY : distance_to(ground, world, u, row, away);
}

Lawfulness make_lawful(const Ground *ground, World *world, double *u) {
    double low[MAX_INPUTS], high[MAX_INPUTS], away[MAX_INPUTS] = {0};
    world->plugin.plant->bounds_at(world->parameters, world->t, world->x, low, high);
    for (int pass = 0; pass < PROJECTIONS; pass++) {
        for (int j = 0; j < ground->model->input_count; j++) {
            u[j] = u[j] < low[j] ? low[j] : u[j] > high[j] ? high[j] : u[j];
        }
        const int row = tightest_limit(ground, world, u);
        if (row < 0 || world->margins[row] >= 0) {
            return pass ? LAWFUL_ONCE_DRAWN_IN : LAWFUL;
        }
        const double distance = NUDGE - distance_to(ground, world, u, row, away);
        for (int j = 0; j < ground->model->input_count; j++) {
            u[j] += distance * away[j] * half_range(ground, j);
        }
    }
    return UNLAWFUL;
}
