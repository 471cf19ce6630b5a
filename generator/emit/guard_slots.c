/* What a roll-out evaluates: the policies, `until`, the margins, and the dynamics' angles. */
#include "emit/guard_slots.h"

#include "symbolic/ends.h"

static void write_for_first(Emitter *emitter, Text *out, const char *arguments, const char *subject,
                            PolicyWriter *write) {
    Block *block = block_begin(emitter, arguments);
    block_subject(block, subject);
    write(emitter, block, emitter->model->backup.policies);
    block_end(block, out);
}

void write_for_policies(Emitter *emitter, Text *out, const char *arguments, PolicyWriter *write) {
    const Backup *backup = &emitter->model->backup;
    if (backup->policy_count == 1) {
        write_for_first(emitter, out, arguments, backup->policies->name, write);
        return;
    }
    Text cases = {.arena = emitter->arena};
    text_add(&cases, "    switch (policy) {\n");
    for (int i = 0; i < backup->policy_count; i++) {
        Block *block = block_begin(emitter, "");
        block_subject(block, backup->policies[i].name);
        write(emitter, block, &backup->policies[i]);
        Text body = {.arena = emitter->arena};
        block_end(block, &body);
        if (i + 1 < backup->policy_count) {
            text_format(&cases, "    case %s: {\n    ", emitter->policy_ids[i]);
        } else {
            text_format(&cases, "    default: { /* %s */\n    ", backup->policies[i].name);
        }
        for (const char *at = text_string(&body); *at; at++) {
            text_format(&cases, "%c%s", *at, *at == '\n' ? "    " : "");
        }
        text_add(&cases, "    break;\n    }\n");
    }
    add_void_casts(out, arguments, text_string(&cases));
    text_format(out, "%s    }\n", text_string(&cases));
}

void write_for_untils(Emitter *emitter, Text *out, const char *arguments, PolicyWriter *write) {
    const Backup *backup = &emitter->model->backup;
    for (int i = 1; i < backup->policy_count; i++) {
        if (backup->policies[i].until != backup->policies[0].until) {
            write_for_policies(emitter, out, arguments, write);
            return;
        }
    }
    write_for_first(emitter, out, arguments, "until", write);
}

static void write_policy(Emitter *emitter, Block *block, const Policy *policy) {
    for (int j = 0; j < emitter->model->input_count; j++) {
        block_line(block, policy->inputs[j], "out[%s] = $;", emitter->input_ids[j]);
    }
}

static void write_policies(Emitter *emitter, Text *out) {
    write_for_policies(emitter, out,
                       has_flag(emitter, "tubes") ? "controller policy t initial state"
                                                  : "controller policy t state",
                       write_policy);
}

static void write_value(Emitter *emitter, Block *block, const Policy *policy) {
    (void)emitter;
    block_line(block, policy->until, "value = $;");
}

static void write_until_value(Emitter *emitter, Text *out) {
    write_for_untils(emitter, out, "controller policy t state", write_value);
}

static void write_size(Emitter *emitter, Block *block, const Policy *policy) {
    const Model *model = emitter->model;
    Graph *graph = model->graph;
    Expr size = ZERO;
    for (int i = 0; i < model->state_count; i++) {
        const Expr state = model->states[i].variable;
        size = add(graph, size,
                   absolute(graph, multiply(graph, state, derive_by(graph, policy->until, state))));
    }
    block_line(block, size, "size = $;");
}

static void write_until_size(Emitter *emitter, Text *out) {
    write_for_untils(emitter, out, "controller policy t state", write_size);
}

Expr margin_ahead(const Model *model, const Constraint *constraint) {
    return with_table_ahead(model, constraint->table, guarded_margin(model, constraint),
                            graph_variable(model->graph, VAR_AHEAD, 0));
}

static void write_least_margin(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Block *block = begin_model_function(emitter, "t ahead state");
    const Expr *screened = has_flag(emitter, "stretches") ? emitter->guard->screening.bounds : NULL;
    block_unroll(block);
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        if (!constraint->soft && (!screened || screened[i] == NO_EXPR)) {
            block_constraint(block, i, NULL);
            block_line(block, margin_ahead(model, constraint), "note_margin(&tally, $);");
        }
    }
    block_end(block, out);
}

static void write_table_checks(Emitter *emitter, Text *out) {
    Block *block = block_begin(emitter, "");
    for (int i = 0; i < emitter->model->constraint_count; i++) {
        if (emitter->model->constraints[i].table != NO_TABLE) {
            block_constraint(block, i, NULL);
            write_entry_checks(emitter, block, &emitter->model->constraints[i], ZERO);
        }
    }
    block_end(block, out);
}

Angles find_angles(const Model *model) {
    Graph *graph = model->graph;
    Arena *arena = model->context->arena;
    Expr derivatives[MAX_STATES];
    for (int i = 0; i < model->state_count; i++) {
        derivatives[i] = model->states[i].derivative;
    }
    Angles angles = {.count = 0};
    const Order order = graph_order(graph, derivatives, model->state_count);
    for (int i = 0; i < order.count; i++) {
        const Node *node = &graph->nodes[order.nodes[i]];
        if (!is_circular(node->op)) {
            continue;
        }
        int index = 0;
        while (index < angles.count && angles.items[index].value != node->args[0]) {
            index++;
        }
        if (index == MAX_ANGLES) {
            continue;
        }
        if (index == angles.count) {
            *APPEND(arena, angles.items, angles.count) = (Angle){.value = node->args[0]};
        }
        angles.items[index].calls[node->op - OP_SIN] = order.nodes[i];
    }
    return angles;
}

static void write_angle_values(Emitter *emitter, Text *out) {
    const Angles angles = emitter->guard->angles;
    Block *block = begin_model_function(emitter, "t state");
    block_subject(block, "angle");
    for (int k = 0; k < angles.count; k++) {
        block_line(block, angles.items[k].value, "out[%d] = $;", k);
    }
    block_end(block, out);
}

static void write_angle_starts(Emitter *emitter, Text *out) {
    const Angles angles = emitter->guard->angles;
    for (int k = 0; k < angles.count; k++) {
        const Expr *calls = angles.items[k].calls;
        text_format(out, "    angles[%d].value = values[%d];\n", k, k);
        for (Op op = OP_SIN; op <= OP_TAN; op++) {
            /* Each of sin and cos is carried with the help of the other. */
            const bool needed =
                op == OP_TAN ? calls[2] != ZERO : calls[0] != ZERO || calls[1] != ZERO;
            text_format(out, "    angles[%d].%s = %s;\n", k, op_name(op),
                        needed ? arena_format(emitter->arena, "%s%s(values[%d])", op_name(op),
                                              emitter->single ? "f" : "", k)
                               : c_literal(emitter, 0, NOWHERE));
        }
    }
}

static void write_dynamics_at_angles(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    const Angles angles = emitter->guard->angles;
    Block *block = begin_model_function(emitter, "t state input");
    for (int k = 0; k < angles.count; k++) {
        for (Op op = OP_SIN; op <= OP_TAN; op++) {
            if (angles.items[k].calls[op - OP_SIN] != ZERO) {
                block_assume(block, angles.items[k].calls[op - OP_SIN],
                             arena_format(emitter->arena, "angles[%d].%s", k, op_name(op)));
            }
        }
    }
    for (int i = 0; i < model->state_count; i++) {
        block_subject(block, model->states[i].name);
        block_line(block, model->states[i].derivative, "out[%s] = $;", emitter->state_ids[i]);
    }
    block_end(block, out);
}

const Slot GUARD_SLOTS[] = {{"policies", write_policies},

                            {"until_value", write_until_value},
                            {"until_size", write_until_size},
                            {"least_margin", write_least_margin},
                            {"table_checks", write_table_checks},
                            {"angle_values", write_angle_values},
                            {"angle_starts", write_angle_starts},
                            {"dynamics_at_angles", write_dynamics_at_angles},
                            {NULL, NULL}};
