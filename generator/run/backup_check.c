#include "run/backup_check.h"

#include "run/backup_survey.h"
#include "run/simulator.h"

enum { RUN_COUNT = 8, KEPT_STATES = 100 };

/* An even draw from the states that the filter's own runs pass through. */
typedef struct {
    World *states[KEPT_STATES];
    long offered;
    Random random;
} Visits;

static void note_visit(void *observer, const Sample *sample) {
    Visits *visits = observer;
    const long place = (long)(random_bits(&visits->random) % (uint64_t)++visits->offered);
    if (visits->offered <= KEPT_STATES) {
        visits->states[visits->offered - 1] = visits->states[place];
        visits->states[place] = world_create(sample->world->plugin);
    }
    if (place < KEPT_STATES) {
        world_copy(visits->states[place], sample->world);
    }
}

static void check_start(Simulator *simulator) {
    World *world = simulator->world;
    const Model *model = world->plugin.model;
    const FilterPlugin *filter = world->plugin.filter;
    world_reset(world, &(RunPlan){.count = 1}, 0);
    filter->init(simulator->controller);
    const int policy = filter->recoverable(simulator->controller, world->t, world->x);
    if (policy >= 0) {
        printf("guard: the start is recoverable, by the policy '%s'\n",
               model->backup.policies[policy].name);
        return;
    }
    puts("guard: the start is not recoverable");
    warn_at(model->context, model->backup.place,
            "no backup policy passes from the start, so the guard guarantees nothing there\n"
            "lengthen 'horizon', add a policy, or start further from the constraints");
}

void check_backup(const Model *model, bool single) {
    Simulator *simulator = simulator_create(plugin_build(model, single));
    check_start(simulator);

    Visits visits = {.random = random_stream(0, 0)};
    simulator->observe = note_visit;
    simulator->observer = &visits;
    Outcome outcome = outcome_create(model);
    for (int run = 0; run < (model->scenario.vary.count ? RUN_COUNT : 1); run++) {
        world_reset(simulator->world, &(RunPlan){.vary = run > 0}, run);
        simulator_run(simulator, run, &outcome);
    }
    Survey *survey = survey_begin(model);
    survey_extend(survey, visits.states,
                  visits.offered < KEPT_STATES ? (int)visits.offered : KEPT_STATES);
    const SurveyCounts counts = survey_counts(survey);
    printf("guard: %d of %d sampled roll-outs reached 'until' safely, and %d of those stayed safe "
           "and in it\n",
           counts.arrived, counts.tried, counts.lasted);
    if (counts.arrived == 0) {
        warn_at(model->context, model->backup.place,
                "no sampled roll-out reached 'until' safely within the horizon");
    }
    survey_warn(survey);
}
