#include "run/summary.h"

#include <inttypes.h>
#include <math.h>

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

static void print_counts(const char *label, const char *const *names, const long *counts, int count,
                         Arena *arena) {
    Text line = {.arena = arena};
    for (int i = 0; i < count; i++) {
        if (counts[i]) {
            text_add_item(&line, ", ", arena_format(arena, "%ld %s", counts[i], names[i]));
        }
    }
    printf("  %-14s%s\n", label, line.length ? line.data : "none");
}

static void print_replay_hint(const RunPlan *plan, const Outcome *outcome) {
    const long run = outcome->first_failure >= 0 ? outcome->first_failure : outcome->first_unclean;
    if (run >= 0 && outcome->runs > 1) {
        printf("To replay the first run that %s: --runs 1 --first-run %ld --seed %" PRIu64 "\n",
               outcome->first_failure >= 0 ? "failed" : "was not clean", run, plan->seed);
    }
}

static void print_errors_row(const Model *model, const char *label, const Outcome *outcome) {
    Arena *arena = model->context->arena;
    printf("  %-14s%6ld%9ld%8ld%12ld%7s%10.2f%%%11.3g (%.3g)\n", label, outcome->runs,
           outcome->refused, outcome->lapses, outcome->accepted_violations,
           model->scenario.goal == NO_EXPR
               ? "-"
               : arena_format(arena, "%ld", outcome->accepted_successes),
           100 * outcome_reversal_share(outcome), outcome_variation(outcome),
           outcome_nominal_variation(outcome));
}

static void print_errors(const Model *model, const Outcome *outcome) {
    printf("  %-14s  runs  refused  lapses  violations  goals  reversals  variation (nominal)\n",
           "errors");
    for (int kind = 0; kind < ERROR_KINDS; kind++) {
        if (outcome->by_errors[kind].runs) {
            print_errors_row(model, ERROR_KIND_NAMES[kind], &outcome->by_errors[kind]);
        }
    }
    printf("  %-14sViolations and goals are those of the runs that were not refused.\n", "");
}

void print_summary(const Model *model, const RunPlan *plan, const Outcome *outcome) {
    Arena *arena = model->context->arena;
    printf("%s, %s%s: %s\n", model->name, METHOD_NAMES[model->controller.method],
           model->backup.policy_count ? " with a guard" : "", verdict_of(model, outcome));
    if (outcome->runs > 1) {
        printf("  %-14s%ld: %ld clean, %ld with a violation", "runs", outcome->runs, outcome->clean,
               outcome->violations);
        if (model->scenario.goal != NO_EXPR) {
            printf(", %ld at the goal unharmed", outcome->successes);
        }
        putchar('\n');
    }
    print_counts("steps", STATUS_NAMES, outcome->statuses, STEP_STATUS_COUNT, arena);
    print_counts("events", EVENT_NAMES, outcome->events, EVENT_COUNT, arena);
    for (int i = 0; i < model->constraint_count; i++) {
        const double least = outcome->least_margins[i];
        printf("  %-14s%s %s%s\n", i ? "" : "least margin", model->constraints[i].name,
               least == INFINITY ? "was never active" : arena_format(arena, "%.4g", least),
               least >= 0                   ? ""
               : model->constraints[i].soft ? " (soft: gave way)"
                                            : " (violated)");
    }
    for (int i = 0; i < model->state_count; i++) {
        printf("  %-14s%s from %.5g to %.5g\n", i ? "" : "states", model->states[i].name,
               outcome->lowest[i], outcome->highest[i]);
    }
    printf("  %-14s%.3g from the nominal (rms), varying by %.3g a second (the nominal: %.3g), in "
           "half-widths\n",
           "input", outcome_deviation(outcome), outcome_variation(outcome),
           outcome_nominal_variation(outcome));
    printf("  %-14s%ld, in %.2g%% of the steps (the nominal: %ld)\n", "reversals",
           outcome->reversals, 100 * outcome_reversal_share(outcome), outcome->nominal_reversals);
    if (outcome->by_errors) {
        print_errors(model, outcome);
    }
    if (model->controller.method == METHOD_ADAPTIVE) {
        printf("  %-14sat most %.3g, against a 'margin' of %g\n", "filter error",
               outcome->filter_error, default_value(model, model->controller.margin));
    }
    print_replay_hint(plan, outcome);
}

static void counts_to_json(Json *json, const char *key, const char *const *names,
                           const long *counts, int count) {
    json_open(json, key, '{');
    for (int i = 0; i < count; i++) {
        json_number(json, names[i], (double)counts[i]);
    }
    json_close(json, '}');
}

static void whole_to_json(Json *json, const Model *model, const Outcome *outcome) {
    json_flag(json, "passed", !fell_short(outcome));
    json_string(json, "verdict", verdict_of(model, outcome));
    json_number(json, "runs", (double)outcome->runs);
    json_number(json, "violations", (double)outcome->violations);
    json_number(json, "soft_violations", (double)outcome->soft_violations);
    json_number(json, "goals", (double)outcome->goals);
    json_number(json, "successes", (double)outcome->successes);
    json_number(json, "clean", (double)outcome->clean);
    json_number(json, "refused", (double)outcome->refused);
    json_number(json, "lapses", (double)outcome->lapses);
    json_number(json, "accepted_violations", (double)outcome->accepted_violations);
    json_number(json, "accepted_successes", (double)outcome->accepted_successes);
    json_number(json, "violations_after_ok", (double)outcome->violations_after_ok);
    json_number(json, "chattering", (double)outcome->chattering);
    json_number(json, "first_failure",
                outcome->first_failure < 0 ? NAN : (double)outcome->first_failure);
    json_number(json, "steps", (double)outcome->steps);
    json_number(json, "skipped", (double)outcome->skipped);
    json_number(json, "reversals", (double)outcome->reversals);
    json_number(json, "nominal_reversals", (double)outcome->nominal_reversals);
    json_number(json, "seconds", outcome->seconds);
    counts_to_json(json, "statuses", STATUS_NAMES, outcome->statuses, STEP_STATUS_COUNT);
    counts_to_json(json, "events", EVENT_NAMES, outcome->events, EVENT_COUNT);
    const int tightest = outcome_tightest(model, outcome);
    json_number(json, "least_margin", tightest < 0 ? NAN : outcome->least_margins[tightest]);
    json_open(json, "least_margins", '{');
    for (int i = 0; i < model->constraint_count; i++) {
        json_number(json, model->constraints[i].name, outcome->least_margins[i]);
    }
    json_close(json, '}');
    json_open(json, "states", '{');
    for (int i = 0; i < model->state_count; i++) {
        json_open(json, model->states[i].name, '{');
        json_number(json, "min", outcome->lowest[i]);
        json_number(json, "max", outcome->highest[i]);
        json_close(json, '}');
    }
    json_close(json, '}');
    json_number(json, "deviation", outcome_deviation(outcome));
    json_number(json, "variation", outcome_variation(outcome));
    json_number(json, "nominal_variation", outcome_nominal_variation(outcome));
    json_number(json, "filter_error", outcome->filter_error);
}

void summary_to_json(Json *json, const Model *model, const Outcome *outcome) {
    whole_to_json(json, model, outcome);
    if (!outcome->by_errors) {
        return;
    }
    json_open(json, "errors", '{');
    for (int kind = 0; kind < ERROR_KINDS; kind++) {
        if (outcome->by_errors[kind].runs) {
            json_open(json, ERROR_KIND_NAMES[kind], '{');
            whole_to_json(json, model, &outcome->by_errors[kind]);
            json_close(json, '}');
        }
    }
    json_close(json, '}');
}
