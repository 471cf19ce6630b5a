/* Gives names their meaning inside an expression, and refuses those that do not belong there. */
#include <math.h>

#include "model/reader.h"

typedef struct {
    Resolver base;
    Model *model;
    Scope scope;
    const State *given; /* in an equation: one whose derivative it takes from `dynamics` */
} ScopedResolver;

static const Scope ANYTHING = {IN_STATE | USES(VAR_INPUT) | USES(VAR_COLUMN) | USES(VAR_INITIAL),
                               NULL};

static const char INITIAL_BELONGS[] = "initial(...) belongs in a backup policy or in 'until'";

static ScopedResolver resolver_for(Model *model, Scope scope, int *depth);

static Expr define_at_depth(Model *model, Symbol *symbol, int *depth) {
    if (symbol->expr != NO_EXPR) {
        return symbol->expr;
    }
    ScopedResolver resolver =
        resolver_for(model, symbol->kind == SYMBOL_LET ? ANYTHING : (Scope){0}, depth);
    symbol->being_read = true;
    const Expr expr = parse_expression(&resolver.base, symbol->definition);
    symbol->being_read = false;
    Node *node = &model->graph->nodes[expr];
    if (!node->name && op_arity(node->op) > 0) {
        node->name = symbol->name;
    }
    return symbol->expr = expr;
}

Expr define(Model *model, Symbol *symbol) {
    int depth = 0;
    return define_at_depth(model, symbol, &depth);
}

/* H, h, w or w_<constraint>, where the key being read gives it a meaning. */
static Expr special_meaning(const ScopedResolver *resolver, const char *name) {
    static const struct {
        const char *name;
        VariableKind kind;
    } specials[] = {{"H", VAR_BARRIER}, {"h", VAR_ROW}, {"w", VAR_WEIGHT}};
    const Model *model = resolver->model;
    const unsigned allowed = resolver->scope.allowed;
    for (int i = 0; i < COUNT_OF(specials); i++) {
        if ((allowed & USES(specials[i].kind)) && same(name, specials[i].name)) {
            return graph_variable(model->graph, specials[i].kind, 0);
        }
    }
    if ((allowed & USES(VAR_ROW_WEIGHT)) && starts_with(name, "w_")) {
        for (int i = 0; i < model->constraint_count; i++) {
            if (same(name + 2, model->constraints[i].name) && !model->constraints[i].soft) {
                return graph_variable(model->graph, VAR_ROW_WEIGHT,
                                      model->constraints[i].first_row);
            }
        }
    }
    return NO_EXPR;
}

static bool has_column(const Table *table, Expr variable) {
    for (int i = 0; table && i < table->column_count; i++) {
        if (table->columns[i].variable == variable) {
            return true;
        }
    }
    return false;
}

/* A variable under `expr` that the scope does not allow, or NO_EXPR. */
static Expr find_intruder(const ScopedResolver *resolver, Expr expr) {
    Graph *graph = resolver->model->graph;
    const Scope scope = resolver->scope;
    const unsigned doubtful = ~scope.allowed | (scope.table ? USES(VAR_COLUMN) : 0);
    if (!(uses_of(graph, expr) & doubtful)) {
        return NO_EXPR;
    }
    const Order order = graph_order(graph, &expr, 1);
    for (int i = 0; i < order.count; i++) {
        const Node *node = &graph->nodes[order.nodes[i]];
        if (node->op == OP_VARIABLE && (node->uses & doubtful) &&
            !((node->uses & scope.allowed) && has_column(scope.table, order.nodes[i]))) {
            return order.nodes[i];
        }
    }
    return NO_EXPR;
}

static _Noreturn void fail_out_of_scope(const ScopedResolver *resolver, const char *name,
                                        Expr intruder, Place place) {
    const Model *model = resolver->model;
    const Node *node = &model->graph->nodes[intruder];
    const unsigned allowed = resolver->scope.allowed;
    if (node->kind == VAR_INITIAL) {
        fail_at(model->context, place, "'%s' cannot be used here\n%s", name, INITIAL_BELONGS);
    }
    const char *kind = node->kind == VAR_STATE       ? "the state"
                       : node->kind == VAR_INPUT     ? "the input"
                       : node->kind == VAR_PARAMETER ? "the parameter"
                       : node->kind == VAR_COLUMN    ? "the table column"
                                                     : "the time";
    const char *cure = allowed & IN_PARAMETERS ? "only constants and parameters can be used here"
                                               : "only numbers and constants can be used here";
    if (node->kind == VAR_COLUMN) {
        cure = "a column can be used only in a constraint whose 'for_each' names its table";
    } else if (node->kind == VAR_INPUT && (allowed & USES(VAR_STATE))) {
        cure = "an input can be used only in the dynamics and in a constraint's 'keep'";
    }
    const char *through =
        same(name, node->name) ? "" : arena_format(model->context->arena, " (through '%s')", name);
    fail_at(model->context, place, "%s '%s' cannot be used here%s\n%s", kind, node->name, through,
            cure);
}

static Expr resolve_symbol(const ScopedResolver *resolver, Symbol *symbol, const Value *value,
                           int offset) {
    if (symbol->being_read) {
        fail_at(resolver->model->context, place_in_text(value, offset),
                "'%s' depends on itself%s\nbreak the cycle", symbol->name,
                symbol->definition == value || !value->key
                    ? ""
                    : arena_format(resolver->model->context->arena, ", through '%s'", value->key));
    }
    symbol->used = true;
    return define_at_depth(resolver->model, symbol, resolver->base.depth);
}

static Expr resolve(Resolver *base, const char *name, const Value *value, int offset) {
    const ScopedResolver *resolver = (ScopedResolver *)base;
    Model *model = resolver->model;
    if (same(name, "pi")) {
        return graph_constant(model->graph, M_PI);
    }
    Symbol *symbol = map_get(&model->symbols, name);
    const Expr special = special_meaning(resolver, name);
    Expr expr = NO_EXPR;
    if (same(name, "t")) {
        expr = graph_variable(model->graph, VAR_TIME, 0);
        model->graph->nodes[expr].name = "t";
    } else if (symbol) {
        expr = resolve_symbol(resolver, symbol, value, offset);
    }
    const Expr intruder = expr == NO_EXPR ? NO_EXPR : find_intruder(resolver, expr);
    if (special != NO_EXPR) {
        if (symbol && intruder == NO_EXPR) {
            fail_at(model->context, place_in_text(value, offset),
                    "'%s' has two meanings here: the controller's own, and the one on line %d\n"
                    "rename the spec's '%s'",
                    name, line_of(symbol->place), name);
        }
        return special;
    }
    if (expr == NO_EXPR) {
        const bool weight =
            (resolver->scope.allowed & USES(VAR_ROW_WEIGHT)) && starts_with(name, "w_");
        if (weight) {
            fail_at(model->context, place_in_text(value, offset),
                    "unknown weight '%s'\neach hard constraint that 'ccbf check' lists has one, "
                    "named w_<constraint>",
                    name);
        }
        find_symbol(model, name, place_in_text(value, offset), ~0U, "name");
    }
    if (intruder != NO_EXPR) {
        fail_out_of_scope(resolver, name, intruder, place_in_text(value, offset));
    }
    return expr;
}

static bool knows(Resolver *base, const char *name) {
    const ScopedResolver *resolver = (ScopedResolver *)base;
    return map_get(&resolver->model->symbols, name) || same(name, "pi") || same(name, "t") ||
           special_meaning(resolver, name) != NO_EXPR;
}

static Expr resolve_rate(Resolver *base, const char *name, const Value *value, int offset) {
    ScopedResolver *resolver = (ScopedResolver *)base;
    Model *model = resolver->model;
    const Symbol *symbol = map_get(&model->symbols, name);
    if (!symbol || symbol->kind != SYMBOL_STATE) {
        symbol = find_symbol(model, name, place_in_text(value, offset), STATES, "state");
    }
    const State *state = &model->states[symbol->index];
    if (!state->written) {
        return graph_variable(model->graph, VAR_DIRECTION, symbol->index);
    }
    resolver->given = resolver->given ? resolver->given : state;
    return state->derivative;
}

static Expr resolve_initial(Resolver *base, Expr expr, Place place) {
    const ScopedResolver *resolver = (ScopedResolver *)base;
    const Model *model = resolver->model;
    Graph *graph = model->graph;
    if (!(resolver->scope.allowed & USES(VAR_INITIAL))) {
        fail_at(model->context, place, "initial(...) cannot be used here\n%s", INITIAL_BELONGS);
    }
    Expr now[MAX_STATES + 1], then[MAX_STATES + 1];
    for (int i = 0; i <= model->state_count; i++) {
        const bool time = i == model->state_count;
        now[i] = time ? graph_variable(graph, VAR_TIME, 0) : model->states[i].variable;
        then[i] = graph_variable(graph, VAR_INITIAL, i);
        graph->nodes[then[i]].name =
            arena_format(model->context->arena, "initial_%s", time ? "t" : model->states[i].name);
    }
    return graph_substitute(graph, expr, now, then, model->state_count + 1);
}

static ScopedResolver resolver_for(Model *model, Scope scope, int *depth) {
    return (ScopedResolver){
        {resolve, NULL, resolve_initial, knows, model->graph, depth}, model, scope, NULL};
}

Expr read_equation(Model *model, const Value *value, const State **given) {
    int depth = 0;
    ScopedResolver resolver =
        resolver_for(model, (Scope){IN_STATE | USES(VAR_INPUT), NULL}, &depth);
    resolver.base.resolve_rate = resolve_rate;
    const Expr residual = parse_equation(&resolver.base, value);
    *given = resolver.given;
    return residual;
}

Expr read_expression(Model *model, const Value *value, Scope scope) {
    int depth = 0;
    ScopedResolver resolver = resolver_for(model, scope, &depth);
    return parse_expression(&resolver.base, value);
}

Inequality read_inequality(Model *model, const Value *value, Scope scope) {
    int depth = 0;
    ScopedResolver resolver = resolver_for(model, scope, &depth);
    return parse_inequality(&resolver.base, value);
}

Expr read_condition(Model *model, const Value *value, Scope scope) {
    const Inequality parsed = read_inequality(model, value, scope);
    return parsed.count == 1
               ? parsed.margins[0]
               : graph_apply(model->graph, OP_MIN, parsed.margins[0], parsed.margins[1]);
}

double read_number(Model *model, const Value *value) {
    return constant_of(model->graph, read_expression(model, value, (Scope){0}));
}

int read_count(Model *model, const Value *value, int limit) {
    const double number = read_number(model, value);
    if (number > limit) {
        fail_at(model->context, value->place, "'%s' is past the limit of %d", value->key, limit);
    }
    if (number < 1 || number != floor(number)) {
        fail_at(model->context, value->place, "'%s' should be a whole number, 1 or more",
                value->key);
    }
    return (int)number;
}
