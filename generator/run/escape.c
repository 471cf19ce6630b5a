#include "run/escape.h"

#include <math.h>
#include <string.h>

/* Creep is told from settling over a few horizons, of which the first is not judged. */
enum { WINDOWS = 3 };
static const double STEADY = 0.95;     /* the least ratio of one horizon's motion to the last's */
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
    escape->held = 0;
    escape->biased = escape->world->pushed = false;
}

static Point point_of(const Escape *escape, const double *state) {
    const World *world = escape->world;
    return (Point){.values = {[VAR_PARAMETER] = world->parameters,
                              [VAR_TIME] = &world->t,
                              [VAR_STATE] = state,
                              [VAR_INITIAL] = escape->initial}};
}

static void choose_input(Escape *escape) {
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
}

void escape_step(Escape *escape) {
    if (escape->held == 0) {
        choose_input(escape);
    }
    escape->held =
        escape->policy == NOMINAL_LAW ? 0 : (escape->held + 1) % escape->model->backup.stride;
    world_advance(escape->world, escape->inputs, escape->model->period);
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

static bool is_over_at(Escape *escape, const Line *line, double share) {
    for (int i = 0; i < escape->model->state_count; i++) {
        const double shift = share * (line->to[i] - line->from[i]);
        escape->world->x[i] = line->from[i] + shift;
        escape->initial[i] = line->initial ? line->initial[i] + shift : escape->initial[i];
    }
    escape->held = 0;
    return escape_is_over(escape);
}

bool escape_go_to_edge(Escape *escape, const Line *line) {
    enum { LOOKS = 32, HALVINGS = 15 };
    int look = 0;
    while (look <= LOOKS && is_over_at(escape, line, (double)look / LOOKS)) {
        look++;
    }
    if (look == 0 || look > LOOKS) {
        return false;
    }
    double inside = (look - 1.0) / LOOKS, outside = (double)look / LOOKS;
    for (int i = 0; i < HALVINGS; i++) {
        const double middle = (inside + outside) / 2;
        *(is_over_at(escape, line, middle) ? &inside : &outside) = middle;
    }
    /* A little further in, to allow for the plant's own rounding. */
    return is_over_at(escape, line, inside - (outside - inside));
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

void escape_hold_errors(Escape *escape, Random corner, int side) {
    const Model *model = escape->model;
    World *world = escape->world;
    escape->biased = world->pushed = true;
    for (int i = 0; i < model->state_count; i++) {
        escape->biases[i] = random_bits(&corner) & 1 ? side : -side;
        world->pushes[i] = random_bits(&corner) & 1 ? side : -side;
    }
    for (int i = 0; i < model->uncertainty.parameters.count; i++) {
        const Range *range = &model->uncertainty.parameters.items[i];
        world->true_parameters[range->index] =
            (random_bits(&corner) & 1) == (side > 0) ? range->high : range->low;
    }
}

/* What one state did in one horizon. */
typedef struct {
    double first, last, low, high;
} Span;

static Motion motion_of(const Escape *escape, int state, Span earlier, Span later) {
    const double size = fmax(fabs(later.last), fabs(escape->initial[state]));
    const double swing = later.high - later.low, drift = later.last - later.first;
    const double ratio = drift / (earlier.last - earlier.first);
    const bool steady = ratio >= STEADY && ratio <= 1 / STEADY && fabs(drift) >= STEADY * swing;
    return (Motion){swing > 1e3 * NEGLIGIBLE * size &&
                        swing >= STEADY * (earlier.high - earlier.low),
                    steady ? drift / (escape->model->backup.steps * escape->model->period) : NAN};
}

StayKind escape_settle(Escape *escape, Motion *motions) {
    const Model *model = escape->model;
    const double *x = escape->world->x;
    const long horizon = model->backup.steps;
    Span spans[2][MAX_STATES] = {{{0}}}; /* of the last two horizons */
    long outside = 0;
    memset(motions, 0, sizeof(Motion) * (size_t)model->state_count);
    for (long step = 0; step < WINDOWS * horizon; step++) {
        Span *now = spans[step / horizon == WINDOWS - 1];
        for (int i = 0; i < model->state_count && step % horizon == 0; i++) {
            now[i] = (Span){x[i], x[i], x[i], x[i]};
        }
        const bool stands = step_and_stand(escape, WINDOWS * horizon);
        outside = is_in_until(escape) ? 0 : outside + 1;
        if (escape_is_spent(escape) || (stands && !outside)) {
            return outside ? STAY_UNKNOWN : STAY_KEPT;
        }
        for (int i = 0; i < model->state_count; i++) {
            now[i] = (Span){now[i].first, x[i], fmin(now[i].low, x[i]), fmax(now[i].high, x[i])};
        }
    }
    for (int i = 0; i < model->state_count; i++) {
        motions[i] = motion_of(escape, i, spans[0][i], spans[1][i]);
    }
    return outside > horizon + 1 ? STAY_LEFT : STAY_KEPT;
}

/* A slow policy may take several horizons to turn it back, as one that circles does. */
bool escape_slips_out(Escape *escape) {
    enum { PATIENCE = 8 };
    const long horizon = escape->model->backup.steps;
    for (long step = 0; step < PATIENCE * horizon; step++) {
        escape_step(escape);
        if (step >= horizon && world_violated_row(escape->world) >= 0) {
            return true;
        }
        if (escape_is_spent(escape) || (step >= horizon && escape_is_over(escape))) {
            return false;
        }
    }
    return true;
}
