#include "tune/verdict.h"

#include <float.h>
#include <math.h>

#include "base/parallel.h"

enum { BLOCK_SIZE = 128 };
/* For a lenient judge: the share of the starts to accept, and of those to bring to the goal. */
static const double ENOUGH = 0.8;

typedef struct {
    const Course *course;
    Track *tracks;
    Case cases[BLOCK_SIZE];
    Outcome outcomes[BLOCK_SIZE];
    Case worst, unbacked; /* the second had a step with no backup: a lapse, if any run had one */
    Grade worst_grade;
} Judge;

static void run_case(void *shared, int worker, long index) {
    Judge *judge = shared;
    Track *track = &judge->tracks[worker];
    const Model *model = track->filtered->world->plugin.model;
    Outcome outcome = track->outcome;
    course_start(judge->course, track, track->filtered->world, judge->cases[index]);
    simulator_run(track->filtered, judge->cases[index].number, &outcome);
    outcome_clear(model, &judge->outcomes[index]);
    outcome_add(model, &judge->outcomes[index], &outcome);
}

/* The fresh runs, if `cases` is NULL. */
static Outcome run_cases(Judge *judge, const Model *model, const Case *cases, long count) {
    Outcome total = outcome_create(model);
    Progress progress = {.label = "verifying"};
    for (long done = 0; done < count; done += BLOCK_SIZE) {
        const long block = count - done < BLOCK_SIZE ? count - done : BLOCK_SIZE;
        for (long i = 0; i < block; i++) {
            judge->cases[i] = cases ? cases[done + i] : (Case){CASE_FRESH, done + i};
        }
        progress_show(&progress, (double)done / (double)count);
        parallel_for(block, run_case, judge);
        for (long i = 0; i < block; i++) {
            outcome_add(model, &total, &judge->outcomes[i]);
            const Grade grade = grade_of(model, &judge->outcomes[i]);
            if (judge->outcomes[i].lapses || (judge->outcomes[i].refused && !total.lapses)) {
                judge->unbacked = judge->cases[i];
            }
            if (grade > judge->worst_grade) {
                judge->worst_grade = grade;
                judge->worst = judge->cases[i];
            }
        }
    }
    progress_clear(&progress);
    return total;
}

typedef struct {
    Grade grade;
    int row;
    double *peaks; /* of each row's h so far */
} Blame;

/* The hard row that has the least left of its peak. Their scales make the rows' own values
 * useless to compare. */
static int most_spent_row(const Blame *blame, const Sample *sample) {
    const Model *model = sample->world->plugin.model;
    int spent = -1;
    double least = INFINITY;
    for (int row = 0; row < model->row_count; row++) {
        blame->peaks[row] = fmax(blame->peaks[row], fabs(sample->h[row]));
        const double left = sample->h[row] / fmax(blame->peaks[row], DBL_MIN);
        if (left < least && !constraint_of_row(model, row)->soft) {
            least = left;
            spent = row;
        }
    }
    return spent;
}

/* That row when the filter first had no answer or, for a missed goal, when it last acted.
 */
static void watch_for_blame(void *observer, const Sample *sample) {
    Blame *blame = observer;
    const StepReport *report = &sample->report;
    const int spent = most_spent_row(blame, sample);
    const bool stuck = sample->world->plugin.model->backup.policy_count
                           ? report->status == NO_BACKUP_STEP
                           : report->events[INFEASIBLE_EVENT];
    if (blame->grade == GRADE_MISSED ? report->events[CHANGED_EVENT] : stuck && blame->row < 0) {
        blame->row = spent;
    }
}

static bool nominal_reaches_goal(const Judge *judge) {
    Track *track = judge->tracks;
    course_start(judge->course, track, track->unfiltered->world, judge->worst);
    simulator_run(track->unfiltered, 0, &track->outcome);
    return track->outcome.goals > 0;
}

static const char *cure_for(const Model *model, Grade grade) {
    if (grade == GRADE_MISSED) {
        return "the filter holds the plant back from the goal\n"
               "lengthen 'duration', or make the nominal law steer round it";
    }
    bool undeclared = model->scenario.plant.count || model->scenario.skipped > 0 ||
                      model->scenario.delay != model->uncertainty.delay;
    for (int i = 0; i < model->state_count; i++) {
        undeclared |= model->states[i].noise > 0 || model->states[i].disturbance > 0;
    }
    if (model->backup.policy_count && undeclared) {
        return "the scenario has errors that the guard does not allow for\n"
               "state their bounds under 'uncertainty' in their place";
    }
    if (model->backup.policy_count) {
        return "no backup policy keeps it\n"
               "add a policy, lengthen 'horizon', raise the backup's 'margin' or narrow 'vary'";
    }
    return grade == GRADE_VIOLATED
               ? "the filter cannot keep it\n"
                 "the inputs may be too weak for these starts; if not, add a 'backup' section"
               : "at some steps no allowed input meets its condition\n"
                 "widen the input limits, narrow 'vary', or add a 'backup' section";
}

/* Makes the worst run again, to see what went wrong in it. */
static void explain(const Judge *judge, const Model *model, Verdict *verdict) {
    Track *track = judge->tracks;
    Blame blame = {judge->worst_grade, -1, NEW(model->context->arena, double, model->row_count)};
    track->filtered->observe = watch_for_blame;
    track->filtered->observer = &blame;
    const int lost_row = course_start(judge->course, track, track->filtered->world, judge->worst);
    simulator_run(track->filtered, 0, &track->outcome);
    track->filtered->observer = NULL;
    int row = blame.grade == GRADE_VIOLATED ? track->outcome.violated_row : blame.row;
    const char *cause = cure_for(model, blame.grade);
    if (lost_row >= 0) {
        cause = "a run violates it from the start, which no setting can mend\n"
                "move the start, or narrow 'vary'";
    } else if (track->outcome.refused && model->backup.policy_count) {
        cause = "from some starts no backup policy keeps it, so the guard refuses them\n"
                "narrow 'vary', widen the input limits, or add a policy that saves those starts";
    } else if (blame.grade == GRADE_MISSED && !nominal_reaches_goal(judge)) {
        row = -1;
        cause = "the nominal law misses the goal even with no filter\n"
                "mend 'nominal', or lengthen 'duration'";
    } else if (row < 0 && blame.grade == GRADE_VIOLATED) {
        cause = "a state or a value of the model stops being finite\n"
                "'ccbf simulate --csv' shows where";
    }
    verdict->obstacle = row < 0                  ? NULL
                        : row < model->row_count ? constraint_of_row(model, row)->entry->key
                                                 : constraint_of_row(model, row)->name;
    verdict->explanation = row < 0 ? cause
                                   : arena_format(model->context->arena, "the obstacle is '%s': %s",
                                                  verdict->obstacle, cause);
}

/* The fault that a lenient judge does not forgive, or GRADE_CLEAN. */
static Grade unforgiven(const Judge *judge, const Verdict *verdict) {
    const Outcome *fresh = &verdict->fresh;
    const double accepted = (double)(fresh->runs - fresh->refused);
    return judge->worst_grade == GRADE_VIOLATED ? GRADE_VIOLATED
           : fresh->lapses || verdict->trained.lapses || accepted < ENOUGH * (double)fresh->runs
               ? GRADE_INFEASIBLE
           : (double)fresh->accepted_successes < ENOUGH * accepted ? GRADE_MISSED
                                                                   : GRADE_CLEAN;
}

static Judge *judge_create(Plugin plugin, const Course *course) {
    Judge *judge = NEW(plugin.model->context->arena, Judge, 1);
    judge->course = course;
    judge->tracks = tracks_create(plugin);
    for (int i = 0; i < BLOCK_SIZE; i++) {
        judge->outcomes[i] = outcome_create(plugin.model);
    }
    return judge;
}

Outcome run_training(Plugin plugin, const Rig *rig, long runs) {
    const long count = course_length(rig->course, CASE_TRAINING, runs);
    Case *cases = NEW(plugin.model->context->arena, Case, count);
    for (long i = 0; i < count; i++) {
        cases[i] = (Case){CASE_TRAINING, i};
    }
    return run_cases(judge_create(plugin, rig->course), plugin.model, cases, count);
}

Verdict judge_tuned(Plugin plugin, const Rig *rig, const Finding *finding, long runs) {
    const Course *course = rig->course;
    const Model *model = plugin.model;
    Judge *judge = judge_create(plugin, course);
    Verdict verdict = {.trained = run_cases(judge, model, finding->cases, finding->case_count)};
    verdict.fresh = run_cases(judge, model, NULL, course_length(course, CASE_FRESH, runs));
    if (rig->lenient) {
        judge->worst_grade = unforgiven(judge, &verdict);
        judge->worst = judge->worst_grade == GRADE_INFEASIBLE ? judge->unbacked : judge->worst;
    }
    verdict.passed = judge->worst_grade < GRADE_INFEASIBLE;
    if (!verdict.passed) {
        explain(judge, model, &verdict);
    }
    return verdict;
}
