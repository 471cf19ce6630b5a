/* Writes a margin as the least of several, by moving min, max and abs outward through whatever is
 * monotone. A kink that bends the other way, as in abs(x) >= 1, is a choice and stays. */
#include <math.h>

#include "model/branches.h"
#include "model/spans.h"

enum { MAX_DEPTH = 300, MAX_VISITS = 4000, MAX_PEELS = 4 };

/* An expression is to be the least of its pieces, or the greatest. Negating it turns one into the
 * other. */
enum { LEAST = -1, GREATEST = 1 };

typedef struct {
    Span sure, likely;
    bool kinked; /* it has a min, max or abs of something that moves */
} Part;

typedef struct {
    const Model *model;
    Graph *graph;
    unsigned moving;
    Part *parts; /* by each node's image */
    int depth, visits;
    bool too_large;
} Splitter;

static const Part *part_of(const Splitter *splitter, Expr expr) {
    return &splitter->parts[splitter->graph->nodes[expr].image];
}

static bool is_kink(const Splitter *splitter, const Node *node) {
    return (node->op == OP_MIN || node->op == OP_MAX || node->op == OP_ABS) &&
           (node->uses & splitter->moving);
}

/* Returns whether there is a kink. If so, `part_of` serves until the next walk. */
static bool survey(Splitter *splitter, Expr root) {
    Graph *graph = splitter->graph;
    const Order order = graph_order(graph, &root, 1);
    bool kinked = false;
    for (int i = 0; i < order.count; i++) {
        kinked |= is_kink(splitter, &graph->nodes[order.nodes[i]]);
    }
    splitter->parts = kinked ? NEW(graph->context->arena, Part, order.count) : NULL;
    for (int i = 0; i < order.count && kinked; i++) {
        Node *node = &graph->nodes[order.nodes[i]];
        Part args[2] = {{.kinked = false}, {.kinked = false}};
        for (int k = 0; k < op_arity(node->op) && k < 2; k++) {
            args[k] = *part_of(splitter, node->args[k]);
        }
        node->image = i;
        splitter->parts[i] =
            (Part){span_of(node, args[0].sure, args[1].sure),
                   likely_span(splitter->model, node, args[0].likely, args[1].likely),
                   is_kink(splitter, node) || args[0].kinked || args[1].kinked};
    }
    return kinked;
}

/* 1 if never negative, -1 if never positive, and otherwise 0. */
static int sign_of(Span span) {
    return span.low >= 0 ? 1 : span.high <= 0 ? -1 : 0;
}

static void add_piece(Splitter *splitter, Pieces *pieces, Expr piece) {
    for (int i = 0; i < pieces->count; i++) {
        if (pieces->items[i] == piece) {
            return;
        }
    }
    splitter->too_large |= pieces->count == MAX_BRANCHES;
    if (pieces->count < MAX_BRANCHES) {
        *APPEND(splitter->graph->context->arena, pieces->items, pieces->count) = piece;
    }
}

static Pieces just(Splitter *splitter, Expr expr) {
    Pieces pieces = {NULL, 0};
    add_piece(splitter, &pieces, expr);
    return pieces;
}

static Pieces join(Splitter *splitter, Pieces first, Pieces second) {
    for (int i = 0; i < second.count; i++) {
        add_piece(splitter, &first, second.items[i]);
    }
    return first;
}

static Pieces each_pair(Splitter *splitter, Op op, Pieces a, Pieces b) {
    Pieces pieces = {NULL, 0};
    for (int i = 0; i < a.count * b.count && (i == 0 || !splitter->too_large); i++) {
        add_piece(splitter, &pieces,
                  graph_apply(splitter->graph, op, a.items[i / b.count], b.items[i % b.count]));
    }
    return pieces;
}

static Pieces each(Splitter *splitter, Op op, Pieces a, Expr b) {
    return each_pair(splitter, op, a, just(splitter, b));
}

static Pieces pieces_of(Splitter *splitter, Expr expr, int way);

/* The operation of `node`, with each of `inner` in place of one argument. */
static Pieces through(Splitter *splitter, const Node *node, int argument, Pieces inner) {
    const Pieces other = just(splitter, node->args[1 - argument]);
    return each_pair(splitter, node->op, argument ? other : inner, argument ? inner : other);
}

/* The pieces of one argument of a product or quotient, for which the result's go `way`. A factor
 * that is only likely to have its sign, such as a parameter, is tested at run time. */
static Pieces scaled_pieces(Splitter *splitter, Expr expr, Expr factor, int way) {
    Graph *graph = splitter->graph;
    const Part *part = part_of(splitter, factor);
    const int sure = sign_of(part->sure), likely = sign_of(part->likely);
    if (sure || !likely) {
        return sure ? pieces_of(splitter, expr, way * sure) : just(splitter, expr);
    }
    const Pieces pieces = pieces_of(splitter, expr, way * likely);
    for (int i = 0; i < pieces.count && pieces.count > 1; i++) {
        pieces.items[i] =
            graph_select(graph, likely > 0 ? factor : negate(graph, factor), pieces.items[i], expr);
    }
    return pieces;
}

static Pieces split_product(Splitter *splitter, const Node *node, int way) {
    const Expr a = node->args[0], b = node->args[1];
    const Pieces first = scaled_pieces(splitter, a, b, way);
    if (first.count > 1) {
        return through(splitter, node, 0, first);
    }
    if (node->op == OP_MUL) {
        return through(splitter, node, 1, scaled_pieces(splitter, b, a, way));
    }
    /* Pieces that are above a positive divisor cannot reach its pole. */
    const bool clear =
        part_of(splitter, b)->sure.low >= 0 && way * sign_of(part_of(splitter, a)->likely) > 0;
    return through(splitter, node, 1,
                   clear ? scaled_pieces(splitter, b, a, -way) : just(splitter, b));
}

/* The pieces of an argument that counts by its size, under a function that is flat at 0. That
 * makes a kink at 0 harmless, so each piece can be cut off there. */
static Pieces sized_pieces(Splitter *splitter, Expr expr, int sign, int way) {
    const Node node = splitter->graph->nodes[expr];
    if (way == LEAST) {
        return sign ? pieces_of(splitter, expr, way * sign) : just(splitter, expr);
    }
    const Expr inner = node.op == OP_ABS ? node.args[0] : expr;
    sign = node.op == OP_ABS ? sign_of(part_of(splitter, inner)->sure) : sign;
    Pieces pieces = {NULL, 0};
    bool several = false;
    for (int side = GREATEST; side >= LEAST; side -= 2) {
        const Pieces own = sign == -side ? just(splitter, ZERO) : pieces_of(splitter, inner, side);
        int count = 0;
        for (int i = 0; i < own.count; i++) {
            if (own.items[i] != ZERO) {
                const Expr size = side > 0 ? own.items[i] : negate(splitter->graph, own.items[i]);
                add_piece(splitter, &pieces, graph_apply(splitter->graph, OP_MAX, size, ZERO));
                several |= ++count > 1;
            }
        }
    }
    return several ? pieces : just(splitter, expr);
}

static Pieces split_power(Splitter *splitter, const Node *node, int way) {
    const Expr a = node->args[0], b = node->args[1];
    const Span base = part_of(splitter, a)->sure;
    if (!is_constant(splitter->graph, b)) {
        const int growth = base.low >= 1 ? 1 : base.low > 0 && base.high <= 1 ? -1 : 0;
        return through(splitter, node, 1,
                       growth ? pieces_of(splitter, b, way * growth) : just(splitter, b));
    }
    const double power = constant_of(splitter->graph, b);
    const int sign = power != floor(power) ? 1 : sign_of(base);
    if (power < 1) {
        return through(splitter, node, 0,
                       way == LEAST ? pieces_of(splitter, a, way) : just(splitter, a));
    }
    return through(splitter, node, 0,
                   fmod(power, 2) == 1 && sign <= 0 ? pieces_of(splitter, a, way)
                                                    : sized_pieces(splitter, a, sign, way));
}

static Pieces split_size(Splitter *splitter, Expr a, int way) {
    const int sign = sign_of(part_of(splitter, a)->sure);
    if (sign > 0) {
        return pieces_of(splitter, a, way);
    }
    const Pieces above = sign ? (Pieces){NULL, 0} : pieces_of(splitter, a, way);
    const Pieces below = each(splitter, OP_NEG, pieces_of(splitter, a, -way), ZERO);
    return way == GREATEST || sign ? join(splitter, above, below)
                                   : each_pair(splitter, OP_MAX, above, below);
}

static Pieces split_node(Splitter *splitter, Expr expr, int way) {
    const Node node = splitter->graph->nodes[expr];
    const Expr a = node.args[0], b = node.args[1];
    switch (node.op) {
    case OP_ADD:
    case OP_SUB:
    case OP_MIN:
    case OP_MAX: {
        const Pieces first = pieces_of(splitter, a, way);
        const Pieces second = pieces_of(splitter, b, node.op == OP_SUB ? -way : way);
        return node.op == (way == LEAST ? OP_MIN : OP_MAX)
                   ? join(splitter, first, second)
                   : each_pair(splitter, node.op, first, second);
    }
    case OP_HYPOT: {
        const Pieces first = sized_pieces(splitter, a, sign_of(part_of(splitter, a)->sure), way);
        return each_pair(splitter, OP_HYPOT, first,
                         sized_pieces(splitter, b, sign_of(part_of(splitter, b)->sure), way));
    }
    case OP_COSH:
        return through(splitter, &node, 0,
                       sized_pieces(splitter, a, sign_of(part_of(splitter, a)->sure), way));
    case OP_NEG: return through(splitter, &node, 0, pieces_of(splitter, a, -way));
    case OP_ABS: return split_size(splitter, a, way);
    case OP_MUL:
    case OP_DIV: return split_product(splitter, &node, way);
    case OP_POW: return split_power(splitter, &node, way);
    case OP_SQRT:
    case OP_LOG:
        /* A piece below the argument might leave the domain; `peel` deals with that. */
        return way == LEAST ? through(splitter, &node, 0, pieces_of(splitter, a, way))
                            : just(splitter, expr);
    case OP_EXP:
    case OP_ATAN:
    case OP_SINH:
    case OP_TANH: return through(splitter, &node, 0, pieces_of(splitter, a, way));
    default: return just(splitter, expr);
    }
}

static Pieces pieces_of(Splitter *splitter, Expr expr, int way) {
    if (!part_of(splitter, expr)->kinked) {
        return just(splitter, expr);
    }
    splitter->too_large |= splitter->depth == MAX_DEPTH || ++splitter->visits > MAX_VISITS;
    if (splitter->too_large) {
        return just(splitter, expr);
    }
    splitter->depth++;
    const Pieces pieces = split_node(splitter, expr, way);
    splitter->depth--;
    return pieces.count > 1 ? pieces : just(splitter, expr);
}

/* c |c|^(1 / power - 1), which is below every argument of the root where c is negative. */
static Expr undo_root(Graph *graph, Expr c, double power) {
    const Expr size = graph_apply(graph, OP_ABS, c, ZERO);
    return multiply(graph, c,
                    graph_apply(graph, OP_POW, size, graph_constant(graph, 1 / power - 1)));
}

/* Turns sqrt(z) <= c into z <= c |c|, and likewise for any root and for log. Returns the new
 * margin, or NO_EXPR if the kinks are not all under one of those. */
static Expr peel(Splitter *splitter, Expr expr) {
    Graph *graph = splitter->graph;
    Expr bound = ZERO;
    for (bool at_most = false;;) {
        const Node node = graph->nodes[expr];
        const int inner = op_arity(node.op) == 2 && part_of(splitter, node.args[1])->kinked;
        const Expr other = node.args[1 - inner];
        expr = node.args[inner];
        if (inner && part_of(splitter, other)->kinked) {
            return NO_EXPR;
        }
        const bool root = node.op == OP_SQRT || (node.op == OP_POW && is_constant(graph, other) &&
                                                 !inner && constant_of(graph, other) < 1);
        if (at_most && (root || node.op == OP_LOG)) {
            const double power = node.op == OP_POW ? constant_of(graph, other) : 0.5;
            return subtract(graph,
                            root ? undo_root(graph, bound, power)
                                 : graph_apply(graph, OP_EXP, bound, ZERO),
                            expr);
        }
        if (node.op == OP_ADD || (node.op == OP_SUB && !inner)) {
            bound = graph_apply(graph, node.op == OP_ADD ? OP_SUB : OP_ADD, bound, other);
        } else if (node.op == OP_SUB || node.op == OP_NEG) {
            bound = subtract(graph, other, bound);
            at_most = !at_most;
        } else if ((node.op == OP_MUL || (node.op == OP_DIV && !inner)) &&
                   part_of(splitter, other)->sure.low > 0) {
            bound = graph_apply(graph, node.op == OP_MUL ? OP_DIV : OP_MUL, bound, other);
        } else {
            return NO_EXPR;
        }
    }
}

static Pieces split_sign(Splitter *splitter, Expr margin, int peels) {
    if (!survey(splitter, margin)) {
        return just(splitter, margin);
    }
    const Pieces pieces = pieces_of(splitter, margin, LEAST);
    Pieces all = {NULL, 0};
    for (int i = 0; i < pieces.count; i++) {
        const Expr piece = pieces.items[i];
        const Expr peeled = peels > 0 && !splitter->too_large && survey(splitter, piece)
                                ? peel(splitter, piece)
                                : NO_EXPR;
        const Pieces inner =
            peeled == NO_EXPR ? just(splitter, piece) : split_sign(splitter, peeled, peels - 1);
        all = join(splitter, all, inner.count > 1 ? inner : just(splitter, piece));
    }
    return all;
}

Pieces split_margin(const Model *model, const Constraint *constraint) {
    Graph *graph = model->graph;
    Splitter splitter = {.model = model, .graph = graph, .moving = moving_kinds(model, constraint)};
    const Pieces pieces = split_sign(&splitter, constraint->margin, MAX_PEELS);
    Pieces needed = {NULL, 0};
    for (int i = 0; i < pieces.count; i++) {
        const Expr piece = pieces.items[i];
        splitter.too_large |= is_constant(graph, piece) && !isfinite(constant_of(graph, piece));
        if (!is_constant(graph, piece) || constant_of(graph, piece) < 0) {
            add_piece(&splitter, &needed, piece);
        }
    }
    return splitter.too_large || needed.count == 0 ? just(&splitter, constraint->margin) : needed;
}
