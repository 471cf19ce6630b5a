/* Reads each constraint and gives it its rows. */
#include <string.h>

#include "model/input_limits.h"
#include "model/reader.h"
#include "spec/token.h"

static const char *const CONSTRAINT_KEYS[] = {"keep",        "for_each", "scale", "lift", "weight",
                                              "weight_cost", "braking",  "soft",  NULL};

const Value *constraint_setting(const Model *model, const Constraint *constraint, const char *key) {
    const Value *own = value_get(constraint->entry, key);
    return own ? own : value_get(value_get(model->document, "controller"), key);
}

Scope constraint_scope(const Model *model, const Constraint *constraint, unsigned allowed) {
    if (!constraint || constraint->table == NO_TABLE) {
        return (Scope){allowed, NULL};
    }
    return (Scope){allowed | USES(VAR_COLUMN), &model->tables[constraint->table]};
}

static void add_constraint(Model *model, Constraint constraint) {
    const Place place = constraint.entry->key_place;
    constraint.index = model->constraint_count;
    constraint.first_row = model->row_count;
    model->row_count += constraint.row_count;
    check_limit(model, model->constraint_count + 1, MAX_CONSTRAINTS, place, "constraints");
    check_limit(model, model->row_count, MAX_ROWS, place, "constraint rows");
    constraint.scale =
        read_setting(model, &constraint, value_get(constraint.entry, "scale"), 1, POSITIVE);
    lift_constraint(model, &constraint);
    *APPEND(model->context->arena, model->constraints, model->constraint_count) = constraint;
}

/* Those with an input in them, which are set aside until the others are read. */
typedef struct {
    Constraint *items;
    int count;
} Limits;

static void check_limit_keys(const Model *model, const Value *entry) {
    static const char *const of_barriers[] = {"lift", "weight", "weight_cost", "braking"};
    for (int i = 0; i < COUNT_OF(of_barriers); i++) {
        const Value *value = value_get(entry, of_barriers[i]);
        if (value) {
            fail_at(model->context, value->key_place,
                    "'%s' has an input in it, so it has no barrier for '%s' to shape\n"
                    "remove '%s'",
                    entry->key, value->key, value->key);
        }
    }
}

static void read_entry(Model *model, const Value *entry, Map *taken, Limits *limits) {
    Context *context = model->context;
    const int before = model->constraint_count;
    const int position = before ? model->constraints[before - 1].position + 1 : 0;
    Constraint constraint = {
        .entry = entry, .keep = entry, .position = position, .table = NO_TABLE, .row_count = 1};
    if (entry->kind == VALUE_MAP) {
        as_record(context, entry, CONSTRAINT_KEYS);
        constraint.keep = value_require(context, entry, "keep", "keep: x <= 1");
        constraint.soft = as_flag(context, value_get(entry, "soft"));
        const Value *table = value_get(entry, "for_each");
        if (table) {
            constraint.table = find_table(model, as_text(context, table), table->place);
            constraint.row_count = model->tables[constraint.table].capacity;
        }
    }
    if (entry->kind == VALUE_TEXT && index_of(CONSTRAINT_KEYS, entry->key) >= 0 &&
        !strpbrk(ascii_text(context->arena, entry->text), "<>=")) {
        fail_at(context, entry->key_place,
                "'%s' stands where a constraint's name should\n"
                "put it inside its constraint, as in wall: {keep: x <= 1, %s: %.40s}",
                entry->key, entry->key, entry->text);
    }
    const char *name = read_name(model, entry->key, entry->key_place);
    const Inequality inequality = read_inequality(
        model, constraint.keep, constraint_scope(model, &constraint, IN_STATE | USES(VAR_INPUT)));
    for (int side = 0; side < inequality.count; side++) {
        const char *suffix = inequality.count == 1 ? "" : side == 0 ? "_lower" : "_upper";
        constraint.name = read_new_name(
            model, taken, arena_format(context->arena, "%s%s", name, suffix), entry->key_place);
        constraint.margin = inequality.margins[side];
        if (uses_of(model->graph, constraint.margin) & USES(VAR_INPUT)) {
            constraint.scale = read_setting(model, NULL, value_get(entry, "scale"), 1, POSITIVE);
            *APPEND(context->arena, limits->items, limits->count) = constraint;
        } else {
            add_constraint(model, constraint);
        }
    }
    if (model->constraint_count == before) {
        check_limit_keys(model, entry);
    } else if (model->constraint_count - before < inequality.count) {
        fail_at(context, constraint.keep->place,
                "only one side of '%s' has an input in it\nwrite it as two constraints", name);
    }
}

void read_constraints(Model *model) {
    Context *context = model->context;
    const Value *map = as_map(context, value_require(context, model->document, "constraints",
                                                     "constraints: {wall: x <= 1}"));
    if (map->count == 0) {
        fail_at(context, map->place, "a safety filter needs at least one constraint");
    }
    Map taken = {.arena = context->arena};
    Limits limits = {0};
    for (int i = 0; i < map->count; i++) {
        read_entry(model, map->items[i], &taken, &limits);
    }
    if (model->constraint_count == 0) {
        fail_at(context, map->items[0]->key_place,
                "every constraint here has an input in it, and so limits only the inputs\n"
                "a safety filter needs at least one on the states alone");
    }
    add_input_limits(model, limits.items, limits.count);
}
