/* A recursive-descent parser; each function has its grammar rule above it. */
#include "spec/expression.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/limits.h"
#include "spec/token.h"

typedef struct {
    Context *context;
    Resolver *resolver;
    Graph *graph;
    const Value *value;
    Token token, previous;
    int depth;
} Parser;

static const char *const OTHER_SPELLINGS[][2] = {{"ln", "log(x)"},
                                                 {"pow", "x^y"},
                                                 {"fabs", "abs(x)"},
                                                 {"sgn", "sign(x)"},
                                                 {"arcsin", "asin(x)"},
                                                 {"arccos", "acos(x)"},
                                                 {"arctan", "atan(x)"},
                                                 {"norm", "hypot(x, y)"},
                                                 {"arctan2", "atan2(y, x)"},
                                                 {"log10", "log(x)/log(10)"},
                                                 {"sat", "clamp(x, low, high)"},
                                                 {"clip", "clamp(x, low, high)"}};

static int find_function(const char *name) {
    for (int op = OP_FIRST_FUNCTION; op <= OP_LAST_FUNCTION; op++) {
        if (same(op_name(op), name)) {
            return op;
        }
    }
    return -1;
}

bool is_function_name(const char *name) {
    return find_function(name) >= 0 || same(name, "clamp");
}

static Place place_of(const Parser *parser, Token token) {
    return place_in_text(parser->value, token.start);
}

static Token advance(Parser *parser) {
    parser->previous = parser->token;
    parser->token = token_read(parser->context, parser->value, parser->previous.end);
    return parser->previous;
}

/* Whether the token is a comma with a whole number hard before it and a digit hard after. */
static bool at_decimal_comma(const Parser *parser) {
    const Token number = parser->previous;
    const char *text = parser->value->text;
    return parser->token.kind == ',' && number.kind == TOKEN_NUMBER &&
           number.start + (int)strspn(text + number.start, "0123456789") == parser->token.start &&
           isdigit((unsigned char)text[parser->token.end]);
}

static _Noreturn void fail_decimal_comma(const Parser *parser, Token comma, const char *otherwise) {
    fail_at(parser->context, place_of(parser, comma),
            "a comma cannot be part of a number\nwrite decimals with a point, as in 0.5%s",
            otherwise);
}

static _Noreturn void fail_unexpected(const Parser *parser, const char *expected) {
    Context *context = parser->context;
    const Token token = parser->token;
    const char *text = parser->value->text + token.start;
    const Place place = place_of(parser, token);
    const int length = token.end - token.start < 40 ? token.end - token.start : 40;
    if (token.kind == TOKEN_END) {
        fail_at(context, place, "the expression ends where %s should come", expected);
    }
    if (at_decimal_comma(parser)) {
        fail_decimal_comma(parser, token, "");
    }
    if (token.kind == TOKEN_NAME && same(token.name, "or")) {
        fail_at(context, place, "there is no 'or'\nwrite max(a, b) >= 0 for 'a >= 0 or b >= 0'");
    }
    if (token.kind == TOKEN_NAME && same(token.name, "and")) {
        fail_at(context, place, "there is no 'and'\nwrite two constraints, or min(a, b) >= 0");
    }
    if (token.kind == TOKEN_NAME || token.kind == TOKEN_NUMBER || token.kind == '(') {
        fail_at(context, place,
                "an operator is missing before '%.*s'\nwrite products with '*', as in 2*x, and "
                "numbers without units",
                length, text);
    }
    fail_at(context, place, "expected %s, not '%.*s'", expected, length, text);
}

static void expect(Parser *parser, int kind, const char *description) {
    if (parser->token.kind != kind) {
        fail_unexpected(parser, description);
    }
    advance(parser);
}

/* Builds a node, and refuses arithmetic on constants that has no real, finite result. */
static Expr apply(Parser *parser, Token token, Op op, Expr left, Expr right) {
    Graph *graph = parser->graph;
    if (op == OP_DIV && right == ZERO) {
        fail_at(parser->context, place_of(parser, token), "this divides by zero");
    }
    const Expr result = graph_apply(graph, op, left, right);
    if (is_constant(graph, result) && !isfinite(constant_of(graph, result))) {
        fail_at(parser->context, place_of(parser, token), "%s",
                isnan(constant_of(graph, result))
                    ? "this has no real value"
                    : "this is infinite, or past the limit of a double, 1e308");
    }
    return result;
}

static Expr parse_sum(Parser *parser);
static Expr parse_signed(Parser *parser);

static _Noreturn void fail_unknown_function(const Parser *parser, Token name) {
    Context *context = parser->context;
    for (int i = 0; i < COUNT_OF(OTHER_SPELLINGS); i++) {
        if (same(name.name, OTHER_SPELLINGS[i][0])) {
            fail_at(context, place_of(parser, name), "unknown function '%s'\nwrite %s", name.name,
                    OTHER_SPELLINGS[i][1]);
        }
    }
    const char *functions[OP_COUNT] = {"clamp"};
    for (int op = OP_FIRST_FUNCTION; op <= OP_LAST_FUNCTION; op++) {
        functions[1 + op - OP_FIRST_FUNCTION] = op_name(op);
    }
    fail_at(context, place_of(parser, name),
            "unknown function '%s'%s\nto multiply, put '*' before the bracket", name.name,
            did_you_mean(context->arena, name.name, functions));
}

static void check_order(const Parser *parser, Token token, Expr low, Expr high) {
    const Graph *graph = parser->graph;
    if (is_constant(graph, low) && is_constant(graph, high) &&
        constant_of(graph, low) > constant_of(graph, high)) {
        fail_at(parser->context, place_of(parser, token),
                "the lower bound, %g, is above the upper bound, %g\nswap them",
                constant_of(graph, low), constant_of(graph, high));
    }
}

/* call = name "(" sum ("," sum)* ")" */
static Expr parse_call(Parser *parser, Token name) {
    if (!is_function_name(name.name)) {
        fail_unknown_function(parser, name);
    }
    const int op = find_function(name.name);
    const int needed = op < 0 ? 3 : op_arity(op);
    const bool takes_more = op == OP_MIN || op == OP_MAX || op == OP_HYPOT;
    Expr arguments[MAX_ARGUMENTS];
    Token decimal_comma = {.kind = TOKEN_END};
    int count = 0;
    do {
        decimal_comma = at_decimal_comma(parser) ? parser->token : decimal_comma;
        if (count == MAX_ARGUMENTS) {
            fail_at(parser->context, place_of(parser, name),
                    "this call is past the limit of %d arguments", MAX_ARGUMENTS);
        }
        advance(parser);
        arguments[count++] = parse_sum(parser);
    } while (parser->token.kind == ',');
    expect(parser, ')', "')'");
    /* min(x, 0,5) must not pass for the least of three. */
    if (count > needed && decimal_comma.kind != TOKEN_END) {
        fail_decimal_comma(parser, decimal_comma, ", and a space after a comma between arguments");
    }
    if (count < needed || (count > needed && !takes_more)) {
        fail_at(parser->context, place_of(parser, name), "%s takes %d argument%s, but has %d",
                name.name, needed, plural(needed), count);
    }
    if (op < 0) {
        check_order(parser, name, arguments[1], arguments[2]);
        const Expr above_low = apply(parser, name, OP_MAX, arguments[0], arguments[1]);
        return apply(parser, name, OP_MIN, above_low, arguments[2]);
    }
    Expr result = apply(parser, name, op, arguments[0], count > 1 ? arguments[1] : ZERO);
    for (int i = 2; i < count; i++) {
        result = apply(parser, name, op, result, arguments[i]);
    }
    return result;
}

/* primary = number | name | call | "(" sum ")" */
static Expr parse_primary(Parser *parser) {
    const int kind = parser->token.kind;
    if (kind != TOKEN_NUMBER && kind != TOKEN_NAME && kind != '(') {
        fail_unexpected(parser, "a number, a name or '('");
    }
    const Token token = advance(parser);
    if (kind == TOKEN_NUMBER) {
        return graph_constant(parser->graph, token.number);
    }
    if (kind == '(') {
        const Expr inner = parse_sum(parser);
        expect(parser, ')', "')'");
        return inner;
    }
    if (parser->token.kind == '(') {
        return parse_call(parser, token);
    }
    if (is_function_name(token.name)) {
        fail_at(parser->context, place_of(parser, token), "'%s' is a function\nwrite %s(...)",
                token.name, token.name);
    }
    const Expr meaning =
        parser->resolver->resolve(parser->resolver, token.name, parser->value, token.start);
    parser->graph->place = parser->value->place;
    return meaning;
}

/* power = primary (superscript | "^" signed)? */
static Expr parse_power(Parser *parser) {
    Expr base = parse_primary(parser);
    if (parser->token.kind == TOKEN_SUPERSCRIPT) {
        const Token token = advance(parser);
        return apply(parser, token, OP_POW, base, graph_constant(parser->graph, token.number));
    }
    if (parser->token.kind == '^') {
        const Token token = advance(parser);
        base = apply(parser, token, OP_POW, base, parse_signed(parser));
    }
    return base;
}

/* signed = ("+" | "-") signed | power */
static Expr parse_signed(Parser *parser) {
    const bool too_deep = ++parser->depth > MAX_EXPRESSION_DEPTH;
    if (++*parser->resolver->depth > MAX_LET_DEPTH || too_deep) {
        fail_at(parser->context, place_of(parser, parser->token),
                "this is nested past the limit of %d levels%s",
                too_deep ? MAX_EXPRESSION_DEPTH : MAX_LET_DEPTH, too_deep ? "" : ", lets included");
    }
    Expr result;
    if (parser->token.kind == '+' || parser->token.kind == '-') {
        const bool negative = advance(parser).kind == '-';
        result = parse_signed(parser);
        result = negative ? negate(parser->graph, result) : result;
    } else {
        result = parse_power(parser);
    }
    parser->depth--;
    --*parser->resolver->depth;
    return result;
}

/* product = signed (("*" | "/") signed)* */
static Expr parse_product(Parser *parser) {
    Expr result = parse_signed(parser);
    while (parser->token.kind == '*' || parser->token.kind == '/') {
        const Token token = advance(parser);
        result =
            apply(parser, token, token.kind == '*' ? OP_MUL : OP_DIV, result, parse_signed(parser));
    }
    return result;
}

/* sum = product (("+" | "-") product)* */
static Expr parse_sum(Parser *parser) {
    Expr result = parse_product(parser);
    while (parser->token.kind == '+' || parser->token.kind == '-') {
        const Token token = advance(parser);
        result = apply(parser, token, token.kind == '+' ? OP_ADD : OP_SUB, result,
                       parse_product(parser));
    }
    return result;
}

static Parser start_parser(Resolver *resolver, const Value *value) {
    Graph *graph = resolver->graph;
    Parser parser = {
        .context = graph->context, .resolver = resolver, .graph = graph, .value = value};
    as_text(graph->context, value);
    graph->place = value->place;
    advance(&parser);
    return parser;
}

Expr parse_expression(Resolver *resolver, const Value *value) {
    Parser parser = start_parser(resolver, value);
    const Expr result = parse_sum(&parser);
    expect(&parser, TOKEN_END, "an operator or the end");
    return result;
}

/* inequality = sum comparison sum (comparison sum)? */
Inequality parse_inequality(Resolver *resolver, const Value *value) {
    Parser parser = start_parser(resolver, value);
    Inequality result = {.count = 0};
    Expr left = parse_sum(&parser);
    const Expr first = left;
    const int direction = parser.token.kind;
    if (direction != '<' && direction != '>') {
        fail_unexpected(&parser, "'<=' or '>='");
    }
    while (parser.token.kind == '<' || parser.token.kind == '>') {
        const Token token = advance(&parser);
        if (result.count == 2 || token.kind != direction) {
            fail_at(parser.context, place_of(&parser, token),
                    "a chain has two comparisons that point the same way\nwrite low <= e <= high");
        }
        const Expr right = parse_sum(&parser);
        result.margins[result.count++] = direction == '<'
                                             ? apply(&parser, token, OP_SUB, right, left)
                                             : apply(&parser, token, OP_SUB, left, right);
        left = right;
    }
    if (result.count == 2) {
        check_order(&parser, (Token){0}, direction == '<' ? first : left,
                    direction == '<' ? left : first);
    }
    expect(&parser, TOKEN_END, "an operator or the end");
    if (result.count == 2 && direction == '>') {
        return (Inequality){{result.margins[1], result.margins[0]}, 2};
    }
    return result;
}
