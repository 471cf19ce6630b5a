/* Takes a constraint on the inputs apart into pieces that the QP can keep. */
#include "model/input_limits.h"

enum { MOST_STEPS = 1000 };

/* A piece on the way: room less the norm of the parts, or less the sum of their squares. */
typedef struct {
    LimitPiece piece;
    bool squared;
    Expr rest; /* under the norm's root: the squares that have no input in them */
} Draft;

/* The least of these. */
typedef struct {
    Draft *items;
    int count;
} Drafts;

typedef struct {
    Model *model;
    Graph *graph;
    const Constraint *constraint;
    int steps;
} Splitter;

static bool has_input(const Splitter *splitter, Expr expr) {
    return uses_of(splitter->graph, expr) & USES(VAR_INPUT);
}

static _Noreturn void refuse(const Splitter *splitter, const char *cure) {
    Graph *graph = splitter->graph;
    const Expr input = find_not_affine(graph, splitter->constraint->margin, USES(VAR_INPUT));
    fail_at(graph->context, splitter->constraint->keep->place,
            "'%s' is neither affine in the input '%s' nor an upper limit on a norm\n%s",
            splitter->constraint->name, graph->nodes[input].name, cure);
}

static const char GENERAL_CURE[] =
    "write it as in a + v*b <= 1, abs(a) + abs(b) <= 1 or hypot(a, b) <= 1; or make the input a "
    "state and control its rate";

static void append(const Splitter *splitter, Drafts *drafts, Draft draft) {
    if (drafts->count == MAX_LIMIT_PIECES) {
        fail_at(splitter->graph->context, splitter->constraint->keep->place,
                "'%s' has too many cases of abs, min and max: it is past the limit of %d",
                splitter->constraint->name, MAX_LIMIT_PIECES);
    }
    *APPEND(splitter->graph->context->arena, drafts->items, drafts->count) = draft;
}

static Drafts only(const Splitter *splitter, Draft draft) {
    Drafts drafts = {0};
    append(splitter, &drafts, draft);
    return drafts;
}

static void add_part(const Splitter *splitter, Draft *draft, Expr part) {
    if (draft->piece.part_count == MAX_NORM_PARTS) {
        fail_at(splitter->graph->context, splitter->constraint->keep->place,
                "the norm in '%s' is past the limit of %d terms with an input in them\n"
                "limit the inputs in twos or threes",
                splitter->constraint->name, MAX_NORM_PARTS);
    }
    draft->piece.parts[draft->piece.part_count++] = part;
}

static void take_step(Splitter *splitter) {
    if (++splitter->steps > MOST_STEPS) {
        refuse(splitter, GENERAL_CURE);
    }
}

static void gather_parts(Splitter *splitter, Expr expr, Draft *draft) {
    Graph *graph = splitter->graph;
    const Node node = graph->nodes[expr];
    take_step(splitter);
    if (!has_input(splitter, expr)) {
        draft->rest = add(graph, draft->rest, square(graph, expr));
    } else if (node.op == OP_HYPOT || node.op == OP_ABS) {
        gather_parts(splitter, node.args[0], draft);
        gather_parts(splitter, node.args[1], draft);
    } else if (find_not_affine(graph, expr, USES(VAR_INPUT)) == NO_EXPR) {
        add_part(splitter, draft, expr);
    } else {
        refuse(splitter, GENERAL_CURE);
    }
}

static Drafts expand(Splitter *splitter, Expr expr, int sign);

static Drafts either(const Splitter *splitter, Drafts first, Drafts second) {
    for (int i = 0; i < second.count; i++) {
        append(splitter, &first, second.items[i]);
    }
    return first;
}

static Drafts sum_of(const Splitter *splitter, Drafts left, Drafts right) {
    Drafts sums = {0};
    for (int i = 0; i < left.count * right.count; i++) {
        const Draft a = left.items[i / right.count], b = right.items[i % right.count];
        Draft sum = a.piece.part_count ? a : b;
        sum.piece.room = add(splitter->graph, a.piece.room, b.piece.room);
        for (int k = 0; k < b.piece.part_count && a.piece.part_count; k++) {
            if (!a.squared || !b.squared) {
                refuse(splitter, "a limit may have one norm in it; give each its own constraint");
            }
            add_part(splitter, &sum, b.piece.parts[k]);
        }
        append(splitter, &sums, sum);
    }
    return sums;
}

/* If the factor turns out negative at run time, the result is stricter than the product. */
static Drafts expand_product(Splitter *splitter, Expr expr, Expr factor, int sign) {
    Graph *graph = splitter->graph;
    if (is_negative(graph, factor) || (!(uses_of(graph, factor) & ~USES(VAR_PARAMETER)) &&
                                       default_value(splitter->model, factor) < 0)) {
        factor = negate(graph, factor);
        sign = -sign;
    }
    const Drafts drafts = expand(splitter, expr, sign);
    for (int i = 0; i < drafts.count; i++) {
        Draft *draft = &drafts.items[i];
        const Expr stretch =
            draft->squared
                ? graph_apply(graph, OP_SQRT, graph_apply(graph, OP_ABS, factor, ZERO), ZERO)
                : factor;
        draft->piece.room = multiply(graph, factor, draft->piece.room);
        draft->rest = multiply(graph, square(graph, factor), draft->rest);
        for (int k = 0; k < draft->piece.part_count; k++) {
            draft->piece.parts[k] = multiply(graph, stretch, draft->piece.parts[k]);
        }
    }
    return drafts;
}

static Drafts expand_multiplication(Splitter *splitter, Expr a, Expr b, int sign) {
    Graph *graph = splitter->graph;
    for (int turn = 0; turn < 2; turn++) {
        const Expr one = turn ? b : a, other = turn ? a : b;
        const Node node = graph->nodes[one];
        if (!has_input(splitter, one)) {
            return expand_product(splitter, other, one, sign);
        }
        /* k*u*u is read as (k*u)*u. */
        for (int k = 0; k < 2 && node.op == OP_MUL; k++) {
            if (node.args[k] == other && !has_input(splitter, node.args[1 - k])) {
                return expand_product(splitter, square(graph, other), node.args[1 - k], sign);
            }
        }
    }
    refuse(splitter, GENERAL_CURE);
}

/* Minus the norm of what is under a `hypot`, or minus its square. */
static Drafts expand_norm(Splitter *splitter, Expr expr, bool squared) {
    Draft draft = {.squared = squared};
    gather_parts(splitter, expr, &draft);
    if (squared) {
        draft.piece.room = negate(splitter->graph, draft.rest);
        draft.rest = ZERO;
    }
    return only(splitter, draft);
}

static Drafts expand_root(Splitter *splitter, Expr expr) {
    Graph *graph = splitter->graph;
    const Drafts drafts = expand(splitter, expr, -1);
    for (int i = 0; i < drafts.count; i++) {
        Draft *draft = &drafts.items[i];
        if (!draft->squared || has_input(splitter, draft->piece.room)) {
            refuse(splitter, GENERAL_CURE);
        }
        draft->rest = graph_apply(graph, OP_MAX, negate(graph, draft->piece.room), ZERO);
        draft->piece.room = ZERO;
        draft->squared = false;
    }
    return drafts;
}

/* Drafts whose least is `sign * expr`. */
static Drafts expand(Splitter *splitter, Expr expr, int sign) {
    Graph *graph = splitter->graph;
    const Node node = graph->nodes[expr];
    const Expr a = node.args[0], b = node.args[1];
    take_step(splitter);
    if (find_not_affine(graph, expr, USES(VAR_INPUT)) == NO_EXPR) {
        return only(splitter, (Draft){.piece.room = sign > 0 ? expr : negate(graph, expr)});
    }
    if (node.op == OP_ADD || node.op == OP_SUB) {
        const Drafts left = expand(splitter, a, sign);
        return sum_of(splitter, left, expand(splitter, b, node.op == OP_ADD ? sign : -sign));
    }
    if (node.op == OP_NEG) {
        return expand(splitter, a, -sign);
    }
    if (node.op == OP_MUL) {
        return expand_multiplication(splitter, a, b, sign);
    }
    if (node.op == OP_DIV && !has_input(splitter, b)) {
        return expand_product(splitter, a, divide(graph, ONE, b), sign);
    }
    if (node.op == (sign > 0 ? OP_MIN : OP_MAX) || (node.op == OP_ABS && sign < 0)) {
        const Drafts first = expand(splitter, a, sign);
        return either(splitter, first,
                      node.op == OP_ABS ? expand(splitter, a, 1) : expand(splitter, b, sign));
    }
    const bool is_square = node.op == OP_POW && is_constant(graph, b) && constant_of(graph, b) == 2;
    if (!is_square && node.op != OP_HYPOT && node.op != OP_SQRT) {
        refuse(splitter, GENERAL_CURE);
    }
    if (sign > 0) {
        refuse(splitter, "a norm or a square of inputs can be limited only from above, so that the "
                         "allowed inputs have no hole");
    }
    return node.op == OP_SQRT ? expand_root(splitter, a)
                              : expand_norm(splitter, is_square ? a : expr, is_square);
}

/* Negative where the value is, so that no input then meets the limit. */
static Expr signed_root(Graph *graph, Expr value) {
    const Expr root = graph_apply(graph, OP_SQRT, graph_apply(graph, OP_ABS, value, ZERO), ZERO);
    return graph_select(graph, value, root, negate(graph, root));
}

static LimitPiece finish(const Splitter *splitter, Draft draft) {
    Graph *graph = splitter->graph;
    const Expr room = draft.piece.room;
    if (draft.squared && has_input(splitter, room)) {
        refuse(splitter, "with an input on both sides, write the norm as hypot(a, b) <= c");
    }
    if (draft.squared) {
        draft.piece.room = signed_root(graph, room);
    } else if (draft.rest != ZERO && has_input(splitter, room)) {
        add_part(splitter, &draft, graph_apply(graph, OP_SQRT, draft.rest, ZERO));
    } else if (draft.rest != ZERO) {
        const Expr signed_square = multiply(graph, room, graph_apply(graph, OP_ABS, room, ZERO));
        draft.piece.room = signed_root(graph, subtract(graph, signed_square, draft.rest));
    }
    return draft.piece;
}

static void keep_piece(const Splitter *splitter, InputLimit *limit, LimitPiece piece) {
    Graph *graph = splitter->graph;
    if (!piece.part_count && !has_input(splitter, piece.room)) {
        if (is_constant(graph, piece.room) && constant_of(graph, piece.room) >= 0) {
            return;
        }
        refuse(splitter, "one of its cases has no input in it; make that a constraint of its own");
    }
    piece.room = multiply(graph, splitter->constraint->scale, piece.room);
    for (int k = 0; k < piece.part_count; k++) {
        piece.parts[k] = multiply(graph, splitter->constraint->scale, piece.parts[k]);
    }
    *APPEND(graph->context->arena, limit->pieces, limit->piece_count) = piece;
}

void find_limit_pieces(Model *model, const Constraint *constraint, InputLimit *limit) {
    Graph *graph = model->graph;
    Splitter splitter = {model, graph, constraint, 0};
    graph->place = constraint->keep->place;
    const Drafts drafts = expand(&splitter, constraint->margin, 1);
    for (int i = 0; i < drafts.count; i++) {
        const LimitPiece piece = finish(&splitter, drafts.items[i]);
        if (piece.part_count != 1) {
            keep_piece(&splitter, limit, piece);
            continue;
        }
        keep_piece(&splitter, limit,
                   (LimitPiece){.room = subtract(graph, piece.room, piece.parts[0])});
        keep_piece(&splitter, limit, (LimitPiece){.room = add(graph, piece.room, piece.parts[0])});
    }
}
