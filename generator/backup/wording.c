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
    const Value *own; /* the spec's section, or NULL */
} Page;

static void set(Page *page, const char *path, const char *text) {
    addition_set(page->arena, &page->proposal->backup, arena_format(page->arena, "backup.%s", path),
                 text);
}

static double rounded_up(double number) {
    const double rounded = to_digits(number, 2);
    return rounded >= number ? rounded : to_digits(1.05 * number, 2);
}

static const char *until_text(Page *page, const Contender *member) {
    Graph *graph = page->model->graph;
    const Design *design = member->design;
    const Refuge *refuge = &member->refuge;
    Text parts = {.arena = page->arena};
    const char *term = NULL, *width = NULL;
    for (int k = 0; k < design->error_count; k++) {
        term = formula_text(&page->scribe, design->terms[k]);
        width = number_text(page->arena, refuge->widths[k]);
        text_add_item(&parts, ", ", arena_format(page->arena, "%s - abs(%s)", width, term));
        if (design->heading >= 0 && design->roles[design->states[k]] == ROLE_STEERED) {
            text_format(&parts, ", %s - abs(initial(%s))",
                        number_text(page->arena, refuge->ranges[k]), term);
        }
    }
    for (int k = 0; k < design->limit_count; k++) {
        const Node limit = graph->nodes[design->limits[k]];
        const bool plain = limit.op == OP_SUB && is_constant(graph, limit.args[0]);
        text_add_item(
            &parts, ", ",
            plain ? arena_format(page->arena, "%s - %s",
                                 number_text(page->arena, constant_of(graph, limit.args[0])),
                                 formula_text(&page->scribe, limit.args[1]))
                  : formula_text(&page->scribe, design->limits[k]));
    }
    const int count = design->error_count + design->limit_count;
    if (design->heading >= 0) {
        const char *name = page->model->states[design->heading].name;
        const char *turned = arena_format(
            page->arena, design->sense > 0 ? "%s - initial(%s)" : "initial(%s) - %s", name, name);
        const char *turn = number_text(page->arena, refuge->turn);
        return count ? arena_format(page->arena, "min(%s, %s - %s) >= 0", parts.data, turned, turn)
                     : arena_format(page->arena, "%s >= %s", turned, turn);
    }
    return count == 0           ? "0 <= 1"
           : count == 1 && term ? arena_format(page->arena, "abs(%s) <= %s", term, width)
           : count == 1         ? arena_format(page->arena, "%s >= 0", parts.data)
                                : arena_format(page->arena, "min(%s) >= 0", parts.data);
}

/* Returns its `until`. */
static const char *write_policy(Page *page, const Contender *member, const char *name) {
    const Model *model = page->model;
    const Ground *ground = page->squad->ground;
    Expr *anchors = NEW(page->arena, Expr, model->state_count);
    for (int i = 0; i < model->state_count; i++) {
        anchors[i] = law_fixed(ground, member->law, member->law->anchors[i]);
    }
    page->scribe.anchors = anchors;
    for (int j = 0; j < model->input_count; j++) {
        set(page, arena_format(page->arena, "policies.%s.%s", name, model->inputs[j].name),
            formula_text(&page->scribe, law_fixed(ground, member->law, member->law->inputs[j])));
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
        longest = fmax(longest, contender_seconds(squad->ground, &squad->members[i], 1));
    }
    const double stride = squad->regime.stride;
    const double strides = rounded_up(ceil(HORIZON_RESERVE * longest / stride) + 1);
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
                 value_get(model->document, "backup")};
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
