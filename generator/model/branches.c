#include "model/branches.h"

#include <math.h>

#include "model/reader.h"

/* Nodes that splitting may add to the rows and their derivatives, so that it never takes a spec
 * past the limits. */
enum { NODE_ALLOWANCE = MAX_GRAPH_NODES / 4 };
enum { PROBES = 3, STEEPEST = 1024 };
/* A share of H that is not worth steepening a band for. */
static const double SMALL_SHARE = 0.05;

unsigned moving_kinds(const Model *model, const Constraint *constraint) {
    const bool moves = constraint->table != NO_TABLE && model->tables[constraint->table].moves;
    return USES(VAR_STATE) | USES(VAR_TIME) | (moves ? USES(VAR_COLUMN) : 0);
}

const Constraint *branches_of(const Model *model, const Constraint *constraint) {
    const Constraint *branch = model->branches;
    while (branch->index != constraint->index) {
        branch++;
    }
    return branch;
}

bool has_split_constraints(const Model *model) {
    for (int i = 0; i < model->branch_count; i++) {
        if (is_split(model, &model->branches[i])) {
            return true;
        }
    }
    return false;
}

/* The mean of some pieces, if it is the same at every probe; otherwise infinity. */
static double steady_mean(const double sums[PROBES], int count) {
    for (int k = 1; k < PROBES; k++) {
        if (!(fabs(sums[k] - sums[0]) <= 1e-9 * fabs(sums[0]))) {
            return INFINITY;
        }
    }
    return sums[0] / count;
}

/* Where two pieces or all of them face each other, as in a band, their mean is a constant that the
 * margin never passes. Returns the least such, or infinity. */
static double depth_of(const Model *model, Pieces pieces, Point point) {
    double states[MAX_STATES], values[MAX_BRANCHES][PROBES], sums[PROBES] = {0}, time;
    point.values[VAR_STATE] = states;
    point.values[VAR_TIME] = &time;
    for (int k = 0; k < PROBES; k++) {
        time = 0.7 * (k + 1);
        for (int i = 0; i < model->state_count; i++) {
            states[i] = 1 + 0.5 * sin((1 + i) * (2 + k));
        }
        for (int i = 0; i < pieces.count; i++) {
            sums[k] += values[i][k] = graph_evaluate(model->graph, pieces.items[i], &point);
        }
    }
    double depth = steady_mean(sums, pieces.count);
    for (int i = 0; i < pieces.count * pieces.count; i++) {
        for (int k = 0; k < PROBES; k++) {
            sums[k] = values[i / pieces.count][k] + values[i % pieces.count][k];
        }
        depth = fmin(depth, steady_mean(sums, 2));
    }
    return depth;
}

/* Each branch has a term in H, and those of a narrow band such as abs(x) <= 0.05 would leave no
 * room. Returns the factor on its scale at which together they take no more than one row would. */
static double steepness_of(const Model *model, const Constraint *constraint, Pieces pieces) {
    if (!is_consolidated(model) || constraint->soft || pieces.count == 1) {
        return 1;
    }
    Graph *graph = model->graph;
    Point point =
        starting_point(model, starting_rows(model, constraint) ? constraint->table : NO_TABLE, 0);
    const double depth =
        depth_of(model, pieces, point) * graph_evaluate(graph, constraint->scale, &point);
    double h = depth, weight = graph_evaluate(graph, constraint->weight, &point);
    if (constraint->weight_start != NO_EXPR) {
        weight = fmin(weight, default_value(model, constraint->weight_start));
    }
    if (!(depth > 0 && depth < INFINITY && weight > 0)) {
        return 1;
    }
    point.values[VAR_ROW] = &h;
    point.values[VAR_WEIGHT] = &weight;
    const double allowed = fmax(graph_evaluate(graph, model->controller.phi, &point), SMALL_SHARE);
    while (h < STEEPEST * depth &&
           pieces.count * graph_evaluate(graph, model->controller.phi, &point) > allowed) {
        h *= 2;
    }
    return h / depth;
}

static Pieces affordable_pieces(Model *model, Constraint *constraint, long *allowance) {
    Graph *graph = model->graph;
    const Pieces whole = {&constraint->margin, 1};
    if (graph->count > NODE_ALLOWANCE) {
        return whole;
    }
    graph->place = constraint->keep->place;
    const Pieces pieces = split_margin(model, constraint);
    if (pieces.count == 1) {
        return pieces;
    }
    const bool dense = model->controller.gain_matrix ||
                       value_get(value_get(model->document, "controller"), "objective");
    const int rows = model->branch_row_count + (pieces.count - 1) * constraint->row_count;
    const int width = 1 + model->input_count;
    const long cost = (long)pieces.count * graph_order(graph, constraint->rates, width).count *
                      (model->controller.method == METHOD_ADAPTIVE ? 1 + width : 2);
    if (cost > *allowance || rows > 2 * (dense ? MAX_DENSE_ROWS : MAX_ROWS)) {
        return whole;
    }
    *allowance -= cost;
    return pieces;
}

void make_branches(Model *model) {
    long allowance = NODE_ALLOWANCE;
    model->branch_row_count = model->row_count;
    for (int i = 0; i < model->constraint_count; i++) {
        Constraint *constraint = &model->constraints[i];
        const Pieces pieces = affordable_pieces(model, constraint, &allowance);
        const double steepness = steepness_of(model, constraint, pieces);
        constraint->branch_count = pieces.count;
        for (int k = 0; k < pieces.count; k++) {
            Constraint branch = *constraint;
            branch.margin = pieces.items[k];
            if (k > 0) {
                branch.first_row = model->branch_row_count;
                model->branch_row_count += branch.row_count;
            }
            if (is_split(model, &branch)) {
                branch.scale =
                    multiply(model->graph, graph_constant(model->graph, steepness), branch.scale);
                lift_branch(model, &branch);
            }
            *APPEND(model->context->arena, model->branches, model->branch_count) = branch;
        }
    }
}
