/* Every sample as a line of CSV. Each heading is an identifier, so none can be a formula. */
#include <float.h>
#include <math.h>

#include "base/files.h"
#include "run/summary.h"

/* The spec's own names win; a fixed heading that would repeat one gets an underscore. */
static const char *clash_mark(const Model *model, const char *heading) {
    return map_get(&model->symbols, heading) ? "_" : "";
}

static bool shows_errors(const Model *model) {
    return model->uncertainty.given || has_late_inputs(model);
}

static void write_headings(FILE *file, const Model *model) {
    static const char *const per_row[] = {"margin", "h", "w"};
    fprintf(file, "run%s,t", clash_mark(model, "run"));
    for (int i = 0; i < model->state_count; i++) {
        fprintf(file, ",%s", model->states[i].name);
    }
    for (int j = 0; j < 2 * model->input_count; j++) {
        fprintf(file, ",%s%s", j < model->input_count ? "" : "nominal.",
                model->inputs[j % model->input_count].name);
    }
    fprintf(file, ",status%s,H%s,b%s,guarded%s", clash_mark(model, "status"),
            clash_mark(model, "H"), clash_mark(model, "b"), clash_mark(model, "guarded"));
    for (int kind = 0; kind < COUNT_OF(per_row); kind++) {
        for (int row = 0; row < model->row_count; row++) {
            fprintf(file, ",%s.%s", per_row[kind], row_name(model, row));
        }
    }
    for (int i = 0; i < model->state_count && shows_errors(model); i++) {
        fprintf(file, ",measured.%s", model->states[i].name);
    }
    for (int j = 0; j < model->input_count && shows_errors(model); j++) {
        fprintf(file, ",applied.%s", model->inputs[j].name);
    }
    if (model->uncertainty.given) {
        fprintf(file, ",surprised%s", clash_mark(model, "surprised"));
    }
    for (int row = 0; row < model->limit_row_count; row++) {
        fprintf(file, ",margin.%s", row_name(model, model->row_count + row));
    }
    fputc('\n', file);
}

/* A value that does not exist, such as an inactive slot's, is left empty. */
static void write_values(FILE *file, const double *values, int count) {
    for (int i = 0; i < count; i++) {
        const Decimal number = decimal(values[i]);
        fprintf(file, ",%s", fabs(values[i]) < DBL_MAX ? number.digits : "");
    }
}

static void write_sample(void *observer, const Sample *sample) {
    FILE *file = observer;
    const World *world = sample->world;
    const Model *model = world->plugin.model;
    fprintf(file, "%ld,%.15g", sample->run, world->t);
    write_values(file, world->x, model->state_count);
    write_values(file, sample->u, model->input_count);
    write_values(file, sample->nominal, model->input_count);
    fprintf(file, ",%s", sample->skipped ? "SKIPPED" : STATUS_NAMES[sample->report.status]);
    write_values(file, (double[]){sample->report.H, sample->report.b}, 2);
    fprintf(file, ",%d", sample->report.events[GUARDED_EVENT]);
    write_values(file, world->margins, model->row_count);
    write_values(file, sample->h, model->row_count);
    write_values(file, sample->weights, model->row_count);
    if (shows_errors(model)) {
        write_values(file, sample->measured, model->state_count);
        write_values(file, sample->applied, model->input_count);
    }
    if (model->uncertainty.given) {
        fprintf(file, ",%d", sample->report.events[SURPRISED_EVENT]);
    }
    write_values(file, world->margins + model->row_count, model->limit_row_count);
    fputc('\n', file);
}

void write_trace(Plugin plugin, const RunPlan *plan, const char *path) {
    Context *context = plugin.model->context;
    Simulator *simulator = simulator_create(plugin);
    Outcome outcome = outcome_create(plugin.model);
    OutputStream stream = stream_open(context, path);
    simulator->observe = write_sample;
    simulator->observer = stream.file;
    write_headings(stream.file, plugin.model);
    for (long run = plan->first; run < plan->first + plan->count && !ferror(stream.file); run++) {
        world_reset(simulator->world, plan, run);
        simulator_run(simulator, run, &outcome);
    }
    stream_finish(context, &stream);
}
