/* Derives `until` for an orbit: the errors are small, and the heading has gone a whole turn past
 * the furthest at which they can have become so. The guard has then checked the whole circle, and
 * the room covers how far later turns stray from that one. */
#include <math.h>
#include <string.h>

#include "backup/flight.h"

enum { FLIGHTS = 96, TURNS = 6, LONG_TURNS = 100, LONG_EVERY = 16, MOST_STRIDES_A_TURN = 20000 };
enum { MOST_SETTLING_TURNS = 4 };
static const double TURN = 2 * M_PI;
static const double NEAR = 0.3; /* of a constraint's size */

typedef struct {
    Flight *flight;
    const Refuge *refuge;
    double chance; /* that the errors change in a stride */
} Circling;

static void begin(Circling *circling, const Law *law, int number) {
    Flight *flight = circling->flight;
    Ground *ground = flight->ground;
    const Design *design = law->design;
    flight_begin(flight, law, random_spot(ground));
    for (int k = 0; k < design->error_count && number % 2; k++) {
        if (design->roles[design->states[k]] == ROLE_STEERED) {
            const double side = random_bits(&ground->random) & 1 ? 1 : -1;
            flight->world->x[design->states[k]] +=
                side * circling->refuge->ranges[k] - flight->gauges[k];
        }
    }
    flight_anchor(flight);
    circling->chance = number % 4 < 2 ? 0 : exp(random_between(&ground->random, -4, 0));
    if (ground->model->uncertainty.given) {
        draw_hostile(flight, 1);
    }
}

/* Returns whether it got there. `unsettled` is raised to the last angle with a large error. */
static bool fly_to(Circling *circling, double angle, double *unsettled) {
    Flight *flight = circling->flight;
    const double most = MOST_STRIDES_A_TURN * (1 + (angle - flight_turned(flight)) / TURN);
    for (long step = 0; (double)step < most && flight_turned(flight) < angle; step++) {
        const double elapsed =
            flight->world->t - flight->anchors[flight->ground->model->state_count];
        const bool settled = elapsed > flight->law->design->prelude &&
                             flight_is_within(flight, circling->refuge->widths, 1);
        if (flight->erring) {
            draw_hostile(flight, circling->chance);
        }
        flight_stride(flight);
        *unsettled = settled ? *unsettled : fmax(*unsettled, flight_turned(flight));
    }
    return flight_turned(flight) >= angle;
}

/* A circle that is not held drifts if any error can bend it, or if its velocity has a mean. */
static int drifting_state(const Flight *flight) {
    const Model *model = flight->ground->model;
    const Design *design = flight->law->design;
    World *world = flight->world;
    bool bent = model->uncertainty.parameters.count > 0;
    for (int i = 0; i < model->state_count; i++) {
        bent |= design->roles[i] != ROLE_IGNORED && model->uncertainty.disturbance[i] != ZERO;
        bent |= design->roles[i] == ROLE_STEERED && model->uncertainty.measurement[i] != ZERO;
    }
    double x[MAX_STATES], rates[MAX_STATES], sums[MAX_STATES] = {0}, sizes[MAX_STATES] = {0};
    memcpy(x, world->x, sizeof(double) * (size_t)model->state_count);
    for (int part = 0; part < 16; part++) {
        x[design->heading] += TURN / 16;
        world->plugin.plant->dynamics(world->parameters, world->t + part * flight->stride, x,
                                      flight->u, rates);
        for (int i = 0; i < model->state_count; i++) {
            sums[i] += rates[i];
            sizes[i] += fabs(rates[i]);
        }
    }
    for (int i = 0; i < model->state_count; i++) {
        if (design->roles[i] == ROLE_CIRCLING && i != design->heading &&
            (bent || !(fabs(sums[i]) <= 1e-9 * sizes[i]))) {
            return i;
        }
    }
    return -1;
}

static void note_drops(const Flight *flight, const double *checked, double *drops) {
    const Ground *ground = flight->ground;
    for (int i = 0; i < ground->model->constraint_count; i++) {
        const Constraint *constraint = &ground->model->constraints[i];
        for (int slot = 0; slot < constraint->row_count && !constraint->soft; slot++) {
            const int row = constraint->first_row + slot;
            if (flight->least[row] < NEAR * ground->margin_sizes[i] &&
                checked[row] > -NEAR * ground->margin_sizes[i]) {
                drops[i] = fmax(drops[i], checked[row] - flight->least[row]);
            }
        }
    }
}

static void find_ranges(Flight *flight, const Law *law, Refuge *refuge) {
    const Ground *ground = flight->ground;
    refuge->ranges = NEW(ground->arena, double, law->design->error_count);
    for (int i = 0; i < ground->spot_count; i++) {
        flight_begin(flight, law, &ground->spots[i]);
        for (int k = 0; k < law->design->error_count; k++) {
            refuge->ranges[k] =
                fmax(refuge->ranges[k], to_digits(1.12 * fabs(flight->gauges[k]), 2));
        }
    }
}

Fault refuge_settle_orbit(Flight *flight, const Law *law, const Regime *regime, Refuge *refuge) {
    const Ground *ground = flight->ground;
    const Model *model = ground->model;
    const Fault lost = {FAULT_STRAYS, law->design->heading};
    Circling circling = {flight, refuge, 0};
    find_ranges(flight, law, refuge);
    double settling = 0;
    for (int number = 0; number < FLIGHTS; number++) {
        begin(&circling, law, number);
        if (!fly_to(&circling, (MOST_SETTLING_TURNS + 1) * TURN, &settling)) {
            return lost;
        }
        if (drifting_state(flight) >= 0) {
            return (Fault){FAULT_CREEPS, drifting_state(flight)};
        }
    }
    /* The first period of an escape has the caller's input, and not the policy's. */
    const double first = 2 * TURN * model->period / law->design->lap;
    refuge->turn = ceil(10 * (TURN + 1.1 * settling + first)) / 10;
    double *drops = NEW(ground->arena, double, model->constraint_count);
    double *checked = NEW(ground->arena, double, model->row_count);
    for (int number = 0; number < FLIGHTS; number++) {
        const int turns = number / 4 % LONG_EVERY ? TURNS : LONG_TURNS;
        begin(&circling, law, number);
        bool flown = fly_to(&circling, refuge->turn - TURN, &settling);
        flight_watch(flight);
        flight->lawfulness = LAWFUL;
        flown &= fly_to(&circling, refuge->turn, &settling);
        memcpy(checked, flight->least, sizeof(double) * (size_t)model->row_count);
        if (!flown || !fly_to(&circling, refuge->turn + turns * TURN, &settling) ||
            flight->lawfulness != LAWFUL || settling > MOST_SETTLING_TURNS * TURN) {
            return lost;
        }
        note_drops(flight, checked, drops);
    }
    for (int i = 0; i < model->constraint_count; i++) {
        refuge->rooms[i] = ground->least_rooms[i] + room_for(regime, model, drops[i]);
    }
    return (Fault){FAULT_NONE, -1};
}
