/* What the filter keeps. At a tie of max(x, y) <= 1 one inequality sees only one side, and the
 * plant can slide out along the tie. So such a constraint is kept as branches, x <= 1 and y <= 1.
 *
 * `model->branches` has each constraint's branches in turn, or a copy of one that is not split.
 * The first takes the constraint's own rows. The others' come after all of those, and are private
 * to the generated code. */
#ifndef CCBF_MODEL_BRANCHES_H
#define CCBF_MODEL_BRANCHES_H

#include "model/model.h"

enum { MAX_BRANCHES = 64 };

/* Once the constraints have their weights, which the branches inherit. */
void make_branches(Model *model);
/* The first of the `branch_count` that a constraint has. */
const Constraint *branches_of(const Model *model, const Constraint *constraint);
static inline const Constraint *whole_of(const Model *model, const Constraint *branch) {
    return &model->constraints[branch->index];
}
static inline bool is_split(const Model *model, const Constraint *branch) {
    return branch->margin != whole_of(model, branch)->margin;
}
bool has_split_constraints(const Model *model);
/* The kinds of variable in a constraint that change as the plant moves. */
unsigned moving_kinds(const Model *model, const Constraint *constraint);

/* pieces.c: margins that are all non-negative just where the constraint's is. There is only that
 * margin itself if it has no kink that can be split, or would make more than MAX_BRANCHES. */
typedef struct {
    Expr *items;
    int count;
} Pieces;
Pieces split_margin(const Model *model, const Constraint *constraint);

/* lift.c: gives a branch its own degree, stages and rates. */
void lift_branch(Model *model, Constraint *branch);

#endif
