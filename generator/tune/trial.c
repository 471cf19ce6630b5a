#include "tune/trial.h"

#include <math.h>
#include <string.h>

enum { PATH_POINTS = 64, STEPS_A_BLEND = 7 };
/* Among the failures, one run of a grade outweighs every run of the grade below. */
static const double PENALTIES[GRADE_COUNT] = {0, 3, 100, 300, 1e3, 1e6, 1e9, 1e12};
static const double LENIENT_PENALTIES[GRADE_COUNT] = {
    [GRADE_OUTSIDE] = 1, [GRADE_INFEASIBLE] = 20, [GRADE_MISSED] = 2, [GRADE_VIOLATED] = 100};
static const double NOTICEABLE_REVERSALS = 0.002; /* as a share of the steps */
static const double JITTER = 0.12; /* of each setting's logarithm, in a stress case */
static const double ROOM = 0.002;  /* the share of a constraint's size that is worth keeping */

typedef struct {
    const Rig *rig;
    const Exercise *exercise;
    long step, stride;
    int points;
    double departure;            /* from the unfiltered path, summed over its points */
    double first_gap, least_gap; /* to the goal */
} Watch;

Rig *rigs_create(const Model *const *models, int count, RigPlan plan) {
    Context *context = models[0]->context;
    Knobs *knobs = NEW(context->arena, Knobs, count);
    const Model **adjustable = NEW(context->arena, const Model *, count);
    for (int i = 0; i < count; i++) {
        knobs[i] = knobs_find(models[i]);
        Model *model = model_build(context, knobs_as_parameters(&knobs[i]));
        model->scenario.duration = plan.seconds > 0 ? plan.seconds : model->scenario.duration;
        adjustable[i] = model;
    }
    const Plugin *plugins = plugins_build(adjustable, count, plan.single);
    Rig *rigs = NEW(context->arena, Rig, count);
    for (int i = 0; i < count; i++) {
        Course *course = NEW(context->arena, Course, 1);
        *course = course_survey(plugins[i], plan.runs);
        knobs_set_ranges(&knobs[i], course->sizes);
        rigs[i] = (Rig){adjustable[i], &knobs[i], course, tracks_create(plugins[i]), plan.lenient};
    }
    return rigs;
}

static long path_stride(const Model *model) {
    return lround(model->scenario.duration / model->period) / PATH_POINTS + 1;
}

typedef struct {
    Exercise *exercise;
    long stride;
} Recorder;

static void record_path(void *observer, const Sample *sample) {
    const Recorder *recorder = observer;
    Exercise *exercise = recorder->exercise;
    const int count = sample->world->plugin.model->state_count;
    if (exercise->steps++ % recorder->stride == 0) {
        memcpy(exercise->path + count * exercise->path_length++, sample->world->x,
               sizeof(double) * (size_t)count);
    }
}

Exercise exercise_create(const Rig *rig, Case which) {
    const Model *model = rig->model;
    Track *track = rig->tracks;
    Exercise exercise = {
        which, .path = NEW(model->context->arena, double, PATH_POINTS * model->state_count)};
    Recorder recorder = {&exercise, path_stride(model)};
    track->unfiltered->observe = record_path;
    track->unfiltered->observer = &recorder;
    course_start(rig->course, track, track->unfiltered->world, which);
    simulator_run(track->unfiltered, 0, &track->outcome);
    track->unfiltered->observer = NULL;
    exercise.pressed = NEW(model->context->arena, bool, model->constraint_count);
    for (int i = 0; i < model->constraint_count; i++) {
        exercise.pressed[i] = !model->constraints[i].soft && track->outcome.least_margins[i] < 0;
    }
    return exercise;
}

static void watch_point(Watch *watch, const World *world) {
    const Model *model = watch->rig->model;
    if (model->scenario.goal != NO_EXPR) {
        const double gap = -world->plugin.plant->goal(world->true_parameters, world->t, world->x);
        watch->first_gap = watch->step ? watch->first_gap : gap;
        watch->least_gap = watch->step ? fmin(watch->least_gap, gap) : gap;
    } else if (watch->points < watch->exercise->path_length) {
        const double *unfiltered = watch->exercise->path + model->state_count * watch->points++;
        for (int i = 0; i < model->state_count; i++) {
            const double apart = fabs(world->x[i] - unfiltered[i]) / watch->rig->course->spans[i];
            watch->departure += isfinite(apart) ? log1p(apart) / model->state_count : 0;
        }
    }
}

static void watch_sample(void *observer, const Sample *sample) {
    Watch *watch = observer;
    if (watch->step % watch->stride == 0) {
        watch_point(watch, sample->world);
    }
    watch->step++;
}

long infeasible_steps(const Model *model, const Outcome *outcome) {
    return model->backup.policy_count ? outcome->statuses[NO_BACKUP_STEP]
                                      : outcome->events[INFEASIBLE_EVENT];
}

Grade grade_of(const Model *model, const Outcome *outcome) {
    return outcome->violations || outcome->statuses[BAD_VALUE_STEP] ? GRADE_VIOLATED
           : outcome->successes < outcome->runs                     ? GRADE_MISSED
           : infeasible_steps(model, outcome)                       ? GRADE_INFEASIBLE
           : outcome->clean < outcome->runs                         ? GRADE_OUTSIDE
                                                                    : GRADE_CLEAN;
}

/* From 0 to 1, with a slope over many orders of magnitude. */
static double squash(double amount) {
    return amount >= 0 ? 1 - 1 / (1 + log1p(amount) / 4) : 1;
}

/* From 0 to 1. It gives the search a way down when every candidate fails. */
static double severity(const Watch *watch, const Outcome *outcome, Grade grade) {
    const Model *model = watch->rig->model;
    const double doubtful = 1 - (double)outcome->statuses[OK_STEP] / (double)outcome->steps;
    if (grade == GRADE_VIOLATED) {
        double depth = outcome->violated_row < 0 ? INFINITY : 0;
        for (int i = 0; i < model->constraint_count; i++) {
            const double margin = model->constraints[i].soft ? 0 : outcome->least_margins[i];
            depth += fmax(-margin, 0) / watch->rig->course->sizes[i];
        }
        for (int i = 0; i < model->limit_count; i++) {
            const int index = model->constraint_count + i;
            depth += !model->constraints[index].soft && outcome->least_margins[index] < 0;
        }
        return squash(1000 * depth);
    }
    return grade == GRADE_MISSED       ? squash(100 * watch->least_gap / watch->first_gap)
           : grade == GRADE_INFEASIBLE ? squash((double)infeasible_steps(model, outcome))
                                       : doubtful;
}

/* For hard constraints that were all but touched, and soft ones that gave way. */
static double lack_of_room(const Rig *rig, const Outcome *outcome) {
    double hard = 0, soft = 0;
    for (int i = 0; i < rig->model->constraint_count; i++) {
        const double room = outcome->least_margins[i] / rig->course->sizes[i];
        if (!rig->model->constraints[i].soft) {
            hard = fmax(hard, fmin(1 - room / ROOM, 1));
        } else if (room < 0 && !is_detour(&rig->model->constraints[i])) {
            soft += 1 + squash(-1000 * room);
        }
    }
    return (rig->model->backup.policy_count ? 0 : 0.2 * hard) + soft;
}

/* A guard makes it safe to go right up to a limit that the nominal law presses on. */
static double wasted_room(const Watch *watch, const Outcome *outcome) {
    const Model *model = watch->rig->model;
    double least = INFINITY;
    for (int i = 0; i < model->constraint_count && model->backup.policy_count; i++) {
        if (watch->exercise->pressed[i]) {
            least = fmin(least, outcome->least_margins[i] / watch->rig->course->sizes[i]);
        }
    }
    return isfinite(least) ? fmax(least, 0) : 0;
}

/* A saturated nominal input is as far from a frozen plant's as from a busy one's. So progress
 * counts too: the time to the goal or, with no goal, the distance from the unfiltered path. */
static double interference(const Watch *watch, const Outcome *outcome) {
    const double steps = (double)outcome->steps;
    const double delay = watch->rig->model->scenario.goal != NO_EXPR
                             ? log1p(steps / (double)watch->exercise->steps)
                             : 2 * watch->departure / fmax(watch->points, 1);
    return delay + 0.5 * outcome->deviation / steps + 0.04 * log1p(outcome->variation) +
           outcome->variation / steps + 0.5 * (double)outcome->events[INFEASIBLE_EVENT] / steps +
           0.2 * log1p((double)outcome->own_reversals / steps / NOTICEABLE_REVERSALS) +
           wasted_room(watch, outcome) + lack_of_room(watch->rig, outcome);
}

static void set_knobs(const Rig *rig, World *world, const double *numbers, Case which) {
    double *parameters = world->parameters + rig->model->parameter_count - rig->knobs->count;
    Random random = case_random(rig->course, which, 1);
    for (int i = 0; i < rig->knobs->count; i++) {
        const double jitter = random_bits(&random) & 1 ? JITTER : -JITTER;
        parameters[i] = which.kind == CASE_STRESS
                            ? fmin(numbers[i] * exp(jitter), rig->knobs->items[i].high)
                            : numbers[i];
    }
}

static Grade under_stress(Grade grade) {
    return grade == GRADE_VIOLATED  ? GRADE_STRESS_VIOLATED
           : grade == GRADE_OUTSIDE ? GRADE_STRESS_OUTSIDE
           : grade == GRADE_CLEAN   ? GRADE_CLEAN
                                    : GRADE_STRESS_FAILED;
}

Score trial_run(const Rig *rig, int worker, const double *numbers, const Exercise *exercise,
                bool hasty) {
    Track *track = &rig->tracks[worker];
    Simulator *simulator = track->filtered;
    const bool stress = exercise->which.kind == CASE_STRESS;
    const bool lost = course_start(rig->course, track, simulator->world, exercise->which) >= 0;
    set_knobs(rig, simulator->world, numbers, exercise->which);
    Watch watch = {rig, exercise, .stride = path_stride(rig->model)};
    simulator->observe = watch_sample;
    simulator->observer = &watch;
    simulator->stop_at_violation = hasty;
    /* On this thread's stack, since neighbouring tracks would share cache lines. */
    Outcome outcome = track->outcome;
    simulator_run(simulator, 0, &outcome);
    simulator->observer = NULL;

    const Grade plain = grade_of(rig->model, &outcome);
    const Grade grade = stress ? under_stress(plain) : plain;
    const double harshness = knobs_harshness(rig->knobs, numbers);
    const double *penalties = rig->lenient ? LENIENT_PENALTIES : PENALTIES;
    const double penalty =
        fmax(penalties[grade], rig->lenient && outcome.lapses ? penalties[GRADE_INFEASIBLE] : 0);
    return (Score){grade,
                   penalty * (1 + 2 * severity(&watch, &outcome, plain)),
                   exercise->path ? interference(&watch, &outcome) + harshness : 0,
                   outcome.steps +
                       (rig->lenient ? STEPS_A_BLEND * outcome.events[GUARDED_EVENT] : 0),
                   lost && !stress,
                   outcome.refused > 0,
                   outcome.chattering > 0};
}
