#include "advice/advice.h"
#include "base/files.h"
#include "cli/tune_report.h"
#include "model/curves.h"
#include "run/backup_survey.h"
#include "spec/source.h"
#include "tune/guarded.h"
#include "tune/ration.h"
#include "tune/rewrite.h"

enum { DEFAULT_RUNS = 1000 };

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
    protect_curve_files(model, options->output);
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

static SearchPlan plan_search(const Tuning *tuning, const Model *written) {
    const Options *options = tuning->options;
    return (SearchPlan){options->runs ? options->runs : DEFAULT_RUNS, options->budget,
                        written->context->messages};
}

/* Returns whether there is a backup. */
static bool search_with_guard(Tuning *tuning, const Model *written, RunPlan runs) {
    const SearchPlan search = plan_search(tuning, written);
    const bool single = tuning->options->single;
    const Plugin plugin = plugin_build(written, single);
    const Course course = course_survey(plugin, runs);
    const Proposal *proposal = &tuning->proposal;
    tuning->proposal = propose_backup(plugin, &course, single, search.progress);
    if (proposal->explanation) {
        return false;
    }
    const GuardedFinding found = search_behind_guard(
        &(GuardedPlan){written, proposal->backup, proposal->detour, runs, single,
                       proposal->step_cost, proposal->training_seconds, search});
    tuning->addition = found.addition;
    tuning->runs = tuning->options->runs ? tuning->options->runs : found.fresh_runs;
    tuning->rig = found.rig;
    tuning->finding = found.finding;
    return true;
}

static Value *with_ration(Tuning *tuning, Value *document) {
    Context *context = tuning->model->context;
    const Addition ration =
        choose_ration(document, tuning->rig, tuning->options->single, (tuning->runs + 3) / 4);
    if (!ration.count) {
        return document;
    }
    tuning->addition = addition_joined(context->arena, tuning->addition, ration);
    map_put(&tuning->proposal.remarks, "backup.rollouts",
            "Bounds the worst step. Safety does not depend on it.");
    return addition_applied(context, ration, document);
}

static int run_tune(Context *context, const Options *options) {
    /* Advice comes at the end, since the settings are about to change. */
    context->mute_warnings = true;
    const Model *written = load_model(context, options);
    context->mute_warnings = false;
    const Source *source = written->document->place.source;
    const RunPlan plan = plan_tuning(written, options);
    Tuning tuning = {options, .model = written};
    const SearchPlan search = plan_search(&tuning, written);

    context->mute_warnings = true;
    /* A layout that cannot be edited is better refused now than after the search. */
    const Knobs knobs = knobs_find(written);
    rewrite_spec(context, source, knobs_as_parameters(&knobs), NULL);
    if (!options->guard) {
        tuning.rig = rigs_create(&written, 1, (RigPlan){plan, options->single, false, 0});
        tuning.runs = search.screening_runs;
        tuning.finding = search_settings(tuning.rig, search);
    } else if (!search_with_guard(&tuning, written, plan)) {
        report_refusal(&tuning);
        return EXIT_FELL_SHORT;
    }

    Value *document = knobs_applied(tuning.rig->knobs, tuning.finding.numbers);
    if (options->guard) {
        document = with_ration(&tuning, document);
    }
    const Text tuned =
        rewrite_spec(context, source, with_curve_files_from(written, document, options->output),
                     &tuning.proposal.remarks);
    const Source *reread = source_decode(context, options->output, tuned.data, tuned.length);
    tuning.model = model_build(context, document_parse(context, reread));
    tuning.verdict = judge_tuned(plugin_build(tuning.model, options->single), tuning.rig,
                                 &tuning.finding, tuning.runs);
    context->mute_warnings = false;
    if (tuning.verdict.passed) {
        write_tuned(context, options, source, &tuned);
        warn_of_backup(tuning.model);
    }
    model_advise(tuning.verdict.passed ? tuning.model : written);
    report_tuning(&tuning);
    return tuning.verdict.passed ? EXIT_OK : EXIT_FELL_SHORT;
}

const Command TUNE_COMMAND = {
    "tune",
    run_tune,
    "SPEC -o TUNED.yaml",
    "Search for settings that keep every run clean, and write them back.",
    "--output --guard --real --runs --seed --starts --budget --json --set",
    "ccbf tune rover.yaml --guard -o tuned.yaml\n"
    "ccbf tune rover.yaml -o rover.yaml --set controller.method=ecbf"};
