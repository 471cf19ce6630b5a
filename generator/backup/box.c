#include "backup/box.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { LEAST_CHUNKS = 3, HOSTILE_CHUNKS = 6, LONG_CHUNKS = 100, MOST_CHUNKS = 160, PATIENCE = 40 };
enum { LONG_EVERY = 32, HUNTS = 2, PROJECTION_STEPS = 30, LEAST_CHUNK_STRIDES = 20 };
static const double NEAR = 0.02;           /* of a constraint's size */
static const double SHORTEST_SLIDE = 2e-3; /* of a state's size */
static const double OVERTEST = 1.25;       /* the tested box is that much wider */

typedef enum { ORDEAL_CALM, ORDEAL_ANY, ORDEAL_LONG } Ordeal;

/* Where a flight starts. */
typedef struct {
    const Spot *spot;
    double sides[MAX_STATES]; /* by error, from -1 to 1 across the box */
    int edge;                 /* to move up to, or -1 */
    double
        turns[MAX_STATES]; /* by state: added to a heading, which the spots may not go all round */
} Placing;

BoxTrial box_trial(Flight *flight, const Law *law, const Regime *regime, double chunk,
                   const Refuge *refuge) {
    const Ground *ground = flight->ground;
    const Model *model = ground->model;
    return (BoxTrial){
        flight,
        law,
        regime,
        refuge,
        (int)fmax(fmax(chunk, law->design->lap) / flight->stride / 2, LEAST_CHUNK_STRIDES),
        NEW(ground->arena, double, model->row_count),
        NEW(ground->arena, double, model->row_count),
        NEW(ground->arena, double, model->constraint_count)};
}

void draw_hostile(Flight *flight, double chance) {
    Random *random = &flight->ground->random;
    flight->erring = true;
    if (chance >= 1 || random_between(random, 0, 1) < chance) {
        /* All at once is how errors rock a loop at its resonance. */
        const bool together = chance < 1 && random_bits(random) % 4;
        for (int i = 0; i < flight->share_count; i++) {
            flight->shares[i] = together ? -flight->shares[i] : random_bits(random) & 1 ? 1 : -1;
        }
    }
}

static bool is_movable(const Design *design, int state) {
    return design->roles[state] == ROLE_FREE || design->roles[state] == ROLE_HELD;
}

/* A row's margin, or what its centre has to spare; past the rows, a limit of the law. */
static double edge_value(const BoxTrial *trial, int edge) {
    Flight *flight = trial->flight;
    const Model *model = flight->ground->model;
    if (edge >= model->row_count) {
        flight_gauge(flight);
        return flight->gauges[trial->law->design->error_count + edge - model->row_count];
    }
    const Constraint *constraint = constraint_of_row(model, edge);
    if (is_encircled(model, trial->law->design, constraint)) {
        flight_centre(flight);
        return flight->centred[edge] - trial->refuge->clearances[constraint->index];
    }
    world_measure(flight->world);
    return flight->world->margins[edge];
}

static void slide(Flight *flight, int state, double distance) {
    flight->world->x[state] += distance;
    flight->anchors[state] += distance;
}

/* Sets the edge's slope along each state that can slide, in its size. Returns their norm. */
static double edge_slopes(const BoxTrial *trial, int edge, double value, double *slopes) {
    const Ground *ground = trial->flight->ground;
    double norm = 0;
    for (int i = 0; i < ground->model->state_count; i++) {
        const double nudge = is_movable(trial->law->design, i) ? 1e-6 * ground->sizes[i] : 0;
        slide(trial->flight, i, nudge);
        slopes[i] = nudge > 0 ? (edge_value(trial, edge) - value) * 1e6 : 0;
        slide(trial->flight, i, -nudge);
        norm = hypot(norm, slopes[i]);
    }
    return norm;
}

/* Slides the plant and its anchors until it is just inside an edge or, if it cannot meet that, to
 * where it comes nearest. */
static void move_to_edge(const BoxTrial *trial, int edge) {
    Flight *flight = trial->flight;
    const Ground *ground = flight->ground;
    const int count = ground->model->state_count;
    double before[MAX_STATES], slopes[MAX_STATES], longest = 1, last = INFINITY;
    memcpy(before, flight->world->x, sizeof(double) * (size_t)count);
    const double aim = 1e-6 * fabs(edge_value(trial, edge));
    for (int step = 0; step < PROJECTION_STEPS; step++) {
        const double value = edge_value(trial, edge), gap = fabs(value - aim);
        if (gap < aim / 2 || (longest < SHORTEST_SLIDE && value > 0)) {
            return;
        }
        const double norm = edge_slopes(trial, edge, value, slopes);
        if (!(norm > 0)) {
            break;
        }
        longest /= gap < 0.99 * last ? 1 : 2;
        last = fmin(last, gap);
        const double length = fmax(fmin((value - aim) / norm, longest), -longest);
        for (int i = 0; i < count; i++) {
            slide(flight, i, -length * slopes[i] / norm * ground->sizes[i]);
        }
    }
    for (int i = 0; i < count; i++) {
        slide(flight, i, before[i] - flight->world->x[i]);
    }
}

/* The edges in turn; of a table, any active row. */
static int choose_edge(Flight *flight, int number) {
    const Model *model = flight->ground->model;
    const int turn = number % (model->constraint_count + flight->law->design->limit_count);
    if (turn >= model->constraint_count) {
        return model->row_count + turn - model->constraint_count;
    }
    const Constraint *constraint = &model->constraints[turn];
    const int first = (int)(random_bits(&flight->ground->random) % (uint64_t)constraint->row_count);
    for (int slot = 0; slot < constraint->row_count && !constraint->soft; slot++) {
        const int row = constraint->first_row + (first + slot) % constraint->row_count;
        if (flight->least[row] < DBL_MAX) {
            return row;
        }
    }
    return -1;
}

static Placing draw_placing(BoxTrial *trial, int number) {
    Flight *flight = trial->flight;
    Random *random = &flight->ground->random;
    Placing placing = {.spot = random_spot(flight->ground)};
    const bool corner = random_bits(random) % 4;
    for (int k = 0; k < trial->law->design->error_count; k++) {
        const double side = random_between(random, -1, 1);
        placing.sides[k] = corner ? copysign(1, side) : side;
    }
    for (int i = 0; i < flight->ground->model->state_count; i++) {
        if (flight->ground->headings[i] && trial->law->design->roles[i] == ROLE_FREE) {
            placing.turns[i] = random_between(random, -M_PI, M_PI);
        }
    }
    flight_begin(flight, trial->law, placing.spot);
    placing.edge = choose_edge(flight, number);
    return placing;
}

static bool can_move_to(const BoxTrial *trial, const Constraint *constraint) {
    const Model *model = trial->flight->ground->model;
    bool movable = false;
    for (int i = 0; i < model->state_count; i++) {
        movable |= is_movable(trial->law->design, i) && uses_state(model, constraint->margin, i);
    }
    return movable;
}

/* The worst states of a box that a boundary cuts are on that boundary, and not at its corners. So
 * no boundary may cut it but those that the tests move the box to. */
static bool is_cut(const BoxTrial *trial) {
    const Model *model = trial->flight->ground->model;
    bool cut = false;
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        cut |= !constraint->soft && !can_move_to(trial, constraint) &&
               nearest_margin(constraint, trial->flight->least) < 0;
    }
    return cut;
}

/* Returns whether `until` would hold there. */
static bool place(BoxTrial *trial, const Placing *placing) {
    Flight *flight = trial->flight;
    const Design *design = trial->law->design;
    flight_begin(flight, trial->law, placing->spot);
    for (int i = 0; i < flight->ground->model->state_count; i++) {
        flight->world->x[i] += placing->turns[i];
    }
    flight_settle(flight);
    for (int k = 0; k < design->error_count; k++) {
        flight->world->x[design->states[k]] +=
            OVERTEST * trial->refuge->widths[k] * placing->sides[k];
    }
    if (placing->edge >= 0) {
        move_to_edge(trial, placing->edge);
    }
    flight_gauge(flight);
    flight_centre(flight);
    flight_watch(flight);
    bool holds = true;
    for (int k = 0; k < design->limit_count; k++) {
        holds &= flight->gauges[design->error_count + k] >= 0;
    }
    return holds;
}

static void note_arrival(BoxTrial *trial, bool shaken) {
    Flight *flight = trial->flight;
    const Design *design = trial->law->design;
    const size_t bytes = sizeof(double) * (size_t)flight->ground->model->row_count;
    memcpy(trial->arrival, flight->least, bytes);
    memset(trial->shaken, 0, bytes);
    for (int k = 0; k < design->error_count && shaken; k++) {
        double *x = &flight->world->x[design->states[k]];
        const double held = *x;
        *x += trial->refuge->strays[k];
        world_measure(flight->world);
        *x = held;
        for (int row = 0; row < flight->ground->model->row_count; row++) {
            trial->shaken[row] += fabs(flight->world->margins[row] - trial->arrival[row]);
        }
    }
}

/* Whether the program can bring a constraint's boundary to a plant that the tests cannot bring to
 * it. Then every fall of its margin counts. */
static bool may_come_near(const BoxTrial *trial, const Constraint *constraint) {
    const Model *model = trial->flight->ground->model;
    return !can_move_to(trial, constraint) &&
           uses_of(model->graph, constraint->margin) & (USES(VAR_PARAMETER) | USES(VAR_COLUMN));
}

static void note_drops(BoxTrial *trial) {
    const Ground *ground = trial->flight->ground;
    for (int i = 0; i < ground->model->constraint_count; i++) {
        const Constraint *constraint = &ground->model->constraints[i];
        const bool always = may_come_near(trial, constraint);
        for (int slot = 0; slot < constraint->row_count && !constraint->soft; slot++) {
            const int row = constraint->first_row + slot;
            const double least = trial->flight->least[row] - trial->shaken[row];
            double *clearance = &trial->refuge->clearances[i];
            if (is_encircled(ground->model, trial->law->design, constraint)) {
                const double lack = ground->least_rooms[i] - least;
                *clearance =
                    lack > 0 ? fmax(*clearance, trial->flight->centred[row] + lack) : *clearance;
            } else if (trial->arrival[row] >= 0 &&
                       (always || least < NEAR * ground->margin_sizes[i])) {
                trial->drops[i] = fmax(trial->drops[i], trial->arrival[row] - least);
            }
        }
    }
}

/* A constraint that moves with t may take longer to come than any flight lasts. */
static void look_far_ahead(Flight *flight) {
    const Model *model = flight->ground->model;
    for (int power = 0; power < 40; power++) {
        flight->world->t += model->scenario.duration * pow(1.6, power - 8);
        world_measure(flight->world);
        for (int row = 0; row < model->row_count; row++) {
            flight->least[row] = fmin(flight->least[row], flight->world->margins[row]);
        }
    }
}

static Fault fault_after(const BoxTrial *trial, const double *before, double share) {
    const Flight *flight = trial->flight;
    const Ground *ground = flight->ground;
    const Design *design = trial->law->design;
    if (flight->lawfulness != LAWFUL) {
        return (Fault){FAULT_STRAYS, -1};
    }
    int slipped = -1;
    const double along = design->ways ? flight_along(flight, before, &slipped) : 0;
    if (slipped >= 0) {
        return (Fault){FAULT_CREEPS, slipped};
    }
    for (int k = 0; k < design->error_count; k++) {
        const bool on_line = design->ways && design->roles[design->states[k]] == ROLE_HELD;
        if (!(fabs(on_line ? along : flight->gauges[k]) <= share * trial->refuge->widths[k])) {
            return (Fault){FAULT_STRAYS, design->states[k]};
        }
    }
    for (int i = 0; i < ground->model->state_count; i++) {
        if (design->roles[i] == ROLE_FREE && ground->constrained[i] &&
            !(fabs(flight->world->x[i] - before[i]) <= STANDSTILL * ground->sizes[i])) {
            return (Fault){FAULT_CREEPS, i};
        }
    }
    return (Fault){FAULT_NONE, -1};
}

/* Flights take turns: no errors but their first-order bound, steady ones, and changing ones. */
static Fault stay(BoxTrial *trial, int number, Ordeal ordeal) {
    Flight *flight = trial->flight;
    Ground *ground = flight->ground;
    const Model *model = ground->model;
    if (is_cut(trial)) {
        return (Fault){FAULT_STRAYS, -1};
    }
    const int errors = model->uncertainty.given && ordeal != ORDEAL_CALM
                           ? (int)(random_bits(&ground->random) % 3)
                           : 0;
    const double chance =
        errors == 2 ? exp(random_between(&ground->random, -log(trial->chunk), 0)) : 0;
    const double seconds = trial->chunk * flight->stride;
    const double for_time = ground->timed && number % 4 == 0 ? 2 * model->scenario.duration : 0;
    const int chunks = (int)fmin(fmax(for_time / seconds, errors ? HOSTILE_CHUNKS : LEAST_CHUNKS) +
                                     (ordeal == ORDEAL_LONG ? LONG_CHUNKS : 0),
                                 MOST_CHUNKS);
    note_arrival(trial, model->uncertainty.given && !errors);
    if (errors) {
        draw_hostile(flight, 1);
    }
    Fault fault = {FAULT_STRAYS, -1};
    for (int chunk = 1; chunk <= chunks + PATIENCE && (chunk <= chunks || fault.kind) &&
                        flight->lawfulness == LAWFUL;
         chunk++) {
        double before[MAX_STATES];
        memcpy(before, flight->world->x, sizeof(double) * (size_t)model->state_count);
        for (int step = 0; step < trial->chunk; step++) {
            if (chance > 0) {
                draw_hostile(flight, chance);
            }
            flight_stride(flight);
        }
        fault = fault_after(trial, before, errors ? 1 : 0.25);
    }
    if (ground->timed) {
        look_far_ahead(flight);
    }
    note_drops(trial);
    return fault;
}

/* Many states have too many corners to draw from, so this climbs toward the worst for one row. */
static Fault hunt(BoxTrial *trial, Placing placing) {
    const int count = trial->law->design->error_count;
    const bool is_row = placing.edge >= 0 && placing.edge < trial->flight->ground->model->row_count;
    double worst = INFINITY;
    for (int step = 0; step < 2 * count && is_row; step++) {
        Placing next = placing;
        next.sides[step % count] = -copysign(1, next.sides[step % count]);
        if (!place(trial, &next)) {
            continue;
        }
        const Fault fault = stay(trial, 1, ORDEAL_CALM);
        if (fault.kind) {
            return fault;
        }
        if ((trial->arrival[placing.edge] >= 0 || trial->law->design->encircles) &&
            trial->flight->least[placing.edge] < worst) {
            worst = trial->flight->least[placing.edge];
            placing = next;
        }
    }
    return (Fault){FAULT_NONE, -1};
}

Fault box_test(BoxTrial *trial, int flights) {
    const Model *model = trial->flight->ground->model;
    const int edges = model->constraint_count + trial->law->design->limit_count;
    const bool thorough = flights == THOROUGH_FLIGHTS;
    flights = edges > 8 ? flights / 8 * edges : flights;
    memset(trial->drops, 0, sizeof(double) * (size_t)model->constraint_count);
    int flown = 0;
    for (int number = 0; number < flights; number++) {
        const Placing placing = draw_placing(trial, number);
        if (place(trial, &placing)) {
            const bool lengthy = thorough && flown % LONG_EVERY == 0;
            const Fault fault = stay(trial, flown, lengthy ? ORDEAL_LONG : ORDEAL_ANY);
            flown++;
            if (fault.kind) {
                return fault;
            }
        }
    }
    Fault fault = {4 * flown >= flights ? FAULT_NONE : FAULT_STRAYS, -1};
    for (int number = 0; thorough && number < HUNTS * edges && !fault.kind; number++) {
        fault = hunt(trial, draw_placing(trial, number));
    }
    return fault;
}
