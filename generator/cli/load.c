#include "advice/advice.h"
#include "cli/cli.h"
#include "emit/kept_source.h"
#include "model/curves.h"
#include "spec/source.h"

static Value *parse_and_set(Context *context, const Options *options, const Source *source) {
    Value *document = document_parse(context, source);
    for (int i = 0; i < options->assignment_count && document->kind == VALUE_MAP; i++) {
        document_set(context, document, options->assignments[i]);
    }
    return document;
}

Value *load_document(Context *context, const Options *options) {
    return parse_and_set(context, options, source_read(context, options->subject, MAX_FILE_BYTES));
}

typedef struct {
    Context *context;
    const Options *options;
    const Source *spec; /* NULL for the file that the options name */
    Arena scratch;
    Model *model;
    const char *source; /* in `scratch` */
} Load;

static _Noreturn void fail_on_memory(const Load *load, const char *job, int limit) {
    fail_at(load->context, load->model ? load->model->graph->place : NOWHERE,
            "%s is past the limit of %d MB of memory\nput constraints of one form in a table", job,
            limit >> 20);
}

static void fail_on_model(void *load) {
    fail_on_memory(load, "reading the spec and taking its derivatives", MAX_MODEL_BYTES);
}

static void fail_on_code(void *load) {
    fail_on_memory(load, "writing the code", MAX_CODE_BYTES);
}

/* Some limits and constants show only once every derivative has been taken and written, so every
 * command writes the code here, under a budget of its own. */
static int build_and_write(Context *context, void *argument) {
    Load *load = argument;
    load->model =
        model_build(context, load->spec ? parse_and_set(context, load->options, load->spec)
                                        : load_document(context, load->options));
    protect_curve_files(load->model, load->options->csv);
    protect_curve_files(load->model, load->options->report);
    const long work = load->model->graph->work;
    Emitter *emitter = emitter_create(load->model, load->options->single);
    emitter->arena = &load->scratch;
    load->source = emit_source(emitter);
    load->model->graph->work = 0;
    model_advise(load->model);
    load->model->graph->work = work;
    return EXIT_OK;
}

const Model *load_source(Context *context, const Options *options, const Source *source) {
    Load load = {.context = context, .options = options, .spec = source};
    ArenaBudget for_model = {MAX_MODEL_BYTES, fail_on_model, &load};
    ArenaBudget for_code = {MAX_CODE_BYTES, fail_on_code, &load};
    context->arena->budget = &for_model;
    load.scratch.budget = &for_code;
    const int status = context_run(context, build_and_write, &load);
    context->arena->budget = NULL;
    if (status == EXIT_OK) {
        keep_source(load.model, options->single, load.source);
    }
    arena_release(&load.scratch);
    if (status != EXIT_OK) {
        fail_again(context, status);
    }
    return load.model;
}

const Model *load_model(Context *context, const Options *options) {
    return load_source(context, options, NULL);
}

static bool runs_differ(const Model *model) {
    bool differ = model->scenario.vary.count || model->scenario.plant.count ||
                  model->uncertainty.given || model->scenario.skipped > 0;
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
