#include "tune/course.h"

#include <float.h>
#include <math.h>

#include "base/parallel.h"

enum { SURVEY_RUNS = 6, START_ATTEMPTS = 20 };
/* Past any run that --runs can ask for. */
static const long FIRST_TRAINING_RUN = 1100000000, FIRST_STRESS_RUN = 1600000000;
static const double PERTURBATION = 0.02; /* of a state's span */

static Track track_create(Plugin plugin) {
    const Model *model = plugin.model;
    Arena *arena = model->context->arena;
    const int most = model->state_count + model->scenario.vary.count;
    return (Track){simulator_create(plugin),
                   simulator_create((Plugin){model, NULL, plugin.plant}),
                   outcome_create(model),
                   {NEW(arena, StartField, most), 0, NEW(arena, double, most), 1}};
}

Track *tracks_create(Plugin plugin) {
    Track *tracks = NEW(plugin.model->context->arena, Track, worker_count());
    for (int i = 0; i < worker_count(); i++) {
        tracks[i] = track_create(plugin);
    }
    return tracks;
}

/* A file's even lines train, and its odd lines are fresh. */
long course_length(const Course *course, CaseKind kind, long wanted) {
    const Starts *starts = course->plan.starts;
    const long lines = starts ? (starts->count + (kind != CASE_FRESH)) / 2 : wanted;
    return kind == CASE_STRESS || wanted < lines ? wanted : lines;
}

static long run_of(const Course *course, Case which) {
    const Starts *starts = course->plan.starts;
    if (starts) {
        return which.kind == CASE_FRESH ? 2 * which.number + 1
                                        : 2 * (which.number % ((starts->count + 1) / 2));
    }
    return which.number + (which.kind == CASE_TRAINING ? FIRST_TRAINING_RUN
                           : which.kind == CASE_STRESS ? FIRST_STRESS_RUN
                                                       : 0);
}

Random case_random(const Course *course, Case which, int purpose) {
    const uint64_t family = (uint64_t)(1 + which.kind) << 56 | (uint64_t)purpose << 48;
    return random_stream(course->plan.seed, family | (uint64_t)which.number);
}

/* Fixes what `vary` does not draw, and in a stress case most of what it does. */
static void draw_pins(const Course *course, bool stress, Random *random, Starts *pins) {
    pins->field_count = 0;
    for (int i = 0; i < course->box.count; i++) {
        const Range *range = &course->box.items[i];
        const double side = stress ? random_between(random, -1, 1) : 0;
        const double inside = random_between(random, range->low, range->high);
        if (range->kind != VAR_COLUMN) {
            pins->fields[pins->field_count] = (StartField){*range, 0};
            pins->values[pins->field_count++] = side < -0.25  ? range->low
                                                : side > 0.25 ? range->high
                                                              : inside;
        }
    }
}

int course_start(const Course *course, Track *track, World *world, Case which) {
    RunPlan plan = course->plan;
    plan.vary &= which.kind != CASE_OWN;
    const long run = run_of(course, which);
    const bool stress = which.kind == CASE_STRESS;
    if (course->box.count && which.kind != CASE_OWN && (stress || course->perturbed)) {
        Random random = case_random(course, which, 0);
        RunPlan pinned = plan;
        pinned.starts = &track->pins;
        /* A start of our own making must not be lost before it begins. */
        for (int attempt = 0; attempt < START_ATTEMPTS; attempt++) {
            draw_pins(course, stress, &random, &track->pins);
            world_reset(world, &pinned, run);
            if (world_violated_row(world) < 0) {
                return -1;
            }
        }
    }
    world_reset(world, &plan, run);
    return world_violated_row(world);
}

bool course_has_own_start(const Course *course, Track *track) {
    World *world = track->unfiltered->world;
    const Value *scenario = value_get(world->plugin.model->document, "scenario");
    return course->perturbed || (!course->plan.starts && value_get(scenario, "start") &&
                                 course_start(course, track, world, (Case){CASE_OWN, 0}) < 0);
}

static void note_sizes(void *observer, const Sample *sample) {
    double *sizes = observer;
    const Model *model = sample->world->plugin.model;
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        double nearest = DBL_MAX;
        for (int slot = 0; slot < constraint->row_count; slot++) {
            nearest = fmin(nearest, sample->world->margins[constraint->first_row + slot]);
        }
        sizes[i] = nearest < DBL_MAX ? fmax(sizes[i], fabs(nearest)) : sizes[i];
    }
}

/* Only up to the first violation, since a plant that is lost may run away. */
static void survey_run(Course *course, Track *track, Simulator *simulator, long number) {
    const Model *model = simulator->world->plugin.model;
    simulator->stop_at_violation = true;
    simulator->observe = note_sizes;
    simulator->observer = course->sizes;
    course_start(course, track, simulator->world, (Case){CASE_TRAINING, number});
    simulator_run(simulator, number, &track->outcome);
    for (int i = 0; i < model->state_count; i++) {
        const double span = track->outcome.highest[i] - track->outcome.lowest[i];
        course->spans[i] = isfinite(span) ? fmax(course->spans[i], span) : course->spans[i];
    }
}

static Ranges box_about_start(const Model *model, const double *spans) {
    Ranges box = {NEW(model->context->arena, Range, model->state_count), model->state_count};
    for (int i = 0; i < model->state_count; i++) {
        const double start = model->scenario.start[i], reach = PERTURBATION * spans[i];
        box.items[i] = (Range){model->states[i].name, NOWHERE,      VAR_STATE, i, NO_TABLE,
                               start - reach,         start + reach};
    }
    return box;
}

Course course_survey(Plugin plugin, RunPlan plan) {
    const Model *model = plugin.model;
    Arena *arena = model->context->arena;
    plan.vary = !plan.starts;
    Course course = {.plan = plan,
                     .box = plan.vary ? model->scenario.vary : (Ranges){NULL, 0},
                     .spans = NEW(arena, double, model->state_count),
                     .sizes = NEW(arena, double, model->constraint_count)};
    Track track = track_create(plugin);
    for (long number = 0; number < SURVEY_RUNS; number++) {
        survey_run(&course, &track, track.unfiltered, number);
    }
    /* The filter may move states that the nominal law leaves alone. */
    double *spans = course.spans;
    course.spans = NEW(arena, double, model->state_count);
    survey_run(&course, &track, track.filtered, 0);
    for (int i = 0; i < model->state_count; i++) {
        course.spans[i] = spans[i] > 0 ? spans[i] : course.spans[i];
    }
    for (int i = 0; i < model->constraint_count; i++) {
        course.sizes[i] = isnormal(course.sizes[i]) ? course.sizes[i] : 1;
    }
    course.perturbed = plan.vary && course.box.count == 0;
    if (course.perturbed) {
        course.box = box_about_start(model, course.spans);
    }
    return course;
}
