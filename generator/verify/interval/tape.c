#include "verify/interval/tape.h"

static bool same_step(const void *one, const void *other) {
    const Step *left = one, *right = other;
    return left->op == right->op && memcmp(left->args, right->args, sizeof left->args) == 0 &&
           left->value.low == right->value.low && left->value.high == right->value.high &&
           left->variable == right->variable && left->kind == right->kind &&
           left->slight == right->slight;
}

static uint64_t hash_step(const void *item) {
    const Step *step = item;
    const int words[] = {step->op, step->args[0], step->args[1], step->args[2], step->variable};
    const uint64_t hash = hash_bytes(HASH_START, words, sizeof words);
    return hash_bytes(hash, &step->value.high, sizeof step->value.high);
}

static Slot intern(Tape *tape, Step step) {
    Slot *bucket = index_find(&tape->index, tape->steps, tape->count, &step);
    if (*bucket == NOT_INDEXED) {
        if (tape->count == MAX_TAPE_STEPS) {
            fail_at(tape->context, tape->place,
                    "the active rows are past the limit of %d operations in a proof\n"
                    "verify a part of the domain with the rows that are near it",
                    MAX_TAPE_STEPS);
        }
        for (int k = 0; k < op_arity(step.op); k++) {
            step.uses |= tape->steps[step.args[k]].uses;
            tape->uses |= step.uses;
        }
        step.place = tape->place;
        *bucket = tape->count;
        *APPEND(tape->context->arena, tape->steps, tape->count) = step;
    }
    return *bucket;
}

Tape *tape_create(Context *context) {
    Tape *tape = NEW(context->arena, Tape, 1);
    tape->context = context;
    tape->largest = INFINITY;
    tape->index = (Index){
        .arena = context->arena, .item_size = sizeof(Step), .hash = hash_step, .same = same_step};
    tape_constant(tape, exactly(0));
    tape_constant(tape, exactly(1));
    return tape;
}

Slot tape_constant(Tape *tape, Interval value) {
    /* One zero, so that -0 is ZERO too. */
    value = is_exactly(value, 0) ? exactly(0) : value;
    return intern(tape, (Step){.op = OP_CONSTANT, .value = value, .test = NO_SLOT});
}

Slot tape_variable(Tape *tape, int variable) {
    const uint64_t uses = variable_bit(variable);
    return intern(tape,
                  (Step){.op = OP_VARIABLE, .variable = variable, .test = NO_SLOT, .uses = uses});
}

/* Gives x, -x and 2 x one test, and a - b and b - a another. */
static void set_test(Tape *tape, Step *step, Slot test) {
    for (;;) {
        const Step *outer = &tape->steps[test], *factor = &tape->steps[outer->args[0]];
        if (outer->op == OP_NEG) {
            step->flipped = !step->flipped;
        } else if (outer->op != OP_MUL || factor->op != OP_CONSTANT || factor->value.low <= 0) {
            break;
        }
        test = outer->args[outer->op == OP_MUL];
    }
    const Step difference = tape->steps[test];
    if (difference.op == OP_SUB && difference.args[0] < difference.args[1]) {
        test = tape_apply(tape, OP_SUB, difference.args[1], difference.args[0]);
        step->flipped = !step->flipped;
    }
    step->test = test;
}

int fragile_argument(Op op, Interval b) {
    return op == OP_DIV ? 1 : op == OP_LOG || (op == OP_POW && b.low < 0) ? 0 : -1;
}

/* The generated code may compute what is constant here, so folding must not hide an overflow. */
static bool is_in_range(const Tape *tape, Op op, Interval a, Interval b, Interval result) {
    const int fragile = fragile_argument(op, b);
    return magnitude(hull(result, hull(a, b))) <= tape->largest / HEADROOM &&
           (fragile < 0 || absolute(fragile ? b : a).low >= tape->smallest);
}

static Slot rewrite(Tape *tape, Op op, Slot a, Slot b) {
    const Step left = tape->steps[a], right = tape->steps[b];
    if (left.op == OP_CONSTANT && right.op == OP_CONSTANT) {
        const Enclosure value = enclose(op, left.value, right.value);
        return value.definedness == DEFINED &&
                       is_in_range(tape, op, left.value, right.value, value.range)
                   ? tape_constant(tape, value.range)
                   : NO_SLOT;
    }
    switch (op) {
    case OP_ADD: return a == ZERO ? b : b == ZERO ? a : NO_SLOT;
    case OP_SUB: return b == ZERO ? a : a == ZERO ? tape_apply(tape, OP_NEG, b, ZERO) : NO_SLOT;
    case OP_MUL: return a == ONE ? b : b == ONE ? a : NO_SLOT;
    case OP_NEG: return left.op == OP_NEG ? left.args[0] : NO_SLOT;
    default: return NO_SLOT;
    }
}

Slot tape_apply(Tape *tape, Op op, Slot a, Slot b) {
    const Slot simpler = rewrite(tape, op, a, b);
    if (simpler != NO_SLOT) {
        return simpler;
    }
    Step step = {.op = op, .args = {a, b, ZERO}, .test = NO_SLOT};
    if (op == OP_ABS || op == OP_SIGN) {
        set_test(tape, &step, a);
    } else if (op == OP_MIN || op == OP_MAX) {
        set_test(tape, &step, tape_apply(tape, OP_SUB, a, b));
    }
    return intern(tape, step);
}

Slot tape_select(Tape *tape, SelectKind kind, Slot condition, Slot if_positive, Slot otherwise) {
    const Step *other = &tape->steps[otherwise];
    if (if_positive == condition && other->op == OP_NEG && other->args[0] == condition &&
        kind != SELECT_PIVOT) {
        return tape_apply(tape, OP_ABS, condition, ZERO);
    }
    Step step = {.op = OP_SELECT, .args = {condition, if_positive, otherwise}, .kind = kind};
    set_test(tape, &step, condition);
    return intern(tape, step);
}

Slot tape_drop(Tape *tape, Slot excess, Slot value) {
    Step step = {.op = OP_SELECT, .args = {excess, ZERO, value}, .slight = true};
    set_test(tape, &step, excess);
    return intern(tape, step);
}

/* Each is named, so that an operation that is added to the graph is refused until it is added here,
 * and to `enclose`, `find_slopes` and the search for seams. */
static bool has_enclosure(Op op) {
    static const Op KNOWN[] = {OP_CONSTANT, OP_VARIABLE, OP_ADD,   OP_SUB,   OP_MUL,  OP_DIV,
                               OP_NEG,      OP_POW,      OP_SIN,   OP_COS,   OP_TAN,  OP_ASIN,
                               OP_ACOS,     OP_ATAN,     OP_ATAN2, OP_SINH,  OP_COSH, OP_TANH,
                               OP_EXP,      OP_LOG,      OP_SQRT,  OP_HYPOT, OP_ABS,  OP_SIGN,
                               OP_MIN,      OP_MAX,      OP_RATIO, OP_SELECT};
    for (int i = 0; i < COUNT_OF(KNOWN); i++) {
        if (KNOWN[i] == op) {
            return true;
        }
    }
    return false;
}

static Slot import_node(Tape *tape, const Graph *graph, const Node *node,
                        const Bindings *bindings) {
    if (!has_enclosure(node->op)) {
        fail_at(tape->context, node->place,
                "'verify' cannot bound %s'%s'\nwrite it as a formula for the proof",
                node->op == OP_CURVE ? "the curve " : "",
                node->op == OP_CURVE ? curve_of(graph, node)->name : op_name(node->op));
    }
    Slot args[3] = {ZERO, ZERO, ZERO};
    for (int k = 0; k < op_arity(node->op); k++) {
        args[k] = graph->nodes[node->args[k]].image;
    }
    switch (node->op) {
    case OP_CONSTANT:
        /* A constant that folded to infinity or NaN is no real number. */
        return isfinite(node->value) ? tape_constant(tape, exactly(node->value))
                                     : tape_apply(tape, OP_DIV, ONE, ZERO);
    case OP_VARIABLE: return bindings->slots[node->kind][node->index];
    case OP_SELECT: return tape_select(tape, (SelectKind)node->index, args[0], args[1], args[2]);
    default: return tape_apply(tape, node->op, args[0], args[1]);
    }
}

Slot tape_import(Tape *tape, Graph *graph, Expr expr, const Bindings *bindings) {
    const Order order = graph_order(graph, &expr, 1);
    for (int i = 0; i < order.count; i++) {
        Node *node = &graph->nodes[order.nodes[i]];
        tape->place = node->place;
        node->image = import_node(tape, graph, node, bindings);
    }
    tape->uses |= tape->steps[graph->nodes[expr].image].uses;
    return graph->nodes[expr].image;
}
