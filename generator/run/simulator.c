#include "run/simulator.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/parallel.h"

/* A disturbance that changed every period would average itself away. */
static const double DISTURBANCE_HOLD_SECONDS = 0.5;
/* A swing is a move of more than this share of an input's range. */
static const double SWING = 0.05;

Simulator *simulator_create(Plugin plugin) {
    const Model *model = plugin.model;
    Arena *arena = model->context->arena;
    const int inputs = model->input_count;
    /* Padding keeps one thread's memory off the cache lines of the next one's. */
    arena_allocate(arena, 128);
    Simulator *simulator = NEW(arena, Simulator, 1);
    *simulator =
        (Simulator){.world = world_create(plugin),
                    .controller = arena_allocate(arena, plugin.filter ? plugin.filter->size : 0),
                    .measured = NEW(arena, double, model->state_count),
                    .nominal = NEW(arena, double, inputs),
                    .u = NEW(arena, double, inputs),
                    .in_flight = NEW(arena, double, (model->scenario.delay + 1) * inputs),
                    .trends = NEW(arena, Trend, inputs),
                    .nominal_trends = NEW(arena, Trend, inputs),
                    .low = NEW(arena, double, inputs),
                    .high = NEW(arena, double, inputs),
                    .now_low = NEW(arena, double, inputs),
                    .now_high = NEW(arena, double, inputs),
                    .changes = NEW(arena, double, inputs),
                    .sizes = NEW(arena, double, model->row_count + model->limit_row_count),
                    .h = NEW(arena, double, model->row_count),
                    .weights = NEW(arena, double, model->row_count)};
    simulator->errors = model->uncertainty.given ? errors_create(simulator->world) : NULL;
    for (int i = 0; i < model->row_count; i++) {
        simulator->h[i] = simulator->weights[i] = NAN;
    }
    return simulator;
}

static void note_violation(Outcome *outcome, const World *world, int row) {
    outcome->violations_after_ok |= outcome->statuses[OK_STEP] > 0;
    if (!outcome->violations) {
        outcome->violations = 1;
        outcome->violated_row = row;
        outcome->violation_time = world->t;
    }
}

static void note_extremes(Outcome *outcome, int index, double value) {
    outcome->lowest[index] = value < outcome->lowest[index] ? value : outcome->lowest[index];
    outcome->highest[index] = value > outcome->highest[index] ? value : outcome->highest[index];
}

static void inspect_constraint(const World *world, int index, Outcome *outcome) {
    const Constraint *constraint = &world->plugin.model->constraints[index];
    double least = DBL_MAX;
    for (int row = constraint->first_row; row < constraint->first_row + constraint->row_count;
         row++) {
        const double margin = isnan(world->margins[row]) ? -INFINITY : world->margins[row];
        least = margin < least ? margin : least;
        if (margin < 0 && constraint->soft) {
            outcome->soft_violations = 1;
        } else if (margin < 0) {
            note_violation(outcome, world, row);
        }
    }
    if (least < DBL_MAX && least < outcome->least_margins[index]) {
        outcome->least_margins[index] = least;
    }
    if (least < DBL_MAX && least > outcome->most_margins[index]) {
        outcome->most_margins[index] = least;
    }
}

/* Checks the constraints as written, with no tolerance. Returns whether the state is finite. */
static bool inspect(World *world, Outcome *outcome) {
    const Model *model = world->plugin.model;
    for (int i = 0; i < model->state_count; i++) {
        const double value = world->x[i];
        if (!isfinite(value)) {
            note_violation(outcome, world, -1);
            return false;
        }
        note_extremes(outcome, i, value);
    }
    world_measure(world);
    for (int i = 0; i < model->constraint_count; i++) {
        inspect_constraint(world, i, outcome);
    }
    return true;
}

/* A filter rides its limits, so they are checked to the rounding of its real type. Until the first
 * input arrives, the plant's is not the filter's to answer for. */
static void inspect_limits(Simulator *simulator, long period, Outcome *outcome) {
    World *world = simulator->world;
    const Model *model = world->plugin.model;
    const double epsilon = world->plugin.filter ? world->plugin.filter->epsilon : DBL_EPSILON;
    const double rounding = 16 * (model->input_count + 3) * epsilon;
    world->plugin.plant->limits(world->true_parameters, (const PlantTables *)world->cells, world->t,
                                world->x, simulator->applied, simulator->changes, world->margins,
                                simulator->sizes);
    for (int row = model->row_count; row < model->row_count + model->limit_row_count; row++) {
        const double allowed =
            isfinite(simulator->sizes[row]) ? rounding * simulator->sizes[row] : 0;
        if (period < model->scenario.delay) {
            world->margins[row] = DBL_MAX;
        } else if (fabs(world->margins[row]) <= allowed) {
            world->margins[row] = 0;
        }
    }
    for (int i = model->constraint_count; i < margin_count(model); i++) {
        inspect_constraint(world, i, outcome);
    }
}

static void follow_bounds(Simulator *simulator, const double *x) {
    const World *world = simulator->world;
    world->plugin.plant->bounds_at(world->parameters, world->t, x, simulator->now_low,
                                   simulator->now_high);
    for (int j = 0; j < world->plugin.model->input_count; j++) {
        simulator->low[j] = fmin(simulator->low[j], simulator->now_low[j]);
        simulator->high[j] = fmax(simulator->high[j], simulator->now_high[j]);
    }
}

/* With no filter the plant gets the nominal input, as fast as the rates allow. */
static void pass_nominal(Simulator *simulator) {
    const World *world = simulator->world;
    const Model *model = world->plugin.model;
    double rates[MAX_INPUTS];
    world->plugin.plant->rates(world->parameters, rates);
    for (int j = 0; j < model->input_count; j++) {
        const double wanted = simulator->nominal[j], last = simulator->u[j];
        const double most = rates[j] * model->period;
        const double reached = fmin(fmax(wanted, last - most), last + most);
        simulator->u[j] = fabs(wanted - last) > most
                              ? fmin(fmax(reached, simulator->now_low[j]), simulator->now_high[j])
                              : wanted;
    }
}

static void take_readings(Simulator *simulator, long period) {
    World *world = simulator->world;
    const Model *model = world->plugin.model;
    if (simulator->errors) {
        errors_read(simulator->errors, period, simulator->applied, simulator->measured);
    }
    const double *readings = simulator->errors ? simulator->measured : world->x;
    for (int i = 0; i < model->state_count; i++) {
        const double noise = model->states[i].noise;
        simulator->measured[i] =
            readings[i] + (noise > 0 ? noise * random_normal(&world->random) : 0);
    }
}

static StepReport control(Simulator *simulator, Outcome *outcome) {
    World *world = simulator->world;
    const Model *model = world->plugin.model;
    const FilterPlugin *filter = world->plugin.filter;
    world->plugin.plant->nominal(world->parameters, world->t, simulator->measured,
                                 simulator->nominal);
    StepReport report = {.status = OK_STEP, .tightest = -1, .H = NAN, .b = NAN};
    if (model->limit_count) {
        follow_bounds(simulator, simulator->measured);
    }
    if (!filter) {
        pass_nominal(simulator);
        return report;
    }
    if (world->tables_move || model->uncertainty.cell_count || outcome->steps == 0) {
        filter->load(simulator->controller, world->parameters,
                     simulator->errors ? simulator->errors->seen_cells : world->cells);
    }
    const double started = simulator->timed ? seconds_now() : 0;
    filter->step(simulator->controller, world->t, simulator->measured, simulator->nominal,
                 simulator->u, &report);
    outcome->step_seconds += simulator->timed ? seconds_now() - started : 0;
    return report;
}

/* Returns whether the input has swung against a swing in the last step. */
static bool follow_trend(Trend *trend, double value, double swing) {
    const double move = value - trend->value, last = trend->move;
    *trend = (Trend){value, move};
    return (move > swing && last < -swing) || (move < -swing && last > swing);
}

/* A nominal law that only echoes the filter's swings, and more faintly, does not excuse them. */
static void count_reversals(Simulator *simulator, Outcome *outcome) {
    bool any = false, own = false, nominal = false;
    for (int j = 0; j < simulator->world->plugin.model->input_count; j++) {
        Trend *given = &simulator->trends[j], *asked = &simulator->nominal_trends[j];
        const double swing = SWING * (simulator->high[j] - simulator->low[j]);
        const bool reversed = follow_trend(given, simulator->u[j], swing);
        const bool excused = follow_trend(asked, simulator->nominal[j], swing);
        any |= reversed;
        own |= reversed && !(excused && fabs(given->move) < 2 * fabs(asked->move));
        nominal |= excused;
    }
    outcome->reversals += any;
    outcome->own_reversals += own;
    outcome->nominal_reversals += nominal;
}

static void count_input(Simulator *simulator, int j, Outcome *outcome) {
    const Model *model = simulator->world->plugin.model;
    const int inputs = model->input_count;
    const double u = simulator->u[j], nominal = simulator->nominal[j];
    const double radius = (simulator->now_high[j] - simulator->now_low[j]) / 2;
    const double deviation = (u - nominal) / radius;
    note_extremes(outcome, model->state_count + j, u);
    simulator->changes[j] = outcome->steps ? (u - simulator->trends[j].value) / model->period : 0;
    if (!(radius > 0 && isfinite(deviation))) {
        return;
    }
    const double share = fabs(u - simulator->now_low[j] - radius) / radius;
    /* A float's bound may be a rounding past the spec's. */
    const double used = share > 1 && share < 1 + 1e-6 ? 1 : share;
    outcome->inputs_used[j] = used > outcome->inputs_used[j] ? used : outcome->inputs_used[j];
    outcome->saturated[j] += used > 1 - 1e-6;
    outcome->deviation += deviation * deviation / inputs;
    if (outcome->steps) {
        const double change = fabs(nominal - simulator->nominal_trends[j].value) / radius / inputs;
        outcome->variation += fabs(u - simulator->trends[j].value) / radius / inputs;
        outcome->nominal_variation += isfinite(change) ? change : 0;
    }
}

static void count_step(Simulator *simulator, const StepReport *report, Outcome *outcome) {
    for (int j = 0; j < simulator->world->plugin.model->input_count; j++) {
        count_input(simulator, j, outcome);
    }
    count_reversals(simulator, outcome);
    if (report->status != OK_STEP) {
        outcome->refused |= outcome->steps == 0;
        outcome->lapses |= outcome->statuses[OK_STEP] > 0;
    }
    outcome->steps++;
    outcome->statuses[report->status]++;
    for (int i = 0; i < EVENT_COUNT; i++) {
        outcome->events[i] += report->events[i];
    }
    if (report->filter_error > outcome->filter_error) {
        outcome->filter_error = report->filter_error;
    }
}

static void show_sample(const Simulator *simulator, long run, bool skipped, StepReport report) {
    const FilterPlugin *filter = simulator->world->plugin.filter;
    if (filter) {
        filter->read_row_values(simulator->controller, simulator->h, simulator->weights);
    }
    if (skipped) {
        memset(report.events, 0, sizeof report.events);
    }
    const Sample sample = {.run = run,
                           .world = simulator->world,
                           .controller = simulator->controller,
                           .skipped = skipped,
                           .measured = simulator->measured,
                           .nominal = simulator->nominal,
                           .u = simulator->u,
                           .low = simulator->low,
                           .high = simulator->high,
                           .applied = simulator->applied,
                           .h = simulator->h,
                           .weights = simulator->weights,
                           .report = report};
    simulator->observe(simulator->observer, &sample);
}

static void send_input(Simulator *simulator, long period) {
    const Model *model = simulator->world->plugin.model;
    const long inputs = model->input_count, length = model->scenario.delay + 1;
    if (length == 1) {
        simulator->applied = simulator->u;
        return;
    }
    memcpy(simulator->in_flight + period % length * inputs, simulator->u,
           sizeof(double) * (size_t)inputs);
    simulator->applied = simulator->in_flight + (period + 1) % length * inputs;
}

/* Returns whether the state is still finite. */
static bool pass_period(Simulator *simulator, long period, Outcome *outcome) {
    World *world = simulator->world;
    const Model *model = world->plugin.model;
    const bool new_pushes =
        period % (long)fmin(ceil(DISTURBANCE_HOLD_SECONDS / model->period), MAX_RUN_STEPS) == 0;
    for (int i = 0; new_pushes && i < model->state_count; i++) {
        const double bound = model->states[i].disturbance;
        world->disturbance[i] = bound > 0 ? random_between(&world->random, -bound, bound) : 0;
    }
    if (simulator->errors) {
        errors_act(simulator->errors, new_pushes, simulator->applied);
    }
    const int substeps = model->scenario.substeps;
    for (int i = 1; i <= substeps; i++) {
        world_advance(world, simulator->applied, model->period / substeps);
        world->t =
            model->scenario.start_time + ((double)period + (double)i / substeps) * model->period;
        if (!inspect(world, outcome)) {
            return false;
        }
        /* Only declared errors make a filter answer for its limits between two steps. */
        if (model->limit_count && model->uncertainty.given) {
            inspect_limits(simulator, period, outcome);
        }
    }
    return true;
}

static void begin_run(Simulator *simulator) {
    World *world = simulator->world;
    const Model *model = world->plugin.model;
    for (int j = 0; j < model->input_count; j++) {
        simulator->low[j] = simulator->high[j] = NAN;
    }
    follow_bounds(simulator, world->x);
    for (int j = 0; j < model->input_count; j++) {
        simulator->u[j] = fmin(fmax(0, simulator->low[j]), simulator->high[j]);
        simulator->trends[j] = simulator->nominal_trends[j] = (Trend){NAN, 0};
        for (int k = 0; k <= model->scenario.delay; k++) {
            simulator->in_flight[k * model->input_count + j] = simulator->u[j];
        }
    }
    simulator->applied = simulator->in_flight;
    if (simulator->errors) {
        errors_begin(simulator->errors);
    }
    if (world->plugin.filter) {
        world->plugin.filter->init(simulator->controller);
    }
}

/* One that is uncertain may have been anywhere in its range. */
static void note_parameters(const World *world, Outcome *outcome) {
    const Model *model = world->plugin.model;
    const int first = model->state_count + model->input_count;
    for (int i = 0; i < model->parameter_count; i++) {
        note_extremes(outcome, first + i, world->true_parameters[i]);
    }
    for (int i = 0; i < model->uncertainty.parameters.count; i++) {
        const Range *range = &model->uncertainty.parameters.items[i];
        note_extremes(outcome, first + range->index, range->low);
        note_extremes(outcome, first + range->index, range->high);
    }
}

/* The first step is always made, so that there is an input to hold. */
static bool is_skipped(World *world, long period) {
    const double share = world->plugin.model->scenario.skipped;
    return share > 0 && period > 0 && random_between(&world->error_random, 0, 1) < share;
}

void simulator_run(Simulator *simulator, long run, Outcome *outcome) {
    World *world = simulator->world;
    const Model *model = world->plugin.model;
    const long last_period = lround(model->scenario.duration / model->period);
    outcome_clear(model, outcome);
    begin_run(simulator);
    note_parameters(world, outcome);
    StepReport report = {0};
    bool going = inspect(world, outcome);
    for (long period = 0; going; period++) {
        const bool skipped = is_skipped(world, period);
        take_readings(simulator, period);
        if (skipped) {
            outcome->skipped++;
        } else {
            report = control(simulator, outcome);
            count_step(simulator, &report, outcome);
        }
        send_input(simulator, period);
        if (model->limit_count) {
            inspect_limits(simulator, period, outcome);
        }
        if (simulator->observe) {
            show_sample(simulator, run, skipped, report);
        }
        outcome->goals = world->plugin.plant->goal(world->true_parameters, world->t, world->x) >= 0;
        going = !outcome->goals && period < last_period &&
                !(simulator->stop_at_violation && outcome->violations) &&
                pass_period(simulator, period, outcome);
    }
    outcome->seconds = world->t - model->scenario.start_time;
    outcome_conclude(model, outcome, run,
                     simulator->errors ? simulator->errors->kind : ERRORS_UNIFORM);
}
