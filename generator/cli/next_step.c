#include "cli/next_step.h"

#include <inttypes.h>

#include "cli/replay.h"
#include "run/summary.h"

static void suggest(const char *reason, const char *command, const Model *model,
                    const Options *options, const char *more) {
    Arena *arena = model->context->arena;
    printf("%s:\n  ccbf %s %s%s\n", reason, command,
           printable(arena, replay_arguments(arena, options)), more);
}

/* The options that pick the run that says most about the verdict. */
static const char *worst_run(Arena *arena, const Options *options, const Outcome *outcome) {
    const long run = outcome->first_violation >= 0 ? outcome->first_violation
                     : outcome->first_failure >= 0 ? outcome->first_failure
                                                   : outcome->first_in_doubt;
    Text words = {.arena = arena};
    if (options->runs || options->starts) {
        text_format(&words, " --runs 1 --first-run %ld", run);
    }
    if (options->seed != 1) {
        text_format(&words, " --seed %" PRIu64, options->seed);
    }
    return text_string(&words);
}

static bool has_undeclared_errors(const Model *model) {
    const Scenario *scenario = &model->scenario;
    bool any = scenario->plant.count || scenario->skipped > 0 ||
               scenario->delay != model->uncertainty.delay ||
               (model->uncertainty.given &&
                (scenario->errors == ERRORS_GAUSSIAN || scenario->error_scale != ONE));
    for (int i = 0; i < model->state_count; i++) {
        any |= model->states[i].noise > 0 || model->states[i].disturbance > 0;
    }
    return any;
}

static void suggest_cure(const Model *model, const Options *options, const Outcome *outcome) {
    Options no_starts = *options;
    no_starts.starts = NULL;
    const bool guard = model->backup.policy_count > 0;
    const bool unsafe = outcome->violations || outcome->lapses;
    if (unsafe && has_undeclared_errors(model)) {
        suggest("The scenario makes errors that the filter does not allow for. Declare them under\n"
                "'uncertainty', and then see what they cost",
                "check", model, &no_starts, "");
    } else if (guard && (outcome->lapses || outcome->accepted_violations)) {
        suggest("The guard lost its escape. To test the backup", "check", model, &no_starts, "");
    } else if (guard && outcome->refused) {
        suggest("The guard had no escape from some starts. To search for more policies", "tune",
                model, options, " --guard -o tuned.yaml");
    } else if (fell_short(outcome)) {
        suggest(outcome->violations ? "To search for settings and a guard that keep the limits"
                                    : "To search for settings and a guard that reach the goal",
                "tune", model, options, " --guard -o tuned.yaml");
    } else {
        suggest("To search for better settings", "tune", model, options, " -o tuned.yaml");
    }
}

void print_next_steps(const Model *model, const Options *options, const Outcome *outcome) {
    Arena *arena = model->context->arena;
    const char *run = worst_run(arena, options, outcome);
    if (!fell_short(outcome) && !has_doubt(outcome)) {
        return;
    }
    const bool lost = outcome->violations && outcome->violation_time == model->scenario.start_time;
    const bool broken =
        outcome->violations ? outcome->violated_row < 0 : outcome->statuses[BAD_VALUE_STEP] > 0;
    if (lost || broken) {
        suggest(lost ? "A run starts in a violation, which no filter can prevent: move that start. "
                       "To see it"
                     : "To find the value that is not finite",
                "simulate", model, options,
                arena_format(arena, "%s %s", run, broken ? "--csv run.csv" : "--report run.html"));
        return;
    }
    if (outcome->runs > 1 || !options->report) {
        suggest(outcome->runs == 1    ? "To see the run"
                : fell_short(outcome) ? "To replay the first run that failed"
                                      : "To replay the first run in doubt",
                "simulate", model, options, arena_format(arena, "%s --report run.html", run));
    }
    suggest_cure(model, options, outcome);
}
