/* The `backup` section, which turns the guard on. */
#include <math.h>

#include "model/reader.h"

static const Scope IN_ESCAPE = {IN_STATE | USES(VAR_INITIAL), NULL};
static const double DEFAULT_MARGIN = 0.001;

/* A policy's own `until`, unless that is the name of an input. */
static const Value *own_until(const Model *model, const Value *entry) {
    const Symbol *symbol = map_get(&model->symbols, "until");
    return symbol && symbol->kind == SYMBOL_INPUT ? NULL : value_get(entry, "until");
}

static Expr *read_inputs(Model *model, const Value *entry) {
    Value inputs = *as_map(model->context, entry);
    const Value *until = own_until(model, entry);
    inputs.items = NEW(model->context->arena, Value *, entry->count);
    inputs.count = 0;
    for (int i = 0; i < entry->count; i++) {
        if (entry->items[i] != until) {
            inputs.items[inputs.count++] = entry->items[i];
        }
    }
    const Value **values = read_by_symbol(model, &inputs, SYMBOL_INPUT);
    Expr *exprs = NEW(model->context->arena, Expr, model->input_count);
    for (int j = 0; j < model->input_count; j++) {
        if (!values[j]) {
            fail_at(model->context, entry->key_place,
                    "the policy '%s' gives no '%s'\na policy sets every input", entry->key,
                    model->inputs[j].name);
        }
        exprs[j] = read_expression(model, values[j], IN_ESCAPE);
    }
    return exprs;
}

static const Value *find_until(Model *model, const Value *map, const Value *entry) {
    const Value *own = own_until(model, entry), *shared = value_get(map, "until");
    const Value *listed =
        shared && shared->kind == VALUE_MAP ? value_get(shared, entry->key) : NULL;
    if (own && listed) {
        fail_at(model->context, listed->key_place, "the policy '%s' has an 'until' of its own too",
                entry->key);
    }
    if (own || listed) {
        return own ? own : listed;
    }
    if (shared && shared->kind == VALUE_MAP) {
        fail_at(model->context, shared->key_place, "'until' has nothing for the policy '%s'",
                entry->key);
    }
    return value_require(model->context, map, "until", "until: abs(v) <= 1e-6");
}

/* Refuses a key of `map` that is not one of `owner`. */
static void check_keys(Model *model, const Value *map, const Value *owner) {
    const char **keys = NEW(model->context->arena, const char *, owner->count + 1);
    for (int i = 0; i < owner->count; i++) {
        keys[i] = owner->items[i]->key;
    }
    as_record(model->context, map, keys);
}

static void read_policies(Model *model, const Value *map) {
    Context *context = model->context;
    Backup *backup = &model->backup;
    const Value *policies = as_map(
        context, value_require(context, map, "policies", "policies: {brake: {a: -v/period}}"));
    if (policies->count == 0) {
        fail_at(context, policies->place, "the guard needs at least one policy");
    }
    check_limit(model, policies->count, MAX_POLICIES, policies->key_place, "policies");
    Map taken = {.arena = context->arena};
    for (int i = 0; i < policies->count; i++) {
        const Value *entry = policies->items[i];
        const char *name = read_new_name(model, &taken, entry->key, entry->key_place);
        const Policy policy = {.name = name, .inputs = read_inputs(model, entry)};
        *APPEND(context->arena, backup->policies, backup->policy_count) = policy;
    }
    const Value *shared = value_get(map, "until");
    if (shared && shared->kind == VALUE_MAP) {
        check_keys(model, shared, policies);
    }
    for (int i = 0; i < policies->count; i++) {
        backup->policies[i].until =
            read_condition(model, find_until(model, map, policies->items[i]), IN_ESCAPE);
    }
}

/* Seconds, rounded down to whole periods. */
static int read_periods(Model *model, const Value *value) {
    /* The allowance keeps 0.3 / 0.1 from rounding down to 2. */
    const double steps = floor(read_number(model, value) / model->period + 1e-9);
    if (steps < 1) {
        fail_at(model->context, value->place, "'%s' must be at least one period, %g s", value->key,
                model->period);
    }
    if (steps > MAX_HORIZON_STEPS) {
        fail_at(model->context, value->place, "'%s' is past the limit of %d periods", value->key,
                MAX_HORIZON_STEPS);
    }
    return (int)steps;
}

/* One margin for all the scaled constraints, or for some of them a room in their own units. */
static void read_margin(Model *model, const Value *value) {
    Backup *backup = &model->backup;
    const bool by_name = value && value->kind == VALUE_MAP;
    if (by_name) {
        check_keys(model, value, value_get(model->document, "constraints"));
    }
    backup->margin =
        read_setting(model, NULL, by_name ? NULL : value, DEFAULT_MARGIN, NOT_NEGATIVE);
    backup->scales = NEW(model->context->arena, Expr, model->constraint_count);
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        const Value *room = by_name ? value_get(value, constraint->entry->key) : NULL;
        backup->scales[i] = room ? divide(model->graph, backup->margin,
                                          read_setting(model, NULL, room, 0, POSITIVE))
                                 : constraint->scale;
    }
}

bool backup_uses(const Model *model, VariableKind kind) {
    unsigned uses = 0;
    for (int i = 0; i < model->backup.policy_count; i++) {
        uses |= uses_of(model->graph, model->backup.policies[i].until);
        for (int j = 0; j < model->input_count; j++) {
            uses |= uses_of(model->graph, model->backup.policies[i].inputs[j]);
        }
    }
    return uses & USES(kind);
}

Expr guarded_margin(const Model *model, const Constraint *constraint) {
    return multiply(model->graph, model->backup.scales[constraint->index], constraint->margin);
}

void read_backup(Model *model) {
    static const char *const keys[] = {"policies", "until",    "horizon", "margin",
                                       "stride",   "rollouts", NULL};
    Context *context = model->context;
    const Value *map = value_get(model->document, "backup");
    if (!map) {
        return;
    }
    as_record(context, map, keys);
    Backup *backup = &model->backup;
    backup->place = map->key_place;
    read_policies(model, map);
    backup->steps = read_periods(model, value_require(context, map, "horizon", "horizon: 3"));
    read_margin(model, value_get(map, "margin"));

    const Value *stride = value_get(map, "stride"), *roll_outs = value_get(map, "rollouts");
    backup->stride = stride ? read_periods(model, stride) : 1;
    if (stride && backup->stride > backup->steps) {
        fail_at(context, stride->place, "'stride' is longer than 'horizon'");
    }
    backup->most_roll_outs = roll_outs ? read_count(model, roll_outs, MAX_ROLL_OUTS) : 0;
    backup->on_sets =
        model->uncertainty.given || stride || roll_outs || backup_uses(model, VAR_INITIAL);
}
