/* The ways to make a plant safe that its steady states allow: stop wherever it is, go home to one
 * steady state, push with the inputs at their bounds, or else circle. */
#include <math.h>

#include "backup/design.h"

const Spot *probe(const Ground *ground, int index) {
    return &ground->spots[ground->spot_count - 1 - index * ground->spot_count / PROBES];
}

bool is_angle(const Ground *ground, int state) {
    const Model *model = ground->model;
    bool used = false, periodic = true;
    for (int i = 0; i < model->state_count; i++) {
        used |= ground->relevant[i] && uses_state(model, model->states[i].derivative, state);
    }
    for (int p = 0; p < PROBES && used; p++) {
        double rates[2][MAX_STATES], *margins[2];
        for (int turn = 0; turn < 2; turn++) {
            World *world = ground->world;
            spot_load(world, probe(ground, p));
            world->x[state] += 2 * M_PI * turn;
            world->plugin.plant->dynamics(world->parameters, world->t, world->x, ground->high,
                                          rates[turn]);
            world_measure(world);
            margins[turn] = copy_of(ground->arena, world->margins, model->row_count);
        }
        for (int i = 0; i < model->state_count; i++) {
            periodic &= fabs(rates[0][i] - rates[1][i]) * model->period <= 1e-9 * ground->sizes[i];
        }
        for (int row = 0; row < model->row_count; row++) {
            periodic &= constraint_of_row(model, row)->soft ||
                        fabs(margins[0][row] - margins[1][row]) <= 1e-6 * fabs(margins[0][row]);
        }
    }
    return used && periodic;
}

Design *design_create(const Ground *ground, DesignKind kind, const char *name, Trim trim) {
    const Model *model = ground->model;
    Design *design = NEW(ground->arena, Design, 1);
    *design = (Design){.kind = kind,
                       .name = name,
                       .trim = trim_copy(ground, trim),
                       .roles = NEW(ground->arena, Role, model->state_count),
                       .targets = NEW(ground->arena, Expr, model->state_count),
                       .feeds = NEW(ground->arena, Expr, model->input_count),
                       .places = NEW(ground->arena, Expr, model->state_count),
                       .frames = NEW(ground->arena, Expr, model->state_count),
                       .swerved = -1,
                       .heading = -1};
    for (int i = 0; i < model->state_count; i++) {
        design->roles[i] = !ground->relevant[i] ? ROLE_IGNORED
                           : trim.moving[i]     ? ROLE_CIRCLING
                           : is_given(model, i) ? ROLE_FREE
                                                : ROLE_STEERED;
        design->places[i] = model->states[i].variable;
    }
    return design;
}

/* A plant that stops anywhere creeps unless the numbers are exact. */
static Expr tidy(const Ground *ground, const Design *design, double number, double size) {
    const int digits = design->kind == DESIGN_STOP ? 8 : 5;
    return graph_constant(ground->model->graph,
                          fabs(number) < 1e-9 * size ? 0 : to_digits(number, digits));
}

/* How the trim moves with a parameter or a given state, which is at `slot` of `moved`. It moves the
 * inputs alone if that is enough. */
static void find_slopes(const Ground *ground, const Design *design, Trim moved, double *slot,
                        double step, double *slopes) {
    const Model *model = ground->model;
    const int count = model->state_count + model->input_count;
    const double before = *slot;
    bool pinned[MAX_VALUES], solved = false;
    for (int attempt = 0; attempt < 2 && !solved; attempt++) {
        for (int k = 0; k < count; k++) {
            moved.values[k] = design->trim.values[k];
            pinned[k] = k < model->state_count && (!attempt || design->roles[k] != ROLE_STEERED);
        }
        *slot = before + step;
        solved = trim_solve(ground, moved, pinned);
    }
    for (int k = 0; k < count; k++) {
        slopes[k] = solved ? (moved.values[k] - design->trim.values[k]) / step : 0;
    }
}

void design_aim(const Ground *ground, Design *design) {
    const Model *model = ground->model;
    Graph *graph = model->graph;
    const int states = model->state_count, count = states + model->input_count;
    double offsets[MAX_VALUES], slopes[MAX_VALUES], sizes[MAX_VALUES];
    Expr parts[MAX_VALUES] = {ZERO};
    for (int k = 0; k < count; k++) {
        offsets[k] = design->trim.values[k];
        sizes[k] = k < states ? ground->sizes[k] : half_range(ground, k - states);
    }
    for (int p = -states; p < model->parameter_count && design->kind != DESIGN_PUSH; p++) {
        const Expr given =
            p < 0 ? model->states[states + p].variable : model->parameters[p].variable;
        bool used = false;
        for (int i = 0; i < states && (p >= 0 || is_given(model, states + p)); i++) {
            used |=
                ground->relevant[i] && graph_contains(graph, model->states[i].derivative, given);
        }
        if (!used) {
            continue;
        }
        const Trim moved = trim_copy(ground, design->trim);
        double *slot = p < 0 ? &moved.values[states + p] : &moved.parameters[p];
        const double value = *slot, step = value != 0 ? 0.02 * value : 1e-3;
        find_slopes(ground, design, moved, slot, step, slopes);
        for (int k = 0; k < count; k++) {
            const Expr slope = tidy(ground, design, slopes[k], sizes[k] / fabs(step));
            parts[k] = add(graph, parts[k], multiply(graph, slope, given));
            offsets[k] -= slope == ZERO ? 0 : slopes[k] * value;
        }
    }
    for (int k = 0; k < count; k++) {
        *(k < states ? &design->targets[k] : &design->feeds[k - states]) =
            add(graph, parts[k], tidy(ground, design, offsets[k], sizes[k]));
    }
}

const char *describe_targets(const Ground *ground, const Design *design) {
    const Model *model = ground->model;
    Text text = {.arena = ground->arena};
    for (int i = 0; i < model->state_count; i++) {
        const Expr target = design->targets[i];
        if (design->roles[i] == ROLE_STEERED) {
            const char *name = model->states[i].name;
            text_add_item(&text, ", ",
                          is_constant(model->graph, target)
                              ? arena_format(ground->arena, "%s = %.4g", name,
                                             constant_of(model->graph, target))
                              : arena_format(ground->arena, "steady %s", name));
        }
    }
    return text_string(&text);
}

bool add_design(const Ground *ground, Designs *designs, Design *design, bool cancels) {
    design_aim(ground, design);
    design->cancels = cancels;
    if (!design_prepare(ground, design)) {
        return false;
    }
    *APPEND(ground->arena, designs->items, designs->count) = design;
    return true;
}

Designs designs_find(Ground *ground) {
    const Model *model = ground->model;
    Designs designs = {0};
    bool *moving = NEW(ground->arena, bool, model->state_count);
    ground->headings = NEW(ground->arena, bool, model->state_count);
    for (int i = 0; i < model->state_count; i++) {
        moving[i] = !ground->relevant[i];
        ground->headings[i] = !ground->constrained[i] && is_angle(ground, i);
    }
    const Trim trim = trim_find(ground, moving);
    bool rests = false;
    if (trim.values) {
        rests = add_stops(ground, &designs, trim) && trim_slack(ground, trim) >= 0 &&
                trim_clearance(ground, trim) > 0;
        add_pushes(ground, &designs, moving);
        add_homes(ground, &designs, trim);
    }
    if (!rests) {
        add_orbits(ground, &designs);
    }
    return designs;
}
