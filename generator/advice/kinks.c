/* Warns where the filter differentiates an expression that is not smooth. */
#include "advice/parts.h"
#include "model/branches.h"
#include "model/spans.h"

static bool may_be_zero(Span a) {
    return !(a.low > 0 || a.high < 0);
}

typedef struct {
    const char *fault, *cure;
} Kink;

static Kink kink_of(const Graph *graph, Expr expr, Span a, Span b) {
    static const char *const smooth = "the guarantee has a gap there; prefer a smooth form, or "
                                      "one constraint for each branch";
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
    Span span, likely;
    /* The last constraint whose margin has the node under a power above its degree, and the last
     * that has it anywhere else. */
    const Constraint *softened_in, *bare_in;
    const Constraint *needed_in;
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

/* A branch falls back on its whole constraint if a factor that should be positive is not. */
static void find_needed(const Model *model, const Constraint *constraint, Order order,
                        Finding *findings) {
    for (int i = 0; i < order.count; i++) {
        const Node *node = &model->graph->nodes[order.nodes[i]];
        const Finding *a = &findings[node->args[0]], *b = &findings[node->args[1]];
        Finding *finding = &findings[order.nodes[i]];
        finding->span = span_at_defaults(model, node, a->span, b->span);
        finding->likely = likely_span(model, node, a->likely, b->likely);
        finding->needed_in = constraint;
        for (int k = 0; k < op_arity(node->op); k++) {
            findings[node->args[k]].needed_in = NULL;
        }
    }
    for (int i = order.count - 1; i >= 0; i--) {
        const Node *node = &model->graph->nodes[order.nodes[i]];
        const bool decided = node->op == OP_SELECT && findings[node->args[0]].likely.low > 0;
        for (int k = 0; findings[order.nodes[i]].needed_in && k < op_arity(node->op) - decided;
             k++) {
            findings[node->args[k]].needed_in = constraint;
        }
    }
}

static void advise_on_parts(const Model *model, const Constraint *constraint, Order order,
                            Finding *findings, Map *warned) {
    const Graph *graph = model->graph;
    const unsigned moving = moving_kinds(model, constraint);
    bool after_abs = false;
    for (int i = 0; i < order.count; i++) {
        const Node *node = &graph->nodes[order.nodes[i]];
        const Finding *finding = &findings[order.nodes[i]];
        const Span a = findings[node->args[0]].span, b = findings[node->args[1]].span;
        const Kink kink = kink_of(graph, order.nodes[i], a, b);
        after_abs |= node->op == OP_ABS && (node->uses & moving);
        /* A sign that follows an abs is most likely its derivative. */
        const bool excused = (node->op == OP_SIGN && after_abs) ||
                             (finding->softened_in == constraint && finding->bare_in != constraint);
        if (kink.fault && finding->needed_in && (node->uses & moving) && !excused) {
            warn_once(model, constraint, node, kink, warned);
        }
    }
}

void advise_on_kinks(const Model *model) {
    Map warned = {.arena = model->context->arena};
    /* Every derivative that is looked at has been taken, so the graph grows no more. */
    Finding *findings = NEW(model->context->arena, Finding, model->graph->count);
    for (int i = 0; i < model->branch_count; i++) {
        const Constraint *branch = &model->branches[i];
        find_softened(model->graph, branch, findings);
        const Order order = differentiated_parts(model, branch);
        find_needed(model, branch, order, findings);
        advise_on_parts(model, branch, order, findings, &warned);
    }
}
