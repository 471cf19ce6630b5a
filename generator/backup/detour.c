/* A way round. A row can only hold the plant back if the input that steers is not in it, or if the
 * plant heads for the very centre of an obstacle. A soft copy of the constraint mends both: it is
 * a little larger, off centre, and taken at a point ahead, which the steering moves at once. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "backup/squad.h"
#include "tune/knobs.h"

enum { DESCENTS = 200, BISECTIONS = 40, MOST_DETOURS = 12 };
/* Of an obstacle's radius. */
static const double OFF_CENTRE = 0.04, AHEAD = 0.4, GROWN = 1.08, GROWN_FOR_AHEAD = 1.2;
static const double PAST_THE_GUARD = 1.5; /* of its margin */
static const double FAR = 8;              /* of a state's size: an obstacle ends within it */
static const double AHEAD_OF_WALL = 0.05; /* of a state's size */

typedef struct {
    Ground *ground;
    const Constraint *constraint;
    int row;
    double kept;              /* the guard's margin, inside which a way round would be no use */
    bool round;               /* it keeps the plant out of a bounded region */
    double radii[MAX_STATES]; /* of that region; 0 for a state that it does not use */
    Expr heading[MAX_STATES]; /* the way that the acting input moves each state */
    bool steered;             /* that way depends on an input that is left out */
} Obstacle;

static double margin_at(const Obstacle *obstacle, int state, double shift) {
    World *world = obstacle->ground->world;
    const double held = world->x[state];
    world->x[state] += shift;
    world_measure(world);
    world->x[state] = held;
    return world->margins[obstacle->row];
}

static bool is_used(const Obstacle *obstacle, int state) {
    return uses_state(obstacle->ground->model, obstacle->constraint->margin, state);
}

/* Leaves the world at the deepest point that a descent finds. */
static bool find_centre(const Obstacle *obstacle) {
    const Ground *ground = obstacle->ground;
    double *x = ground->world->x, step = 0.2;
    for (int pass = 0; pass < DESCENTS && step > 1e-5; pass++) {
        bool moved = false;
        for (int i = 0; i < 2 * ground->model->state_count; i++) {
            const double shift = (i % 2 ? step : -step) * ground->sizes[i / 2];
            if (margin_at(obstacle, i / 2, shift) < margin_at(obstacle, 0, 0)) {
                x[i / 2] += shift;
                moved = true;
            }
        }
        step /= moved ? 1 : 2;
    }
    return step <= 1e-5 && margin_at(obstacle, 0, 0) < 0;
}

static double radius_along(const Obstacle *obstacle, int state, double side) {
    const double size = obstacle->ground->sizes[state];
    double inside = 0, outside = 1e-3 * size;
    while (outside < FAR * size && !(margin_at(obstacle, state, side * outside) >= 0)) {
        inside = outside;
        outside *= 1.5;
    }
    for (int i = 0; i < BISECTIONS && outside < FAR * size; i++) {
        const double middle = (inside + outside) / 2;
        *(margin_at(obstacle, state, side * middle) >= 0 ? &outside : &inside) = middle;
    }
    return outside < FAR * size ? outside : 0;
}

static void measure(Obstacle *obstacle) {
    const Ground *ground = obstacle->ground;
    spot_load(ground->world, ground->spots);
    obstacle->row = obstacle->constraint->first_row;
    while (obstacle->row < obstacle->constraint->first_row + obstacle->constraint->row_count - 1 &&
           margin_at(obstacle, 0, 0) == DBL_MAX) {
        obstacle->row++;
    }
    int dimensions = 0;
    const bool centred = find_centre(obstacle);
    for (int i = 0; i < ground->model->state_count && centred; i++) {
        obstacle->radii[i] = is_used(obstacle, i)
                                 ? fmin(radius_along(obstacle, i, 1), radius_along(obstacle, i, -1))
                                 : 0;
        dimensions += obstacle->radii[i] > 0;
    }
    obstacle->round = dimensions >= 2;
}

static void find_heading(Obstacle *obstacle) {
    const Model *model = obstacle->ground->model;
    const Constraint *constraint = obstacle->constraint;
    uint64_t acting = 0;
    for (int j = 0; j < model->input_count; j++) {
        const Expr *rates = constraint->settle ? constraint->settle : constraint->rates;
        acting |= (uint64_t)(rates[1 + j] != ZERO) << j;
    }
    for (int j = 0; j < model->input_count && !obstacle->steered; j++) {
        for (int i = 0; i < model->state_count && acting >> j & 1; i++) {
            Expr way = is_used(obstacle, i) ? model->states[i].variable : ZERO;
            for (int order = 1; order <= constraint->degree; order++) {
                way = derive_along(model->motions[order < constraint->degree ? 0 : 1 + j], way);
            }
            obstacle->heading[i] = way;
            for (int k = 0; k < model->state_count; k++) {
                obstacle->steered |= uses_state(model, way, k) && !is_used(obstacle, k) &&
                                     model->states[k].reached_by & ~acting;
            }
        }
    }
}

/* Without a factor such as a mass, a distance along the heading is in the states' own units. */
static void drop_factor(Obstacle *obstacle) {
    const Ground *ground = obstacle->ground;
    Graph *graph = ground->model->graph;
    double factor = 0;
    for (int i = 0; i < ground->model->state_count && obstacle->steered; i++) {
        Expr *way = &obstacle->heading[i];
        if (*way != ZERO && factor == 0) {
            const Node node = graph->nodes[*way];
            factor = 1;
            for (int k = 0; k < 2 && node.op == OP_MUL; k++) {
                factor *= is_constant(graph, node.args[k]) ? constant_of(graph, node.args[k]) : 1;
            }
        }
        if (*way != ZERO && fabs(factor) != 1) {
            *way = shortest_like(ground, divide(graph, *way, graph_constant(graph, fabs(factor))));
        }
    }
}

/* How far to go along the heading, with the sign of the way that the nominal law travels. */
static double distance_ahead(const Obstacle *obstacle) {
    const Ground *ground = obstacle->ground;
    const Model *model = ground->model;
    const Formulas *heading =
        formulas_create(ground->interpreter, obstacle->heading, model->state_count);
    double longest = 0, forward = 0;
    for (const Spot *spot = ground->spots; spot < ground->spots + ground->near_count; spot++) {
        double way[MAX_STATES], rates[MAX_STATES], u[MAX_INPUTS], length = 0;
        const Point point = {
            .values = {
                [VAR_STATE] = spot->x, [VAR_TIME] = &spot->t, [VAR_PARAMETER] = spot->parameters}};
        formulas_evaluate(heading, &point, way);
        ground->world->plugin.plant->nominal(spot->parameters, spot->t, spot->x, u);
        ground->world->plugin.plant->dynamics(spot->parameters, spot->t, spot->x, u, rates);
        for (int i = 0; i < model->state_count; i++) {
            const double reach = obstacle->round && obstacle->radii[i] > 0
                                     ? AHEAD * obstacle->radii[i]
                                     : AHEAD_OF_WALL * ground->sizes[i];
            length = hypot(length, way[i] / reach);
            forward += way[i] * rates[i] / (reach * reach);
        }
        longest = fmax(longest, length);
    }
    return copysign(1 / longest, forward);
}

/* A let, which `tune` goes on to adjust. Returns a variable that is written as its name. */
static Expr add_setting(Scribe *scribe, const char *name, double value) {
    Arena *arena = scribe->model->context->arena;
    const Expr variable = graph_variable(scribe->model->graph, VAR_NUMBER, scribe->shared_count);
    scribe_name(scribe, variable, name);
    addition_set(arena, scribe->addition, arena_format(arena, "let.%s", name),
                 decimal(to_digits(value, 2)).digits);
    return variable;
}

static void add_detour(Obstacle *obstacle, Scribe *scribe, const char *name, Map *remarks) {
    const Ground *ground = obstacle->ground;
    const Model *model = ground->model;
    Graph *graph = model->graph;
    Arena *arena = ground->arena;
    double room = 0;
    Expr from[MAX_STATES], to[MAX_STATES], ahead = ZERO;
    if (obstacle->steered) {
        const double distance = distance_ahead(obstacle);
        ahead = add_setting(scribe, arena_format(arena, "%s" DETOUR_AHEAD, name), fabs(distance));
        ahead = distance < 0 ? negate(graph, ahead) : ahead;
    }
    for (int i = 0, shifted = 0; i < model->state_count; i++) {
        const double radius = obstacle->round ? obstacle->radii[i] : 0;
        /* No axis or diagonal is left as a line of symmetry. */
        const double shift = radius > 0 ? OFF_CENTRE * radius * pow(-0.45, shifted++) : 0;
        from[i] = model->states[i].variable;
        to[i] = add(graph, add(graph, from[i], multiply(graph, ahead, obstacle->heading[i])),
                    graph_constant(graph, to_digits(shift, 1)));
        const double grown = obstacle->steered ? GROWN_FOR_AHEAD : GROWN;
        room = radius > 0 ? fmax(room, margin_at(obstacle, i, grown * radius)) : room;
    }
    const Constraint *constraint = obstacle->constraint;
    room = room > 0 ? room : 0.01 * ground->margin_sizes[constraint->index];
    room += PAST_THE_GUARD * obstacle->kept;
    const Expr least = add_setting(scribe, arena_format(arena, "%s" DETOUR_ROOM, name), room);
    const char *margin = formula_text(
        scribe, graph_substitute(graph, constraint->margin, from, to, model->state_count));
    const char *path = arena_format(arena, "constraints.%s", name);
    addition_set(arena, scribe->addition, arena_format(arena, "%s.keep", path),
                 arena_format(arena, "%s >= %s", margin, formula_text(scribe, least)));
    if (constraint->table != NO_TABLE) {
        addition_set(arena, scribe->addition, arena_format(arena, "%s.for_each", path),
                     model->tables[constraint->table].name);
    }
    addition_set(arena, scribe->addition, arena_format(arena, "%s.soft", path), "true");
    map_put(remarks, path,
            arena_format(arena, "A way round '%s': the same limit%s%s. Safety does not rest on it.",
                         constraint->name, obstacle->round ? ", larger and off centre" : "",
                         obstacle->steered ? ", at a point ahead that the steering moves" : ""));
}

void write_detour(const Squad *squad, Proposal *proposal) {
    Ground *ground = squad->ground;
    const Model *model = ground->model;
    Scribe scribe = {.model = model, .addition = &proposal->detour, .prefix = "detour_part"};
    for (int i = 0, added = 0;
         i < model->constraint_count && model->scenario.goal != NO_EXPR && added < MOST_DETOURS;
         i++) {
        const Constraint *constraint = &model->constraints[i];
        const char *name = arena_format(ground->arena, "%.40s" DETOUR, constraint->name);
        const bool taken =
            value_get(value_get(model->document, "constraints"), name) ||
            map_get(&model->symbols, arena_format(ground->arena, "%s" DETOUR_ROOM, name)) ||
            map_get(&model->symbols, arena_format(ground->arena, "%s" DETOUR_AHEAD, name)) ||
            map_get(&proposal->remarks, arena_format(ground->arena, "constraints.%s", name));
        Obstacle obstacle = {ground, constraint, .kept = squad_room(squad, i)};
        if (!constraint->soft && !taken) {
            find_heading(&obstacle);
            drop_factor(&obstacle);
            measure(&obstacle);
        }
        if (obstacle.round || obstacle.steered) {
            add_detour(&obstacle, &scribe, name, &proposal->remarks);
            added++;
        }
    }
}
