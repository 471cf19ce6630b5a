/* A design says what a backup policy aims at. A law is a design with its gains. */
#ifndef CCBF_BACKUP_DESIGN_H
#define CCBF_BACKUP_DESIGN_H

#include "backup/ground.h"

/* A law borrows two kinds of variable: its numbers, so that other gains need no new nodes, and
 * its anchors, which are written initial(...). */
#define VAR_NUMBER VAR_ROW_WEIGHT
#define VAR_ANCHOR VAR_DIRECTION

typedef enum {
    ROLE_IGNORED, /* no hard constraint depends on it */
    ROLE_FREE,    /* it stays wherever it comes to rest */
    ROLE_STEERED, /* to its target */
    ROLE_HELD,    /* near where the escape began */
    ROLE_CIRCLING /* it goes round with the heading, or is the heading */
} Role;

typedef enum { DESIGN_STOP, DESIGN_HOME, DESIGN_PUSH, DESIGN_ORBIT } DesignKind;

typedef struct Design {
    DesignKind kind;
    const char *name, *remark;
    Trim trim;
    Role *roles;
    Expr *targets; /* by state: of one that is steered */
    Expr *feeds;   /* by input: its value with no error */
    bool cancels;  /* it inverts the dynamics of the states that the inputs drive */
    int swerved;   /* the state that it steers aside as it stops, or -1 */
    int heading;   /* of an orbit: the state that turns, and which way */
    double sense;
    double lap;       /* the seconds of one turn */
    bool encircles;   /* it holds its centre, and `until` asks for that to be far from the limits */
    Expr *ways;       /* NULL, or by held state: the one line along which it moves, and is held */
    Formulas *line;   /* the distance from its place along that line, then the unit vector */
    double prelude;   /* seconds for which it first aims at `straight` */
    double *straight; /* as a trim's values */
    Expr *places;     /* by state: what is held, which for an orbit is its centre */
    Expr *frames;     /* by state: the error that is fed back, if not the plain one */
    const struct Design *stand_in; /* it is tried only if that one fails; may be NULL */
    const struct Design *basis;    /* or only if that one is safe */

    /* Set by `design_prepare`. An error belongs to each state that is steered or held. A channel
     * is an input or, if the design cancels, the rate of a state. */
    int error_count, channel_count;
    int *states;       /* by error */
    Expr *errors;      /* as they are fed back */
    Expr *terms;       /* as `until` bounds them; each moves one for one with its state */
    int *depths;       /* by error: 0 for the outermost loop, then 1, and 2 for the rest */
    Linear linear;     /* in units of the states' sizes and the channels' strengths */
    double *strengths; /* by channel */
    Expr *mix;         /* input j is feeds[j] + the sum over c of mix[j][c] * channel c */
    Expr *limits;      /* not negative where the inputs can hold the plant at rest */
    int limit_count;
    double
        leeway; /* the share of the inputs' range that the constraints on them leave for feedback */
} Design;

static inline bool asks_for_a_turn(const Design *design) {
    return design->kind == DESIGN_ORBIT && !design->encircles;
}

typedef struct {
    Design **items;
    int count;
} Designs;

/* designs.c */
Designs designs_find(Ground *ground);
Design *design_create(const Ground *ground, DesignKind kind, const char *name, Trim trim);
/* Gives the steered states and the inputs their values at the trim. */
void design_aim(const Ground *ground, Design *design);
bool is_angle(const Ground *ground, int state);
/* "v = 0, theta = 0" */
const char *describe_targets(const Ground *ground, const Design *design);

/* Aims and prepares it first. Returns whether it can be carried out. */
bool add_design(const Ground *ground, Designs *designs, Design *design, bool cancels);
/* A few spots, far apart in the list. */
enum { PROBES = 8 };
const Spot *probe(const Ground *ground, int index);

/* stops.c, homes.c and orbits.c. The first returns whether the plant can stop. */
bool add_stops(const Ground *ground, Designs *designs, Trim trim);
void add_homes(Ground *ground, Designs *designs, Trim first);
void add_pushes(const Ground *ground, Designs *designs, const bool *moving);
void add_orbits(Ground *ground, Designs *designs);

/* likeness.c: `expr`, or a multiple of a shorter part of the dynamics that has the same values. */
Expr shortest_like(const Ground *ground, Expr expr);

/* prepare.c. Returns whether the design can be carried out. */
bool design_prepare(const Ground *ground, Design *design);

/* law.c. Genes are logarithms, and all zeros is a fair first guess. */
enum { GENE_GAIN, GENE_OUTER_LIMIT, GENE_INNER_LIMIT, GENE_LEAD, GENE_WEIGHTS /* by error */ };

typedef struct {
    const Design *design;
    double *numbers;
    int number_count, length;         /* the second in nodes */
    Expr *inputs, *anchors;           /* the anchors are by state, and then the time */
    Formulas *steer, *anchor, *gauge; /* the last gives the terms, then the limits */
} Law;

/* For an input that is held `stride` seconds. It lowers the gain until no mode moves by more than
 * the share `briskness` in that time. Returns NULL if the loop is not stable. */
Law *law_create(const Ground *ground, const Design *design, double *genes, double stride,
                double briskness);
/* With constants for the numbers. */
Expr law_fixed(const Ground *ground, const Law *law, Expr expr);

#endif
