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
    int untaken; /* branches around this that a constant condition rules out */
} Parser;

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
    if (token.kind == '\'' || (token.kind == '=' && !parser->resolver->resolve_rate)) {
        fail_on_character(context, parser->value, token.start);
    }
    if ((token.kind == '<' || token.kind == '>') && same(expected, "')'")) {
        fail_at(context, place,
                "a comparison has no value\nwrite if(x > 0, a, b), with no brackets round the "
                "comparison");
    }
    if (token.kind == TOKEN_NAME && same(token.name, "or")) {
        fail_at(context, place,
                "'or' can stand only in an 'if'\nwrite max(a, b) >= 0 for 'a >= 0 or b >= 0'");
    }
    if (token.kind == TOKEN_NAME && same(token.name, "and")) {
        fail_at(context, place,
                "'and' can stand only in an 'if'\nwrite two constraints, or min(a, b) >= 0");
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
    if (parser->untaken) {
        return graph_apply(graph, op, left, right);
    }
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

static void check_order(const Parser *parser, Token token, Expr low, Expr high) {
    const Graph *graph = parser->graph;
    if (!parser->untaken && is_constant(graph, low) && is_constant(graph, high) &&
        constant_of(graph, low) > constant_of(graph, high)) {
        fail_at(parser->context, place_of(parser, token),
                "the lower bound, %g, is above the upper bound, %g\nswap them",
                constant_of(graph, low), constant_of(graph, high));
    }
}

/* One comparison of a condition: it holds where `test` is positive, or where it is not. */
typedef struct {
    Expr test;
    bool negated;
    bool after_or;
} Comparison;

typedef struct {
    Comparison *items;
    int count;
} Condition;

static bool at_comparison(const Parser *parser) {
    return parser->token.kind == '<' || parser->token.kind == '>';
}

static bool at_word(const Parser *parser, const char *word) {
    return parser->token.kind == TOKEN_NAME && same(parser->token.name, word);
}

/* chain = sum (comparison sum)+ */
static void parse_chain(Parser *parser, Condition *condition, bool after_or) {
    Expr left = parse_sum(parser);
    if (parser->token.kind == ',') {
        fail_at(parser->context, place_of(parser, parser->token),
                "'if' needs a comparison before this comma\nwrite if(x > 0, a, b)");
    }
    if (!at_comparison(parser)) {
        fail_unexpected(parser, "'<', '<=', '>' or '>='");
    }
    for (; at_comparison(parser); after_or = false) {
        const Token token = advance(parser);
        const Expr right = parse_sum(parser);
        const Expr test = (token.kind == '>') != token.or_equal
                              ? apply(parser, token, OP_SUB, left, right)
                              : apply(parser, token, OP_SUB, right, left);
        *APPEND(parser->context->arena, condition->items, condition->count) =
            (Comparison){test, token.or_equal, after_or};
        left = right;
    }
}

/* A comparison is looked at only if those before it leave the matter open. */
static Expr choose(Graph *graph, Condition condition, Expr then, Expr otherwise) {
    Expr chosen = then;
    for (int i = condition.count - 1; i >= 0; i--) {
        const Comparison each = condition.items[i];
        chosen =
            graph_select_as(graph, SELECT_WRITTEN, each.test, each.negated ? otherwise : chosen,
                            each.negated ? chosen : otherwise);
        if (each.after_or) {
            otherwise = chosen;
            chosen = then;
        }
    }
    return chosen;
}

static Expr parse_branch(Parser *parser, bool untaken) {
    if (parser->token.kind == ')') {
        fail_at(parser->context, place_of(parser, parser->token),
                "'if' takes a condition and two values\nwrite if(x > 0, a, b)");
    }
    expect(parser, ',', "','");
    parser->untaken += untaken;
    const Expr branch = parse_sum(parser);
    parser->untaken -= untaken;
    return branch;
}

/* if = "if" "(" chain (("and" | "or") chain)* "," sum "," sum ")" */
static Expr parse_if(Parser *parser) {
    Condition condition = {.count = 0};
    do {
        const bool after_or = at_word(parser, "or");
        advance(parser);
        parse_chain(parser, &condition, after_or);
    } while (at_word(parser, "and") || at_word(parser, "or"));
    const Expr holds = choose(parser->graph, condition, ONE, ZERO);
    const Expr then = parse_branch(parser, holds == ZERO);
    const Expr otherwise = parse_branch(parser, holds == ONE);
    expect(parser, ')', "')' after the two values of 'if'");
    return choose(parser->graph, condition, then, otherwise);
}

/* arguments = "(" sum ("," sum)* ")". Returns their number. */
static int parse_arguments(Parser *parser, Token name, int needed, bool takes_more,
                           Expr arguments[MAX_ARGUMENTS]) {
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
    return count;
}

static Expr parse_curve(Parser *parser, Token name, int index) {
    Curve *curve = &parser->graph->curves[index];
    if (curve->axis_count == 0) {
        fail_at(parser->context, place_of(parser, name),
                "the curve '%s' is needed here before its own points are known\n"
                "a curve's points may use only the curves above it",
                name.name);
    }
    Expr arguments[MAX_ARGUMENTS] = {ZERO};
    parse_arguments(parser, name, curve->axis_count, false, arguments);
    curve->used = true;
    return graph_curve(parser->graph, index, (int[MAX_AXES]){0}, arguments[0], arguments[1]);
}

static Expr parse_function(Parser *parser, Token name) {
    const int op = find_function(name.name);
    Expr arguments[MAX_ARGUMENTS] = {ZERO};
    const int count = parse_arguments(parser, name, op < 0 ? 3 : op_arity(op),
                                      op == OP_MIN || op == OP_MAX || op == OP_HYPOT, arguments);
    if (op < 0) {
        check_order(parser, name, arguments[1], arguments[2]);
        const Expr above_low = apply(parser, name, OP_MAX, arguments[0], arguments[1]);
        return apply(parser, name, OP_MIN, above_low, arguments[2]);
    }
    Expr result = apply(parser, name, op, arguments[0], arguments[1]);
    for (int i = 2; i < count; i++) {
        result = apply(parser, name, op, result, arguments[i]);
    }
    return result;
}

/* call = if | name arguments */
static Expr parse_call(Parser *parser, Token name) {
    if (is_function_name(name.name)) {
        return parse_function(parser, name);
    }
    if (same(name.name, "if")) {
        return parse_if(parser);
    }
    const int curve = find_curve(parser->graph, name.name);
    if (curve >= 0) {
        return parse_curve(parser, name, curve);
    }
    if (same(name.name, "initial")) {
        Expr arguments[MAX_ARGUMENTS] = {ZERO};
        parse_arguments(parser, name, 1, false, arguments);
        return parser->resolver->resolve_initial(parser->resolver, arguments[0],
                                                 place_of(parser, name));
    }
    if (parser->resolver->knows(parser->resolver, name.name)) {
        fail_at(parser->context, place_of(parser, name),
                "'%s' is a value, not a function\nto multiply, put '*' before the bracket",
                name.name);
    }
    fail_unknown_function(parser->graph, place_of(parser, name), name.name);
}

/* rate = name "'" */
static Expr parse_rate(Parser *parser, Token name) {
    advance(parser);
    if (parser->token.kind == '\'') {
        fail_at(parser->context, place_of(parser, parser->token),
                "an equation has first derivatives only\n"
                "make %s' a state v, and write %s' = v and v' for this",
                name.name, name.name);
    }
    return parser->resolver->resolve_rate(parser->resolver, name.name, parser->value, name.start);
}

/* primary = number | name | rate | call | "(" sum ")" */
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
    if (parser->token.kind == '\'' && parser->resolver->resolve_rate) {
        return parse_rate(parser, token);
    }
    const bool callable = same(token.name, "if") || find_curve(parser->graph, token.name) >= 0;
    if (is_function_name(token.name) ||
        (callable && !parser->resolver->knows(parser->resolver, token.name))) {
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
    while (at_comparison(&parser)) {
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

/* equation = sum "=" sum */
Expr parse_equation(Resolver *resolver, const Value *value) {
    Parser parser = start_parser(resolver, value);
    const Expr left = parse_sum(&parser);
    const Token equals = parser.token;
    expect(&parser, '=', "'='");
    const Expr right = parse_sum(&parser);
    expect(&parser, TOKEN_END, "an operator or the end");
    return apply(&parser, equals, OP_SUB, left, right);
}
