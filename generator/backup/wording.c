/* Writes the chosen policies as a `backup` section, beside what the spec has there already. */
#include <math.h>

#include "backup/squad.h"

static const double HORIZON_RESERVE = 1.4;

typedef struct {
    const Squad *squad;
    const Model *model;
    Arena *arena;
    Proposal *proposal;
    Scribe scribe;
    const Value *own;   /* the spec's section, or NULL */
    Audition *audition; /* NULL for the spec that is saved */
} Page;

static void set(Page *page, const char *path, const char *text) {
    addition_set(page->arena, &page->proposal->backup, arena_format(page->arena, "backup.%s", path),
                 text);
}

static double rounded_up(double number) {
    const double rounded = to_digits(number, 2);
    return rounded >= number * (1 - 1e-9) ? rounded : to_digits(1.05 * number, 2);
}

/* In an audition it is a new parameter, which the caller can change in the compiled guard. */
static const char *setting(Page *page, SettingKind kind, int index, double value) {
    Audition *audition = page->audition;
    if (!audition) {
        return number_text(page->arena, value);
    }
    const char *name =
        unused_name(page->model, NULL, arena_format(page->arena, "tried%d", audition->count));
    *APPEND(page->arena, audition->settings, audition->count) = (Setting){kind, index};
    addition_set(page->arena, &page->proposal->backup,
                 arena_format(page->arena, "parameters.%s", name), number_text(page->arena, value));
    return name;
}

/* Parts of `until`, each of which must not be negative. */
typedef struct {
    Text all;
    const char *alone; /* the last, as an inequality */
    int count;
} Parts;

static void add_part(Parts *parts, const char *large, const char *small) {
    Arena *arena = parts->all.arena;
    text_add_item(&parts->all, ", ", arena_format(arena, "%s - %s", large, small));
    parts->alone = arena_format(arena, "%s <= %s", small, large);
    parts->count++;
}

static void add_clearances(Page *page, const Contender *member, Parts *parts) {
    const Model *model = page->model;
    const Design *design = member->design;
    Expr from[MAX_STATES], to[MAX_STATES];
    for (int i = 0; i < model->state_count; i++) {
        from[i] = model->states[i].variable;
        to[i] = design->roles[i] == ROLE_STEERED
                    ? graph_constant(model->graph, design->trim.values[i])
                    : graph_variable(model->graph, VAR_ANCHOR, i);
    }
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        if (is_encircled(model, design, constraint)) {
            const Expr centred =
                graph_substitute(model->graph, constraint->margin, from, to, model->state_count);
            add_part(parts, formula_text(&page->scribe, centred),
                     setting(page, SETTING_CLEARANCE, i,
                             to_digits(1.005 * member->refuge.clearances[i], 3)));
        }
    }
}

static const char *until_text(Page *page, const Contender *member) {
    Arena *arena = page->arena;
    const Design *design = member->design;
    const Refuge *refuge = &member->refuge;
    Parts parts = {.all = {.arena = arena}, .alone = "0 <= 1"};
    for (int k = 0; k < design->error_count; k++) {
        const char *term = formula_text(&page->scribe, design->terms[k]);
        add_part(&parts, setting(page, SETTING_WIDTH, k, refuge->widths[k]),
                 arena_format(arena, "abs(%s)", term));
        if (asks_for_a_turn(design)) {
            add_part(&parts, number_text(arena, refuge->ranges[k]),
                     arena_format(arena, "abs(initial(%s))", term));
        }
    }
    for (int k = 0; k < design->limit_count; k++) {
        const Node limit = page->model->graph->nodes[design->limits[k]];
        const bool plain =
            limit.op == OP_SUB && page->model->graph->nodes[limit.args[1]].op == OP_ABS;
        add_part(&parts, formula_text(&page->scribe, plain ? limit.args[0] : design->limits[k]),
                 plain ? formula_text(&page->scribe, limit.args[1]) : "0");
    }
    add_clearances(page, member, &parts);
    if (asks_for_a_turn(design)) {
        const char *name = page->model->states[design->heading].name;
        add_part(&parts,
                 arena_format(arena, design->sense > 0 ? "%s - initial(%s)" : "initial(%s) - %s",
                              name, name),
                 number_text(arena, refuge->turn));
    }
    if (page->audition) {
        add_part(&parts, setting(page, SETTING_HORIZON, 0, 1), "(t - initial(t))");
    }
    return parts.count > 1 ? arena_format(arena, "min(%s) >= 0", parts.all.data) : parts.alone;
}

static Expr with_numbers(const Page *page, const Law *law, Expr expr) {
    return page->audition ? expr : law_fixed(page->squad->ground, law, expr);
}

/* Returns its `until`. */
static const char *write_policy(Page *page, const Contender *member, const char *name) {
    const Model *model = page->model;
    Expr *anchors = NEW(page->arena, Expr, model->state_count + 1);
    for (int i = 0; i <= model->state_count; i++) {
        anchors[i] = with_numbers(page, member->law, member->law->anchors[i]);
    }
    page->scribe.anchors = anchors;
    for (int j = 0; j < model->input_count; j++) {
        set(page, arena_format(page->arena, "policies.%s.%s", name, model->inputs[j].name),
            formula_text(&page->scribe, with_numbers(page, member->law, member->law->inputs[j])));
    }
    map_put(&page->proposal->remarks, arena_format(page->arena, "policies.%s", name),
            member->design->remark);
    return until_text(page, member);
}

/* The values of the dynamics' parameters for which `until` was tested. */
static const char *tested_parameters(const Page *page) {
    const Model *model = page->model;
    const Ground *ground = page->squad->ground;
    Text text = {.arena = page->arena};
    for (int p = 0; p < model->parameter_count; p++) {
        bool used = false;
        for (int i = 0; i < model->state_count; i++) {
            used |= ground->relevant[i] && graph_contains(model->graph, model->states[i].derivative,
                                                          model->parameters[p].variable);
        }
        double low = INFINITY, high = -INFINITY;
        for (int i = 0; i < ground->spot_count; i++) {
            low = fmin(low, ground->spots[i].parameters[p]);
            high = fmax(high, ground->spots[i].parameters[p]);
        }
        if (used) {
            text_format(&text, "%s %s %s %.3g", text.length ? "," : ", with",
                        model->parameters[p].name, low < high ? "from" : "set to", low);
            text_add(&text, low < high ? arena_format(page->arena, " to %.3g", high) : "");
        }
    }
    return text_string(&text);
}

static void write_untils(Page *page, const char **untils) {
    const char **names = page->proposal->policies;
    const char *remark =
        arena_format(page->arena, "Tested by long flights%s%s. Tune again if the plant changes.",
                     page->model->uncertainty.given ? " under the declared errors" : "",
                     tested_parameters(page));
    bool taken = false; /* by an input */
    for (int j = 0; j < page->model->input_count; j++) {
        taken |= same(page->model->inputs[j].name, "until");
    }
    for (int i = 0; i < page->squad->count; i++) {
        const bool alone = page->squad->count == 1 && !page->own;
        set(page,
            alone ? "until"
                  : arena_format(page->arena, taken ? "until.%s" : "policies.%s.until", names[i]),
            untils[i]);
    }
    map_put(&page->proposal->remarks, "backup.until", remark);
    map_put(&page->proposal->remarks, arena_format(page->arena, "%s.until", names[0]), remark);
}

/* What the spec's own backup keeps, in the constraint's units, for its most demanding row. */
static double own_room(const Model *model, const Constraint *constraint) {
    double room = 0;
    const int rows = starting_rows(model, constraint);
    for (int slot = 0; model->backup.policy_count && slot < fmax(rows, 1); slot++) {
        const Point point = starting_point(model, rows ? constraint->table : NO_TABLE, slot);
        const double kept =
            default_value(model, model->backup.margin) /
            graph_evaluate(model->graph, model->backup.scales[constraint->index], &point);
        room = isfinite(kept) ? fmax(room, kept) : room;
    }
    return room;
}

static void write_margins(Page *page) {
    const Model *model = page->model;
    if (value_get(page->own, "margin")) {
        set(page, "margin", NULL);
    }
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        double room = 0;
        for (int k = i;
             k < model->constraint_count && model->constraints[k].entry == constraint->entry; k++) {
            room = fmax(room,
                        fmax(squad_room(page->squad, k), own_room(model, &model->constraints[k])));
        }
        if (!constraint->soft && (i == 0 || constraint[-1].entry != constraint->entry)) {
            set(page, arena_format(page->arena, "margin.%s", constraint->entry->key),
                number_text(page->arena, rounded_up(room)));
        }
    }
    map_put(&page->proposal->remarks, "backup.margin",
            "In each constraint's own units. It covers the motion that is left once 'until' holds, "
            "so do not lower it.");
}

static void write_times(Page *page) {
    const Squad *squad = page->squad;
    const Model *model = page->model;
    double longest = 0;
    for (int i = 0; i < squad->count; i++) {
        const Contender *member = &squad->members[i];
        longest = fmax(longest, member->accepted ? member->horizon
                                                 : HORIZON_RESERVE *
                                                       contender_seconds(squad->ground, member, 1));
    }
    const double stride = squad->regime.stride;
    const double strides = rounded_up(ceil(longest / stride) + 1);
    const double horizon =
        fmin(strides, floor(MAX_HORIZON_STEPS * model->period / stride)) * stride;
    if (horizon > model->backup.steps * model->period) {
        set(page, "horizon", number_text(page->arena, horizon));
    }
    if (stride > 1.5 * model->period && !page->own) {
        set(page, "stride", number_text(page->arena, stride));
    }
}

void write_backup(const Squad *squad, Proposal *proposal) {
    const Model *model = squad->ground->model;
    Arena *arena = squad->ground->arena;
    Page page = {squad,
                 model,
                 arena,
                 proposal,
                 {.model = model, .addition = &proposal->backup, .prefix = "backup_part"},
                 value_get(model->document, "backup"),
                 NULL};
    const char *untils[MOST_NEW_POLICIES];
    proposal->backup = (Addition){0};
    proposal->policies = NEW(arena, const char *, squad->count + 1);
    if (squad->count == 0) {
        return;
    }
    const Value *taken = value_get(page.own, "policies");
    for (int i = 0; i < squad->count; i++) {
        const char *name = squad->members[i].design->name;
        for (int k = 0; k < i; k++) {
            name = same(squad->members[k].design->name, squad->members[i].design->name)
                       ? arena_format(arena, "%s_%c", squad->members[i].design->name, 'a' + i)
                       : name;
        }
        proposal->policies[i] = taken ? unused_name(model, taken, name) : name;
        untils[i] = write_policy(&page, &squad->members[i], proposal->policies[i]);
    }
    write_untils(&page, untils);
    write_times(&page);
    write_margins(&page);
}

Addition write_audition(const Squad *squad, const Contender *contender, Audition *audition) {
    const Model *model = squad->ground->model;
    Arena *arena = squad->ground->arena;
    Proposal proposal = {.remarks = {.arena = arena}};
    Page page = {squad,
                 model,
                 arena,
                 &proposal,
                 {.model = model, .addition = &proposal.backup, .prefix = "backup_part"},
                 .audition = audition};
    addition_set(arena, &proposal.backup, "backup", NULL);
    addition_set(arena, &proposal.backup, "controller", "{method: ecbf}");
    for (int i = 0; i < contender->law->number_count; i++) {
        scribe_name(&page.scribe, graph_variable(model->graph, VAR_NUMBER, i),
                    setting(&page, SETTING_NUMBER, i, contender->law->numbers[i]));
    }
    set(&page, "until", write_policy(&page, contender, "tried"));
    set(&page, "stride", number_text(arena, contender->stride));
    set(&page, "horizon", number_text(arena, contender->horizon));
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        if (!constraint->soft && (i == 0 || constraint[-1].entry != constraint->entry)) {
            set(&page, arena_format(arena, "margin.%s", constraint->entry->key),
                setting(&page, SETTING_ROOM, i, 1));
        }
    }
    return proposal.backup;
}
