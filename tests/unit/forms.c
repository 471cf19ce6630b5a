/* Interval and affine arithmetic on the graph, against the expression itself at many points. */
#include <math.h>

#include "base/random.h"
#include "fresh_graph.h"
#include "suites.h"
#include "symbolic/form.h"

enum { LEAVES = 6, DEPTH = 5, VARIABLES = 3, SLOTS = 2 };
enum { VALUE, ERROR, SLOPE_X, SLOPE_Y, LOW, HIGH, MIDDLE, RADIUS, PLAIN_LOW, PLAIN_HIGH, PARTS };

static Expr pick(Random *random, const Expr *exprs, int count) {
    return exprs[random_bits(random) % (uint64_t)count];
}

static Expr apply_one(Random *random, Op op, const Expr *exprs, int count) {
    static const double exponents[] = {2, 3, 4, 1.5, 0.25, 2.5};
    const Expr a = random_bits(random) % 2 ? exprs[count - 1] : pick(random, exprs, count);
    const Expr b = pick(random, exprs, count);
    if (op == OP_SELECT) {
        return graph_select(graph, b, a, pick(random, exprs, count));
    }
    if (op == OP_POW && random_bits(random) % 4) {
        return graph_apply(
            graph, op, a,
            graph_constant(graph, exponents[random_bits(random) % COUNT_OF(exponents)]));
    }
    if (op == OP_ATAN2 && random_bits(random) % 3 == 0) {
        return graph_apply(graph, op, graph_apply(graph, OP_SIN, a, ZERO),
                           graph_apply(graph, OP_COS, a, ZERO));
    }
    return graph_apply(graph, op, a, op_arity(op) > 1 ? b : ZERO);
}

/* In x and y, which have slots, t, which has none, and a parameter. `last` is its outermost. */
static Expr random_expression(Random *random, Op last) {
    Expr exprs[LEAVES + DEPTH] = {x,
                                  y,
                                  graph_variable(graph, VAR_TIME, 0),
                                  graph_variable(graph, VAR_PARAMETER, 0),
                                  graph_constant(graph, 0.7),
                                  graph_constant(graph, -1.3)};
    for (int i = LEAVES; i < LEAVES + DEPTH; i++) {
        const Op any =
            OP_ADD + random_bits(random) % (random_bits(random) % 2 ? 3 : OP_COUNT - OP_ADD);
        const Op op = i + 1 == LEAVES + DEPTH ? last : any;
        exprs[i] = apply_one(random, op == OP_RATIO ? OP_DIV : op, exprs, i);
    }
    return exprs[LEAVES + DEPTH - 1];
}

/* The box's middles and radii are the VAR_DIRECTION variables. */
static void enclose_all(Expr expr, Expr parts[PARTS]) {
    const Expr variables[VARIABLES] = {x, y, graph_variable(graph, VAR_TIME, 0)};
    Enclosure enclosure = {.graph = graph};
    for (int k = 0; k < VARIABLES; k++) {
        bind_ball(&enclosure, variables[k], graph_variable(graph, VAR_DIRECTION, k),
                  graph_variable(graph, VAR_DIRECTION, VARIABLES + k), k < SLOTS ? k : NO_SLOT);
    }
    const Form form = form_of(&enclosure, expr, SLOTS);
    const Ends ends = ends_of(&enclosure, expr);
    const Expr found[PARTS] = {form.value,    form.error,     form.slopes[0], form.slopes[1],
                               form.ends.low, form.ends.high, form.middle,    form.radius,
                               ends.low,      ends.high};
    for (int k = 0; k < PARTS; k++) {
        parts[k] = found[k];
    }
}

/* Returns whether the box has a finite enclosure, and sets `error` to that of its plane. */
static bool check_box(Random *random, Expr expr, const Expr parts[PARTS], double size,
                      double *error) {
    double box[2 * VARIABLES], at[VARIABLES], found[PARTS], total = 0;
    const double parameter = random_bits(random) % 2 ? 2 : random_between(random, -2, 2);
    for (int k = 0; k < VARIABLES; k++) {
        box[k] = random_between(random, -2, 2);
        box[VARIABLES + k] = k < SLOTS ? size * random_between(random, 0.1, 1) : size * size / 9;
    }
    const Point point = {.values = {[VAR_DIRECTION] = box,
                                    [VAR_STATE] = at,
                                    [VAR_TIME] = at + SLOTS,
                                    [VAR_PARAMETER] = &parameter}};
    graph_evaluate_all(graph, parts, PARTS, &point, found);
    for (int k = 0; k < PARTS; k++) {
        total += fabs(found[k]);
    }
    const double slack = 1e-9 * (1 + total);
    for (int sample = 0; sample < 12 && isfinite(total); sample++) {
        for (int k = 0; k < VARIABLES; k++) {
            const double share = fmax(-1, fmin(random_between(random, -1.5, 1.5), 1));
            at[k] = box[k] + share * box[VARIABLES + k];
        }
        const double value = graph_evaluate(graph, expr, &point);
        const double plane =
            found[VALUE] + found[SLOPE_X] * (at[0] - box[0]) + found[SLOPE_Y] * (at[1] - box[1]);
        ck_assert(fabs(value - plane) <= found[ERROR] + slack &&
                  fabs(value - found[MIDDLE]) <= found[RADIUS] + slack &&
                  value >= fmax(found[LOW], found[PLAIN_LOW]) - slack &&
                  value <= fmin(found[HIGH], found[PLAIN_HIGH]) + slack);
    }
    *error = found[ERROR];
    return isfinite(total);
}

START_TEST(an_enclosure_holds_every_value_and_its_error_is_of_second_order) {
    const Op last = (Op)_i;
    Random random = random_stream(7, (uint64_t)_i);
    int wide = 0, narrow = 0, close = 0;
    for (int trial = 0; trial < 25; trial++) {
        Expr parts[PARTS];
        const Expr expr = random_expression(&random, last);
        enclose_all(expr, parts);
        for (int repeat = 0; repeat < 4; repeat++) {
            double error;
            wide += check_box(&random, expr, parts, repeat % 2 ? 2 : 0.3, &error);
            const bool finite = check_box(&random, expr, parts, 1e-4, &error);
            narrow += finite;
            close += finite && error < 1e-6;
        }
    }
    ck_assert_int_gt(wide, 5);
    ck_assert_int_gt(close, narrow / 2);
}
END_TEST

Suite *form_suite(void) {
    Suite *suite = suite_create("forms");
    TCase *tests = tcase_create("forms");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_set_timeout(tests, 0);
    tcase_add_loop_test(tests, an_enclosure_holds_every_value_and_its_error_is_of_second_order,
                        OP_ADD, OP_COUNT);
    suite_add_tcase(suite, tests);
    return suite;
}
