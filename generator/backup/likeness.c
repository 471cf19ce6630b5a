/* Inverting the dynamics gives long expressions that often equal something short, such as a let of
 * the spec's. This finds it by comparing values. A chance likeness does no harm, since the flights
 * then test what is written. */
#include <math.h>

#include "backup/design.h"

typedef struct {
    double values[PROBES];
    double length; /* of its text, in operations and names */
} Sketch;

static void sketch(const Ground *ground, Order order, Sketch *sketches) {
    const Model *model = ground->model;
    Graph *graph = model->graph;
    Random random = random_stream(0, 0);
    for (int p = 0; p < PROBES; p++) {
        World *world = ground->world;
        spot_load(world, probe(ground, p));
        for (int i = 0; i < model->state_count; i++) {
            world->x[i] += 0.03 * ground->sizes[i] * random_normal(&random);
        }
        for (int i = 0; i < model->parameter_count; i++) {
            world->parameters[i] += 0.03 * random_normal(&random) *
                                    (world->parameters[i] != 0 ? world->parameters[i] : 1e-3);
        }
        world->t += model->period * random_between(&random, 0, 100);
        const Point point = {.values = {[VAR_STATE] = world->x,
                                        [VAR_TIME] = &world->t,
                                        [VAR_PARAMETER] = world->parameters}};
        for (int i = 0; i < order.count; i++) {
            const Node *node = &graph->nodes[order.nodes[i]];
            Sketch *own = &sketches[order.nodes[i]];
            double args[3] = {0};
            own->length = 1;
            for (int k = 0; k < op_arity(node->op); k++) {
                args[k] = sketches[node->args[k]].values[p];
                own->length += let_name(model, order.nodes[i]) ? 0 : sketches[node->args[k]].length;
            }
            own->values[p] = node->op == OP_CONSTANT    ? node->value
                             : node->op != OP_VARIABLE  ? node_compute(graph, node, args)
                             : point.values[node->kind] ? point.values[node->kind][node->index]
                                                        : NAN;
        }
    }
}

/* The constant c for which target = c * part^power, or NAN. */
static double factor_between(const Sketch *target, const Sketch *part, double power) {
    const double factor = target->values[0] / pow(part->values[0], power);
    for (int p = 0; p < PROBES; p++) {
        if (part->values[p] == 0 || !(fabs(target->values[p] / pow(part->values[p], power) -
                                           factor) <= 1e-10 * fabs(factor))) {
            return NAN;
        }
    }
    return to_digits(factor, 11);
}

Expr shortest_like(const Ground *ground, Expr expr) {
    const Model *model = ground->model;
    Graph *graph = model->graph;
    Expr roots[2 * MAX_STATES + 2] = {ONE, expr};
    for (int i = 0; i < model->state_count; i++) {
        roots[2 + 2 * i] = model->states[i].derivative;
        roots[3 + 2 * i] = model->states[i].rates[0];
    }
    Arena scratch = {0};
    Sketch *sketches = NEW(&scratch, Sketch, graph->count);
    const Order order = graph_order(graph, roots, 2 + 2 * model->state_count);
    sketch(ground, order, sketches);
    double shortest = sketches[expr].length, best_factor = 1, best_power = 1;
    Expr best = expr;
    for (int i = 0; i < 2 * order.count; i++) {
        const Expr part = order.nodes[i / 2];
        const double power = i % 2 ? -1 : 1;
        const double factor = factor_between(&sketches[expr], &sketches[part], power);
        const double length =
            part == ONE ? 0 : sketches[part].length + (power < 0 || fabs(factor) != 1 ? 2 : 0);
        if (isfinite(factor) && length < shortest) {
            shortest = length;
            best = part;
            best_factor = factor;
            best_power = power;
        }
    }
    arena_release(&scratch);
    return (best_power < 0 ? divide : multiply)(graph, graph_constant(graph, best_factor), best);
}
