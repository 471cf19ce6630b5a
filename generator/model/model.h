/* A checked spec, with every expression in one graph. Later stages read this, not the YAML.
 * docs/method.md gives the mathematics and docs/spec.md the meaning of each key. */
#ifndef CCBF_MODEL_MODEL_H
#define CCBF_MODEL_MODEL_H

#include "base/limits.h"
#include "spec/document.h"
#include "symbolic/derive.h"

enum { NO_TABLE = -1, NO_COLUMN = -1 };

/* Every `name` in the model is an ASCII identifier. */
typedef struct {
    const char *name;
    Place place;
    Expr variable;
} Parameter;

typedef struct {
    const char *name;
    Place place;
    Expr variable;
    const Value *written;      /* the text of `derivative` */
    Expr derivative;           /* as written, or as solved from `equations` */
    Expr *rates;               /* f, then one entry of g for each input */
    uint64_t reached_by;       /* a bit for each input that moves this state, however indirectly */
    Expr start;                /* in parameters */
    double noise, disturbance; /* in simulations: a standard deviation, and a bound on the rate */
} State;

typedef struct {
    const char *name;
    Place place;
    Expr variable;
    Expr low, high, cost; /* in parameters, and the state and t if the bounds move */
    Expr least, most;     /* what those never pass, in parameters; NO_EXPR where none is known */
    Expr rate;            /* the most change in a second, in parameters; or NO_EXPR */
    Expr nominal;         /* not yet clamped */
    Expr flow_gain;
} Input;

typedef struct {
    const char *name;
    Expr variable; /* shared by the columns of this name in all tables */
    int rate;      /* the column that holds this one's rate of change, or NO_COLUMN */
    Expr ahead;    /* its value VAR_AHEAD seconds from now */
} Column;

typedef struct {
    const char *name;
    Place place;
    Column *columns;
    int column_count;
    double *cells; /* `row_count` rows of `column_count` */
    int row_count, capacity;
    bool moves;
    Direction *drift; /* time, f and this table's rates */
} Table;

/* An expression in parameters, or columns too, that the controller needs to be positive. */
typedef struct {
    Expr expr;
    bool may_be_zero;
} Requirement;

typedef struct {
    Requirement *items;
    int count;
} Requirements;

/* One inequality: one row of the controller, or one for each slot of its table. */
typedef struct {
    const char *name;   /* `a <= e <= b` makes NAME_lower and NAME_upper */
    const Value *entry; /* under `constraints` */
    const Value *keep;  /* the inequality's text */
    int position;       /* of `entry` */
    int table;
    int first_row, row_count;
    bool soft;
    Expr margin; /* L - R as written */
    Expr scale;
    int degree;                  /* derivatives of the margin until an input appears */
    int stage_count;             /* 1 if it is not lifted */
    Expr stages[MAX_DEGREE];     /* the scaled margin first, the row's h last */
    Expr lift_rates[MAX_DEGREE]; /* `lift_rates[i]` made `stages[i]`; NO_EXPR for braking */
    Expr h;
    Expr *rates;                    /* h' = rates[0] + sum_j rates[1 + j] u_j */
    Expr *settle;                   /* hocbf: a second inequality of that form, or NULL */
    Expr weight, weight_cost, gain; /* `weight` has this row's h in place of the name h */
    Expr weight_start;              /* NO_EXPR for the minimiser */
    Requirements requirements;      /* those that depend on columns */
    int index;        /* in `constraints`: its own, or that of the one it is part of */
    int branch_count; /* of that one; 1 unless it has a kink that is split */
} Constraint;

typedef enum { METHOD_ADAPTIVE, METHOD_STATIC, METHOD_ECBF, METHOD_HOCBF, METHOD_COUNT } Method;
extern const char *const METHOD_NAMES[];

typedef struct {
    Method method;
    bool flow;
    bool exponential_phi;
    Expr phi;       /* in VAR_ROW, VAR_WEIGHT and parameters */
    Expr alpha;     /* in VAR_BARRIER and parameters */
    Expr objective; /* NO_EXPR unless the spec gives one; rows that it names have no weight_cost */
    Expr *gain_matrix; /* row_count by row_count, or NULL */
    Expr weight_min, weight_max, barrier, viability_weight, smoothing, margin, clearance,
        filter_rate, flow_barrier;
} Controller;

typedef struct {
    const char *name;
    Expr *inputs; /* not yet clamped */
    Expr until;   /* holds where it is non-negative */
} Policy;

typedef struct {
    Policy *policies;
    int policy_count; /* 0 if there is no guard */
    Expr margin;
    Expr *scales; /* by constraint: what its margin is multiplied by before it is held to that */
    int steps;    /* the horizon, in periods */
    int stride;   /* periods for which a policy holds its input */
    int most_roll_outs; /* in one step; 0 for as many as it may need */
    bool on_sets;       /* it rolls out tubes and commits to them, and not single paths */
    Place place;
} Backup;

/* A range of one state, parameter or time, or of one column in each active row of a table. */
typedef struct {
    const char *name;
    Place place;
    VariableKind kind;
    int index; /* for VAR_COLUMN, within `table` */
    int table;
    double low, high;
} Range;

typedef struct {
    Range *items;
    int count;
} Ranges;

/* The most that the program's copy of a column differs from the truth, in each active slot. */
typedef struct {
    int table, column;
    Expr bound; /* may also use the table's true cells */
} CellError;

/* What the spec says of its own errors. A bound is in the true state, t and the parameters. */
typedef struct {
    bool given;
    Place place;
    Expr *measurement, *disturbance; /* by state; ZERO where none is given */
    CellError *cells;
    int cell_count;
    Ranges parameters; /* where the true values lie */
    int delay;         /* periods until an input acts */
} Uncertainty;

typedef struct {
    bool given;
    double start_time, duration;
    double *start; /* the states' starts, at the default parameters */
    int substeps;
    int delay;        /* periods until an input acts in the simulated plant */
    double skipped;   /* the share of periods in which the program misses its step */
    int errors;       /* an ErrorKind of model/scenario.h: how the declared errors are drawn */
    Expr error_scale; /* multiplies each of them */
    Expr goal;        /* holds where it is non-negative; NO_EXPR if there is none */
    Ranges vary;
    Ranges plant; /* the true parameters, where the controller's are wrong */
    int plane[2]; /* the states to draw against each other; -1 for a plant of one state */
} Scenario;

typedef struct {
    Context *context;
    Graph *graph;
    const Value *document;
    Map symbols;

    const char *name;
    double period;
    Parameter *parameters;
    State *states;
    Input *inputs;
    Table *tables;
    Constraint *constraints;
    int parameter_count, state_count, input_count, table_count, constraint_count;
    int row_count;
    /* Limits on the inputs follow those constraints in `constraints`, and have their rows after
     * theirs. They have a margin and no stages. See model/input_limits.h. */
    struct InputLimit *limits;
    int limit_count, limit_row_count;
    /* What the filter keeps: each constraint, or its branches. See model/branches.h. */
    Constraint *branches;
    int branch_count, branch_row_count;
    double *defaults;      /* of the parameters */
    double *column_values; /* scratch of `starting_point`, by the index of VAR_COLUMN */
    int column_name_count;
    Direction **motions; /* along time and f, then along each column of g */
    Requirements requirements;

    Controller controller;
    Uncertainty uncertainty;
    Backup backup;
    Scenario scenario;
    Ranges domain;
} Model;

Model *model_build(Context *context, const Value *document);

/* The direction in which `rates[k]` of a constraint is the derivative of its h. */
Direction *constraint_motion(const Model *model, const Constraint *constraint, int k);
/* Gives a direction the rates of a table's columns, for time passing at `time_rate`. */
void move_columns(const Table *table, Direction *direction, Expr time_rate, Graph *graph);
/* `expr`, with a table's columns where their rates will have taken them. */
Expr with_table_ahead(const Model *model, int index, Expr expr, Expr seconds);
/* A bit for each input that can move a constraint's margin, at any order. */
uint64_t inputs_reaching(const Model *model, const Constraint *constraint);
/* "speed", or "obstacle[2]" for a table's row. */
const char *row_name(const Model *model, int row);
const Constraint *constraint_of_row(const Model *model, int row);
bool is_consolidated(const Model *model);
bool has_soft_constraints(const Model *model);
/* Whether w* changes as the plant moves. */
bool weight_varies(const Model *model, const Constraint *constraint);

/* backup.c: whether a policy or an `until` has a variable of this kind. */
bool backup_uses(const Model *model, VariableKind kind);
/* What the guard holds to `backup.margin`. */
Expr guarded_margin(const Model *model, const Constraint *constraint);

/* point.c: the default parameters, the scenario's start, and one row of a table (or NO_TABLE).
 * The point's columns last until the next call. */
Point starting_point(const Model *model, int table, int slot);
/* How many of a constraint's rows are active at the start. */
int starting_rows(const Model *model, const Constraint *constraint);
/* An expression in parameters, at their defaults. */
double default_value(const Model *model, Expr expr);

#endif
