/* The writers of what `//@insert` and `@{...}` put into a template. Private to emit/. */
#ifndef CCBF_EMIT_SLOTS_H
#define CCBF_EMIT_SLOTS_H

#include "emit/emit.h"
#include "symbolic/bounds.h"

typedef struct {
    const char *name;
    void (*write)(Emitter *emitter, Text *out);
} Slot;

/* Each list ends with an empty slot. */
extern const Slot HEADER_SLOTS[], MODEL_SLOTS[], SETTINGS_SLOTS[], ROW_SLOTS[], GUARD_SLOTS[],
    PLANT_SLOTS[], LANE_SLOTS[], STRETCH_SLOTS[], RECOVERY_SLOTS[], STRIDE_SLOTS[], TUBE_SLOTS[],
    COMMITMENT_SLOTS[], LIMIT_SLOTS[], SET_LIMIT_SLOTS[];

/* The bounds of the loops in the templates, which the header states. */
enum {
    REPAIR_TRIALS = 16,
    START_TRIALS = 24,
    FLOW_ITERATIONS = 40,
    BLEND_TRIALS = 4,
    HELD_PERIODS = 16,
    GUESS_TRIALS = 16,
    LEAD_TRIALS = 3,
    DEMAND_SWEEPS = 48
};

void set_flag(Emitter *emitter, const char *name, bool set);
void set_number(Emitter *emitter, const char *name, int value);
bool has_flag(const Emitter *emitter, const char *name);
int qp_row_count(const Model *model);

/* guard_slots.c: the arguments of sin, cos and tan in the dynamics. Any past the limit use libm. */
enum { MAX_ANGLES = 32 };
typedef struct {
    Expr value;
    Expr calls[3]; /* its sin, cos and tan; ZERO for one that is not used */
} Angle;
typedef struct {
    Angle *items;
    int count;
} Angles;
Angles find_angles(const Model *model);
/* The scaled margin, with each column where its rates will have taken it. */
Expr margin_ahead(const Model *model, const Constraint *constraint);

/* stretch_slots.c: how a roll-out passes over the rows that it cannot reach. The coordinates are
 * the largest parts of those margins that change along a path but not from row to row. */
enum { LARGEST_UNROLLED_TABLE = 16, MAX_COORDINATES = 32 };
typedef struct {
    Bracket coordinates[MAX_COORDINATES];
    int count;
    int samples;  /* in one stretch */
    Expr *bounds; /* on each constraint's margin; NO_EXPR for one that is checked at every sample */
} Screening;
Screening plan_screening(const Model *model);

typedef struct GuardPlan {
    Angles angles;
    Screening screening;
} GuardPlan;

/* limit_slots.c: sets the flags and values of templates/controller/limits. */
void plan_limits(Emitter *emitter);
/* The most rows that one QP can have, those of the hard limits included. */
int stacked_row_count(const Model *model);

/* lane_slots.c: whether templates/lanes can stand in for this filter's plain steps. */
bool suits_lanes(const Emitter *emitter);

/* identifiers.c */
void choose_identifiers(Emitter *emitter);
const char *column_field(const Emitter *emitter, const Column *column);
/* Whether C, C++, a common header or the generated code itself needs the name. */
bool is_reserved_local(const Emitter *emitter, const char *name);
/* Whether a template has it where the spec's expressions could meet it. */
bool is_template_name(const char *name);
bool has_identifier(const char *code, const char *identifier);
/* The spec's own text, on one line and safe inside a C comment. */
const char *comment_text(Arena *arena, const char *text);

#endif
