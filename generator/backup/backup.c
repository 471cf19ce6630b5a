/* Develops each design alone, picks the few that together escape from most states, and makes those
 * agree on a stride. */
#include <math.h>
#include <string.h>

#include "backup/squad.h"
#include "model/input_limits.h"

/* The strides in which most escapes should be over. */
enum { STRIDES = 45 };
/* Past this many periods in an escape, a guard on sets, which takes strides, is the quicker. */
enum { MOST_PERIODS = 1200 };
static const double LONGEST_STRIDE = 0.35; /* of the plant's time constant, for a tube */
static const double RESERVE = 1.5;
/* Of the share that the flights promised. Only a poor tube is worth very many strides. */
static const double GOOD_TUBE = 0.85, POOR_TUBE = 0.6;
static const double WORTH_SHORTENING = 0.05; /* the share that a shorter stride must add */
static const double UNLIKE = 1.45;          /* the ratio of two strides that are both worth a try */
static const double NOTICEABLE_ROOM = 0.02; /* of a constraint's size */
enum { MOST_FITTED = 7, RELENTINGS = 4 };
static const double CALMING = 0.25; /* of the gain's logarithm */
static const double ENOUGH_STARTS = 0.5;

/* Whole periods, with few digits. */
static double stride_for(const Ground *ground, const Contender *contender, bool on_sets) {
    const double period = ground->model->period;
    if (on_sets && has_rates(ground->model)) {
        return period; /* a tube lets the input change once in a stride, by one period's worth */
    }
    const double wanted = fmin(contender_seconds(ground, contender, 0.9) / STRIDES,
                               on_sets ? LONGEST_STRIDE / ground->quickest : INFINITY);
    return period * to_digits(fmax(round(wanted / period), 1), 2);
}

static Regime regime_of(const Squad *squad, const Contender *contender) {
    const Ground *ground = squad->ground;
    Regime regime = squad->regime;
    regime.on_sets |=
        needs_sets(ground, contender->design) ||
        (regime.stride == 0 && contender->law && !has_rates(ground->model) &&
         contender_seconds(ground, contender, 0.9) > MOST_PERIODS * ground->model->period);
    return regime;
}

static void settle(const Squad *squad, Contender *contender) {
    Regime regime = regime_of(squad, contender);
    regime.stride = regime.on_sets ? contender->stride : squad->ground->model->period;
    contender->on_sets = regime.on_sets;
    contender->safe = contender_settle(squad->ground, contender, &regime);
}

/* The search goes to the edge of what its quick test allows, and the thorough one may find that too
 * far. A box that flights leave is widened; for one that meets a limit, the gains are lowered. */
static void settle_or_relent(const Squad *squad, Contender *contender) {
    settle(squad, contender);
    Squad lenient = *squad;
    Contender next = *contender;
    for (int i = 0; i < RELENTINGS && next.law && next.fault.kind == FAULT_STRAYS; i++) {
        if (next.fault.state >= 0) {
            lenient.regime.reserve *= RESERVE;
        } else {
            next.genes =
                copy_of(squad->ground->arena, next.genes, GENE_WEIGHTS + next.design->error_count);
            next.genes[GENE_GAIN] -= CALMING;
        }
        const Regime regime = regime_of(&lenient, &next);
        contender_improve(squad->ground, &next, &regime, 0);
        settle(&lenient, &next);
        *contender = next.safe ? next : *contender;
    }
}

static Contender develop(const Squad *squad, const Design *design) {
    Ground *ground = squad->ground;
    Regime regime = regime_of(squad, &(Contender){.design = design});
    Contender contender = contender_create(ground, design, &regime);
    for (int round = 0; round < 3 && contender.law; round++) {
        if (regime.stride == 0 &&
            (contender_seconds(ground, &contender, 0.9) > 0 || has_rates(ground->model))) {
            contender.stride = stride_for(ground, &contender, regime_of(squad, &contender).on_sets);
        }
        regime = regime_of(squad, &contender);
        contender_improve(ground, &contender, &regime, round < 2 ? 0.3 : 0.5);
        if (round == 0 && contender.law && contender_creeps(ground, &contender, &regime)) {
            return contender;
        }
    }
    settle_or_relent(squad, &contender);
    /* A wide `until` is reached in a few strides, so they can be shorter. */
    const double shorter = contender.safe ? stride_for(ground, &contender, true) : INFINITY;
    if (regime.on_sets && regime.stride == 0 && shorter < 0.5 * contender.stride) {
        Contender finer = contender;
        finer.stride = fmax(shorter, ground->model->period *
                                         round(contender.stride / ground->model->period / 4));
        contender_express(ground, &finer, &regime);
        settle(squad, &finer);
        return finer.safe ? finer : contender;
    }
    return contender;
}

static void show(const Squad *squad, const char *stage, const Contender *contender) {
    fprintf(squad->progress, "%-11s%s", stage, contender->design->name);
    if (contender->accepted) {
        fprintf(squad->progress, ", in strides of %g s", contender->stride);
    }
    if (contender->safe) {
        fprintf(squad->progress, ": escapes from %.0f%% of the sampled states\n",
                100 * share_alone(squad, contender));
    } else {
        fputs(contender->fault.kind == FAULT_CREEPS ? ": would creep\n" : ": does not settle\n",
              squad->progress);
    }
}

/* As a guard on sets would run it at this stride. */
static Contender at_stride(const Squad *squad, Contender contender, double stride) {
    if (contender.stride != stride || !contender.on_sets) {
        Squad agreed = *squad;
        agreed.regime = (Regime){contender.stride = stride, true, squad->regime.reserve};
        contender.genes = copy_of(squad->ground->arena, contender.genes,
                                  GENE_WEIGHTS + contender.design->error_count);
        contender_improve(squad->ground, &contender, &agreed.regime, 0.3);
        settle_or_relent(&agreed, &contender);
    }
    audition(squad, &contender);
    if (contender.accepted) {
        show(squad, "tube", &contender);
    }
    return contender;
}

/* Shorter strides make a narrower tube, and cost time. */
static Contender at_best_stride(const Squad *squad, const Contender *contender) {
    const Ground *ground = squad->ground;
    const double period = ground->model->period, promised = share_alone(squad, contender);
    double stride = squad->regime.stride > 0 ? squad->regime.stride
                    : contender->on_sets     ? contender->stride
                                             : stride_for(ground, contender, true);
    Contender best = at_stride(squad, *contender, stride);
    while (squad->regime.stride == 0 && stride > 1.5 * period &&
           share_alone(squad, &best) < GOOD_TUBE * promised) {
        const double strides = contender_seconds(ground, contender, 0.9) / stride;
        const bool halves = strides < 1.2 * STRIDES;
        if (!halves &&
            (share_alone(squad, &best) > POOR_TUBE * promised || strides > 3 * STRIDES)) {
            break;
        }
        stride = period * (halves ? round(stride / period / 2) : floor(0.76 * stride / period));
        const Contender shorter = at_stride(squad, *contender, stride);
        if (share_alone(squad, &shorter) < share_alone(squad, &best) + WORTH_SHORTENING) {
            break;
        }
        best = shorter;
    }
    return best;
}

/* The guard on sets has one stride. The contender that does best in its tube sets that, and the
 * others are made over for it if they promise to add something. */
static void fit_to_tubes(Squad *squad, const Contender *all, int count) {
    Contender *contenders =
        memcpy(NEW(squad->ground->arena, Contender, count), all, sizeof *all * (size_t)count);
    Contender *fitted = NEW(squad->ground->arena, Contender, count);
    int fitted_count = 0;
    double stride = 0;
    for (int round = 0; round < count && round < MOST_FITTED; round++) {
        squad_pick(squad, contenders, count);
        const Contender *next = NULL;
        for (int i = squad->count - 1; i >= 0; i--) {
            bool done = false;
            for (int k = 0; k < fitted_count; k++) {
                done |= fitted[k].design == squad->members[i].design;
            }
            next = done ? next : &squad->members[i];
        }
        if (!next) {
            break;
        }
        const bool leads =
            next == squad->members &&
            (stride == 0 || next->stride > UNLIKE * stride || next->stride < stride / UNLIKE);
        const Contender made =
            leads ? at_best_stride(squad, next) : at_stride(squad, *next, stride);
        if (round == 0 && share_alone(squad, &made) >= GOOD_TUBE * share_alone(squad, next) &&
            waste_alone(squad, &made) <= waste_alone(squad, next) + NOTICEABLE_ROOM) {
            /* The flights were a fair guide, so those that they passed over need no tube. */
            count = squad->count;
            memcpy(contenders, squad->members, sizeof *contenders * (size_t)count);
        }
        fitted[fitted_count++] = made;
        for (int i = 0; i < count; i++) {
            contenders[i] = contenders[i].design == made.design ? made : contenders[i];
        }
        squad_pick(squad, fitted, fitted_count);
        stride = squad->count ? squad->members->stride : made.stride;
    }
    for (int i = 0; i < fitted_count; i++) {
        fitted[i].safe &= fitted[i].stride == stride;
    }
    squad->regime =
        (Regime){stride > 0 ? stride : squad->regime.stride, true, squad->regime.reserve};
    squad_pick(squad, fitted, fitted_count);
}

static void choose(Squad *squad, Contender *contenders, int count) {
    squad_pick(squad, contenders, count);
    bool on_sets = squad->regime.on_sets;
    for (int i = 0; i < squad->count; i++) {
        on_sets |= squad->members[i].on_sets;
    }
    if (on_sets) {
        fit_to_tubes(squad, contenders, count);
    } else {
        squad->regime.stride = squad->ground->model->period;
    }
}

static bool is_needed(const Design *design, const Contender *contenders, int count) {
    bool needed = true;
    for (int i = 0; i < count; i++) {
        needed &= contenders[i].design != (contenders[i].safe ? design->stand_in : design->basis);
    }
    return needed;
}

/* Counted and not timed, so that the seed decides the result. */
static double step_cost(const Squad *squad) {
    const Model *model = squad->ground->model;
    const double stride = squad->regime.stride > 0 ? squad->regime.stride : model->period;
    double strides = model->backup.steps * model->period / stride / 2;
    bool swings = false;
    for (int i = 0; i < squad->count; i++) {
        strides = fmax(strides, contender_seconds(squad->ground, &squad->members[i], 0.8) / stride);
        swings |= squad->members[i].design->error_count > squad->members[i].design->channel_count;
    }
    const double states = model->state_count, policies = squad->count + model->backup.policy_count;
    const double generators = swings ? 0.0005 * states * states * fmin(strides, 60) : 0;
    const double microseconds =
        (squad->regime.on_sets ? 0.07 * states + 0.004 * model->row_count + generators
                               : 0.012 * states + 0.002 * model->row_count) *
        (model->limit_count ? 2 : 1);
    return 1e-6 * strides * microseconds * (1 + 0.25 * policies);
}

/* With no goal, a run has shown what it can soon after the nominal law meets a limit. */
static double telling_seconds(const Squad *squad) {
    const Model *model = squad->ground->model;
    double escape = model->backup.steps * model->period;
    for (int i = 0; i < squad->count; i++) {
        escape = fmax(escape, contender_seconds(squad->ground, &squad->members[i], 0.8));
    }
    const double telling = 2 * (squad->ground->pressing + escape);
    return model->scenario.goal == NO_EXPR
               ? fmin(fmax(telling, 200 * model->period), model->scenario.duration)
               : model->scenario.duration;
}

Proposal propose_backup(Plugin plugin, const Course *course, bool single, FILE *progress) {
    const Model *model = plugin.model;
    const bool has_own = model->backup.policy_count > 0;
    Proposal proposal = {.remarks = {.arena = model->context->arena}};

    if (!has_own && explain_moving_table(model, &proposal)) {
        return proposal;
    }
    Ground *ground = ground_survey(plugin, course);
    Squad squad = {ground,
                   {has_own ? model->backup.stride * model->period : 0,
                    model->uncertainty.given || model->backup.on_sets, RESERVE},
                   single,
                   progress,
                   accepted_by(plugin, ground, NULL),
                   .count = 0};
    const bool searches = ground->spot_count && !explain_moving_table(model, &(Proposal){0});
    const Designs designs = searches ? designs_find(ground) : (Designs){0};
    Contender *contenders = NEW(ground->arena, Contender, designs.count);
    int count = 0;
    for (int i = 0; i < designs.count; i++) {
        if (is_needed(designs.items[i], contenders, count)) {
            contenders[count] = develop(&squad, designs.items[i]);
            show(&squad, "backup", &contenders[count++]);
        }
    }
    choose(&squad, contenders, count);
    proposal.share = squad_share(&squad, false);
    proposal.start_share = squad_share(&squad, true);
    if (proposal.start_share < ENOUGH_STARTS) {
        explain_failure(&squad, contenders, count, &proposal);
        return proposal;
    }
    proposal.training_seconds = telling_seconds(&squad);
    proposal.step_cost = step_cost(&squad);
    write_backup(&squad, &proposal);
    write_detour(&squad, &proposal);
    return proposal;
}
