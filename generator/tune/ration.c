#include "tune/ration.h"

#include "tune/verdict.h"

enum { FEWEST = 2, MOST = 8 };
/* What a ration may add to the input's deviation, variation and reversals. */
static const double TOLERANCE = 1.05, FEW_REVERSALS = 0.0005;

static bool does_as_well(const Outcome *rationed, const Outcome *ample) {
    return rationed->refused <= ample->refused && rationed->lapses <= ample->lapses &&
           rationed->violations <= ample->violations && rationed->successes >= ample->successes &&
           outcome_deviation(rationed) <= TOLERANCE * outcome_deviation(ample) &&
           outcome_variation(rationed) <= TOLERANCE * outcome_variation(ample) &&
           outcome_share(rationed, rationed->reversals) <=
               TOLERANCE * outcome_share(ample, ample->reversals) + FEW_REVERSALS;
}

static Outcome try_ration(const Value *document, Addition ration, const Rig *rig, bool single,
                          long runs) {
    Context *context = rig->model->context;
    const Model *model = model_build(context, addition_applied(context, ration, document));
    return run_training(plugin_build(model, single), rig, runs);
}

Addition choose_ration(const Value *document, const Rig *rig, bool single, long runs) {
    Arena *arena = rig->model->context->arena;
    const Addition none = {0};
    if (!rig->model->backup.on_sets || rig->model->backup.most_roll_outs) {
        return none;
    }
    const Outcome ample = try_ration(document, none, rig, single, runs);
    for (int roll_outs = FEWEST; roll_outs <= MOST; roll_outs *= 2) {
        Addition ration = none;
        addition_set(arena, &ration, "backup.rollouts", arena_format(arena, "%d", roll_outs));
        const Outcome rationed = try_ration(document, ration, rig, single, runs);
        if (does_as_well(&rationed, &ample)) {
            return ration;
        }
    }
    return none;
}
