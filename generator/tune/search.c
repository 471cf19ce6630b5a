#include "tune/search.h"

#include <math.h>

#include "base/parallel.h"
#include "tune/population.h"

enum {
    FIRST_CASES = 3, /* of each kind */
    FIRST_BROODS = 5,
    BROODS_A_ROUND = 4,
    BATCH_SIZE = 32,
    ADDED_A_BATCH = 2,
    STRESS_BATCHES = 8,
    LEAST_ROUNDS = 3,
    POLISH_ROUNDS = 16,
    STRESS_ROUNDS = 24,
    MOST_ROUNDS = 80,
    MOST_FAILING_ROUNDS = 30, /* one after another */
    PATIENCE = 4              /* rounds with no gain, before a failing search starts afresh */
};
/* Limits on the work, in the seconds that `work_done` estimates. */
static const double POLISH_WORK = 6, MOST_WORK = 40;
static const double WORTHWHILE_GAIN = 0.004;
static const unsigned FAILING = ~0U << GRADE_INFEASIBLE;

typedef struct {
    const Rig *rig;
    SearchPlan plan;
    Population *population;
    long drawn[CASE_FRESH]; /* cases of each kind so far */
    Case batch[BATCH_SIZE];
    Score scores[BATCH_SIZE];
    int round, idle_rounds, failing_rounds, screenings;
} Search;

static const Candidate *best_of(const Search *search) {
    return search->population->members;
}

static unsigned best_grades(const Search *search) {
    return grades_of(search->population, best_of(search));
}

/* Roughly in seconds of one core, but counted and not timed, so that the seed decides the result.
 */
static double work_done(const Search *search) {
    const Model *model = search->rig->model;
    const double roll_out = model->backup.steps * (0.02 + 0.002 * model->row_count);
    return 1e-6 * search->population->steps *
           (0.6 + 0.12 * model->row_count + 0.06 * model->state_count + roll_out);
}

static bool out_of_time(const Search *search) {
    return seconds_now() > search->population->deadline;
}

/* No setting can mend a start that is already a violation. */
static bool is_hopeless(const Search *search) {
    bool lost = false;
    for (int i = 0; i < search->population->exercise_count; i++) {
        lost |= best_of(search)->scores[i].lost_at_start;
    }
    return lost;
}

static bool must_stop(const Search *search) {
    return out_of_time(search) || is_hopeless(search) || search->round >= MOST_ROUNDS ||
           search->failing_rounds >= MOST_FAILING_ROUNDS ||
           (search->round >= 2 * LEAST_ROUNDS && work_done(search) > MOST_WORK);
}

/* The last of the work and of the exercises is kept for real failures. */
static bool can_afford_room(const Search *search) {
    return search->round < STRESS_ROUNDS && work_done(search) < MOST_WORK / 2 &&
           search->population->exercise_count < MAX_EXERCISES / 2;
}

static void show_progress(const Search *search, const char *stage) {
    const Population *population = search->population;
    const Candidate *best = best_of(search);
    int count[2] = {0}, clean[2] = {0}; /* of the training runs, then of the stress tests */
    for (int i = 0; i < population->exercise_count; i++) {
        const bool stress = population->exercises[i].which.kind == CASE_STRESS;
        count[stress]++;
        clean[stress] += best->scores[i].grade == GRADE_CLEAN;
    }
    fprintf(search->plan.progress,
            "%-11s%5ld tried; clean in %2d of %2d training runs and %2d of %2d stress tests", stage,
            population->tried, clean[0], count[0], clean[1], count[1]);
    if (!(best_grades(search) & FAILING)) {
        fprintf(search->plan.progress, "; cost %.3f",
                (best->cost - best->penalty) / population->exercise_count);
    }
    fputc('\n', search->plan.progress);
}

static void screen_case(void *shared, int worker, long index) {
    Search *search = shared;
    search->scores[index] = trial_run(search->rig, worker, best_of(search)->numbers,
                                      &(Exercise){.which = search->batch[index]}, false);
}

static Case draw_case(Search *search, CaseKind kind) {
    return (Case){kind, search->drawn[kind]++};
}

/* Trains on the worst of a batch of new cases from now on. A kind of trouble that the best cannot
 * get out of already is no news. Returns whether there was any. */
static bool screen_batch(Search *search, CaseKind kind) {
    Population *population = search->population;
    for (int i = 0; i < BATCH_SIZE; i++) {
        search->batch[i] = draw_case(search, kind);
    }
    parallel_for(BATCH_SIZE, screen_case, search);
    const unsigned known = best_grades(search) | 1U << GRADE_CLEAN;
    const bool failures_only = !can_afford_room(search) || (known & FAILING);
    for (int i = 0; i < BATCH_SIZE; i++) {
        const unsigned grade = 1U << search->scores[i].grade;
        population->steps += (double)search->scores[i].steps;
        if ((grade & known) || (failures_only && !(grade & FAILING))) {
            search->scores[i].penalty = 0;
        }
    }
    int added = 0;
    for (; added < ADDED_A_BATCH && population->exercise_count < MAX_EXERCISES; added++) {
        int worst = 0;
        for (int i = 1; i < BATCH_SIZE; i++) {
            worst = search->scores[i].penalty > search->scores[worst].penalty ? i : worst;
        }
        if (search->scores[worst].penalty == 0) {
            break;
        }
        search->scores[worst].penalty = 0;
        population_add_exercise(population, search->batch[worst]);
    }
    return added > 0;
}

/* Returns whether the best got through. Where trouble has proved rare enough to slip past the
 * rounds, it takes twice the runs to be sure. */
static bool screen_fully(Search *search) {
    const long wanted = search->plan.screening_runs * (search->screenings++ > 1 ? 2 : 1);
    const long runs = course_length(search->rig->course, CASE_TRAINING, wanted);
    for (long batch = 0; batch * BATCH_SIZE < runs && !out_of_time(search); batch++) {
        const bool stressed = can_afford_room(search) && (batch < STRESS_BATCHES || batch % 4 == 0);
        if ((stressed && screen_batch(search, CASE_STRESS)) ||
            screen_batch(search, CASE_TRAINING)) {
            return false;
        }
    }
    return true;
}

static void begin(Search *search) {
    Population *population = search->population;
    if (course_has_own_start(search->rig->course, search->rig->tracks)) {
        population_add_exercise(population, (Case){CASE_OWN, 0});
    }
    for (int i = 0; i < 2 * FIRST_CASES; i++) {
        population_add_exercise(population,
                                draw_case(search, i < FIRST_CASES ? CASE_STRESS : CASE_TRAINING));
    }
    show_progress(search, "as written");
    for (int i = 0; i < FIRST_BROODS && !must_stop(search); i++) {
        population_scatter(population);
    }
}

static bool is_mended(const Search *search) {
    return can_afford_room(search) ? best_of(search)->penalty == 0
                                   : !(best_grades(search) & FAILING);
}

/* With `repair`, it ends as soon as the best is mended. */
static void breed_round(Search *search, bool repair) {
    Population *population = search->population;
    const bool failing = best_grades(search) & FAILING;
    if (failing && search->idle_rounds >= PATIENCE) {
        population_thin(population);
        search->idle_rounds = 0;
    }
    const double before = best_of(search)->cost;
    if (failing) {
        population_scatter(population);
    }
    for (int i = 0; i < BROODS_A_ROUND && !(repair && is_mended(search)); i++) {
        population_breed(population);
    }
    const bool gained = best_of(search)->cost < before * (1 - WORTHWHILE_GAIN);
    search->idle_rounds = gained ? 0 : search->idle_rounds + 1;
    search->failing_rounds = best_grades(search) & FAILING ? search->failing_rounds + 1 : 0;
    search->round++;
}

static bool is_polished(const Search *search) {
    return search->round >= LEAST_ROUNDS && !(best_grades(search) & FAILING) &&
           (search->idle_rounds > search->rig->knobs->count / 8 || search->round >= POLISH_ROUNDS ||
            work_done(search) > POLISH_WORK * fmax(1, search->rig->knobs->count / 5.0));
}

/* Whether another round may yet clear up what the best has against it. */
static bool needs_repair(const Search *search) {
    return (best_grades(search) & FAILING) || (!is_mended(search) && search->idle_rounds < 2);
}

static Finding conclude(const Search *search) {
    const Population *population = search->population;
    Finding finding = {best_of(search)->numbers, .tried = population->tried,
                       .out_of_time = out_of_time(search)};
    for (int i = 0; i < population->exercise_count; i++) {
        if (population->exercises[i].which.kind != CASE_STRESS) {
            *APPEND(search->rig->model->context->arena, finding.cases, finding.case_count) =
                population->exercises[i].which;
        }
    }
    return finding;
}

Finding search_settings(const Rig *rig, SearchPlan plan) {
    const double deadline = plan.budget > 0 ? seconds_now() + plan.budget : INFINITY;
    Search search = {rig, plan, .population = population_create(rig, deadline)};
    begin(&search);
    while (!must_stop(&search) && !is_polished(&search)) {
        breed_round(&search, false);
        show_progress(&search, "searching");
        screen_batch(&search, CASE_STRESS);
        screen_batch(&search, CASE_TRAINING);
    }
    while (!must_stop(&search)) {
        if (needs_repair(&search)) {
            breed_round(&search, true);
            show_progress(&search, "repairing");
            continue;
        }
        /* Each tidying leads back to the edge of what the exercises allow. */
        if (search.screenings < 2) {
            population_tidy(search.population);
        }
        show_progress(&search, "screening");
        if (screen_fully(&search)) {
            break;
        }
        search.idle_rounds = 0;
    }
    return conclude(&search);
}
