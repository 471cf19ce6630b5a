#include "model/input_limits.h"

#include "model/reader.h"

bool has_rates(const Model *model) {
    for (int j = 0; j < model->input_count; j++) {
        if (model->inputs[j].rate != NO_EXPR) {
            return true;
        }
    }
    return false;
}

int limit_qp_rows(const Model *model, bool soft) {
    const int faces[] = {1, 0, facets_of(2).count, facets_of(3).count};
    int rows = 0;
    for (int i = 0; i < model->limit_count; i++) {
        const Constraint *constraint = limit_constraint(model, i);
        for (int k = 0; k < model->limits[i].piece_count && constraint->soft == soft; k++) {
            rows += constraint->row_count * faces[model->limits[i].pieces[k].part_count];
        }
    }
    return rows;
}

void split_piece_ahead(const Model *model, int table, const LimitPiece *piece, int part,
                       Expr *out) {
    const Expr affine = with_table_ahead(model, table, part ? piece->parts[part - 1] : piece->room,
                                         graph_variable(model->graph, VAR_AHEAD, 0));
    Expr inputs[MAX_INPUTS];
    const Expr zeros[MAX_INPUTS] = {ZERO};
    for (int j = 0; j < model->input_count; j++) {
        inputs[j] = model->inputs[j].variable;
        out[1 + j] = derive_by(model->graph, affine, inputs[j]);
    }
    out[0] = graph_substitute(model->graph, affine, inputs, zeros, model->input_count);
}

static Expr magnitude(Graph *graph, Expr expr) {
    return graph_apply(graph, OP_ABS, expr, ZERO);
}

static Expr size_of_variable(const Model *model, Expr variable) {
    Graph *graph = model->graph;
    const Node node = graph->nodes[variable];
    if (node.kind != VAR_INPUT && node.kind != VAR_DIRECTION) {
        return magnitude(graph, variable);
    }
    const Expr low = magnitude(graph, model->inputs[node.index].low);
    const Expr reach = add(graph, low, magnitude(graph, model->inputs[node.index].high));
    return node.kind == VAR_INPUT ? reach
                                  : divide(graph, reach, graph_constant(graph, model->period));
}

Expr limit_size(const Model *model, int limit) {
    Graph *graph = model->graph;
    const Expr margin = limit_constraint(model, limit)->margin;
    const Order order = graph_order(graph, &margin, 1);
    Expr *variables = NULL, size = ZERO;
    int count = 0;
    for (int i = 0; i < order.count; i++) {
        if (graph->nodes[order.nodes[i]].op == OP_VARIABLE) {
            *APPEND(model->context->arena, variables, count) = order.nodes[i];
        }
    }
    for (int i = 0; i < count; i++) {
        const Expr slope = magnitude(graph, derive_by(graph, margin, variables[i]));
        size = add(graph, size, multiply(graph, slope, size_of_variable(model, variables[i])));
    }
    return size;
}

static InputLimit *add_limit(Model *model, Constraint constraint, LimitKind kind) {
    Arena *arena = model->context->arena;
    int count = model->constraint_count + model->limit_count;
    const Constraint *last = &model->constraints[count - 1];
    constraint.index = count;
    constraint.position = last->position + (!model->limit_count || last->entry != constraint.entry);
    constraint.first_row = model->row_count + model->limit_row_count;
    model->limit_row_count += constraint.row_count;
    check_limit(model, count + 1, MAX_CONSTRAINTS, constraint.keep->place, "constraints");
    *APPEND(arena, model->constraints, count) = constraint;
    InputLimit *limit = APPEND(arena, model->limits, model->limit_count);
    *limit = (InputLimit){.kind = kind};
    return limit;
}

static void add_key(Model *model, const Input *input, const Value *value, Expr margin,
                    LimitKind kind) {
    const char *name = arena_format(model->context->arena, "%s.%s", input->name, value->key);
    add_limit(model,
              (Constraint){.name = name,
                           .entry = value,
                           .keep = value,
                           .table = NO_TABLE,
                           .row_count = 1,
                           .margin = margin,
                           .scale = ONE},
              kind);
}

static void add_keys(Model *model, int index) {
    Graph *graph = model->graph;
    const Input *input = &model->inputs[index];
    const Value *entry = value_get(model->document, "inputs")->items[index];
    if (moves_with_plant(model, input->low)) {
        add_key(model, input, value_get(entry, "min"), subtract(graph, input->variable, input->low),
                LIMIT_BOUND);
    }
    if (moves_with_plant(model, input->high)) {
        add_key(model, input, value_get(entry, "max"),
                subtract(graph, input->high, input->variable), LIMIT_BOUND);
    }
    if (input->rate != NO_EXPR) {
        const Expr change = graph_variable(graph, VAR_DIRECTION, index);
        add_key(model, input, value_get(entry, "rate"),
                subtract(graph, input->rate, graph_apply(graph, OP_ABS, change, ZERO)), LIMIT_RATE);
    }
}

void add_input_limits(Model *model, const Constraint *written, int count) {
    for (int i = 0; i < count; i++) {
        find_limit_pieces(model, &written[i], add_limit(model, written[i], LIMIT_WRITTEN));
        check_limit(model, limit_qp_rows(model, written[i].soft), MAX_ROWS, written[i].keep->place,
                    "rows that limit the inputs");
    }
    for (int j = 0; j < model->input_count; j++) {
        add_keys(model, j);
    }
}

/* A tube that is followed must limit the policy as it did when it passed, whatever has become of
 * the tables since. */
void check_guarded_limits(const Model *model) {
    for (int i = 0; i < model->limit_count && model->backup.on_sets; i++) {
        const Constraint *constraint = limit_constraint(model, i);
        if (constraint->table != NO_TABLE && !constraint->soft) {
            fail_at(model->context, value_get(constraint->entry, "for_each")->place,
                    "a guard on sets does not cover '%s', a limit on the inputs for each row of a "
                    "table\nwrite each row as a constraint with parameters, or make it soft",
                    constraint->entry->key);
        }
    }
}
