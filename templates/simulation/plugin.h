/* How the simulator calls the code that it has generated and compiled. Both sides include this.
 *
 * Everything crosses as doubles. `cells` holds each table in turn: for every slot, its columns and
 * then 1 or 0 for whether it is active. */
#ifndef SIMULATION_PLUGIN_H
#define SIMULATION_PLUGIN_H

#include <stddef.h>

/* The generated statuses, in their order. */
typedef enum {
    OK_STEP,
    INFEASIBLE_STEP,
    OUTSIDE_STEP,
    NO_BACKUP_STEP,
    BAD_VALUE_STEP,
    STEP_STATUS_COUNT
} StepStatus;

typedef enum {
    CHANGED_EVENT,
    INFEASIBLE_EVENT,
    OUTSIDE_EVENT,
    REPAIRED_EVENT,
    REGULARISED_EVENT,
    HELD_EVENT,
    GUARDED_EVENT,
    GAVE_WAY_EVENT,
    SURPRISED_EVENT,
    EVENT_COUNT
} StepEvent;

typedef struct {
    StepStatus status;
    unsigned char events[EVENT_COUNT];
    int tightest;
    double H, b, filter_error;
} StepReport;

/* The filter under test, in its own real type. */
typedef struct {
    size_t size;    /* of a controller */
    double epsilon; /* of its real type */
    void (*init)(void *controller);
    void (*load)(void *controller, const double *parameters, const double *cells);
    void (*step)(void *controller, double t, const double *x, const double *nominal, double *u,
                 StepReport *report);
    /* Each row's h and weight in the last step; NaN where it has none. */
    void (*read_row_values)(const void *controller, double *h, double *weights);
    int (*recoverable)(const void *controller, double t, const double *x); /* NULL if no guard */
    /* The tube that the guard is committed to; NULL if it has none. Each piece is its two times,
     * then the low and the high end of each state. Returns how many there are. */
    int (*read_tube)(const void *controller, double *pieces);
    int tube_length; /* the most pieces */
} FilterPlugin;

typedef struct PlantTables PlantTables; /* `cells`, with names */

/* The spec's expressions as they are written, always in double. */
typedef struct {
    void (*start)(const double *parameters, double *out);
    /* The widest that the bounds can be, with DBL_MAX where that is unknown; then at one state. */
    void (*bounds)(const double *parameters, double *low, double *high);
    void (*bounds_at)(const double *parameters, double t, const double *state, double *low,
                      double *high);
    void (*rates)(const double *parameters, double *out); /* DBL_MAX for an input that has none */
    /* Sets the rows of the limits on the inputs, which follow those of `constraints`. `direction`
     * is each input's change in a second. A margin's rounding error goes with its size. */
    void (*limits)(const double *parameters, const PlantTables *cells, double t,
                   const double *state, const double *input, const double *direction, double *out,
                   double *sizes);
    void (*dynamics)(const double *parameters, double t, const double *state, const double *input,
                     double *out);
    void (*nominal)(const double *parameters, double t, const double *state, double *out);
    /* DBL_MAX for an inactive slot. */
    void (*constraints)(const double *parameters, const PlantTables *cells, double t,
                        const double *state, double *out);
    /* Not negative where the goal holds. */
    double (*goal)(const double *parameters, double t, const double *state);
    /* The bounds under `uncertainty`: by state, or for every slot of each misread column. */
    void (*reading_bounds)(const double *parameters, double t, const double *state, double *out);
    void (*push_bounds)(const double *parameters, double t, const double *state, double *out);
    void (*cell_bounds)(const double *parameters, const PlantTables *cells, double t,
                        const double *state, double *out);
    double (*error_scale)(const double *parameters, double t, const double *state);
} PlantPlugin;

#endif
