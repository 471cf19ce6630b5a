/* The defaults, the settings, and the spec's phi and alpha. */
#include "emit/block.h"

static void write_table_defaults(Emitter *emitter, Text *out) {
    for (int i = 0; i < emitter->model->table_count; i++) {
        const Table *table = &emitter->model->tables[i];
        if (table->row_count == 0) {
            continue;
        }
        text_format(out, "    static const %s_%s_entry table_%d[] = {\n", emitter->model->name,
                    emitter->table_fields[i], i);
        for (int cell = 0; cell < table->row_count * table->column_count; cell++) {
            text_format(out, "%s%s, %s", cell % table->column_count ? "" : "        {",
                        c_literal(emitter, table->cells[cell], table->place),
                        (cell + 1) % table->column_count ? "" : "1},\n");
        }
        text_add(out, "    };\n");
    }
}

static void write_defaults(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    for (int i = 0; i < model->parameter_count; i++) {
        text_format(out, "    controller->params.%s = %s;\n", emitter->parameter_fields[i],
                    c_literal(emitter, model->defaults[i], model->parameters[i].place));
    }
    for (int i = 0; i < model->table_count; i++) {
        if (model->tables[i].row_count > 0) {
            text_format(out,
                        "    for (int i = 0; i < %d; i++) {\n"
                        "        controller->tables.%s[i] = table_%d[i];\n    }\n",
                        model->tables[i].row_count, emitter->table_fields[i], i);
        }
    }
}

void write_requirements(Block *block, const Requirements *requirements, const char *flag) {
    for (int i = 0; i < requirements->count; i++) {
        block_line(block, requirements->items[i].expr, "%s &= is_%s($);", flag,
                   requirements->items[i].may_be_zero ? "not_negative" : "positive");
    }
}

void write_weight_goal(Emitter *emitter, Block *block, const Constraint *constraint,
                       const char *owner) {
    block_line(block, constraint->weight, "%s->goal.target = $;", owner);
    if (has_flag(emitter, "adaptive")) {
        block_line(block, constraint->weight_cost, "%s->goal.cost = $;", owner);
        block_line(block, constraint->gain, "%s->goal.gain = $;", owner);
    } else if (has_flag(emitter, "weights_vary")) {
        block_line(block, weight_varies(emitter->model, constraint) ? ONE : ZERO,
                   "%s->goal.frozen = $;", owner);
    }
    if (has_flag(emitter, "weight_start")) {
        block_line(block, constraint->weight_start, "%s->goal.start = $;", owner);
    }
}

/* How much of the way a first-order lag goes in one period. */
static Expr share_per_period(const Model *model, Expr rate) {
    Graph *graph = model->graph;
    const Expr exponent = multiply(graph, graph_constant(graph, -model->period), rate);
    return subtract(graph, ONE, graph_apply(graph, OP_EXP, exponent, ZERO));
}

static void write_method_settings(Emitter *emitter, Block *block) {
    const Model *model = emitter->model;
    const Controller *controller = &model->controller;
    Graph *graph = model->graph;
    const struct {
        const char *flag, *field;
        Expr value;
    } settings[] = {{NULL, "clearance", controller->clearance},
                    {"consolidated", "weight_min", controller->weight_min},
                    {"consolidated", "weight_max", controller->weight_max},
                    {"consolidated", "smoothing", controller->smoothing},
                    {"consolidated", "margin", controller->margin},
                    {"adaptive", "barrier_weight", divide(graph, ONE, controller->barrier)},
                    {"adaptive", "viability_weight",
                     divide(graph, controller->viability_weight, controller->barrier)},
                    {"adaptive", "filter_share", share_per_period(model, controller->filter_rate)},
                    {"flow", "flow_barrier", controller->flow_barrier},
                    {"guard", "backup_margin", model->backup.margin}};
    for (int i = 0; i < COUNT_OF(settings); i++) {
        if (!settings[i].flag || has_flag(emitter, settings[i].flag)) {
            block_line(block, settings[i].value, "settings->%s = $;", settings[i].field);
        }
    }
    for (int j = 0; controller->flow && j < model->input_count; j++) {
        block_line(block, share_per_period(model, model->inputs[j].flow_gain),
                   "settings->flow_share[%s] = $;", emitter->input_ids[j]);
    }
    if (is_consolidated(model) && !has_flag(emitter, "own_weights")) {
        write_weight_goal(emitter, block, model->constraints, "settings");
    }
}

void write_input_limits(Emitter *emitter, Block *block) {
    for (int j = 0; j < emitter->model->input_count; j++) {
        const Input *input = &emitter->model->inputs[j];
        block_line(block, input->low, "settings->limits.low[%s] = $;", emitter->input_ids[j]);
        block_line(block, input->high, "settings->limits.high[%s] = $;", emitter->input_ids[j]);
        block_line(block, input->cost, "settings->limits.cost[%s] = $;", emitter->input_ids[j]);
    }
}

static void write_read_settings(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Block *block = block_begin(emitter, "controller");
    write_input_limits(emitter, block);
    write_method_settings(emitter, block);
    write_requirements(block, &model->requirements, "valid");
    for (int i = 0; i < model->parameter_count; i++) {
        block_line(block, model->parameters[i].variable, "poisoned += poison($);");
    }
    block_end(block, out);
}

static void write_alpha(Emitter *emitter, Text *out) {
    Graph *graph = emitter->model->graph;
    Block *block = block_begin(emitter, "controller H");
    Expr derivative = emitter->model->controller.alpha;
    for (int order = 0; order < 3; order++) {
        block_line(block, derivative, "out[%d] = $;", order);
        /* Only the weights' law needs the derivatives. */
        derivative = has_flag(emitter, "adaptive")
                         ? derive_by(graph, derivative, graph_variable(graph, VAR_BARRIER, 0))
                         : ZERO;
    }
    block_end(block, out);
}

static void write_phi(Emitter *emitter, Text *out) {
    static const char *const partials[] = {"h", "w", "hh", "hw", "ww", "hhw", "hww", "www"};
    Graph *graph = emitter->model->graph;
    Block *block = block_begin(emitter, "controller shift h w");
    block_line(block, emitter->model->controller.phi, "row->phi.value = $;");
    for (int i = 0; i < (has_flag(emitter, "adaptive") ? COUNT_OF(partials) : 2); i++) {
        Expr partial = emitter->model->controller.phi;
        for (const char *by = partials[i]; *by; by++) {
            partial = derive_by(graph, partial,
                                graph_variable(graph, *by == 'h' ? VAR_ROW : VAR_WEIGHT, 0));
        }
        block_line(block, partial, "row->phi.%s = $;", partials[i]);
    }
    block_end(block, out);
}

static void write_gain_matrix(Emitter *emitter, Text *out) {
    const int size = emitter->model->row_count;
    Block *block = block_begin(emitter, "");
    for (int i = 0; i < size; i++) {
        for (int j = 0; j < size; j++) {
            const Expr entry = emitter->model->controller.gain_matrix[i * size + j];
            if (entry != ZERO) {
                block_line(block, entry, "rows[%d].weight_rate[0] += gradients[%d] * ($);", i, j);
            }
        }
    }
    block_end(block, out);
}

const Slot SETTINGS_SLOTS[] = {{"table_defaults", write_table_defaults},
                               {"defaults", write_defaults},
                               {"read_settings", write_read_settings},
                               {"alpha", write_alpha},
                               {"phi", write_phi},
                               {"gain_products", write_gain_matrix},
                               {NULL, NULL}};
