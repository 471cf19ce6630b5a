/* Designs that go to one steady state: by feedback, or with the inputs at their bounds. */
#include <math.h>
#include <string.h>

#include "backup/design.h"

enum { SETTLING_STEPS = 4000, MOST_PUSHED_INPUTS = 3 };
static const double AMPLE = 0.5; /* a share of a margin's size that is room enough */

/* Room to the constraints and to the input bounds, and then nearness to the first trim. */
static double homeliness(const Ground *ground, Trim trim, const void *first) {
    const double *values = first;
    double distance = 0;
    for (int i = 0; i < ground->model->state_count; i++) {
        distance += fabs(trim.values[i] - values[i]) / ground->sizes[i];
    }
    return fmin(fmin(trim_clearance(ground, trim), trim_slack(ground, trim)), AMPLE) -
           0.01 * distance;
}

void add_homes(Ground *ground, Designs *designs, Trim first) {
    const Trim trim = trim_copy(ground, first);
    trim_improve(ground, trim, homeliness, first.values);
    trim_round(ground, trim);
    for (int cancels = 1; cancels >= 0; cancels--) {
        Design *design = design_create(ground, DESIGN_HOME, "home", trim);
        if (!add_design(ground, designs, design, cancels)) {
            continue;
        }
        design->remark =
            arena_format(ground->arena, "Returns to %s.", describe_targets(ground, design));
        bool drifts = false;
        for (int j = 0; j < ground->model->input_count; j++) {
            drifts |= design->feeds[j] != ZERO;
        }
        if (!drifts) {
            return;
        }
    }
}

/* `corner` has a bit for each input that is at its upper bound. */
static void add_push(const Ground *ground, Designs *designs, const bool *moving, int corner) {
    const Model *model = ground->model;
    const int states = model->state_count;
    const Trim trim = {NEW(ground->arena, double, states + model->input_count), model->defaults,
                       moving};
    bool pinned[MAX_VALUES] = {false};
    Text name = {.arena = ground->arena};
    for (int j = 0; j < model->input_count; j++) {
        trim.values[states + j] = corner >> j & 1 ? ground->high[j] : ground->low[j];
        pinned[states + j] = true;
        text_add_item(&name, "_", model->inputs[j].name);
        text_add(&name, corner >> j & 1 ? "_high" : "_low");
    }
    spot_load(ground->world, ground->spots);
    for (int step = 0; step < SETTLING_STEPS; step++) {
        world_advance(ground->world, trim.values + states, model->period);
    }
    memcpy(trim.values, ground->world->x, sizeof(double) * (size_t)states);
    if (!trim_solve(ground, trim, pinned) || !(trim_clearance(ground, trim) > 0)) {
        return;
    }
    Design *design =
        design_create(ground, DESIGN_PUSH, name.length < 40 ? name.data : "push", trim);
    if (add_design(ground, designs, design, false)) {
        for (int j = 0; j < model->input_count; j++) {
            design->feeds[j] = corner >> j & 1 ? model->inputs[j].high : model->inputs[j].low;
        }
        design->remark =
            arena_format(ground->arena, "Holds the input%s at a bound, so that it settles at %s.",
                         plural(model->input_count), describe_targets(ground, design));
    }
}

void add_pushes(const Ground *ground, Designs *designs, const bool *moving) {
    const int inputs = ground->model->input_count;
    for (int corner = 0; inputs <= MOST_PUSHED_INPUTS && corner < 1 << inputs; corner++) {
        add_push(ground, designs, moving, corner);
    }
}
