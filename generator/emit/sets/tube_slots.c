/* What a tube evaluates over a box: the policies, `until` and the margins. */
#include "emit/guard_slots.h"
#include "emit/sets/sets.h"

static void write_policy_plane(Emitter *emitter, Block *block, const Policy *policy) {
    const Model *model = emitter->model;
    Enclosure enclosure = {.graph = model->graph};
    int calls_written = 0;
    for (int i = 0; i < model->state_count; i++) {
        bind_ball(&enclosure, model->states[i].variable,
                  held_value(emitter, "centre[%s]", emitter->state_ids[i]),
                  held_value(emitter, "radius[%s]", emitter->state_ids[i]), i);
    }
    for (int j = 0; j < model->input_count; j++) {
        const char *id = emitter->input_ids[j];
        const Form form = form_of(&enclosure, policy->inputs[j], model->state_count);
        write_curve_calls(emitter, block, &enclosure, &calls_written);
        block_label(block, model->inputs[j].name,
                    "its value at the centre, the plane's error, and its gain for each state");
        block_line(block, form.value, "input->middle[%s] = $;", id);
        block_line(block, form.error, "input->noise[%s] = $;", id);
        for (int i = 0; i < model->state_count; i++) {
            if (has_state(&emitter->sets->sensed[j], i)) {
                block_line(block, form.slopes[i], "input->gain[%s][%s] = $;", id,
                           emitter->state_ids[i]);
            }
        }
    }
}

static void write_policy_planes(Emitter *emitter, Text *out) {
    write_for_policies(emitter, out, "controller policy t initial centre radius",
                       write_policy_plane);
}

/* The sums over the states that a policy senses, which the templates would take over all. */
static void write_sensing(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Graph *graph = model->graph;
    Block *block = block_begin(emitter, "input sizes");
    for (int j = 0; j < model->input_count; j++) {
        Expr sum = ZERO;
        for (int i = 0; i < model->state_count; i++) {
            if (has_state(&emitter->sets->sensed[j], i)) {
                const Expr gain = held_value(emitter, "input->gain[%s][%s]", emitter->input_ids[j],
                                             emitter->state_ids[i]);
                sum = add(graph, sum,
                          multiply(graph, absolute(graph, gain),
                                   held_value(emitter, "sizes[%s]", emitter->state_ids[i])));
            }
        }
        block_subject(block, model->inputs[j].name);
        block_line(block, sum, "out[%s] = $;", emitter->input_ids[j]);
    }
    block_end(block, out);
}

static void write_depth(Emitter *emitter, Block *block, const Policy *policy) {
    Enclosure enclosure = {.graph = emitter->model->graph};
    bind_box(emitter, &enclosure, "box->");
    const Expr depth = ends_of(&enclosure, policy->until).low;
    write_curve_calls(emitter, block, &enclosure, &(int){0});
    block_line(block, depth, "depth = $;");
}

static void write_least_depth(Emitter *emitter, Text *out) {
    write_for_untils(emitter, out, "controller policy t initial box", write_depth);
}

void bind_cells(const Emitter *emitter, Enclosure *enclosure, int index) {
    const Table *table = &emitter->model->tables[index];
    Enclosure present = enclose_parameters(emitter->model, NO_SLOT);
    const Expr now = held_value(emitter, "view->t");
    bind_box(emitter, &present, "view->present.");
    bind_ends(&present, graph_variable(present.graph, VAR_TIME, 0), (Ends){now, now}, NO_SLOT);
    Expr cells[MAX_COLUMNS];
    Ends truths[MAX_COLUMNS];
    for (int k = 0; k < table->column_count; k++) {
        cells[k] = table->columns[k].variable;
    }
    find_true_cells(emitter->model, &present, index, cells, truths);
    for (int k = 0; k < table->column_count; k++) {
        bind_ends(enclosure, cells[k], truths[k], NO_SLOT);
    }
}

static void write_margins(Emitter *emitter, Text *out, bool least_end) {
    const Model *model = emitter->model;
    Graph *graph = model->graph;
    Enclosure enclosure = enclose_parameters(model, NO_SLOT);
    const Expr now = held_value(emitter, "view->t");
    const Expr from = least_end ? held_value(emitter, "from") : ZERO,
               to = least_end ? held_value(emitter, "to") : ZERO;
    bind_box(emitter, &enclosure, least_end ? "box->" : "view->present.");
    bind_time(emitter, &enclosure, add(graph, now, from), add(graph, now, to));
    bind_ends(&enclosure, graph_variable(graph, VAR_AHEAD, 0),
              (Ends){greatest(graph, from, ZERO), greatest(graph, to, ZERO)}, NO_SLOT);
    Block *block =
        block_begin(emitter, least_end ? "controller view from to box trusted" : "controller view");
    int calls_written = 0;
    if (least_end) {
        block_unroll(block);
    }
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        if (constraint->soft) {
            continue;
        }
        if (constraint->table != NO_TABLE) {
            bind_cells(emitter, &enclosure, constraint->table);
        }
        const Ends margin = ends_of(&enclosure, margin_ahead(model, constraint));
        write_curve_calls(emitter, block, &enclosure, &calls_written);
        const char *row = block_constraint(block, i, NULL);
        if (least_end && has_flag(emitter, "changeable")) {
            block_nest(block,
                       arena_format(emitter->arena, "if ((trusted == NULL) || !trusted[%s])", row));
        }
        block_line(block, least_end ? margin.low : margin.high, "note_margin(&tally, $);");
    }
    block_end(block, out);
}

static void write_least_margin(Emitter *emitter, Text *out) {
    write_margins(emitter, out, true);
}

static void write_greatest_margin(Emitter *emitter, Text *out) {
    write_margins(emitter, out, false);
}

const Slot TUBE_SLOTS[] = {
    {"policy_planes", write_policy_planes},     {"sensing", write_sensing},
    {"least_depth", write_least_depth},         {"least_margin_over", write_least_margin},
    {"greatest_margin", write_greatest_margin}, {NULL, NULL}};
