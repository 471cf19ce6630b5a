/* Runs go in blocks and are added up in order, so the total does not depend on the threads. */
#include "base/parallel.h"
#include "run/simulator.h"

enum { RUNS_PER_WORKER = 64 };

typedef struct {
    const RunPlan *plan;
    Simulator **simulators;
    Outcome *running, *finished; /* by worker, and by place in the block */
    long done;
    Progress progress;
} Batch;

static void make_run(void *shared, int worker, long index) {
    Batch *batch = shared;
    Simulator *simulator = batch->simulators[worker];
    const Model *model = simulator->world->plugin.model;
    const long run = batch->plan->first + batch->done + index;
    /* A copy on this thread's stack, since neighbours in the array would share cache lines. */
    Outcome outcome = batch->running[worker];
    world_reset(simulator->world, batch->plan, run);
    simulator_run(simulator, run, &outcome);
    outcome_clear(model, &batch->finished[index]);
    outcome_add(model, &batch->finished[index], &outcome);
    if (worker == 0 && batch->plan->count > 1) {
        progress_show(&batch->progress, (double)(batch->done + index) / (double)batch->plan->count);
    }
}

Outcome simulate_plan(Plugin plugin, const RunPlan *plan, bool timed, const char *progress_label) {
    const Model *model = plugin.model;
    Arena *arena = model->context->arena;
    const int workers = worker_count(), block = workers * RUNS_PER_WORKER;
    Batch batch = {.plan = plan,
                   .simulators = NEW(arena, Simulator *, workers),
                   .running = NEW(arena, Outcome, workers),
                   .finished = NEW(arena, Outcome, block),
                   .progress = {.label = progress_label}};
    for (int i = 0; i < workers; i++) {
        batch.simulators[i] = simulator_create(plugin);
        batch.simulators[i]->timed = timed;
        batch.running[i] = outcome_create(model);
    }
    for (int i = 0; i < block; i++) {
        batch.finished[i] = outcome_create(model);
    }
    Outcome total = outcome_create(model);
    while (batch.done < plan->count) {
        const long count = plan->count - batch.done < block ? plan->count - batch.done : block;
        parallel_for(count, make_run, &batch);
        for (long i = 0; i < count; i++) {
            outcome_add(model, &total, &batch.finished[i]);
        }
        batch.done += count;
    }
    progress_clear(&batch.progress);
    return total;
}
