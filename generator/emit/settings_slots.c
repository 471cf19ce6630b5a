/* The defaults, the settings, and the spec's phi and alpha. */
#include "emit/block.h"
#include "model/input_limits.h"
#include "model/step.h"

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

static void write_method_settings(Emitter *emitter, Block *block) {
    const Model *model = emitter->model;
    for (const StepSetting *each = method_settings(model); each->field; each++) {
        if (each->input < 0) {
            block_line(block, each->value, "settings->%s = $;", each->field);
        } else {
            block_line(block, each->value, "settings->%s[%s] = $;", each->field,
                       emitter->input_ids[each->input]);
        }
    }
    if (has_flag(emitter, "guard")) {
        block_line(block, model->backup.margin, "settings->backup_margin = $;");
    }
    if (is_consolidated(model) && !has_flag(emitter, "own_weights")) {
        write_weight_goal(emitter, block, model->constraints, "settings");
    }
}

void write_input_limits(Emitter *emitter, Block *block) {
    const Model *model = emitter->model;
    Arena *arena = emitter->arena;
    for (int j = 0; j < model->input_count; j++) {
        const Input *input = &model->inputs[j];
        const char *id = emitter->input_ids[j];
        block_subject(block, input->name);
        write_widest(block, input->least, -1, arena_format(arena, "settings->limits.low[%s]", id));
        write_widest(block, input->most, 1, arena_format(arena, "settings->limits.high[%s]", id));
        block_line(block, moves_with_plant(model, input->cost) ? ONE : input->cost,
                   "settings->limits.cost[%s] = $;", id);
        if (has_rates(model)) {
            const Expr period = graph_constant(model->graph, model->period);
            write_widest(block,
                         input->rate == NO_EXPR ? NO_EXPR
                                                : multiply(model->graph, period, input->rate),
                         1, arena_format(arena, "settings->limits.largest_change[%s]", id));
        }
    }
}

static void write_read_settings(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Block *block = block_begin(emitter, "controller");
    write_input_limits(emitter, block);
    block_subject(block, "setting");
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
    block_subject(block, "alpha");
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
    Block *block = block_begin(emitter, "controller shift h w");
    block_subject(block, "phi");
    block_line(block, emitter->model->controller.phi, "row->phi.value = $;");
    block_label(block, "the partial derivatives", "phi.hw is by h and then by w, and so on");
    for (const char *const *by = phi_partials(emitter->model); *by; by++) {
        block_line(block, phi_partial(emitter->model, *by), "row->phi.%s = $;", *by);
    }
    block_end(block, out);
}

static void write_fastest_fall(Emitter *emitter, Text *out) {
    Block *block = block_begin(emitter, "");
    block_line(block, fastest_fall(emitter->model), "return $;");
    block_end(block, out);
}

static void write_negligible_exponent(Emitter *emitter, Text *out) {
    text_format(out, "%s", c_literal(emitter, negligible_exponent(emitter->single), NOWHERE));
}

/* The matrix has the public rows. A further branch takes its constraint's diagonal entry. */
static void write_branch_gains(const Model *model, Block *block) {
    for (int i = 0; i < model->branch_count; i++) {
        const Constraint *branch = &model->branches[i];
        for (int k = 0; k < branch->row_count && branch->first_row >= model->row_count; k++) {
            const int row = branch->first_row + k, own = whole_of(model, branch)->first_row + k;
            block_line(block, model->controller.gain_matrix[own * model->row_count + own],
                       "rows[%d].weight_rate[0] += gradients[%d] * ($);", row, row);
        }
    }
}

static void write_gain_matrix(Emitter *emitter, Text *out) {
    const int size = emitter->model->row_count;
    Block *block = block_begin(emitter, "");
    block_subject(block, "gain");
    for (int i = 0; i < size; i++) {
        for (int j = 0; j < size; j++) {
            const Expr entry = emitter->model->controller.gain_matrix[i * size + j];
            if (entry != ZERO) {
                block_line(block, entry, "rows[%d].weight_rate[0] += gradients[%d] * ($);", i, j);
            }
        }
    }
    write_branch_gains(emitter->model, block);
    block_end(block, out);
}

const Slot SETTINGS_SLOTS[] = {{"table_defaults", write_table_defaults},
                               {"defaults", write_defaults},
                               {"read_settings", write_read_settings},
                               {"alpha", write_alpha},
                               {"phi", write_phi},
                               {"fastest_fall", write_fastest_fall},
                               {"negligible_exponent", write_negligible_exponent},
                               {"gain_products", write_gain_matrix},
                               {NULL, NULL}};
