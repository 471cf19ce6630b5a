/* Finds the settings that matter to a spec's method. */
#include "tune/knobs.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "advice/advice.h"
#include "model/input_limits.h"
#include "model/reader.h"

/* Whether a factor can stand before `text` with no brackets. */
static bool is_product(const char *text) {
    int depth = 0;
    for (; *text; text++) {
        depth += (*text == '(') - (*text == ')');
        if (depth == 0 && !isalnum((unsigned char)*text) && !strchr("_.*/^) ", *text)) {
            return false;
        }
    }
    return true;
}

const char *on_one_line(Arena *arena, const char *text) {
    Text line = {.arena = arena};
    for (text += strspn(text, " \t\r\n"); *text; text += strspn(text, " \t\r\n")) {
        const size_t length = strcspn(text, " \t\r\n");
        text_add_item(&line, " ", arena_copy(arena, text, length));
        text += length;
    }
    return text_string(&line);
}

/* A leading factor is taken over, so that tuning again does not pile factors up. */
static void split_factor(Arena *arena, Knob *knob) {
    const char *text = knob->written;
    char *after = NULL;
    const double number = strtod(text, &after);
    const bool leads = isdigit((unsigned char)*text) || *text == '.';
    after += strspn(after, " ");
    if (leads && !*after) {
        knob->own = number;
    } else if (leads && after[0] == '*' && after[1] != '*' && is_product(after)) {
        knob->own = number;
        knob->rest = after + 1 + strspn(after + 1, " ");
    } else {
        knob->own = 1;
        knob->rest = is_product(text) ? text : arena_format(arena, "(%s)", text);
    }
}

/* `size` is what the setting comes to as it is. Returns NO_KNOB if no factor can change it. */
static int add_knob(Knobs *knobs, Knob knob, const Value *value, double size) {
    Arena *arena = knobs->model->context->arena;
    knob.written = value ? on_one_line(arena, value->text) : knob.written;
    split_factor(arena, &knob);
    knob.unit = knob.rest ? fabs(size) / knob.own : 1;
    if (knob.rest && knob.kind == KNOB_CLEARANCE && size == 0) {
        return NO_KNOB;
    }
    knob.unit = isnormal(knob.unit) ? knob.unit : 1;
    knob.leader = knob.power != 0 ? knob.leader : NO_KNOB;
    *APPEND(arena, knobs->items, knobs->count) = knob;
    return knobs->count - 1;
}

static double size_at_start(const Model *model, const Constraint *constraint, Expr expr) {
    const int table = starting_rows(model, constraint) ? constraint->table : NO_TABLE;
    const Point point = starting_point(model, table, 0);
    return graph_evaluate(model->graph, expr, &point);
}

static const Value *shared_setting(const Model *model, const char *key) {
    return value_get(value_get(model->document, "controller"), key);
}

static const char *own_path(const Model *model, const Constraint *constraint, const char *key) {
    return arena_format(model->context->arena, "constraints.%s.%s", constraint->entry->key, key);
}

static int find_path(const Knobs *knobs, const char *path) {
    for (int i = 0; i < knobs->count; i++) {
        if (starts_with(knobs->items[i].path, path)) {
            return i;
        }
    }
    return NO_KNOB;
}

/* Of the constraints that inherit a written setting, the first goes on doing so and the others get
 * their own. Returns the value in force. */
static const Value *place_knob(const Knobs *knobs, Knob *knob, const char *key) {
    const Model *model = knobs->model;
    const Constraint *constraint = &model->constraints[knob->subject];
    const Value *own = value_get(constraint->entry, key), *shared = shared_setting(model, key);
    const char *shared_path = arena_format(model->context->arena, "controller.%s", key);
    const bool inherits = !own && shared;
    knob->pinned = inherits && find_path(knobs, shared_path) != NO_KNOB;
    knob->path = inherits && !knob->pinned ? shared_path : own_path(model, constraint, key);
    return own ? own : shared;
}

bool has_scaled_margin(const Model *model) {
    const Value *margin = value_get(value_get(model->document, "backup"), "margin");
    return model->backup.policy_count && !(margin && margin->kind == VALUE_MAP);
}

/* Then a clearance would only close gaps that the plant could pass. */
static bool guard_keeps_room(const Model *model) {
    return model->backup.policy_count && !has_scaled_margin(model);
}

/* Returns the knob of the constraint's weight, if it has one. */
static int add_weight(Knobs *knobs, int index) {
    const Model *model = knobs->model;
    const Constraint *constraint = &model->constraints[index];
    /* A weight that stays put only repeats the scale, unless a guard has its own use for that. */
    const bool matters = model->controller.method == METHOD_ADAPTIVE ||
                         (is_consolidated(model) && has_scaled_margin(model));
    if (!matters || constraint->soft || constraint->weight_cost == ZERO) {
        return NO_KNOB;
    }
    const Value *own = value_get(constraint->entry, "weight");
    const char *path = own ? own_path(model, constraint, "weight") : "controller.weight";
    const int earlier = find_path(knobs, path);
    return earlier != NO_KNOB ? earlier
                              : add_knob(knobs, (Knob){KNOB_WEIGHT, index, path, .written = "10"},
                                         own ? own : shared_setting(model, "weight"),
                                         size_at_start(model, constraint, constraint->weight));
}

static void add_lift(Knobs *knobs, int index) {
    const Model *model = knobs->model;
    const Constraint *constraint = &model->constraints[index];
    Knob knob = {KNOB_LIFT, index, .written = "2"};
    const Value *value = place_knob(knobs, &knob, "lift");
    const char *path = knob.path;
    knob.list = value && value->kind == VALUE_LIST ? value : NULL;
    for (int stage = 1; stage < (knob.list ? constraint->stage_count : 2); stage++) {
        if (knob.list) {
            knob.path = arena_format(model->context->arena, "%s.%d", path, stage - 1);
            value = knob.list->items[stage - 1];
        }
        add_knob(knobs, knob, value,
                 size_at_start(model, constraint, constraint->lift_rates[stage]));
    }
}

static void add_constraint_knobs(Knobs *knobs, int index) {
    const Model *model = knobs->model;
    const Constraint *constraint = &model->constraints[index];
    const int weight = add_weight(knobs, index);
    /* With rows apart, a scale only sets the units of the clearance. */
    const int scale =
        guard_keeps_room(model) && !is_consolidated(model)
            ? NO_KNOB
            : add_knob(knobs,
                       (Knob){KNOB_SCALE, index, own_path(model, constraint, "scale"), "1",
                              .leader = weight, .power = weight == NO_KNOB ? 0 : -1},
                       value_get(constraint->entry, "scale"),
                       size_at_start(model, constraint, constraint->scale));
    /* The sides of a chain share their settings, but may differ in degree. */
    const bool chain = index + 1 < model->constraint_count && !starts_entry(model, index + 1);
    index += chain && constraint[1].stage_count > constraint->stage_count;
    if (model->constraints[index].settle) {
        Knob knob = {KNOB_BRAKING, index, .written = "1", .leader = scale,
                     .power = scale != NO_KNOB};
        const Value *value = place_knob(knobs, &knob, "braking");
        add_knob(knobs, knob, value, NAN);
    } else if (model->constraints[index].stage_count > 1) {
        add_lift(knobs, index);
    }
}

/* Only the ratios of the costs matter, so the first input keeps its own. */
static void add_costs(Knobs *knobs) {
    const Model *model = knobs->model;
    Arena *arena = model->context->arena;
    for (int j = 1; j < model->input_count; j++) {
        const Input *input = &model->inputs[j];
        const Value *entry = value_get(model->document, "inputs")->items[j];
        const double cost = default_value(model, input->cost);
        Knob knob = {KNOB_COST, j, arena_format(arena, "inputs.%s.cost", entry->key),
                     .written = arena_format(arena, "%g", cost)};
        const bool moves =
            moves_with_plant(model, input->low) || moves_with_plant(model, input->high);
        if (moves && !is_constant(model->graph, input->cost) && !value_get(entry, "cost")) {
            continue;
        }
        if (!is_constant(model->graph, input->cost)) {
            knob.written = on_one_line(arena, arena_format(arena, "4/((%s) - (%s))^2",
                                                           value_get(entry, "max")->text,
                                                           value_get(entry, "min")->text));
        }
        if (moves || default_value(model, input->high) > default_value(model, input->low)) {
            add_knob(knobs, knob, value_get(entry, "cost"), cost);
        }
    }
}

static void add_controller_knobs(Knobs *knobs) {
    const Model *model = knobs->model;
    add_knob(knobs, (Knob){KNOB_ALPHA, 0, "controller.alpha", .written = "H"},
             shared_setting(model, "alpha"), steepest_alpha(model));
    if (!guard_keeps_room(model)) {
        add_knob(knobs,
                 (Knob){KNOB_CLEARANCE, 0, "controller.clearance",
                        .written = is_consolidated(model) ? "0.001" : "0"},
                 shared_setting(model, "clearance"),
                 default_value(model, model->controller.clearance));
    }
    /* The gain is left alone unless the period is too long for it. */
    const Value *gain = shared_setting(model, "gain");
    const double rate = default_value(model, model->constraints[0].gain);
    if (model->controller.method == METHOD_ADAPTIVE && (!gain || gain->kind == VALUE_TEXT) &&
        rate * model->period > 1 + 1e-9) {
        add_knob(knobs, (Knob){KNOB_GAIN, 0, "controller.gain", .written = "1"}, gain, rate);
    }
}

bool is_detour(const Constraint *constraint) {
    const char *ending = strrchr(constraint->name, '_');
    return constraint->soft && ending && same(ending, DETOUR);
}

static void add_detour_knobs(Knobs *knobs, int index) {
    const Model *model = knobs->model;
    const char *const endings[] = {DETOUR_AHEAD, DETOUR_ROOM};
    for (int i = 0; i < COUNT_OF(endings); i++) {
        const char *path = arena_format(model->context->arena, "let.%s%s",
                                        model->constraints[index].name, endings[i]);
        const Value *value = value_get(value_get(model->document, "let"), path + strlen("let."));
        if (value && strtod(value->text, NULL) > 0) {
            add_knob(knobs, (Knob){KNOB_DETOUR, index, path, .written = ""}, value, NAN);
        }
    }
}

Knobs knobs_find(const Model *model) {
    Knobs knobs = {.model = model};
    for (int i = 0; i < model->constraint_count; i++) {
        if (starts_entry(model, i)) {
            add_constraint_knobs(&knobs, i);
        }
        if (is_detour(&model->constraints[i])) {
            add_detour_knobs(&knobs, i);
        }
    }
    add_controller_knobs(&knobs);
    add_costs(&knobs);
    return knobs;
}
