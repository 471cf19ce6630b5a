#include <math.h>

#include "run/simulator.h"

const char *const STATUS_NAMES[] = {"OK", "INFEASIBLE", "OUTSIDE", "NO_BACKUP", "BAD_VALUE"};
const char *const EVENT_NAMES[] = {"changed",     "infeasible", "outside", "repaired",
                                   "regularised", "held",       "guarded", "gave_way"};

Outcome outcome_create(const Model *model) {
    Arena *arena = model->context->arena;
    Outcome outcome = {.least_margins = NEW(arena, double, model->constraint_count),
                       .lowest = NEW(arena, double, model->state_count),
                       .highest = NEW(arena, double, model->state_count)};
    outcome_clear(model, &outcome);
    return outcome;
}

void outcome_clear(const Model *model, Outcome *outcome) {
    *outcome = (Outcome){.least_margins = outcome->least_margins,
                         .lowest = outcome->lowest,
                         .highest = outcome->highest,
                         .first_failure = -1,
                         .first_unclean = -1,
                         .violated_row = -1};
    for (int i = 0; i < model->constraint_count; i++) {
        outcome->least_margins[i] = INFINITY;
    }
    for (int i = 0; i < model->state_count; i++) {
        outcome->lowest[i] = INFINITY;
        outcome->highest[i] = -INFINITY;
    }
}

void outcome_add(const Model *model, Outcome *total, const Outcome *part) {
    if (total->violations == 0) {
        total->violated_row = part->violated_row;
        total->violation_time = part->violation_time;
    }
    total->first_failure = total->first_failure < 0 ? part->first_failure : total->first_failure;
    total->first_unclean = total->first_unclean < 0 ? part->first_unclean : total->first_unclean;
    total->runs += part->runs;
    total->violations += part->violations;
    total->soft_violations += part->soft_violations;
    total->goals += part->goals;
    total->successes += part->successes;
    total->clean += part->clean;
    total->steps += part->steps;
    total->seconds += part->seconds;
    total->deviation += part->deviation;
    total->variation += part->variation;
    total->step_seconds += part->step_seconds;
    total->filter_error = fmax(total->filter_error, part->filter_error);
    for (int i = 0; i < STEP_STATUS_COUNT; i++) {
        total->statuses[i] += part->statuses[i];
    }
    for (int i = 0; i < EVENT_COUNT; i++) {
        total->events[i] += part->events[i];
    }
    for (int i = 0; i < model->constraint_count; i++) {
        total->least_margins[i] = fmin(total->least_margins[i], part->least_margins[i]);
    }
    for (int i = 0; i < model->state_count; i++) {
        total->lowest[i] = fmin(total->lowest[i], part->lowest[i]);
        total->highest[i] = fmax(total->highest[i], part->highest[i]);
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
