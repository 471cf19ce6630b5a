/* Designs that come to rest wherever the plant is. */
#include <math.h>
#include <string.h>

#include "backup/design.h"

enum { ENOUGH_SWERVES = 4 };
static const double FULL_LOCK = 0.93, HALF_LOCK = 0.45; /* of the way to a limit */

/* A state is free if, wherever it is, the inputs alone can keep the others at the trim. */
static void find_free_states(const Ground *ground, Design *design) {
    const Model *model = ground->model;
    const Trim trial = trim_copy(ground, design->trim);
    bool pinned[MAX_VALUES] = {false};
    memset(pinned, true, (size_t)model->state_count);
    for (int i = 0; i < model->state_count; i++) {
        bool free = design->roles[i] == ROLE_STEERED;
        for (int p = 0; p < PROBES && free; p++) {
            for (int k = 0; k < model->state_count + model->input_count; k++) {
                const bool moved =
                    k == i || (k < i && design->roles[k] == ROLE_FREE && !is_given(model, k));
                trial.values[k] = moved ? probe(ground, p)->x[k] : design->trim.values[k];
            }
            /* Not where the spots happen to have it at the trim. */
            trial.values[i] += 0.01 * ground->sizes[i];
            free = trim_solve(ground, trial, pinned);
        }
        design->roles[i] = free ? ROLE_FREE : design->roles[i];
    }
}

static Design *variant_of(const Ground *ground, const Design *design, const char *name) {
    Design *variant = design_create(ground, design->kind, name, design->trim);
    memcpy(variant->roles, design->roles, sizeof(Role) * (size_t)ground->model->state_count);
    return variant;
}

static bool has_role(const Ground *ground, const Design *design, Role role) {
    bool found = false;
    for (int i = 0; i < ground->model->state_count; i++) {
        found |= design->roles[i] == role;
    }
    return found;
}

static Design *add_stop(const Ground *ground, Designs *designs, const Design *base,
                        const char *name) {
    for (int cancels = 1; cancels >= 0; cancels--) {
        Design *design = variant_of(ground, base, name);
        if (add_design(ground, designs, design, cancels)) {
            const char *targets = describe_targets(ground, design);
            design->remark = arena_format(
                ground->arena, "%s%s%s%s", *targets ? "Comes to rest at " : "Stands still", targets,
                has_role(ground, design, ROLE_HELD) ? ", and holds a place set as the escape begins"
                : *targets                          ? ", wherever that happens"
                                                    : "",
                ".");
            return design;
        }
    }
    return NULL;
}

/* The end of the range of a state that only constraints on it alone bound, or NAN. */
static double own_limit(const Ground *ground, const Design *design, int state, double side) {
    bool moving[MAX_STATES];
    for (int i = 0; i < ground->model->state_count; i++) {
        moving[i] = i != state;
    }
    Trim trial = trim_copy(ground, design->trim);
    trial.moving = moving;
    for (int step = 1; step <= 400; step++) {
        trial.values[state] += side * 0.01 * ground->sizes[state];
        if (trim_clearance(ground, trial) < 0) {
            return trial.values[state];
        }
    }
    return NAN;
}

/* Full strength while the plant moves, and none once it is at rest. */
static Expr fading_bound(const Ground *ground, const Design *design, int input, double side) {
    const Model *model = ground->model;
    Graph *graph = model->graph;
    const double bound = side > 0 ? ground->high[input] : ground->low[input];
    const double gain = to_digits(10 * bound / ground->sizes[design->states[0]], 2);
    return multiply(graph, graph_constant(graph, gain),
                    graph_apply(graph, OP_ABS, design->errors[0], ZERO));
}

typedef struct {
    int state;
    double limit, share;
    const char *degree, *way; /* for its name */
} Lock;

static void add_lock(const Ground *ground, Designs *designs, const Design *stop, Lock lock) {
    const char *name = arena_format(ground->arena, "stop_%s_%s%s",
                                    ground->model->states[lock.state].name, lock.degree, lock.way);
    Design *base = variant_of(ground, stop, name);
    double *value = &base->trim.values[lock.state];
    *value = to_digits(*value + lock.share * (lock.limit - *value), 2);
    base->roles[lock.state] = ROLE_STEERED;
    Design *swerve = add_stop(ground, designs, base, name);
    if (swerve) {
        swerve->swerved = lock.state;
    }
}

/* An input that stopping leaves idle can steer meanwhile: to a lock if it moves a state with
 * limits, and otherwise at its full rate. */
static void add_swerves(const Ground *ground, Designs *designs, const Design *stop, int input) {
    const Model *model = ground->model;
    int driven = -1;
    for (int i = 0; i < model->state_count; i++) {
        if (model->states[i].rates[1 + input] != ZERO && ground->relevant[i]) {
            if (stop->roles[i] != ROLE_FREE) {
                return;
            }
            driven = i;
        }
    }
    for (int side = 1; side >= -1 && driven >= 0; side -= 2) {
        const double limit = own_limit(ground, stop, driven, side);
        const char *way = side > 0 ? "high" : "low";
        if (!isnan(limit)) {
            add_lock(ground, designs, stop, (Lock){driven, limit, FULL_LOCK, "", way});
            add_lock(ground, designs, stop, (Lock){driven, limit, HALF_LOCK, "half_", way});
            continue;
        }
        const char *name = model->inputs[input].name;
        Design *swerve =
            add_stop(ground, designs, stop, arena_format(ground->arena, "stop_%s_%s", name, way));
        if (swerve) {
            swerve->feeds[input] = fading_bound(ground, swerve, input, side);
            swerve->remark = arena_format(ground->arena, "Keeps %s %s as it comes to rest at %s.",
                                          name, way, describe_targets(ground, swerve));
        }
    }
}

/* A car with one speed cannot hold a place, but with its steering still it can hold how far along
 * its line it is. That is enough if no error moves it sideways. */
static void add_hold_on_line(const Ground *ground, Designs *designs, const Design *stop) {
    const Model *model = ground->model;
    Graph *graph = model->graph;
    Design *design = variant_of(ground, stop, "hold_on_line");
    Expr inputs[MAX_INPUTS], line[1 + MAX_STATES] = {ZERO}, square = ZERO;
    for (int j = 0; j < model->input_count; j++) {
        inputs[j] = model->inputs[j].variable;
    }
    int held = 0;
    design->ways = NEW(ground->arena, Expr, model->state_count);
    for (int i = 0; i < model->state_count; i++) {
        const Expr rate = graph_substitute(graph, model->states[i].derivative, inputs, stop->feeds,
                                           model->input_count);
        const Expr way = derive_by(graph, rate, model->states[stop->states[0]].variable);
        if (stop->roles[i] == ROLE_FREE && way != ZERO && !ground->headings[i]) {
            design->roles[i] = ROLE_HELD;
            design->ways[i] = way;
            square = add(graph, square, multiply(graph, way, way));
            held++;
        }
    }
    const Expr length = shortest_like(ground, graph_apply(graph, OP_SQRT, square, ZERO));
    for (int i = 0; i < model->state_count && held > 1; i++) {
        const Expr offset =
            subtract(graph, model->states[i].variable, graph_variable(graph, VAR_ANCHOR, i));
        line[1 + i] = divide(graph, design->ways[i], length);
        line[0] = add(graph, line[0], multiply(graph, line[1 + i], offset));
    }
    for (int i = 0; i < model->state_count; i++) {
        design->frames[i] = design->roles[i] == ROLE_HELD ? line[0] : ZERO;
    }
    if (held > 1 && add_design(ground, designs, design, stop->cancels)) {
        design->line = formulas_create(ground->interpreter, line, 1 + model->state_count);
        design->stand_in = stop;
        design->remark = arena_format(
            ground->arena,
            "Comes to rest at %s, and holds how far it is along its line. Nothing may push it "
            "sideways.",
            describe_targets(ground, design));
    }
}

bool add_stops(const Ground *ground, Designs *designs, Trim trim) {
    const Model *model = ground->model;
    Design *base = design_create(ground, DESIGN_STOP, "stop", trim);
    find_free_states(ground, base);
    const Design *stop =
        has_role(ground, base, ROLE_FREE) ? add_stop(ground, designs, base, "stop") : NULL;
    if (!stop) {
        return false;
    }
    for (int j = 0; j < model->input_count && stop->error_count; j++) {
        if (designs->count <= ENOUGH_SWERVES) {
            add_swerves(ground, designs, stop, j);
        }
    }
    for (int i = 0; i < model->state_count; i++) {
        if (base->roles[i] == ROLE_FREE && ground->constrained[i] && !is_given(model, i)) {
            base->roles[i] = ROLE_HELD;
        }
    }
    Design *hold =
        has_role(ground, base, ROLE_HELD) ? add_stop(ground, designs, base, "hold") : NULL;
    if (hold && has_role(ground, stop, ROLE_FREE)) {
        hold->stand_in = stop;
    }
    if (stop->error_count == 1 && model->uncertainty.given) {
        add_hold_on_line(ground, designs, stop);
    }
    return true;
}
