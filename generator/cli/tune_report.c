#include "cli/tune_report.h"

#include <math.h>
#include <string.h>

#include "cli/replay.h"
#include "run/summary.h"

static const char *origin_of_runs(const Course *course) {
    return course->plan.starts ? "from every other line of the starts"
           : course->perturbed ? "near the start"
                               : "from scenario.vary";
}

static void print_runs(const Model *model, const char *topic, const Outcome *outcome) {
    Text line = {.arena = model->context->arena};
    text_add(&line, describe_runs(model, outcome));
    for (int i = OK_STEP + 1; i < STEP_STATUS_COUNT; i++) {
        if (outcome->statuses[i]) {
            text_format(&line, "; %ld step%s %s", outcome->statuses[i],
                        plural(outcome->statuses[i]), STATUS_NAMES[i]);
        }
    }
    if (outcome->chattering) {
        text_format(&line, "; the input chattered in %ld", outcome->chattering);
    }
    print_line(topic, line.data);
}

static void print_changes(const Tuning *tuning) {
    Arena *arena = tuning->model->context->arena;
    int changed = 0;
    for (int i = 0; i < tuning->rig->knobs->count; i++) {
        const Knob *knob = &tuning->rig->knobs->items[i];
        if (tuning->finding.numbers[i] != knob->own) {
            printf("  %-14s%s: %s (was %s)\n", changed++ ? "" : "changed", knob->path,
                   knob_text(arena, knob, tuning->finding.numbers[i]), knob->written);
        }
    }
    if (!changed) {
        print_line("changed", "nothing: no better settings were found");
    }
}

static void print_backup(const Tuning *tuning) {
    const Proposal *proposal = &tuning->proposal;
    Arena *arena = tuning->model->context->arena;
    for (const char **name = proposal->policies; *name; name++) {
        printf(
            "  %-14s%s: %s\n", name == proposal->policies ? "new policies" : "", *name,
            (const char *)map_get(&proposal->remarks, arena_format(arena, "policies.%s", *name)));
    }
    if (!*proposal->policies) {
        print_line("new policies", "none: no other adds to those of the spec");
    }
    printf("  %-14sfrom about %.0f%% of the sampled states inside the constraints\n", "escapes",
           100 * proposal->share);
    for (int i = 0; i < tuning->model->constraint_count; i++) {
        if (is_detour(&tuning->model->constraints[i])) {
            printf("  %-14sthe soft constraint %s\n", "way round",
                   tuning->model->constraints[i].name);
        }
    }
}

/* Every --set that turns the spec into the tuned one. */
static Addition all_assignments(const Tuning *tuning) {
    Addition settings = {knobs_assignments(tuning->rig->knobs, tuning->finding.numbers), 0};
    while (settings.assignments[settings.count]) {
        settings.count++;
    }
    return addition_joined(tuning->model->context->arena, tuning->addition, settings);
}

static void print_cause(const char *explanation) {
    const char *help = strchr(explanation, '\n');
    printf("  %-14s%.*s\n", "cause", (int)(help - explanation), explanation);
    print_line("help", help + 1);
}

static void print_ending(const Tuning *tuning) {
    Arena *arena = tuning->model->context->arena;
    if (tuning->verdict.passed) {
        printf("Wrote %s.\n", printable(arena, tuning->options->output));
        return;
    }
    printf("Nothing was written. To see the best settings that were found at work:\n"
           "  ccbf simulate %s%s --report run.html",
           printable(arena, replay_arguments(arena, tuning->options)),
           tuning->options->starts ? "" : " --runs 100");
    const Addition all = all_assignments(tuning);
    for (int i = 0; i < all.count; i++) {
        printf(" \\\n    --set %s", printable(arena, shell_word(arena, all.assignments[i])));
    }
    putchar('\n');
}

static const char *headline(const Verdict *verdict) {
    return !verdict->passed ? "FAILED: no settings were found that pass every run."
           : verdict->fresh.refused
               ? "TUNED, with doubt: every run was safe, but the guard refused some starts."
           : verdict->fresh.successes < verdict->fresh.runs ||
                   verdict->trained.successes < verdict->trained.runs
               ? "TUNED, with doubt: every run was safe, but some missed the goal."
           : verdict->fresh.clean < verdict->fresh.runs ||
                   verdict->trained.clean < verdict->trained.runs
               ? "TUNED, with doubt: no run failed, but some steps were OUTSIDE."
           : verdict->fresh.chattering
               ? "TUNED, with doubt: every run was clean, but the input chattered."
               : "TUNED: every run was clean.";
}

static void print_report(const Tuning *tuning) {
    const Model *model = tuning->model;
    const Verdict *verdict = &tuning->verdict;
    Arena *arena = model->context->arena;
    printf("%s, %s%s: %s\n", model->name, METHOD_NAMES[model->controller.method],
           model->backup.policy_count ? " with a guard" : "", headline(verdict));
    if (tuning->options->guard) {
        print_backup(tuning);
    }
    if (verdict->passed) {
        print_changes(tuning);
    } else {
        print_cause(verdict->explanation);
    }
    print_runs(model, "fresh runs", &verdict->fresh);
    print_limits(model, &verdict->fresh);
    for (int i = 0; i < model->constraint_count; i++) {
        if (verdict->fresh.least_margins[i] == INFINITY) {
            print_line("untested", arena_format(arena, "the settings of %s, which was never active",
                                                model->constraints[i].name));
        }
    }
    print_runs(model, "training runs", &verdict->trained);
    printf("  %-14s%ld settings, on runs %s%s\n", "tried", tuning->finding.tried,
           origin_of_runs(tuning->rig->course),
           tuning->finding.out_of_time ? ", until --budget ran out" : "");
    print_ending(tuning);
}

static void print_json(const Tuning *tuning) {
    const Model *model = tuning->model;
    const Verdict *verdict = &tuning->verdict;
    Arena *arena = model->context->arena;
    Json json = {.text = {.arena = arena}};
    json_open(&json, NULL, '{');
    json_string(&json, "name", model->name);
    json_flag(&json, "passed", verdict->passed);
    if (verdict->obstacle) {
        json_string(&json, "obstacle", verdict->obstacle);
    }
    if (!verdict->passed) {
        json_string(&json, "explanation", verdict->explanation);
    }
    json_number(&json, "tried", (double)tuning->finding.tried);
    json_flag(&json, "out_of_time", tuning->finding.out_of_time);
    if (tuning->options->guard) {
        json_string(&json, "method", METHOD_NAMES[model->controller.method]);
        json_number(&json, "escape_share", tuning->proposal.share);
        json_open(&json, "policies", '[');
        for (const char **name = tuning->proposal.policies; *name; name++) {
            json_string(&json, NULL, *name);
        }
        json_close(&json, ']');
    }
    json_open(&json, "settings", '[');
    const Addition all = all_assignments(tuning);
    for (int i = 0; i < all.count; i++) {
        json_string(&json, NULL, all.assignments[i]);
    }
    json_close(&json, ']');
    for (int fresh = 0; fresh < 2; fresh++) {
        json_open(&json, fresh ? "fresh" : "training", '{');
        summary_to_json(&json, model, fresh ? &verdict->fresh : &verdict->trained);
        json_close(&json, '}');
    }
    json_close(&json, '}');
    fputs(json.text.data, stdout);
}

static void print_refusal(const Tuning *tuning) {
    printf("%s: FAILED: no backup was found.\n", tuning->model->name);
    print_cause(tuning->proposal.explanation);
    puts("Nothing was written.");
}

static void print_refusal_json(const Tuning *tuning) {
    Json json = {.text = {.arena = tuning->model->context->arena}};
    json_open(&json, NULL, '{');
    json_string(&json, "name", tuning->model->name);
    json_flag(&json, "passed", false);
    if (tuning->proposal.obstacle) {
        json_string(&json, "obstacle", tuning->proposal.obstacle);
    }
    json_string(&json, "explanation", tuning->proposal.explanation);
    json_close(&json, '}');
    fputs(json.text.data, stdout);
}

void report_tuning(const Tuning *tuning) {
    (tuning->options->json ? print_json : print_report)(tuning);
}

void report_refusal(const Tuning *tuning) {
    (tuning->options->json ? print_refusal_json : print_refusal)(tuning);
}
