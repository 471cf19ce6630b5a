/* The rows of large tables, which a roll-out checks against a stretch of its path at a time. */
#include "emit/block.h"

enum { MOST_SAMPLES = 32, MOST_STORED = 256 };
/* Over all constraints, so that the bounds cannot take the graph past its limit. */
enum { BOUNDED_NODES = 2000 };

static bool moves_along_path(const Graph *graph, Expr expr) {
    return !uses_columns(graph, expr) &&
           (uses_of(graph, expr) & (USES(VAR_STATE) | USES(VAR_TIME) | USES(VAR_AHEAD)));
}

/* Makes `part` a coordinate. Returns false if there is no room. */
static bool add_coordinate(Graph *graph, Screening *screening, Expr part) {
    for (int k = 0; k < screening->count; k++) {
        if (screening->coordinates[k].part == part) {
            return true;
        }
    }
    if (screening->count == MAX_COORDINATES) {
        return false;
    }
    /* Any variable that a margin cannot have will do as a name for an end. */
    const Expr low = graph_variable(graph, VAR_DIRECTION, 2 * screening->count);
    const Expr high = graph_variable(graph, VAR_DIRECTION, 2 * screening->count + 1);
    screening->coordinates[screening->count++] = (Bracket){part, low, high};
    return true;
}

static Expr bound_of(Graph *graph, Screening *screening, Expr margin, int *allowance) {
    const Order order = graph_order_in_loop(graph, &margin, 1);
    bool fits = order.count > 0 && order.count <= *allowance;
    *allowance -= fits ? order.count : 0;
    for (int i = 0; fits && i < order.count; i++) {
        const Node node = graph->nodes[order.nodes[i]];
        for (int k = 0; k < op_arity(node.op); k++) {
            fits &= !moves_along_path(graph, node.args[k]) ||
                    add_coordinate(graph, screening, node.args[k]);
        }
    }
    return fits ? lower_bound(graph, margin, screening->coordinates, screening->count) : NO_EXPR;
}

Screening plan_screening(const Model *model) {
    Screening screening = {.bounds = NEW(model->context->arena, Expr, model->constraint_count)};
    int allowance = BOUNDED_NODES;
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        const int count = screening.count;
        screening.bounds[i] =
            !constraint->soft && constraint->row_count > LARGEST_UNROLLED_TABLE
                ? bound_of(model->graph, &screening, margin_ahead(model, constraint), &allowance)
                : NO_EXPR;
        screening.count = screening.bounds[i] == NO_EXPR ? count : screening.count;
    }
    screening.samples =
        screening.count * MOST_SAMPLES > MOST_STORED ? MOST_STORED / screening.count : MOST_SAMPLES;
    return screening;
}

static void write_coordinates(Emitter *emitter, Text *out) {
    const Screening *screening = &emitter->guard->screening;
    Block *block = begin_model_function(emitter, "t ahead state");
    block_subject(block, "coordinate");
    for (int k = 0; k < screening->count; k++) {
        block_line(block, screening->coordinates[k].part, "out[%d] = $;", k);
    }
    block_end(block, out);
}

static void write_margins(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Arena *arena = emitter->arena;
    const Screening *screening = &emitter->guard->screening;
    Block *block = block_begin(emitter, "low high");
    for (int k = 0; k < screening->count; k++) {
        const Bracket *coordinate = &screening->coordinates[k];
        block_assume(block, coordinate->part, arena_format(arena, "samples[n][%d]", k));
        block_assume(block, coordinate->low, arena_format(arena, "low[%d]", k));
        block_assume(block, coordinate->high, arena_format(arena, "high[%d]", k));
    }
    for (int i = 0; i < model->constraint_count; i++) {
        if (screening->bounds[i] != NO_EXPR) {
            block_constraint(block, i, NULL);
            block_label(block, "the bound", "no margin in the box is less");
            block_line(block, screening->bounds[i], "n = first_in_doubt(&tally, $, count);");
            block_nest(block, "for (; n < count; n++)");
            block_label(block, "the margin", "at sample n");
            block_line(block, margin_ahead(model, &model->constraints[i]),
                       "note_margin(&tally, $);");
        }
    }
    block_end(block, out);
}

const Slot STRETCH_SLOTS[] = {
    {"coordinates", write_coordinates}, {"stretch_margins", write_margins}, {NULL, NULL}};
