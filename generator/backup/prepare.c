/* Finds a design's errors and channels, and the linear model from one to the other. */
#include <math.h>
#include <string.h>

#include "backup/design.h"

static const double DIFFERENCE = 1e-5, NEGLIGIBLE = 1e-7;
static const double FADING = 1e-3; /* in a period */
/* Of an input's half-range: what `until` leaves for feedback where holding the plant takes some. */
static const double SLACK = 0.05, SLACK_UNDER_ERRORS = 0.3;

/* A constraint on the inputs may not come into play even from a corner of `until`. */
static const double LIMITED_LEEWAY = 0.4;

static void list_errors(const Ground *ground, Design *design) {
    const Model *model = ground->model;
    Graph *graph = model->graph;
    design->states = NEW(ground->arena, int, model->state_count);
    design->errors = NEW(ground->arena, Expr, model->state_count);
    design->terms = NEW(ground->arena, Expr, model->state_count);
    design->error_count = 0;
    for (int i = 0; i < model->state_count; i++) {
        if (design->roles[i] == ROLE_STEERED || design->roles[i] == ROLE_HELD) {
            const int k = design->error_count++;
            const Expr target = design->roles[i] == ROLE_HELD ? graph_variable(graph, VAR_ANCHOR, i)
                                                              : design->targets[i];
            design->states[k] = i;
            design->terms[k] = subtract(graph, design->places[i], target);
            design->errors[k] = design->frames[i] != ZERO ? design->frames[i] : design->terms[k];
        }
    }
}

/* The errors' rates by the errors, and by every input, in units of their sizes. */
static Linear linearise(const Ground *ground, const Design *design, Trim trim) {
    const Model *model = ground->model;
    Graph *graph = model->graph;
    const int count = design->error_count;
    Direction *motion = direction_create(graph);
    for (int i = 0; i < model->state_count; i++) {
        direction_set(motion, model->states[i].variable, model->states[i].derivative);
    }
    Expr rates[MAX_STATES];
    for (int k = 0; k < count; k++) {
        rates[k] = derive_along(motion, design->errors[k]);
    }
    double anchors[MAX_STATES], above[MAX_STATES], below[MAX_STATES];
    const Point point = {.values = {[VAR_STATE] = trim.values,
                                    [VAR_INPUT] = trim.values + model->state_count,
                                    [VAR_PARAMETER] = trim.parameters,
                                    [VAR_TIME] = &model->scenario.start_time,
                                    [VAR_ANCHOR] = anchors}};
    graph_evaluate_all(graph, design->places, model->state_count, &point, anchors);
    Formulas *formulas = formulas_create(ground->interpreter, rates, count);
    const Linear linear = {matrix_create(ground->arena, count, count),
                           matrix_create(ground->arena, count, model->input_count)};
    for (int column = 0; column < count + model->input_count; column++) {
        const int input = column - count;
        double *slot =
            &trim.values[input < 0 ? design->states[column] : model->state_count + input];
        const double value = *slot, size = input < 0 ? ground->sizes[design->states[column]]
                                                     : half_range(ground, input);
        *slot = value + DIFFERENCE * size;
        formulas_evaluate(formulas, &point, above);
        *slot = value - DIFFERENCE * size;
        formulas_evaluate(formulas, &point, below);
        *slot = value;
        for (int k = 0; k < count; k++) {
            *(input < 0 ? &AT(linear.a, k, column) : &AT(linear.b, k, input)) =
                (above[k] - below[k]) / (2 * DIFFERENCE * ground->sizes[design->states[k]]);
        }
    }
    return linear;
}

static bool is_driven(Matrix b, int row) {
    return matrix_largest((Matrix){NULL, 1, b.columns, &AT(b, row, 0)}) >
           NEGLIGIBLE * matrix_largest(b);
}

static bool rows_differ(Matrix one, Matrix other, int row) {
    const double tolerance = 1e-5 * fmax(matrix_largest(one), matrix_largest(other));
    bool differ = false;
    for (int k = 0; k < one.columns; k++) {
        differ |= !(fabs(AT(one, row, k) - AT(other, row, k)) <= tolerance);
    }
    return differ;
}

/* Whether one set of gains and feeds would not do for every value of a state that is not steered.
 */
static bool changes_loop(const Ground *ground, const Design *design, Linear linear, int state) {
    const Model *model = ground->model;
    bool pinned[MAX_STATES + MAX_INPUTS] = {false}, changes = false;
    memset(pinned, true, (size_t)model->state_count);
    for (int p = 0; p < PROBES && !changes; p++) {
        const Trim moved = trim_copy(ground, design->trim);
        moved.values[state] =
            ground->middles[state] + ground->sizes[state] * (2 * (p + 0.3) / PROBES - 1);
        trim_solve(ground, moved, pinned);
        const Linear there = linearise(ground, design, moved);
        for (int k = 0; k < design->error_count; k++) {
            changes |= !(design->cancels && is_driven(linear.b, k)) &&
                       (rows_differ(linear.a, there.a, k) || rows_differ(linear.b, there.b, k));
        }
        for (int j = 0; j < model->input_count && !design->cancels; j++) {
            const int k = model->state_count + j;
            changes |=
                fabs(moved.values[k] - design->trim.values[k]) > 1e-9 * half_range(ground, j);
        }
    }
    return changes;
}

/* Gauss-Jordan elimination on the graph, with the pivots that are largest at the trim. `left` is
 * destroyed, and `right` starts as zeros. */
static bool invert(const Ground *ground, const Design *design, int size, Expr *left, Expr *right) {
    Graph *graph = ground->model->graph;
    const Point point = {.values = {[VAR_STATE] = design->trim.values,
                                    [VAR_PARAMETER] = design->trim.parameters,
                                    [VAR_TIME] = &ground->model->scenario.start_time}};
    Expr *work = NEW(ground->arena, Expr, size * size);
    int pivots[MAX_INPUTS] = {0};
    bool taken[MAX_INPUTS] = {false};
    for (int i = 0; i < size; i++) {
        work[i * size + i] = ONE;
    }
    for (int column = 0; column < size; column++) {
        double largest = 0;
        int pivot = -1;
        for (int row = 0; row < size; row++) {
            const double cell = fabs(graph_evaluate(graph, left[row * size + column], &point));
            if (!taken[row] && cell > largest) {
                largest = cell;
                pivot = row;
            }
        }
        if (pivot < 0) {
            return false;
        }
        taken[pivots[column] = pivot] = true;
        for (int row = 0; row < size; row++) {
            const Expr factor =
                divide(graph, left[row * size + column], left[pivot * size + column]);
            for (int k = 0; k < size && row != pivot; k++) {
                Expr *cell = &left[row * size + k], *other = &work[row * size + k];
                *cell = k == column ? ZERO
                                    : subtract(graph, *cell,
                                               multiply(graph, factor, left[pivot * size + k]));
                *other = subtract(graph, *other, multiply(graph, factor, work[pivot * size + k]));
            }
        }
    }
    for (int i = 0; i < size * size; i++) {
        const int pivot = pivots[i / size];
        right[i] = divide(graph, work[pivot * size + i % size], left[pivot * size + i / size]);
    }
    return true;
}

/* Makes the rates of the driven states the channels. There must be one for each active input. */
static bool cancel(const Ground *ground, Design *design, const int *active, Matrix by_input) {
    const Model *model = ground->model;
    const int count = design->channel_count;
    Expr *gains = NEW(ground->arena, Expr, count * count);
    Expr *inverse = NEW(ground->arena, Expr, count * count), inputs[MAX_INPUTS],
         drifts[MAX_INPUTS] = {ZERO};
    for (int j = 0; j < model->input_count; j++) {
        inputs[j] = model->inputs[j].variable;
    }
    for (int c = 0; c < count; c++) {
        design->feeds[active[c]] = ZERO;
    }
    int channel = 0;
    for (int k = 0; k < design->error_count; k++) {
        const State *state = &model->states[design->states[k]];
        if (!is_driven(by_input, k)) {
            continue;
        }
        if (channel == count) {
            return false;
        }
        double strength = 0;
        for (int c = 0; c < count; c++) {
            gains[channel * count + c] = state->rates[1 + active[c]];
            strength += fabs(AT(by_input, k, active[c]));
            AT(design->linear.b, k, c) = 0;
        }
        memset(&AT(design->linear.a, k, 0), 0, sizeof(double) * (size_t)design->error_count);
        AT(design->linear.b, k, channel) = strength;
        design->strengths[channel] = strength * ground->sizes[design->states[k]];
        drifts[channel++] = graph_substitute(model->graph, state->derivative, inputs, design->feeds,
                                             model->input_count);
    }
    if (channel < count || !invert(ground, design, count, gains, inverse)) {
        return false;
    }
    for (int i = 0; i < count * count; i++) {
        const Expr mix = shortest_like(ground, inverse[i]);
        Expr *feed = &design->feeds[active[i / count]];
        design->mix[active[i / count] * count + i % count] = mix;
        *feed = subtract(model->graph, *feed, multiply(model->graph, mix, drifts[i % count]));
    }
    for (int c = 0; c < count; c++) {
        design->feeds[active[c]] = shortest_like(ground, design->feeds[active[c]]);
    }
    return true;
}

static bool find_channels(const Ground *ground, Design *design, Linear linear) {
    const int inputs = ground->model->input_count;
    const Matrix by_error = matrix_transposed(linear.b);
    int active[MAX_INPUTS], count = 0;
    for (int j = 0; j < inputs && design->kind != DESIGN_PUSH; j++) {
        if (is_driven(by_error, j)) {
            active[count++] = j;
        }
    }
    design->channel_count = count;
    design->linear = (Linear){linear.a, matrix_create(ground->arena, design->error_count, count)};
    design->strengths = NEW(ground->arena, double, count);
    design->mix = NEW(ground->arena, Expr, inputs * count);
    for (int c = 0; c < count; c++) {
        design->strengths[c] = half_range(ground, active[c]);
        design->mix[active[c] * count + c] = ONE;
        for (int k = 0; k < design->error_count; k++) {
            AT(design->linear.b, k, c) = AT(linear.b, k, active[c]);
        }
    }
    return !design->cancels || (count > 0 && cancel(ground, design, active, linear.b));
}

/* An error is outside a loop if no other in that loop feels it, and no channel drives it alone. */
static void find_depths(const Ground *ground, Design *design) {
    const Matrix a = design->linear.a;
    design->depths = NEW(ground->arena, int, design->error_count);
    for (int depth = 0; depth < 2; depth++) {
        bool felt[MAX_STATES] = {false};
        for (int k = 0; k < design->error_count; k++) {
            for (int i = 0; i < design->error_count; i++) {
                felt[k] |= i != k && design->depths[i] == depth &&
                           fabs(AT(a, i, k)) > NEGLIGIBLE * matrix_largest(a);
            }
        }
        for (int k = 0; k < design->error_count; k++) {
            design->depths[k] += design->depths[k] == depth && felt[k];
        }
    }
}

/* Where the input at rest depends on the place, the plant may rest only where it is to be had. */
static void find_limits(const Ground *ground, Design *design) {
    const Model *model = ground->model;
    Graph *graph = model->graph;
    Expr from[MAX_STATES], to[MAX_STATES];
    for (int i = 0; i < model->state_count; i++) {
        from[i] = model->states[i].variable;
        to[i] = design->roles[i] == ROLE_STEERED ? design->targets[i] : from[i];
    }
    design->limits = NEW(ground->arena, Expr, model->input_count);
    for (int j = 0; j < model->input_count; j++) {
        const Expr input = shortest_like(
            ground, graph_substitute(graph, design->feeds[j], from, to, model->state_count));
        const Expr half = graph_constant(graph, 0.5);
        const Expr low =
            graph_substitute(graph, model->inputs[j].low, from, to, model->state_count);
        const Expr high =
            graph_substitute(graph, model->inputs[j].high, from, to, model->state_count);
        const double share = 1 - (model->uncertainty.given ? SLACK_UNDER_ERRORS : SLACK);
        const Expr reach =
            multiply(graph, graph_constant(graph, share / 2), subtract(graph, high, low));
        const Expr off = subtract(graph, input, multiply(graph, half, add(graph, low, high)));
        if ((uses_of(graph, input) & (USES(VAR_STATE) | USES(VAR_PARAMETER)) ||
             uses_of(graph, reach) & USES(VAR_STATE)) &&
            design->kind != DESIGN_ORBIT) {
            design->limits[design->limit_count++] =
                subtract(graph, reach, graph_apply(graph, OP_ABS, off, ZERO));
        }
    }
}

/* On a line the held states have one error between them. All but the first are made to fade alone,
 * so that the regulator gives them no gain. */
static void merge_held_errors(const Ground *ground, const Design *design, Linear linear) {
    for (int k = 0, held = 0; k < design->error_count; k++) {
        if (design->roles[design->states[k]] == ROLE_HELD && held++) {
            memset(&AT(linear.a, k, 0), 0, sizeof(double) * (size_t)design->error_count);
            AT(linear.a, k, k) = -FADING / ground->model->period;
        }
    }
}

bool design_prepare(const Ground *ground, Design *design) {
    const Model *model = ground->model;
    list_errors(ground, design);
    Linear linear = linearise(ground, design, design->trim);
    if (design->ways) {
        merge_held_errors(ground, design, linear);
    }
    for (int i = 0; i < model->state_count && design->kind == DESIGN_STOP && !design->ways; i++) {
        const bool loose = design->roles[i] == ROLE_FREE || design->roles[i] == ROLE_HELD;
        if (loose && !is_given(model, i) && changes_loop(ground, design, linear, i)) {
            design->roles[i] = ROLE_STEERED;
            list_errors(ground, design);
            linear = linearise(ground, design, design->trim);
            i = -1;
        }
    }
    if (!isfinite(matrix_largest(linear.a) + matrix_largest(linear.b)) ||
        !find_channels(ground, design, linear)) {
        return false;
    }
    find_depths(ground, design);
    find_limits(ground, design);
    const Spot *spot = ground->spots;
    spot_load(ground->world,
              &(Spot){spot->t, design->trim.values, design->trim.parameters, spot->cells, false});
    const double slack =
        limit_slack(ground, ground->world, design->trim.values + model->state_count);
    design->leeway = fmin(fmax(LIMITED_LEEWAY * slack, 0.01), 1);
    return true;
}
