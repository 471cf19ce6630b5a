/* A verification in words: for the terminal, as JSON, and as a page. */
#ifndef CCBF_VERIFY_WORDING_H
#define CCBF_VERIFY_WORDING_H

#include "base/json.h"
#include "verify/verify.h"

/* The spec's path, and the command that replays each claim's counterexample, if it has one. */
typedef struct {
    const char *path;
    const char *replays[CLAIM_CONDITION + 1];
} Invocation;

/* replay.c: the values for --set that start a simulation at `point`. They end with NULL. */
const char **replay_assignments(const Problem *problem, const double *point);
/* An expression in the states, t and the parameters. */
double value_at(const Problem *problem, Expr expr, const double *point);

static inline const char *real_name(const Problem *problem) {
    return problem->single ? "float" : "double";
}
/* Whether a finding is undecided for a reason that `describe_gap` gives. */
static inline bool has_gap(const Verification *result, const Finding *finding) {
    return finding == &result->findings[CLAIM_CONDITION] && result->gap != CLAIM_CONDITION;
}

/* statements.c */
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

/* causes.c: why a claim fails, and what to change. */
const char *describe_shortfall(const Verification *result);
const char *describe_undefined(const Verification *result);
const char *describe_gap(const Verification *result);
/* "'wall' cannot be kept", for the condition's counterexample. */
const char *name_failure(const Verification *result);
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
