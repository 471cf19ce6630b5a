/* `ccbf verify`: proves a controller's claims over the spec's domain, or finds where they fail.
 * docs/verify.md says what the claims are and how they are decided.
 *
 * From the bottom up: interval/ evaluates expressions rigorously, claims/ states what is to be
 * proved, prover/ decides one box, search/ covers the domain, and wording/ tells the result. */
#ifndef CCBF_VERIFY_VERIFY_H
#define CCBF_VERIFY_VERIFY_H

#include "verify/search/search.h"

enum { MAP_SIZE = 64 };

typedef enum { CELL_PROVED, CELL_OUTSIDE, CELL_UNDECIDED, CELL_REFUTED } Cell;

/* The domain seen along all but two axes. A cell stands for everything behind it. */
typedef struct {
    const Team *team;
    int axes[2]; /* the second is -1 if the domain has just one */
    int sizes[2];
    double edges[2][MAP_SIZE + 1];
    Cell cells[MAP_SIZE][MAP_SIZE];
} DomainMap;

typedef struct {
    const Problem *problem;
    /* By claim, up to CLAIM_EMPTY. That of the condition is undecided if its proof has a gap. */
    Finding findings[CLAIM_EMPTY];
    Claim gap;      /* the claim that was not proved, or else CLAIM_CONDITION */
    int gap_row;    /* which has it, or NO_ROW */
    Verdict empty;  /* that no state of the domain is safe */
    Verdict *faces; /* that no safe state is on it: each state's lower face, then its upper */
    /* At the condition's counterexample: */
    Cause cause;
    double *values; /* each row's h */
    double H;
    DomainMap *map; /* NULL unless asked for */
    double budget, seconds;
} Verification;

/* verify.c. Raises an error if the domain is incomplete or has no safe state. */
Verification verify(const Model *model, bool single, double budget, bool with_map);
Verdict overall_verdict(const Verification *result);
/* The worst of `faces`. */
Verdict edge_verdict(const Verification *result);

/* search/map.c. Cells start as proved, and a search opens those that it has not settled. */
DomainMap *map_create(const Team *team);
void map_open(void *map, const Interval *box);
void map_resolve(DomainMap *map, const Verification *result, double deadline);

#endif
