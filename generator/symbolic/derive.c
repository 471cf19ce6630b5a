#include "symbolic/derive.h"

#include <math.h>

#include "symbolic/algebra.h"

enum { MAX_NORM_NODES = 256, MAX_BRANCH_DEPTH = 4 };

typedef struct {
    Expr expr, rate;
} KnownRate;

struct Direction {
    Graph *graph;
    unsigned moving;  /* kinds of variable with a rate, states apart */
    StateSet states;  /* the states with one: an input moves few, and the rest need no visit */
    KnownRate *known; /* a hash table; ZERO marks a free slot, as a constant is never stored */
    unsigned count, capacity;
};

Direction *direction_create(Graph *graph) {
    Direction *direction = NEW(graph->context->arena, Direction, 1);
    *direction = (Direction){.graph = graph, .capacity = 8};
    direction->known = NEW(graph->context->arena, KnownRate, direction->capacity);
    return direction;
}

static KnownRate *find_slot(const Direction *direction, Expr expr) {
    unsigned slot = (unsigned)((uint64_t)expr * UINT64_C(0x9e3779b97f4a7c15) >> 40);
    for (;; slot++) {
        KnownRate *known = &direction->known[slot & (direction->capacity - 1)];
        if (known->expr == expr || known->expr == ZERO) {
            return known;
        }
    }
}

static void remember(Direction *direction, Expr expr, Expr rate) {
    if (2 * ++direction->count > direction->capacity) {
        const Direction old = *direction;
        direction->capacity *= 2;
        direction->known = NEW(direction->graph->context->arena, KnownRate, direction->capacity);
        for (unsigned i = 0; i < old.capacity; i++) {
            if (old.known[i].expr != ZERO) {
                *find_slot(direction, old.known[i].expr) = old.known[i];
            }
        }
    }
    *find_slot(direction, expr) = (KnownRate){expr, rate};
    /* A remembered rate costs memory as well as a visit. */
    direction->graph->work += 8;
}

void direction_set(Direction *direction, Expr variable, Expr rate) {
    if (rate != ZERO) {
        const Node *node = &direction->graph->nodes[variable];
        direction->moving |= node->uses & ~USES(VAR_STATE);
        for (int word = 0; word < STATE_SET_WORDS; word++) {
            direction->states.bits[word] |= node->states.bits[word];
        }
        remember(direction, variable, rate);
    }
}

static bool is_known(const void *closure, Expr expr) {
    const Direction *direction = closure;
    const Node *node = &direction->graph->nodes[expr];
    uint64_t moves = node->uses & direction->moving;
    for (int word = 0; word < STATE_SET_WORDS; word++) {
        moves |= node->states.bits[word] & direction->states.bits[word];
    }
    return !moves || node->op == OP_VARIABLE || find_slot(direction, expr)->expr == expr;
}

static Expr rate_of(const Direction *direction, Expr expr) {
    return find_slot(direction, expr)->rate;
}

static const Formula *partial_formula(Graph *graph, Op op, int argument) {
    if (!graph->partials[op][argument]) {
        Formula *formula = NEW(graph->context->arena, Formula, 1);
        if (!algebra_partial(op, argument, formula)) {
            fail_environment(graph->context, "GiNaC could not differentiate '%s'", op_name(op));
        }
        graph->partials[op][argument] = formula;
    }
    return graph->partials[op][argument];
}

/* This walks the graph as a tree, so it gives up when `visits` runs out. */
static bool is_sum_of_squares(const Graph *graph, Expr expr, int *visits) {
    const Node *node = &graph->nodes[expr];
    switch (--*visits > 0 ? node->op : OP_VARIABLE) {
    case OP_ADD:
    case OP_MUL:
        return is_sum_of_squares(graph, node->args[0], visits) &&
               is_sum_of_squares(graph, node->args[1], visits);
    case OP_DIV:
        return is_constant(graph, node->args[1]) && is_sum_of_squares(graph, node->args[0], visits);
    case OP_POW:
        return is_constant(graph, node->args[1]) && fmod(constant_of(graph, node->args[1]), 2) == 0;
    case OP_CONSTANT: return node->value > 0;
    default: return false;
    }
}

/* A norm's slope is bounded near the origin, so like that of abs it is taken as 0 there. Any
 * other root has an infinite slope at 0, which must not pass for a finite one. */
static bool is_norm(const Graph *graph, const Node *node) {
    return node->op == OP_HYPOT ||
           (node->op == OP_SQRT && is_sum_of_squares(graph, node->args[0], &(int){MAX_NORM_NODES}));
}

bool has_kink(const Graph *graph, Expr expr) {
    const Node *node = &graph->nodes[expr];
    return node->op == OP_ABS || node->op == OP_SIGN || node->op == OP_MIN || node->op == OP_MAX ||
           is_norm(graph, node);
}

static Expr partial_of(Graph *graph, Expr expr, int argument) {
    Node node = graph->nodes[expr];
    if (node.op == OP_CURVE) {
        node.orders[argument]++;
        return graph_curve(graph, node.index, node.orders, node.args[0], node.args[1]);
    }
    const Op division = node.op == OP_RATIO || is_norm(graph, &node) ? OP_RATIO : OP_DIV;
    const Formula *formula =
        partial_formula(graph, node.op == OP_RATIO ? OP_DIV : node.op, argument);
    const Expr variables[] = {
        [PARTIAL_FIRST] = node.args[0], [PARTIAL_SECOND] = node.args[1], [PARTIAL_RESULT] = expr};
    Expr built[FORMULA_CAPACITY];
    Expr last = ZERO;
    for (int i = 0; i < formula->count; i++) {
        const Term *term = &formula->terms[i];
        if (term->op == OP_CONSTANT) {
            last = graph_constant(graph, term->value);
        } else if (term->op == OP_VARIABLE) {
            last = variables[(int)term->value];
        } else {
            last =
                graph_apply(graph, term->op == OP_DIV ? division : term->op, built[term->args[0]],
                            op_arity(term->op) > 1 ? built[term->args[1]] : ZERO);
        }
        built[i] = last;
    }
    return last;
}

/* partial * rate. Where min, max or clamp holds its result still, so is whatever is made of it,
 * though the partial may be infinite there, as in sqrt(max(x, 0)). */
static Expr chain(Graph *graph, Expr partial, Expr rate, int depth) {
    const Node node = graph->nodes[rate];
    if (node.op == OP_NEG) {
        return negate(graph, chain(graph, partial, node.args[0], depth));
    }
    if (node.op != OP_SELECT || (node.args[1] != ZERO && node.args[2] != ZERO) ||
        depth == MAX_BRANCH_DEPTH) {
        return multiply(graph, partial, rate);
    }
    const Expr if_positive = chain(graph, partial, node.args[1], depth + 1);
    const Expr otherwise = chain(graph, partial, node.args[2], depth + 1);
    return graph_rebuild(graph, rate, (Expr[]){node.args[0], if_positive, otherwise});
}

/* The rate of min or max. A tie goes the same way along every direction, or a row's drift and gains
 * would come from different branches; and to a fixed argument, so max(x, 0) and max(0, x) agree. */
static Expr rate_of_leader(Graph *graph, const Node *node, const Expr rates[2]) {
    const unsigned fixed = USES(VAR_PARAMETER) | USES(VAR_COLUMN);
    const int at_tie = uses_of(graph, node->args[0]) & ~fixed ? 1 : 0;
    const Expr tied = node->args[at_tie], other = node->args[!at_tie];
    const Expr lead =
        node->op == OP_MAX ? subtract(graph, other, tied) : subtract(graph, tied, other);
    return graph_select(graph, lead, rates[!at_tie], rates[at_tie]);
}

static Expr derive_node(const Direction *direction, Expr expr) {
    Graph *graph = direction->graph;
    const Node node = graph->nodes[expr];
    const Expr a = node.args[0], b = node.args[1];
    const Expr rates[] = {rate_of(direction, a), rate_of(direction, b),
                          rate_of(direction, node.args[2])};
    if (rates[0] == ZERO && rates[1] == ZERO && rates[2] == ZERO) {
        return ZERO;
    }
    /* Piecewise operations pick a branch, so the other branch may be undefined. */
    switch (node.op) {
    case OP_SIGN: return ZERO;
    case OP_ABS: return multiply(graph, graph_apply(graph, OP_SIGN, a, ZERO), rates[0]);
    case OP_MIN:
    case OP_MAX: return rate_of_leader(graph, &node, rates);
    case OP_SELECT: return graph_rebuild(graph, expr, (Expr[]){a, rates[1], rates[2]});
    default: break;
    }
    Expr sum = ZERO;
    for (int k = 0; k < 2; k++) {
        if (rates[k] != ZERO) {
            sum = add(graph, sum, chain(graph, partial_of(graph, expr, k), rates[k], 0));
        }
    }
    return sum;
}

Expr derive_along(Direction *direction, Expr expr) {
    const Order order = graph_order_unknown(direction->graph, &expr, 1, is_known, direction);
    for (int i = 0; i < order.count; i++) {
        remember(direction, order.nodes[i], derive_node(direction, order.nodes[i]));
    }
    return rate_of(direction, expr);
}

Expr derive_by(Graph *graph, Expr expr, Expr variable) {
    if (!(uses_of(graph, expr) & uses_of(graph, variable))) {
        return ZERO;
    }
    Direction *direction = direction_create(graph);
    direction_set(direction, variable, ONE);
    return derive_along(direction, expr);
}
