#include "verify/claims/problem.h"

static void add_premise(Problem *problem, Slot slot, int row) {
    *APPEND(problem->model->context->arena, problem->premises, problem->premise_count) =
        (Premise){slot, row};
}

static void import_rows(Problem *problem) {
    const Model *model = problem->model;
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        for (int slot = 0; slot < starting_rows(model, constraint) && !constraint->soft; slot++) {
            ActiveRow *row = APPEND(model->context->arena, problem->rows, problem->row_count);
            *row = (ActiveRow){.constraint = constraint, .index = constraint->first_row + slot};
            bind_row(problem, constraint, slot);
            for (int stage = 0; stage < constraint->stage_count; stage++) {
                row->h = import_need(problem, constraint->stages[stage], row->index,
                                     stage ? "the lifted value" : "the value");
                add_premise(problem, row->h, row->index);
            }
        }
    }
    if (problem->row_count == 0) {
        fail_at(model->context, value_get(model->document, "constraints")->key_place,
                "no hard constraint has an active row, so there is nothing to prove");
    }
}

static Slot *import_rates(Problem *problem, const Expr *rates, int row) {
    const Model *model = problem->model;
    Slot *slots = NEW(model->context->arena, Slot, 1 + model->input_count);
    for (int k = 0; k <= model->input_count; k++) {
        slots[k] = import_need(problem, rates[k], row, "the rate");
    }
    return slots;
}

static void add_condition(Problem *problem, int row, Slot *rates, Slot allowance) {
    Arena *arena = problem->model->context->arena;
    Term *term = NEW(arena, Term, 1);
    *term = (Term){.row = row, .rates = rates, .factor = ONE};
    *APPEND(arena, problem->conditions, problem->condition_count) =
        (Condition){.terms = term, .term_count = 1, .allowance = allowance, .rates = rates};
}

static void import_row_condition(Problem *problem, ActiveRow *row) {
    const Model *model = problem->model;
    const Constraint *constraint = row->constraint;
    bind_row(problem, constraint, row->index - constraint->first_row);
    import_requirements(problem, &constraint->requirements, row->index);
    Slot *rates = import_rates(problem, constraint->rates, row->index);
    row->rates = rates;
    if (is_consolidated(model)) {
        return;
    }
    problem->bindings.slots[VAR_BARRIER][0] =
        tape_apply(problem->tape, OP_SUB, row->h, import(problem, model->controller.clearance));
    add_condition(problem, row->index, rates,
                  import_need(problem, model->controller.alpha, row->index, "alpha"));
    if (constraint->settle) {
        add_condition(problem, row->index, import_rates(problem, constraint->settle, row->index),
                      ZERO);
    }
}

static void import_settings(Problem *problem) {
    const Model *model = problem->model;
    problem->lows = NEW(model->context->arena, Slot, model->input_count);
    problem->highs = NEW(model->context->arena, Slot, model->input_count);
    for (int j = 0; j < model->input_count; j++) {
        problem->lows[j] = import_need(problem, model->inputs[j].low, NO_ROW, "an input's bound");
        problem->highs[j] = import_need(problem, model->inputs[j].high, NO_ROW, "an input's bound");
    }
    import_requirements(problem, &model->requirements, NO_ROW);
    problem->smoothing = import(problem, model->controller.smoothing);
    problem->margin = import(problem, model->controller.margin);
}

const Problem *problem_create(const Model *model) {
    Problem *problem = NEW(model->context->arena, Problem, 1);
    problem->model = model;
    read_domain(problem);
    Tape *tape = problem->tape = tape_create(model->context);
    problem->bindings = bind_domain(problem, tape);

    import_rows(problem);
    problem->variable_count = problem->axis_count + (is_adaptive(problem) ? problem->row_count : 0);
    if (is_consolidated(model)) {
        freeze_weights(problem);
        const Condition barrier = consolidate(problem, false);
        *APPEND(model->context->arena, problem->conditions, problem->condition_count) = barrier;
        add_premise(problem, barrier.H, NO_ROW);
    }
    problem->premises_end = tape->count;

    import_settings(problem);
    for (int i = 0; i < problem->row_count; i++) {
        import_row_condition(problem, &problem->rows[i]);
    }
    if (is_consolidated(model)) {
        complete_barrier(problem, &problem->conditions[0]);
    }
    problem->conditions_end = tape->count;

    if (is_adaptive(problem)) {
        problem->adapted = consolidate(problem, true);
        complete_barrier(problem, &problem->adapted);
    }
    problem->adapted_end = tape->count;
    import_other_needs(problem);
    return problem;
}
