#include "run/summary.h"

#include <math.h>
#include <string.h>

#include "run/usage.h"

bool fell_short(const Outcome *outcome) {
    return outcome->successes < outcome->runs || outcome->statuses[BAD_VALUE_STEP] > 0;
}

bool has_doubt(const Outcome *outcome) {
    return outcome->statuses[OK_STEP] < outcome->steps || outcome->chattering;
}

static const char *describe_doubt(Arena *arena, const Outcome *outcome) {
    const long unvouched = outcome->steps - outcome->statuses[OK_STEP];
    Text doubt = {.arena = arena};
    if (unvouched) {
        text_format(&doubt, "%ld step%s not OK", unvouched, unvouched == 1 ? " was" : "s were");
    }
    if (outcome->chattering) {
        text_add_item(&doubt, " and ", "the input chattered");
    }
    if (outcome->chattering && outcome->runs > 1) {
        text_format(&doubt, " in %ld of %ld runs", outcome->chattering, outcome->runs);
    }
    return text_string(&doubt);
}

static const char *describe_violation(const Model *model, const Outcome *outcome) {
    Arena *arena = model->context->arena;
    return outcome->violated_row < 0
               ? arena_format(arena, "the state stopped being finite at t = %.4g s",
                              outcome->violation_time)
               : arena_format(arena, "'%s' was violated at t = %.4g s",
                              row_name(model, outcome->violated_row), outcome->violation_time);
}

const char *verdict_of(const Model *model, const Outcome *outcome) {
    Arena *arena = model->context->arena;
    const bool one = outcome->runs == 1, has_goal = model->scenario.goal != NO_EXPR;
    if (outcome->violations) {
        return one ? arena_format(arena, "FAILED: %s.", describe_violation(model, outcome))
                   : arena_format(
                         arena, "FAILED: %ld of %ld runs had a violation; in the first, %s.",
                         outcome->violations, outcome->runs, describe_violation(model, outcome));
    }
    if (outcome->statuses[BAD_VALUE_STEP]) {
        return "FAILED: the filter met a value that is not finite, or a setting out of range.";
    }
    if (outcome->successes < outcome->runs) {
        return one ? "FAILED: no violation, but the goal was missed."
                   : arena_format(arena,
                                  "FAILED: no violation, but %ld of %ld runs missed the goal.",
                                  outcome->runs - outcome->successes, outcome->runs);
    }
    const char *goal = !has_goal ? ""
                       : one     ? arena_format(arena, ", goal reached at t = %.4g s",
                                                model->scenario.start_time + outcome->seconds)
                                 : ", every goal reached";
    return has_doubt(outcome) ? arena_format(arena, "PASSED, with doubt: no violation%s, but %s.",
                                             goal, describe_doubt(arena, outcome))
                              : arena_format(arena, "PASSED: no violation%s, every step OK.", goal);
}

const char *describe_runs(const Model *model, const Outcome *outcome) {
    Text words = {.arena = model->context->arena};
    text_format(&words, "%ld: %ld clean, %ld with a violation", outcome->runs, outcome->clean,
                outcome->violations);
    if (model->scenario.goal != NO_EXPR) {
        text_format(&words, ", %ld at the goal unharmed", outcome->successes);
    }
    if (outcome->refused) {
        text_format(&words, ", %ld refused at the start", outcome->refused);
    }
    if (outcome->lapses) {
        text_format(&words, ", %ld lapsed from OK", outcome->lapses);
    }
    return words.data;
}

static void add_remark(Remarks *remarks, Arena *arena, const char *topic, const char *words) {
    *APPEND(arena, remarks->items, remarks->count) = (Remark){topic, words};
}

static const char *of_steps(Arena *arena, const Outcome *outcome, long steps) {
    return arena_format(arena, "%s of the steps", percentage(arena, outcome_share(outcome, steps)));
}

/* Behind a guard the barrier's own trouble does no harm, so only the JSON has it. */
static void remark_on_steps(const Model *model, const Outcome *outcome, Remarks *remarks) {
    static const char *const meanings[STEP_STATUS_COUNT] = {
        "", ": no allowed input was enough",
        ": too near a limit, or past it, for the filter to vouch for",
        ": the guard had no escape that keeps the limits",
        ": a value was not finite, or a setting out of range"};
    Arena *arena = model->context->arena;
    const char *topic = "steps";
    for (int i = 0; i < STEP_STATUS_COUNT; i++) {
        if (outcome->statuses[i]) {
            add_remark(remarks, arena, topic,
                       arena_format(arena, "%ld %s%s", outcome->statuses[i], STATUS_NAMES[i],
                                    meanings[i]));
            topic = "";
        }
    }
    if (outcome->events[SURPRISED_EVENT]) {
        add_remark(remarks, arena, "",
                   arena_format(arena, "%ld surprised: the errors were past their declared bounds",
                                outcome->events[SURPRISED_EVENT]));
    }
    if (outcome->skipped) {
        add_remark(remarks, arena, "",
                   arena_format(arena, "%ld more were skipped", outcome->skipped));
    }
}

static const char *describe_changes(Arena *arena, const Outcome *outcome) {
    const long changed = outcome->events[CHANGED_EVENT], guarded = outcome->events[GUARDED_EVENT];
    if (!changed && !guarded) {
        return "never changed the input";
    }
    Text words = {.arena = arena};
    text_format(&words, "changed the input in %s", of_steps(arena, outcome, changed));
    if (guarded) {
        text_format(&words, "; the guard stepped in for %s",
                    percentage(arena, outcome_share(outcome, guarded)));
    }
    return words.data;
}

static const char *describe_reversals(const Model *model, const Outcome *outcome) {
    Text words = {.arena = model->context->arena};
    if (!outcome->reversals) {
        return "none";
    }
    text_format(&words, "%ld: an input swung back in %s", outcome->reversals,
                of_steps(words.arena, outcome, outcome->reversals));
    if (2 * outcome->own_reversals < outcome->reversals) {
        text_add(&words, ", mostly as the nominal law asked");
    } else if (outcome->chattering && has_wrong_readings(model)) {
        text_add(&words, ", perhaps with the readings' noise");
    }
    return words.data;
}

Remarks remark_on_filter(const Model *model, const Outcome *outcome) {
    Arena *arena = model->context->arena;
    Remarks remarks = {0};
    if (!outcome->steps) {
        return remarks;
    }
    remark_on_steps(model, outcome, &remarks);
    add_remark(&remarks, arena, "filter", describe_changes(arena, outcome));
    add_remark(&remarks, arena, "variation",
               arena_format(arena,
                            "%.3g half-widths of the input's range a second; the nominal's is %.3g",
                            outcome_variation(outcome), outcome_nominal_variation(outcome)));
    add_remark(&remarks, arena, "reversals", describe_reversals(model, outcome));
    return remarks;
}

const char *const ERRORS_HEADINGS[] = {"errors",     "runs",  "refused",   "lapses",
                                       "violations", "goals", "reversals", "variation",
                                       "nominal's",  NULL};
const char ERRORS_NOTE[] = "Violations and goals are among the runs that were not refused.";

const char *const *errors_row(const Model *model, const Outcome *total, ErrorKind kind) {
    Arena *arena = model->context->arena;
    const Outcome *outcome = &total->by_errors[kind];
    const char *cells[COUNT_OF(ERRORS_HEADINGS)] = {
        ERROR_KIND_NAMES[kind],
        arena_format(arena, "%ld", outcome->runs),
        arena_format(arena, "%ld", outcome->refused),
        arena_format(arena, "%ld", outcome->lapses),
        arena_format(arena, "%ld", outcome->accepted_violations),
        model->scenario.goal == NO_EXPR ? "-"
                                        : arena_format(arena, "%ld", outcome->accepted_successes),
        percentage(arena, outcome_share(outcome, outcome->reversals)),
        arena_format(arena, "%.3g", outcome_variation(outcome)),
        arena_format(arena, "%.3g", outcome_nominal_variation(outcome))};
    return memcpy(arena_allocate(arena, sizeof cells), cells, sizeof cells);
}

void print_line(const char *topic, const char *words) {
    printf("  %-14s%s\n", topic, words);
}

static void print_errors_row(Arena *arena, const char *topic, const char *const *cells) {
    Text line = {.arena = arena};
    for (int i = 1; cells[i]; i++) {
        text_format(&line, "%*s", (int)strlen(ERRORS_HEADINGS[i]) + (i > 1 ? 2 : 0), cells[i]);
    }
    print_line(topic, line.data);
}

static void print_errors(const Model *model, const Outcome *outcome) {
    Arena *arena = model->context->arena;
    if (outcome->runs > 1) {
        print_errors_row(arena, "errors", ERRORS_HEADINGS);
    }
    for (int kind = 0; kind < ERROR_KINDS; kind++) {
        if (outcome->by_errors[kind].runs && outcome->runs > 1) {
            print_errors_row(arena, arena_format(arena, "  %s", ERROR_KIND_NAMES[kind]),
                             errors_row(model, outcome, kind));
        } else if (outcome->by_errors[kind].runs) {
            print_line("errors", arena_format(arena, "%s%s", ERROR_KIND_NAMES[kind],
                                              model->scenario.errors == ERRORS_MIXED
                                                  ? "; --runs 3 tries each kind"
                                                  : ""));
        }
    }
    if (outcome->refused && outcome->runs > 1) {
        print_line("", ERRORS_NOTE);
    }
}

static int name_width(const Model *model) {
    size_t width = 0;
    for (int i = 0; i < margin_count(model) + model->input_count; i++) {
        const size_t length =
            strlen(i < model->input_count ? model->inputs[i].name
                                          : model->constraints[i - model->input_count].name);
        width = length > width ? length : width;
    }
    return (int)width;
}

static void print_use(const Model *model, const char *topic, const char *name, double share,
                      const char *words) {
    Arena *arena = model->context->arena;
    const char *used =
        isfinite(share) ? arena_format(arena, "%s used,", percentage(arena, share)) : "";
    print_line(topic, arena_format(arena, "%-*s %12s %s", name_width(model), name, used, words));
}

void print_limits(const Model *model, const Outcome *outcome) {
    for (int i = 0; i < margin_count(model) && outcome->steps; i++) {
        print_use(model, i ? "" : "limits", model->constraints[i].name,
                  usage_of(model, outcome, i).share, describe_room(model, outcome, i));
    }
    for (int j = 0; j < model->input_count && outcome->steps; j++) {
        print_use(model, j ? "" : "inputs", model->inputs[j].name, outcome->inputs_used[j],
                  describe_input(model, outcome, j));
    }
}

void print_summary(const Model *model, const Outcome *outcome) {
    Arena *arena = model->context->arena;
    printf("%s, %s%s: %s\n", model->name, METHOD_NAMES[model->controller.method],
           model->backup.policy_count ? " with a guard" : "", verdict_of(model, outcome));
    if (outcome->runs > 1) {
        print_line("runs", describe_runs(model, outcome));
    }
    print_limits(model, outcome);
    for (int i = 0; i < model->state_count && outcome->steps; i++) {
        print_line(i ? "" : "states",
                   arena_format(arena, "%s from %.5g to %.5g", model->states[i].name,
                                outcome->lowest[i], outcome->highest[i]));
    }
    const Remarks remarks = remark_on_filter(model, outcome);
    for (int i = 0; i < remarks.count; i++) {
        print_line(remarks.items[i].topic, remarks.items[i].words);
    }
    if (outcome->by_errors) {
        print_errors(model, outcome);
    }
}
