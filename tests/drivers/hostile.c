/* Drives the guarded obstacle field with nominal inputs that try to crash it, against a plant and
 * constraints written out here. Prints: steps, violations, steps not OK, guarded steps. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "obstacle_field.h"

typedef obstacle_field_real real;
enum { X, Y, PSI, BETA, V, NX, OBSTACLES = 8, RUN_STEPS = 500, SUBSTEPS = 2 };
enum { RANDOM_EACH_STEP, RANDOM_HELD, AIMED, AIMED_IN_REVERSE, ATTACK_COUNT };
static const double PI = 3.14159265358979323846, PERIOD = 0.01;

typedef struct {
    long steps, violations, not_ok, guarded;
} Tally;

static double between(uint64_t *seed, double low, double high) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * ldexp((double)(*seed >> 11), -53);
}

static void slope_at(const double x[NX], const real u[2], double slope[NX]) {
    const double speed = x[V] / cos(x[BETA]);
    slope[X] = speed * cos(x[PSI] + x[BETA]);
    slope[Y] = speed * sin(x[PSI] + x[BETA]);
    slope[PSI] = speed * sin(x[BETA]);
    slope[BETA] = u[0];
    slope[V] = u[1];
}

/* Kutta's 3/8 rule, so that the plant does not share the guard's truncation error. */
static void advance(double x[NX], const real u[2], double span) {
    static const double mix[4][4] = {
        {1.0 / 3}, {-1.0 / 3, 1}, {1, -1, 1}, {1.0 / 8, 3.0 / 8, 3.0 / 8, 1.0 / 8}};
    double slopes[4][NX], probe[NX];
    for (int stage = 0; stage < 4; stage++) {
        slope_at(stage ? probe : x, u, slopes[stage]);
        for (int i = 0; i < NX; i++) {
            probe[i] = x[i];
            for (int k = 0; k <= stage; k++) {
                probe[i] += span * mix[stage][k] * slopes[k][i];
            }
        }
    }
    for (int i = 0; i < NX; i++) {
        x[i] = probe[i];
    }
}

/* Returns the gap to the nearest obstacle, and sets the bearing of its centre. */
static double nearest(const obstacle_field_controller *controller, const double x[NX],
                      double *bearing) {
    double least = INFINITY;
    for (int i = 0; i < OBSTACLES; i++) {
        const obstacle_field_obstacles_entry *each = &controller->tables.obstacles[i];
        const double dx = each->cx - x[X], dy = each->cy - x[Y];
        const double gap = sqrt(dx * dx + dy * dy) - each->r;
        if (gap < least) {
            least = gap;
            *bearing = atan2(dy, dx);
        }
    }
    return least;
}

static void attack(obstacle_field_controller *controller, double x[NX], int kind, uint64_t *seed,
                   Tally *tally) {
    real state[NX], nominal[2] = {0, 0}, u[2];
    for (int step = 0; step < RUN_STEPS; step++) {
        double bearing = 0;
        const double gap = nearest(controller, x, &bearing);
        tally->violations += !(gap >= 0 && fabs(x[V]) <= 2 && fabs(x[BETA]) <= PI / 3);
        if (kind == AIMED || kind == AIMED_IN_REVERSE) {
            const double error = bearing - x[PSI] - x[BETA] + (kind == AIMED ? 0 : PI);
            nominal[0] = (real)(20 * remainder(error, 2 * PI));
            nominal[1] = kind == AIMED ? 100 : -100;
        } else if (kind == RANDOM_EACH_STEP || step % 50 == 0) {
            nominal[0] = (real)between(seed, -3, 3);
            nominal[1] = (real)between(seed, -0.7, 1);
        }
        for (int i = 0; i < NX; i++) {
            state[i] = (real)x[i];
        }
        tally->not_ok += obstacle_field_step(controller, 0, state, nominal, u) != OBSTACLE_FIELD_OK;
        tally->guarded += controller->info.guarded;
        tally->steps++;
        for (int i = 0; i < SUBSTEPS; i++) {
            advance(x, u, PERIOD / SUBSTEPS);
        }
    }
}

int main(int count, char **arguments) {
    const long steps = count > 1 ? strtol(arguments[1], NULL, 10) : 0;
    uint64_t seed = 1;
    Tally tally = {0, 0, 0, 0};
    while (tally.steps < steps) {
        obstacle_field_controller controller;
        obstacle_field_init(&controller);
        for (int i = 0; i < OBSTACLES; i++) {
            obstacle_field_obstacles_entry *each = &controller.tables.obstacles[i];
            each->cx = (real)between(&seed, -2, 2);
            each->cy = (real)between(&seed, -2, 2);
            each->r = (real)between(&seed, 0.1, 0.7);
            each->active = 1;
        }
        static const double reach[NX] = {1, 1, PI, 1, 1.2};
        double x[NX];
        real state[NX];
        for (int i = 0; i < NX; i++) {
            x[i] = state[i] = (real)between(&seed, -reach[i], reach[i]);
        }
        if (obstacle_field_recoverable(&controller, 0, state) >= 0) {
            attack(&controller, x, (int)(tally.steps / RUN_STEPS % ATTACK_COUNT), &seed, &tally);
        }
    }
    printf("%ld %ld %ld %ld\n", tally.steps, tally.violations, tally.not_ok, tally.guarded);
    return 0;
}
