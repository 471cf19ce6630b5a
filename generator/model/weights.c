/* What the weights aim for and how fast they get there: w*, Q, w(0), P and a whole objective. */
#include <math.h>

#include "model/branches.h"
#include "model/reader.h"

static int entry_count(const Model *model) {
    return model->constraints[model->constraint_count - 1].position + 1;
}

/* A constraint's share of a setting that is one value, or a list with one for each constraint. */
static const Value *share_of(Model *model, const Value *value, int index) {
    if (!value || value->kind != VALUE_LIST) {
        return value;
    }
    if (value->count == model->constraint_count) {
        return value->items[index];
    }
    if (value->count != entry_count(model)) {
        fail_at(model->context, value->place, "'%s' lists %d, but there are %d constraints",
                value->key, value->count, entry_count(model));
    }
    return value->items[model->constraints[index].position];
}

static void read_target(Model *model, Constraint *constraint) {
    Graph *graph = model->graph;
    const Value *value = constraint_setting(model, constraint, "weight");
    if (!value) {
        constraint->weight = graph_constant(graph, 10);
        return;
    }
    const Expr h = graph_variable(graph, VAR_ROW, 0);
    const Expr written = read_expression(
        model, value, constraint_scope(model, constraint, IN_STATE | USES(VAR_ROW)));
    constraint->weight = graph_substitute(graph, written, &h, &constraint->h, 1);
    if (!(uses_of(graph, written) & ~(IN_PARAMETERS | USES(VAR_COLUMN)))) {
        require(model, constraint, written, POSITIVE, value->place, "'weight'");
    }
}

static void read_start(Model *model, Constraint *constraint, const Value *value) {
    constraint->weight_start = NO_EXPR;
    if (value) {
        const Expr start = read_setting(model, NULL, value, 0, POSITIVE);
        require(model, NULL, subtract(model->graph, start, model->controller.weight_min), POSITIVE,
                value->place, "'weight_start' minus 'weight_min'");
        require(model, NULL, subtract(model->graph, model->controller.weight_max, start), POSITIVE,
                value->place, "'weight_max' minus 'weight_start'");
        constraint->weight_start = start;
    }
}

/* Elimination on the symmetric part meets only positive pivots. */
static bool is_positive_definite(const Model *model, const Expr *matrix, int size) {
    double *part = NEW(model->context->arena, double, size *size);
    for (int i = 0; i < size * size; i++) {
        part[i] = default_value(model, matrix[i]) +
                  default_value(model, matrix[i % size * size + i / size]);
    }
    for (int k = 0; k < size; k++) {
        if (!(part[k * size + k] > 0)) {
            return false;
        }
        for (int i = k + 1; i < size; i++) {
            for (int j = k + 1; j < size; j++) {
                part[i * size + j] -= part[i * size + k] * part[k * size + j] / part[k * size + k];
            }
        }
    }
    return true;
}

static void read_gain_matrix(Model *model, const Value *gain) {
    Context *context = model->context;
    const int size = model->row_count;
    check_limit(model, size, MAX_DENSE_ROWS, gain->place, "rows in a gain matrix");
    Expr *matrix = NEW(context->arena, Expr, size * size);
    const bool diagonal = gain->items[0]->kind != VALUE_LIST;
    for (int i = 0; i < gain->count; i++) {
        const Value *row = diagonal ? gain : as_list(context, gain->items[i]);
        if (gain->count != size || row->count != size) {
            fail_at(context, row->place, "a gain matrix is %d by %d, one for each constraint row",
                    size, size);
        }
        for (int j = 0; j < size; j++) {
            if (i == j) {
                matrix[i * size + j] = read_setting(model, NULL, row->items[j], 0, POSITIVE);
            } else if (!diagonal) {
                matrix[i * size + j] =
                    read_expression(model, row->items[j], (Scope){IN_PARAMETERS, NULL});
            }
        }
    }
    if (!is_positive_definite(model, matrix, size)) {
        fail_at(context, gain->place, "the gain matrix must be positive definite");
    }
    model->controller.gain_matrix = matrix;
}

static bool is_row_by_row(const Model *model, const Value *gain) {
    return gain && gain->kind == VALUE_LIST && gain->count > 0 &&
           (gain->items[0]->kind == VALUE_LIST ||
            (gain->count == model->row_count && gain->count != model->constraint_count));
}

/* In the objective a constraint's weight stands for that of each active row, of its table and of
 * its branches: every term that uses it is summed over them. */
static Expr sum_over_rows(Model *model, Expr expr, const Constraint *constraint, int depth) {
    Graph *graph = model->graph;
    const Expr weight = graph_variable(graph, VAR_ROW_WEIGHT, constraint->first_row);
    if (!graph_contains(graph, expr, weight)) {
        return expr;
    }
    const Node node = graph->nodes[expr];
    const bool splits = node.op == OP_ADD || node.op == OP_SUB || node.op == OP_NEG ||
                        ((node.op == OP_MUL || node.op == OP_DIV) &&
                         !graph_contains(graph, node.args[1], weight)) ||
                        (node.op == OP_MUL && !graph_contains(graph, node.args[0], weight));
    if (depth > MAX_LET_DEPTH) {
        fail_at(model->context, graph->place, "the objective is past the limit of %d terms",
                MAX_LET_DEPTH);
    }
    if (splits) {
        const Expr left = sum_over_rows(model, node.args[0], constraint, depth + 1);
        return graph_apply(graph, node.op, left,
                           sum_over_rows(model, node.args[1], constraint, depth + 1));
    }
    Expr sum = ZERO;
    const Constraint *branches = branches_of(model, constraint);
    for (int i = 0; i < constraint->branch_count * constraint->row_count; i++) {
        const int row = branches[i / constraint->row_count].first_row + i % constraint->row_count;
        const Expr own = graph_variable(graph, VAR_ROW_WEIGHT, row);
        const Expr term = graph_substitute(graph, expr, &weight, &own, 1);
        sum = add(graph, sum,
                  graph_select(graph, graph_variable(graph, VAR_ROW_ACTIVE, row), term, ZERO));
    }
    return sum;
}

static void read_objective(Model *model, const Value *value) {
    Graph *graph = model->graph;
    check_limit(model, model->row_count, MAX_DENSE_ROWS, value->place, "rows under an objective");
    Expr objective = read_expression(model, value, (Scope){IN_STATE | USES(VAR_ROW_WEIGHT), NULL});
    if (!(uses_of(graph, objective) & USES(VAR_ROW_WEIGHT))) {
        fail_at(model->context, value->place,
                "the objective uses no weight\nthey are named w_<constraint>, as in w_%s",
                model->constraints[0].name);
    }
    for (int i = 0; i < model->constraint_count; i++) {
        Constraint *constraint = &model->constraints[i];
        if (graph_contains(graph, objective,
                           graph_variable(graph, VAR_ROW_WEIGHT, constraint->first_row))) {
            constraint->weight_cost = ZERO;
            if (constraint->table != NO_TABLE || constraint->branch_count > 1) {
                objective = sum_over_rows(model, objective, constraint, 0);
            }
        }
    }
    for (int i = 0; i < model->branch_count; i++) {
        model->branches[i].weight_cost = whole_of(model, &model->branches[i])->weight_cost;
    }
    model->controller.objective = objective;
}

void read_weights(Model *model) {
    const Value *settings = value_get(model->document, "controller");
    const Value *gain = value_get(settings, "gain");
    if (is_row_by_row(model, gain)) {
        read_gain_matrix(model, gain);
        gain = NULL;
    }
    for (int i = 0; i < model->constraint_count; i++) {
        Constraint *constraint = &model->constraints[i];
        read_target(model, constraint);
        constraint->weight_cost = read_setting(
            model, constraint, constraint_setting(model, constraint, "weight_cost"), 1, POSITIVE);
        constraint->gain = read_setting(model, NULL, share_of(model, gain, i), 1, POSITIVE);
        read_start(model, constraint, share_of(model, value_get(settings, "weight_start"), i));
    }
    make_branches(model);
    model->controller.objective = NO_EXPR;
    if (value_get(settings, "objective")) {
        read_objective(model, value_get(settings, "objective"));
    }
}
