/* `ccbf verify`: proves a controller's claims over the spec's domain, or finds where they fail.
 * docs/verify.md says what the claims are and how they are decided.
 *
 * From the bottom up: interval.h, form.h, tape.h and region.h evaluate expressions rigorously;
 * problem.h states the claims; prover.h decides one box; search.h covers the domain. */
#ifndef CCBF_VERIFY_VERIFY_H
#define CCBF_VERIFY_VERIFY_H

#include "base/json.h"
#include "verify/search.h"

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
    Finding defined, condition;
    Verdict empty;  /* that no state of the domain is safe */
    Verdict *faces; /* that no safe state is on it: each state's lower face, then its upper */
    /* At the condition's counterexample: */
    double *shares; /* the part that each of the model's rows has in it, adding up to 1 */
    double *values; /* each row's h */
    double H;
    DomainMap *map; /* NULL unless asked for */
    double budget, seconds;
} Verification;

/* verify.c. Raises an error if the domain is incomplete or has no safe state. */
Verification verify(const Model *model, double budget, bool with_map);
Verdict overall_verdict(const Verification *result);
/* The worst of `faces`. */
Verdict edge_verdict(const Verification *result);

/* map.c. Cells start as proved, and a search opens those that it has not settled. */
DomainMap *map_create(const Team *team);
void map_open(void *map, const Interval *box);
void map_resolve(DomainMap *map, const Verification *result, double deadline);

/* The spec's path, and the command that replays each claim's counterexample, if it has one. */
typedef struct {
    const char *path;
    const char *replays[CLAIM_CONDITION + 1];
} Invocation;

/* replay.c: the values for --set that start a simulation at `point`. They end with NULL. */
const char **replay_assignments(const Problem *problem, const double *point);

/* wording.c */
typedef struct {
    const char *name;
    const char *verdict;
    const char *claim;
    const char *detail;     /* "" if there is no more to say */
    const Finding *finding; /* NULL for the edge */
} Statement;
enum { STATEMENT_COUNT = 3 };
extern const char *const VERDICT_NAMES[];
/* Those of CLAIM_DEFINED and CLAIM_CONDITION, at those positions, and then the edge. */
void state_claims(const Verification *result, Statement statements[STATEMENT_COUNT]);
const char *headline(const Verification *result);
const char *describe_point(const Problem *problem, const double *point);
const char *describe_box(const Problem *problem, const Interval *box);
/* Whether a row has enough of a part in the counterexample to be named. */
bool row_matters(const Verification *result, int row);

/* caveats.c: what the verdict does and does not cover. They end with NULL. */
const char **list_caveats(const Verification *result);

/* output.c */
void print_verification(const Verification *result, const Invocation *invocation);
void print_verification_json(const Verification *result, const Invocation *invocation);

/* report.c */
void write_verification_report(const Verification *result, const Invocation *invocation,
                               const char *path);

#endif
