/* Branch and bound over the domain, on all cores. Its result does not depend on their number. */
#ifndef CCBF_VERIFY_SEARCH_H
#define CCBF_VERIFY_SEARCH_H

#include "verify/prover/prover.h"

typedef enum { VERDICT_PROVED, VERDICT_UNDECIDED, VERDICT_REFUTED } Verdict;

/* The problem, and a prover for each thread. */
typedef struct {
    const Problem *problem;
    Prover **provers;
} Team;
Team team_create(const Problem *problem);

typedef struct {
    Claim claim;
    const Interval *box;
    double deadline; /* by `seconds_now` */
    long max_boxes;
    const char *label; /* of the progress bar, or NULL for none */
    /* Unless NULL, told of each box that is left open. */
    void (*note_open)(void *closure, const Interval *box);
    void *closure;
} Search;

typedef struct {
    Verdict verdict;
    Counterexample counterexample;
    long boxes;
    /* When undecided: */
    double open_share; /* of the volume */
    Interval *open;    /* holds all that is left */
    double *doubtful;  /* the point of it that is most in doubt */
    bool exhausted;    /* more time would not help */
} Finding;

Finding search(const Team *team, const Search *plan);

/* boxes.c: a row of boxes of one size, used as a queue or as a stack. It is on the heap, since it
 * grows and shrinks, and threads use it. */
typedef struct {
    size_t stride;
    unsigned char *bytes;
    long first, end, capacity;
} Boxes;
Boxes boxes_create(const Problem *problem);
void boxes_release(Boxes *boxes);
static inline Box *box_at(const Boxes *boxes, long index) {
    return (Box *)(boxes->bytes + (size_t)index * boxes->stride);
}
/* Adds a copy of `box`, which is not one of `boxes`, or else a blank one. */
Box *boxes_push(Boxes *boxes, const Box *box);

/* Adds a box, if the claim is not proved over it. */
void open_box(Prover *prover, Claim claim, const Interval *sides, Boxes *boxes);
/* Cuts boxes, and keeps the halves that are still open, until it has examined `quota` or there is a
 * counterexample. It goes breadth first, or else down into the most promising half. Returns how
 * many it examined. */
long explore(Prover *prover, Claim claim, Boxes *boxes, long quota, bool dive, double deadline);

#endif
