#include <math.h>
#include <string.h>

#include "advice/advice.h"
#include "base/files.h"
#include "cli/replay.h"
#include "run/summary.h"
#include "spec/source.h"
#include "tune/rewrite.h"
#include "tune/verdict.h"

enum { DEFAULT_RUNS = 1000 };

typedef struct {
    const Options *options;
    const Model *model; /* as it is written back */
    Knobs knobs;
    Course course;
    Finding finding;
    Verdict verdict;
} Tuning;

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
    for (int i = 0; i < tuning->knobs.count; i++) {
        const Knob *knob = &tuning->knobs.items[i];
        if (tuning->finding.numbers[i] != knob->own) {
            printf("  %-14s%s: %s (was %s)\n", changed++ ? "" : "changed", knob->path,
                   knob_text(arena, knob, tuning->finding.numbers[i]), knob->written);
        }
    }
    if (!changed) {
        print_line("changed", "nothing: no better settings were found");
    }
}

static void print_cause(const Tuning *tuning) {
    const char *explanation = tuning->verdict.explanation, *help = strchr(explanation, '\n');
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
    for (const char **next = knobs_assignments(&tuning->knobs, tuning->finding.numbers); *next;
         next++) {
        printf(" \\\n    --set %s", printable(arena, shell_word(arena, *next)));
    }
    putchar('\n');
}

static const char *headline(const Verdict *verdict) {
    return !verdict->passed ? "FAILED: no settings were found that pass every run."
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
    (verdict->passed ? print_changes : print_cause)(tuning);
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
           origin_of_runs(&tuning->course),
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
    json_open(&json, "settings", '[');
    for (const char **next = knobs_assignments(&tuning->knobs, tuning->finding.numbers); *next;
         next++) {
        json_string(&json, NULL, *next);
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

static RunPlan plan_tuning(const Model *model, const Options *options) {
    Options one_each = *options;
    one_each.runs = 0;
    const RunPlan plan = plan_runs(model, &one_each);
    if (plan.starts && plan.starts->count < 2) {
        fail_at(model->context, NOWHERE, "'%s' needs two starts or more: half are kept fresh",
                options->starts);
    }
    if (plan.starts && same_file(options->output, options->starts)) {
        fail_at(model->context, NOWHERE, "'%s' holds the starts, so it is not overwritten",
                options->output);
    }
    return plan;
}

/* A search takes long enough for the user to have gone on editing. */
static void write_tuned(Context *context, const Options *options, const Source *source,
                        const Text *tuned) {
    if (same_file(options->output, options->subject) &&
        !same(source_read(context, options->subject, MAX_FILE_BYTES)->text, source->text)) {
        fail_environment(context, "'%s' changed during the search, so it is not overwritten",
                         options->output);
    }
    write_file(context, options->output, tuned);
}

static int run_tune(Context *context, const Options *options) {
    /* Advice comes at the end, since the settings are about to change. */
    context->mute_warnings = true;
    const Model *written = load_model(context, options);
    context->mute_warnings = false;
    const Source *source = written->document->place.source;
    const RunPlan plan = plan_tuning(written, options);
    const long runs = options->runs ? options->runs : DEFAULT_RUNS;
    Tuning tuning = {options, .knobs = knobs_find(written)};

    context->mute_warnings = true;
    const Value *adjustable = knobs_as_parameters(&tuning.knobs);
    /* A layout that cannot be edited is better refused now than after the search. */
    rewrite_spec(context, source, adjustable);
    const Plugin plugin = plugin_build(model_build(context, adjustable), options->single);
    tuning.course = course_survey(plugin, plan);
    knobs_set_ranges(&tuning.knobs, tuning.course.sizes);
    const Rig rig = {plugin.model, &tuning.knobs, &tuning.course, tracks_create(plugin)};
    tuning.finding = search_settings(&rig, (SearchPlan){runs, options->budget, context->messages});

    const Text tuned =
        rewrite_spec(context, source, knobs_applied(&tuning.knobs, tuning.finding.numbers));
    const Source *reread = source_decode(context, options->output, tuned.data, tuned.length);
    tuning.model = model_build(context, document_parse(context, reread));
    tuning.verdict = judge_tuned(plugin_build(tuning.model, options->single), &tuning.course,
                                 &tuning.finding, runs);
    context->mute_warnings = false;
    if (tuning.verdict.passed) {
        write_tuned(context, options, source, &tuned);
    }
    model_advise(tuning.verdict.passed ? tuning.model : written);
    (options->json ? print_json : print_report)(&tuning);
    return tuning.verdict.passed ? EXIT_OK : EXIT_FELL_SHORT;
}

const Command TUNE_COMMAND = {"tune",
                              run_tune,
                              "SPEC -o TUNED.yaml",
                              "Search for settings that keep every run clean, and write them back.",
                              "--output --real --runs --seed --starts --budget --json --set",
                              "ccbf tune rover.yaml -o tuned.yaml\n"
                              "ccbf tune rover.yaml -o rover.yaml --set controller.method=ecbf"};
