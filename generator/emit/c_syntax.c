#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "emit/block.h"
#include "emit/curve_slots.h"

enum { LARGEST_MULTIPLIED_POWER = 16, LONGEST_NAME = 28 };

static Decimal float_decimal(float value) {
    Decimal result;
    for (int precision = 6; precision <= 9; precision++) {
        snprintf(result.digits, sizeof result.digits, "%.*g", precision, (double)value);
        if (strtof(result.digits, NULL) == value) {
            break;
        }
    }
    return result;
}

Decimal c_number(const Emitter *emitter, double value, Place place) {
    Context *context = emitter->model->context;
    if (!isfinite(value)) {
        fail_at(context, place, "this, or a derivative of it, has a constant with no finite value");
    }
    if (emitter->single && value != 0 && (fabs(value) > FLT_MAX || fabs(value) < FLT_MIN)) {
        fail_at(context, place,
                "this needs the constant %g, which a float cannot hold (1.2e-38 to 3.4e38)\n"
                "change the units, or use --real double",
                value);
    }
    Decimal number = emitter->single ? float_decimal((float)value) : decimal(value);
    const size_t length = strlen(number.digits);
    snprintf(number.digits + length, sizeof number.digits - length, "%s%s",
             strpbrk(number.digits, ".e") ? "" : ".0", emitter->single ? "f" : "");
    return number;
}

const char *c_literal(const Emitter *emitter, double value, Place place) {
    return arena_format(emitter->arena, "%s", c_number(emitter, value, place).digits);
}

const char *c_spread(const Emitter *emitter, const char *number) {
    return has_flag(emitter, "lanes") ? arena_format(emitter->arena, "spread(%s)", number) : number;
}

const char *c_variable(const Emitter *emitter, const Node *node) {
    Arena *arena = emitter->arena;
    const int index = node->index;
    const bool plant = has_flag(emitter, "plant");
    switch (node->kind) {
    case VAR_STATE:
        return plant ? arena_format(arena, "state[%d]", index)
                     : arena_format(arena, "state[%s]", emitter->state_ids[index]);
    case VAR_INPUT:
        return plant ? arena_format(arena, "input[%d]", index)
                     : arena_format(arena, "input[%s]", emitter->input_ids[index]);
    case VAR_PARAMETER:
        return plant ? arena_format(arena, "parameters[%d]", index)
                     : c_spread(emitter, arena_format(arena, "controller->params.%s",
                                                      emitter->parameter_fields[index]));
    case VAR_COLUMN:
        return c_spread(emitter, arena_format(arena, "entry->%s", emitter->column_fields[index]));
    case VAR_ROW_WEIGHT: return arena_format(arena, "controller->work.rows[%d].w", index);
    case VAR_ROW_ACTIVE:
        return arena_format(arena, "((controller->work.role[%d] == HARD) ? %s : %s)", index,
                            c_literal(emitter, 1, NOWHERE), c_literal(emitter, 0, NOWHERE));
    case VAR_DIRECTION: return arena_format(arena, "direction[%d]", index);
    case VAR_INITIAL: return arena_format(arena, "initial[%d]", index);
    case VAR_RUN_TIME: return emitter->model->graph->run_time_codes[index];
    case VAR_CURVE_SLOPE:
        return arena_format(arena, "%s_curve_%d[%d][%d]", emitter->model->name,
                            index / 2 / MAX_AXES, 1 + index / 2 % MAX_AXES, index % 2);
    case VAR_BARRIER: return "H";
    case VAR_ROW: return "h";
    case VAR_WEIGHT: return "w";
    case VAR_AHEAD: return "ahead";
    default: return "t";
    }
}

static const char *at_least(Arena *arena, Code code, int precedence) {
    return code.precedence >= precedence ? code.text : arena_format(arena, "(%s)", code.text);
}

/* A product inside a sum has brackets too, as coding standards ask. */
static const char *operand(Arena *arena, Code code, int level, int least) {
    const bool mixed = level == PRECEDENCE_SUM && code.precedence == PRECEDENCE_PRODUCT;
    return at_least(arena, code, mixed ? PRECEDENCE_SIGN : least);
}

static Code call(const Emitter *emitter, const char *function, bool from_libm, const Code args[3],
                 int count) {
    Text text = {.arena = emitter->arena};
    const char *suffix = from_libm && emitter->single ? "f" : "";
    if (from_libm && has_flag(emitter, "lanes")) {
        text_format(&text, "%s(%s%s, ", count == 1 ? "each" : "each_pair", function, suffix);
    } else {
        text_format(&text, "%s%s(", function, suffix);
    }
    for (int k = 0; k < count; k++) {
        text_format(&text, "%s%s", args[k].text, k + 1 < count ? ", " : ")");
    }
    return (Code){text.data, PRECEDENCE_CALL};
}

static Code power(const Emitter *emitter, const Node *node, const Code args[3]) {
    const Graph *graph = emitter->model->graph;
    const double exponent =
        is_constant(graph, node->args[1]) ? constant_of(graph, node->args[1]) : 0;
    if (exponent == 2) {
        return call(emitter, "squared", false, args, 1);
    }
    if (exponent > 2 && exponent <= LARGEST_MULTIPLIED_POWER && exponent == floor(exponent)) {
        return (Code){
            arena_format(emitter->arena, "whole_power(%s, %d)", args[0].text, (int)exponent),
            PRECEDENCE_CALL};
    }
    return call(emitter, "pow", true, args, 2);
}

static Code curve_call(const Emitter *emitter, const Node *node, const Code args[3]) {
    const Curve *curve = curve_of(emitter->model->graph, node);
    const char *function = curve_function(emitter, curve);
    return (Code){
        curve->axis_count == 1
            ? arena_format(emitter->arena, "%s(%s, %d)", function, args[0].text, node->orders[0])
            : arena_format(emitter->arena, "%s(%s, %s, %d, %d)", function, args[0].text,
                           args[1].text, node->orders[0], node->orders[1]),
        PRECEDENCE_CALL};
}

static Code circular_call(const Emitter *emitter, Op op, const Code args[3]) {
    if (has_flag(emitter, "lanes")) {
        return call(emitter, arena_format(emitter->arena, "lane_%s", op_name(op)), false, args, 1);
    }
    if (!has_flag(emitter, "in_stride")) {
        return call(emitter, op_name(op), true, args, 1);
    }
    if (op == OP_TAN) {
        return call(emitter, "tangent_at", false, args, 1);
    }
    return (Code){arena_format(emitter->arena, "wave_at(%s).%s", args[0].text,
                               op == OP_SIN ? "sine" : "cosine"),
                  PRECEDENCE_CALL};
}

Code c_operation(const Emitter *emitter, const Node *node, const Code args[3]) {
    Arena *arena = emitter->arena;
    const int arity = op_arity(node->op);
    switch (node->op) {
    case OP_ADD:
    case OP_SUB:
    case OP_MUL:
    case OP_DIV: {
        /* A right operand of equal precedence keeps its brackets, and so its rounding. */
        const int level =
            node->op == OP_ADD || node->op == OP_SUB ? PRECEDENCE_SUM : PRECEDENCE_PRODUCT;
        const bool commutes = node->op == OP_ADD || node->op == OP_MUL;
        const int swap = commutes && args[1].precedence == level && args[0].precedence > level &&
                         !is_constant(emitter->model->graph, node->args[0]);
        return (Code){arena_format(arena, "%s %s %s", operand(arena, args[swap], level, level),
                                   op_name(node->op),
                                   operand(arena, args[!swap], level, level + 1)),
                      level};
    }
    case OP_NEG:
        return (Code){arena_format(arena, "-%s", at_least(arena, args[0], PRECEDENCE_CALL)),
                      PRECEDENCE_SIGN};
    case OP_CURVE: return curve_call(emitter, node, args);
    case OP_POW: return power(emitter, node, args);
    case OP_ABS: return call(emitter, "fabs", true, args, arity);
    case OP_SIGN: return call(emitter, "sign", false, args, arity);
    case OP_MIN: return call(emitter, "lesser", false, args, arity);
    case OP_MAX:
        return node->args[1] == ZERO && (node->uses & USES(VAR_RUN_TIME))
                   ? call(emitter, "positive_part", false, args, 1)
                   : call(emitter, "greater", false, args, arity);
    case OP_RATIO: return call(emitter, "cone_ratio", false, args, arity);
    case OP_SELECT: return call(emitter, "if_positive", false, args, arity);
    default:
        return is_circular(node->op) ? circular_call(emitter, node->op, args)
                                     : call(emitter, op_name(node->op), true, args, arity);
    }
}

const char *c_describe(const Emitter *emitter, const Node *node) {
    const Node *a = &emitter->model->graph->nodes[node->args[0]],
               *b = &emitter->model->graph->nodes[node->args[1]];
    Arena *arena = emitter->arena;
    if (node->name || !a->name) {
        return node->name;
    }
    const char *name = NULL;
    if (node->op >= OP_FIRST_FUNCTION && op_arity(node->op) == 1) {
        name = arena_format(arena, "%s_%s", op_name(node->op), a->name);
    } else if (node->op == OP_SUB && b->name) {
        name = arena_format(arena, "%s_minus_%s", a->name, b->name);
    } else if (node->op == OP_POW && b->op == OP_CONSTANT && b->value == 2) {
        name = arena_format(arena, "%s_squared", a->name);
    }
    return name && strlen(name) <= LONGEST_NAME ? name : NULL;
}

void add_void_casts(Text *out, const char *arguments, const char *body) {
    for (const char *at = arguments; *at;) {
        const size_t length = strcspn(at, " ");
        const char *argument = arena_copy(out->arena, at, length);
        if (!has_identifier(body, argument)) {
            text_format(out, "    (void)%s;\n", argument);
        }
        at += length + (at[length] == ' ');
    }
}
