#include "tune/guarded.h"

#include <math.h>
#include <string.h>

#include "base/parallel.h"
#include "tune/population.h"

enum { LEAST_EXERCISES = 3, MOST_FIRST_EXERCISES = 12, MOST_ATTEMPTS = 100 };
enum { BATCH_SIZE = 24, ADDED_A_BATCH = 2, BROODS_A_ROUND = 2, QUIET_ROUNDS = 3, MOST_ROUNDS = 12 };
enum { LEAST_FRESH_RUNS = 50, MOST_FRESH_RUNS = 1000 };
enum { QUIET_BATCHES = 3, MOST_BATCHES = 16, MOST_ENTRANTS = 3 };
/* In the seconds of one core that `work_of` estimates. */
static const double HEAT_WORK = 2, SEARCH_WORK = 8, REPAIR_WORK = 20, QUIET_WORK = 6,
                    FINAL_WORK = 90, VERDICT_WORK = 6;
/* In cost: the lead that puts a finalist out, for the square root of the best one's faults. */
static const double FINAL_LEAD = 5;
/* A method that comes later, or a detour, must lower the cost by this share. */
static const double WORTH_A_CHANGE = 0.04;

typedef struct {
    Addition addition;
    const Model *model;
    Population *population;
    bool detoured;
    double cost; /* of its best settings, for each run of its heat */
} Entrant;

typedef struct {
    Entrant entrant;
    double *numbers;
    double cost;
    int batches, faults;
    bool out;
} Finalist;

typedef struct {
    const GuardedPlan *plan;
    Context *context;
    double deadline;
    double run_work, final_work;
    Finalist *finalists;
    int finalist_count;
    bool faulted;                     /* a screening has found a fault */
    Case cases[MOST_FIRST_EXERCISES]; /* that every entrant is judged on */
    int case_count;
    long drawn, tried;
} Contest;

typedef struct {
    const Rig *rig;
    const double *numbers;
    const Exercise *exercises;
    Score scores[BATCH_SIZE];
} Batch;

static double work_of(const Contest *contest, double steps) {
    const Model *model = contest->plan->written;
    return steps * (contest->plan->step_cost +
                    1e-6 * (0.6 + 0.12 * model->row_count + 0.06 * model->state_count));
}

static bool out_of_time(const Contest *contest) {
    return seconds_now() > contest->deadline;
}

static double cost_of(const Population *population) {
    return population->members[0].cost / population->exercise_count;
}

static void run_one(void *shared, int worker, long index) {
    Batch *batch = shared;
    batch->scores[index] =
        trial_run(batch->rig, worker, batch->numbers, &batch->exercises[index], true);
}

static Case next_case(Contest *contest) {
    return (Case){CASE_TRAINING, contest->drawn++};
}

/* No setting changes what becomes of a start that the guard refuses. */
static void choose_cases(Contest *contest, const Population *population) {
    const Rig *rig = population->rig;
    const bool own = course_has_own_start(rig->course, rig->tracks);
    int wanted = LEAST_EXERCISES;
    double steps = 0;
    for (int attempt = 0; attempt < MOST_ATTEMPTS && contest->case_count < wanted; attempt++) {
        const Case which = attempt == 0 && own ? (Case){CASE_OWN, 0} : next_case(contest);
        const Score score =
            trial_run(rig, 0, population->members->numbers, &(Exercise){.which = which}, true);
        if (!score.refused || attempt == MOST_ATTEMPTS - 1) {
            contest->cases[contest->case_count++] = which;
            steps += (double)score.steps;
            contest->run_work = work_of(contest, steps / contest->case_count);
            wanted = (int)fmin(fmax(HEAT_WORK / contest->run_work / BROOD_SIZE, LEAST_EXERCISES),
                               MOST_FIRST_EXERCISES);
        }
    }
}

static void show(const Contest *contest, const char *stage, const Entrant *entrant) {
    const Population *population = entrant->population;
    int clean = 0;
    for (int i = 0; i < population->exercise_count; i++) {
        clean += population->members->scores[i].grade == GRADE_CLEAN;
    }
    fprintf(contest->plan->search.progress,
            "%-11s%s%s: clean in %d of %d training runs; cost %.3f\n", stage,
            METHOD_NAMES[entrant->model->controller.method],
            entrant->detoured ? " with a way round" : "", clean, population->exercise_count,
            cost_of(population));
}

/* With the entrant's best settings so far. It goes last, also if it was there already. */
static void add_finalist(Contest *contest, const Entrant *entrant) {
    Arena *arena = contest->context->arena;
    const int count = entrant->population->rig->knobs->count;
    const size_t bytes = sizeof(double) * (size_t)count;
    double *numbers =
        memcpy(NEW(arena, double, count), entrant->population->members->numbers, bytes);
    int kept = 0;
    for (int i = 0; i < contest->finalist_count; i++) {
        const Finalist finalist = contest->finalists[i];
        if (finalist.entrant.population != entrant->population ||
            memcmp(finalist.numbers, numbers, bytes) != 0) {
            contest->finalists[kept++] = finalist;
        }
    }
    contest->finalist_count = kept;
    *APPEND(arena, contest->finalists, contest->finalist_count) =
        (Finalist){*entrant, numbers, .cost = 0};
}

/* The middle of each likely range owes nothing to the few runs of a heat. */
static void add_middling_finalist(Contest *contest, const Entrant *entrant) {
    Arena *arena = contest->context->arena;
    const Knobs *knobs = entrant->population->rig->knobs;
    double *numbers = NEW(arena, double, knobs->count);
    for (int i = 0; i < knobs->count; i++) {
        numbers[i] = (knobs->items[i].likely_low + knobs->items[i].likely_high) / 2;
    }
    knobs_express(knobs, numbers);
    *APPEND(arena, contest->finalists, contest->finalist_count) =
        (Finalist){*entrant, numbers, .cost = 0};
}

/* Compiles the entrants together, and gives each a short search on the same runs. */
static void run_heats(Contest *contest, Entrant *entrants, int count) {
    const Model **models = NEW(contest->context->arena, const Model *, count);
    for (int i = 0; i < count; i++) {
        models[i] = entrants[i].model;
    }
    const GuardedPlan *plan = contest->plan;
    const Rig *rigs =
        rigs_create(models, count, (RigPlan){plan->runs, plan->single, true, plan->seconds});
    for (int i = 0; i < count; i++) {
        Population *population = population_create(&rigs[i], contest->deadline);
        entrants[i].population = population;
        if (contest->case_count == 0) {
            choose_cases(contest, population);
        }
        for (int k = 0; k < contest->case_count; k++) {
            population_add_exercise(population, contest->cases[k]);
        }
        population_scatter(population);
        for (int brood = 0; brood < 3 && work_of(contest, population->steps) < HEAT_WORK; brood++) {
            population_breed(population);
        }
        contest->tried += population->tried;
        population->tried = 0;
        entrants[i].cost = cost_of(population);
        show(contest, "method", &entrants[i]);
        add_middling_finalist(contest, &entrants[i]);
        add_finalist(contest, &entrants[i]);
    }
}

static Entrant enter(const Contest *contest, bool detoured, const Method *method) {
    const GuardedPlan *plan = contest->plan;
    Arena *arena = contest->context->arena;
    Addition addition =
        addition_joined(arena, plan->backup, detoured ? plan->detour : (Addition){0});
    if (method) {
        addition_set(arena, &addition, "controller.method", METHOD_NAMES[*method]);
    }
    Value *document = addition_applied(contest->context, addition, plan->written->document);
    return (Entrant){addition, model_build(contest->context, document), NULL, detoured, INFINITY};
}

static bool suits(const Model *model, Method method) {
    bool brakes = false;
    for (int i = 0; i < model->branch_count; i++) {
        brakes |= model->branches[i].degree == 2;
    }
    const bool consolidated = method == METHOD_STATIC || method == METHOD_ADAPTIVE;
    return (consolidated || !model->controller.flow) && (brakes || method != METHOD_HOCBF);
}

static Entrant best_of(const Entrant *entrants, int count) {
    const Entrant *best = entrants;
    for (int i = 1; i < count; i++) {
        best = entrants[i].cost < (1 - WORTH_A_CHANGE) * best->cost ? &entrants[i] : best;
    }
    return *best;
}

/* Lets those of `methods` that suit the spec race the best so far. */
static Entrant challenge(Contest *contest, Entrant best, const Method *methods, int method_count) {
    Entrant entrants[MOST_ENTRANTS] = {best};
    int count = 1;
    for (int i = 0; i < method_count && !out_of_time(contest); i++) {
        /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): an entrant has a model */
        if (methods[i] != best.model->controller.method && suits(best.model, methods[i])) {
            entrants[count++] = enter(contest, best.detoured, &methods[i]);
        }
    }
    if (count > 1) {
        run_heats(contest, entrants + 1, count - 1);
    }
    return best_of(entrants, count);
}

/* The simplest method decides whether there is a detour. `adaptive` is `static` with more to do,
 * so it is tried only where that one wins. */
static Entrant choose_entrant(Contest *contest) {
    static const Method methods[] = {METHOD_ECBF, METHOD_STATIC, METHOD_HOCBF, METHOD_ADAPTIVE};
    const Model *written = contest->plan->written;
    const bool named = value_get(value_get(written->document, "controller"), "method");
    const Method *first = named ? NULL : methods + !suits(written, methods[0]);
    Entrant *entrants = NEW(contest->context->arena, Entrant, MOST_ENTRANTS);
    entrants[0] = enter(contest, false, first);
    int count = 1;
    if (contest->plan->detour.count) {
        entrants[count++] = enter(contest, true, first);
    }
    run_heats(contest, entrants, count);
    const Entrant best = challenge(contest, best_of(entrants, count), methods + 1, named ? 0 : 2);
    return challenge(contest, best, methods + 3, !named && is_consolidated(best.model));
}

/* Trains on the worst of some new runs from now on. Returns whether any had a fault. */
static bool screen(Contest *contest, Population *population) {
    Exercise exercises[BATCH_SIZE];
    for (int i = 0; i < BATCH_SIZE; i++) {
        exercises[i] = (Exercise){.which = next_case(contest)};
    }
    Batch batch = {population->rig, population->members->numbers, exercises, {{0}}};
    parallel_for(BATCH_SIZE, run_one, &batch);
    int added = 0;
    for (int i = 0; i < BATCH_SIZE; i++) {
        const Score *score = &batch.scores[i];
        population->steps += (double)score->steps;
        if ((score->penalty > 0 || score->chattered) && !score->refused && added < ADDED_A_BATCH) {
            population_add_exercise(population, exercises[i].which);
            added++;
        }
    }
    return added > 0;
}

static void run_final_batch(Contest *contest, Finalist *finalist, const Exercise *exercises) {
    const Rig *rig = finalist->entrant.population->rig;
    Batch batch = {rig, finalist->numbers, exercises, {{0}}};
    parallel_for(BATCH_SIZE, run_one, &batch);
    for (int i = 0; i < BATCH_SIZE; i++) {
        const Score *score = &batch.scores[i];
        contest->final_work += work_of(contest, (double)score->steps);
        finalist->cost += score->refused ? 0 : score->penalty + score->interference;
        finalist->faults += !score->refused && (score->penalty > 0 || score->chattered);
    }
}

/* Brings a finalist up to this many batches, which are the same for all. */
static void catch_up(Contest *contest, Finalist *finalist, int batches) {
    const Rig *rig = finalist->entrant.population->rig;
    for (; finalist->batches < batches; finalist->batches++) {
        Exercise exercises[BATCH_SIZE];
        for (int i = 0; i < BATCH_SIZE; i++) {
            const long number = contest->drawn + finalist->batches * BATCH_SIZE + i;
            exercises[i] = exercise_create(rig, (Case){CASE_TRAINING, number});
        }
        run_final_batch(contest, finalist, exercises);
    }
}

/* A few runs cannot show a rare stall, and training on those that fail can spoil others. So if the
 * last finalist has faults in new runs, the best of each heat and round race it there, and drop
 * out as they fall behind. */
static const Finalist *hold_final(Contest *contest) {
    Finalist *const first = contest->finalists, *const last = first + contest->finalist_count - 1;
    const int quiet = (int)fmin(QUIET_WORK / (contest->run_work * BATCH_SIZE), QUIET_BATCHES);
    Finalist probe = *last, *best = last;
    catch_up(contest, &probe, contest->faulted || out_of_time(contest) ? 0 : quiet);
    int left = contest->faulted || probe.faults ? contest->finalist_count : 1;
    for (int batches = 1; left > 1 && batches <= MOST_BATCHES && contest->final_work < FINAL_WORK &&
                          !out_of_time(contest);
         batches++) {
        catch_up(contest, best, batches);
        for (Finalist *next = first; next <= last; next++) {
            if (!next->out) {
                catch_up(contest, next, batches);
                best = next->cost < best->cost ? next : best;
            }
        }
        for (Finalist *next = first; next <= last; next++) {
            const bool behind = next->cost > best->cost + FINAL_LEAD * sqrt(1 + best->faults);
            left -= behind && !next->out;
            next->out |= behind;
        }
        fprintf(contest->plan->search.progress,
                "%-11s%d left after %d new runs; the best, %s, had %d fault%s\n", "comparing", left,
                batches * BATCH_SIZE, METHOD_NAMES[best->entrant.model->controller.method],
                best->faults, plural(best->faults));
    }
    return best;
}

static void refine(Contest *contest, const Entrant *winner) {
    Population *population = winner->population;
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): its heat gave it one */
    population->steps = 0;
    for (int round = 0, quiet = 0;
         round < MOST_ROUNDS && quiet < QUIET_ROUNDS && !out_of_time(contest) &&
         work_of(contest, population->steps) < (contest->faulted ? REPAIR_WORK : SEARCH_WORK);
         round++) {
        quiet = screen(contest, population) ? 0 : quiet + 1;
        contest->faulted |= quiet == 0;
        for (int i = 0; i < BROODS_A_ROUND; i++) {
            population_breed(population);
        }
        show(contest, "searching", winner);
        if (round % 3 == 1) {
            add_finalist(contest, winner);
        }
    }
    add_finalist(contest, winner);
    contest->tried += population->tried;
}

GuardedFinding search_behind_guard(const GuardedPlan *plan) {
    const double budget = plan->search.budget;
    Contest contest = {plan, plan->written->context,
                       .deadline = budget > 0 ? seconds_now() + budget : INFINITY};
    const Entrant winner = choose_entrant(&contest);
    refine(&contest, &winner);
    const Finalist *best = hold_final(&contest);
    const Population *population = best->entrant.population;
    Finding finding = {best->numbers, .tried = contest.tried, .out_of_time = out_of_time(&contest)};
    for (int i = 0; i < population->exercise_count; i++) {
        *APPEND(contest.context->arena, finding.cases, finding.case_count) =
            population->exercises[i].which;
    }
    const double run_work = contest.run_work * plan->written->scenario.duration / plan->seconds;
    return (GuardedFinding){
        best->entrant.addition, population->rig, finding,
        10 * lround(fmin(fmax(VERDICT_WORK / run_work, LEAST_FRESH_RUNS), MOST_FRESH_RUNS) / 10)};
}
