/* phi and alpha, checked on a grid against what the theory needs of them. */
#include <math.h>

#include "model/reader.h"

enum { GRID_POINTS = 96 };
static const double ROUNDING = 1e-12;

/* From 1e-4 to 100, evenly in the logarithm. */
static double grid(int index) {
    return 1e-4 * pow(1e6, (double)index / (GRID_POINTS - 1));
}

static double shape_at(const Model *model, Expr shape, double first, double weight) {
    const Point point = {.values = {[VAR_PARAMETER] = model->defaults,
                                    [VAR_BARRIER] = &first,
                                    [VAR_ROW] = &first,
                                    [VAR_WEIGHT] = &weight}};
    return graph_evaluate(model->graph, shape, &point);
}

static void check_alpha(Model *model, Expr alpha, Place place) {
    const double at_zero = shape_at(model, alpha, 0, 0);
    if (!(fabs(at_zero) <= ROUNDING)) {
        fail_at(model->context, place, "alpha(0) must be 0, but is %g", at_zero);
    }
    for (int side = 1; side >= -1; side -= 2) {
        /* A consolidated H never passes 1. */
        const double reach = side > 0 && is_consolidated(model) ? 1 : side > 0 ? 100 : 10;
        double previous = 0;
        for (int i = 0; i < GRID_POINTS; i++) {
            const double at = side * grid(i) * reach / 100;
            const double value = side * shape_at(model, alpha, at, 0);
            if (!(value >= previous * (1 - ROUNDING)) || (i == GRID_POINTS - 1 && value == 0)) {
                fail_at(model->context, place,
                        "alpha must be increasing, but alpha(%.3g) is %g\n%s", at, side * value,
                        side > 0 ? "the simplest choice is a positive gain times H"
                                 : "it must steer back when H is negative: write H*abs(H) for H^2");
            }
            previous = value;
        }
    }
}

void read_alpha(Model *model, const Value *value) {
    Graph *graph = model->graph;
    const Expr barrier = graph_variable(graph, VAR_BARRIER, 0);
    model->controller.alpha = barrier;
    if (!value) {
        return;
    }
    const Expr alpha =
        read_expression(model, value, (Scope){IN_PARAMETERS | USES(VAR_BARRIER), NULL});
    model->controller.alpha = alpha;
    check_alpha(model, alpha, value->place);
    /* A parameter that is changed later must not turn it round. */
    require(model, NULL, graph_substitute(graph, alpha, &barrier, &(Expr){ONE}, 1), POSITIVE,
            value->place, "alpha(1)");
    const Expr at_zero = graph_substitute(graph, alpha, &barrier, &(Expr){ZERO}, 1);
    if (!is_constant(graph, at_zero)) {
        require(model, NULL, negate(graph, at_zero), NOT_NEGATIVE, value->place, "-alpha(0)");
    }
}

static void check_phi_inside(Model *model, Expr phi, double weight, Place place) {
    double previous = shape_at(model, phi, 0, weight);
    if (!(fabs(previous - 1) <= ROUNDING)) {
        fail_at(model->context, place, "phi(0, w) must be 1, but phi(0, %.3g) is %g", weight,
                previous);
    }
    for (int i = 0; i < GRID_POINTS; i++) {
        const double value = shape_at(model, phi, grid(i), weight);
        if (!(value >= 0)) {
            fail_at(model->context, place,
                    "phi must be zero or more, but phi(%.3g, %.3g) is %g\n"
                    "a negative term would hide another constraint's violation",
                    grid(i), weight, value);
        }
        if (value > previous + ROUNDING || (i == GRID_POINTS - 1 && value >= 1)) {
            fail_at(model->context, place, "phi must be decreasing in h, but phi(%.3g, %.3g) is %g",
                    grid(i), weight, value);
        }
        if (shape_at(model, phi, grid(i), 1.01 * weight) > value + ROUNDING) {
            fail_at(model->context, place,
                    "phi must be decreasing in w, but grows with it at phi(%.3g, %.3g)", grid(i),
                    weight);
        }
        previous = value;
    }
}

static bool grows_outside(const Model *model, Expr phi, double weight) {
    double previous = 1;
    for (int i = 0; i < GRID_POINTS; i++) {
        const double value = shape_at(model, phi, -grid(i) / fmax(weight, 1), weight);
        if (!(value >= previous)) {
            return false;
        }
        previous = value;
    }
    return true;
}

/* 1 + z + z^2 + z^3 for z = h phi_h(0, w). It meets any phi with the same slope, and the
 * reciprocal with the same three derivatives, and it has no pole. */
static Expr continue_outside(Graph *graph, Expr phi, Expr h) {
    const Expr slope = graph_substitute(graph, derive_by(graph, phi, h), &h, &(Expr){ZERO}, 1);
    const Expr z = multiply(graph, slope, h);
    Expr series = ONE;
    for (int power = 0; power < 3; power++) {
        series = add(graph, ONE, multiply(graph, z, series));
    }
    /* The branch not taken is still evaluated, so it is kept away from the pole. */
    const Expr size = graph_select(graph, h, h, negate(graph, h));
    return graph_select(graph, h, graph_substitute(graph, phi, &h, &size, 1), series);
}

static Expr read_custom_phi(Model *model, const Value *value, Expr h) {
    const Scope scope = {IN_PARAMETERS | USES(VAR_ROW) | USES(VAR_WEIGHT), NULL};
    const Expr phi = read_expression(model, value, scope);
    const double high = default_value(model, model->controller.weight_max);
    const double low = fmax(default_value(model, model->controller.weight_min), 1e-4 * high);
    bool grows = true;
    for (int i = 0; i <= 8; i++) {
        const double weight = low * pow(high / low, i / 8.0);
        check_phi_inside(model, phi, weight, value->place);
        grows = grows && grows_outside(model, phi, weight);
    }
    if (grows) {
        return phi;
    }
    const Expr continued = continue_outside(model->graph, phi, h);
    if (!(shape_at(model, continued, -1, high) > 1) ||
        isinf(shape_at(model, continued, -1, high))) {
        fail_at(
            model->context, value->place,
            "phi must be decreasing through h = 0 with a finite slope, or it cannot steer back");
    }
    warn_at(model->context, value->place,
            "this phi does not keep growing for h < 0, so a cubic takes its place there");
    return continued;
}

void read_phi(Model *model, const Value *value) {
    static const char *const names[] = {"exponential", "reciprocal", NULL};
    Graph *graph = model->graph;
    Controller *controller = &model->controller;
    const Expr h = graph_variable(graph, VAR_ROW, 0);
    const Expr product = multiply(graph, h, graph_variable(graph, VAR_WEIGHT, 0));
    const Expr exponential = graph_apply(graph, OP_EXP, negate(graph, product), ZERO);
    const char *text = value ? as_text(model->context, value) : names[0];
    if (value && index_of(names, text) < 0 && *did_you_mean(model->context->arena, text, names)) {
        as_choice(model->context, value, names);
    }
    if (!value || same(text, "exponential")) {
        controller->phi = exponential;
    } else if (same(text, "reciprocal")) {
        controller->phi = continue_outside(graph, divide(graph, ONE, add(graph, ONE, product)), h);
    } else {
        controller->phi = read_custom_phi(model, value, h);
    }
    controller->exponential_phi = controller->phi == exponential;
}
