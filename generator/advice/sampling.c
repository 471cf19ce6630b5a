/* Warns of rates that are too fast for the period. */
#include <math.h>

#include "advice/parts.h"

static const double SAMPLING_LIMIT = 1 + 1e-9;

/* Returns whether it warned. */
static bool advise_on_rate(const Model *model, const Constraint *constraint, const char *key,
                           const char *what, double rate) {
    if (!(rate * model->period > SAMPLING_LIMIT)) {
        return false;
    }
    warn_at(model->context, place_of_setting(model, constraint, key),
            "%s is %g, past the limit of 1 / period = %g, so a sampled step can overshoot\n"
            "lower it, or shorten 'period' to %g",
            what, rate, 1 / model->period, rounded(1 / rate, 3, floor));
    return true;
}

/* A consolidated H is at most 1; a row of its own is as large as the start makes it. */
static double largest_barrier(const Model *model) {
    double largest = 1;
    for (int i = 0; i < model->branch_count && !is_consolidated(model); i++) {
        const Constraint *constraint = &model->branches[i];
        for (int slot = 0, rows = advised_rows(model, constraint); slot < rows; slot++) {
            const double h = value_at_start(model, constraint, slot, constraint->h);
            largest = isfinite(h) && h > largest ? h : largest;
        }
    }
    return largest;
}

double steepest_alpha(const Model *model) {
    enum { POINTS = 100 };
    const double largest = largest_barrier(model);
    double steepest = 0;
    for (int i = 0; i <= POINTS; i++) {
        const double at = largest * pow(1e-4 / largest, (double)i / POINTS);
        const Point point = {.values = {[VAR_PARAMETER] = model->defaults, [VAR_BARRIER] = &at}};
        steepest =
            fmax(steepest, graph_evaluate(model->graph, model->controller.alpha, &point) / at);
    }
    return steepest;
}

static double fastest_lift(const Model *model, const Constraint *constraint) {
    double fastest = 0;
    for (int stage = 1; stage < constraint->stage_count; stage++) {
        const Expr rate = constraint->lift_rates[stage];
        if (rate == NO_EXPR) {
            continue;
        }
        if (!uses_columns(model->graph, rate)) {
            fastest = fmax(fastest, default_value(model, rate));
            continue;
        }
        for (int slot = 0, rows = advised_rows(model, constraint); slot < rows; slot++) {
            fastest = fmax(fastest, value_at_start(model, constraint, slot, rate));
        }
    }
    return fastest;
}

/* For a matrix, the largest row sum, which bounds its eigenvalues. */
static double largest_gain(const Model *model) {
    const Expr *matrix = model->controller.gain_matrix;
    double largest = 0;
    for (int i = 0; !matrix && i < model->constraint_count; i++) {
        largest = fmax(largest, default_value(model, model->constraints[i].gain));
    }
    for (int i = 0; matrix && i < model->row_count; i++) {
        double row_sum = 0;
        for (int j = 0; j < model->row_count; j++) {
            row_sum += fabs(default_value(model, matrix[i * model->row_count + j]));
        }
        largest = fmax(largest, row_sum);
    }
    return largest;
}

void advise_on_sampling(const Model *model) {
    const Constraint *first = model->constraints;
    advise_on_rate(model, first, "alpha", "alpha(H) / H", steepest_alpha(model));
    bool warned_of_shared = false;
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        const bool shared = !value_get(constraint->entry, "lift");
        double fastest = 0;
        for (int k = 0; k < constraint->branch_count; k++) {
            fastest = fmax(fastest, fastest_lift(model, branches_of(model, constraint) + k));
        }
        if (starts_entry(model, i) && !(shared && warned_of_shared) &&
            advise_on_rate(model, constraint, "lift", "'lift'", fastest)) {
            warned_of_shared |= shared;
        }
    }
    if (model->controller.method == METHOD_ADAPTIVE) {
        advise_on_rate(model, first, "gain", "'gain'", largest_gain(model));
    }
}
