#include <math.h>

#include "cli/replay.h"
#include "report/report.h"
#include "run/summary.h"

static const Method METHOD_ORDER[] = {METHOD_ECBF, METHOD_HOCBF, METHOD_STATIC, METHOD_ADAPTIVE};

enum { ENTRANT_COUNT = 1 + METHOD_COUNT };

/* The spec with another method and everything else as it is. */
static const Model *with_method(const Model *model, Method method) {
    Context *context = model->context;
    Value *document = value_copy(context->arena, model->document);
    document_set(context, document,
                 arena_format(context->arena, "controller.method=%s", METHOD_NAMES[method]));
    if (method == METHOD_ECBF || method == METHOD_HOCBF) {
        document_set(context, document, "controller.solver=exact");
    }
    context->mute_warnings = true;
    const Model *changed = model_build(context, document);
    context->mute_warnings = false;
    return changed;
}

static void print_row(const char *const *cells) {
    static const int widths[] = {-9, 11, 7, 7, 11, 13, 10, 10, 12, 10};
    for (int i = 0; i < COUNT_OF(widths); i++) {
        printf("%s%*s", i ? " " : "", widths[i], cells[i]);
    }
    putchar('\n');
}

static void print_table(const Model *model, const Entrant *entrants) {
    const long runs = entrants[0].outcome.runs;
    printf("%s: %ld run%s of each%s\n\n", model->name, runs, plural(runs),
           model->backup.policy_count ? ", every filter behind the guard" : "");
    print_row(COMPARISON_HEADINGS);
    for (int i = 0; i < ENTRANT_COUNT; i++) {
        print_row(comparison_row(&entrants[i]));
    }
    printf("\n%s\n", COMPARISON_NOTE);
}

static void print_json(const Model *model, const Entrant *entrants) {
    Json json = {.text = {.arena = model->context->arena}};
    json_open(&json, NULL, '{');
    json_string(&json, "name", model->name);
    json_flag(&json, "guard", model->backup.policy_count > 0);
    json_open(&json, "methods", '[');
    for (int i = 0; i < ENTRANT_COUNT; i++) {
        json_open(&json, NULL, '{');
        json_string(&json, "method", entrants[i].name);
        summary_to_json(&json, model, &entrants[i].outcome);
        json_number(&json, "step_nanoseconds", round(step_nanoseconds(&entrants[i])));
        json_close(&json, '}');
    }
    json_close(&json, ']');
    json_close(&json, '}');
    fputs(json.text.data, stdout);
}

static int run_compare(Context *context, const Options *options) {
    const Model *model = load_model(context, options);
    const RunPlan plan = plan_runs(model, options);
    const Model *models[METHOD_COUNT];
    for (int i = 0; i < METHOD_COUNT; i++) {
        models[i] = with_method(model, METHOD_ORDER[i]);
    }
    const Plugin *plugins = plugins_build(models, METHOD_COUNT, options->single);

    Entrant entrants[ENTRANT_COUNT] = {{.name = "none", .plugin = {model, NULL, plugins[0].plant}}};
    int own = 0;
    for (int i = 0; i < ENTRANT_COUNT; i++) {
        Entrant *entrant = &entrants[i];
        if (i > 0) {
            *entrant =
                (Entrant){.name = METHOD_NAMES[METHOD_ORDER[i - 1]], .plugin = plugins[i - 1]};
        }
        entrant->outcome = simulate_plan(entrant->plugin, &plan, true, entrant->name);
        own = i > 0 && METHOD_ORDER[i - 1] == model->controller.method ? i : own;
    }
    if (options->report) {
        const ReportRequest request = {options->report, replay_arguments(context->arena, options),
                                       &plan};
        report_comparison(&request, entrants, ENTRANT_COUNT, own);
    }
    (options->json ? print_json : print_table)(model, entrants);
    /* A baseline that fails is a finding. The status speaks for the spec's own method. */
    return fell_short(&entrants[own].outcome) ? EXIT_FELL_SHORT : EXIT_OK;
}

const Command COMPARE_COMMAND = {"compare",
                                 run_compare,
                                 "SPEC",
                                 "Run no filter and every method on the same runs.",
                                 "--real --runs --first-run --seed --starts --json --report --set",
                                 "ccbf compare rover.yaml --runs 200 --report methods.html"};
