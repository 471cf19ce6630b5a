/* One stride of a set of states under a held input.
 *
 * Over a box that holds every path of the stride, the dynamics are x' = rate + A x + B u + noise,
 * with x and u counted from their centres. Three terms of the series of that system are taken, and
 * the rest is bounded by the greatest speed. Entries that are zero by structure drop out. */
#include "emit/sets/sets.h"

/* What is known of one state's paths; guesses at first for a state that is read too early. */
typedef struct {
    Expr fall, rise; /* the greatest speeds down and up */
    Expr slack;      /* how far a prediction through the delay can be from the path */
    Expr offset;     /* of the set's centre from the middle of where the state may be */
} Travel;

typedef struct {
    Emitter *emitter;
    Graph *graph;
    Block *block;
    Enclosure enclosure;
    int calls_written, states, inputs;
    Expr span;
    Travel *travels;
    Expr *rates, *noises; /* by state */
    Expr *A, *B;          /* by row */
} Stride;

static Expr state_value(const Stride *stride, const char *array, int i) {
    return held_value(stride->emitter, "%s[%s]", array, stride->emitter->state_ids[i]);
}

static Expr input_value(const Stride *stride, const char *field, int j) {
    return held_value(stride->emitter, "input->%s[%s]", field, stride->emitter->input_ids[j]);
}

static Expr speed_of(const Stride *stride, int i) {
    return greatest(stride->graph, stride->travels[i].fall, stride->travels[i].rise);
}

static void bind_travel(Stride *stride, int i, Expr fall, Expr rise, Expr slack) {
    Graph *graph = stride->graph;
    const State *state = &stride->emitter->model->states[i];
    const Expr half = scaled(graph, 0.5, stride->span);
    const Expr shift = multiply(graph, half, subtract(graph, rise, fall));
    const Expr reach = add(graph, multiply(graph, half, add(graph, rise, fall)), slack);
    stride->travels[i] = (Travel){fall, rise, slack, negate(graph, shift)};
    bind_ball(&stride->enclosure, state->variable,
              called(stride->emitter, add(graph, state_value(stride, "front->centre", i), shift),
                     state->name, "middle"),
              called(stride->emitter, add(graph, state_value(stride, "stride->hull", i), reach),
                     state->name, "radius"),
              i);
}

static void add_product(Graph *graph, Expr *sum, Expr a, Expr b) {
    *sum = add(graph, *sum, multiply(graph, a, b));
}

/* How fast Euler's prediction, which knows no disturbance, can leave the true path. A state's own
 * pull toward the truth is left out. */
static Expr drift_of(const Stride *stride, int i, Expr curvature) {
    Graph *graph = stride->graph;
    Expr drift = add(graph, stride->noises[i], curvature);
    for (int j = 0; j < stride->states; j++) {
        const Expr slope = stride->A[i * stride->states + j];
        if (slope != ZERO) {
            add_product(graph, &drift, absolute(graph, slope),
                        scaled(graph, stride->emitter->model->period / 2, speed_of(stride, j)));
            add_product(graph, &drift,
                        j == i ? greatest(graph, slope, ZERO) : absolute(graph, slope),
                        stride->travels[j].slack);
        }
    }
    return drift;
}

static void take_plane(Stride *stride, int i, const Form *form, Expr push) {
    const Model *model = stride->emitter->model;
    Graph *graph = stride->graph;
    stride->rates[i] = form->value;
    stride->noises[i] = add(graph, form->error, push);
    for (int j = 0; j < stride->states; j++) {
        stride->A[i * stride->states + j] = form->slopes[j];
        add_product(graph, &stride->rates[i], form->slopes[j], stride->travels[j].offset);
    }
    for (int j = 0; j < stride->inputs; j++) {
        stride->B[i * stride->inputs + j] = form->slopes[stride->states + j];
        add_product(graph, &stride->rates[i], form->slopes[stride->states + j],
                    input_value(stride, "offset", j));
    }
    for (int k = 0; k < model->uncertainty.parameters.count; k++) {
        const Range *range = &model->uncertainty.parameters.items[k];
        add_product(graph, &stride->noises[i],
                    absolute(graph, form->slopes[stride->states + stride->inputs + k]),
                    graph_constant(graph, (range->high - range->low) / 2));
    }
    called(stride->emitter, stride->rates[i], model->states[i].name, "rate");
    called(stride->emitter, stride->noises[i], model->states[i].name, "noise");
}

static void write_travel(Stride *stride, int i) {
    Emitter *emitter = stride->emitter;
    const Model *model = emitter->model;
    Graph *graph = stride->graph;
    const char *name = model->states[i].name, *id = emitter->state_ids[i];
    graph->place = model->states[i].written->place;
    const Form form =
        form_of(&stride->enclosure, model->states[i].derivative,
                stride->states + stride->inputs + model->uncertainty.parameters.count);
    const Expr push = size_of(&stride->enclosure, model->uncertainty.disturbance[i]);
    take_plane(stride, i, &form, push);
    const Expr spread = add(graph, form.radius, push);
    const Expr fall =
        called(emitter, greatest(graph, subtract(graph, spread, form.middle), ZERO), name, "fall");
    const Expr rise =
        called(emitter, greatest(graph, add(graph, spread, form.middle), ZERO), name, "rise");
    const bool predicts = emitter->sets->predicts;
    const Expr drift = predicts ? drift_of(stride, i, form.error) : ZERO;
    Expr misread = ZERO;
    bind_travel(stride, i, fall, rise, ZERO);
    if (predicts) {
        misread = size_of(&stride->enclosure, model->uncertainty.measurement[i]);
        const Expr drifted =
            scaled(graph, model->uncertainty.delay * model->period,
                   greatest(graph, drift, state_value(stride, "stride->drift_before", i)));
        const Expr read =
            greatest(graph, misread, state_value(stride, "stride->misread_before", i));
        bind_travel(stride, i, fall, rise, add(graph, read, drifted));
    }
    write_curve_calls(emitter, stride->block, &stride->enclosure, &stride->calls_written);
    block_section(stride->block, arena_format(emitter->arena, "how fast %s can move", name),
                  NO_TABLE, NULL);
    block_line(stride->block, fall, "stride->fall[%s] = $;", id);
    block_line(stride->block, rise, "stride->rise[%s] = $;", id);
    if (predicts) {
        block_line(stride->block, misread, "stride->misread[%s] = $;", id);
        block_line(stride->block, drift, "stride->drift[%s] = $;", id);
    }
    if (predicts && emitter->sets->guessed[i]) {
        block_line(stride->block, stride->travels[i].slack, "stride->slack[%s] = $;", id);
    }
}

/* `left` is states by `inner`, and `right` is `inner` by `columns`. */
static Expr *product_of(const Stride *stride, const Expr *left, const Expr *right, int inner,
                        int columns) {
    Expr *product = NEW(stride->emitter->arena, Expr, stride->states * columns);
    for (int i = 0; i < stride->states; i++) {
        for (int k = 0; k < inner; k++) {
            for (int j = 0; j < columns && left[i * inner + k] != ZERO; j++) {
                add_product(stride->graph, &product[i * columns + j], left[i * inner + k],
                            right[k * columns + j]);
            }
        }
    }
    return product;
}

static Expr *magnitudes_of(const Stride *stride, const Expr *matrix) {
    Expr *magnitudes = NEW(stride->emitter->arena, Expr, stride->states * stride->states);
    for (int k = 0; k < stride->states * stride->states; k++) {
        magnitudes[k] = absolute(stride->graph, matrix[k]);
    }
    return magnitudes;
}

/* span^order / order! */
static Expr term_of(const Stride *stride, int order) {
    Graph *graph = stride->graph;
    return order == 1 ? stride->span
                      : multiply(graph, term_of(stride, order - 1),
                                 scaled(graph, 1.0 / order, stride->span));
}

/* The noise as the series carries it, and the series' remainder. */
static Expr *fresh_errors(const Stride *stride, const Expr *squared) {
    Graph *graph = stride->graph;
    const int n = stride->states;
    const Expr *size = magnitudes_of(stride, stride->A),
               *squared_size = magnitudes_of(stride, squared);
    Expr *speeds = NEW(stride->emitter->arena, Expr, n);
    for (int i = 0; i < n; i++) {
        speeds[i] = speed_of(stride, i);
    }
    Expr *late = product_of(stride, size, speeds, n, 1);
    for (int i = 0; i < n; i++) {
        late[i] = multiply(graph, term_of(stride, 4), late[i]);
        add_product(graph, &late[i], term_of(stride, 3), stride->noises[i]);
    }
    const Expr *second = product_of(stride, size, stride->noises, n, 1);
    Expr *fresh = product_of(stride, squared_size, late, n, 1);
    for (int i = 0; i < n; i++) {
        add_product(graph, &fresh[i], term_of(stride, 2), second[i]);
        add_product(graph, &fresh[i], stride->span, stride->noises[i]);
    }
    return fresh;
}

static void write_map(const Stride *stride) {
    const Emitter *emitter = stride->emitter;
    Graph *graph = stride->graph;
    const int n = stride->states, m = stride->inputs;
    const Expr *squared = product_of(stride, stride->A, stride->A, n, n);
    Expr *series = NEW(emitter->arena, Expr, n * n), *gains = NEW(emitter->arena, Expr, m * n);
    for (int k = 0; k < n * n; k++) {
        series[k] = k / n == k % n ? stride->span : ZERO;
        add_product(graph, &series[k], term_of(stride, 2), stride->A[k]);
        add_product(graph, &series[k], term_of(stride, 3), squared[k]);
    }
    for (int k = 0; k < m * n; k++) {
        gains[k] = has_state(&emitter->sets->sensed[k / n], k % n)
                       ? held_value(emitter, "input->gain[%s][%s]", emitter->input_ids[k / n],
                                    emitter->state_ids[k % n])
                       : ZERO;
    }
    const Expr *shifts = product_of(stride, series, stride->rates, n, 1);
    const Expr *own = product_of(stride, series, stride->A, n, n);
    const Expr *pushes = product_of(stride, series, stride->B, n, m);
    const Expr *fed = product_of(stride, pushes, gains, m, n),
               *fresh = fresh_errors(stride, squared);
    for (int i = 0; i < n; i++) {
        const char *id = emitter->state_ids[i];
        block_section(stride->block,
                      arena_format(emitter->arena, "where %s ends", emitter->model->states[i].name),
                      NO_TABLE, NULL);
        block_line(stride->block, shifts[i], "stride->shift[%s] = $;", id);
        block_line(stride->block, fresh[i], "stride->fresh[%s] = $;", id);
        Expr boxed = ZERO, pushed = ZERO;
        for (int j = 0; j < n; j++) {
            const Expr entry =
                add(graph, i == j ? ONE : ZERO, add(graph, own[i * n + j], fed[i * n + j]));
            if (has_flag(emitter, "cycles") && entry != ZERO) {
                block_line(stride->block, entry, "stride->map[%s][%s] = $;", emitter->state_ids[j],
                           id);
            }
            add_product(graph, &boxed, absolute(graph, entry),
                        state_value(stride, "stride->boxed", j));
        }
        for (int j = 0; j < m && has_flag(emitter, "tubes"); j++) {
            const Expr push = multiply(graph, pushes[i * m + j], input_value(stride, "noise", j));
            if (has_flag(emitter, "cycles") && push != ZERO) {
                block_line(stride->block, push, "stride->push[%s][%s] = $;", emitter->input_ids[j],
                           id);
            }
            add_product(graph, &pushed, absolute(graph, pushes[i * m + j]),
                        input_value(stride, "noise", j));
        }
        if (has_flag(emitter, "cycles")) {
            pushed = multiply(graph, held_value(emitter, "stride->boxed_share"), pushed);
        }
        block_line(stride->block, add(graph, boxed, pushed), "stride->carried[%s] = $;", id);
    }
}

static void write_linearisation(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Arena *arena = emitter->arena;
    Graph *graph = model->graph;
    const int n = model->state_count, m = model->input_count;
    Stride stride = {.emitter = emitter,
                     .graph = graph,
                     .block = block_begin(emitter, "controller t span front input"),
                     .enclosure = enclose_parameters(model, n + m),
                     .states = n,
                     .inputs = m,
                     .span = held_value(emitter, "span"),
                     .travels = NEW(arena, Travel, n),
                     .rates = NEW(arena, Expr, n),
                     .noises = NEW(arena, Expr, n),
                     .A = NEW(arena, Expr, n * n),
                     .B = NEW(arena, Expr, n * m)};
    stride.enclosure.on_domain = true;
    const Expr start = held_value(emitter, "t");
    bind_time(emitter, &stride.enclosure, start, add(graph, start, stride.span));
    for (int j = 0; j < m; j++) {
        bind_ball(&stride.enclosure, model->inputs[j].variable, input_value(&stride, "middle", j),
                  input_value(&stride, "radius", j), n + j);
    }
    for (int i = 0; i < n; i++) {
        if (emitter->sets->guessed[i]) {
            bind_travel(&stride, i, state_value(&stride, "front->fall", i),
                        state_value(&stride, "front->rise", i),
                        emitter->sets->predicts ? state_value(&stride, "front->slack", i) : ZERO);
        }
    }
    for (int k = 0; k < n; k++) {
        write_travel(&stride, emitter->sets->order[k]);
    }
    write_map(&stride);
    block_end(stride.block, out);
}

static void write_misreading(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Enclosure enclosure = enclose_parameters(model, NO_SLOT);
    enclosure.on_domain = true;
    bind_box(emitter, &enclosure, "box->");
    Block *block = block_begin(emitter, "controller t box");
    int calls_written = 0;
    for (int i = 0; i < model->state_count; i++) {
        const Expr size = size_of(&enclosure, model->uncertainty.measurement[i]);
        write_curve_calls(emitter, block, &enclosure, &calls_written);
        block_line(block, size, "out[%s] = $;", emitter->state_ids[i]);
    }
    block_end(block, out);
}

static void write_expected_rates(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Enclosure middles = enclose_parameters(model, NO_SLOT);
    for (int k = 0; k < middles.binding_count; k++) {
        bind_ball(&middles, middles.bindings[k].variable, middles.bindings[k].middle, ZERO,
                  NO_SLOT);
    }
    Block *block = block_begin(emitter, "controller t state input");
    for (int i = 0; i < model->state_count; i++) {
        block_line(block, ends_of(&middles, model->states[i].derivative).low, "out[%s] = $;",
                   emitter->state_ids[i]);
    }
    block_end(block, out);
}

const Slot STRIDE_SLOTS[] = {{"linearisation", write_linearisation},
                             {"misreading", write_misreading},
                             {"expected_rates", write_expected_rates},
                             {NULL, NULL}};
