#include <math.h>

#include "base/random.h"
#include "suites.h"
#include "symbolic/derive.h"
#include "symbolic/hoist.h"

static Arena arena;
static Context context;
static Graph *graph;
static Expr x, y;

static void set_up(void) {
    context = (Context){.arena = &arena, .messages = stderr};
    graph = graph_create(&context);
    x = graph_variable(graph, VAR_STATE, 0);
    y = graph_variable(graph, VAR_STATE, 1);
}

static void tear_down(void) {
    arena_release(&arena);
}

static Expr call(Op op, Expr argument) {
    return graph_apply(graph, op, argument, ZERO);
}

static double value_at(Expr expr, double at_x, double at_y) {
    return graph_evaluate(graph, expr, &(Point){.values[VAR_STATE] = (double[]){at_x, at_y}});
}

START_TEST(equal_expressions_are_one_node) {
    ck_assert_int_eq(add(graph, x, y), add(graph, y, x));
    ck_assert_int_eq(multiply(graph, negate(graph, x), negate(graph, y)), multiply(graph, y, x));
    ck_assert_int_eq(subtract(graph, call(OP_SIN, x), call(OP_SIN, x)), ZERO);
    ck_assert_int_ne(subtract(graph, x, y), subtract(graph, y, x));
}
END_TEST

START_TEST(each_derivative_matches_finite_differences) {
    const Op op = (Op)_i;
    const Expr expr = graph_apply(graph, op, x, op_arity(op) > 1 ? y : ZERO);
    const double at_x = 0.4, at_y = 0.7, step = 1e-6;
    ck_assert_double_eq_tol(
        value_at(derive_by(graph, expr, x), at_x, at_y),
        (value_at(expr, at_x + step, at_y) - value_at(expr, at_x - step, at_y)) / (2 * step), 1e-8);
    ck_assert_double_eq_tol(
        value_at(derive_by(graph, expr, y), at_x, at_y),
        (value_at(expr, at_x, at_y + step) - value_at(expr, at_x, at_y - step)) / (2 * step), 1e-8);
}
END_TEST

START_TEST(rewriting_keeps_the_value) {
    enum { COUNT = 14 };
    static const Op operations[] = {OP_ADD, OP_SUB, OP_MUL, OP_MUL, OP_NEG, OP_MIN};
    Random random = random_stream(1, (uint64_t)_i);
    for (int trial = 0; trial < 200; trial++) {
        Expr exprs[COUNT] = {
            x, y, ZERO, ONE, graph_constant(graph, 2), graph_constant(graph, -0.3)};
        double values[COUNT] = {0.9, -1.1, 0, 1, 2, -0.3};
        for (int i = 6; i < COUNT; i++) {
            const Op op = operations[random_bits(&random) % COUNT_OF(operations)];
            const uint64_t a = random_bits(&random) % (uint64_t)i,
                           b = random_bits(&random) % (uint64_t)i;
            exprs[i] = graph_apply(graph, op, exprs[a], op == OP_NEG ? ZERO : exprs[b]);
            values[i] = op_compute(op, values[a], values[b], 0);
            ck_assert_double_eq_tol(value_at(exprs[i], 0.9, -1.1), values[i],
                                    1e-12 * (1 + fabs(values[i])));
        }
    }
}
END_TEST

static double value_in_row(Expr expr, const double *states, const double *cells) {
    return graph_evaluate(graph, expr,
                          &(Point){.values[VAR_STATE] = states, .values[VAR_COLUMN] = cells});
}

enum { ROW_EXPRS = 24 };

/* Random expressions in two states and two columns, each made of earlier ones. */
static void make_row(Random *random, Expr exprs[ROW_EXPRS]) {
    static const Op operations[] = {OP_ADD, OP_SUB, OP_ADD,  OP_MUL, OP_MUL,
                                    OP_DIV, OP_NEG, OP_ATAN, OP_MIN, OP_HYPOT};
    exprs[0] = x;
    exprs[1] = y;
    exprs[2] = graph_variable(graph, VAR_COLUMN, 0);
    exprs[3] = graph_variable(graph, VAR_COLUMN, 1);
    exprs[4] = graph_constant(graph, 2);
    for (int i = 5; i < ROW_EXPRS; i++) {
        const Op op = operations[random_bits(random) % COUNT_OF(operations)];
        const Expr a = exprs[random_bits(random) % (uint64_t)i];
        const Expr b = exprs[random_bits(random) % (op == OP_DIV ? 5 : (uint64_t)i)];
        exprs[i] = graph_apply(graph, op, a, op_arity(op) > 1 ? b : ZERO);
    }
}

START_TEST(hoisting_keeps_the_values_and_shortens_the_loop) {
    const double states[] = {0.9, -1.1}, cells[] = {0.7, -1.3};
    Random random = random_stream(2, 0);
    int shortened = 0;
    for (int trial = 0; trial < 300; trial++) {
        Expr exprs[ROW_EXPRS];
        make_row(&random, exprs);
        const Expr *last = exprs + ROW_EXPRS - 3;
        Expr hoisted[] = {last[0], last[1], last[2]};
        hoist_coefficients(graph, exprs[6], hoisted, 3, &(int){1000});
        for (int i = 0; i < 3; i++) {
            const double expected = value_in_row(last[i], states, cells);
            ck_assert_double_eq_tol(value_in_row(hoisted[i], states, cells), expected,
                                    1e-12 * (1 + fabs(expected)));
        }
        shortened += graph_order_in_loop(graph, hoisted, 3).count <
                     graph_order_in_loop(graph, last, 3).count;
    }
    ck_assert_int_gt(shortened, 10);
}
END_TEST

START_TEST(hoisting_loses_no_digits_far_from_the_origin) {
    const Expr offset = subtract(graph, x, graph_variable(graph, VAR_COLUMN, 0));
    const Expr original = add(graph, multiply(graph, y, offset), offset);
    Expr hoisted = original;
    hoist_coefficients(graph, square(graph, offset), &hoisted, 1, &(int){1000});
    ck_assert_int_ne(hoisted, original);
    ck_assert_double_eq_tol(value_in_row(hoisted, (double[]){1e15 + 1, 0.1}, (double[]){1e15}), 1.1,
                            1e-15);
}
END_TEST

START_TEST(an_exposed_cell_cannot_be_hidden) {
    const double bad[] = {NAN, INFINITY, -INFINITY};
    Random random = random_stream(3, 0);
    int exposed = 0;
    for (int trial = 0; trial < 300; trial++) {
        Expr exprs[ROW_EXPRS];
        make_row(&random, exprs);
        const Expr expr = exprs[ROW_EXPRS - 1];
        for (int i = 0; i < COUNT_OF(bad) && graph_exposes(graph, expr, exprs[2]); i++) {
            ck_assert(!isfinite(value_in_row(expr, (double[]){0.9, 0}, (double[]){bad[i], 1.3})));
            exposed++;
        }
    }
    ck_assert_int_gt(exposed, 100);
}
END_TEST

START_TEST(only_a_proof_makes_an_expression_zero) {
    const Expr circle = add(graph, square(graph, call(OP_SIN, x)), square(graph, call(OP_COS, x)));
    const Expr half_of_double = multiply(graph, call(OP_SIN, x), call(OP_COS, x));
    ck_assert(is_identically_zero(graph, subtract(graph, circle, ONE)));
    ck_assert(is_identically_zero(graph, subtract(graph, call(OP_SIN, add(graph, x, x)),
                                                  add(graph, half_of_double, half_of_double))));
    ck_assert(
        !is_identically_zero(graph, subtract(graph, circle, graph_constant(graph, 1 - 1e-14))));
    ck_assert(!is_identically_zero(graph, subtract(graph, call(OP_ABS, x), x)));
    ck_assert(!is_identically_zero(
        graph, graph_apply(graph, OP_MAX, subtract(graph, x, graph_constant(graph, 1000)), ZERO)));
}
END_TEST

START_TEST(a_root_has_no_finite_slope_at_zero_unless_it_is_a_norm) {
    const Expr norm = call(OP_SQRT, add(graph, square(graph, x), square(graph, y)));
    ck_assert_double_eq(value_at(derive_by(graph, norm, x), 0, 0), 0);
    ck_assert_double_infinite(value_at(derive_by(graph, call(OP_SQRT, x), x), 0, 0));
}
END_TEST

Suite *graph_suite(void) {
    Suite *suite = suite_create("graph");
    TCase *tests = tcase_create("graph");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_set_timeout(tests, 0);
    tcase_add_test(tests, equal_expressions_are_one_node);
    tcase_add_loop_test(tests, each_derivative_matches_finite_differences, OP_ADD, OP_SELECT);
    tcase_add_loop_test(tests, rewriting_keeps_the_value, 0, 5);
    tcase_add_test(tests, hoisting_keeps_the_values_and_shortens_the_loop);
    tcase_add_test(tests, hoisting_loses_no_digits_far_from_the_origin);
    tcase_add_test(tests, an_exposed_cell_cannot_be_hidden);
    tcase_add_test(tests, only_a_proof_makes_an_expression_zero);
    tcase_add_test(tests, a_root_has_no_finite_slope_at_zero_unless_it_is_a_norm);
    suite_add_tcase(suite, tests);
    return suite;
}
