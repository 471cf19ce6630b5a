#include "backup/squad.h"

#include <math.h>

/* Each policy costs time in every step, so it must escape from this share of the spots alone. A
 * swerve also keeps the plant from stalling. */
static const double WORTH_A_POLICY = 0.01, WORTH_A_SWERVE = 0.005;
/* In that share: for a factor of e in the length of a roll-out, and of the policy's text. */
static const double PRICE_OF_TIME = 0.015, PRICE_OF_LENGTH = 0.04;
/* For each state that must reach a set value, since the plant may later be further from it. */
static const double PRICE_OF_AIM = 0.04;
/* For a guard on sets, where one on points would do. */
static const double PRICE_OF_SETS = 0.15;
/* A steady push can keep a plant that holds its place inside the margin, if that is deep for the
 * constraint's size. A policy that goes home takes it out. */
static const double PRICE_OF_STICKING = 0.05, DEEP_MARGIN = 0.002;

static const double MOST_WASTE = 0.5;

double squad_room(const Squad *squad, int constraint) {
    double room = squad->ground->least_rooms[constraint];
    for (int i = 0; i < squad->count; i++) {
        room = fmax(room, squad->members[i].refuge.rooms[constraint]);
    }
    return room;
}

double squad_seconds(const Squad *squad, int spot) {
    const Model *model = squad->ground->model;
    double quickest = INFINITY;
    for (int i = 0; i < squad->count; i++) {
        const Contender *member = &squad->members[i];
        if (member->accepted) {
            const double seconds = fmin(member->reach.seconds[spot], member->horizon);
            quickest = member->accepted[spot] ? fmin(quickest, seconds) : quickest;
            continue;
        }
        bool clear = true;
        for (int k = 0; k < model->constraint_count && clear; k++) {
            clear = model->constraints[k].soft ||
                    AT(member->reach.least, spot, k) >=
                        squad_room(squad, k) + contender_tube(squad->ground, member, k);
        }
        quickest = clear ? fmin(quickest, member->reach.seconds[spot]) : quickest;
    }
    return quickest;
}

double squad_share(const Squad *squad, bool starts) {
    double escaped = 0, all = 0;
    for (int i = 0; i < squad->ground->spot_count; i++) {
        const Spot *spot = &squad->ground->spots[i];
        const double weight = starts ? spot->start : weight_of(spot);
        escaped += squad->covered[i] || isfinite(squad_seconds(squad, i)) ? weight : 0;
        all += weight;
    }
    return all > 0 ? escaped / all : 0;
}

double share_alone(const Squad *squad, const Contender *contender) {
    Squad alone = *squad;
    alone.members[0] = *contender;
    alone.count = 1;
    alone.covered = NEW(squad->ground->arena, bool, squad->ground->spot_count);
    return contender->safe ? squad_share(&alone, false) : 0;
}

static int steered_count(const Squad *squad, const Design *design) {
    int count = 0;
    for (int i = 0; i < squad->ground->model->state_count; i++) {
        count += design->roles[i] == ROLE_STEERED;
    }
    return count;
}

double waste_alone(const Squad *squad, const Contender *contender) {
    double waste = 0;
    for (int i = 0; i < squad->ground->model->constraint_count && contender->safe; i++) {
        waste = fmax(waste, contender->refuge.rooms[i] / squad->ground->margin_sizes[i]);
    }
    return fmin(waste, MOST_WASTE);
}

static double worth(const Squad *squad) {
    double waste = 0;
    bool holds = false, returns = false;
    for (const Contender *next = squad->members; next < squad->members + squad->count; next++) {
        const double own = waste_alone(squad, next);
        waste = fmax(waste, own);
        holds |= next->design->kind == DESIGN_STOP && own > DEEP_MARGIN &&
                 needs_sets(squad->ground, next->design);
        returns |= next->design->kind == DESIGN_HOME;
    }
    return squad_share(squad, false) + squad_share(squad, true) - waste -
           (holds && !returns ? PRICE_OF_STICKING : 0);
}

/* Whether the last member alone would put the guard on sets. */
static bool is_burden(const Squad *squad, const Design *design) {
    bool on_sets = squad->regime.on_sets;
    for (int i = 0; i < squad->count - 1; i++) {
        on_sets |= squad->members[i].on_sets;
    }
    return !on_sets && needs_sets(squad->ground, design);
}

void squad_pick(Squad *squad, const Contender *contenders, int count) {
    const int most = MAX_POLICIES - squad->ground->model->backup.policy_count;
    for (squad->count = 0; squad->count < MOST_NEW_POLICIES && squad->count < most;) {
        const double before = worth(squad);
        const Contender *best = NULL;
        double best_gain = -INFINITY;
        squad->count++;
        for (const Contender *next = contenders; next < contenders + count; next++) {
            if (!next->safe) {
                continue;
            }
            squad->members[squad->count - 1] = *next;
            const double gain = worth(squad) - before;
            const double price = PRICE_OF_TIME * log(contender_seconds(squad->ground, next, 0.5)) +
                                 PRICE_OF_LENGTH * log(next->law->length) +
                                 PRICE_OF_AIM * steered_count(squad, next->design) +
                                 (is_burden(squad, next->design) ? PRICE_OF_SETS : 0);
            const bool burdens = squad->count > 1 && is_burden(squad, next->design);
            const double least = next->design->swerved >= 0 ? WORTH_A_SWERVE : WORTH_A_POLICY;
            if (gain >= (burdens ? PRICE_OF_SETS : least) && gain - price > best_gain) {
                best_gain = gain - price;
                best = next;
            }
        }
        if (!best) {
            squad->count--;
            return;
        }
        squad->members[squad->count - 1] = *best;
    }
}

/* It has initial(...), or it swings as it stops. A swing can pass through `until` and then lose a
 * little margin, again and again, unless the guard commits to one escape. */
bool needs_sets(const Ground *ground, const Design *design) {
    bool needs = design->heading >= 0 ||
                 (design->kind == DESIGN_STOP && design->error_count > design->channel_count);
    for (int i = 0; i < ground->model->state_count; i++) {
        needs |= design->roles[i] == ROLE_HELD;
    }
    return needs;
}
