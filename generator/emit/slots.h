/* The writers of what `//@insert` and `@{...}` put into a template. Private to emit/. */
#ifndef CCBF_EMIT_SLOTS_H
#define CCBF_EMIT_SLOTS_H

#include "emit/emit.h"

typedef struct {
    const char *name;
    void (*write)(Emitter *emitter, Text *out);
} Slot;

/* Each list ends with an empty slot. */
extern const Slot HEADER_SLOTS[], MODEL_SLOTS[], SETTINGS_SLOTS[], ROW_SLOTS[], GUARD_SLOTS[],
    PLANT_SLOTS[], LANE_SLOTS[];

/* The bounds of the loops in the templates, which the header states. */
enum { REPAIR_TRIALS = 16, START_TRIALS = 24, FLOW_ITERATIONS = 40, BLEND_TRIALS = 4 };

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

/* lane_slots.c: whether templates/lanes can stand in for this filter's plain steps. */
bool suits_lanes(const Emitter *emitter);

/* identifiers.c */
void choose_identifiers(Emitter *emitter);
const char *column_field(const Emitter *emitter, const Column *column);
/* Whether C, C++, a common header or the generated code itself needs the name. */
bool is_reserved_local(const Emitter *emitter, const char *name);
bool has_identifier(const char *code, const char *identifier);
/* The spec's own text, on one line and safe inside a C comment. */
const char *comment_text(Arena *arena, const char *text);

#endif
