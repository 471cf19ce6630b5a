/* What a spec gives that has no effect. */
#include "advice/parts.h"

static void advise_on_parameters(const Model *model) {
    for (int i = 0; i < model->parameter_count; i++) {
        const Symbol *symbol = map_get(&model->symbols, model->parameters[i].name);
        if (!symbol->used) {
            warn_at(model->context, symbol->place,
                    "nothing uses the parameter '%s', so changing it has no effect", symbol->name);
        }
    }
}

static void advise_on_curves(const Model *model) {
    for (int i = 0; i < model->graph->curve_count; i++) {
        const Curve *curve = &model->graph->curves[i];
        if (!curve->used) {
            warn_at(model->context, curve->place,
                    "nothing uses the curve '%s'\ncall it as %s(x%s), or remove it", curve->name,
                    curve->name, curve->axis_count == 2 ? ", y" : "");
        }
    }
}

static void advise_on_inputs(const Model *model) {
    uint64_t acting = 0;
    for (int i = 0; i < model->state_count; i++) {
        acting |= model->states[i].reached_by;
    }
    for (int j = 0; j < model->input_count; j++) {
        if (!(acting >> j & 1)) {
            warn_at(model->context, model->inputs[j].place,
                    "the input '%s' moves no state\nuse it under 'dynamics', or remove it",
                    model->inputs[j].name);
        }
    }
}

static void advise_on_tables(const Model *model) {
    bool looped_over[MAX_TABLES] = {false};
    for (int i = 0; i < model->constraint_count + model->limit_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        if (constraint->table == NO_TABLE) {
            continue;
        }
        looped_over[constraint->table] = true;
        if (!uses_columns(model->graph, constraint->margin)) {
            warn_at(model->context, constraint->keep->place,
                    "'%s' uses no column of '%s', so it is the same for every row",
                    constraint->name, model->tables[constraint->table].name);
        }
    }
    for (int i = 0; i < model->table_count; i++) {
        if (!looped_over[i]) {
            warn_at(model->context, model->tables[i].place,
                    "no constraint uses the table '%s', so the filter ignores its rows\n"
                    "add a constraint with 'for_each: %s'",
                    model->tables[i].name, model->tables[i].name);
        }
    }
}

/* `lift: [2,5]` may have been meant as 2.5. */
static void advise_on_lift_list(const Model *model, const Value *lift) {
    if (!lift || lift->kind != VALUE_LIST) {
        return;
    }
    int needed = 0;
    for (int i = 0; i < model->branch_count; i++) {
        const Constraint *constraint = &model->branches[i];
        if (constraint_setting(model, constraint, "lift") == lift && constraint->degree > needed) {
            needed = constraint->degree - 1;
        }
    }
    if (needed < lift->count) {
        warn_at(model->context, lift->items[needed]->place,
                "lifting has %d stage%s here, so this rate is not used", needed, plural(needed));
    }
}

static void advise_on_settings(const Model *model) {
    static const char *const for_flow[] = {"flow_gain", "flow_barrier"};
    const Value *settings = value_get(model->document, "controller");
    for (int i = 0; i < COUNT_OF(for_flow) && !model->controller.flow; i++) {
        const Value *value = value_get(settings, for_flow[i]);
        if (value) {
            warn_at(model->context, value->key_place, "'%s' has no effect without 'solver: flow'",
                    value->key);
        }
    }
    advise_on_lift_list(model, value_get(settings, "lift"));
    for (int i = 0; i < model->constraint_count; i++) {
        if (starts_entry(model, i)) {
            advise_on_lift_list(model, value_get(model->constraints[i].entry, "lift"));
        }
    }
}

void advise_on_unused(const Model *model) {
    advise_on_parameters(model);
    advise_on_curves(model);
    advise_on_inputs(model);
    advise_on_tables(model);
    advise_on_settings(model);
}

static bool has_effect(const Model *model, const Constraint *constraint, const char *key) {
    static const char *const of_weights[] = {"phi", "weight", "weight_min", "weight_max", NULL};
    static const char *const of_adaptation[] = {
        "objective", "gain", "viability_weight", "filter_rate", "smoothing", "margin", NULL};
    const bool weighted = is_consolidated(model) && !constraint->soft;
    const bool adapts = weighted && model->controller.method == METHOD_ADAPTIVE;
    /* An objective takes the place of both the target and its cost. */
    const bool has_target = constraint->weight_cost != ZERO;
    if (same(key, "braking") || same(key, "lift")) {
        return constraint->degree > 1 && same(key, "braking") == (constraint->settle != NULL);
    }
    if (same(key, "weight_cost")) {
        return adapts && has_target;
    }
    if (same(key, "weight_start")) {
        return adapts || (weighted && weight_varies(model, constraint));
    }
    if (same(key, "barrier")) {
        return adapts || model->controller.flow;
    }
    return index_of(of_weights, key) >= 0 ? weighted : index_of(of_adaptation, key) < 0 || adapts;
}

/* Whether any constraint that takes this value is changed by it. */
static bool is_idle(const Model *model, const Value *value, int first, int last) {
    for (int i = first; i <= last; i++) {
        const Constraint *constraint = &model->constraints[i];
        const bool takes = constraint_setting(model, constraint, value->key) == value;
        for (int k = 0; takes && k < constraint->branch_count; k++) {
            if (has_effect(model, branches_of(model, constraint) + k, value->key)) {
                return false;
            }
        }
    }
    return value->kind != VALUE_EMPTY;
}

const char *idle_settings(const Model *model) {
    Arena *arena = model->context->arena;
    Text list = {.arena = arena};
    const Value *settings = value_get(model->document, "controller");
    for (int k = 0; settings && k < settings->count; k++) {
        if (is_idle(model, settings->items[k], 0, model->constraint_count - 1)) {
            text_add_item(&list, ", ",
                          arena_format(arena, "controller.%s", settings->items[k]->key));
        }
    }
    for (int i = 0; i < model->constraint_count; i++) {
        const Value *entry = model->constraints[i].entry;
        const int last = i + (i + 1 < model->constraint_count && !starts_entry(model, i + 1));
        for (int k = 0; starts_entry(model, i) && k < entry->count; k++) {
            if (is_idle(model, entry->items[k], i, last)) {
                text_add_item(
                    &list, ", ",
                    arena_format(arena, "constraints.%s.%s", entry->key, entry->items[k]->key));
            }
        }
    }
    return list.data;
}
