/* Limits on the inputs beyond a fixed box: bounds that move, rates, and constraints with an input
 * in them. They have no barrier. Each step is confined to the inputs that meet them. */
#ifndef CCBF_MODEL_INPUT_LIMITS_H
#define CCBF_MODEL_INPUT_LIMITS_H

#include "model/model.h"

enum { MAX_NORM_PARTS = 3, MAX_LIMIT_PIECES = 64 };

/* Holds where `room` is at least the norm of `parts`. Each is affine in the inputs. */
typedef struct {
    Expr room;
    Expr parts[MAX_NORM_PARTS];
    int part_count; /* 0, 2 or 3 */
} LimitPiece;

typedef enum { LIMIT_WRITTEN, LIMIT_BOUND, LIMIT_RATE } LimitKind;

/* What goes with `constraints[constraint_count + i]`. The margin of a rate is in VAR_DIRECTION,
 * which stands for each input's change in a second. */
typedef struct InputLimit {
    LimitKind kind;
    LimitPiece *pieces; /* LIMIT_WRITTEN: scaled; the margin is not negative if all of them hold */
    int piece_count;
} InputLimit;

static inline const Constraint *limit_constraint(const Model *model, int limit) {
    return &model->constraints[model->constraint_count + limit];
}
static inline bool moves_with_plant(const Model *model, Expr expr) {
    return uses_of(model->graph, expr) & (USES(VAR_STATE) | USES(VAR_TIME));
}
bool has_rates(const Model *model);
/* The rows of the QP that the hard limits make, or the soft ones, with every table full. */
int limit_qp_rows(const Model *model, bool soft);
/* Adds the constraints that have an input in them, the moving bounds and the rates to the model,
 * once it has the constraints on the state. */
void add_input_limits(Model *model, const Constraint *written, int count);
/* A piece's room (part 0) or one of its parts, with the table VAR_AHEAD seconds on: the value at
 * zero input, then the gain of each input. */
void split_piece_ahead(const Model *model, int table, const LimitPiece *piece, int part, Expr *out);
/* Raises an error for a limit that the spec's guard cannot keep. */
void check_guarded_limits(const Model *model);

/* What a limit's rounding error goes with: how much its margin would change if each variable
 * changed by all of its own size, and each input by all of its bounds'. */
Expr limit_size(const Model *model, int limit);

/* limit_pieces.c. Raises an error if the margin is neither affine in the inputs nor a norm. */
void find_limit_pieces(Model *model, const Constraint *constraint, InputLimit *limit);

/* facets.c: a norm is kept by a polytope inside its ball, whose faces are all `facet_distance` of
 * the radius from the centre. */
enum { MAX_FACETS = 62 };
typedef struct {
    double normals[MAX_FACETS][MAX_NORM_PARTS];
    int count;
} Facets;
Facets facets_of(int dimension);
double facet_distance(int dimension);

/* envelope.c: expressions in the parameters that `expr` lies between, whatever the state and the
 * time. An end is NO_EXPR if none is known. */
typedef struct {
    Expr low, high;
} Envelope;
Envelope envelope_of(const Model *model, Expr expr);

#endif
