#include "run/backup_check.h"

#include <math.h>
#include <string.h>

#include "run/simulator.h"

enum { RUN_COUNT = 8, SAMPLES_PER_RUN = 25, DOMAIN_SAMPLES = 200 };

typedef struct {
    World *probe;
    double *u;
    long stride, countdown;
    int tried, arrived, unsafe;
    /* The first failure. */
    int policy, row;
    double delay, *state;
} Survey;

static void follow_policy(Survey *survey, int policy) {
    World *probe = survey->probe;
    probe->plugin.plant->policy(probe->parameters, policy, probe->t, probe->x, survey->u);
    world_advance(probe, survey->u, probe->plugin.model->period);
}

static void try_policy(Survey *survey, int policy) {
    World *probe = survey->probe;
    const Model *model = probe->plugin.model;
    survey->tried++;
    for (int step = 0; world_violated_row(probe) < 0; step++) {
        if (probe->plugin.plant->until(probe->parameters, probe->t, probe->x)) {
            break;
        }
        if (step == model->backup.steps) {
            return;
        }
        follow_policy(survey, policy);
    }
    if (world_violated_row(probe) >= 0) {
        return;
    }
    survey->arrived++;
    if (!survey->unsafe) {
        memcpy(survey->state, probe->x, sizeof(double) * (size_t)model->state_count);
    }
    const double duration = fmin(model->scenario.duration / model->period, MAX_HORIZON_STEPS);
    for (int step = 1; step <= fmax(2 * model->backup.steps, duration); step++) {
        follow_policy(survey, policy);
        const int row = world_violated_row(probe);
        if (row >= 0) {
            if (survey->unsafe++ == 0) {
                survey->policy = policy;
                survey->row = row;
                survey->delay = step * model->period;
            }
            return;
        }
    }
}

static void try_policies(Survey *survey, const World *world) {
    const Model *model = world->plugin.model;
    World *probe = survey->probe;
    const size_t parameter_bytes = sizeof(double) * (size_t)model->parameter_count;
    for (int policy = 0; policy < model->backup.policy_count; policy++) {
        probe->t = world->t;
        memcpy(probe->x, world->x, sizeof(double) * (size_t)model->state_count);
        memcpy(probe->cells, world->cells, sizeof(double) * (size_t)world->cell_count);
        memcpy(probe->parameters, world->parameters, parameter_bytes);
        memcpy(probe->true_parameters, world->parameters, parameter_bytes);
        try_policy(survey, policy);
    }
}

static void observe(void *observer, const Sample *sample) {
    Survey *survey = observer;
    if (survey->countdown-- == 0) {
        survey->countdown = survey->stride;
        try_policies(survey, sample->world);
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

static void report_survey(const Model *model, const Survey *survey) {
    Arena *arena = model->context->arena;
    printf(
        "guard: %d of %d sampled roll-outs reached 'until' safely, and %d of those stayed safe\n",
        survey->arrived, survey->tried, survey->arrived - survey->unsafe);
    if (survey->arrived == 0) {
        warn_at(model->context, model->backup.place,
                "no sampled roll-out reached 'until' safely within the horizon");
    }
    if (survey->unsafe) {
        Text state = {.arena = arena};
        for (int i = 0; i < model->state_count; i++) {
            text_add_item(
                &state, ", ",
                arena_format(arena, "%s = %.4g", model->states[i].name, survey->state[i]));
        }
        warn_at(model->context, model->backup.place,
                "the policy '%s' does not keep the plant safe once 'until' holds: from %s it "
                "violates '%s' after %.3g s\n"
                "the guard's guarantee needs that; make 'until' stricter, or change the policy",
                model->backup.policies[survey->policy].name, text_string(&state),
                row_name(model, survey->row), survey->delay);
    }
}

void check_backup(const Model *model) {
    Arena *arena = model->context->arena;
    const Plugin plugin = plugin_build(model, false);
    Simulator *simulator = simulator_create(plugin);
    check_start(simulator);

    Survey survey = {.probe = world_create(plugin),
                     .u = NEW(arena, double, model->input_count),
                     .stride = lround(model->scenario.duration / model->period / SAMPLES_PER_RUN),
                     .state = NEW(arena, double, model->state_count)};
    simulator->observe = observe;
    simulator->observer = &survey;
    Outcome outcome = outcome_create(model);
    for (int run = 0; run < (model->scenario.vary.count ? RUN_COUNT : 1); run++) {
        world_reset(simulator->world, &(RunPlan){.vary = run > 0}, run);
        simulator_run(simulator, run, &outcome);
    }
    for (int i = 0; i < DOMAIN_SAMPLES && model->domain.count; i++) {
        World *world = simulator->world;
        world_reset(world, &(RunPlan){.vary = true}, i);
        world_draw(world, &model->domain, ~0U, &world->random);
        try_policies(&survey, world);
    }
    report_survey(model, &survey);
}
