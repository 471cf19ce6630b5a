/* Splits the dynamics into x' = f + g u, and sets up the directions that rows are derived along. */
#include "model/reader.h"

static void read_derivative(Model *model, State *state, const Value *written) {
    state->written = written;
    state->derivative = read_expression(model, written, (Scope){IN_STATE | USES(VAR_INPUT), NULL});
    const Expr input = find_not_affine(model->graph, state->derivative, USES(VAR_INPUT));
    if (input != NO_EXPR) {
        fail_at(model->context, written->place,
                "the derivative of '%s' is not affine in the input '%s'\n"
                "make the input a state and control its rate",
                state->name, model->graph->nodes[input].name);
    }
}

static void split_derivative(Model *model, State *state, Direction **by_input) {
    Graph *graph = model->graph;
    Expr inputs[MAX_INPUTS];
    const Expr zeros[MAX_INPUTS] = {ZERO};
    state->rates = NEW(model->context->arena, Expr, 1 + model->input_count);
    for (int j = 0; j < model->input_count; j++) {
        inputs[j] = model->inputs[j].variable;
        const Expr gain = derive_along(by_input[j], state->derivative);
        if (!is_identically_zero(graph, gain)) {
            state->rates[1 + j] = gain;
            state->reached_by |= UINT64_C(1) << j;
        }
    }
    state->rates[0] = graph_substitute(graph, state->derivative, inputs, zeros, model->input_count);
    Node *drift = &graph->nodes[state->rates[0]];
    if (!drift->name && op_arity(drift->op) > 0) {
        drift->name = arena_format(model->context->arena, "%s_drift", state->name);
    }
}

static void spread_reach(Model *model) {
    const int count = model->state_count;
    bool *depends = NEW(model->context->arena, bool, count *count);
    for (int i = 0; i < count; i++) {
        graph_order(model->graph, model->states[i].rates, 1 + model->input_count);
        for (int k = 0; k < count; k++) {
            depends[i * count + k] = graph_visited(model->graph, model->states[k].variable);
        }
    }
    for (bool changed = true; changed;) {
        changed = false;
        for (int pair = 0; pair < count * count; pair++) {
            State *state = &model->states[pair / count];
            const uint64_t gained = model->states[pair % count].reached_by & ~state->reached_by;
            if (depends[pair] && gained) {
                state->reached_by |= gained;
                changed = true;
            }
        }
    }
}

static Direction *create_motion(const Model *model, int k) {
    Direction *motion = direction_create(model->graph);
    direction_set(motion, graph_variable(model->graph, VAR_TIME, 0), k == 0 ? ONE : ZERO);
    for (int i = 0; i < model->state_count; i++) {
        direction_set(motion, model->states[i].variable, model->states[i].rates[k]);
    }
    return motion;
}

void move_columns(const Table *table, Direction *direction, Expr time_rate, Graph *graph) {
    for (int i = 0; i < table->column_count; i++) {
        const Column *column = &table->columns[i];
        if (column->rate != NO_COLUMN) {
            direction_set(direction, column->variable,
                          multiply(graph, time_rate, table->columns[column->rate].variable));
        }
    }
}

static void create_motions(Model *model) {
    model->motions = NEW(model->context->arena, Direction *, 1 + model->input_count);
    for (int k = 0; k <= model->input_count; k++) {
        model->motions[k] = create_motion(model, k);
    }
    for (int i = 0; i < model->table_count; i++) {
        Table *table = &model->tables[i];
        table->drift = table->moves ? create_motion(model, 0) : model->motions[0];
        move_columns(table, table->drift, ONE, model->graph);
    }
}

void read_dynamics(Model *model) {
    Context *context = model->context;
    const Value *equations = value_get(model->document, "equations");
    const Value *map =
        equations ? value_get(model->document, "dynamics")
                  : value_require(context, model->document, "dynamics", "dynamics: {x: v, v: u}");
    const Value **derivatives = read_by_symbol(model, map, SYMBOL_STATE);
    Direction *by_input[MAX_INPUTS] = {NULL};
    for (int j = 0; j < model->input_count; j++) {
        by_input[j] = direction_create(model->graph);
        direction_set(by_input[j], model->inputs[j].variable, ONE);
    }
    for (int i = 0; i < model->state_count; i++) {
        State *state = &model->states[i];
        if (derivatives[i]) {
            read_derivative(model, state, derivatives[i]);
            split_derivative(model, state, by_input);
        } else if (!equations) {
            fail_at(context, map->key_place,
                    "the state '%s' has no derivative\nadd '%s: ...' here; 0 if it is constant",
                    state->name, state->name);
        }
    }
    if (equations) {
        read_equations(model, equations);
    }
    for (int i = 0; i < model->state_count; i++) {
        if (!derivatives[i]) {
            model->graph->place = model->states[i].written->place;
            split_derivative(model, &model->states[i], by_input);
        }
    }
    spread_reach(model);
    create_motions(model);
}
