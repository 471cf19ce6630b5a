#include "verify/claims/problem.h"

static void add_premise(Problem *problem, Slot slot, int row) {
    *APPEND(problem->model->context->arena, problem->premises, problem->premise_count) =
        (Premise){slot, row};
}

static void import_stages(Problem *problem, ActiveRow *row) {
    const Constraint *branch = row->branch;
    bind_row(problem, branch, row->slot);
    for (int stage = 0; stage < branch->stage_count; stage++) {
        const bool last = stage + 1 == branch->stage_count;
        row->h = row->stages[stage] =
            import_need(problem, last ? row->values->h : branch->stages[stage], row->index,
                        stage ? "the lifted value" : "the value");
        add_premise(problem, row->h, row->index);
    }
}

static void import_rows(Problem *problem) {
    const Model *model = problem->model;
    for (int i = 0; i < model->branch_count; i++) {
        const Constraint *branch = &model->branches[i];
        for (int slot = 0; slot < starting_rows(model, branch) && !branch->soft; slot++) {
            ActiveRow *row = APPEND(model->context->arena, problem->rows, problem->row_count);
            *row = (ActiveRow){.branch = branch,
                               .values = &problem->values[i],
                               .slot = slot,
                               .index = whole_of(model, branch)->first_row + slot};
            import_stages(problem, row);
        }
    }
    if (problem->row_count == 0) {
        fail_at(model->context, value_get(model->document, "constraints")->key_place,
                "no hard constraint has an active row, so there is nothing to prove");
    }
    problem->stages_end = problem->tape->count;
}

static Slot *import_rates(Problem *problem, const Expr *rates, int row) {
    const Model *model = problem->model;
    Slot *slots = NEW(model->context->arena, Slot, 1 + model->input_count);
    for (int k = 0; k <= model->input_count; k++) {
        slots[k] = import_need(problem, rates[k], row, "the rate");
    }
    return slots;
}

static void add_condition(Problem *problem, ConditionKind kind, const ActiveRow *row, Slot *rates,
                          Slot allowance) {
    Arena *arena = problem->model->context->arena;
    Term *term = NEW(arena, Term, 1);
    *term = (Term){.row = row->index, .rates = rates, .factor = ONE};
    *APPEND(arena, problem->conditions, problem->condition_count) =
        (Condition){.kind = kind,
                    .row = row,
                    .terms = term,
                    .term_count = 1,
                    .allowance = allowance,
                    .rates = rates};
}

/* An allowance that is the lesser of two makes two conditions, with no kink between them. */
static void import_row_conditions(Problem *problem, ActiveRow *row) {
    const Model *model = problem->model;
    const Constraint *branch = row->branch;
    bind_row(problem, branch, row->slot);
    import_requirements(problem, &branch->requirements, row->index);
    row->shown = is_split(model, branch)
                     ? import_need(problem, whole_of(model, branch)->h, row->index, "the value")
                     : row->h;
    row->rates = import_rates(problem, row->values->rates, row->index);
    if (!is_consolidated(model)) {
        add_condition(problem, CONDITION_ROW, row, row->rates,
                      import_alpha(problem, row->h, row->index));
    }
    if (!is_consolidated(model) && row->values->settle) {
        add_condition(problem, CONDITION_SETTLING, row,
                      import_rates(problem, row->values->settle, row->index), ZERO);
    }
    if (problem->gentle_below < INFINITY) {
        problem->bindings.slots[VAR_ROW][0] = row->h;
        add_condition(problem, CONDITION_FALL, row, row->rates,
                      import(problem, fastest_fall(model)));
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

static bool drift_uses_sign(const Model *model) {
    for (int i = 0; i < model->state_count; i++) {
        const Order order = graph_order(model->graph, model->states[i].rates, 1);
        for (int k = 0; k < order.count; k++) {
            if (model->graph->nodes[order.nodes[k]].op == OP_SIGN) {
                return true;
            }
        }
    }
    return false;
}

const Problem *problem_create(const Model *model, bool single) {
    Problem *problem = NEW(model->context->arena, Problem, 1);
    *problem = (Problem){.model = model,
                         .single = single,
                         .values = step_rows(model),
                         .drift_jumps = drift_uses_sign(model)};
    check_scope(model);
    read_domain(problem);
    Tape *tape = problem->tape = tape_create(model->context);
    tape->smallest = single ? FLT_MIN : DBL_MIN;
    tape->largest = single ? FLT_MAX : DBL_MAX;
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
    problem->gentle_below = is_consolidated(model) ? -INFINITY : find_gentle_range(problem);
    for (int i = 0; i < problem->row_count; i++) {
        import_row_conditions(problem, &problem->rows[i]);
    }
    if (is_consolidated(model)) {
        complete_barrier(problem, &problem->conditions[0]);
        bound_alpha(problem);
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
