#include "run/backup_check.h"

#include "run/backup_survey.h"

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

void check_backup(Plugin plugin, const Visits *visits) {
    const Model *model = plugin.model;
    check_start(simulator_create(plugin));
    Survey *survey = survey_begin(model);
    survey_extend(survey, visits->states, visits->count);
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
