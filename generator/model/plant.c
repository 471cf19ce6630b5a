/* The variables of a spec: parameters, states and inputs. */
#include "model/input_limits.h"
#include "model/reader.h"

static Expr bind(Model *model, Symbol *symbol, VariableKind kind) {
    symbol->expr = graph_variable(model->graph, kind, symbol->index);
    model->graph->nodes[symbol->expr].name = symbol->name;
    return symbol->expr;
}

static const Value *declare_parameters(Model *model) {
    const Value *map = as_map(model->context, value_get(model->document, "parameters"));
    check_limit(model, map->count, MAX_PARAMETERS, map->key_place, "parameters");
    model->parameter_count = map->count;
    model->parameters = NEW(model->context->arena, Parameter, map->count);
    model->defaults = NEW(model->context->arena, double, map->count);
    for (int i = 0; i < map->count; i++) {
        const Value *item = map->items[i];
        Symbol *symbol = declare(model, SYMBOL_PARAMETER, item->key, item->key_place, i);
        model->parameters[i] =
            (Parameter){symbol->name, item->place, bind(model, symbol, VAR_PARAMETER)};
    }
    return map;
}

static void declare_states(Model *model) {
    Context *context = model->context;
    const Value *list =
        as_list(context, value_require(context, model->document, "states", "states: [x, v]"));
    if (list->count == 0) {
        fail_at(context, list->place, "a plant needs at least one state");
    }
    check_limit(model, list->count, MAX_STATES, list->key_place, "states");
    model->state_count = list->count;
    model->states = NEW(context->arena, State, list->count);
    for (int i = 0; i < list->count; i++) {
        const Value *item = list->items[i];
        Symbol *symbol = declare(model, SYMBOL_STATE, as_text(context, item), item->place, i);
        model->states[i] = (State){
            .name = symbol->name, .place = item->place, .variable = bind(model, symbol, VAR_STATE)};
    }
}

static const Value *declare_inputs(Model *model) {
    Context *context = model->context;
    const Value *map = as_map(context, value_require(context, model->document, "inputs",
                                                     "inputs: {u: {min: -1, max: 1}}"));
    if (map->count == 0) {
        fail_at(context, map->place, "a plant needs at least one input");
    }
    check_limit(model, map->count, MAX_INPUTS, map->key_place, "inputs");
    model->input_count = map->count;
    model->inputs = NEW(context->arena, Input, map->count);
    for (int i = 0; i < map->count; i++) {
        const Value *item = map->items[i];
        Symbol *symbol = declare(model, SYMBOL_INPUT, item->key, item->key_place, i);
        model->inputs[i] = (Input){.name = symbol->name,
                                   .place = item->key_place,
                                   .variable = bind(model, symbol, VAR_INPUT)};
    }
    return map;
}

static void read_bounds(Model *model, Input *input, const Value *entry) {
    Context *context = model->context;
    const Scope scope = {IN_STATE, NULL};
    const Value *high = value_require(context, entry, "max", "{min: -1, max: 1}");
    input->low =
        read_expression(model, value_require(context, entry, "min", "{min: -1, max: 1}"), scope);
    input->high = read_expression(model, high, scope);
    input->least = envelope_of(model, input->low).low;
    input->most = envelope_of(model, input->high).high;
    if (input->least != NO_EXPR && input->most != NO_EXPR) {
        require(model, NULL, subtract(model->graph, input->most, input->least), NOT_NEGATIVE,
                high->place, "'max' minus 'min'");
    }
}

/* An input pinned by equal bounds cannot deviate, so any cost serves. */
static Expr default_cost(Model *model, const Input *input, Place place) {
    Graph *graph = model->graph;
    const bool fixed = input->least != NO_EXPR && input->most != NO_EXPR;
    const Expr width = fixed ? subtract(graph, input->most, input->least)
                             : subtract(graph, input->high, input->low);
    /* Bounds that move pass through every width on their way to being equal. */
    const Expr room = fixed ? width : subtract(graph, width, graph_constant(graph, 1e-12));
    const Expr usable_width = graph_select(graph, room, width, graph_constant(graph, 2));
    const Expr cost = divide(graph, graph_constant(graph, 4), square(graph, usable_width));
    if (fixed) {
        require(model, NULL, cost, POSITIVE, place, "the default cost, 1 / half-width^2,");
    }
    return cost;
}

static void read_input(Model *model, Input *input, const Value *entry) {
    static const char *const keys[] = {"min", "max", "cost", "rate", NULL};
    as_record(model->context, entry, keys);
    read_bounds(model, input, entry);
    const Value *cost = value_get(entry, "cost"), *rate = value_get(entry, "rate");
    input->cost = cost ? read_setting(model, NULL, cost, 0, POSITIVE)
                       : default_cost(model, input, value_get(entry, "max")->place);
    input->rate = rate ? read_setting(model, NULL, rate, 0, POSITIVE) : NO_EXPR;
}

void read_plant(Model *model) {
    const Value *parameters = declare_parameters(model);
    declare_states(model);
    const Value *inputs = declare_inputs(model);
    read_curves(model);
    read_tables(model);

    Symbol *period = map_get(&model->symbols, "period");
    const Expr seconds = define(model, period);
    require(model, NULL, seconds, POSITIVE, period->definition->place, "'period'");
    model->period = constant_of(model->graph, seconds);
    for (int i = 0; i < model->parameter_count; i++) {
        model->defaults[i] = read_number(model, parameters->items[i]);
    }
    for (int i = 0; i < model->input_count; i++) {
        read_input(model, &model->inputs[i], inputs->items[i]);
    }
}
