#include <math.h>

#include "base/random.h"
#include "fresh_graph.h"
#include "suites.h"
#include "symbolic/derive.h"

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
    tcase_add_test(tests, only_a_proof_makes_an_expression_zero);
    tcase_add_test(tests, a_root_has_no_finite_slope_at_zero_unless_it_is_a_norm);
    suite_add_tcase(suite, tests);
    return suite;
}
