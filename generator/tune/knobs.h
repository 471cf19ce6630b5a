/* The settings that `tune` may change. Each is one positive number, which stands alone or
 * multiplies what the user wrote. */
#ifndef CCBF_TUNE_KNOBS_H
#define CCBF_TUNE_KNOBS_H

#include "model/model.h"

typedef enum {
    KNOB_WEIGHT,
    KNOB_SCALE,
    KNOB_LIFT,
    KNOB_BRAKING,
    KNOB_ALPHA,
    KNOB_CLEARANCE,
    KNOB_COST,
    KNOB_GAIN,
    KNOB_DETOUR,
    KNOB_KIND_COUNT
} KnobKind;

enum { NO_KNOB = -1 };

/* The endings of the names of a way round, which is a soft constraint, and of its two lets. */
#define DETOUR "_detour"
#define DETOUR_AHEAD "_ahead"
#define DETOUR_ROOM "_room"

typedef struct {
    KnobKind kind;
    int subject;         /* the constraint, or the input of a cost */
    const char *path;    /* as --set takes it */
    const char *written; /* the setting in force, or its default */
    const char *rest;    /* what the number multiplies; NULL if it stands alone */
    const Value *list;   /* the list of lift rates that this is one of, or NULL */
    bool pinned;         /* written even if unchanged, since what it inherits may change */
    double own;          /* the number that leaves the setting as it is */
    double unit;         /* the size of `rest` */

    /* The search moves a gene, log(number / leader^power), so that a change of the leader alone
     * leaves the filter much as it was. A leader comes before its followers. */
    int leader;
    double power;
    double low, high;               /* limits of the number */
    double likely_low, likely_high; /* of the gene: where first guesses are drawn */
} Knob;

typedef struct {
    const Model *model;
    Knob *items;
    int count;
} Knobs;

/* knobs.c */
Knobs knobs_find(const Model *model);
bool is_detour(const Constraint *constraint);
/* Whether the guard's margin is in the units of the scaled constraints. */
bool has_scaled_margin(const Model *model);
/* `text` with each run of white space as one space. */
const char *on_one_line(Arena *arena, const char *text);

/* spelling.c: the spec with a new parameter for each knob, in order, after its own parameters. */
Value *knobs_as_parameters(const Knobs *knobs);
Value *knobs_applied(const Knobs *knobs, const double *numbers);
const char *knob_text(Arena *arena, const Knob *knob, double number);
/* The arguments of --set that give these numbers. The list ends with NULL. */
const char **knobs_assignments(const Knobs *knobs, const double *numbers);

/* genes.c. `sizes` has the usual size of each constraint's margin. */
void knobs_set_ranges(Knobs *knobs, const double *sizes);
double knob_gene(const Knobs *knobs, const double *numbers, int index);
/* Whether a lower number makes the filter act earlier and more gently. */
bool knob_softens(const Knob *knob);
/* A small cost of late action and of lopsided input costs. It decides what the runs leave open. */
double knobs_harshness(const Knobs *knobs, const double *numbers);
/* As it will be written, and inside its limits. */
double knob_rounded(const Knob *knob, double number);
/* Turns genes into rounded numbers, in place. */
void knobs_express(const Knobs *knobs, double *genes);

#endif
