/* The model's functions: dynamics, constraints, bounds and the nominal law. */
#include "emit/block.h"

Block *begin_model_function(Emitter *emitter, const char *other_arguments) {
    return block_begin(emitter,
                       arena_format(emitter->arena, "%s %s",
                                    has_flag(emitter, "plant") ? "parameters" : "controller",
                                    other_arguments));
}

const char *index_id(Emitter *emitter, const char **ids, int index) {
    return has_flag(emitter, "plant") ? arena_format(emitter->arena, "%d", index) : ids[index];
}

static void write_dynamics(Emitter *emitter, Text *out) {
    Block *block = begin_model_function(emitter, "t state input");
    for (int i = 0; i < emitter->model->state_count; i++) {
        block_subject(block, emitter->model->states[i].name);
        block_line(block, emitter->model->states[i].derivative, "out[%s] = $;",
                   index_id(emitter, emitter->state_ids, i));
    }
    block_end(block, out);
}

static void write_f(Emitter *emitter, Text *out) {
    Block *block = begin_model_function(emitter, "t state");
    for (int i = 0; i < emitter->model->state_count; i++) {
        block_subject(block, emitter->model->states[i].name);
        block_line(block, emitter->model->states[i].rates[0], "out[%s] = $;",
                   emitter->state_ids[i]);
    }
    block_end(block, out);
}

static void write_g(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Block *block = begin_model_function(emitter, "t state");
    for (int i = 0; i < model->state_count; i++) {
        block_subject(block, model->states[i].name);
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
    Block *block =
        begin_model_function(emitter, has_flag(emitter, "plant") ? "cells t state" : "t state");
    for (int i = 0; i < emitter->model->constraint_count; i++) {
        const char *row = block_constraint(block, i, "out[%s] = LARGEST;");
        block_line(block, emitter->model->constraints[i].margin, "out[%s] = $;", row);
    }
    block_end(block, out);
}

static void write_bounds(Emitter *emitter, Text *out) {
    Block *block = begin_model_function(emitter, "");
    for (int j = 0; j < emitter->model->input_count; j++) {
        const Input *input = &emitter->model->inputs[j];
        const char *id = index_id(emitter, emitter->input_ids, j);
        block_subject(block, input->name);
        write_widest(block, input->least, -1, arena_format(emitter->arena, "low[%s]", id));
        write_widest(block, input->most, 1, arena_format(emitter->arena, "high[%s]", id));
    }
    block_end(block, out);
}

static void write_bounds_at(Emitter *emitter, Text *out) {
    Block *block = begin_model_function(emitter, "t state");
    for (int j = 0; j < emitter->model->input_count; j++) {
        const char *id = index_id(emitter, emitter->input_ids, j);
        block_subject(block, emitter->model->inputs[j].name);
        block_line(block, emitter->model->inputs[j].low, "low[%s] = $;", id);
        block_line(block, emitter->model->inputs[j].high, "high[%s] = $;", id);
    }
    block_end(block, out);
}

Expr within_bounds(const Model *model, int input, Expr value) {
    const Expr above = graph_apply(model->graph, OP_MAX, value, model->inputs[input].low);
    return graph_apply(model->graph, OP_MIN, above, model->inputs[input].high);
}

static void write_nominal(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Block *block = begin_model_function(emitter, "t state");
    for (int j = 0; j < model->input_count; j++) {
        block_subject(block, model->inputs[j].name);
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

const Slot MODEL_SLOTS[] = {{"dynamics", write_dynamics},
                            {"f", write_f},
                            {"g", write_g},
                            {"constraints", write_constraints},
                            {"bounds", write_bounds},
                            {"bounds_at", write_bounds_at},
                            {"nominal", write_nominal},
                            {"constraint_names", write_constraint_names},
                            {NULL, NULL}};
