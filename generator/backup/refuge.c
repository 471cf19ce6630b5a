/* Derives `until` for a law that comes to rest: a box about its aim. The most that a margin falls
 * from inside the box becomes room that the guard keeps, so the box may lie anywhere. */
#include <math.h>

#include "backup/box.h"

enum { NARROWINGS = 4 };
static const double LEAST_WIDTH = 1e-3, BRAKE_WIDTH = 2e-4,
                    ORBIT_WIDTH = 1e-2; /* of a state's size */
static const double CHEAP_ROOM = 2e-4;  /* of a constraint's size */
static const double WIDENING = 2, CLEARANCE_RESERVE = 1.05;

double room_for(const Regime *regime, const Model *model, double drop) {
    /* A guard on points must see the rest of the motion fit in a fraction of its margin. */
    return drop * (!regime->on_sets ? 5 : model->uncertainty.given ? 1.2 : 2);
}

Refuge refuge_guess(Flight *flight, const Law *law, const Regime *regime, int spots) {
    const Ground *ground = flight->ground;
    const Model *model = ground->model;
    const Design *design = law->design;
    const Refuge refuge = {NEW(ground->arena, double, design->error_count),
                           copy_of(ground->arena, ground->least_rooms, model->constraint_count),
                           NEW(ground->arena, double, design->error_count + model->input_count),
                           .turn = 2.3 * M_PI,
                           .clearances = NEW(ground->arena, double, model->constraint_count)};
    for (int i = 0; i < spots && model->uncertainty.given; i++) {
        flight_find_strays(flight, law, &ground->spots[i * ground->spot_count / spots],
                           refuge.strays);
    }
    double round = 0; /* the terms of an orbit's centre turn into one another */
    for (int k = 0; k < design->error_count; k++) {
        round = design->frames[design->states[k]] != ZERO ? fmax(round, refuge.strays[k]) : round;
    }
    for (int k = 0; k < design->error_count; k++) {
        const int state = design->states[k];
        const double least = design->kind == DESIGN_ORBIT ? ORBIT_WIDTH
                             : design->error_count == design->channel_count && !regime->on_sets
                                 ? BRAKE_WIDTH
                                 : LEAST_WIDTH;
        refuge.strays[k] = design->frames[state] != ZERO ? round : refuge.strays[k];
        refuge.widths[k] =
            to_digits(fmax(least * ground->sizes[state], regime->reserve * refuge.strays[k]), 2);
    }
    return refuge;
}

static bool is_affordable(const BoxTrial *trial, const double *drops, double allowance) {
    const Ground *ground = trial->flight->ground;
    bool affordable = true;
    for (int i = 0; i < ground->model->constraint_count; i++) {
        affordable &= room_for(trial->regime, ground->model, trial->drops[i] - 1.15 * drops[i]) <=
                      allowance * CHEAP_ROOM * ground->margin_sizes[i];
    }
    return affordable;
}

/* A wider box is reached sooner, which makes every roll-out shorter. */
static void widen(BoxTrial *trial, const double *drops) {
    const Ground *ground = trial->flight->ground;
    const Design *design = trial->law->design;
    double *widths = trial->refuge->widths;
    bool stuck[MAX_STATES] = {false};
    for (bool grew = true; grew;) {
        grew = false;
        for (int k = 0; k < design->error_count; k++) {
            const double width = widths[k];
            widths[k] = to_digits(WIDENING * width, 2);
            stuck[k] = stuck[k] || widths[k] > MOST_WIDTH * ground->sizes[design->states[k]] ||
                       box_test(trial, QUICK_FLIGHTS).kind || !is_affordable(trial, drops, 1);
            widths[k] = stuck[k] ? width : widths[k];
            grew |= !stuck[k];
        }
    }
}

static void set_rooms(const BoxTrial *trial, double *rooms) {
    const Ground *ground = trial->flight->ground;
    for (int i = 0; i < ground->model->constraint_count; i++) {
        rooms[i] = ground->least_rooms[i] + room_for(trial->regime, ground->model, trial->drops[i]);
    }
}

Fault refuge_probe(Flight *flight, const Law *law, const Regime *regime, double chunk,
                   const Refuge *refuge) {
    BoxTrial trial = box_trial(flight, law, regime, chunk, refuge);
    Ground *ground = flight->ground;
    if (asks_for_a_turn(law->design)) {
        return (Fault){FAULT_NONE, -1};
    }
    /* Every law gets the same flights. */
    const Random random = ground->random;
    ground->random = random_stream(0, 0);
    const Fault fault = box_test(&trial, QUICK_FLIGHTS);
    ground->random = random;
    set_rooms(&trial, refuge->rooms);
    return fault;
}

Fault refuge_settle(Flight *flight, const Law *law, const Regime *regime, double chunk, bool widens,
                    Refuge *refuge) {
    const Ground *ground = flight->ground;
    const Model *model = ground->model;
    if (asks_for_a_turn(law->design)) {
        return refuge_settle_orbit(flight, law, regime, refuge);
    }
    BoxTrial trial = box_trial(flight, law, regime, chunk, refuge);
    Fault fault = box_test(&trial, 2 * QUICK_FLIGHTS);
    if (fault.kind) {
        return fault;
    }
    const double *narrowest = copy_of(ground->arena, refuge->widths, law->design->error_count);
    const double *drops = copy_of(ground->arena, trial.drops, model->constraint_count);
    if (widens && !law->design->encircles) {
        widen(&trial, drops);
    }
    for (int narrowing = 1; narrowing <= NARROWINGS + 1; narrowing++) {
        fault = box_test(&trial, THOROUGH_FLIGHTS);
        if ((!fault.kind && is_affordable(&trial, drops, 3)) || narrowing > NARROWINGS) {
            break;
        }
        bool narrowed = false;
        for (int k = 0; k < law->design->error_count; k++) {
            const double width = narrowing < NARROWINGS ? to_digits(0.6 * refuge->widths[k], 2) : 0;
            narrowed |= refuge->widths[k] > narrowest[k];
            refuge->widths[k] = fmax(width, narrowest[k]);
        }
        if (!narrowed) {
            break;
        }
    }
    set_rooms(&trial, refuge->rooms);
    for (int i = 0; i < model->constraint_count; i++) {
        refuge->clearances[i] *= CLEARANCE_RESERVE;
    }
    return fault;
}
