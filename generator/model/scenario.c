/* The parts of a spec that only `simulate`, `compare`, `tune` and `verify` use. */
#include "model/scenario.h"

#include <math.h>

#include "model/reader.h"

const char *const ERROR_KIND_NAMES[] = {"uniform", "corner", "aimed", "gaussian", "mixed", NULL};

bool has_wrong_readings(const Model *model) {
    bool wrong = model->uncertainty.cell_count > 0;
    for (int i = 0; i < model->state_count; i++) {
        wrong |= model->states[i].noise > 0 || model->uncertainty.measurement[i] != ZERO;
    }
    return wrong;
}

bool has_late_inputs(const Model *model) {
    return model->scenario.delay > 0 || model->scenario.skipped > 0;
}

static double read_size(Model *model, const Value *value) {
    const double size = value ? read_number(model, value) : 0;
    if (value && size < 0) {
        fail_at(model->context, value->place, "this size must be zero or more, but is %g", size);
    }
    return size;
}

static void read_states(Model *model, const Value *map) {
    const Value **starts = read_by_symbol(model, value_get(map, "start"), SYMBOL_STATE);
    const Value **noises = read_by_symbol(model, value_get(map, "noise"), SYMBOL_STATE);
    const Value **pushes = read_by_symbol(model, value_get(map, "disturbance"), SYMBOL_STATE);
    model->scenario.start = NEW(model->context->arena, double, model->state_count);
    for (int i = 0; i < model->state_count; i++) {
        State *state = &model->states[i];
        if (starts[i]) {
            state->start = read_expression(model, starts[i], (Scope){IN_PARAMETERS, NULL});
            model->scenario.start[i] = default_value(model, state->start);
            if (!isfinite(model->scenario.start[i])) {
                fail_at(model->context, starts[i]->place, "this start is not a finite number");
            }
        }
        state->noise = read_size(model, noises[i]);
        state->disturbance = read_size(model, pushes[i]);
    }
}

static void read_timing(Model *model, const Value *map) {
    Scenario *scenario = &model->scenario;
    const Value *start_time = value_get(map, "start_time");
    const Value *duration = value_get(map, "duration");
    const Value *substeps = value_get(map, "substeps");
    scenario->start_time = start_time ? read_number(model, start_time) : 0;
    scenario->substeps = substeps ? read_count(model, substeps, MAX_SUBSTEPS) : 4;
    scenario->duration = duration ? read_number(model, duration)
                                  : fmin(fmax(10, model->period), 1e6 * model->period);
    if (start_time && scenario->start_time + model->period / 1024 == scenario->start_time) {
        fail_at(model->context, start_time->place,
                "'start_time' is too large for a double to count periods from it");
    }
    if (duration && scenario->duration < model->period) {
        fail_at(model->context, duration->place, "'duration' must be at least one period, %g s",
                model->period);
    }
    if (duration && scenario->duration / model->period > MAX_RUN_STEPS) {
        fail_at(model->context, duration->place, "'duration' is past the limit of %d periods",
                MAX_RUN_STEPS);
    }
}

static void read_lateness(Model *model, const Value *map) {
    const Value *delay = value_get(map, "delay"), *skipped = value_get(map, "skipped");
    model->scenario.delay = delay ? read_delay(model, delay) : model->uncertainty.delay;
    model->scenario.skipped = skipped ? read_number(model, skipped) : 0;
    if (skipped && (model->scenario.skipped < 0 || model->scenario.skipped >= 1)) {
        fail_at(model->context, skipped->place,
                "'skipped' is a share of the periods, from 0 to below 1, but is %g\n"
                "for one period in twenty, write 0.05",
                model->scenario.skipped);
    }
}

static void read_errors(Model *model, const Value *map) {
    Context *context = model->context;
    Scenario *scenario = &model->scenario;
    const Value *kind = value_get(map, "errors"), *scale = value_get(map, "error_scale");
    scenario->errors = kind ? index_of(ERROR_KIND_NAMES, as_text(context, kind)) : ERRORS_MIXED;
    if (kind && scenario->errors < 0) {
        fail_at(context, kind->place,
                "'%s' is not a kind of error%s\nwrite uniform, corner, aimed, gaussian or mixed",
                kind->text, did_you_mean(context->arena, kind->text, ERROR_KIND_NAMES));
    }
    scenario->error_scale = scale ? read_expression(model, scale, (Scope){IN_STATE, NULL}) : ONE;
    if (scale && is_constant(model->graph, scenario->error_scale)) {
        read_size(model, scale);
    }
    const Value *given = kind ? kind : scale;
    if (given && !model->uncertainty.given) {
        warn_at(context, given->key_place,
                "'%s' has no effect, since the spec declares no 'uncertainty'", given->key);
    }
}

static void read_plane(Model *model, const Value *value) {
    int *plane = model->scenario.plane;
    plane[0] = model->state_count > 1 ? 0 : -1;
    plane[1] = model->state_count > 1 ? 1 : -1;
    if (!value) {
        return;
    }
    const Value *list = as_list(model->context, value);
    for (int i = 0; i < list->count && i < 2; i++) {
        const Value *item = list->items[i];
        plane[i] =
            find_symbol(model, as_text(model->context, item), item->place, STATES, "state")->index;
    }
    if (list->count != 2 || plane[0] == plane[1]) {
        fail_at(model->context, list->place, "'plane' names two different states, as in [x, y]");
    }
}

void read_scenario(Model *model) {
    static const char *const keys[] = {"start", "start_time", "duration",    "goal",        "vary",
                                       "plant", "noise",      "disturbance", "substeps",    "plane",
                                       "delay", "skipped",    "errors",      "error_scale", NULL};
    const Value **nominal =
        read_by_symbol(model, value_get(model->document, "nominal"), SYMBOL_INPUT);
    for (int j = 0; j < model->input_count; j++) {
        model->inputs[j].nominal =
            nominal[j] ? read_expression(model, nominal[j], (Scope){IN_STATE, NULL}) : ZERO;
    }
    Scenario *scenario = &model->scenario;
    scenario->given = value_get(model->document, "scenario") != NULL;
    const Value *map = as_record(model->context, value_get(model->document, "scenario"), keys);
    read_states(model, map);
    read_timing(model, map);
    read_lateness(model, map);
    read_errors(model, map);
    read_plane(model, value_get(map, "plane"));
    const Value *goal = value_get(map, "goal");
    scenario->goal = goal ? read_condition(model, goal, (Scope){IN_STATE, NULL}) : NO_EXPR;
    scenario->vary = read_ranges(model, value_get(map, "vary"), STATES | PARAMETERS | ALSO_COLUMNS);
    scenario->plant = read_ranges(model, value_get(map, "plant"), PARAMETERS | ALSO_ONE_VALUE);
    model->domain =
        read_ranges(model, value_get(model->document, "domain"), STATES | PARAMETERS | ALSO_TIME);
}
