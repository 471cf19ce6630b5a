/* No value may lie outside its enclosure. The reference is long double, which is good to 11 more
 * bits than the ends that it checks, so it sees an end that is rounded the wrong way. */
#include "base/random.h"
#include "suites.h"
#include "verify/interval/region.h"
#include "verify/prover/maximin.h"

enum { VARIABLES = 3, STEPS = 14, POINTS = 12 };
static const long double REFERENCE_ERROR = 0x1p-61L;

static Arena arena;
static Context context;
static Random draws;

static void set_up(void) {
    context = (Context){.arena = &arena, .messages = stderr};
    draws = random_stream(7, 0);
}

static void tear_down(void) {
    arena_release(&arena);
    release_arb();
}

static int draw_below(int count) {
    return (int)(random_bits(&draws) % (uint64_t)count);
}

/* NaN where there is no real value. */
static long double reference(Op op, long double a, long double b) {
    static long double (*const UNARY[OP_COUNT])(long double) = {
        [OP_SIN] = sinl,   [OP_COS] = cosl,   [OP_TAN] = tanl,   [OP_ASIN] = asinl,
        [OP_ACOS] = acosl, [OP_ATAN] = atanl, [OP_SINH] = sinhl, [OP_COSH] = coshl,
        [OP_TANH] = tanhl, [OP_EXP] = expl,   [OP_SQRT] = sqrtl, [OP_ABS] = fabsl};
    if (isnan(b) || (isnan(a) && (op != OP_RATIO || b != 0))) {
        return NAN;
    }
    switch (op) {
    case OP_ADD: return a + b;
    case OP_SUB: return a - b;
    case OP_MUL: return a * b;
    case OP_DIV: return b == 0 ? NAN : a / b;
    case OP_NEG: return -a;
    case OP_POW: return a == 0 && b < 0 ? NAN : powl(a, b);
    case OP_LOG: return a > 0 ? logl(a) : NAN;
    case OP_ATAN2: return atan2l(a, b);
    case OP_HYPOT: return hypotl(a, b);
    case OP_SIGN: return (a > 0) - (a < 0);
    case OP_MIN: return fminl(a, b);
    case OP_MAX: return fmaxl(a, b);
    case OP_RATIO: return b == 0 ? 0 : a / b;
    default: return UNARY[op](a);
    }
}

static double draw_number(bool extreme) {
    static const double NOTABLE[] = {0,   0,    1,      2,      3,     0.5,     M_PI,   M_PI_2,
                                     0.1, 1e22, 1e-160, 1e-300, 1e300, DBL_MAX, 5e-324, 710};
    const double size = draw_below(2) ? NOTABLE[draw_below(extreme ? COUNT_OF(NOTABLE) : 6)]
                                      : exp(random_between(&draws, -3, extreme ? 4 : 1.5));
    return draw_below(2) ? size : -size;
}

static Interval draw_interval(bool extreme) {
    const double start = draw_number(extreme);
    const int kind = draw_below(4);
    const double end = kind == 0   ? start
                       : kind == 1 ? start * (1 - random_between(&draws, 0, 0.1))
                                   : draw_number(extreme);
    return hull(exactly(start), exactly(end));
}

static double draw_inside(Interval side) {
    const double share = random_between(&draws, 0, 1);
    const double choices[] = {side.low, side.high, 0, share * side.low + (1 - share) * side.high};
    const int kind = draw_below(7);
    return clamped(choices[kind < 3 ? kind : 3], side);
}

static bool contains(Interval range, long double value, long double slack) {
    return range.low <= value + slack && value - slack <= range.high;
}

START_TEST(each_operation_holds_its_values) {
    for (int trial = 0; trial < 40000; trial++) {
        const Op op = (Op)(OP_ADD + trial % (OP_SELECT - OP_ADD));
        const Interval a = draw_interval(true);
        const Interval b = op_arity(op) > 1 ? draw_interval(true) : exactly(0);
        const Enclosure result = enclose(op, a, b);
        const Interval range = result.range;
        bool sound = range.low <= range.high && range.low < INFINITY && range.high > -INFINITY;
        for (int i = 0; i < POINTS && sound; i++) {
            const long double value = reference(op, draw_inside(a), draw_inside(b));
            const long double slack = isinf(value) ? 0 : REFERENCE_ERROR * fabsl(value);
            sound = isnan(value) ? result.definedness != DEFINED
                                 : result.definedness != UNDEFINED && contains(range, value, slack);
        }
        if (!sound) {
            ck_abort_msg("%s([%a, %a], [%a, %a]) gave [%a, %a], %d", op_name(op), a.low, a.high,
                         b.low, b.high, range.low, range.high, result.definedness);
        }
    }
}
END_TEST

START_TEST(ranges_are_sharp_and_exact_where_they_can_be) {
    const struct {
        Op op;
        Interval a, b, range;
    } cases[] = {
        {OP_POW, {1, 3}, {4, 4}, {1, 81}},        {OP_SQRT, {0, 4}, {0, 0}, {0, 2}},
        {OP_POW, {-2, 1}, {3, 3}, {-8, 1}},       {OP_POW, {-2, 1}, {2, 2}, {0, 4}},
        {OP_DIV, {1, 3}, {2, 4}, {0.25, 1.5}},    {OP_SIN, {0, 2}, {0, 0}, {0, 1}},
        {OP_COS, {0, 4}, {0, 0}, {-1, 1}},        {OP_EXP, {-INFINITY, 0}, {0, 0}, {0, 1}},
        {OP_MUL, {0, 0}, {-INFINITY, 1}, {0, 0}}, {OP_SUB, {0.1, 0.1}, {0.1, 0.1}, {0, 0}}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const Interval range = enclose(cases[i].op, cases[i].a, cases[i].b).range;
        ck_assert_msg(range.low == cases[i].range.low && range.high == cases[i].range.high,
                      "case %d gave [%a, %a]", i, range.low, range.high);
    }
    ck_assert(enclose(OP_ADD, exactly(1), exactly(1e-30)).range.high > 1);
    ck_assert(enclose(OP_SUB, exactly(1), exactly(1e-30)).range.low < 1);
    ck_assert(simplest((Interval){0.3, 0.4}) == 0.375 && simplest((Interval){-9, -7}) == -8);
}
END_TEST

static Tape *draw_tape(void) {
    Tape *tape = tape_create(&context);
    Slot slots[VARIABLES + STEPS];
    for (int i = 0; i < VARIABLES + STEPS; i++) {
        if (i < VARIABLES) {
            slots[i] = tape_variable(tape, i);
            continue;
        }
        const Op op = (Op)(OP_ADD + draw_below(draw_below(2) ? 3 : OP_COUNT - OP_ADD));
        const Slot a = slots[draw_below(i)], c = slots[draw_below(i)];
        const Slot b = draw_below(op == OP_POW ? 4 : 2) == 0 || op == OP_SELECT
                           ? slots[draw_below(i)]
                           : tape_constant(tape, exactly(draw_number(false)));
        slots[i] = op == OP_SELECT ? tape_select(tape, SELECT_OWN, a, b, c)
                   : op == OP_MUL  ? tape_apply(tape, op, b, a)
                                   : tape_apply(tape, op, a, op_arity(op) > 1 ? b : ZERO);
    }
    /* The slope of a cone, which has a rule of its own. */
    const Slot norm = tape_apply(tape, OP_HYPOT, slots[0], slots[VARIABLES]);
    tape_apply(tape, OP_MUL, tape_apply(tape, OP_RATIO, slots[1], norm), slots[VARIABLES]);
    return tape;
}

/* Returns false if rounding in the reference could matter: near a jump, or with huge values. */
static bool evaluate(const Tape *tape, const double *point, long double *values) {
    for (Slot slot = 0; slot < tape->count; slot++) {
        const Step *step = &tape->steps[slot];
        const long double a = slot ? values[step->args[0]] : 0,
                          b = slot ? values[step->args[1]] : 0;
        values[slot] = step->op == OP_CONSTANT   ? step->value.low
                       : step->op == OP_VARIABLE ? point[step->variable]
                       : step->op == OP_SELECT ? (isnan(a) ? a : values[step->args[a > 0 ? 1 : 2]])
                                               : reference(step->op, a, b);
        const long double size = fabsl(values[slot]);
        if (size > 1e4 || (size > 0 && size < 1e-7)) {
            return false;
        }
    }
    return true;
}

static bool form_holds(const Region *region, Slot slot, const double *point,
                       const long double *values) {
    const Form *form = &region->forms[slot];
    const Basis *basis = &region->basis;
    Interval line = form->centre;
    for (int k = 0; k < basis->count; k++) {
        const int i = basis->variables[k];
        const double at = i < VARIABLES ? point[i] : (double)values[region->promoted];
        line =
            plus(line, product_of(form->slopes[k], minus(exactly(at), exactly(basis->point[k]))));
    }
    const Definedness definedness = definedness_at(region, slot);
    return isnan(values[slot])
               ? definedness != DEFINED
               : definedness != UNDEFINED && contains(form->range, values[slot], 1e-8) &&
                     contains(line, values[slot], 1e-8);
}

/* Narrows and expands in one of the three ways. Returns false if that finds the region empty. */
static bool enter(Region *region, const Interval *box, Slot assumed, unsigned signs, bool lenient) {
    const double corner[VARIABLES] = {box[0].low, 0, box[2].high};
    const Slot end = region->tape->count;
    region_reset(region, lenient);
    memcpy(region->box, box, sizeof(Interval) * VARIABLES);
    region_assume(region, assumed, signs);
    if (!region_narrow(region) || !region_expand(region, end, draw_below(2) ? corner : NULL)) {
        return false;
    }
    const bool promotable =
        definedness_at(region, assumed) == DEFINED && is_bounded(range_at(region, assumed));
    return !promotable || draw_below(3) || region_expand_by(region, end, assumed);
}

START_TEST(forms_hold_every_point_of_a_narrowed_region) {
    long checked = 0;
    for (int trial = 0; trial < 2000; trial++, arena_release(&arena)) {
        const Tape *tape = draw_tape();
        Region *region = region_create(tape, VARIABLES);
        const Interval box[] = {draw_interval(false), draw_interval(false), draw_interval(false)};
        const Slot assumed = draw_below(tape->count);
        const unsigned signs = 1 + (unsigned)draw_below(SIGN_ANY);
        const bool lenient = draw_below(2);
        const bool inhabited = enter(region, box, assumed, signs, lenient);
        long double *values = NEW(&arena, long double, tape->count);
        for (int i = 0; i < POINTS; i++) {
            const double point[] = {draw_inside(box[0]), draw_inside(box[1]), draw_inside(box[2])};
            if (!evaluate(tape, point, values)) {
                continue;
            }
            const long double tested = values[assumed];
            const unsigned sign = tested < 0   ? SIGN_NEGATIVE
                                  : tested > 0 ? SIGN_POSITIVE
                                               : SIGN_ZERO;
            if (isnan(tested) ? lenient && signs != SIGN_ANY : !(signs & sign)) {
                continue;
            }
            for (Slot slot = 0; slot < tape->count; slot++, checked++) {
                if (!inhabited || !form_holds(region, slot, point, values)) {
                    ck_abort_msg("trial %d, slot %d, %s", trial, slot,
                                 op_name(tape->steps[slot].op));
                }
            }
        }
    }
    ck_assert_int_gt(checked, 150000);
}
END_TEST

/* A solution is optimal if its value equals the bound that the multipliers give. */
START_TEST(the_linear_program_closes_its_duality_gap) {
    Maximin *program = NEW(&arena, Maximin, 1);
    for (int trial = 0; trial < 500; trial++) {
        const int count = program->plane_count = 1 + draw_below(12);
        const int unknowns = program->unknown_count = draw_below(6);
        for (int i = 0; i < count * (unknowns + 1); i++) {
            program->planes[i % count][i / count] = draw_number(false);
        }
        const double value = maximin_solve(program);
        double least = INFINITY, combined[1 + MAX_UNKNOWNS] = {0};
        for (int i = 0; i < count; i++) {
            double own = 0;
            for (int k = 0; k <= unknowns; k++) {
                own += program->planes[i][k] * (k ? program->y[k - 1] : 1);
                combined[k] += program->multipliers[i] * program->planes[i][k];
            }
            least = lesser(least, own);
        }
        for (int k = 1; k <= unknowns; k++) {
            combined[0] += fabs(combined[k]);
        }
        ck_assert(fabs(least - value) < 1e-9 && fabs(combined[0] - value) < 1e-9);
    }
}
END_TEST

Suite *enclosure_suite(void) {
    Suite *suite = suite_create("enclosures");
    TCase *tests = tcase_create("enclosures");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_set_timeout(tests, 120);
    tcase_add_test(tests, each_operation_holds_its_values);
    tcase_add_test(tests, ranges_are_sharp_and_exact_where_they_can_be);
    tcase_add_test(tests, forms_hold_every_point_of_a_narrowed_region);
    tcase_add_test(tests, the_linear_program_closes_its_duality_gap);
    suite_add_tcase(suite, tests);
    return suite;
}
