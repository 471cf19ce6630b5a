/* A tube is wider than any flight, most of all where an input saturates, and by how much only the
 * generated code can tell. So the guard is compiled with a policy's numbers as parameters, and the
 * gains and widths are fitted to what NAME_recoverable accepts. */
#include <math.h>
#include <string.h>

#include "backup/squad.h"

/* In a longer tube the strides share generators, and it is wider than the one to be written. */
enum { MOST_STRIDES = 90 };
enum { TRIES = 30, TRIES_AN_ERROR = 15, MOST_TRIES = 120, HORIZON_BISECTIONS = 5 };
static const double HORIZON_ROOM = 2.2; /* as a multiple of the longest flight, for lower gains */
static const double HORIZON_RESERVE = 1.15;
static const double ENOUGH = 0.95;       /* of the share that the flights promised */
static const double LEAST_RESERVE = 1.2; /* a width, as a multiple of what the errors can do */

typedef struct {
    const Squad *squad;
    Ground *ground;
    Regime regime;
    Flight *flight;
    Audition audition;
    Plugin plugin;
    const Law *compiled;
} Stage;

typedef struct {
    Contender contender;
    double share, score;
} Take;

bool *accepted_by(Plugin plugin, const Ground *ground, const double *extra) {
    const int own = ground->model->parameter_count, all = plugin.model->parameter_count;
    bool *accepted = NEW(ground->arena, bool, ground->spot_count);
    Arena scratch = {0};
    void *controller = arena_allocate(&scratch, plugin.filter->size);
    double *parameters = NEW(&scratch, double, all);
    plugin.filter->init(controller);
    for (int i = 0; i < ground->spot_count && plugin.filter->recoverable; i++) {
        const Spot *spot = &ground->spots[i];
        for (int k = 0; k < all; k++) {
            parameters[k] = k < own ? spot->parameters[k] : extra[k - own];
        }
        plugin.filter->load(controller, parameters, spot->cells);
        accepted[i] = plugin.filter->recoverable(controller, spot->t, spot->x) >= 0;
    }
    arena_release(&scratch);
    return accepted;
}

static double value_of(const Model *model, const Contender *contender, Setting setting) {
    const Refuge *refuge = &contender->refuge;
    const int i = setting.index;
    switch (setting.kind) {
    case SETTING_NUMBER: return contender->law->numbers[i];
    case SETTING_WIDTH: return refuge->widths[i];
    case SETTING_CLEARANCE: return refuge->clearances[i];
    case SETTING_HORIZON: return contender->horizon;
    default: break;
    }
    const bool chain = i + 1 < model->constraint_count &&
                       model->constraints[i + 1].entry == model->constraints[i].entry;
    return fmax(refuge->rooms[i], refuge->rooms[i + chain]);
}

static Take perform(const Stage *stage, Contender contender) {
    const Ground *ground = stage->ground;
    double *extra = NEW(ground->arena, double, stage->audition.count);
    for (int i = 0; i < stage->audition.count; i++) {
        extra[i] = value_of(ground->model, &contender, stage->audition.settings[i]);
    }
    contender.accepted = accepted_by(stage->plugin, ground, extra);
    double starts = 0, refused = 0, width = 0;
    for (int i = 0; i < ground->spot_count; i++) {
        starts += ground->spots[i].start;
        refused += ground->spots[i].start && !contender.accepted[i];
    }
    for (int k = 0; k < contender.design->error_count; k++) {
        width += log(contender.refuge.widths[k]) / contender.design->error_count;
    }
    const double share = share_alone(stage->squad, &contender);
    const double waste = waste_alone(stage->squad, &contender);
    /* A wider `until` shortens the roll-outs, which is no gain if the room grows with it. */
    return (Take){contender, share,
                  share - waste - refused / fmax(starts, 1) + 0.01 * (width - log(waste)) -
                      0.3 * contender_price(ground, &contender)};
}

static bool fits(const Stage *stage, const Law *law) {
    const Model *model = stage->ground->model;
    return !memcmp(law->inputs, stage->compiled->inputs,
                   sizeof(Expr) * (size_t)model->input_count) &&
           !memcmp(law->anchors, stage->compiled->anchors,
                   sizeof(Expr) * (size_t)model->state_count);
}

/* `child` has new genes, and its parent's widths are to be multiplied by `factors`. */
static void try_take(const Stage *stage, Take *best, Contender child, const double *factors) {
    const double *widths = child.refuge.widths;
    if (!contender_express(stage->ground, &child, &stage->regime) || !fits(stage, child.law)) {
        return;
    }
    child.refuge = refuge_guess(stage->flight, child.law, &stage->regime, 1);
    for (int k = 0; k < child.design->error_count; k++) {
        const double most = MOST_WIDTH * stage->ground->sizes[child.design->states[k]];
        child.refuge.widths[k] = to_digits(
            fmax(fmin(factors[k] * widths[k], most), LEAST_RESERVE * child.refuge.strays[k]), 2);
    }
    if (!refuge_probe(stage->flight, child.law, &stage->regime, 0, &child.refuge).kind) {
        const Take take = perform(stage, child);
        *best = take.score > best->score ? take : *best;
    }
}

/* Lower gains and a wider `until` are what a tube most often wants. */
static Take rehearse(const Stage *stage, Take best, double promised) {
    Ground *ground = stage->ground;
    const Contender first = best.contender;
    const int count = first.design->error_count;
    double factors[MAX_STATES] = {0};
    for (int rung = 1; rung < 12 && best.share < ENOUGH * promised; rung++) {
        Contender child = first;
        child.genes = copy_of(ground->arena, first.genes, GENE_WEIGHTS + count);
        const int calming = rung / 3;
        child.genes[GENE_GAIN] -= 0.6 * calming;
        for (int k = 0; k < count; k++) {
            factors[k] = pow(1.6, rung % 3);
        }
        try_take(stage, &best, child, factors);
    }
    const double tries = fmin(TRIES + TRIES_AN_ERROR * count, MOST_TRIES);
    for (int i = 0; i < tries && count && best.share > 0 && best.share < ENOUGH * promised; i++) {
        Contender child = best.contender;
        child.genes = copy_of(ground->arena, child.genes, GENE_WEIGHTS + count);
        if (i % 3) {
            contender_mutate(ground, &child);
        }
        for (int k = 0; k < count; k++) {
            factors[k] = i % 3 == 1 ? 1 : exp(0.4 * random_normal(&ground->random));
        }
        try_take(stage, &best, child, factors);
    }
    return best;
}

/* A roll-out that never arrives costs the whole horizon, and memory grows with it too. */
static Take shorten(const Stage *stage, Take full) {
    double low = 0, high = full.contender.horizon;
    for (int i = 0; i < HORIZON_BISECTIONS; i++) {
        Contender shorter = full.contender;
        shorter.horizon = (low + high) / 2;
        *(perform(stage, shorter).score >= full.score - 0.005 ? &high : &low) = shorter.horizon;
    }
    full.contender.horizon = fmin(HORIZON_RESERVE * high, full.contender.horizon);
    return full;
}

double audition(const Squad *squad, Contender *contender) {
    Ground *ground = squad->ground;
    const Model *model = ground->model;
    const double promised = share_alone(squad, contender), stride = contender->stride;
    if (promised == 0 || asks_for_a_turn(contender->design)) {
        return promised;
    }
    const double longest = contender_seconds(ground, contender, 1) / stride;
    const double strides =
        fmax(fmin(HORIZON_ROOM * longest, MOST_STRIDES), HORIZON_RESERVE * longest) + 2;
    contender->horizon = stride * floor(fmin(strides, MAX_HORIZON_STEPS * model->period / stride));
    Stage stage = {squad,
                   ground,
                   {stride, true, squad->regime.reserve},
                   flight_create(ground, stride),
                   .compiled = contender->law};
    const Addition addition = write_audition(squad, contender, &stage.audition);
    stage.plugin = plugin_build(
        model_build(model->context, addition_applied(model->context, addition, model->document)),
        squad->single);
    const Take first = perform(&stage, *contender);
    Take best = rehearse(&stage, first, promised);
    if (best.contender.law != first.contender.law) {
        best = contender_confirm(ground, &best.contender, &stage.regime)
                   ? perform(&stage, best.contender)
                   : first;
    }
    best = shorten(&stage, best.score > first.score ? best : first);
    *contender = best.contender;
    return best.share;
}
