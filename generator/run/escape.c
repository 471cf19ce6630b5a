#include "run/escape.h"

#include <math.h>
#include <string.h>

/* Creep is told from settling over windows of two horizons, of which the first is not judged. */
enum { WINDOWS = 4, HORIZONS_A_WINDOW = 2 };
static const double STEADY = 0.95;     /* the least ratio of one window's drift to the last's */
static const double NEGLIGIBLE = 1e-9; /* of a state's size */

static Formulas *law_of(const Escape *escape, int policy) {
    const Model *model = escape->model;
    const int count = model->input_count;
    Expr exprs[3 * MAX_INPUTS];
    for (int j = 0; j < count; j++) {
        exprs[j] = policy == NOMINAL_LAW ? model->inputs[j].nominal
                                         : model->backup.policies[policy].inputs[j];
        exprs[count + j] = model->inputs[j].low;
        exprs[2 * count + j] = model->inputs[j].high;
    }
    return formulas_create(escape->interpreter, exprs, 3 * count);
}

static bool is_timeless(const Model *model) {
    unsigned uses = 0;
    bool moves = false;
    for (int i = 0; i < model->state_count; i++) {
        uses |= uses_of(model->graph, model->states[i].derivative);
    }
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        uses |= uses_of(model->graph, constraint->margin);
        moves |= constraint->table != NO_TABLE && model->tables[constraint->table].moves;
    }
    return !moves && !(uses & USES(VAR_TIME)) && !backup_uses(model, VAR_TIME);
}

Escape escape_create(const Model *model) {
    Arena *arena = model->context->arena;
    const int states = model->state_count, policies = model->backup.policy_count;
    Interpreter *interpreter = interpreter_create(model);
    Escape escape = {.model = model,
                     .interpreter = interpreter,
                     .world = world_create(interpreted_plant(interpreter)),
                     .initial = NEW(arena, double, states + 1),
                     .biases = NEW(arena, double, states),
                     .laws = NEW(arena, Formulas *, 1 + policies),
                     .untils = NEW(arena, Formulas *, policies),
                     .reading_bounds =
                         formulas_create(interpreter, model->uncertainty.measurement, states),
                     .margin = formulas_create(interpreter, &model->backup.margin, 1),
                     .timeless = is_timeless(model),
                     .seen = NEW(arena, double, states),
                     .inputs = NEW(arena, double, 3 * model->input_count),
                     .before = NEW(arena, double, states),
                     .scaled = NEW(arena, double, model->row_count)};
    escape.laws[0] = law_of(&escape, NOMINAL_LAW);
    for (int i = 0; i < policies; i++) {
        escape.laws[1 + i] = law_of(&escape, i);
        escape.untils[i] = formulas_create(interpreter, &model->backup.policies[i].until, 1);
    }
    return escape;
}

bool escape_is_spent(const Escape *escape) {
    return interpreter_work(escape->interpreter) > escape->most_work;
}

void escape_begin(Escape *escape, const World *from, int policy) {
    world_copy(escape->world, from);
    memcpy(escape->initial, from->x, sizeof(double) * (size_t)escape->model->state_count);
    escape->initial[escape->model->state_count] = from->t;
    escape->policy = policy;
    escape->biased = escape->world->pushed = false;
}

static Point point_of(const Escape *escape, const double *state) {
    const World *world = escape->world;
    return (Point){.values = {[VAR_PARAMETER] = world->parameters,
                              [VAR_TIME] = &world->t,
                              [VAR_STATE] = state,
                              [VAR_INITIAL] = escape->initial}};
}

void escape_step(Escape *escape) {
    World *world = escape->world;
    const int count = escape->model->input_count;
    Point point = point_of(escape, world->x);
    if (escape->biased) {
        formulas_evaluate(escape->reading_bounds, &point, escape->seen);
        for (int i = 0; i < escape->model->state_count; i++) {
            escape->seen[i] = world->x[i] + escape->biases[i] * fabs(escape->seen[i]);
        }
        point = point_of(escape, escape->seen);
    }
    double *u = escape->inputs;
    formulas_evaluate(escape->laws[1 + escape->policy], &point, u);
    for (int j = 0; j < count; j++) {
        u[j] = u[j] < u[count + j]       ? u[count + j]
               : u[j] > u[2 * count + j] ? u[2 * count + j]
                                         : u[j];
    }
    world_advance(world, u, escape->model->period);
}

static bool is_in_until(const Escape *escape) {
    const Point point = point_of(escape, escape->world->x);
    double value;
    formulas_evaluate(escape->untils[escape->policy], &point, &value);
    return value >= 0;
}

bool escape_is_over(Escape *escape) {
    const Model *model = escape->model;
    const Point point = point_of(escape, escape->world->x);
    if (!is_in_until(escape)) {
        return false;
    }
    double margin;
    formulas_evaluate(escape->margin, &point, &margin);
    interpret_rows(escape->interpreter, point, escape->world->cells, true, escape->scaled);
    bool clear = true;
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        for (int k = 0; k < constraint->row_count && !constraint->soft; k++) {
            clear &= escape->scaled[constraint->first_row + k] >= margin;
        }
    }
    return clear;
}

bool escape_arrive(Escape *escape) {
    for (int step = 0; world_violated_row(escape->world) < 0; step++) {
        if (is_in_until(escape)) {
            return escape_is_over(escape);
        }
        if (step == escape->model->backup.steps || escape_is_spent(escape)) {
            break;
        }
        escape_step(escape);
    }
    return false;
}

/* Steps, and returns whether `steps` more like it would come to nothing. */
static bool step_and_stand(Escape *escape, long steps) {
    const double *x = escape->world->x;
    bool stands = escape->timeless;
    memcpy(escape->before, x, sizeof(double) * (size_t)escape->model->state_count);
    escape_step(escape);
    for (int i = 0; i < escape->model->state_count; i++) {
        stands &= fabs(x[i] - escape->before[i]) * (double)steps <=
                  NEGLIGIBLE * fmax(fabs(x[i]), fabs(escape->initial[i])) + 1e-15;
    }
    return stands;
}

Stay escape_stay(Escape *escape, long steps) {
    const Model *model = escape->model;
    long last_inside = 0;
    for (long step = 1; step <= steps; step++) {
        const bool stands = step_and_stand(escape, steps);
        const int row = world_violated_row(escape->world);
        if (row >= 0) {
            return (Stay){STAY_UNSAFE, row, (double)step * model->period};
        }
        last_inside = is_in_until(escape) ? step : last_inside;
        if (step - last_inside > model->backup.steps + 1) {
            return (Stay){STAY_LEFT, -1, (double)(last_inside + 1) * model->period};
        }
        if (stands && last_inside == step) {
            break;
        }
        if (escape_is_spent(escape)) {
            return (Stay){STAY_UNKNOWN, -1, 0};
        }
    }
    return (Stay){STAY_KEPT, -1, 0};
}

static void hold_errors(Escape *escape, Random *corner, int side) {
    const Model *model = escape->model;
    World *world = escape->world;
    escape->biased = world->pushed = side != 0;
    for (int i = 0; i < model->state_count; i++) {
        escape->biases[i] = random_bits(corner) & 1 ? side : -side;
        world->pushes[i] = random_bits(corner) & 1 ? side : -side;
    }
    for (int i = 0; i < model->uncertainty.parameters.count && side; i++) {
        const Range *range = &model->uncertainty.parameters.items[i];
        world->true_parameters[range->index] =
            (random_bits(corner) & 1) == (side > 0) ? range->high : range->low;
    }
}

/* How far the middle of a state's swing moves in the last window, if it moved so before; else 0. */
static double steady_drift(const double middles[WINDOWS], double size) {
    const double earlier = middles[WINDOWS - 2] - middles[WINDOWS - 3];
    const double later = middles[WINDOWS - 1] - middles[WINDOWS - 2];
    const bool steady = fabs(earlier) > 1e3 * NEGLIGIBLE * size && later / earlier >= STEADY &&
                        later / earlier <= 1 / STEADY;
    return steady ? later : 0;
}

Stay escape_stay_under_errors(Escape *escape, Random corner, int side, const bool *watched) {
    const Model *model = escape->model;
    const double *x = escape->world->x;
    const long window = HORIZONS_A_WINDOW * (long)model->backup.steps;
    double lows[MAX_STATES], highs[MAX_STATES], middles[MAX_STATES][WINDOWS] = {{0}};
    long last_inside = 0;
    hold_errors(escape, &corner, side);
    for (long step = 0; step < WINDOWS * window; step++) {
        const bool stands = step_and_stand(escape, WINDOWS * window);
        last_inside = is_in_until(escape) ? step + 1 : last_inside;
        if (stands && last_inside > step) {
            return (Stay){STAY_KEPT, -1, 0};
        }
        if (escape_is_spent(escape)) {
            return (Stay){STAY_UNKNOWN, -1, 0};
        }
        for (int i = 0; i < model->state_count; i++) {
            lows[i] = step % window ? fmin(lows[i], x[i]) : x[i];
            highs[i] = step % window ? fmax(highs[i], x[i]) : x[i];
            middles[i][step / window] = (lows[i] + highs[i]) / 2;
        }
    }
    for (int i = 0; i < model->state_count; i++) {
        const double drift = steady_drift(middles[i], fmax(fabs(x[i]), fabs(escape->initial[i])));
        if (watched[i] && drift != 0) {
            return (Stay){STAY_CREPT, i, drift / ((double)window * model->period)};
        }
    }
    return (Stay){WINDOWS * window - last_inside > model->backup.steps + 1 ? STAY_LEFT : STAY_KEPT,
                  -1, (double)(last_inside + 1) * model->period};
}
