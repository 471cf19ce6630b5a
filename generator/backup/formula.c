/* Writes nodes of the graph in the language of a spec. Signs are spread over sums. */
#include <math.h>
#include <string.h>

#include "backup/squad.h"

enum { LONG_PART = 120 }; /* characters from which an operand gets a let of its own */

enum { DIGITS = 13 }; /* enough to cancel a drift, and few enough to hide rounding */

typedef enum { IN_SUM, IN_PRODUCT, IN_DIVISOR, IN_POWER } Tightness;

static const char *spell(Scribe *scribe, Expr expr, Tightness tightness);

const char *number_text(Arena *arena, double number) {
    return arena_format(arena, "%s", decimal(to_digits(number, DIGITS)).digits);
}

const char *unused_name(const Model *model, const Value *taken, const char *wanted) {
    const char *name = wanted;
    for (int serial = 2;
         taken ? value_get(taken, name) != NULL : map_get(&model->symbols, name) != NULL;
         serial++) {
        name = arena_format(model->context->arena, "%s_%d", wanted, serial);
    }
    return name;
}

static const char *known_name(const Scribe *scribe, Expr expr) {
    const Node *node = &scribe->model->graph->nodes[expr];
    const unsigned named =
        USES(VAR_STATE) | USES(VAR_PARAMETER) | USES(VAR_COLUMN) | USES(VAR_INPUT);
    if ((node->op == OP_VARIABLE && node->uses & named) || let_name(scribe->model, expr)) {
        return node->name;
    }
    for (int i = 0; i < scribe->shared_count; i++) {
        if (scribe->shared[i] == expr) {
            return scribe->names[i];
        }
    }
    return NULL;
}

void scribe_name(Scribe *scribe, Expr expr, const char *name) {
    Arena *arena = scribe->model->context->arena;
    *APPEND(arena, scribe->shared, scribe->shared_count) = expr;
    *APPEND(arena, scribe->names, scribe->name_count) = name;
}

static bool is_sum(const Scribe *scribe, Expr expr) {
    const Op op = scribe->model->graph->nodes[expr].op;
    return (op == OP_ADD || op == OP_SUB || op == OP_NEG) && !known_name(scribe, expr);
}

/* Constants go last, as in x - 5. */
static void add_terms(Scribe *scribe, Text *text, Expr expr, bool minus, bool constants) {
    Graph *graph = scribe->model->graph;
    const Node node = graph->nodes[expr];
    if (is_sum(scribe, expr)) {
        add_terms(scribe, text, node.args[0], minus != (node.op == OP_NEG), constants);
        if (node.op != OP_NEG) {
            add_terms(scribe, text, node.args[1], minus != (node.op == OP_SUB), constants);
        }
    } else if (constants == is_constant(graph, expr)) {
        minus = minus != (constants && node.value < 0);
        text_add(text, text->length ? (minus ? " - " : " + ") : minus ? "-" : "");
        text_add(text, constants ? number_text(graph->context->arena, fabs(node.value))
                                 : spell(scribe, expr, IN_PRODUCT));
    }
}

static const char *spell_call(Scribe *scribe, Node node) {
    const Graph *graph = scribe->model->graph;
    Arena *arena = graph->context->arena;
    const Node inner = graph->nodes[node.args[0]];
    const char *name = op_name(node.op);
    Expr args[3] = {node.args[0], node.args[1], node.args[2]};
    int count = op_arity(node.op);
    if (node.op == OP_CURVE) {
        name = curve_of(graph, &node)->name;
        count = curve_of(graph, &node)->axis_count;
    } else if (node.op == OP_MIN && inner.op == OP_MAX && is_constant(graph, args[1]) &&
               is_constant(graph, inner.args[1]) &&
               constant_of(graph, inner.args[1]) <= constant_of(graph, args[1])) {
        name = "clamp";
        memcpy(args, (Expr[]){inner.args[0], inner.args[1], node.args[1]}, sizeof args);
        count = 3;
    }
    if (node.op == OP_SELECT) {
        const bool compares = inner.op == OP_SUB && !known_name(scribe, args[0]);
        const char *left = spell(scribe, compares ? inner.args[0] : args[0], IN_SUM);
        name = arena_format(arena, "if(%s > %s, ", left,
                            compares ? spell(scribe, inner.args[1], IN_SUM) : "0");
    }
    Text text = {.arena = arena};
    for (int i = node.op == OP_SELECT; i < count; i++) {
        text_add_item(&text, ", ", spell(scribe, args[i], IN_SUM));
    }
    return arena_format(arena, "%s%s%s)", name, node.op == OP_SELECT ? "" : "(", text.data);
}

/* Sets `loose` to the tightest place where the text needs no brackets. */
static const char *spell_bare(Scribe *scribe, Expr expr, Tightness *loose) {
    Arena *arena = scribe->model->context->arena;
    const Node node = scribe->model->graph->nodes[expr];
    *loose = IN_POWER;
    if (is_sum(scribe, expr)) {
        Text text = {.arena = arena};
        add_terms(scribe, &text, expr, false, false);
        add_terms(scribe, &text, expr, false, true);
        *loose = IN_SUM;
        return text.data;
    }
    if (node.op == OP_CONSTANT) {
        *loose = node.value < 0 ? IN_SUM : IN_POWER;
        return number_text(arena, node.value);
    }
    if (node.op == OP_VARIABLE) {
        return node.kind == VAR_TIME
                   ? "t"
                   : arena_format(arena, "initial(%s)",
                                  spell(scribe, scribe->anchors[node.index], IN_SUM));
    }
    if (node.op != OP_MUL && node.op != OP_DIV && node.op != OP_RATIO && node.op != OP_POW) {
        return spell_call(scribe, node);
    }
    const bool power = node.op == OP_POW, product = node.op == OP_MUL;
    *loose = power ? IN_DIVISOR : IN_PRODUCT;
    const char *left = spell(scribe, node.args[0], power ? IN_POWER : IN_PRODUCT);
    const char *right = spell(scribe, node.args[1],
                              power     ? IN_POWER
                              : product ? IN_PRODUCT
                                        : IN_DIVISOR);
    return arena_format(arena, "%s%s%s", left, power ? "^" : product ? "*" : "/", right);
}

static const char *spell(Scribe *scribe, Expr expr, Tightness tightness) {
    const Model *model = scribe->model;
    Arena *arena = model->context->arena;
    const char *name = known_name(scribe, expr);
    if (name) {
        return name;
    }
    Tightness loose;
    const char *text = spell_bare(scribe, expr, &loose);
    const bool nameable = !(uses_of(model->graph, expr) & (USES(VAR_ANCHOR) | USES(VAR_COLUMN)));
    /* Without this, the text of a graph could be as large as its tree. */
    if (nameable && strlen(text) > (tightness == IN_SUM ? 4 : 1) * (size_t)LONG_PART) {
        name = unused_name(model, NULL,
                           arena_format(arena, "%s%d", scribe->prefix, scribe->name_count + 1));
        scribe_name(scribe, expr, name);
        addition_set(arena, scribe->addition, arena_format(arena, "let.%s", name), text);
        return name;
    }
    return tightness > loose ? arena_format(arena, "(%s)", text) : text;
}

const char *formula_text(Scribe *scribe, Expr expr) {
    return spell(scribe, expr, IN_SUM);
}
