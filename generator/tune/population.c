#include "tune/population.h"

#include <math.h>

#include "base/parallel.h"

/* A changed setting has to earn this share of the interference to be worth writing. */
static const double WORTH_WRITING = 0.003;

unsigned grades_of(const Population *population, const Candidate *candidate) {
    unsigned grades = 0;
    for (int i = 0; i < population->exercise_count; i++) {
        grades |= 1U << candidate->scores[i].grade;
    }
    return grades;
}

static void add_score(Candidate *candidate, int exercise, Score score) {
    candidate->scores[exercise] = score;
    candidate->penalty += score.penalty;
    candidate->cost += score.penalty + score.interference;
    candidate->steps += score.steps;
}

/* The newest exercises are the hardest, so they come first, and a child is dropped as soon as it
 * is clearly behind its rival. Most are dropped after a run or two. */
static void race(const Population *population, int worker, Candidate *child,
                 const Candidate *rival) {
    const bool contested = isfinite(rival->cost);
    const bool hasty = contested && grades_of(population, rival) < 1U << GRADE_STRESS_VIOLATED;
    double pace = 0;
    child->penalty = child->cost = 0;
    for (int done = 1; done <= population->exercise_count; done++) {
        const int i = population->exercise_count - done;
        add_score(
            child, i,
            trial_run(population->rig, worker, child->numbers, &population->exercises[i], hasty));
        pace += rival->scores[i].interference;
        if ((contested && child->cost > rival->penalty + pace * (1 + 0.1 / done)) ||
            seconds_now() > population->deadline) {
            child->cost = INFINITY;
            return;
        }
    }
}

static void race_child(void *shared, int worker, long index) {
    Population *population = shared;
    race(population, worker, &population->members[ELITE_COUNT + index],
         &population->members[ELITE_COUNT - 1]);
}

static void swap(Candidate *left, Candidate *right) {
    const Candidate held = *left;
    *left = *right;
    *right = held;
}

/* A stable sort. A member that ties with another adds nothing, and would crowd out variety. */
static void rank(Population *population) {
    Candidate *members = population->members;
    for (int i = 0; i < COUNT_OF(population->members); i++) {
        population->steps += (double)members[i].steps;
        members[i].steps = 0;
        for (int k = 0; k < i; k++) {
            members[i].cost = members[k].cost == members[i].cost ? INFINITY : members[i].cost;
        }
        for (int k = i; k > 0 && members[k].cost < members[k - 1].cost; k--) {
            swap(&members[k], &members[k - 1]);
        }
    }
    for (int i = ELITE_COUNT; i < COUNT_OF(population->members); i++) {
        members[i].cost = INFINITY;
    }
}

static void judge_brood(Population *population) {
    parallel_for(BROOD_SIZE, race_child, population);
    population->tried += BROOD_SIZE;
    rank(population);
}

static bool own_is_allowed(const Knob *knob) {
    return knob->own <= knob->high;
}

Population *population_create(const Rig *rig, double deadline) {
    const Knobs *knobs = rig->knobs;
    Arena *arena = rig->model->context->arena;
    Population *population = NEW(arena, Population, 1);
    population->rig = rig;
    population->random = random_stream(rig->course->plan.seed, UINT64_MAX);
    population->deadline = deadline;
    for (int i = 0; i < COUNT_OF(population->members); i++) {
        population->members[i].numbers = NEW(arena, double, knobs->count);
        population->members[i].cost = i ? INFINITY : 0;
    }
    for (int i = 0; i < knobs->count; i++) {
        const Knob *knob = &knobs->items[i];
        population->members[0].numbers[i] =
            own_is_allowed(knob) ? knob->own : knob_rounded(knob, knob->own);
    }
    return population;
}

static void score_newest(void *shared, int worker, long index) {
    Population *population = shared;
    Candidate *member = &population->members[index];
    const int newest = population->exercise_count - 1;
    if (isfinite(member->cost)) {
        add_score(member, newest,
                  trial_run(population->rig, worker, member->numbers,
                            &population->exercises[newest], false));
    }
}

void population_add_exercise(Population *population, Case which) {
    population->exercises[population->exercise_count++] = exercise_create(population->rig, which);
    parallel_for(ELITE_COUNT, score_newest, population);
    rank(population);
}

/* Knobs of one kind are drawn near each other, so that many constraints are no harder than few. */
static void draw_genes(Population *population, double *genes) {
    const Knobs *knobs = population->rig->knobs;
    Random *random = &population->random;
    double shares[KNOB_KIND_COUNT];
    for (int kind = 0; kind < KNOB_KIND_COUNT; kind++) {
        shares[kind] = random_between(random, 0, 1);
    }
    const double scatter = random_between(random, 0, 0.3);
    for (int i = 0; i < knobs->count; i++) {
        const Knob *knob = &knobs->items[i];
        const double share = shares[knob->kind] + scatter * random_normal(random);
        genes[i] = knob->likely_low + share * (knob->likely_high - knob->likely_low);
    }
}

void population_scatter(Population *population) {
    for (int i = 0; i < BROOD_SIZE; i++) {
        double *genes = population->members[ELITE_COUNT + i].numbers;
        draw_genes(population, genes);
        knobs_express(population->rig->knobs, genes);
    }
    judge_brood(population);
}

/* A `bias` above 1 favours the better ones. */
static const double *pick_parent(Population *population, double bias) {
    int index = (int)(pow(random_between(&population->random, 0, 1), bias) * (ELITE_COUNT - 1e-9));
    while (index > 0 && !isfinite(population->members[index].cost)) {
        index--;
    }
    return population->members[index].numbers;
}

/* The difference of two members follows the valley that the elite lies in. Noise, on a few knobs
 * or on all of one kind, finds new directions. */
static void breed_genes(Population *population, double *genes) {
    const Knobs *knobs = population->rig->knobs;
    Random *random = &population->random;
    const double *parent = pick_parent(population, 2.5), *toward = pick_parent(population, 2);
    const double *from = pick_parent(population, 1);
    const double pull = random_bits(random) & 1 ? random_between(random, 0.3, 1) : 0;
    const double noise = exp(random_between(random, log(0.12), log(pull > 0 ? 0.5 : 1.6)));
    const double chance = random_between(random, 1.0 / knobs->count, 0.7);
    double together[KNOB_KIND_COUNT];
    for (int kind = 0; kind < KNOB_KIND_COUNT; kind++) {
        together[kind] = random_bits(random) % 5 == 0 ? random_normal(random) : 0;
    }
    for (int i = 0; i < knobs->count; i++) {
        const double alone = random_between(random, 0, 1) < chance ? random_normal(random) : 0;
        genes[i] = knob_gene(knobs, parent, i) +
                   pull * (knob_gene(knobs, toward, i) - knob_gene(knobs, from, i)) +
                   noise * (alone + together[knobs->items[i].kind]);
    }
}

void population_breed(Population *population) {
    for (int i = 0; i < BROOD_SIZE; i++) {
        double *genes = population->members[ELITE_COUNT + i].numbers;
        breed_genes(population, genes);
        knobs_express(population->rig->knobs, genes);
    }
    judge_brood(population);
}

void population_thin(Population *population) {
    for (int i = 1; i < ELITE_COUNT; i++) {
        population->members[i].cost = INFINITY;
    }
}

/* Tries the best with one knob changed and its followers moved to match, and keeps the change if it
 * adds no more than the share `allowance` to the interference. */
static bool try_change(Population *population, int index, double number, double allowance) {
    const Knobs *knobs = population->rig->knobs;
    Candidate *best = population->members, *child = &population->members[ELITE_COUNT];
    if (number == best->numbers[index]) {
        return false;
    }
    for (int i = 0; i < knobs->count; i++) {
        const Knob *knob = &knobs->items[i];
        child->numbers[i] = i == index ? number : best->numbers[i];
        if (knob->leader == index) {
            const double ratio = number / best->numbers[index];
            child->numbers[i] = knob_rounded(knob, best->numbers[i] * pow(ratio, knob->power));
        }
    }
    race(population, 0, child, best);
    population->tried++;
    const bool kept = child->cost < best->cost + allowance * (best->cost - best->penalty);
    if (kept) {
        swap(best, child);
    }
    child->cost = INFINITY;
    return kept;
}

void population_tidy(Population *population) {
    const Knobs *knobs = population->rig->knobs;
    const Candidate *best = population->members;
    for (int i = 0; i < knobs->count; i++) {
        const Knob *knob = &knobs->items[i];
        bool softer = knob_softens(knob);
        while (softer && knob_gene(knobs, best->numbers, i) > knob->likely_low) {
            softer = try_change(population, i, knob_rounded(knob, best->numbers[i] / 2), 0);
        }
        if (own_is_allowed(knob)) {
            try_change(population, i, knob->own, WORTH_WRITING);
        }
    }
    /* The others may be a shade better, and would take its place. */
    for (int i = 1; i < ELITE_COUNT; i++) {
        Candidate *member = &population->members[i];
        member->cost = member->cost < best->cost ? INFINITY : member->cost;
    }
    rank(population);
}
