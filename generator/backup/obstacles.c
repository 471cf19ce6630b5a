/* Says what stands in the way of a backup, and what kind of policy to write by hand. */
#include <math.h>

#include "backup/squad.h"

static const double ON_THE_EDGE = 1e-6; /* of a constraint's size */

bool explain_moving_table(const Model *model, Proposal *proposal) {
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        if (!constraint->soft && constraint->table != NO_TABLE &&
            model->tables[constraint->table].moves) {
            proposal->obstacle = constraint->entry->key;
            proposal->explanation =
                arena_format(model->context->arena,
                             "the rows of '%s' move, and can run into the plant wherever it stops, "
                             "so no 'until' "
                             "keeps '%s' for ever\n"
                             "if it is enough to be at rest by then, write a policy that brakes, "
                             "with an 'until' "
                             "of a speed near zero; or one that retreats to where they never go",
                             model->tables[constraint->table].name, constraint->entry->key);
            return true;
        }
    }
    return false;
}

/* The hard constraint that most of a contender's flights from the starts come too near. */
static int most_in_the_way(const Ground *ground, const Contender *contender) {
    int worst = -1, most = 0;
    for (int i = 0; i < ground->model->constraint_count; i++) {
        const double need = contender->refuge.rooms[i] + contender_tube(ground, contender, i);
        int failures = 0;
        for (int spot = 0; spot < ground->spot_count && !ground->model->constraints[i].soft;
             spot++) {
            failures += ground->spots[spot].start && AT(contender->reach.least, spot, i) < need;
        }
        if (failures > most) {
            most = failures;
            worst = i;
        }
    }
    return worst;
}

static bool rests_on_edge(const Ground *ground, const Design *design, int constraint) {
    const Spot *spot = ground->spots;
    spot_load(ground->world, &(Spot){spot->t, design->trim.values, design->trim.parameters,
                                     spot->cells, .start = false});
    world_measure(ground->world);
    const Constraint *edge = &ground->model->constraints[constraint];
    bool steered = true;
    for (int i = 0; i < ground->model->state_count; i++) {
        steered &= !uses_state(ground->model, edge->margin, i) || design->roles[i] == ROLE_STEERED;
    }
    return steered && !edge->soft && design->kind == DESIGN_STOP &&
           fabs(nearest_margin(edge, ground->world->margins)) <
               ON_THE_EDGE * ground->margin_sizes[constraint];
}

static bool explain_edge(const Ground *ground, const Design *design, Proposal *proposal) {
    for (int i = 0; i < ground->model->constraint_count; i++) {
        if (rests_on_edge(ground, design, i)) {
            proposal->obstacle = ground->model->constraints[i].entry->key;
            proposal->explanation = arena_format(
                ground->arena,
                "at rest the plant is on the very edge of '%s', and a guard needs room\n"
                "move that limit out by about %.1g, or mark it 'soft'",
                proposal->obstacle, 0.02 * ground->margin_sizes[i]);
            return true;
        }
    }
    return false;
}

static const char *blame_constraint(const Squad *squad, const Contender *contender,
                                    Proposal *proposal) {
    const Ground *ground = squad->ground;
    const int blamed = most_in_the_way(ground, contender);
    if (blamed < 0) {
        return NULL;
    }
    const Constraint *constraint = &ground->model->constraints[blamed];
    proposal->obstacle = constraint->entry->key;
    if (uses_of(ground->model->graph, constraint->margin) & USES(VAR_TIME)) {
        return arena_format(ground->arena,
                            "'%s' moves with t, and comes to a plant that rests or circles\n"
                            "mark it 'soft' if it is a wish, or write a policy that follows it",
                            proposal->obstacle);
    }
    return arena_format(ground->arena,
                        "from %.0f%% of the starts no policy keeps '%s'; the best was '%s'\n"
                        "narrow 'vary', or widen the input limits%s; or write a policy for the "
                        "manoeuvre that saves those starts, such as a swerve, and tune again",
                        100 * (1 - proposal->start_share), proposal->obstacle,
                        contender->design->name,
                        ground->model->uncertainty.given ? ", or declare smaller errors" : "");
}

static const char *cause_of_failure(const Squad *squad, const Contender *contenders, int count,
                                    Proposal *proposal) {
    const Ground *ground = squad->ground;
    const Contender *best = NULL, *creeping = NULL;
    for (const Contender *next = contenders; next < contenders + count; next++) {
        if (explain_edge(ground, next->design, proposal)) {
            return proposal->explanation;
        }
        creeping = !creeping && next->fault.kind == FAULT_CREEPS ? next : creeping;
        if (next->law && !next->fault.kind && (!best || next->reach.score > best->reach.score)) {
            best = next;
        }
    }
    const char *blame = best ? blame_constraint(squad, best, proposal) : NULL;
    if (best && best->safe && !blame) {
        return arena_format(ground->arena,
                            "the policy '%s' is safe in flights, but the guard's tube grows too "
                            "wide under it from %.0f%% of the starts\n"
                            "declare smaller errors, or write a policy with low gains that stays "
                            "clear of the input limits, and a short 'stride'",
                            best->design->name, 100 * (1 - proposal->start_share));
    }
    if (creeping && !(blame && best->safe)) {
        return arena_format(ground->arena,
                            "under the policy '%s', '%s' creeps for ever, and no linear feedback "
                            "holds it\n"
                            "write a policy that steers back to a place; or, if the errors vanish "
                            "at rest, declare them so, as in 0.05*abs(v)",
                            creeping->design->name,
                            ground->model->states[creeping->fault.state].name);
    }
    return blame ? blame
           : ground->spot_count == 0
               ? "every run violates a constraint from the start\nmove the start, or narrow 'vary'"
           : count == 0
               ? "no input holds the plant still or on a circle\n"
                 "write a policy that leads to a motion that can go on for ever, and an 'until' "
                 "that holds on it; a state that only ever grows or runs down cannot be kept in "
                 "bounds"
               : "no feedback that was tried settles the plant at a steady state or on a circle, "
                 "within the input limits\n"
                 "write a policy that does, such as a swing-up or a gain-scheduled regulator, and "
                 "an "
                 "'until' that is a small box about where it ends";
}

void explain_failure(const Squad *squad, const Contender *contenders, int count,
                     Proposal *proposal) {
    if (!explain_moving_table(squad->ground->model, proposal)) {
        proposal->explanation = cause_of_failure(squad, contenders, count, proposal);
    }
}
