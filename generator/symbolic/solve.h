/* Solves linear equations on the graph, so that the solution is an expression like any other. */
#ifndef CCBF_SYMBOLIC_SOLVE_H
#define CCBF_SYMBOLIC_SOLVE_H

#include "symbolic/graph.h"

/* Row i says that the sum over j of matrix[i * size + j] times unknown j is sides[i]. */
typedef struct {
    int size;
    Expr *matrix, *sides;
} LinearSystem;

typedef enum {
    PIVOTS_FIXED,    /* the matrix is positive definite, so its diagonal serves */
    PIVOTS_SEARCHED, /* the largest of each column, chosen at run time */
} Pivoting;

/* Uses the system up. Where it is singular to within rounding, or not definite as `PIVOTS_FIXED`
 * claims, the solution divides by zero. */
void solve_linear(Graph *graph, LinearSystem system, Pivoting pivoting, Expr *solution);

/* survey.c: what the matrix is like over a wide range of states and times. */
typedef struct {
    bool singular; /* at every sample */
    /* At every sample it is symmetric, and has no negative eigenvalue, once each row for which
     * `flipped` holds has changed sign. */
    bool definite;
    bool *flipped;
} Survey;
Survey survey_matrix(Graph *graph, LinearSystem system, const double *parameters);

#endif
