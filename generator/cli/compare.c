#include <math.h>

#include "cli/cli.h"
#include "run/summary.h"

static const Method METHOD_ORDER[] = {METHOD_ECBF, METHOD_HOCBF, METHOD_STATIC, METHOD_ADAPTIVE};

typedef struct {
    const char *name;
    Plugin plugin;
    Outcome outcome;
} Entrant;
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

static double step_nanoseconds(const Entrant *entrant) {
    return entrant->plugin.filter
               ? 1e9 * entrant->outcome.step_seconds / (double)entrant->outcome.steps
               : NAN;
}

static void print_table(const Model *model, const Entrant *entrants) {
    Arena *arena = model->context->arena;
    const long runs = entrants[0].outcome.runs;
    printf("%s: %ld run%s of each%s\n\n", model->name, runs, plural(runs),
           model->backup.policy_count ? ", every filter behind the guard" : "");
    puts("method     violations   goals   clean  infeasible  least margin  deviation  variation  "
         "time a step");
    for (int i = 0; i < ENTRANT_COUNT; i++) {
        const Outcome *outcome = &entrants[i].outcome;
        const int tightest = outcome_tightest(model, outcome);
        printf("%-9s %11ld %7s %7ld %11ld %13.4g %10.3f %10.3f %12s\n", entrants[i].name,
               outcome->violations,
               model->scenario.goal == NO_EXPR ? "-"
                                               : arena_format(arena, "%ld", outcome->successes),
               outcome->clean, outcome->events[EVENT_INFEASIBLE],
               tightest < 0 ? INFINITY : outcome->least_margins[tightest],
               outcome_deviation(outcome), outcome_variation(outcome),
               i ? arena_format(arena, "%.0f ns", step_nanoseconds(&entrants[i])) : "-");
    }
    puts(
        "\nViolations, goals (reached unharmed) and clean (every step OK too) count runs; "
        "infeasible\n"
        "counts steps. Deviation (rms) and variation (a second) are in half-widths of the inputs.");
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
    int status = EXIT_OK;
    for (int i = 0; i < ENTRANT_COUNT; i++) {
        Entrant *entrant = &entrants[i];
        if (i > 0) {
            *entrant =
                (Entrant){.name = METHOD_NAMES[METHOD_ORDER[i - 1]], .plugin = plugins[i - 1]};
        }
        entrant->outcome = simulate_plan(entrant->plugin, &plan, true, entrant->name);
        /* A baseline that fails is a finding. The status speaks for the spec's own method. */
        if (i > 0 && METHOD_ORDER[i - 1] == model->controller.method &&
            fell_short(&entrant->outcome)) {
            status = EXIT_FELL_SHORT;
        }
    }
    (options->json ? print_json : print_table)(model, entrants);
    return status;
}

const Command COMPARE_COMMAND = {"compare",
                                 run_compare,
                                 "SPEC",
                                 "Run no filter and every method on the same runs.",
                                 "--real --runs --first-run --seed --starts --json --set",
                                 "ccbf compare rover.yaml --runs 200"};
