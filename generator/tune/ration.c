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

/* With no limit if `roll_outs` is 0. */
static Outcome try_ration(const Value *document, int roll_outs, const Rig *rig, bool single,
                          long runs) {
    Context *context = rig->model->context;
    Value *copy = value_copy(context->arena, document);
    if (roll_outs) {
        document_set(context, copy, arena_format(context->arena, "backup.rollouts=%d", roll_outs));
    }
    return run_training(plugin_build(model_build(context, copy), single), rig, runs);
}

int choose_ration(const Value *document, const Rig *rig, bool single, long runs) {
    if (!rig->model->backup.on_sets || rig->model->backup.most_roll_outs) {
        return 0;
    }
    const Outcome ample = try_ration(document, 0, rig, single, runs);
    for (int roll_outs = FEWEST; roll_outs <= MOST; roll_outs *= 2) {
        const Outcome rationed = try_ration(document, roll_outs, rig, single, runs);
        if (does_as_well(&rationed, &ample)) {
            return roll_outs;
        }
    }
    return 0;
}
