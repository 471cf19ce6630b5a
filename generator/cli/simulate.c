#include "cli/next_step.h"
#include "cli/replay.h"
#include "report/report.h"
#include "run/backup_survey.h"
#include "run/summary.h"

static int run_simulate(Context *context, const Options *options) {
    const Model *model = load_model(context, options);
    const RunPlan plan = plan_runs(model, options);
    warn_of_backup(model);
    const Plugin plugin = plugin_build(model, options->single);
    const Outcome outcome = simulate_plan(plugin, &plan, false, "simulating");
    if (options->csv) {
        write_trace(plugin, &plan, options->csv);
    }
    if (options->report) {
        const ReportRequest request = {options->report, replay_arguments(context->arena, options),
                                       &plan};
        report_simulation(&request, plugin, &outcome);
    }
    if (options->json) {
        Json json = {.text = {.arena = context->arena}};
        json_open(&json, NULL, '{');
        json_string(&json, "name", model->name);
        json_string(&json, "method", METHOD_NAMES[model->controller.method]);
        json_flag(&json, "guard", model->backup.policy_count > 0);
        summary_to_json(&json, model, &outcome);
        json_close(&json, '}');
        fputs(json.text.data, stdout);
    } else {
        print_summary(model, &outcome);
        print_next_steps(model, options, &outcome);
    }
    return fell_short(&outcome) ? EXIT_FELL_SHORT : EXIT_OK;
}

const Command SIMULATE_COMMAND = {
    "simulate",
    run_simulate,
    "SPEC",
    "Compile the filter and run it against the plant.",
    "--real --runs --first-run --seed --starts --csv --json --report --set",
    "ccbf simulate rover.yaml --csv run.csv --report run.html\n"
    "ccbf simulate rover.yaml --runs 1000 --set controller.lift=3"};
