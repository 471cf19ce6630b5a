#include "cli/cli.h"
#include "spec/source.h"

Value *load_document(Context *context, const Options *options) {
    Value *document =
        document_parse(context, source_read(context, options->subject, MAX_FILE_BYTES));
    for (int i = 0; i < options->assignment_count && document->kind == VALUE_MAP; i++) {
        document_set(context, document, options->assignments[i]);
    }
    return document;
}

Model *load_model(Context *context, const Options *options) {
    Model *model = model_build(context, load_document(context, options));
    model_advise(model);
    return model;
}

static bool runs_differ(const Model *model) {
    bool differ = model->scenario.vary.count || model->scenario.plant.count;
    for (int i = 0; i < model->state_count; i++) {
        differ |= model->states[i].noise > 0 || model->states[i].disturbance > 0;
    }
    return differ;
}

RunPlan plan_runs(const Model *model, const Options *options) {
    Context *context = model->context;
    value_require(context, model->document, "scenario", "scenario: {start: {x: 0}, duration: 10}");
    RunPlan plan = {.seed = options->seed,
                    .first = options->first_run,
                    .count = options->runs ? options->runs : 1,
                    .vary = options->runs > 0 && !options->starts};
    if (options->starts) {
        plan.starts = starts_read(model, options->starts);
        plan.count = options->runs ? options->runs : plan.starts->count;
        if (plan.first + plan.count > plan.starts->count) {
            fail_at(context, NOWHERE, "'%s' has %ld start%s, too few for run %ld", options->starts,
                    plan.starts->count, plural(plan.starts->count), plan.first + plan.count - 1);
        }
    } else if (plan.count > 1 && !runs_differ(model)) {
        warn_at(context, value_get(model->document, "scenario")->key_place,
                "the scenario has no 'vary', so all %ld runs are the same", plan.count);
    }
    if (!value_get(model->document, "nominal")) {
        warn_at(context, value_get(model->document, "scenario")->key_place,
                "the spec has no 'nominal' law, so the nominal input is zero");
    }
    return plan;
}
