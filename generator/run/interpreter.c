#include "run/interpreter.h"

#include <float.h>
#include <math.h>

/* A node of the graph. Its arguments and its result are places in `values`. */
typedef struct {
    Op op;
    VariableKind kind;
    int args[3], index, result;
    Expr expr;
} Instruction;

struct Formulas {
    Interpreter *interpreter;
    Instruction *instructions; /* constants need none */
    int instruction_count;
    double *values;
    int *results, count;
};

struct Interpreter {
    const Model *model;
    long work;
    Formulas *start, *dynamics, *push_bounds;
    Formulas **margins, **scaled_margins; /* by constraint */
    double *columns;                      /* by the index of VAR_COLUMN */
};

Formulas *formulas_create(Interpreter *interpreter, const Expr *exprs, int count) {
    Graph *graph = interpreter->model->graph;
    Arena *arena = graph->context->arena;
    /* This walk is not the spec's work, and must not take it past its limit. */
    const long work = graph->work;
    graph->work = 0;
    const Order order = graph_order(graph, exprs, count);
    graph->work = work;
    Formulas *formulas = NEW(arena, Formulas, 1);
    *formulas = (Formulas){.interpreter = interpreter,
                           .instructions = NEW(arena, Instruction, order.count),
                           .values = NEW(arena, double, order.count),
                           .results = NEW(arena, int, count),
                           .count = count};
    for (int i = 0; i < order.count; i++) {
        Node *node = &graph->nodes[order.nodes[i]];
        Instruction instruction = {node->op, node->kind, {0}, node->index, i, order.nodes[i]};
        node->image = i;
        for (int k = 0; k < op_arity(node->op); k++) {
            instruction.args[k] = graph->nodes[node->args[k]].image;
        }
        if (node->op == OP_CONSTANT) {
            formulas->values[i] = node->value;
        } else {
            formulas->instructions[formulas->instruction_count++] = instruction;
        }
    }
    for (int i = 0; i < count; i++) {
        formulas->results[i] = graph->nodes[exprs[i]].image;
    }
    return formulas;
}

void formulas_evaluate(const Formulas *formulas, const Point *point, double *out) {
    const Graph *graph = formulas->interpreter->model->graph;
    double *values = formulas->values;
    for (int i = 0; i < formulas->instruction_count; i++) {
        const Instruction *next = &formulas->instructions[i];
        const double a = values[next->args[0]], b = values[next->args[1]];
        double *result = &values[next->result];
        switch (next->op) {
        case OP_VARIABLE:
            *result = point->values[next->kind] ? point->values[next->kind][next->index] : 0;
            break;
        case OP_ADD: *result = a + b; break;
        case OP_SUB: *result = a - b; break;
        case OP_MUL: *result = a * b; break;
        default:
            *result = next->op == OP_POW && b == 2
                          ? a * a
                          : node_compute(graph, &graph->nodes[next->expr],
                                         (double[]){a, b, values[next->args[2]]});
        }
    }
    for (int i = 0; i < formulas->count; i++) {
        out[i] = values[formulas->results[i]];
    }
    formulas->interpreter->work += formulas->instruction_count + formulas->count;
}

Interpreter *interpreter_create(const Model *model) {
    Arena *arena = model->context->arena;
    Interpreter *interpreter = NEW(arena, Interpreter, 1);
    *interpreter = (Interpreter){.model = model,
                                 .margins = NEW(arena, Formulas *, model->constraint_count),
                                 .scaled_margins = NEW(arena, Formulas *, model->constraint_count),
                                 .columns = NEW(arena, double, model->column_name_count)};
    Expr starts[MAX_STATES], derivatives[MAX_STATES];
    for (int i = 0; i < model->state_count; i++) {
        starts[i] = model->states[i].start;
        derivatives[i] = model->states[i].derivative;
    }
    interpreter->start = formulas_create(interpreter, starts, model->state_count);
    interpreter->dynamics = formulas_create(interpreter, derivatives, model->state_count);
    interpreter->push_bounds =
        formulas_create(interpreter, model->uncertainty.disturbance, model->state_count);
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        interpreter->margins[i] = formulas_create(interpreter, &constraint->margin, 1);
        interpreter->scaled_margins[i] =
            formulas_create(interpreter,
                            &(Expr){model->backup.policy_count ? guarded_margin(model, constraint)
                                                               : constraint->stages[0]},
                            1);
    }
    return interpreter;
}

long interpreter_work(const Interpreter *interpreter) {
    return interpreter->work;
}

static void interpret_table(Interpreter *interpreter, int index, const Formulas *margin,
                            const Point *point, const double *cells, double *out) {
    const Model *model = interpreter->model;
    const Table *table = &model->tables[index];
    for (int i = 0; i < index; i++) {
        cells += model->tables[i].capacity * (model->tables[i].column_count + 1);
    }
    for (int slot = 0; slot < table->capacity; slot++, cells += table->column_count + 1) {
        out[slot] = DBL_MAX;
        if (cells[table->column_count] == 0) {
            continue;
        }
        for (int k = 0; k < table->column_count; k++) {
            interpreter->columns[model->graph->nodes[table->columns[k].variable].index] = cells[k];
        }
        formulas_evaluate(margin, point, &out[slot]);
    }
    interpreter->work += table->capacity;
}

void interpret_rows(Interpreter *interpreter, Point point, const double *cells, bool scaled,
                    double *out) {
    const Model *model = interpreter->model;
    point.values[VAR_COLUMN] = interpreter->columns;
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        const Formulas *margin = (scaled ? interpreter->scaled_margins : interpreter->margins)[i];
        if (constraint->table == NO_TABLE) {
            formulas_evaluate(margin, &point, out + constraint->first_row);
        } else {
            interpret_table(interpreter, constraint->table, margin, &point, cells,
                            out + constraint->first_row);
        }
    }
}

/* A compiled plant needs no argument for itself, so its functions have none. */
static _Thread_local Interpreter *serving;

static Point point_at(const double *parameters, const double *t, const double *state) {
    return (Point){.values = {[VAR_PARAMETER] = parameters, [VAR_TIME] = t, [VAR_STATE] = state}};
}

static void plant_start(const double *parameters, double *out) {
    const Point point = point_at(parameters, NULL, NULL);
    formulas_evaluate(serving->start, &point, out);
}

static void plant_dynamics(const double *parameters, double t, const double *state,
                           const double *input, double *out) {
    Point point = point_at(parameters, &t, state);
    point.values[VAR_INPUT] = input;
    formulas_evaluate(serving->dynamics, &point, out);
}

static void plant_constraints(const double *parameters, const PlantTables *cells, double t,
                              const double *state, double *out) {
    interpret_rows(serving, point_at(parameters, &t, state), (const double *)cells, false, out);
}

static void plant_push_bounds(const double *parameters, double t, const double *state,
                              double *out) {
    const Point point = point_at(parameters, &t, state);
    formulas_evaluate(serving->push_bounds, &point, out);
    for (int i = 0; i < serving->model->state_count; i++) {
        out[i] = fabs(out[i]);
    }
}

Plugin interpreted_plant(Interpreter *interpreter) {
    static const PlantPlugin plant = {.start = plant_start,
                                      .dynamics = plant_dynamics,
                                      .constraints = plant_constraints,
                                      .push_bounds = plant_push_bounds};
    serving = interpreter;
    return (Plugin){interpreter->model, NULL, &plant};
}
