/* A closed-loop run supplies the states. One controller then steps through them and through
 * others near them, as the self-test will.
 *
 * Another compiler or libm rounds differently, and a filter makes choices that rounding can tip.
 * So twins of the controller take the same steps with slightly wrong arguments, and a step is
 * kept only if they all agree. Numbers are rounded, so that their last bits do not show. */
#include "run/recording.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "run/simulator.h"

enum { STRETCHES = 16, TWINS = 8, TRIES = 4, MOST_RUN_STEPS = 20000, ARGUMENT_DIGITS = 5 };

/* The most eventful step of one stretch of the run. */
typedef struct {
    int score; /* 0 if the stretch has no step */
    double t, *x, *nominal;
} Highlight;

typedef struct {
    const Model *model;
    Simulator *simulator;
    long run_steps, step;
    Highlight highlights[STRETCHES];
    double *spreads, *sizes; /* by state: how far to stray from the run, and its magnitude */
    double error;            /* of the twins' arguments, relative */
    /* The controller, then its twins: after the steps that were kept, and after one more. */
    char *kept, *trial;
    Random random;
    Recording recording;
} Recorder;

/* Rounds to the decimal place that is `digits` below the leading one of `scale`. */
static double rounded(double value, double scale, int digits) {
    char text[64];
    const int exponent = (int)floor(log10(scale) + 1e-9) - digits;
    snprintf(text, sizeof text, "%.0fe%d", value / pow(10, exponent), exponent);
    return fabs(value / pow(10, exponent)) < 1e15 ? strtod(text, NULL) + 0.0 : value;
}

static void note_sample(void *observer, const Sample *sample) {
    Recorder *recorder = observer;
    const Model *model = recorder->model;
    const unsigned char *events = sample->report.events;
    const int score =
        1 + events[REPAIRED_EVENT] + 2 * events[CHANGED_EVENT] + 4 * events[GUARDED_EVENT];
    Highlight *best = &recorder->highlights[recorder->step++ * STRETCHES / recorder->run_steps];
    if (score > best->score) {
        best->score = score;
        best->t = sample->world->t;
        memcpy(best->x, sample->world->x, sizeof(double) * (size_t)model->state_count);
        memcpy(best->nominal, sample->nominal, sizeof(double) * (size_t)model->input_count);
    }
}

/* A state that the run leaves still, as when there is no scenario, is moved far. */
static void measure_states(Recorder *recorder, const Outcome *outcome) {
    for (int i = 0; i < recorder->model->state_count; i++) {
        const double size = fmax(fabs(outcome->lowest[i]), fabs(outcome->highest[i]));
        const double range = outcome->highest[i] - outcome->lowest[i];
        const double spread = range > 1e-6 * (1 + size) ? range / 10 : 1 + size;
        recorder->spreads[i] = rounded(spread, spread, 1);
        recorder->sizes[i] = rounded(size + spread, size + spread, 1);
    }
}

/* The first run only finds how long the second will be. */
static void watch_run(Recorder *recorder) {
    const Model *model = recorder->model;
    Simulator *simulator = recorder->simulator;
    Arena *arena = model->context->arena;
    const RunPlan plan = {.seed = 1, .count = 1};
    Outcome outcome = outcome_create(model);
    for (int i = 0; i < STRETCHES; i++) {
        recorder->highlights[i] = (Highlight){.x = NEW(arena, double, model->state_count),
                                              .nominal = NEW(arena, double, model->input_count)};
    }
    simulator->observer = recorder;
    simulator->stop_at_violation = true;
    for (int pass = 0; pass < 2; pass++) {
        simulator->observe = pass ? note_sample : NULL;
        world_reset(simulator->world, &plan, 0);
        simulator_run(simulator, 0, &outcome);
        recorder->run_steps = outcome.steps;
    }
    measure_states(recorder, &outcome);
    for (int j = 0; j < model->input_count; j++) {
        const double reach = fmax(fabs(simulator->low[j]), fabs(simulator->high[j]));
        recorder->recording.input_scales[j] = reach > 0 ? rounded(reach, reach, 1) : 1;
    }
}

static double scale_of_result(const Recorder *recorder, const double *results, int index) {
    const int inputs = recorder->model->input_count;
    return index < inputs
               ? recorder->recording.input_scales[index]
               : (1 + fabs(results[index])) / (index == inputs + RESULT_H_TOTAL ? 10 : 1);
}

static double blurred(Recorder *recorder, int twin, double value, double size) {
    return twin ? value + recorder->error * size * random_between(&recorder->random, -1, 1) : value;
}

/* Twin 0 is the controller itself. */
static StepStatus step_twin(Recorder *recorder, int twin, const RecordedCase *step,
                            double *results) {
    const Model *model = recorder->model;
    Simulator *simulator = recorder->simulator;
    const FilterPlugin *filter = simulator->world->plugin.filter;
    void *controller = recorder->trial + (size_t)twin * filter->size;
    for (int i = 0; i < model->state_count; i++) {
        simulator->measured[i] = blurred(recorder, twin, step->x[i], recorder->sizes[i]);
    }
    StepReport report;
    filter->step(controller, blurred(recorder, twin, step->t, step->t), simulator->measured,
                 step->nominal, results, &report);
    filter->read_row_values(controller, simulator->h, simulator->weights);
    double *after_u = results + model->input_count;
    after_u[RESULT_H] = report.H;
    after_u[RESULT_B] = report.b;
    after_u[RESULT_H_TOTAL] = 0;
    for (int i = 0; i < model->row_count; i++) {
        after_u[RESULT_H_TOTAL] += isnan(simulator->h[i]) ? 0 : fabs(simulator->h[i]);
    }
    return report.status;
}

/* Fills in the results. They agree if they are well inside what the self-test allows. */
static bool twins_agree(Recorder *recorder, RecordedCase *step) {
    const int count = recorder->model->input_count + RESULTS_AFTER_U;
    const StepStatus status = step_twin(recorder, 0, step, step->results);
    bool agree = status != BAD_VALUE_STEP;
    step->status = STATUS_NAMES[status];
    for (int twin = 1; twin <= TWINS && agree; twin++) {
        double results[MAX_INPUTS + RESULTS_AFTER_U];
        agree = step_twin(recorder, twin, step, results) == status;
        for (int i = 0; i < count; i++) {
            agree &=
                fabs(results[i] - step->results[i]) <=
                recorder->recording.tolerance / 4 * scale_of_result(recorder, step->results, i);
        }
    }
    return agree;
}

/* With `stray`, the state is moved and the nominal input is any allowed one. */
static RecordedCase propose(Recorder *recorder, const Highlight *from, bool stray) {
    const Model *model = recorder->model;
    const Simulator *simulator = recorder->simulator;
    Arena *arena = model->context->arena;
    RecordedCase step = {.t = rounded(from->t, model->period, 2),
                         .x = NEW(arena, double, model->state_count),
                         .nominal = NEW(arena, double, model->input_count),
                         .results = NEW(arena, double, model->input_count + RESULTS_AFTER_U)};
    for (int i = 0; i < model->state_count; i++) {
        const double shift = recorder->spreads[i] * random_between(&recorder->random, -1, 1);
        step.x[i] = rounded(from->x[i] + (stray ? shift : 0), recorder->sizes[i], ARGUMENT_DIGITS);
    }
    for (int j = 0; j < model->input_count; j++) {
        const double any = random_between(&recorder->random, simulator->low[j], simulator->high[j]);
        step.nominal[j] = rounded(stray ? any : from->nominal[j],
                                  recorder->recording.input_scales[j], ARGUMENT_DIGITS - 2);
    }
    return step;
}

static bool keep_if_stable(Recorder *recorder, RecordedCase step) {
    Recording *recording = &recorder->recording;
    const size_t bytes = (1 + TWINS) * recorder->simulator->world->plugin.filter->size;
    memcpy(recorder->trial, recorder->kept, bytes);
    if (!twins_agree(recorder, &step)) {
        return false;
    }
    memcpy(recorder->kept, recorder->trial, bytes);
    for (int i = 0; i < recorder->model->input_count + RESULTS_AFTER_U; i++) {
        const double allowed = recording->tolerance * scale_of_result(recorder, step.results, i);
        /* The largest real stands for "none", and must not be rounded up. */
        step.results[i] = allowed < 1e30 ? rounded(step.results[i], allowed, 1) : step.results[i];
    }
    recording->cases[recording->count++] = step;
    return true;
}

/* Two cases for each stretch: its highlight, if that is stable, and one that strays. */
static void collect_cases(Recorder *recorder, double tolerance) {
    const FilterPlugin *filter = recorder->simulator->world->plugin.filter;
    recorder->random = random_stream(1, 0);
    recorder->recording.count = 0;
    recorder->recording.tolerance = tolerance;
    for (int twin = 0; twin <= TWINS; twin++) {
        filter->init(recorder->kept + (size_t)twin * filter->size);
    }
    const Highlight *from = recorder->highlights;
    for (int i = 0; i < STRETCHES; i++) {
        from = recorder->highlights[i].score ? &recorder->highlights[i] : from;
        for (int tries = 0, kept = 0; tries < 2 * TRIES && kept < 2; tries++) {
            kept += keep_if_stable(recorder, propose(recorder, from, tries > 0));
        }
    }
}

static void warn_of_empty_tables(const Model *model) {
    for (int i = 0; i < model->table_count; i++) {
        if (model->tables[i].row_count == 0) {
            warn_at(model->context, model->tables[i].place,
                    "'%s' has no rows, so the self-test leaves its constraints unchecked\n"
                    "give it a typical row, which your program can switch off",
                    model->tables[i].name);
        }
    }
}

const Recording *record_cases(const Model *model, bool single) {
    static const double tolerances[] = {1e-6, 1e-5, 1e-4, 1e-3, 1e-2};
    Arena *arena = model->context->arena;
    Model *brief = NEW(arena, Model, 1);
    *brief = *model;
    brief->scenario.duration = fmin(model->scenario.duration, MOST_RUN_STEPS * model->period);
    brief->scenario.skipped = 0;
    const Plugin plugin = plugin_build(brief, single);
    Recorder *recorder = NEW(arena, Recorder, 1);
    *recorder = (Recorder){.model = brief,
                           .simulator = simulator_create(plugin),
                           .spreads = NEW(arena, double, model->state_count),
                           .sizes = NEW(arena, double, model->state_count),
                           .error = single ? 3e-7 : 1e-12,
                           .kept = arena_allocate(arena, (1 + TWINS) * plugin.filter->size),
                           .trial = arena_allocate(arena, (1 + TWINS) * plugin.filter->size),
                           .recording = {.cases = NEW(arena, RecordedCase, 2 * STRETCHES),
                                         .input_scales = NEW(arena, double, model->input_count)}};
    warn_of_empty_tables(model);
    watch_run(recorder);
    for (int i = single ? 3 : 0; i < COUNT_OF(tolerances); i++) {
        collect_cases(recorder, tolerances[i]);
        if (recorder->recording.count >= STRETCHES) {
            return &recorder->recording;
        }
    }
    fail_at(model->context, NOWHERE,
            "cannot record a self-test: near the scenario's run, the filter's results are not "
            "finite, or rounding errors change them by more than 1%%\n"
            "give a 'scenario' with a typical start%s",
            single ? ", move the origin nearer to it, or use --real double" : "");
}
