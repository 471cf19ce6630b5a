/* The parts of NAME.h that come from the spec. */
#include <string.h>

#include "emit/sets/sets.h"
#include "model/input_limits.h"

static const char *const METHOD_DESCRIPTIONS[] = {
    [METHOD_ADAPTIVE] = "one consolidated barrier with adaptive weights",
    [METHOD_STATIC] = "one consolidated barrier with static weights",
    [METHOD_ECBF] = "one exponential barrier for each constraint",
    [METHOD_HOCBF] = "one braking-distance barrier for each constraint"};

static const char *written(const Emitter *emitter, const char *section, int index,
                           const char *key) {
    const Value *entry = value_get(emitter->model->document, section)->items[index];
    return comment_text(emitter->arena, (key ? value_get(entry, key) : entry)->text);
}

/* The two sides of a chain share one line. */
static void write_entry(Emitter *emitter, int index, Text *out) {
    const Model *model = emitter->model;
    const Constraint *constraint = &model->constraints[index];
    if (index > 0 && constraint->position == constraint[-1].position) {
        return;
    }
    text_format(out, " *     %s: %s", comment_text(emitter->arena, constraint->entry->key),
                comment_text(emitter->arena, constraint->keep->text));
    if (constraint->table != NO_TABLE) {
        text_format(out, ", for each of %s", model->tables[constraint->table].name);
    }
    text_add(out, constraint->soft ? " (soft)\n" : "\n");
}

static void write_problem(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    text_add(out, " * It changes the nominal input as little as it can to keep\n");
    for (int i = 0; i < model->constraint_count; i++) {
        write_entry(emitter, i, out);
    }
    text_format(out, " * by %s%s.\n *\n * The states:\n",
                METHOD_DESCRIPTIONS[model->controller.method],
                model->backup.policy_count ? ", behind a guard" : "");
    for (int i = 0; i < model->state_count; i++) {
        text_format(out, " *     x[%d]  %s' = %s\n", i, model->states[i].name,
                    comment_text(emitter->arena, model->states[i].written->text));
    }
    text_add(out, " * The inputs:\n");
    for (int j = 0; j < model->input_count; j++) {
        text_format(out, " *     u[%d]  %s, from %s to %s", j, model->inputs[j].name,
                    written(emitter, "inputs", j, "min"), written(emitter, "inputs", j, "max"));
        if (model->inputs[j].rate != NO_EXPR) {
            text_format(out, ", by at most %s a second", written(emitter, "inputs", j, "rate"));
        }
        text_add(out, "\n");
    }
    for (int i = 0; i < model->limit_count && model->limits[i].kind == LIMIT_WRITTEN; i++) {
        write_entry(emitter, model->constraint_count + i, out);
    }
}

static int qp_iterations(const Emitter *emitter) {
    const Model *model = emitter->model;
    const bool adaptive = has_flag(emitter, "adaptive"), joint = has_flag(emitter, "joint_limits");
    /* QP_ITERATION_LIMIT in the templates, which a test holds this to. */
    const int many_rows =
        (7 + joint) * (32 + 16 * model->input_count + 2 * stacked_row_count(model));
    /* The one-row solver runs first, up to twice before many rows, and twice more in each pass of
     * `slow_crossings`. */
    const int one_row_solves =
        1 + has_flag(emitter, "many_rows") + (is_consolidated(model) ? 2 * model->input_count : 0);
    const int choices =
        (1 + adaptive) * (1 + (model->controller.flow && has_flag(emitter, "narrowed")));
    if (!joint) {
        return choices * (has_flag(emitter, "many_rows") * many_rows +
                          one_row_solves * (model->input_count + 2));
    }
    /* Each solve is then of many rows. So is each evaluation of the barrier, and finding the
     * limits, the way back and the guard take a few more. */
    const int barriers = adaptive ? REPAIR_TRIALS + START_TRIALS + 3 : is_consolidated(model);
    return many_rows * (choices * one_row_solves + barriers + 10);
}

static void write_worst_case(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    const bool adaptive = has_flag(emitter, "adaptive");
    const int solves = adaptive ? 2 : 1;
    text_format(out, " *     1 evaluation of the %d row%s\n", model->branch_row_count,
                plural(model->branch_row_count));
    if (adaptive) {
        text_format(out,
                    " *     %d evaluations of the barrier and 1 solve for the weights' rates\n",
                    REPAIR_TRIALS + 2);
    }
    if (adaptive && !has_flag(emitter, "weight_start")) {
        text_format(out, " *     %d more of each in the first step\n", START_TRIALS + 1);
    }
    text_format(out, " *     %d QP iterations\n", qp_iterations(emitter));
    text_format(out, " *     %d sweeps over the rows, outside the safe set\n", DEMAND_SWEEPS);
    if (model->controller.flow) {
        text_format(out, " *     %d Newton iterations of the flow\n", solves * FLOW_ITERATIONS);
    }
    if (emitter->sets) {
        write_work_on_sets(emitter, out);
    } else if (model->backup.policy_count) {
        text_format(out, " *     %d roll-outs of %d Runge-Kutta steps each\n",
                    2 * model->backup.policy_count + BLEND_TRIALS,
                    model->backup.steps + 1 + HELD_PERIODS);
    }
}

const char *describe_worst_case(Emitter *emitter) {
    Text comment = {.arena = emitter->arena}, plain = {.arena = emitter->arena};
    write_worst_case(emitter, &comment);
    for (const char *line = comment.data; *line; line = strchr(line, '\n') + 1) {
        const char *words = line + strspn(line, " *");
        text_format(&plain, "  %.*s\n", (int)strcspn(words, "\n"), words);
    }
    return plain.data;
}

static void write_capacities(Emitter *emitter, Text *out) {
    for (int i = 0; i < emitter->model->table_count; i++) {
        text_format(out, "#define %s %d\n", emitter->capacity_ids[i],
                    emitter->model->tables[i].capacity);
    }
}

static void write_enum(Text *out, const char *comment, const char **ids, int count,
                       const Constraint *constraints) {
    if (count == 0) {
        return;
    }
    text_format(out, "/* %s */\nenum {\n", comment);
    for (int i = 0; i < count; i++) {
        text_format(out, "    %s = %d%s\n", ids[i], constraints ? constraints[i].first_row : i,
                    i + 1 < count ? "," : "");
    }
    text_add(out, "};\n");
}

static void write_indices(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    write_enum(out, "Indices of x.", emitter->state_ids, model->state_count, NULL);
    write_enum(out, "Indices of u.", emitter->input_ids, model->input_count, NULL);
    write_enum(out, "Indices of rows. For a table, add the slot.", emitter->constraint_ids,
               model->constraint_count, model->constraints);
    write_enum(out, "Values of info.policy.", emitter->policy_ids, model->backup.policy_count,
               NULL);
}

static void write_data_types(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    const char *name = model->name;
    if (model->parameter_count) {
        text_add(out, "typedef struct {\n");
        for (int i = 0; i < model->parameter_count; i++) {
            text_format(out, "    %s_real %s; /* %s at first */\n", name,
                        emitter->parameter_fields[i], written(emitter, "parameters", i, NULL));
        }
        text_format(out, "} %s_params;\n\n", name);
    }
    for (int i = 0; i < model->table_count; i++) {
        const Table *table = &model->tables[i];
        text_add(out, "typedef struct {\n");
        for (int k = 0; k < table->column_count; k++) {
            const Column *column = &table->columns[k];
            text_format(out, "    %s_real %s;", name, column_field(emitter, column));
            if (column->rate != NO_COLUMN) {
                text_format(out, " /* changes at %s; update it before each step */",
                            table->columns[column->rate].name);
            }
            text_add(out, "\n");
        }
        text_format(out, "    int active; /* a slot with 0 here is ignored */\n} %s_%s_entry;\n\n",
                    name, emitter->table_fields[i]);
    }
    if (model->table_count) {
        text_add(out, "typedef struct {\n");
        for (int i = 0; i < model->table_count; i++) {
            text_format(out, "    %s_%s_entry %s[%s];\n", name, emitter->table_fields[i],
                        emitter->table_fields[i], emitter->capacity_ids[i]);
        }
        text_format(out, "} %s_tables;\n\n", name);
    }
}

/* The branches of split constraints have private rows, after the public ones. */
static void write_all_rows(Emitter *emitter, Text *out) {
    const int more = emitter->model->branch_row_count - emitter->model->row_count;
    text_format(out, "%s_NC", emitter->prefix);
    if (more > 0) {
        text_format(out, " + %d", more);
    }
}

const Slot HEADER_SLOTS[] = {{"all_rows", write_all_rows},
                             {"problem", write_problem},
                             {"worst_case", write_worst_case},
                             {"capacities", write_capacities},
                             {"indices", write_indices},
                             {"data_types", write_data_types},
                             {NULL, NULL}};
