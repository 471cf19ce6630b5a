/* A design on its way to becoming a policy. */
#ifndef CCBF_BACKUP_CONTENDER_H
#define CCBF_BACKUP_CONTENDER_H

#include "backup/flight.h"

/* How a law does from every spot. */
typedef struct {
    double *seconds; /* by spot, to `until`; INFINITY if it did not get there */
    Matrix least;    /* by spot and constraint */
    double *marks;   /* by spot: near 1 for an escape, with more for a quick and easy one */
    double score;
} Reach;

typedef struct {
    const Design *design;
    double *genes;
    double stride;  /* that its gains are made for */
    const Law *law; /* NULL if there is none that is stable */
    Refuge refuge;
    Reach reach;
    Fault fault;
    bool *accepted; /* by spot, by the real guard on sets; NULL before an audition */
    double horizon; /* that it had there */
    bool cramped;   /* its stride was chosen for it, so it may need many */
    bool on_sets;   /* it was tested at its stride, and not at the period */
    bool safe;      /* its refuge has passed the tests */
} Contender;

/* gains.c */
Contender contender_create(Ground *ground, const Design *design, const Regime *regime);
/* Searches for the gains that escape from most spots, with `effort` as a share of a full search. */
void contender_improve(Ground *ground, Contender *contender, const Regime *regime, double effort);
/* A short test, which saves the search for gains where none will do. */
bool contender_creeps(Ground *ground, Contender *contender, const Regime *regime);
/* Derives its `until`, and measures its reach as the guard will run it. Returns whether it is safe.
 */
bool contender_settle(Ground *ground, Contender *contender, const Regime *regime);
/* The same with the widths that it has. */
bool contender_confirm(Ground *ground, Contender *contender, const Regime *regime);
/* Makes its law from its genes. Returns whether that is stable. */
bool contender_express(const Ground *ground, Contender *contender, const Regime *regime);
/* Gives it genes of its own, a little changed. */
void contender_mutate(Ground *ground, Contender *contender);
/* For gains that the escapes leave open, and for those that make the input follow the noise. */
double contender_price(const Ground *ground, const Contender *contender);
/* The time in which this share of its escapes are over; 0 if there are none. */
double contender_seconds(const Ground *ground, const Contender *contender, double share);
/* What the guard's tube adds to the room that a constraint needs, roughly. */
double contender_tube(const Ground *ground, const Contender *contender, int constraint);
static inline double weight_of(const Spot *spot) {
    return spot->start ? 2 : 1;
}

#endif
