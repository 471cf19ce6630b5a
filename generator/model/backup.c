/* The `backup` section, which turns the guard on. */
#include <math.h>

#include "model/reader.h"

static Expr *read_policy(Model *model, const Value *entry) {
    const Value **values = read_by_symbol(model, entry, SYMBOL_INPUT);
    Expr *inputs = NEW(model->context->arena, Expr, model->input_count);
    for (int j = 0; j < model->input_count; j++) {
        if (!values[j]) {
            fail_at(model->context, entry->key_place,
                    "the policy '%s' gives no '%s'\na policy sets every input", entry->key,
                    model->inputs[j].name);
        }
        inputs[j] = read_expression(model, values[j], (Scope){IN_STATE, NULL});
    }
    return inputs;
}

static int read_horizon(Model *model, const Value *horizon) {
    /* The allowance keeps 0.3 / 0.1 from rounding down to 2. */
    const double steps = floor(read_number(model, horizon) / model->period + 1e-9);
    if (steps < 1) {
        fail_at(model->context, horizon->place, "'horizon' must be at least one period, %g s",
                model->period);
    }
    if (steps > MAX_HORIZON_STEPS) {
        fail_at(model->context, horizon->place, "'horizon' is past the limit of %d periods",
                MAX_HORIZON_STEPS);
    }
    return (int)steps;
}

void read_backup(Model *model) {
    static const char *const keys[] = {"policies", "until", "horizon", "margin", NULL};
    Context *context = model->context;
    const Value *map = value_get(model->document, "backup");
    if (!map) {
        return;
    }
    as_record(context, map, keys);
    Backup *backup = &model->backup;
    backup->place = map->key_place;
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
        const Policy policy = {name, read_policy(model, entry)};
        *APPEND(context->arena, backup->policies, backup->policy_count) = policy;
    }
    backup->until =
        read_condition(model, value_require(context, map, "until", "until: abs(v) <= 1e-6"));
    backup->steps = read_horizon(model, value_require(context, map, "horizon", "horizon: 3"));
    backup->margin = read_setting(model, NULL, value_get(map, "margin"), 0.001, NOT_NEGATIVE);
}
