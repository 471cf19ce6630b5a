/* For the writers that go through `model->branches`. */
#ifndef CCBF_EMIT_BRANCH_H
#define CCBF_EMIT_BRANCH_H

#include "emit/block.h"

/* row_slots.c: `block_constraint`, for a branch. */
const char *begin_branch(Emitter *emitter, Block *block, const Constraint *branch,
                         const char *if_inactive_format);

#endif
