#include "run/simulator.h"

#include <float.h>
#include <math.h>

#include "base/parallel.h"

/* A disturbance that changed every period would average itself away. */
static const double DISTURBANCE_HOLD_SECONDS = 0.5;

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
                    .previous = NEW(arena, double, inputs),
                    .low = NEW(arena, double, inputs),
                    .high = NEW(arena, double, inputs),
                    .h = NEW(arena, double, model->row_count),
                    .weights = NEW(arena, double, model->row_count)};
    for (int i = 0; i < model->row_count; i++) {
        simulator->h[i] = simulator->weights[i] = NAN;
    }
    return simulator;
}

static void note_violation(Outcome *outcome, const World *world, int row) {
    if (!outcome->violations) {
        outcome->violations = 1;
        outcome->violated_row = row;
        outcome->violation_time = world->t;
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
        outcome->lowest[i] = value < outcome->lowest[i] ? value : outcome->lowest[i];
        outcome->highest[i] = value > outcome->highest[i] ? value : outcome->highest[i];
    }
    world_measure(world);
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        for (int row = constraint->first_row; row < constraint->first_row + constraint->row_count;
             row++) {
            const double margin = isnan(world->margins[row]) ? -INFINITY : world->margins[row];
            if (margin < outcome->least_margins[i] && margin != DBL_MAX) {
                outcome->least_margins[i] = margin;
            }
            if (margin < 0 && constraint->soft) {
                outcome->soft_violations = 1;
            } else if (margin < 0) {
                note_violation(outcome, world, row);
            }
        }
    }
    return true;
}

static StepReport control(Simulator *simulator, Outcome *outcome) {
    World *world = simulator->world;
    const Model *model = world->plugin.model;
    const FilterPlugin *filter = world->plugin.filter;
    for (int i = 0; i < model->state_count; i++) {
        const double noise = model->states[i].noise;
        simulator->measured[i] =
            world->x[i] + (noise > 0 ? noise * random_normal(&world->random) : 0);
    }
    world->plugin.plant->nominal(world->parameters, world->t, simulator->measured,
                                 simulator->nominal);
    StepReport report = {.status = OK_STEP, .tightest = -1, .H = NAN, .b = NAN};
    if (!filter) {
        for (int j = 0; j < model->input_count; j++) {
            simulator->u[j] = simulator->nominal[j];
        }
        return report;
    }
    if (world->tables_move || outcome->steps == 0) {
        filter->load(simulator->controller, world->parameters, world->cells);
    }
    const double started = simulator->timed ? seconds_now() : 0;
    filter->step(simulator->controller, world->t, simulator->measured, simulator->nominal,
                 simulator->u, &report);
    outcome->step_seconds += simulator->timed ? seconds_now() - started : 0;
    return report;
}

static void count_step(Simulator *simulator, const StepReport *report, Outcome *outcome) {
    const int inputs = simulator->world->plugin.model->input_count;
    for (int j = 0; j < inputs; j++) {
        const double radius = (simulator->high[j] - simulator->low[j]) / 2;
        const double deviation = (simulator->u[j] - simulator->nominal[j]) / radius;
        if (radius > 0 && isfinite(deviation)) {
            outcome->deviation += deviation * deviation / inputs;
            outcome->variation +=
                outcome->steps ? fabs(simulator->u[j] - simulator->previous[j]) / radius / inputs
                               : 0;
        }
        simulator->previous[j] = simulator->u[j];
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

static void show_sample(const Simulator *simulator, long run, StepReport report) {
    const FilterPlugin *filter = simulator->world->plugin.filter;
    if (filter) {
        filter->read_row_values(simulator->controller, simulator->h, simulator->weights);
    }
    const Sample sample = {run,          simulator->world,   simulator->nominal,
                           simulator->u, simulator->low,     simulator->high,
                           simulator->h, simulator->weights, report};
    simulator->observe(simulator->observer, &sample);
}

/* Returns whether the state is still finite. */
static bool pass_period(Simulator *simulator, long step, Outcome *outcome) {
    World *world = simulator->world;
    const Model *model = world->plugin.model;
    if (step % (long)fmin(ceil(DISTURBANCE_HOLD_SECONDS / model->period), MAX_RUN_STEPS) == 0) {
        for (int i = 0; i < model->state_count; i++) {
            const double bound = model->states[i].disturbance;
            world->disturbance[i] = bound > 0 ? random_between(&world->random, -bound, bound) : 0;
        }
    }
    const int substeps = model->scenario.substeps;
    for (int i = 1; i <= substeps; i++) {
        world_advance(world, simulator->u, model->period / substeps);
        world->t =
            model->scenario.start_time + ((double)step + (double)i / substeps) * model->period;
        if (!inspect(world, outcome)) {
            return false;
        }
    }
    return true;
}

void simulator_run(Simulator *simulator, long run, Outcome *outcome) {
    World *world = simulator->world;
    const Model *model = world->plugin.model;
    const long last_step = lround(model->scenario.duration / model->period);
    outcome_clear(model, outcome);
    world->plugin.plant->bounds(world->parameters, simulator->low, simulator->high);
    if (world->plugin.filter) {
        world->plugin.filter->init(simulator->controller);
    }
    bool going = inspect(world, outcome);
    for (long step = 0; going; step++) {
        const StepReport report = control(simulator, outcome);
        count_step(simulator, &report, outcome);
        if (simulator->observe) {
            show_sample(simulator, run, report);
        }
        outcome->goals = world->plugin.plant->goal(world->true_parameters, world->t, world->x) >= 0;
        going = !outcome->goals && step < last_step &&
                !(simulator->stop_at_violation && outcome->violations) &&
                pass_period(simulator, step, outcome);
    }
    outcome->runs = 1;
    outcome->seconds = world->t - model->scenario.start_time;
    outcome->successes =
        !outcome->violations && (outcome->goals || model->scenario.goal == NO_EXPR);
    outcome->clean = outcome->successes && outcome->statuses[OK_STEP] == outcome->steps;
    outcome->first_failure = outcome->successes ? -1 : run;
    outcome->first_unclean = outcome->clean ? -1 : run;
}
