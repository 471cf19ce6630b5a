#include "cli/cli.h"
#include "emit/emit.h"
#include "spec/source.h"

Value *load_document(Context *context, const Options *options) {
    Value *document =
        document_parse(context, source_read(context, options->subject, MAX_FILE_BYTES));
    for (int i = 0; i < options->assignment_count && document->kind == VALUE_MAP; i++) {
        document_set(context, document, options->assignments[i]);
    }
    return document;
}

typedef struct {
    Context *context;
    const Options *options;
    ArenaBudget budget;
    Arena scratch;
    Model *model;
} Load;

static void fail_on_memory(void *argument) {
    const Load *load = argument;
    fail_at(load->context, load->model ? load->model->graph->place : NOWHERE,
            "the spec and its code are past the limit of %d MB of working memory\n"
            "put constraints of one form in a table",
            MAX_WORKING_BYTES >> 20);
}

/* Some limits and constants show only once every derivative has been taken and written, so the
 * code is written once here, under the budget, and thrown away. */
static int build_and_rehearse(Context *context, void *argument) {
    Load *load = argument;
    load->model = model_build(context, load_document(context, load->options));
    const long work = load->model->graph->work;
    Emitter *emitter = emitter_create(load->model, load->options->single);
    emitter->arena = &load->scratch;
    emit_source(emitter);
    load->model->graph->work = work;
    model_advise(load->model);
    load->model->graph->work = work;
    return EXIT_OK;
}

Model *load_model(Context *context, const Options *options) {
    Load load = {.context = context, .options = options};
    load.budget = (ArenaBudget){MAX_WORKING_BYTES, fail_on_memory, &load};
    context->arena->budget = load.scratch.budget = &load.budget;
    const int status = context_run(context, build_and_rehearse, &load);
    context->arena->budget = NULL;
    arena_release(&load.scratch);
    if (status != EXIT_OK) {
        fail_again(context, status);
    }
    return load.model;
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
