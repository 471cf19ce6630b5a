/* What only a simulation needs: the scenario's expressions, and moving data between the
 * simulator's arrays of doubles and the generated structs. */
#include "emit/block.h"
#include "model/input_limits.h"

static void write_start(Emitter *emitter, Text *out) {
    Block *block = block_begin(emitter, "parameters");
    for (int i = 0; i < emitter->model->state_count; i++) {
        block_line(block, emitter->model->states[i].start, "out[%d] = $;", i);
    }
    block_end(block, out);
}

static void write_goal(Emitter *emitter, Text *out) {
    const Expr goal = emitter->model->scenario.goal;
    Block *block = block_begin(emitter, "parameters t state");
    block_line(block, goal == NO_EXPR ? graph_constant(emitter->model->graph, -1) : goal,
               "return $;");
    block_end(block, out);
}

static Expr size_of(const Model *model, Expr bound) {
    return graph_apply(model->graph, OP_ABS, bound, ZERO);
}

static void write_state_bounds(Emitter *emitter, const Expr *bounds, Text *out) {
    Block *block = block_begin(emitter, "parameters t state");
    for (int i = 0; i < emitter->model->state_count; i++) {
        block_line(block, size_of(emitter->model, bounds[i]), "out[%d] = $;", i);
    }
    block_end(block, out);
}

static void write_reading_bounds(Emitter *emitter, Text *out) {
    write_state_bounds(emitter, emitter->model->uncertainty.measurement, out);
}

static void write_push_bounds(Emitter *emitter, Text *out) {
    write_state_bounds(emitter, emitter->model->uncertainty.disturbance, out);
}

static void write_cell_bounds(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Block *block = block_begin(emitter, "parameters cells t state out");
    for (int i = 0, first = 0; i < model->uncertainty.cell_count; i++) {
        const CellError *error = &model->uncertainty.cells[i];
        block_section(block, NULL, error->table,
                      arena_format(emitter->arena, "out[%d + i] = 0;", first));
        block_line(block, size_of(model, error->bound), "out[%d + i] = $;", first);
        first += model->tables[error->table].capacity;
    }
    block_end(block, out);
}

static void write_error_scale(Emitter *emitter, Text *out) {
    Block *block = block_begin(emitter, "parameters t state");
    block_line(block, size_of(emitter->model, emitter->model->scenario.error_scale), "return $;");
    block_end(block, out);
}

static void write_rates(Emitter *emitter, Text *out) {
    Block *block = block_begin(emitter, "parameters");
    for (int j = 0; j < emitter->model->input_count; j++) {
        write_widest(block, emitter->model->inputs[j].rate, 1,
                     arena_format(emitter->arena, "out[%d]", j));
    }
    block_end(block, out);
}

static void write_limit_margins(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Block *block = block_begin(emitter, "parameters cells t state input direction out sizes");
    for (int i = 0; i < model->limit_count; i++) {
        const char *row =
            block_constraint(block, model->constraint_count + i, "out[%s] = LARGEST;");
        block_line(block, limit_constraint(model, i)->margin, "out[%s] = $;", row);
        block_line(block, limit_size(model, i), "sizes[%s] = $;", row);
    }
    block_end(block, out);
}

/* The plant's tables are all doubles, the flag too, so that the simulator can index them. */
static void write_plant_tables(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Text members = {.arena = emitter->arena};
    for (int i = 0; i < model->table_count; i++) {
        const Table *table = &model->tables[i];
        text_format(out, "#define %s %d\ntypedef struct {\n", emitter->capacity_ids[i],
                    table->capacity);
        for (int k = 0; k < table->column_count; k++) {
            text_format(out, "    double %s;\n", column_field(emitter, &table->columns[k]));
        }
        text_format(out, "    double active;\n} %s_%s_entry;\n", model->name,
                    emitter->table_fields[i]);
        text_format(&members, "    %s_%s_entry %s[%d];\n", model->name, emitter->table_fields[i],
                    emitter->table_fields[i], table->capacity);
    }
    text_format(out, "struct PlantTables {\n%s};\n",
                members.length ? members.data : "    double none;\n");
}

static void write_load_parameters(Emitter *emitter, Text *out) {
    for (int i = 0; i < emitter->model->parameter_count; i++) {
        text_format(out, "    controller->params.%s = (%s_real)parameters[%d];\n",
                    emitter->parameter_fields[i], emitter->model->name, i);
    }
}

static void write_load_tables(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    for (int i = 0; i < model->table_count; i++) {
        const Table *table = &model->tables[i];
        const char *entry = arena_format(emitter->arena, "        controller->tables.%s[i]",
                                         emitter->table_fields[i]);
        text_format(out, "    for (int i = 0; i < %d; i++) {\n", table->capacity);
        for (int k = 0; k < table->column_count; k++) {
            text_format(out, "%s.%s = (%s_real)*cells++;\n", entry,
                        column_field(emitter, &table->columns[k]), model->name);
        }
        text_format(out, "%s.active = *cells++ != 0;\n    }\n", entry);
    }
}

const Slot PLANT_SLOTS[] = {{"start", write_start},
                            {"goal", write_goal},
                            {"reading_bounds", write_reading_bounds},
                            {"push_bounds", write_push_bounds},
                            {"cell_bounds", write_cell_bounds},
                            {"error_scale", write_error_scale},
                            {"rates_of_inputs", write_rates},
                            {"limit_margins", write_limit_margins},
                            {"plant_tables", write_plant_tables},
                            {"load_parameters", write_load_parameters},
                            {"load_tables", write_load_tables},
                            {NULL, NULL}};
