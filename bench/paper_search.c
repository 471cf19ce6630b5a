/* Looks for settings that make a scenario clean, by differential evolution.
 *
 *     paper-search SPEC SEED GENERATIONS [KEY.PATH=VALUE ...]
 *
 * The settings are the parameters under `domain`, searched on a log scale and rounded to two
 * digits. Once the scenario's own start is clean, the search turns to starts from `scenario.vary`.
 */
#include <math.h>
#include <stdlib.h>

#include "cli/cli.h"
#include "run/summary.h"

enum { MOST_SETTINGS = 32, POPULATION = 80, FIRST_DRAWS = 1600, NEARBY_STARTS = 12 };
/* Not the default seed, so that what is found can be tested on starts that it has not seen. */
static const uint64_t STARTS_SEED = 1000;
/* Each is above any cost of the next stage. */
static const double COST_OF_FAILURE = 160, COST_OF_DOUBT = 100;

typedef struct {
    double logs[MOST_SETTINGS], cost;
} Candidate;

typedef struct {
    const Model *model;
    Simulator *simulator;
    Outcome outcome;
    Random random;
    long tried, clean;
} Search;

static double setting_of(const Candidate *candidate, int index) {
    char digits[32];
    snprintf(digits, sizeof digits, "%.2g", exp(candidate->logs[index]));
    return strtod(digits, NULL);
}

/* Returns the number of steps that were not OK. */
static double try_start(Search *search, const Candidate *candidate, bool vary, long run) {
    World *world = search->simulator->world;
    world_reset(world, &(RunPlan){.seed = STARTS_SEED, .vary = vary}, run);
    for (int i = 0; i < search->model->domain.count; i++) {
        const int index = search->model->domain.items[i].index;
        world->parameters[index] = world->true_parameters[index] = setting_of(candidate, i);
    }
    simulator_run(search->simulator, run, &search->outcome);
    return (double)(search->outcome.steps - search->outcome.statuses[OK_STEP]);
}

static void judge(Search *search, Candidate *candidate) {
    const World *world = search->simulator->world;
    const double doubtful = try_start(search, candidate, false, 0);
    search->tried++;
    if (!search->outcome.successes) {
        const double shortfall = -world->plugin.plant->goal(world->parameters, world->t, world->x);
        candidate->cost = COST_OF_FAILURE + 100 * sqrt(fmax(shortfall, 0)) + 0.3 * doubtful;
    } else if (!search->outcome.clean) {
        candidate->cost = COST_OF_DOUBT + doubtful;
    } else {
        search->clean++;
        candidate->cost = 0;
        for (int run = 0; run < NEARBY_STARTS; run++) {
            const double steps = try_start(search, candidate, true, run);
            candidate->cost += search->outcome.successes ? log1p(steps) : 8;
        }
    }
}

static int by_cost(const void *left, const void *right) {
    const double difference = ((const Candidate *)left)->cost - ((const Candidate *)right)->cost;
    return (difference > 0) - (difference < 0);
}

static const Candidate *any_of(Search *search, const Candidate *candidates, int count) {
    return &candidates[random_bits(&search->random) % (uint64_t)count];
}

/* Moves towards one of the best fifth, and along the difference between two others. */
static Candidate child_of(Search *search, const Candidate *parent, const Candidate *population) {
    const double reach = random_between(&search->random, 0.2, 0.8);
    const double share = random_between(&search->random, 0.3, 1);
    const Candidate *good = any_of(search, population, POPULATION / 5);
    const Candidate *from = any_of(search, population, POPULATION);
    const Candidate *to = any_of(search, population, POPULATION);
    Candidate child = *parent;
    for (int i = 0; i < search->model->domain.count; i++) {
        const Range *range = &search->model->domain.items[i];
        if (random_between(&search->random, 0, 1) < share) {
            const double move = good->logs[i] - parent->logs[i] + to->logs[i] - from->logs[i];
            child.logs[i] =
                fmax(log(range->low), fmin(log(range->high), parent->logs[i] + reach * move));
        }
    }
    return child;
}

static Candidate evolve(Search *search, long generations) {
    const Ranges *ranges = &search->model->domain;
    Candidate *population = NEW(search->model->context->arena, Candidate, FIRST_DRAWS);
    for (int k = 0; k < FIRST_DRAWS; k++) {
        for (int i = 0; i < ranges->count; i++) {
            population[k].logs[i] = random_between(&search->random, log(ranges->items[i].low),
                                                   log(ranges->items[i].high));
        }
        judge(search, &population[k]);
    }
    printf("at random: %ld of %ld settings clean\n", search->clean, search->tried);
    qsort(population, FIRST_DRAWS, sizeof(Candidate), by_cost);
    for (long generation = 0; generation < generations && population[0].cost > 0; generation++) {
        for (int k = 0; k < POPULATION; k++) {
            Candidate child = child_of(search, &population[k], population);
            judge(search, &child);
            population[k] = child.cost <= population[k].cost ? child : population[k];
        }
        qsort(population, POPULATION, sizeof(Candidate), by_cost);
    }
    printf("in all: %ld of %ld settings clean\n", search->clean, search->tried);
    return population[0];
}

static void check_domain(const Model *model) {
    for (int i = 0; i < model->domain.count; i++) {
        const Range *range = &model->domain.items[i];
        if (i >= MOST_SETTINGS || range->kind != VAR_PARAMETER || range->low <= 0) {
            fail_at(model->context, range->place,
                    "'domain' takes up to %d positive parameters here", MOST_SETTINGS);
        }
    }
}

static int run_search(Context *context, void *argument) {
    const char **arguments = argument;
    Options options = {.subject = arguments[1], .assignments = arguments + 4};
    while (options.assignments[options.assignment_count]) {
        options.assignment_count++;
    }
    const Model *model = model_build(context, load_document(context, &options));
    check_domain(model);
    Search search = {.model = model,
                     .simulator = simulator_create(plugin_build(model, false)),
                     .outcome = outcome_create(model),
                     .random = random_stream(strtoull(arguments[2], NULL, 10), 0)};
    search.simulator->stop_at_violation = true;
    const Candidate best = evolve(&search, strtol(arguments[3], NULL, 10));
    try_start(&search, &best, false, 0);
    printf("best: %s\n", verdict_of(model, &search.outcome));
    for (int i = 0; i < model->domain.count; i++) {
        printf("%s=%g%c", model->domain.items[i].name, setting_of(&best, i),
               i + 1 < model->domain.count ? ' ' : '\n');
    }
    return search.outcome.clean ? EXIT_OK : EXIT_FELL_SHORT;
}

int main(int count, char **arguments) {
    if (count < 4) {
        fputs("usage: paper-search SPEC SEED GENERATIONS [KEY.PATH=VALUE ...]\n", stderr);
        return EXIT_BAD_INPUT;
    }
    Arena arena = {0};
    Context context = {.arena = &arena, .messages = stderr};
    const int status = context_run(&context, run_search, arguments);
    arena_release(&arena);
    return status;
}
