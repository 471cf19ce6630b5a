/* The passes over expressions in a table's columns. */
#include <math.h>

#include "base/random.h"
#include "fresh_graph.h"
#include "suites.h"
#include "symbolic/bounds.h"
#include "symbolic/hoist.h"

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
        graph_find_exposed(graph, expr);
        const bool claimed = graph_is_exposed(graph, exprs[2]);
        for (int i = 0; claimed && i < COUNT_OF(bad); i++) {
            ck_assert(!isfinite(value_in_row(expr, (double[]){0.9, 0}, (double[]){bad[i], 1.3})));
            exposed++;
        }
    }
    ck_assert_int_gt(exposed, 100);
}
END_TEST

/* A random expression in x - c and y - d, of every operation that bounds cover. */
static Expr make_margin(Random *random) {
    static const Op operations[] = {OP_ADD,  OP_SUB,   OP_SUB, OP_MUL,  OP_MUL, OP_DIV,
                                    OP_NEG,  OP_POW,   OP_POW, OP_ABS,  OP_MIN, OP_MAX,
                                    OP_SQRT, OP_HYPOT, OP_EXP, OP_TANH, OP_ATAN};
    static const double exponents[] = {2, 3, 4, 1.5};
    const Expr c = graph_variable(graph, VAR_COLUMN, 0), d = graph_variable(graph, VAR_COLUMN, 1);
    Expr exprs[9] = {c, d, subtract(graph, x, c), subtract(graph, y, d)};
    for (int i = 4; i < COUNT_OF(exprs); i++) {
        const Op op = operations[random_bits(random) % COUNT_OF(operations)];
        const Expr b = op == OP_POW
                           ? graph_constant(graph, exponents[random_bits(random) % 4])
                           : exprs[random_bits(random) % (op == OP_DIV ? 2 : (uint64_t)i - 1)];
        const bool swaps =
            op != OP_POW && op != OP_DIV && op_arity(op) > 1 && random_bits(random) % 2;
        exprs[i] = swaps ? graph_apply(graph, op, b, exprs[i - 1])
                         : graph_apply(graph, op, exprs[i - 1], op_arity(op) > 1 ? b : ZERO);
    }
    return exprs[COUNT_OF(exprs) - 1];
}

START_TEST(a_bound_is_below_every_value_in_its_box_and_meets_it_at_a_point) {
    const Bracket brackets[] = {
        {x, graph_variable(graph, VAR_DIRECTION, 0), graph_variable(graph, VAR_DIRECTION, 1)},
        {y, graph_variable(graph, VAR_DIRECTION, 2), graph_variable(graph, VAR_DIRECTION, 3)}};
    Random random = random_stream(4, 0);
    int bounded = 0;
    for (int trial = 0; trial < 1500; trial++) {
        const Expr margin = make_margin(&random), bound = lower_bound(graph, margin, brackets, 2);
        /* Quarters, so that the samples fall on the kinks and on 0 / 0. */
        const double cells[] = {(double)(random_bits(&random) % 9) / 4 - 1,
                                (double)(random_bits(&random) % 9) / 4 - 1};
        double box[] = {-0.5, 0.5, -0.25, 0.75};
        const Point ends = {.values[VAR_DIRECTION] = box, .values[VAR_COLUMN] = cells};
        const double least = graph_evaluate(graph, bound, &ends);
        bounded += isfinite(least);
        for (int i = 0; i < 25 && isfinite(least); i++) {
            const int column = i % 5, line = i / 5;
            const double at[] = {-0.5 + column / 4.0, -0.25 + line / 4.0};
            const double value = value_in_row(margin, at, cells);
            ck_assert_double_ge(value, least);
            box[0] = box[1] = at[0];
            box[2] = box[3] = at[1];
            ck_assert_double_eq(graph_evaluate(graph, bound, &ends), value);
        }
    }
    ck_assert_int_gt(bounded, 700);
}
END_TEST

Suite *table_row_suite(void) {
    Suite *suite = suite_create("table rows");
    TCase *tests = tcase_create("table rows");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_set_timeout(tests, 0);
    tcase_add_test(tests, hoisting_keeps_the_values_and_shortens_the_loop);
    tcase_add_test(tests, hoisting_loses_no_digits_far_from_the_origin);
    tcase_add_test(tests, an_exposed_cell_cannot_be_hidden);
    tcase_add_test(tests, a_bound_is_below_every_value_in_its_box_and_meets_it_at_a_point);
    suite_add_tcase(suite, tests);
    return suite;
}
