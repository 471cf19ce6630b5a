/* The domain's axes, and what the graph's variables stand for on the tape. */
#include "verify/claims/problem.h"

Place domain_place(const Model *model) {
    const Value *domain = value_get(model->document, "domain");
    return domain ? domain->key_place : value_get(model->document, "states")->key_place;
}

static void add_axis(Problem *problem, const Range *range) {
    problem->axes[problem->axis_count] = (Axis){range->name, range->kind, range->index};
    problem->domain[problem->axis_count++] = (Interval){range->low, range->high};
}

static const Range *find_range(const Model *model, VariableKind kind, int index) {
    const Range *found = NULL;
    for (int i = 0; i < model->domain.count; i++) {
        const Range *range = &model->domain.items[i];
        if (range->kind == kind && range->index == index) {
            if (found) {
                fail_at(model->context, range->place, "'%s' has two ranges", range->name);
            }
            found = range;
        }
    }
    return found;
}

static void require_states(const Model *model) {
    Text names = {.arena = model->context->arena}, example = names;
    for (int i = 0; i < model->state_count; i++) {
        if (!find_range(model, VAR_STATE, i)) {
            text_format(&names, "%s'%s'", names.length ? ", " : "", model->states[i].name);
            text_format(&example, "%s%s: [LOW, HIGH]", example.length ? ", " : "",
                        model->states[i].name);
        }
    }
    if (names.length) {
        fail_at(model->context, domain_place(model),
                "a proof needs a range for every state, and 'domain' has none for %s\n"
                "add them, as in domain: {%s}, or use --set 'domain.NAME=[LOW,HIGH]'",
                names.data, example.data);
    }
}

void read_domain(Problem *problem) {
    const Model *model = problem->model;
    require_states(model);
    problem->axes = NEW(model->context->arena, Axis, model->domain.count);
    problem->domain = NEW(model->context->arena, Interval, model->domain.count);
    for (int i = 0; i < model->state_count; i++) {
        add_axis(problem, find_range(model, VAR_STATE, i));
    }
    const Range *time = find_range(model, VAR_TIME, 0);
    problem->time_axis = time ? problem->axis_count : -1;
    if (time) {
        add_axis(problem, time);
    }
    for (int i = 0; i < model->parameter_count; i++) {
        const Range *range = find_range(model, VAR_PARAMETER, i);
        if (range) {
            add_axis(problem, range);
        }
    }
}

Bindings bind_domain(const Problem *problem, Tape *tape) {
    const Model *model = problem->model;
    const int counts[VAR_KIND_COUNT] = {[VAR_STATE] = model->state_count,
                                        [VAR_PARAMETER] = model->parameter_count,
                                        [VAR_COLUMN] = model->column_name_count,
                                        [VAR_ROW_WEIGHT] = model->branch_row_count,
                                        [VAR_ROW_ACTIVE] = model->branch_row_count};
    Bindings bindings;
    for (int kind = 0; kind < VAR_KIND_COUNT; kind++) {
        bindings.slots[kind] = NEW(model->context->arena, Slot, counts[kind] + 1);
    }
    for (int i = 0; i < model->parameter_count; i++) {
        bindings.slots[VAR_PARAMETER][i] = tape_constant(tape, exactly(model->defaults[i]));
    }
    for (int i = 0; i < problem->axis_count; i++) {
        const Interval range = problem->domain[i];
        bindings.slots[problem->axes[i].kind][problem->axes[i].index] =
            range.low < range.high ? tape_variable(tape, i) : tape_constant(tape, range);
    }
    return bindings;
}

static void require_time(const Problem *problem, const char *reason) {
    if (problem->time_axis < 0) {
        fail_at(problem->model->context, domain_place(problem->model),
                "%s, but 'domain' has no range for 't'\n"
                "add t: [FIRST, LAST], or use --set 'domain.t=[FIRST,LAST]'",
                reason);
    }
}

Slot import(Problem *problem, Expr expr) {
    Graph *graph = problem->model->graph;
    if (uses_of(graph, expr) & USES(VAR_TIME)) {
        require_time(problem, "the controller depends on time");
    }
    return tape_import(problem->tape, graph, expr, &problem->bindings);
}

void bind_row(Problem *problem, const Constraint *constraint, int slot) {
    const Model *model = problem->model;
    if (constraint->table == NO_TABLE) {
        return;
    }
    const Table *table = &model->tables[constraint->table];
    Tape *tape = problem->tape;
    Slot *const *bound = problem->bindings.slots;
    if (table->moves) {
        require_time(problem, arena_format(model->context->arena, "the rows of '%s' move in time",
                                           table->name));
        bound[VAR_AHEAD][0] = tape_apply(tape, OP_SUB, bound[VAR_TIME][0],
                                         tape_constant(tape, exactly(model->scenario.start_time)));
    }
    Slot *targets[MAX_COLUMNS], moved[MAX_COLUMNS];
    const int count = table->column_count;
    for (int i = 0; i < count; i++) {
        targets[i] = &bound[VAR_COLUMN][model->graph->nodes[table->columns[i].variable].index];
        *targets[i] = tape_constant(tape, exactly(table->cells[slot * count + i]));
    }
    for (int i = 0; i < count; i++) {
        moved[i] = import(problem, table->columns[i].ahead);
    }
    for (int i = 0; i < count; i++) {
        *targets[i] = moved[i];
    }
}
