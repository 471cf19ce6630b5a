/* One graph holds every expression of a spec and of its derivatives.
 *
 * Equal expressions are one node, so they compare with ==, common parts are shared, and size
 * follows the graph rather than the tree. A node's arguments always come before it. */
#ifndef CCBF_SYMBOLIC_GRAPH_H
#define CCBF_SYMBOLIC_GRAPH_H

#include "base/context.h"
#include "base/index.h"
#include "base/limits.h"
#include "symbolic/curve.h"
#include "symbolic/operations.h"

typedef int Expr;
enum { ZERO = 0, ONE = 1, NO_EXPR = -1 };

typedef enum {
    VAR_TIME,
    VAR_STATE,
    VAR_INPUT,
    VAR_PARAMETER,
    VAR_COLUMN,      /* by name, in whichever table is being looped over */
    VAR_BARRIER,     /* H in alpha */
    VAR_ROW,         /* h in phi and weight */
    VAR_WEIGHT,      /* w in phi */
    VAR_ROW_WEIGHT,  /* one row's weight in the objective */
    VAR_ROW_ACTIVE,  /* 1 while a table row is active, otherwise 0 */
    VAR_DIRECTION,   /* a component of a run-time direction: the states, then time */
    VAR_AHEAD,       /* how far ahead of now a roll-out has come */
    VAR_INITIAL,     /* a state, or after the states the time, when an escape began */
    VAR_RUN_TIME,    /* any other value that the generated code holds */
    VAR_CURVE_SLOPE, /* an end of a curve's slopes over a box: see ends.h */
    VAR_KIND_COUNT
} VariableKind;
#define USES(kind) (1U << (kind))

enum { STATE_SET_WORDS = (MAX_STATES + 63) / 64 };
typedef struct {
    uint64_t bits[STATE_SET_WORDS];
} StateSet;

/* Why an OP_SELECT is there. Its derivatives are of the same kind. */
typedef enum {
    SELECT_OWN,     /* the slope of a kink, or another choice of ccbf's */
    SELECT_WRITTEN, /* an `if` of the spec */
    SELECT_PIVOT    /* a step in solving equations, whose solution is the same either way */
} SelectKind;

typedef struct {
    Op op;
    Expr args[3];         /* ZERO past the operation's arity */
    double value;         /* OP_CONSTANT */
    VariableKind kind;    /* OP_VARIABLE */
    int index;            /* of a variable or a curve; a SelectKind */
    int orders[MAX_AXES]; /* OP_CURVE: of its derivative along each axis */
    unsigned uses;        /* the kinds of variable that the node depends on */
    StateSet states;      /* and which of the states */
    unsigned visit;       /* the last walk that reached it */
    Expr image;           /* what that walk made of it */
    const char *name;     /* the spec's name for it, if any */
    Place place;          /* the value being read, or derived from, when it was made */
} Node;

typedef struct Formula Formula;

typedef struct {
    Context *context;
    Place place; /* given to new nodes and to errors about size */
    Node *nodes;
    int count;
    Index index;
    const char **run_time_codes; /* by the index of VAR_RUN_TIME */
    int run_time_count;
    Map run_time_nodes;
    Curve *curves;
    int curve_count;
    Expr *order, *stack; /* scratch of `graph_order` */
    int walk_capacity;
    unsigned visit;
    long work, proof_work;
    long proofs_skipped; /* of what looked like zero, once their allowance was spent */
    Map proofs;          /* whether each formula that GiNaC has seen is zero */
    const Formula *partials[OP_COUNT][2];
} Graph;

const char *op_name(Op op);
int op_arity(Op op);
static inline bool is_circular(Op op) {
    return op == OP_SIN || op == OP_COS || op == OP_TAN;
}
/* The operation on numbers. NaN in gives NaN out, through min and max too. */
double op_compute(Op op, double a, double b, double c);
/* The same for a node's operation, which may be a curve. */
double node_compute(const Graph *graph, const Node *node, const double args[3]);

/* Building. Constants fold and structural zeros drop out. Node addresses do not survive it. */
Graph *graph_create(Context *context);
Expr graph_constant(Graph *graph, double value);
Expr graph_variable(Graph *graph, VariableKind kind, int index);
/* A value that is known only by its `code`. It changes with the variables that `uses` names. */
Expr graph_run_time(Graph *graph, const char *code, unsigned uses);
Expr graph_apply(Graph *graph, Op op, Expr a, Expr b);
Expr graph_select(Graph *graph, Expr condition, Expr if_positive, Expr otherwise);
Expr graph_select_as(Graph *graph, SelectKind kind, Expr condition, Expr if_positive,
                     Expr otherwise);
/* A curve's derivative of these orders. `y` is ZERO for a curve of one argument. */
Expr graph_curve(Graph *graph, int curve, const int orders[MAX_AXES], Expr x, Expr y);
/* The operation of `expr`, whichever it is, on other arguments. */
Expr graph_rebuild(Graph *graph, Expr expr, const Expr args[3]);
Expr add(Graph *graph, Expr a, Expr b);
Expr subtract(Graph *graph, Expr a, Expr b);
Expr multiply(Graph *graph, Expr a, Expr b);
Expr divide(Graph *graph, Expr a, Expr b);
Expr negate(Graph *graph, Expr a);
Expr square(Graph *graph, Expr a);
/* The node as it is, with no rewriting; `simplify.c` builds on this. */
Expr graph_intern(Graph *graph, Op op, Expr a, Expr b, Expr c);
/* The same, for an operation that has an index or orders. */
Expr graph_intern_node(Graph *graph, Node node);

static inline const Curve *curve_of(const Graph *graph, const Node *node) {
    return &graph->curves[node->index];
}
static inline bool is_constant(const Graph *graph, Expr expr) {
    return graph->nodes[expr].op == OP_CONSTANT;
}
static inline double constant_of(const Graph *graph, Expr expr) {
    return graph->nodes[expr].value;
}
/* Whether it is written with a leading minus sign. */
static inline bool is_negative(const Graph *graph, Expr expr) {
    return graph->nodes[expr].op == OP_NEG ||
           (is_constant(graph, expr) && constant_of(graph, expr) < 0);
}
static inline unsigned uses_of(const Graph *graph, Expr expr) {
    return graph->nodes[expr].uses;
}
static inline bool uses_columns(const Graph *graph, Expr expr) {
    return uses_of(graph, expr) & USES(VAR_COLUMN);
}

/* walk.c. Nothing recurses, so depth is no limit. */
typedef struct {
    const Expr *nodes; /* valid until the next walk */
    int count;
} Order;
/* Every node under the roots, arguments first, each once. */
Order graph_order(Graph *graph, const Expr *roots, int root_count);
/* The same, but not into nodes for which `is_known` holds. */
Order graph_order_unknown(Graph *graph, const Expr *roots, int root_count,
                          bool (*is_known)(const void *closure, Expr expr), const void *closure);
/* Whether the last walk reached `expr`. */
static inline bool graph_visited(const Graph *graph, Expr expr) {
    return graph->nodes[expr].visit == graph->visit;
}
/* The nodes under the roots that depend on a table's columns. */
Order graph_order_in_loop(Graph *graph, const Expr *roots, int root_count);
bool graph_contains(Graph *graph, Expr expr, Expr part);
/* Until the next walk, a column is exposed only if `expr` is never finite when the column is not.
 */
void graph_find_exposed(Graph *graph, Expr expr);
static inline bool graph_is_exposed(const Graph *graph, Expr column) {
    return graph_visited(graph, column) && graph->nodes[column].image;
}
/* `expr` with every `from[i]` replaced by `to[i]`, all at once. */
Expr graph_substitute(Graph *graph, Expr expr, const Expr *from, const Expr *to, int count);

/* Values of the variables, by kind and index. A kind left NULL reads as 0. */
typedef struct {
    const double *values[VAR_KIND_COUNT];
} Point;
double graph_evaluate(Graph *graph, Expr expr, const Point *point);
/* Several expressions in one walk. */
void graph_evaluate_all(Graph *graph, const Expr *exprs, int count, const Point *point,
                        double *out);

#endif
