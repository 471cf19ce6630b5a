/* The rows and the objective, with the derivatives that the weights' law needs of them. */
#include "emit/block.h"

/* Scratch starts cleared and only these statements write it, so a zero needs none. */
static void write_unless_zero(Block *block, Expr expr, const char *array, int index) {
    if (expr != ZERO) {
        block_line(block, expr, "%s[%d] = $;", array, index);
    }
}

static void write_slopes(Emitter *emitter, Block *block, const Constraint *constraint) {
    const Model *model = emitter->model;
    for (int k = 0; k <= model->input_count; k++) {
        Direction *motion = constraint_motion(model, constraint, k);
        const char *slope = arena_format(emitter->arena, "row->slope[%d]", k);
        for (int j = 0; j <= model->input_count; j++) {
            write_unless_zero(block, derive_along(motion, constraint->rates[j]), slope, j);
        }
    }
}

/* A cell that is not finite is refused even where the row happens to hide it. */
static void write_cell_check(Emitter *emitter, Block *block, const Table *table) {
    Expr sum = ZERO;
    for (int k = 0; k < table->column_count; k++) {
        sum = add(emitter->model->graph, sum, table->columns[k].variable);
    }
    block_line(block, sum, "summary->poisoned += poison($);");
}

static void write_row(Emitter *emitter, Block *block, int index) {
    const Model *model = emitter->model;
    const Constraint *constraint = &model->constraints[index];
    const bool adapts = !constraint->soft && has_flag(emitter, "adaptive");
    const char *row = block_constraint(block, index, "dismiss(controller, %s);");
    block_line(block, NO_EXPR, "row = &controller->work.rows[%s];", row);
    if (constraint->table != NO_TABLE) {
        write_cell_check(emitter, block, &model->tables[constraint->table]);
    }
    write_requirements(block, &constraint->requirements, "summary->valid");
    for (int stage = 0; stage + 1 < constraint->stage_count; stage++) {
        block_line(block, constraint->stages[stage], "note_stage(&summary->%s_stage, $);",
                   constraint->soft ? "soft" : "hard");
    }
    block_line(block, constraint->h, "row->h = $;");
    for (int k = 0; k <= model->input_count; k++) {
        write_unless_zero(block, constraint->rates[k], "row->rate", k);
    }
    for (int k = 0; constraint->settle && k <= model->input_count; k++) {
        write_unless_zero(block, constraint->settle[k], "row->settle", k);
    }
    if (!constraint->soft && has_flag(emitter, "own_weights")) {
        write_weight_goal(emitter, block, constraint, "row");
    }
    for (int k = 0; adapts && weight_varies(model, constraint) && k <= model->input_count; k++) {
        write_unless_zero(block,
                          derive_along(constraint_motion(model, constraint, k), constraint->weight),
                          "row->target_rate", k);
    }
    if (!adapts) {
        block_line(block, NO_EXPR, "admit(controller, settings, summary, %s, %s);", row,
                   constraint->soft ? "SOFT" : "HARD");
        return;
    }
    block_branch(block,
                 arena_format(emitter->arena,
                              "admit(controller, settings, summary, %s, HARD) == HARD", row));
    write_slopes(emitter, block, constraint);
}

static void write_rows(Emitter *emitter, Text *out) {
    Block *block = block_begin(emitter, "t state");
    block_line(block, NO_EXPR, "%s_row *row;", emitter->model->name);
    for (int i = 0; i < emitter->model->constraint_count; i++) {
        write_row(emitter, block, i);
    }
    block_end(block, out);
}

static Expr objective_gradient(const Model *model, int row) {
    return derive_by(model->graph, model->controller.objective,
                     graph_variable(model->graph, VAR_ROW_WEIGHT, row));
}

static void write_objective(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Graph *graph = model->graph;
    Block *block = block_begin(emitter, "t state");
    block_line(block, model->controller.objective, "work->J = $;");
    for (int i = 0; i < model->row_count; i++) {
        const Expr gradient = objective_gradient(model, i);
        write_unless_zero(block, gradient, "work->J_w", i);
        for (int j = 0; j < model->row_count; j++) {
            write_unless_zero(block,
                              derive_by(graph, gradient, graph_variable(graph, VAR_ROW_WEIGHT, j)),
                              arena_format(emitter->arena, "work->J_ww[%d]", i), j);
        }
        for (int k = 0; k <= model->input_count; k++) {
            write_unless_zero(block, derive_along(model->motions[k], gradient),
                              arena_format(emitter->arena, "work->J_w_rate[%d]", i), k);
        }
    }
    block_end(block, out);
}

/* A direction whose components arrive at run time, so that one function serves every axis. */
static Direction *any_direction(const Model *model, int table) {
    Graph *graph = model->graph;
    Direction *direction = direction_create(graph);
    const Expr time_rate = graph_variable(graph, VAR_DIRECTION, model->state_count);
    direction_set(direction, graph_variable(graph, VAR_TIME, 0), time_rate);
    for (int i = 0; i < model->state_count; i++) {
        direction_set(direction, model->states[i].variable,
                      graph_variable(graph, VAR_DIRECTION, i));
    }
    if (table != NO_TABLE) {
        move_columns(&model->tables[table], direction, time_rate, graph);
    }
    return direction;
}

static void write_row_slopes(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Arena *arena = emitter->arena;
    Direction **directions = NEW(arena, Direction *, 1 + model->table_count);
    for (int table = NO_TABLE; table < model->table_count; table++) {
        directions[1 + table] = any_direction(model, table);
    }
    Block *block = block_begin(emitter, "controller t state direction out");
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        Direction *direction = directions[1 + constraint->table];
        if (constraint->soft) {
            continue;
        }
        const char *row = block_constraint(block, i, NULL);
        block_line(block, derive_along(direction, constraint->h), "out[%s].h = $;", row);
        for (int k = 0; has_flag(emitter, "adaptive") && k <= model->input_count; k++) {
            write_unless_zero(block, derive_along(direction, constraint->rates[k]),
                              arena_format(arena, "out[%s].rate", row), k);
        }
        if (has_flag(emitter, "adaptive") && weight_varies(model, constraint)) {
            block_line(block, derive_along(direction, constraint->weight), "out[%s].target = $;",
                       row);
        }
    }
    const bool objective = has_flag(emitter, "objective");
    block_section(block, objective ? "the objective" : NULL, NO_TABLE, NULL);
    for (int i = 0; objective && i < model->row_count; i++) {
        block_line(block, derive_along(directions[0], objective_gradient(model, i)),
                   "out[%d].J_w = $;", i);
    }
    block_line(block, objective ? derive_along(directions[0], model->controller.objective) : ZERO,
               "return $;");
    block_end(block, out);
}

const Slot ROW_SLOTS[] = {{"rows", write_rows},
                          {"objective_terms", write_objective},
                          {"row_slopes", write_row_slopes},
                          {NULL, NULL}};
