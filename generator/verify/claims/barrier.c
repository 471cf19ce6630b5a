/* The consolidated condition of `static` and `adaptive`, as docs/method.md gives it. */
#include "verify/claims/problem.h"
#include "verify/interval/region.h"

/* As `inside_bounds` in the generated filter. */
static double inside_bounds(const Model *model, double weight) {
    const double low = default_value(model, model->controller.weight_min);
    const double high = default_value(model, model->controller.weight_max);
    const double edge = lesser(1e-6 * high, 0.25 * (high - low));
    return clamped(weight, (Interval){low + edge, high - edge});
}

static double first_weight(const Model *model, const Constraint *constraint) {
    if (constraint->weight_start != NO_EXPR) {
        return default_value(model, constraint->weight_start);
    }
    const Point start = starting_point(model, NO_TABLE, 0);
    const double weight = graph_evaluate(model->graph, constraint->weight, &start);
    if (constraint->table != NO_TABLE || !model->scenario.given || !isfinite(weight)) {
        fail_at(model->context, constraint->entry->key_place,
                "'static' keeps the weight that '%s' has at the first step, which is not known\n"
                "give it a constant 'weight', or set 'weight_start'",
                constraint->name);
    }
    return weight;
}

void freeze_weights(Problem *problem) {
    const Model *model = problem->model;
    for (int i = 0; i < problem->row_count && !is_adaptive(problem); i++) {
        const Constraint *constraint = problem->rows[i].constraint;
        if (!weight_varies(model, constraint)) {
            continue;
        }
        if (!problem->frozen_weights) {
            problem->frozen_weights = NEW(model->context->arena, double, model->constraint_count);
        }
        problem->frozen_weights[constraint - model->constraints] =
            inside_bounds(model, first_weight(model, constraint));
    }
}

static Slot weight_of(Problem *problem, int position, bool is_variable) {
    const Model *model = problem->model;
    const ActiveRow *row = &problem->rows[position];
    Tape *tape = problem->tape;
    if (is_adaptive(problem)) {
        const Slot high = import(problem, model->controller.weight_max);
        if (!is_variable) {
            return high;
        }
        const Slot low = import(problem, model->controller.weight_min);
        const Slot share = tape_variable(tape, problem->axis_count + position);
        return tape_apply(tape, OP_ADD, low,
                          tape_apply(tape, OP_MUL, share, tape_apply(tape, OP_SUB, high, low)));
    }
    if (weight_varies(model, row->constraint)) {
        return tape_constant(
            tape, exactly(problem->frozen_weights[row->constraint - model->constraints]));
    }
    bind_row(problem, row->constraint, row->index - row->constraint->first_row);
    return import(problem, row->constraint->weight);
}

static Slot import_shape(Problem *problem, Expr shape, int position, Slot weight,
                         const char *what) {
    problem->bindings.slots[VAR_ROW][0] = problem->rows[position].h;
    problem->bindings.slots[VAR_WEIGHT][0] = weight;
    return import_need(problem, shape, problem->rows[position].index, what);
}

Condition consolidate(Problem *problem, bool weights_are_variables) {
    const Model *model = problem->model;
    Condition condition = {.terms = NEW(model->context->arena, Term, problem->row_count),
                           .term_count = problem->row_count};
    Slot sum = ZERO;
    for (int i = 0; i < problem->row_count; i++) {
        Term *term = &condition.terms[i];
        term->row = problem->rows[i].index;
        term->weight = weight_of(problem, i, weights_are_variables);
        term->phi = import_shape(problem, model->controller.phi, i, term->weight, "phi");
        sum = tape_apply(problem->tape, OP_ADD, sum, term->phi);
    }
    condition.H = tape_apply(problem->tape, OP_SUB, ONE, sum);
    return condition;
}

/* b = margin - drift - sum_j (c_j q_j + hypot(r_j q_j, smoothing) - smoothing) */
static Slot viability(Problem *problem, const Condition *condition) {
    Tape *tape = problem->tape;
    const Slot half = tape_constant(tape, exactly(0.5));
    Slot b = tape_apply(tape, OP_SUB, problem->margin,
                        tape_apply(tape, OP_ADD, condition->rates[0], condition->allowance));
    for (int j = 0; j < problem->model->input_count; j++) {
        const Slot low = problem->lows[j], high = problem->highs[j], q = condition->rates[1 + j];
        const Slot centre = tape_apply(tape, OP_MUL, half, tape_apply(tape, OP_ADD, high, low));
        const Slot radius = tape_apply(tape, OP_MUL, half, tape_apply(tape, OP_SUB, high, low));
        const Slot root =
            tape_apply(tape, OP_HYPOT, tape_apply(tape, OP_MUL, radius, q), problem->smoothing);
        b = tape_apply(tape, OP_SUB, b, tape_apply(tape, OP_MUL, centre, q));
        b = tape_apply(tape, OP_SUB, b, tape_apply(tape, OP_SUB, root, problem->smoothing));
    }
    return b;
}

static void find_alpha_floors(Problem *problem) {
    const Model *model = problem->model;
    Tape *tape = tape_create(model->context);
    const Bindings bindings = bind_domain(problem, tape);
    bindings.slots[VAR_BARRIER][0] =
        tape_apply(tape, OP_SUB, tape_variable(tape, problem->axis_count),
                   tape_import(tape, model->graph, model->controller.clearance, &bindings));
    const Slot alpha = tape_import(tape, model->graph, model->controller.alpha, &bindings);
    Region *region = region_create(tape, problem->axis_count + 1);
    memcpy(region->box, problem->domain, sizeof(Interval) * (size_t)problem->axis_count);
    for (int i = 0; i < ALPHA_BANDS; i++) {
        region->box[problem->axis_count] =
            (Interval){(double)i / ALPHA_BANDS, (double)(i + 1) / ALPHA_BANDS};
        region_bound(region, tape->count);
        problem->alpha_floors[i] = range_at(region, alpha).low;
    }
}

void complete_barrier(Problem *problem, Condition *condition) {
    const Model *model = problem->model;
    Graph *graph = model->graph;
    Tape *tape = problem->tape;
    const Expr slope =
        negate(graph, derive_by(graph, model->controller.phi, graph_variable(graph, VAR_ROW, 0)));
    condition->rates = NEW(model->context->arena, Slot, 1 + model->input_count);
    for (int i = 0; i < problem->row_count; i++) {
        Term *term = &condition->terms[i];
        term->rates = problem->rows[i].rates;
        term->factor = import_shape(problem, slope, i, term->weight, "the slope of phi");
        for (int k = 0; k <= model->input_count; k++) {
            if (term->rates[k] != ZERO) {
                const Slot part = tape_apply(tape, OP_MUL, term->factor, term->rates[k]);
                condition->rates[k] = tape_apply(tape, OP_ADD, condition->rates[k], part);
            }
        }
    }
    problem->bindings.slots[VAR_BARRIER][0] =
        tape_apply(tape, OP_SUB, condition->H, import(problem, model->controller.clearance));
    condition->allowance = import_need(problem, model->controller.alpha, NO_ROW, "alpha");
    condition->b = is_adaptive(problem) ? viability(problem, condition) : ZERO;
    find_alpha_floors(problem);
}
