/* States that a few runs of the filter pass through, for `check` to look at. */
#ifndef CCBF_RUN_VISITS_H
#define CCBF_RUN_VISITS_H

#include "run/simulator.h"

enum { MOST_VISITS = 100, MOST_VISITED_RUNS = 8, MOST_WATCHED = 64 };

/* Where one run came nearest to one constraint. */
typedef struct {
    World *world; /* NULL if the constraint was never active */
    int row;
    double margin;
} Approach;

typedef struct {
    World *states[MOST_VISITS]; /* an even draw, in no order */
    int count;
    /* With `uncertainty`, for the first constraints. */
    Approach approaches[MOST_WATCHED][MOST_VISITED_RUNS];
    int runs;
    Outcome outcome;
} Visits;

const Visits *visit_states(Plugin plugin);

#endif
