/* The model's functions: dynamics, constraints, the nominal law and the backup policies. */
#include "emit/block.h"

/* The plant has no enums, and one argument for the parameters and one for the tables. */
static Block *begin(Emitter *emitter, const char *others) {
    return block_begin(
        emitter, arena_format(emitter->arena, "%s %s",
                              has_flag(emitter, "plant") ? "parameters" : "controller", others));
}

static const char *index_id(Emitter *emitter, const char **ids, int index) {
    return has_flag(emitter, "plant") ? arena_format(emitter->arena, "%d", index) : ids[index];
}

static void write_dynamics(Emitter *emitter, Text *out) {
    Block *block = begin(emitter, "t state input");
    for (int i = 0; i < emitter->model->state_count; i++) {
        block_line(block, emitter->model->states[i].derivative, "out[%s] = $;",
                   index_id(emitter, emitter->state_ids, i));
    }
    block_end(block, out);
}

static void write_f(Emitter *emitter, Text *out) {
    Block *block = begin(emitter, "t state");
    for (int i = 0; i < emitter->model->state_count; i++) {
        block_line(block, emitter->model->states[i].rates[0], "out[%s] = $;",
                   emitter->state_ids[i]);
    }
    block_end(block, out);
}

static void write_g(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Block *block = begin(emitter, "t state");
    for (int i = 0; i < model->state_count; i++) {
        for (int j = 0; j < model->input_count; j++) {
            if (model->states[i].rates[1 + j] != ZERO) {
                block_line(block, model->states[i].rates[1 + j], "out[%s][%s] = $;",
                           emitter->state_ids[i], emitter->input_ids[j]);
            }
        }
    }
    block_end(block, out);
}

static void write_constraints(Emitter *emitter, Text *out) {
    Block *block = begin(emitter, has_flag(emitter, "plant") ? "cells t state" : "t state");
    for (int i = 0; i < emitter->model->constraint_count; i++) {
        const char *row = block_constraint(block, i, "out[%s] = LARGEST;");
        block_line(block, emitter->model->constraints[i].margin, "out[%s] = $;", row);
    }
    block_end(block, out);
}

static void write_bounds(Emitter *emitter, Text *out) {
    Block *block = block_begin(emitter, has_flag(emitter, "plant") ? "parameters" : "controller");
    for (int j = 0; j < emitter->model->input_count; j++) {
        const char *id = index_id(emitter, emitter->input_ids, j);
        block_line(block, emitter->model->inputs[j].low, "low[%s] = $;", id);
        block_line(block, emitter->model->inputs[j].high, "high[%s] = $;", id);
    }
    block_end(block, out);
}

static Expr within_bounds(const Model *model, int input, Expr value) {
    const Expr above = graph_apply(model->graph, OP_MAX, value, model->inputs[input].low);
    return graph_apply(model->graph, OP_MIN, above, model->inputs[input].high);
}

static void write_nominal(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Block *block = begin(emitter, "t state");
    for (int j = 0; j < model->input_count; j++) {
        block_line(block, within_bounds(model, j, model->inputs[j].nominal), "out[%s] = $;",
                   index_id(emitter, emitter->input_ids, j));
    }
    block_end(block, out);
}

static void write_constraint_names(Emitter *emitter, Text *out) {
    for (int i = 0; i < emitter->model->constraint_count; i++) {
        const Constraint *constraint = &emitter->model->constraints[i];
        text_format(out, "    if (row < %d) {\n        return \"%s\";\n    }\n",
                    constraint->first_row + constraint->row_count, constraint->name);
    }
}

static void write_policies(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Text cases = {.arena = emitter->arena};
    for (int i = 0; i < model->backup.policy_count; i++) {
        Block *block = block_begin(emitter, "");
        for (int j = 0; j < model->input_count; j++) {
            block_line(block, within_bounds(model, j, model->backup.policies[i].inputs[j]),
                       "out[%s] = $;", index_id(emitter, emitter->input_ids, j));
        }
        Text body = {.arena = emitter->arena};
        block_end(block, &body);
        if (i + 1 < model->backup.policy_count) {
            text_format(&cases, "    case %s: {\n    ", index_id(emitter, emitter->policy_ids, i));
        } else {
            text_format(&cases, "    default: { /* %s */\n    ", model->backup.policies[i].name);
        }
        for (const char *at = body.data; *at; at++) {
            text_format(&cases, "%c%s", *at, *at == '\n' ? "    " : "");
        }
        text_add(&cases, "    break;\n    }\n");
    }
    add_void_casts(out, has_flag(emitter, "plant") ? "parameters t state" : "controller t state",
                   text_string(&cases));
    text_format(out, "    switch (policy) {\n%s    }\n", text_string(&cases));
}

static void write_until(Emitter *emitter, Text *out) {
    Block *block = begin(emitter, "t state");
    block_line(block, emitter->model->backup.until, "return $ >= 0;");
    block_end(block, out);
}

/* A table's expression with each column where its rates will have taken it. */
static Expr moved_ahead(const Model *model, const Constraint *constraint, Expr expr) {
    if (constraint->table == NO_TABLE) {
        return expr;
    }
    const Table *table = &model->tables[constraint->table];
    Expr now[MAX_COLUMNS], ahead[MAX_COLUMNS];
    for (int k = 0; k < table->column_count; k++) {
        now[k] = table->columns[k].variable;
        ahead[k] = table->columns[k].ahead;
    }
    return graph_substitute(model->graph, expr, now, ahead, table->column_count);
}

static void write_least_margin(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Block *block = begin(emitter, "t ahead state");
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        if (!constraint->soft) {
            block_constraint(block, i, NULL);
            block_line(block, moved_ahead(model, constraint, constraint->stages[0]),
                       "least = lesser($, least);");
        }
    }
    block_end(block, out);
}

const Slot MODEL_SLOTS[] = {{"dynamics", write_dynamics},
                            {"f", write_f},
                            {"g", write_g},
                            {"constraints", write_constraints},
                            {"bounds", write_bounds},
                            {"nominal", write_nominal},
                            {"constraint_names", write_constraint_names},
                            {"policies", write_policies},
                            {"until", write_until},
                            {"least_margin", write_least_margin},
                            {NULL, NULL}};
