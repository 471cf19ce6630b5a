/* The consolidated condition of `static` and `adaptive`, as docs/method.md gives it. */
#include "verify/claims/problem.h"

/* In the parameters, any of which may have a range. */
static Expr first_weight(const Model *model, const Constraint *constraint) {
    if (constraint->weight_start != NO_EXPR) {
        return constraint->weight_start;
    }
    Graph *graph = model->graph;
    Expr from[1 + MAX_STATES] = {graph_variable(graph, VAR_TIME, 0)};
    Expr to[1 + MAX_STATES] = {graph_constant(graph, model->scenario.start_time)};
    for (int i = 0; i < model->state_count; i++) {
        from[1 + i] = model->states[i].variable;
        to[1 + i] = model->states[i].start;
    }
    const Expr weight =
        graph_substitute(graph, constraint->weight, from, to, 1 + model->state_count);
    if (constraint->table != NO_TABLE || !model->scenario.given ||
        !isfinite(default_value(model, weight))) {
        fail_at(model->context, constraint->entry->key_place,
                "'static' keeps the weight that '%s' has at the first step, which is not known\n"
                "give it a constant 'weight', or set 'weight_start'",
                constraint->name);
    }
    return weight;
}

void freeze_weights(Problem *problem) {
    const Model *model = problem->model;
    Graph *graph = model->graph;
    Expr *weights = NEW(model->context->arena, Expr, model->constraint_count);
    for (int i = 0; i < model->constraint_count && !is_adaptive(problem); i++) {
        const Constraint *constraint = &model->constraints[i];
        weights[i] = NO_EXPR;
        if (weight_varies(model, constraint) && !constraint->soft &&
            starting_rows(model, constraint) > 0) {
            const Expr raised =
                graph_apply(graph, OP_MAX, first_weight(model, constraint), least_weight(model));
            weights[i] = graph_apply(graph, OP_MIN, raised, largest_weight(model));
            problem->frozen_weights = weights;
        }
    }
}

static Slot weight_of(Problem *problem, int position, bool is_variable) {
    const Model *model = problem->model;
    const ActiveRow *row = &problem->rows[position];
    Tape *tape = problem->tape;
    if (is_adaptive(problem)) {
        const Slot high = import(problem, largest_weight(model));
        if (!is_variable) {
            return high;
        }
        const Slot low = import(problem, least_weight(model));
        const Slot share = tape_variable(tape, problem->axis_count + position);
        return tape_apply(tape, OP_ADD, low,
                          tape_apply(tape, OP_MUL, share, tape_apply(tape, OP_SUB, high, low)));
    }
    bind_row(problem, row->branch, row->slot);
    return import_need(problem,
                       weight_varies(model, row->branch)
                           ? problem->frozen_weights[row->branch->index]
                           : row->branch->weight,
                       row->index, "the weight");
}

static Slot import_shape(Problem *problem, Expr shape, int position, Slot weight,
                         const char *what) {
    problem->bindings.slots[VAR_ROW][0] = problem->rows[position].h;
    problem->bindings.slots[VAR_WEIGHT][0] = weight;
    return import_need(problem, shape, problem->rows[position].index, what);
}

Condition consolidate(Problem *problem, bool weights_are_variables) {
    const Model *model = problem->model;
    Condition condition = {.kind = CONDITION_BARRIER,
                           .terms = NEW(model->context->arena, Term, problem->row_count),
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

/* The filter leaves out a row whose phi is below the rounding of H, however fast that row moves. */
static Slot unless_negligible(Problem *problem, int position, Slot weight, Slot factor) {
    Tape *tape = problem->tape;
    const Slot exponent = tape_apply(tape, OP_MUL, problem->rows[position].h, weight);
    const Slot limit = tape_constant(tape, exactly(negligible_exponent(problem->single)));
    return tape_drop(tape, tape_apply(tape, OP_SUB, exponent, limit), factor);
}

void complete_barrier(Problem *problem, Condition *condition) {
    const Model *model = problem->model;
    Tape *tape = problem->tape;
    const Expr slope = negate(model->graph, phi_partial(model, "h"));
    condition->rates = NEW(model->context->arena, Slot, 1 + model->input_count);
    for (int i = 0; i < problem->row_count; i++) {
        Term *term = &condition->terms[i];
        term->rates = problem->rows[i].rates;
        term->factor = import_shape(problem, slope, i, term->weight, "the slope of phi");
        if (model->controller.exponential_phi) {
            term->factor = unless_negligible(problem, i, term->weight, term->factor);
        }
        for (int k = 0; k <= model->input_count; k++) {
            if (term->rates[k] != ZERO) {
                const Slot part = tape_apply(tape, OP_MUL, term->factor, term->rates[k]);
                condition->rates[k] = tape_apply(tape, OP_ADD, condition->rates[k], part);
            }
        }
    }
    condition->allowance = import_alpha(problem, condition->H, NO_ROW);
    condition->b = is_adaptive(problem) ? viability(problem, condition) : ZERO;
}
