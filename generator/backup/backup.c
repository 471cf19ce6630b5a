/* Develops each design alone, picks the few that together escape from most states, and makes those
 * agree on a stride. */
#include <math.h>

#include "backup/squad.h"

/* The strides in which most escapes should be over. */
enum { STRIDES = 45 };
/* Past this many periods in an escape, a guard on sets, which takes strides, is the quicker. */
enum { MOST_PERIODS = 1200 };
static const double LONGEST_STRIDE = 0.35; /* of the plant's time constant, for a tube */
static const double RESERVE = 1.5;
static const double ENOUGH_STARTS = 0.5;

static bool is_anchored(const Ground *ground, const Design *design) {
    bool anchored = design->heading >= 0;
    for (int i = 0; i < ground->model->state_count; i++) {
        anchored |= design->roles[i] == ROLE_HELD;
    }
    return anchored;
}

/* Whole periods, with few digits. */
static double stride_for(const Ground *ground, const Contender *contender, bool on_sets) {
    const double period = ground->model->period;
    const double wanted = fmin(contender_seconds(ground, contender, 0.9) / STRIDES,
                               on_sets ? LONGEST_STRIDE / ground->quickest : INFINITY);
    return period * to_digits(fmax(round(wanted / period), 1), 2);
}

static Regime regime_of(const Squad *squad, const Contender *contender) {
    const Ground *ground = squad->ground;
    Regime regime = squad->regime;
    regime.on_sets |=
        is_anchored(ground, contender->design) ||
        (regime.stride == 0 && contender->law &&
         contender_seconds(ground, contender, 0.9) > MOST_PERIODS * ground->model->period);
    return regime;
}

static void settle(const Squad *squad, Contender *contender) {
    Regime regime = regime_of(squad, contender);
    regime.stride = regime.on_sets ? contender->stride : squad->ground->model->period;
    contender->safe = contender_settle(squad->ground, contender, &regime);
}

static Contender develop(const Squad *squad, const Design *design) {
    Ground *ground = squad->ground;
    Regime regime = regime_of(squad, &(Contender){.design = design});
    Contender contender = contender_create(ground, design, &regime);
    for (int round = 0; round < 3 && contender.law; round++) {
        if (regime.stride == 0 && contender_seconds(ground, &contender, 0.9) > 0) {
            contender.stride = stride_for(ground, &contender, regime_of(squad, &contender).on_sets);
        }
        regime = regime_of(squad, &contender);
        contender_improve(ground, &contender, &regime, round < 2 ? 0.3 : 0.5);
        if (round == 0 && contender.law && contender_creeps(ground, &contender, &regime)) {
            return contender;
        }
    }
    settle(squad, &contender);
    return contender;
}

/* The first member's stride becomes everyone's. */
static void agree_on_stride(Squad *squad) {
    bool on_sets = false;
    for (int i = 0; i < squad->count; i++) {
        on_sets |= regime_of(squad, &squad->members[i]).on_sets;
    }
    if (squad->regime.stride > 0 || squad->count == 0) {
        squad->regime.on_sets |= on_sets;
        return;
    }
    Contender members[MOST_NEW_POLICIES];
    const double stride = !on_sets ? squad->ground->model->period
                          : regime_of(squad, squad->members).on_sets
                              ? squad->members->stride
                              : stride_for(squad->ground, squad->members, true);
    for (int i = 0; i < squad->count; i++) {
        members[i] = squad->members[i];
        if (on_sets && (members[i].stride != stride || !regime_of(squad, &members[i]).on_sets)) {
            Squad agreed = *squad;
            agreed.regime = (Regime){members[i].stride = stride, true, squad->regime.reserve};
            contender_improve(squad->ground, &members[i], &agreed.regime, 0.4);
            settle(&agreed, &members[i]);
        }
    }
    squad->regime = (Regime){stride, on_sets, squad->regime.reserve};
    squad_pick(squad, members, squad->count);
}

static bool *covered_by(Plugin plugin, const Ground *ground) {
    bool *covered = NEW(ground->arena, bool, ground->spot_count);
    void *controller = arena_allocate(ground->arena, plugin.filter->size);
    for (int i = 0; i < ground->spot_count && plugin.model->backup.policy_count; i++) {
        const Spot *spot = &ground->spots[i];
        plugin.filter->init(controller);
        plugin.filter->load(controller, spot->parameters, spot->cells);
        covered[i] = plugin.filter->recoverable(controller, spot->t, spot->x) >= 0;
    }
    return covered;
}

static void show_contender(const Squad *squad, const Contender *contender, FILE *progress) {
    Squad alone = *squad;
    alone.members[0] = *contender;
    alone.count = 1;
    alone.covered = NEW(squad->ground->arena, bool, squad->ground->spot_count);
    fprintf(progress, "%-11s%s: ", "backup", contender->design->name);
    if (contender->safe) {
        fprintf(progress, "escapes from %.0f%% of the sampled states\n",
                100 * squad_share(&alone, false));
    } else {
        fputs(contender->fault.kind == FAULT_CREEPS ? "would creep\n" : "does not settle\n",
              progress);
    }
}

static bool is_needed(const Design *design, const Contender *contenders, int count) {
    bool needed = true;
    for (int i = 0; i < count; i++) {
        needed &= !(contenders[i].design == design->stand_in && contenders[i].safe);
    }
    return needed;
}

/* Counted and not timed, so that the seed decides the result. */
static double step_cost(const Squad *squad) {
    const Model *model = squad->ground->model;
    const double stride = squad->regime.stride > 0 ? squad->regime.stride : model->period;
    double strides = model->backup.steps * model->period / stride / 3;
    for (int i = 0; i < squad->count; i++) {
        strides = fmax(strides, contender_seconds(squad->ground, &squad->members[i], 0.5) / stride);
    }
    const double each = 0.012 * model->state_count + 0.002 * model->row_count;
    const double tube = squad->regime.on_sets ? 6 + model->state_count * strides / 20 : 1;
    return 1e-6 * strides * each * tube * (1 + squad->count + model->backup.policy_count);
}

Proposal propose_backup(Plugin plugin, const Course *course, bool single, FILE *progress) {
    const Model *model = plugin.model;
    const bool has_own = model->backup.policy_count > 0;
    Proposal proposal = {.remarks = {.arena = model->context->arena}};
    (void)single;
    if (!has_own && explain_moving_table(model, &proposal)) {
        return proposal;
    }
    Ground *ground = ground_survey(plugin, course);
    Squad squad = {ground,
                   {has_own ? model->backup.stride * model->period : 0,
                    model->uncertainty.given || model->backup.on_sets, RESERVE},
                   covered_by(plugin, ground),
                   .count = 0};
    const bool searches = ground->spot_count && !explain_moving_table(model, &(Proposal){0});
    const Designs designs = searches ? designs_find(ground) : (Designs){0};
    Contender *contenders = NEW(ground->arena, Contender, designs.count);
    int count = 0;
    for (int i = 0; i < designs.count; i++) {
        if (is_needed(designs.items[i], contenders, count)) {
            contenders[count] = develop(&squad, designs.items[i]);
            show_contender(&squad, &contenders[count++], progress);
        }
    }
    squad_pick(&squad, contenders, count);
    agree_on_stride(&squad);
    proposal.share = squad_share(&squad, false);
    proposal.start_share = squad_share(&squad, true);
    if (proposal.start_share < ENOUGH_STARTS) {
        explain_failure(&squad, contenders, count, &proposal);
        return proposal;
    }
    proposal.step_cost = step_cost(&squad);
    write_backup(&squad, &proposal);
    write_detour(ground, &proposal);
    return proposal;
}
