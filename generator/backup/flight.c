#include "backup/flight.h"

#include <math.h>
#include <string.h>

enum { RESPONSE_STRIDES = 250, WINDOW = 50 };
static const double SLOWEST_FADE = 0.95; /* of a response, from one window to the next */
static const double SUBSTEP = 0.2;       /* of the plant's time constant */

Flight *flight_create(Ground *ground, double stride) {
    const Model *model = ground->model;
    Arena *arena = ground->arena;
    const int shares = 2 * model->state_count + model->uncertainty.parameters.count;
    const double substeps = fmin(stride * ground->quickest / SUBSTEP, stride / model->period);
    Flight *flight = NEW(arena, Flight, 1);
    *flight = (Flight){.ground = ground,
                       .world = world_create(ground->world->plugin),
                       .stride = stride,
                       .substeps = (int)fmax(ceil(substeps - 1e-6), 1),
                       .shares = NEW(arena, double, shares),
                       .share_count = shares,
                       .anchors = NEW(arena, double, model->state_count + 1),
                       .centred = NEW(arena, double, model->row_count),
                       .seen = NEW(arena, double, model->state_count),
                       .u = NEW(arena, double, model->input_count),
                       .gauges = NEW(arena, double, model->state_count + model->input_count),
                       .least = NEW(arena, double, model->row_count)};
    return flight;
}

static Point point_at(const Flight *flight, const double *x) {
    return (Point){.values = {[VAR_STATE] = x,
                              [VAR_TIME] = &flight->world->t,
                              [VAR_PARAMETER] = flight->world->parameters,
                              [VAR_NUMBER] = flight->law->numbers,
                              [VAR_ANCHOR] = flight->anchors}};
}

void flight_gauge(Flight *flight) {
    const Point point = point_at(flight, flight->world->x);
    formulas_evaluate(flight->law->gauge, &point, flight->gauges);
}

bool is_encircled(const Model *model, const Design *design, const Constraint *constraint) {
    bool placed = false;
    for (int i = 0; i < model->state_count && design->encircles && !constraint->soft; i++) {
        placed |= design->roles[i] == ROLE_HELD && uses_state(model, constraint->margin, i);
    }
    return placed;
}

void flight_centre(Flight *flight) {
    const Design *design = flight->law->design;
    const World *world = flight->world;
    double centre[MAX_STATES];
    for (int i = 0; i < flight->ground->model->state_count; i++) {
        centre[i] = design->roles[i] == ROLE_STEERED ? design->trim.values[i] : flight->anchors[i];
    }
    world->plugin.plant->constraints(world->parameters, (const PlantTables *)world->cells, world->t,
                                     centre, flight->centred);
}

void flight_anchor(Flight *flight) {
    const Point point = point_at(flight, flight->world->x);
    formulas_evaluate(flight->law->anchor, &point, flight->anchors);
    flight_gauge(flight);
    if (flight->law->design->encircles) {
        flight_centre(flight);
    }
}

void flight_watch(Flight *flight) {
    world_measure(flight->world);
    for (int row = 0; row < flight->ground->model->row_count; row++) {
        const double margin = flight->world->margins[row];
        flight->least[row] = isnan(margin) ? -INFINITY : margin;
    }
}

void flight_begin(Flight *flight, const Law *law, const Spot *spot) {
    flight->law = law;
    flight->erring = flight->has_input = false;
    flight->lawfulness = LAWFUL;
    memset(flight->shares, 0, sizeof(double) * (size_t)flight->share_count);
    memset(flight->u, 0, sizeof(double) * (size_t)flight->ground->model->input_count);
    spot_load(flight->world, spot);
    flight_anchor(flight);
    flight_watch(flight);
}

void flight_settle(Flight *flight) {
    const Design *design = flight->law->design;
    for (int k = 0; k < design->error_count; k++) {
        if (design->roles[design->states[k]] == ROLE_STEERED) {
            flight->world->x[design->states[k]] -= flight->gauges[k];
        }
    }
    flight_anchor(flight);
}

/* The policy sees a prediction through the delay, which errs as its reading and its model do. */
static void make_errors(Flight *flight) {
    const Model *model = flight->ground->model;
    World *world = flight->world;
    const PlantPlugin *plant = world->plugin.plant;
    const int count = model->state_count;
    for (int i = 0; i < model->uncertainty.parameters.count; i++) {
        const Range *range = &model->uncertainty.parameters.items[i];
        world->true_parameters[range->index] =
            range->low + (1 + flight->shares[2 * count + i]) / 2 * (range->high - range->low);
    }
    double bounds[MAX_STATES], expected[MAX_STATES], rates[MAX_STATES];
    plant->reading_bounds(world->true_parameters, world->t, world->x, bounds);
    for (int i = 0; i < count; i++) {
        flight->seen[i] += flight->shares[i] * bounds[i];
        world->pushes[i] = flight->shares[count + i];
    }
    if (model->uncertainty.delay) {
        plant->push_bounds(world->true_parameters, world->t, world->x, bounds);
        plant->dynamics(world->parameters, world->t, flight->seen, flight->u, expected);
        plant->dynamics(world->true_parameters, world->t, world->x, flight->u, rates);
        for (int i = 0; i < count; i++) {
            flight->seen[i] += model->uncertainty.delay * model->period *
                               (expected[i] - rates[i] - world->pushes[i] * bounds[i]);
        }
    }
}

void flight_stride(Flight *flight) {
    const Model *model = flight->ground->model;
    World *world = flight->world;
    memcpy(flight->seen, world->x, sizeof(double) * (size_t)model->state_count);
    if (flight->erring) {
        make_errors(flight);
    }
    const Point point = point_at(flight, flight->seen);
    double u[MAX_INPUTS], rates[MAX_INPUTS];
    formulas_evaluate(flight->law->steer, &point, u);
    const Lawfulness lawfulness = make_lawful(flight->ground, world, u);
    flight->lawfulness = lawfulness > flight->lawfulness ? lawfulness : flight->lawfulness;
    world->plugin.plant->rates(world->parameters, rates);
    flight->ramping = false;
    for (int j = 0; j < model->input_count; j++) {
        const double change = u[j] - flight->u[j];
        const bool ramps = flight->has_input && fabs(change) / flight->stride > rates[j];
        flight->u[j] = ramps ? flight->u[j] + copysign(rates[j] * flight->stride, change) : u[j];
        flight->ramping |= ramps;
    }
    flight->has_input = true;
    for (int step = 0; step < flight->substeps; step++) {
        world_advance(world, flight->u, flight->stride / flight->substeps);
        world_measure(world);
        for (int row = 0; row < model->row_count; row++) {
            const double margin = world->margins[row];
            if (!(margin >= flight->least[row])) {
                flight->least[row] = isnan(margin) ? -INFINITY : margin;
            }
        }
    }
    flight_gauge(flight);
}

bool flight_is_within(const Flight *flight, const double *widths, double share) {
    for (int k = 0; k < flight->law->design->error_count; k++) {
        if (!(fabs(flight->gauges[k]) <= share * widths[k])) {
            return false;
        }
    }
    return true;
}

double flight_along(const Flight *flight, const double *before, int *slipped) {
    const Ground *ground = flight->ground;
    const Design *design = flight->law->design;
    const double *x = flight->world->x;
    const Point point = point_at(flight, x);
    double line[1 + MAX_STATES], travel = 0;
    formulas_evaluate(design->line, &point, line);
    for (int i = 0; i < ground->model->state_count; i++) {
        travel += (x[i] - before[i]) * line[1 + i];
    }
    for (int i = 0; i < ground->model->state_count; i++) {
        const double slip = fabs(x[i] - before[i] - travel * line[1 + i]);
        if (design->roles[i] == ROLE_HELD && !(slip <= STANDSTILL * ground->sizes[i])) {
            *slipped = i;
        }
    }
    return line[0];
}

double flight_turned(const Flight *flight) {
    const Design *design = flight->law->design;
    return design->sense * (flight->world->x[design->heading] - flight->anchors[design->heading]);
}

bool flight_has_arrived(const Flight *flight, const Refuge *refuge) {
    const Design *design = flight->law->design;
    bool arrived = !flight->ramping && flight_is_within(flight, refuge->widths, 1);
    for (int k = 0; k < design->limit_count; k++) {
        arrived &= flight->gauges[design->error_count + k] >= 0;
    }
    const Model *model = flight->ground->model;
    for (int i = 0; i < model->constraint_count && design->encircles; i++) {
        arrived &= !is_encircled(model, design, &model->constraints[i]) ||
                   flight->centred[model->constraints[i].first_row] >= refuge->clearances[i];
    }
    return arrived && (!asks_for_a_turn(design) || flight_turned(flight) >= refuge->turn);
}

/* The errors as they are fed back, which for an orbit do not turn, and then the inputs. */
static void read_outputs(const Flight *flight, const Formulas *errors, double *outputs) {
    const Point point = point_at(flight, flight->world->x);
    formulas_evaluate(errors, &point, outputs);
    memcpy(outputs + flight->law->design->error_count, flight->u,
           sizeof(double) * (size_t)flight->ground->model->input_count);
}

/* An error that may change at any time can do the sum of the sizes of its impulse response. */
void flight_find_strays(Flight *flight, const Law *law, const Spot *spot, double *strays) {
    const Design *design = law->design;
    const int count = design->error_count + flight->ground->model->input_count;
    const Formulas *errors =
        formulas_create(flight->ground->interpreter, design->errors, design->error_count);
    Arena scratch = {0};
    const Matrix calm = matrix_create(&scratch, RESPONSE_STRIDES, count);
    double *sums = NEW(&scratch, double, count), *outputs = NEW(&scratch, double, count);
    for (int channel = -1; channel < flight->share_count; channel++) {
        flight_begin(flight, law, spot);
        flight_settle(flight);
        flight->erring = true;
        bool moved = true;
        double windows[2][MAX_VALUES] = {{0}}; /* the last, and the one before it */
        for (int step = 0; step < RESPONSE_STRIDES && moved; step++) {
            if (channel >= 0) {
                flight->shares[channel] = step == 1;
            }
            flight_stride(flight);
            read_outputs(flight, errors, channel < 0 ? &AT(calm, step, 0) : outputs);
            moved = channel < 0 || step == 0;
            for (int k = 0; k < count && channel >= 0; k++) {
                const double response = fabs(outputs[k] - AT(calm, step, k));
                const int window = (RESPONSE_STRIDES - 1 - step) / WINDOW;
                sums[k] += response;
                if (window < 2) {
                    windows[window][k] += response;
                }
                moved |= !(response <= 1e-5 * sums[k]);
            }
        }
        /* What is left of a slow response is taken to fade as it did at the end. */
        for (int k = 0; k < count && moved && channel >= 0; k++) {
            const double fade = fmin(windows[0][k] / windows[1][k], SLOWEST_FADE);
            sums[k] += windows[0][k] * fade / (1 - fade);
        }
    }
    for (int k = 0; k < count; k++) {
        const double offset = k < design->error_count ? AT(calm, RESPONSE_STRIDES - 1, k) : 0;
        const double stray = sums[k] + fabs(offset);
        strays[k] = isnan(stray) ? INFINITY : fmax(strays[k], stray);
    }
    arena_release(&scratch);
}
