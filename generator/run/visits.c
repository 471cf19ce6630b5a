#include "run/visits.h"

#include <float.h>
#include <math.h>

/* A step that rolls out tubes is slow, so there is one short run for each kind of error. */
enum { UNCERTAIN_RUNS = 3, UNCERTAIN_PERIODS = 1500 };

typedef struct {
    Visits *visits;
    long offered;
    Random random;
} Visitor;

static void note_approach(Approach *approach, const World *world, const Constraint *constraint) {
    for (int row = constraint->first_row; row < constraint->first_row + constraint->row_count;
         row++) {
        const double margin = world->margins[row];
        if (margin < DBL_MAX && (!approach->world || (margin >= 0 && margin < approach->margin))) {
            *approach = (Approach){approach->world ? approach->world : world_create(world->plugin),
                                   row, margin};
            world_copy(approach->world, world);
        }
    }
}

static void note_visit(void *observer, const Sample *sample) {
    Visitor *visitor = observer;
    Visits *visits = visitor->visits;
    const Model *model = sample->world->plugin.model;
    const long place = (long)(random_bits(&visitor->random) % (uint64_t)++visitor->offered);
    if (visits->count < MOST_VISITS) {
        visits->states[visits->count++] = visits->states[place];
        visits->states[place] = world_create(sample->world->plugin);
    }
    if (place < MOST_VISITS) {
        world_copy(visits->states[place], sample->world);
    }
    for (int i = 0; i < model->constraint_count && i < MOST_WATCHED && model->uncertainty.given;
         i++) {
        note_approach(&visits->approaches[i][sample->run], sample->world, &model->constraints[i]);
    }
}

const Visits *visit_states(Plugin plugin) {
    Arena *arena = plugin.model->context->arena;
    Model *model = NEW(arena, Model, 1);
    *model = *plugin.model;
    plugin.model = model;
    Visits *visits = NEW(arena, Visits, 1);
    visits->runs = model->scenario.vary.count ? MOST_VISITED_RUNS : 1;
    if (model->uncertainty.given) {
        visits->runs = UNCERTAIN_RUNS;
        model->scenario.duration =
            fmin(model->scenario.duration, UNCERTAIN_PERIODS * model->period);
    }
    visits->outcome = outcome_create(model);
    Visitor visitor = {visits, .random = random_stream(0, 0)};
    Simulator *simulator = simulator_create(plugin);
    simulator->observe = note_visit;
    simulator->observer = &visitor;
    Outcome outcome = outcome_create(model);
    for (int run = 0; run < visits->runs; run++) {
        world_reset(simulator->world, &(RunPlan){.vary = run > 0}, run);
        simulator_run(simulator, run, &outcome);
        outcome_add(model, &visits->outcome, &outcome);
    }
    simulator->observer = NULL;
    return visits;
}
