/* Whether the parameters and tables are still those under which a tube passed. */
#include "emit/sets/sets.h"

/* How far the parameters under `roots` have moved. One whose true value has a range counts only if
 * `even_ranged`, since a tube takes the range in its place. */
static Expr change_in(const Emitter *emitter, const Expr *roots, int count, bool even_ranged) {
    const Model *model = emitter->model;
    Graph *graph = model->graph;
    const Enclosure ranged = enclose_parameters(model, NO_SLOT);
    bool *used = NEW(emitter->arena, bool, model->parameter_count);
    graph_order(graph, roots, count);
    for (int k = 0; k < model->parameter_count; k++) {
        const Expr variable = model->parameters[k].variable;
        used[k] = graph_visited(graph, variable) && (even_ranged || !binding_of(&ranged, variable));
    }
    Expr change = ZERO;
    for (int k = 0; k < model->parameter_count; k++) {
        if (used[k]) {
            const Expr old = held_value(emitter, "then->params.%s", emitter->parameter_fields[k]);
            change = add(graph, change,
                         absolute(graph, subtract(graph, model->parameters[k].variable, old)));
        }
    }
    return change;
}

static void write_motion_change(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Arena *arena = emitter->arena;
    Expr *plant = NULL, *law = NULL;
    int plant_count = 0, law_count = 0;
    for (int i = 0; i < model->state_count; i++) {
        *APPEND(arena, plant, plant_count) = model->states[i].derivative;
        *APPEND(arena, plant, plant_count) = model->uncertainty.measurement[i];
        *APPEND(arena, plant, plant_count) = model->uncertainty.disturbance[i];
    }
    for (int i = 0; i < model->uncertainty.cell_count; i++) {
        *APPEND(arena, plant, plant_count) = model->uncertainty.cells[i].bound;
    }
    for (int j = 0; j < model->input_count; j++) {
        *APPEND(arena, law, law_count) = model->inputs[j].low;
        *APPEND(arena, law, law_count) = model->inputs[j].high;
        for (int k = 0; k < model->backup.policy_count; k++) {
            *APPEND(arena, law, law_count) = model->backup.policies[k].inputs[j];
        }
    }
    for (int i = model->constraint_count; i < model->constraint_count + model->limit_count; i++) {
        if (!model->constraints[i].soft) {
            *APPEND(arena, law, law_count) = model->constraints[i].margin;
            *APPEND(arena, law, law_count) = model->constraints[i].scale;
        }
    }
    for (int j = 0; j < model->input_count && has_flag(emitter, "limited_policies"); j++) {
        *APPEND(arena, law, law_count) = model->inputs[j].cost;
    }
    Block *block = block_begin(emitter, "controller then");
    block_line(block,
               add(model->graph, change_in(emitter, plant, plant_count, false),
                   change_in(emitter, law, law_count, true)),
               "return $;");
    block_end(block, out);
}

static Enclosure enclose_reading(const Emitter *emitter, const char *owner) {
    Enclosure enclosure = enclose_parameters(emitter->model, NO_SLOT);
    const Expr time = held_value(emitter, "%s->t", owner);
    bind_box(emitter, &enclosure, arena_format(emitter->arena, "%s->present.", owner));
    bind_ends(&enclosure, graph_variable(enclosure.graph, VAR_TIME, 0), (Ends){time, time},
              NO_SLOT);
    return enclosure;
}

/* Positive if a slot cannot be what it was, moved on by its rates. */
static Expr gap_in_cells(const Emitter *emitter, int index) {
    const Model *model = emitter->model;
    Graph *graph = model->graph;
    const Table *table = &model->tables[index];
    Expr cells[MAX_COLUMNS], old_cells[MAX_COLUMNS];
    Ends now[MAX_COLUMNS], then[MAX_COLUMNS];
    for (int k = 0; k < table->column_count; k++) {
        cells[k] = table->columns[k].variable;
        old_cells[k] = graph_run_time(graph,
                                      arena_format(emitter->arena, "then->tables.%s[i].%s",
                                                   emitter->table_fields[index],
                                                   column_field(emitter, &table->columns[k])),
                                      USES(VAR_COLUMN));
    }
    const Enclosure present = enclose_reading(emitter, "view"),
                    past = enclose_reading(emitter, "then");
    find_true_cells(model, &present, index, cells, now);
    find_true_cells(model, &past, index, old_cells, then);
    Enclosure moving = {.graph = graph};
    bind_ball(&moving, graph_variable(graph, VAR_AHEAD, 0), held_value(emitter, "since"), ZERO,
              NO_SLOT);
    for (int k = 0; k < table->column_count; k++) {
        bind_ends(&moving, cells[k], then[k], NO_SLOT);
    }
    Expr total = ZERO;
    for (int k = 0; k < table->column_count; k++) {
        const Ends expected = ends_of(&moving, table->columns[k].ahead);
        Expr gap = greatest(graph, subtract(graph, now[k].low, expected.high),
                            subtract(graph, expected.low, now[k].high));
        if (expected.low != old_cells[k]) {
            const Expr size = add(graph, absolute(graph, now[k].low), absolute(graph, now[k].high));
            gap = subtract(graph, gap, multiply(graph, held_value(emitter, "ROUNDING"), size));
        }
        total = greatest(graph, total, gap);
    }
    return total;
}

static void write_row_changes(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Graph *graph = model->graph;
    Block *block = block_begin(emitter, "controller view then since trusted");
    Expr ends[1 + MAX_POLICIES] = {model->backup.margin};
    for (int k = 0; k < model->backup.policy_count; k++) {
        ends[1 + k] = model->backup.policies[k].until;
    }
    block_line(block, change_in(emitter, ends, 1 + model->backup.policy_count, true),
               "int all = $ <= %s;", c_literal(emitter, 0, NOWHERE));
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        if (constraint->soft) {
            continue;
        }
        Expr change = change_in(emitter, &(Expr){guarded_margin(model, constraint)}, 1, false);
        const char *was_active = "";
        if (constraint->table != NO_TABLE) {
            change = add(graph, change, gap_in_cells(emitter, constraint->table));
            was_active = arena_format(emitter->arena, "then->tables.%s[i].active && ",
                                      emitter->table_fields[constraint->table]);
        }
        const char *row = block_constraint(block, i, NULL);
        block_line(block, change, "trusted[%s] = %s$ <= %s;", row, was_active,
                   c_literal(emitter, 0, NOWHERE));
        block_line(block, NO_EXPR, "all &= trusted[%s];", row);
    }
    block_end(block, out);
}

const Slot COMMITMENT_SLOTS[] = {
    {"motion_change", write_motion_change}, {"row_changes", write_row_changes}, {NULL, NULL}};
