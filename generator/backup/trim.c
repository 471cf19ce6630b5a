/* Steady states, by Gauss-Newton steps of least length. */
#include <math.h>
#include <string.h>

#include "backup/ground.h"

enum { NEWTON_STEPS = 40, CLIMBS = 400, FIRST_GUESSES = 12 };
static const double DIFFERENCE = 1e-5, SOLVED = 1e-13, DAMPING = 1e-11;

static const double LIMIT_RESERVE = 0.02; /* in half-ranges, from a constraint on the inputs */

static int value_count(const Ground *ground) {
    return ground->model->state_count + ground->model->input_count;
}

static double size_of(const Ground *ground, int value) {
    const int states = ground->model->state_count;
    return value < states ? ground->sizes[value] : half_range(ground, value - states);
}

bool is_given(const Model *model, int state) {
    return model->states[state].derivative == ZERO;
}

Trim trim_copy(const Ground *ground, Trim trim) {
    return (Trim){copy_of(ground->arena, trim.values, value_count(ground)),
                  copy_of(ground->arena, trim.parameters, ground->model->parameter_count),
                  trim.moving};
}

void trim_rates(const Ground *ground, Trim trim, double *rates) {
    const Model *model = ground->model;
    ground->world->plugin.plant->dynamics(trim.parameters, model->scenario.start_time, trim.values,
                                          trim.values + model->state_count, rates);
}

Matrix trim_slopes(const Ground *ground, Trim trim, Arena *arena) {
    const Matrix slopes = matrix_create(arena, ground->model->state_count, value_count(ground));
    double above[MAX_STATES], below[MAX_STATES];
    for (int k = 0; k < slopes.columns; k++) {
        const double value = trim.values[k];
        trim.values[k] = value + DIFFERENCE * size_of(ground, k);
        trim_rates(ground, trim, above);
        trim.values[k] = value - DIFFERENCE * size_of(ground, k);
        trim_rates(ground, trim, below);
        trim.values[k] = value;
        for (int i = 0; i < slopes.rows; i++) {
            AT(slopes, i, k) = (above[i] - below[i]) / (2 * DIFFERENCE * ground->sizes[i]);
        }
    }
    return slopes;
}

/* Returns the largest residual before the step. Each row has unit size, so no rate is too slow to
 * count. */
static double newton_step(const Ground *ground, Trim trim, const bool *pinned, Arena *scratch) {
    const Matrix slopes = trim_slopes(ground, trim, scratch);
    const Matrix residual = matrix_create(scratch, slopes.rows, 1);
    trim_rates(ground, trim, residual.cells);
    for (int i = 0; i < slopes.rows; i++) {
        const Matrix row = {scratch, 1, slopes.columns, &AT(slopes, i, 0)};
        const double norm = fmax(matrix_largest(row), 1e-100);
        residual.cells[i] = trim.moving[i] ? 0 : residual.cells[i] / (ground->sizes[i] * norm);
        for (int k = 0; k < slopes.columns; k++) {
            row.cells[k] = trim.moving[i] || pinned[k] ? 0 : row.cells[k] / norm;
        }
    }
    const Matrix back = matrix_transposed(slopes);
    const Matrix step = matrix_solve(
        matrix_sum(matrix_product(back, slopes), DAMPING, matrix_identity(scratch, back.rows)),
        matrix_product(back, residual));
    const double length = fmax(1, matrix_largest(step));
    for (int k = 0; k < back.rows; k++) {
        trim.values[k] -= step.cells[k] / length * size_of(ground, k);
    }
    return matrix_largest(residual);
}

bool trim_solve(const Ground *ground, Trim trim, const bool *pinned) {
    double residual = INFINITY;
    for (int i = 0; i < NEWTON_STEPS && residual > SOLVED; i++) {
        Arena scratch = {0};
        const double last = residual;
        residual = newton_step(ground, trim, pinned, &scratch);
        arena_release(&scratch);
        if (fabs(residual - last) < 1e-6 * residual) {
            break;
        }
    }
    return residual <= SOLVED;
}

static void pin_givens(const Ground *ground, const bool *moving, bool *pinned) {
    for (int k = 0; k < value_count(ground); k++) {
        pinned[k] = k < ground->model->state_count && (moving[k] || is_given(ground->model, k));
    }
}

Trim trim_find(const Ground *ground, const bool *moving) {
    const Model *model = ground->model;
    const Trim trim = {NEW(ground->arena, double, value_count(ground)),
                       copy_of(ground->arena, model->defaults, model->parameter_count), moving};
    bool pinned[MAX_VALUES] = {false};
    pin_givens(ground, moving, pinned);
    for (int guess = 0; guess < FIRST_GUESSES; guess++) {
        const Spot *spot = &ground->spots[guess * ground->spot_count / FIRST_GUESSES];
        for (int i = 0; i < model->state_count; i++) {
            const bool spans_zero = fabs(ground->middles[i]) <= 1.1 * ground->sizes[i];
            trim.values[i] = guess == 0 && spans_zero && !is_given(model, i) ? 0 : spot->x[i];
        }
        for (int j = 0; j < model->input_count; j++) {
            trim.values[model->state_count + j] = fmin(fmax(0, ground->low[j]), ground->high[j]);
        }
        if (trim_solve(ground, trim, pinned)) {
            return trim;
        }
    }
    return (Trim){0};
}

void trim_improve(Ground *ground, Trim trim, Merit *merit, const void *closure) {
    const Trim trial = trim_copy(ground, trim);
    bool pinned[MAX_VALUES] = {false};
    pin_givens(ground, trim.moving, pinned);
    double best = merit(ground, trim, closure);
    for (int climb = 0; climb < CLIMBS; climb++) {
        const double reach = exp(random_between(&ground->random, log(0.003), 0));
        for (int k = 0; k < value_count(ground); k++) {
            const bool moves = !pinned[k] && random_bits(&ground->random) & 1;
            trial.values[k] = trim.values[k] + (moves ? reach * size_of(ground, k) : 0) *
                                                   random_normal(&ground->random);
        }
        const double found =
            trim_solve(ground, trial, pinned) ? merit(ground, trial, closure) : -INFINITY;
        if (found > best) {
            best = found;
            memcpy(trim.values, trial.values, sizeof(double) * (size_t)value_count(ground));
        }
    }
}

void trim_round(const Ground *ground, Trim trim) {
    const Trim trial = trim_copy(ground, trim);
    const size_t bytes = sizeof(double) * (size_t)value_count(ground);
    bool pinned[MAX_VALUES] = {false};
    pin_givens(ground, trim.moving, pinned);
    for (int k = 0; k < value_count(ground); k++) {
        const double grid = pow(10, floor(log10(size_of(ground, k) / 20)));
        if (pinned[k] || !(grid > 0)) {
            continue;
        }
        memcpy(trial.values, trim.values, bytes);
        trial.values[k] = to_digits(round(trim.values[k] / grid) * grid, 12);
        pinned[k] = true;
        pinned[k] = trim_solve(ground, trial, pinned) &&
                    trim_slack(ground, trial) >= fmin(0, trim_slack(ground, trim));
        if (pinned[k]) {
            memcpy(trim.values, trial.values, bytes);
        }
    }
}

double trim_clearance(const Ground *ground, Trim trim) {
    const Model *model = ground->model;
    spot_load(ground->world, &(Spot){ground->spots->t, trim.values, ground->spots->parameters,
                                     ground->spots->cells, false});
    world_measure(ground->world);
    double least = INFINITY;
    for (int k = 0; k < model->constraint_count; k++) {
        const Constraint *constraint = &model->constraints[k];
        bool counts = !constraint->soft;
        for (int i = 0; i < model->state_count; i++) {
            counts &= !(trim.moving[i] && uses_state(model, constraint->margin, i));
        }
        const double margin = nearest_margin(constraint, ground->world->margins);
        least = counts ? fmin(least, margin / ground->margin_sizes[k]) : least;
    }
    return least;
}

double trim_slack(const Ground *ground, Trim trim) {
    const Spot *spot = ground->spots;
    spot_load(ground->world, &(Spot){spot->t, trim.values, spot->parameters, spot->cells, false});
    const double limited =
        limit_slack(ground, ground->world, trim.values + ground->model->state_count);
    double least = fmin(limited - LIMIT_RESERVE, 1);
    for (int j = 0; j < ground->model->input_count; j++) {
        const double u = trim.values[ground->model->state_count + j];
        if (half_range(ground, j) > 0) {
            least =
                fmin(least, fmin(u - ground->low[j], ground->high[j] - u) / half_range(ground, j));
        }
    }
    return least;
}
