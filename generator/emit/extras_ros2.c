/* The parts of the ROS 2 package that come from the spec: its name, and a first parameter file. */
#include <ctype.h>
#include <math.h>

#include "emit/extras.h"
#include "emit/extras_fields.h"

/* Names that some readers of YAML would not take for text. */
static const char YAML_WORDS[] = " y n yes no on off true false null ";

static const char *lower_case(Arena *arena, const char *name) {
    char *lower = arena_format(arena, "%s", name);
    for (char *at = lower; *at; at++) {
        *at = (char)tolower((unsigned char)*at);
    }
    return lower;
}

static const char *key(Arena *arena, const char *name) {
    return is_among(arena, YAML_WORDS, lower_case(arena, name))
               ? arena_format(arena, "\"%s\"", name)
               : name;
}

static void add_topic(Text *out, const char *lead, const char *name, double timeout) {
    text_format(out, "      %s%s: {type: \"std_msgs/msg/Float64MultiArray\", timeout: %.3f}\n",
                lead, name, timeout);
}

/* A table that has rows keeps them, unless the user takes the comment marks away. */
static void write_tables(const Model *model, Text *topics, Text *out, double timeout) {
    bool wired = false;
    for (int i = 0; i < model->table_count; i++) {
        wired |= model->tables[i].row_count == 0;
    }
    text_format(out, "    %stables:\n", wired ? "" : "# ");
    for (int i = 0; i < model->table_count; i++) {
        const Table *table = &model->tables[i];
        const char *lead = table->row_count ? "# " : "";
        add_topic(topics, lead, arena_format(out->arena, "table_%s", table->name), timeout);
        text_format(out, "      %s%s:\n", lead, key(out->arena, table->name));
        for (int k = 0; k < table->column_count; k++) {
            text_format(out, "        %s%s: \"table_%s.data[%d::%d]\"\n", lead,
                        key(out->arena, table->columns[k].name), table->name, k,
                        table->column_count);
        }
    }
}

static void write_by_input(const Model *model, Text *out, const char *section, const char *topic) {
    text_format(out, "    %s:\n", section);
    for (int j = 0; j < model->input_count; j++) {
        text_format(out, "      %s: \"%s.data[%d]\"\n", key(out->arena, model->inputs[j].name),
                    topic, j);
    }
}

static const char *first_wiring(const Model *model, Arena *arena) {
    const double timeout = fmax(5 * model->period, 0.05);
    Text topics = {.arena = arena}, out = {.arena = arena};
    text_add(&topics, "    topics:\n");
    add_topic(&topics, "", "state", timeout);
    add_topic(&topics, "", "nominal", timeout);
    text_add(&topics, "      command: {type: \"std_msgs/msg/Float64MultiArray\"}\n");
    text_add(&out, "    states:\n");
    for (int i = 0; i < model->state_count; i++) {
        text_format(&out, "      %s: \"state.data[%d]\"\n", key(arena, model->states[i].name), i);
    }
    write_by_input(model, &out, "nominal", "nominal");
    write_by_input(model, &out, "outputs", "command");
    if (model->table_count > 0) {
        write_tables(model, &topics, &out, timeout);
    }
    for (int i = 0; i < model->parameter_count; i++) {
        text_format(&out, "%s      # %s: %s\n", i ? "" : "    # params:\n",
                    key(arena, model->parameters[i].name), decimal(model->defaults[i]).digits);
    }
    return arena_format(arena, "%s%s", topics.data, out.data);
}

void set_ros2_values(Emitter *emitter) {
    Arena *arena = emitter->arena;
    emitter_set(emitter, "ros2_package",
                arena_format(arena, "%s_filter", lower_case(arena, emitter->model->name)));
    emitter_set(emitter, "ros2_wiring", first_wiring(emitter->model, arena));
}
