/* Warns where the filter differentiates an expression that is not smooth. */
#include <math.h>

#include "advice/parts.h"

/* Loose bounds over all states, only to spare sqrt(x^2 + 0.01) and its like a warning. */
typedef struct {
    double low, high;
} Span;

static const Span ANY = {-INFINITY, INFINITY};

static double times(double a, double b) {
    return a == 0 || b == 0 ? 0 : a * b;
}

static Span product(Span a, Span b) {
    const double corners[] = {times(a.low, b.low), times(a.low, b.high), times(a.high, b.low),
                              times(a.high, b.high)};
    return (Span){fmin(fmin(corners[0], corners[1]), fmin(corners[2], corners[3])),
                  fmax(fmax(corners[0], corners[1]), fmax(corners[2], corners[3]))};
}

static Span magnitude(Span a) {
    return (Span){fmax(0, fmax(a.low, -a.high)), fmax(a.high, -a.low)};
}

static bool may_be_zero(Span a) {
    return !(a.low > 0 || a.high < 0);
}

static Span span_of(const Model *model, const Node *node, Span a, Span b) {
    const Span size = magnitude(a);
    if (node->op == OP_CONSTANT || (node->op == OP_VARIABLE && node->kind == VAR_PARAMETER)) {
        const double value = node->op == OP_CONSTANT ? node->value : model->defaults[node->index];
        return (Span){value, value};
    }
    switch (node->op) {
    case OP_ADD: return (Span){a.low + b.low, a.high + b.high};
    case OP_SUB: return (Span){a.low - b.high, a.high - b.low};
    case OP_NEG: return (Span){-a.high, -a.low};
    case OP_MUL: return product(a, b);
    case OP_DIV: return may_be_zero(b) ? ANY : product(a, (Span){1 / b.high, 1 / b.low});
    case OP_POW:
        return b.low == b.high && b.low > 0 && (a.low >= 0 || fmod(b.low, 2) == 0)
                   ? (Span){pow(size.low, b.low), pow(size.high, b.low)}
                   : ANY;
    case OP_SIN:
    case OP_COS:
    case OP_TANH: return (Span){-1, 1};
    case OP_EXP: return (Span){fmax(exp(a.low), 1e-300), exp(a.high)};
    case OP_COSH: return (Span){1, INFINITY};
    case OP_ABS: return size;
    case OP_SQRT: return (Span){sqrt(size.low), sqrt(size.high)};
    case OP_HYPOT: return (Span){hypot(size.low, magnitude(b).low), INFINITY};
    default: return ANY;
    }
}

typedef struct {
    const char *fault, *cure;
} Kink;

static Kink kink_of(const Graph *graph, Expr expr, Span a, Span b) {
    static const char *const smooth = "the guarantee has a gap there; prefer a smooth form, such "
                                      "as -1 <= x <= 1 for abs(x) <= 1";
    static const Kink none = {NULL, NULL};
    static const Kink norm = {"a kink where it is 0",
                              "compare squares instead, as in x^2 + y^2 >= r^2"};
    static const Kink root = {"an infinite slope where it is 0",
                              "square both sides, as in v^2 <= 2*a*d for v <= sqrt(2*a*d)"};
    static const Kink inverse = {"an infinite slope at -1 and 1",
                                 "compare sines or cosines instead of angles"};
    static const Kink angle = {"a jump between -pi and pi",
                               "compare sines or cosines instead of angles"};
    switch (graph->nodes[expr].op) {
    case OP_ABS: return may_be_zero(a) ? (Kink){"a kink", smooth} : none;
    case OP_SIGN: return may_be_zero(a) ? (Kink){"a kink, where it jumps", smooth} : none;
    case OP_MIN:
    case OP_MAX: return a.low > b.high || b.low > a.high ? none : (Kink){"a kink", smooth};
    case OP_HYPOT: return may_be_zero(a) && may_be_zero(b) ? norm : none;
    case OP_SQRT: return a.low > 0 ? none : has_kink(graph, expr) ? norm : root;
    case OP_POW: return b.low > 0 && b.high < 1 && !(a.low > 0) ? root : none;
    case OP_ASIN:
    case OP_ACOS: return a.low > -1 && a.high < 1 ? none : inverse;
    case OP_ATAN2: return may_be_zero(a) && !(b.low > 0) ? angle : none;
    default: return none;
    }
}

/* Every expression of a constraint that the generated code has a derivative of. */
static Order differentiated_parts(const Model *model, const Constraint *constraint) {
    Expr roots[4 + MAX_INPUTS] = {constraint->margin, constraint->h};
    int count = 2;
    if (constraint->settle) {
        /* The braking distance has a min of ccbf's own, whose square is smooth enough. */
        roots[1] = derive_along(constraint_motion(model, constraint, 0), constraint->margin);
    }
    if (model->controller.method == METHOD_ADAPTIVE && !constraint->soft) {
        roots[count++] = constraint->weight;
        for (int k = 0; k <= model->input_count; k++) {
            roots[count++] = constraint->rates[k];
        }
    }
    return graph_order(model->graph, roots, count);
}

/* One warning for each value of the spec; `warned` has the places of those so far. */
static void warn_once(const Model *model, const Constraint *constraint, const Node *node, Kink kink,
                      Map *warned) {
    char place[64];
    snprintf(place, sizeof place, "%p %d", (const void *)node->place.source, node->place.offset);
    if (!map_get(warned, place)) {
        map_put(warned, arena_format(warned->arena, "%s", place), constraint);
        warn_at(model->context, node->place,
                "'%s' has %s, and the constraint '%s' needs its derivative\n%s",
                node->op == OP_POW ? "^" : op_name(node->op), kink.fault, constraint->name,
                kink.cure);
    }
}

typedef struct {
    Span span;
    /* The last constraint whose margin has the node under a power above its degree, and the last
     * that has it anywhere else. */
    const Constraint *softened_in, *bare_in;
} Finding;

/* max(e, 0)^2 has one continuous derivative, which is all that degree 1 needs. */
static void find_softened(Graph *graph, const Constraint *constraint, Finding *findings) {
    const Order order = graph_order(graph, &constraint->margin, 1);
    for (int i = 0; i < order.count; i++) {
        const Node *node = &graph->nodes[order.nodes[i]];
        const Node *base = &graph->nodes[node->args[0]];
        const bool ramp = (base->op == OP_MIN || base->op == OP_MAX) &&
                          (base->args[0] == ZERO || base->args[1] == ZERO);
        if (node->op == OP_POW && (ramp || base->op == OP_ABS) &&
            is_constant(graph, node->args[1]) &&
            constant_of(graph, node->args[1]) > constraint->degree) {
            findings[node->args[0]].softened_in = constraint;
            continue;
        }
        findings[node->args[0]].bare_in = findings[node->args[1]].bare_in = constraint;
    }
}

static void advise_on_parts(const Model *model, const Constraint *constraint, Order order,
                            Finding *findings, Map *warned) {
    const Graph *graph = model->graph;
    const bool moves = constraint->table != NO_TABLE && model->tables[constraint->table].moves;
    const unsigned moving = USES(VAR_STATE) | USES(VAR_TIME) | (moves ? USES(VAR_COLUMN) : 0);
    bool after_abs = false;
    for (int i = 0; i < order.count; i++) {
        const Node *node = &graph->nodes[order.nodes[i]];
        Finding *finding = &findings[order.nodes[i]];
        const Span a = findings[node->args[0]].span, b = findings[node->args[1]].span;
        const Kink kink = kink_of(graph, order.nodes[i], a, b);
        finding->span = span_of(model, node, a, b);
        after_abs |= node->op == OP_ABS && (node->uses & moving);
        /* A sign that follows an abs is most likely its derivative. */
        const bool excused = (node->op == OP_SIGN && after_abs) ||
                             (finding->softened_in == constraint && finding->bare_in != constraint);
        if (kink.fault && (node->uses & moving) && !excused) {
            warn_once(model, constraint, node, kink, warned);
        }
    }
}

void advise_on_kinks(const Model *model) {
    Map warned = {.arena = model->context->arena};
    /* Every derivative that is looked at has been taken, so the graph grows no more. */
    Finding *findings = NEW(model->context->arena, Finding, model->graph->count);
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        find_softened(model->graph, constraint, findings);
        advise_on_parts(model, constraint, differentiated_parts(model, constraint), findings,
                        &warned);
    }
}
