/* The variables of a spec: parameters, states and inputs. */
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

static void read_input(Model *model, Input *input, const Value *entry) {
    static const char *const keys[] = {"min", "max", "cost", NULL};
    Context *context = model->context;
    Graph *graph = model->graph;
    const Scope scope = {IN_PARAMETERS, NULL};
    as_record(context, entry, keys);
    const Value *high = value_require(context, entry, "max", "{min: -1, max: 1}");
    input->low =
        read_expression(model, value_require(context, entry, "min", "{min: -1, max: 1}"), scope);
    input->high = read_expression(model, high, scope);
    const Expr width = subtract(graph, input->high, input->low);
    require(model, NULL, width, NOT_NEGATIVE, high->place, "'max' minus 'min'");

    const Value *cost = value_get(entry, "cost");
    if (cost) {
        input->cost = read_setting(model, NULL, cost, 0, POSITIVE);
        return;
    }
    /* An input pinned by equal bounds cannot deviate, so any cost serves. */
    const Expr usable_width = graph_select(graph, width, width, graph_constant(graph, 2));
    input->cost = divide(graph, graph_constant(graph, 4), square(graph, usable_width));
    require(model, NULL, input->cost, POSITIVE, high->place, "the default cost, 1 / half-width^2,");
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
