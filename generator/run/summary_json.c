/* What runs came to, for programs. docs/simulation.md lists the keys. */
#include <math.h>

#include "run/summary.h"
#include "run/usage.h"

static void counts_to_json(Json *json, const char *key, const char *const *names,
                           const long *counts, int count) {
    json_open(json, key, '{');
    for (int i = 0; i < count; i++) {
        json_number(json, names[i], (double)counts[i]);
    }
    json_close(json, '}');
}

static void usage_to_json(Json *json, const Model *model, const Outcome *outcome) {
    json_open(json, "used", '{');
    for (int i = 0; i < margin_count(model); i++) {
        json_number(json, model->constraints[i].name, usage_of(model, outcome, i).share);
    }
    json_close(json, '}');
    json_open(json, "inputs", '{');
    for (int j = 0; j < model->input_count; j++) {
        json_open(json, model->inputs[j].name, '{');
        json_number(json, "min", outcome->lowest[model->state_count + j]);
        json_number(json, "max", outcome->highest[model->state_count + j]);
        json_number(json, "used", outcome->inputs_used[j]);
        json_number(json, "saturated", (double)outcome->saturated[j]);
        json_close(json, '}');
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
    for (int i = 0; i < margin_count(model); i++) {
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
    usage_to_json(json, model, outcome);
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
