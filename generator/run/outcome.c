#include "run/outcome.h"

#include <math.h>

const char *const STATUS_NAMES[] = {"OK", "INFEASIBLE", "OUTSIDE", "NO_BACKUP", "BAD_VALUE"};
const char *const EVENT_NAMES[] = {"changed", "infeasible", "outside",  "repaired", "regularised",
                                   "held",    "guarded",    "gave_way", "surprised"};

/* A run chatters if more than this share of its steps are reversals. A few are no habit, however
 * short the run. */
static const double CHATTER_SHARE = 0.005;
enum { HARMLESS_REVERSALS = 2 };

int margin_count(const Model *model) {
    return model->constraint_count + model->limit_count;
}

static int variable_count(const Model *model) {
    return model->state_count + model->input_count + model->parameter_count;
}

static Outcome create_whole(const Model *model) {
    Arena *arena = model->context->arena;
    const int variables = variable_count(model);
    return (Outcome){.least_margins = NEW(arena, double, margin_count(model)),
                     .most_margins = NEW(arena, double, margin_count(model)),
                     .lowest = NEW(arena, double, variables),
                     .highest = NEW(arena, double, variables),
                     .inputs_used = NEW(arena, double, model->input_count),
                     .saturated = NEW(arena, long, model->input_count)};
}

Outcome outcome_create(const Model *model) {
    Outcome outcome = create_whole(model);
    if (model->uncertainty.given) {
        outcome.by_errors = NEW(model->context->arena, Outcome, ERROR_KINDS);
        for (int kind = 0; kind < ERROR_KINDS; kind++) {
            outcome.by_errors[kind] = create_whole(model);
        }
    }
    outcome_clear(model, &outcome);
    return outcome;
}

static void clear_whole(const Model *model, Outcome *outcome) {
    *outcome = (Outcome){.least_margins = outcome->least_margins,
                         .most_margins = outcome->most_margins,
                         .lowest = outcome->lowest,
                         .highest = outcome->highest,
                         .inputs_used = outcome->inputs_used,
                         .saturated = outcome->saturated,
                         .by_errors = outcome->by_errors,
                         .first_failure = -1,
                         .first_violation = -1,
                         .first_in_doubt = -1,
                         .violated_row = -1};
    for (int i = 0; i < margin_count(model); i++) {
        outcome->least_margins[i] = INFINITY;
        outcome->most_margins[i] = -INFINITY;
    }
    for (int i = 0; i < variable_count(model); i++) {
        outcome->lowest[i] = INFINITY;
        outcome->highest[i] = -INFINITY;
    }
    for (int j = 0; j < model->input_count; j++) {
        outcome->inputs_used[j] = 0;
        outcome->saturated[j] = 0;
    }
}

void outcome_clear(const Model *model, Outcome *outcome) {
    clear_whole(model, outcome);
    for (int kind = 0; outcome->by_errors && kind < ERROR_KINDS; kind++) {
        clear_whole(model, &outcome->by_errors[kind]);
    }
}

static void add_runs(Outcome *total, const Outcome *part) {
    if (total->violations == 0) {
        total->first_violation = part->first_violation;
        total->violated_row = part->violated_row;
        total->violation_time = part->violation_time;
    }
    total->first_failure = total->first_failure < 0 ? part->first_failure : total->first_failure;
    total->first_in_doubt =
        total->first_in_doubt < 0 ? part->first_in_doubt : total->first_in_doubt;
    total->runs += part->runs;
    total->violations += part->violations;
    total->soft_violations += part->soft_violations;
    total->goals += part->goals;
    total->successes += part->successes;
    total->clean += part->clean;
    total->smooth += part->smooth;
    total->refused += part->refused;
    total->accepted_violations += part->accepted_violations;
    total->accepted_successes += part->accepted_successes;
    total->lapses += part->lapses;
    total->violations_after_ok += part->violations_after_ok;
    total->chattering += part->chattering;
}

static void add_steps(Outcome *total, const Outcome *part) {
    total->steps += part->steps;
    total->skipped += part->skipped;
    total->reversals += part->reversals;
    total->own_reversals += part->own_reversals;
    total->nominal_reversals += part->nominal_reversals;
    total->seconds += part->seconds;
    total->deviation += part->deviation;
    total->variation += part->variation;
    total->nominal_variation += part->nominal_variation;
    total->step_seconds += part->step_seconds;
    total->filter_error = fmax(total->filter_error, part->filter_error);
    for (int i = 0; i < STEP_STATUS_COUNT; i++) {
        total->statuses[i] += part->statuses[i];
    }
    for (int i = 0; i < EVENT_COUNT; i++) {
        total->events[i] += part->events[i];
    }
}

static void add_whole(const Model *model, Outcome *total, const Outcome *part) {
    add_runs(total, part);
    add_steps(total, part);
    for (int i = 0; i < margin_count(model); i++) {
        total->least_margins[i] = fmin(total->least_margins[i], part->least_margins[i]);
        total->most_margins[i] = fmax(total->most_margins[i], part->most_margins[i]);
    }
    for (int i = 0; i < variable_count(model); i++) {
        total->lowest[i] = fmin(total->lowest[i], part->lowest[i]);
        total->highest[i] = fmax(total->highest[i], part->highest[i]);
    }
    for (int j = 0; j < model->input_count; j++) {
        total->inputs_used[j] = fmax(total->inputs_used[j], part->inputs_used[j]);
        total->saturated[j] += part->saturated[j];
    }
}

void outcome_add(const Model *model, Outcome *total, const Outcome *part) {
    add_whole(model, total, part);
    for (int kind = 0; total->by_errors && kind < ERROR_KINDS; kind++) {
        add_whole(model, &total->by_errors[kind], &part->by_errors[kind]);
    }
}

void outcome_conclude(const Model *model, Outcome *outcome, long run, ErrorKind errors) {
    outcome->runs = 1;
    outcome->successes =
        !outcome->violations && (outcome->goals || model->scenario.goal == NO_EXPR);
    outcome->clean = outcome->successes && outcome->statuses[OK_STEP] == outcome->steps;
    outcome->accepted_violations = !outcome->refused && outcome->violations;
    outcome->accepted_successes = !outcome->refused && outcome->successes;
    outcome->chattering = outcome->own_reversals > HARMLESS_REVERSALS &&
                          (double)outcome->own_reversals > CHATTER_SHARE * (double)outcome->steps;
    outcome->smooth = outcome->clean && !outcome->chattering;
    outcome->first_failure = outcome->successes ? -1 : run;
    outcome->first_violation = outcome->violations ? run : -1;
    outcome->first_in_doubt = outcome->smooth ? -1 : run;
    if (outcome->by_errors) {
        add_whole(model, &outcome->by_errors[errors], outcome);
    }
}

int outcome_tightest(const Model *model, const Outcome *outcome) {
    int tightest = -1;
    for (int i = 0; i < model->constraint_count; i++) {
        if (!model->constraints[i].soft &&
            (tightest < 0 || outcome->least_margins[i] < outcome->least_margins[tightest])) {
            tightest = i;
        }
    }
    return tightest;
}

double outcome_deviation(const Outcome *outcome) {
    return outcome->steps ? sqrt(outcome->deviation / (double)outcome->steps) : 0;
}

double outcome_variation(const Outcome *outcome) {
    return outcome->seconds > 0 ? outcome->variation / outcome->seconds : 0;
}

double outcome_nominal_variation(const Outcome *outcome) {
    return outcome->seconds > 0 ? outcome->nominal_variation / outcome->seconds : 0;
}

double outcome_share(const Outcome *outcome, long steps) {
    return outcome->steps ? (double)steps / (double)outcome->steps : 0;
}
