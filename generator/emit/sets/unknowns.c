/* Turns what the spec says is uncertain into the bindings of an enclosure. */
#include "emit/curve_slots.h"
#include "emit/sets/sets.h"

Expr held_value(const Emitter *emitter, const char *format, ...) {
    Text code = {.arena = emitter->arena};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&code, format, arguments);
    va_end(arguments);
    return graph_run_time(emitter->model->graph, code.data, 0);
}

Expr called(const Emitter *emitter, Expr expr, const char *owner, const char *what) {
    Graph *graph = emitter->model->graph;
    Node *node = &graph->nodes[expr];
    if (!node->name && op_arity(node->op) > 0 && (node->uses & USES(VAR_RUN_TIME))) {
        node->name = arena_format(graph->context->arena, "%s_%s", owner, what);
    }
    return expr;
}

Enclosure enclose_parameters(const Model *model, int first_slot) {
    Graph *graph = model->graph;
    Enclosure enclosure = {.graph = graph};
    for (int k = 0; k < model->uncertainty.parameters.count; k++) {
        const Range *range = &model->uncertainty.parameters.items[k];
        const Ends ends = {graph_constant(graph, range->low), graph_constant(graph, range->high)};
        bind_ends(&enclosure, model->parameters[range->index].variable, ends,
                  first_slot == NO_SLOT ? NO_SLOT : first_slot + k);
    }
    return enclosure;
}

void bind_box(const Emitter *emitter, Enclosure *enclosure, const char *box) {
    for (int i = 0; i < emitter->model->state_count; i++) {
        const Ends ends = {held_value(emitter, "%slow[%s]", box, emitter->state_ids[i]),
                           held_value(emitter, "%shigh[%s]", box, emitter->state_ids[i])};
        bind_ends(enclosure, emitter->model->states[i].variable, ends, NO_SLOT);
    }
}

void bind_time(const Emitter *emitter, Enclosure *enclosure, Expr from, Expr to) {
    Graph *graph = enclosure->graph;
    const Expr rounding = multiply(graph, held_value(emitter, "ROUNDING"), absolute(graph, to));
    bind_ends(enclosure, graph_variable(graph, VAR_TIME, 0),
              (Ends){subtract(graph, from, rounding), add(graph, to, rounding)}, NO_SLOT);
}

/* A bound may use the true cells, which are known only through it. So it is taken over twice what
 * the readings suggest, and has no value unless that was enough. */
void find_true_cells(const Model *model, const Enclosure *present, int table, const Expr *cells,
                     Ends *out) {
    Graph *graph = model->graph;
    const Column *columns = model->tables[table].columns;
    const Uncertainty *uncertainty = &model->uncertainty;
    Expr radii[MAX_COLUMNS] = {ZERO};
    for (int pass = 0; pass < 2; pass++) {
        Enclosure enclosure = {.graph = graph, .calls = present->calls};
        for (int i = 0; i < present->binding_count; i++) {
            bind_ends(&enclosure, present->bindings[i].variable, present->bindings[i].ends,
                      NO_SLOT);
        }
        for (int k = 0; k < model->tables[table].column_count; k++) {
            bind_ball(&enclosure, columns[k].variable, cells[k], scaled(graph, 2, radii[k]),
                      NO_SLOT);
        }
        for (int i = 0; i < uncertainty->cell_count; i++) {
            const CellError *error = &uncertainty->cells[i];
            if (error->table != table) {
                continue;
            }
            Expr radius = size_of(&enclosure, error->bound);
            if (pass > 0 && radius != radii[error->column]) {
                const Expr excess = subtract(graph, radius, scaled(graph, 2, radii[error->column]));
                const Expr enough = graph_select(graph, excess, ZERO, ONE);
                radius = add(graph, radius, graph_intern(graph, OP_DIV, ZERO, enough, ZERO));
            }
            radii[error->column] = radius;
        }
    }
    for (int k = 0; k < model->tables[table].column_count; k++) {
        out[k] = ends_around(graph, cells[k], radii[k]);
    }
}

void write_curve_calls(Emitter *emitter, Block *block, const Enclosure *enclosure, int *written) {
    const char *name = emitter->model->name;
    for (; *written < enclosure->call_count; ++*written) {
        const CurveCall *call = &enclosure->calls[*written];
        const Curve *curve = &enclosure->graph->curves[call->curve];
        const int n = *written, axes = curve->axis_count;
        block_section(block, arena_format(emitter->arena, "the slopes of %s", curve->name),
                      NO_TABLE, NULL);
        block_line(block, NO_EXPR, "real %s_box_%d[2][%d], %s_curve_%d[%d][2];", name, n, axes,
                   name, n, 1 + axes);
        for (int k = 0; k < axes; k++) {
            const bool whole = call->box[k].low == NO_EXPR;
            block_line(block, call->box[k].low, "%s_box_%d[0][%d] = %s;", name, n, k,
                       whole ? "-LARGEST" : "$");
            block_line(block, call->box[k].high, "%s_box_%d[1][%d] = %s;", name, n, k,
                       whole ? "LARGEST" : "$");
        }
        block_line(block, NO_EXPR, "%s(%s_box_%d[0], %s_box_%d[1], %s_curve_%d);",
                   curve_enclosure(emitter, curve), name, n, name, n, name, n);
    }
    block_section(block, NULL, NO_TABLE, NULL);
}
