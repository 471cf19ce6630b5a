/* What is known of alpha by itself, for every value of the parameters. */
#include "verify/claims/problem.h"
#include "verify/interval/region.h"

/* The powers of two between which `find_gentle_range` looks. */
enum { WIDEST_RANGE = 40, NARROWEST_RANGE = -20 };

Slot import_alpha(Problem *problem, Slot value, int row) {
    const Controller *controller = &problem->model->controller;
    problem->bindings.slots[VAR_BARRIER][0] =
        tape_apply(problem->tape, OP_SUB, value, import(problem, controller->clearance));
    return import_need(problem, controller->alpha, row, "alpha");
}

/* An expression in alpha's argument, h - clearance, on a tape whose last variable is h. */
typedef struct {
    Region *region;
    Slot slot;
} Shape;

static Shape shape_of(const Problem *problem, Expr expr) {
    const Model *model = problem->model;
    Tape *tape = tape_create(model->context);
    const Bindings bindings = bind_domain(problem, tape);
    bindings.slots[VAR_ROW][0] = tape_variable(tape, problem->axis_count);
    bindings.slots[VAR_BARRIER][0] =
        tape_apply(tape, OP_SUB, bindings.slots[VAR_ROW][0],
                   tape_import(tape, model->graph, model->controller.clearance, &bindings));
    const Slot slot = tape_import(tape, model->graph, expr, &bindings);
    Region *region = region_create(tape, problem->axis_count + 1);
    memcpy(region->box, problem->domain, sizeof(Interval) * (size_t)problem->axis_count);
    return (Shape){region, slot};
}

static Interval range_for(Shape shape, Interval h) {
    shape.region->box[shape.region->variable_count - 1] = h;
    region_bound(shape.region, shape.region->tape->count);
    return range_at(shape.region, shape.slot);
}

static bool is_continuous(Shape shape) {
    const Tape *tape = shape.region->tape;
    for (Slot slot = 0; slot < tape->count; slot++) {
        const Op op = tape->steps[slot].op;
        if (op == OP_SIGN || op == OP_SELECT || op == OP_ATAN2) {
            return false;
        }
    }
    return true;
}

static double greatest_for(Shape shape, Interval h) {
    const double greatest = range_for(shape, h).high;
    return definedness_at(shape.region, shape.slot) == DEFINED ? greatest : INFINITY;
}

static Expr slope_of_alpha(const Model *model) {
    return derive_by(model->graph, model->controller.alpha,
                     graph_variable(model->graph, VAR_BARRIER, 0));
}

void bound_alpha(Problem *problem) {
    const Shape alpha = shape_of(problem, problem->model->controller.alpha);
    for (int i = 0; i < ALPHA_BANDS; i++) {
        const Interval band = {(double)i / ALPHA_BANDS, (double)(i + 1) / ALPHA_BANDS};
        problem->alpha_floors[i] = range_for(alpha, band).low;
    }
    problem->alpha_start = is_continuous(alpha) ? greatest_for(alpha, exactly(0)) : INFINITY;
    problem->alpha_slope =
        greatest_for(shape_of(problem, slope_of_alpha(problem->model)), (Interval){0, 1});
}

/* Alpha stays below the fastest fall for as long as it starts no higher and is no steeper. */
double find_gentle_range(const Problem *problem) {
    const Model *model = problem->model;
    Graph *graph = model->graph;
    const Expr alpha = model->controller.alpha, fall = fastest_fall(model);
    const Shape start = shape_of(problem, subtract(graph, alpha, fall));
    const Shape slope =
        shape_of(problem, subtract(graph, slope_of_alpha(model),
                                   derive_by(graph, fall, graph_variable(graph, VAR_ROW, 0))));
    if (!is_continuous(start) || greatest_for(start, exactly(0)) > 0) {
        return -INFINITY;
    }
    if (greatest_for(slope, NOT_BELOW_ZERO) <= 0) {
        return INFINITY;
    }
    for (int power = WIDEST_RANGE; power >= NARROWEST_RANGE; power--) {
        if (greatest_for(slope, (Interval){0, ldexp(1, power)}) <= 0) {
            return ldexp(1, power);
        }
    }
    return -INFINITY;
}
