/* The rows and the objective, with the derivatives that the weights' law needs of them. */
#include <string.h>

#include "emit/branch.h"
#include "emit/sets/sets.h"
#include "model/step.h"

/* Scratch starts cleared and only these statements write it, so a zero needs none. */
static void write_unless_zero(Block *block, Expr expr, const char *array, int index) {
    if (expr != ZERO) {
        block_line(block, expr, "%s[%d] = $;", array, index);
    }
}

/* A rate has 1 + NU parts, of which the gains say whose they are. */
static void write_rate_part(Emitter *emitter, Block *block, Expr expr, const char *array, int k) {
    if (k == 0) {
        write_unless_zero(block, expr, array, k);
    } else if (expr != ZERO) {
        block_line(block, expr, "%s[%d] = $; /* %s */", array, k,
                   emitter->model->inputs[k - 1].name);
    }
}

void write_entry_checks(Emitter *emitter, Block *block, const Constraint *constraint,
                        Expr checked) {
    const Model *model = emitter->model;
    Expr sum = ZERO;
    graph_find_exposed(model->graph, checked);
    for (int k = 0; k < model->tables[constraint->table].column_count; k++) {
        const Expr cell = model->tables[constraint->table].columns[k].variable;
        sum = graph_is_exposed(model->graph, cell) ? sum : add(model->graph, sum, cell);
    }
    if (sum != ZERO) {
        block_line(block, sum, "summary->poisoned += poison($);");
    }
    write_requirements(block, &constraint->requirements, "summary->valid");
}

const char *begin_branch(Emitter *emitter, Block *block, const Constraint *branch,
                         const char *if_inactive_format) {
    const Model *model = emitter->model;
    if (branch->first_row < model->row_count) {
        return block_constraint(block, branch->index, if_inactive_format);
    }
    const int offset = branch->first_row - model->row_count;
    const char *row = arena_format(emitter->arena, "%s_NC%s%s", emitter->prefix,
                                   offset ? arena_format(emitter->arena, " + %d", offset) : "",
                                   branch->table == NO_TABLE ? "" : " + i");
    block_section(
        block,
        arena_format(emitter->arena, "%s: branch %d of %d", branch->name,
                     1 + (int)(branch - branches_of(model, branch)), branch->branch_count),
        branch->table,
        if_inactive_format ? arena_format(emitter->arena, if_inactive_format, row) : NULL);
    block_subject(block, branch->name);
    return row;
}

/* `info.h` has the constraint as it is written, whichever of its branches holds the row. */
static void write_shown(Emitter *emitter, Block *block, const Constraint *branch, Expr h) {
    const Model *model = emitter->model;
    if (!has_flag(emitter, "branches") || branch->first_row >= model->row_count) {
        return;
    }
    if (is_split(model, branch)) {
        const Expr whole = whole_of(model, branch)->h;
        h = subtract(model->graph, whole, doubt_in(emitter, branch->table, whole));
    }
    block_label(block, "shown", "the h of the whole constraint");
    block_line(block, h, "row->shown = $;");
    if (is_split(model, branch)) {
        block_line(block, NO_EXPR, "summary->poisoned += poison(row->shown);");
    }
}

static void write_row(Emitter *emitter, Block *block, const Constraint *constraint,
                      StepRow values) {
    const int width = 1 + emitter->model->input_count;
    const char *row = begin_branch(emitter, block, constraint, "dismiss(controller, %s);");
    block_line(block, NO_EXPR, "row = &controller->work.rows[%s];", row);
    if (constraint->table != NO_TABLE) {
        write_entry_checks(emitter, block, constraint, values.h);
    }
    Graph *graph = emitter->model->graph;
    const Tightening given_up = tightening_of(emitter, constraint);
    block_label(block, "h", "the scaled margin%s%s",
                constraint->stage_count > 1 ? ", lifted stage by stage" : "",
                given_up.stages[0] != ZERO ? ", less what is in doubt" : "");
    for (int stage = 0; stage + 1 < constraint->stage_count; stage++) {
        block_line(block, subtract(graph, constraint->stages[stage], given_up.stages[stage]),
                   "note_stage(&summary->%s_stage, $);", constraint->soft ? "soft" : "hard");
    }
    const Expr h = subtract(graph, values.h, given_up.stages[constraint->stage_count - 1]);
    block_line(block, h, "row->h = $;");
    write_shown(emitter, block, constraint, h);
    block_label(block, "rate", "h' at u = 0, then its gain for each input");
    for (int k = 0; k < width; k++) {
        write_rate_part(emitter, block, subtract(graph, values.rates[k], k ? ZERO : given_up.rate),
                        "row->rate", k);
    }
    block_label(block, "settle", "the inequality for a plant at rest on the boundary");
    for (int k = 0; values.settle && k < width; k++) {
        write_rate_part(emitter, block,
                        subtract(graph, values.settle[k], k ? ZERO : given_up.settle),
                        "row->settle", k);
    }
    if (!constraint->soft && has_flag(emitter, "own_weights")) {
        block_label(block, "goal", "w*, and how the weight follows it");
        write_weight_goal(emitter, block, constraint, "row");
    }
    block_label(block, "target_rate", "the rate of w* at u = 0, then its gain for each input");
    for (int k = 0; values.target_rates && k < width; k++) {
        write_rate_part(emitter, block, values.target_rates[k], "row->target_rate", k);
    }
    if (!values.slopes) {
        block_line(block, NO_EXPR, "(void)admit(controller, settings, summary, %s, %s);", row,
                   constraint->soft ? "SOFT" : "HARD");
        return;
    }
    block_nest(block,
               arena_format(emitter->arena,
                            "if (admit(controller, settings, summary, %s, HARD) == HARD)", row));
    for (int k = 0; k < width; k++) {
        const char *slope = arena_format(emitter->arena, "row->slope[%d]", k);
        const char *what = slope + strlen("row->");
        if (k == 0) {
            block_label(block, what, "how fast each entry of `rate` changes at u = 0");
        } else {
            block_label(block, what, "how much faster each entry of `rate` changes per unit of %s",
                        emitter->model->inputs[k - 1].name);
        }
        for (int j = 0; j < width; j++) {
            write_unless_zero(block, values.slopes[k * width + j], slope, j);
        }
    }
}

static void write_rows(Emitter *emitter, Text *out) {
    Block *block = block_begin(emitter, "t state");
    block_pass_delay(block);
    if (has_flag(emitter, "few_rows")) {
        block_unroll(block);
    }
    const StepRow *values = step_rows(emitter->model);
    block_line(block, NO_EXPR, "%s_row *row;", emitter->model->name);
    for (int i = 0; i < emitter->model->branch_count; i++) {
        write_row(emitter, block, &emitter->model->branches[i], values[i]);
    }
    block_end(block, out);
}

static void write_whole_rows(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Block *block = block_begin(emitter, "controller t state");
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        if (!is_split(model, branches_of(model, constraint))) {
            continue;
        }
        const char *row = block_constraint(block, i, NULL);
        block_label(block, "h", "the scaled margin, lifted");
        block_line(block, constraint->h, "out->h[%s] = $;", row);
        block_label(block, "the rate", "h' = drift + gain . u");
        block_line(block, constraint->rates[0], "out->drift[%s] = $;", row);
        for (int j = 0; j < model->input_count; j++) {
            block_line(block, constraint->rates[1 + j], "out->gain[%s][%d] = $;", row, j);
        }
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
    block_subject(block, "objective");
    block_line(block, model->controller.objective, "work->J = $;");
    for (int i = 0; i < model->branch_row_count; i++) {
        const Expr gradient = objective_gradient(model, i);
        block_label(block, arena_format(emitter->arena, "J_w[%d] and J_ww[%d]", i, i),
                    "J's derivative by the weight of row %d, and that by each weight", i);
        write_unless_zero(block, gradient, "work->J_w", i);
        for (int j = 0; j < model->branch_row_count; j++) {
            write_unless_zero(block,
                              derive_by(graph, gradient, graph_variable(graph, VAR_ROW_WEIGHT, j)),
                              arena_format(emitter->arena, "work->J_ww[%d]", i), j);
        }
        block_label(block, arena_format(emitter->arena, "J_w_rate[%d]", i),
                    "the rate of J_w[%d] at u = 0, then its gain for each input", i);
        for (int k = 0; k <= model->input_count; k++) {
            write_rate_part(emitter, block, derive_along(model->motions[k], gradient),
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
    for (int i = 0; i < model->branch_count; i++) {
        const Constraint *constraint = &model->branches[i];
        Direction *direction = directions[1 + constraint->table];
        if (constraint->soft) {
            continue;
        }
        const char *row = begin_branch(emitter, block, constraint, NULL);
        block_label(block, "h", "its derivative along `direction`");
        block_line(block, derive_along(direction, constraint->h), "out[%s].h = $;", row);
        block_label(block, "rate", "the derivative of each entry along `direction`");
        for (int k = 0; has_flag(emitter, "adaptive") && k <= model->input_count; k++) {
            write_unless_zero(block, derive_along(direction, constraint->rates[k]),
                              arena_format(arena, "out[%s].rate", row), k);
        }
        if (has_flag(emitter, "adaptive") && weight_varies(model, constraint)) {
            block_label(block, "target", "the derivative of w* along `direction`");
            block_line(block, derive_along(direction, constraint->weight), "out[%s].target = $;",
                       row);
        }
    }
    const bool objective = has_flag(emitter, "objective");
    block_section(block,
                  objective ? "the derivatives of each J_w, then of J, along `direction`" : NULL,
                  NO_TABLE, NULL);
    block_subject(block, "objective");
    for (int i = 0; objective && i < model->branch_row_count; i++) {
        block_line(block, derive_along(directions[0], objective_gradient(model, i)),
                   "out[%d].J_w = $;", i);
    }
    block_line(block, objective ? derive_along(directions[0], model->controller.objective) : ZERO,
               "return $;");
    block_end(block, out);
}

const Slot ROW_SLOTS[] = {{"rows", write_rows},
                          {"whole_rows", write_whole_rows},
                          {"objective_terms", write_objective},
                          {"row_slopes", write_row_slopes},
                          {NULL, NULL}};
