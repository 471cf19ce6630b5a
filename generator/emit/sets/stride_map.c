/* The end of a stride, from its linear system. Three terms of the system's series are taken, and
 * the rest is bounded by the greatest speed. Entries that are zero by structure drop out. */
#include "emit/sets/stride.h"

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
    return order == 1
               ? stride->span
               : multiply(graph, term_of(stride, order - 1), share_of(graph, stride->span, order));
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

/* What a stride makes of the state and of the inputs, before any feedback. */
typedef struct {
    const Expr *own, *pushes; /* by row */
} Response;

static Expr gain_of(const Stride *stride, const char *field, int input, int state) {
    const Emitter *emitter = stride->emitter;
    return has_state(&emitter->sets->sensed[input], state) && !has_flag(emitter, "parts")
               ? held_value(emitter, "input->%s[%s][%s]", field, emitter->input_ids[input],
                            emitter->state_ids[state])
               : ZERO;
}

/* How state `i` ends for each unit of state `j`, with all feedback but that of one input. */
static Expr entry_of(const Stride *stride, const Response *response, int i, int j, int left_out) {
    Expr entry = response->own[i * stride->states + j];
    for (int k = 0; k < stride->inputs; k++) {
        if (k != left_out) {
            add_product(stride->graph, &entry, response->pushes[i * stride->inputs + k],
                        gain_of(stride, "gain", k, j));
        }
    }
    return add(stride->graph, i == j ? ONE : ZERO, entry);
}

/* The half-width that the box and the inputs' noise give a state. With an input `apart`, that one's
 * feedback is `push` times its gain before the clamp, and its noise is left out. */
static Expr carried_of(const Stride *stride, const Response *response, int i, int apart,
                       Expr push) {
    const Emitter *emitter = stride->emitter;
    Graph *graph = stride->graph;
    const bool all_boxed = !has_flag(emitter, "cycles") && !has_flag(emitter, "parts");
    Expr carried = ZERO;
    for (int j = 0; j < stride->states; j++) {
        Expr entry = entry_of(stride, response, i, j, apart);
        if (push != ZERO) {
            add_product(graph, &entry, push, gain_of(stride, "free_gain", apart, j));
        }
        add_product(graph, &carried, absolute(graph, entry),
                    state_value(stride, all_boxed ? "stride->hull" : "stride->boxed", j));
    }
    for (int k = 0; k < stride->inputs && has_flag(emitter, "tubes") && !has_flag(emitter, "parts");
         k++) {
        const Expr share =
            emitter->sets->swinging_inputs[k] ? held_value(emitter, "stride->boxed_share") : ONE;
        if (k != apart) {
            add_product(graph, &carried, absolute(graph, response->pushes[i * stride->inputs + k]),
                        multiply(graph, share, input_value(stride, "noise", k)));
        }
    }
    return carried;
}

/* The chord of a clamp would make a state that one input drives, such as a speed that is braked to
 * zero, overshoot on one side and lag on the other. But that state ends at the median of three
 * planes, for the input free and at each bound, and so its ends are the medians of theirs. */
static Ends median_ends(const Stride *stride, const Response *response, int i, int input) {
    Graph *graph = stride->graph;
    const Expr push = response->pushes[i * stride->inputs + input], size = absolute(graph, push);
    const Expr pinned = carried_of(stride, response, i, input, ZERO);
    const Expr reach = multiply(graph, size, input_value(stride, "radius", input));
    Expr spread = carried_of(stride, response, i, input, push);
    add_product(graph, &spread, size, input_value(stride, "free_noise", input));
    const Ends loose = ends_around(
        graph, multiply(graph, push, input_value(stride, "free_offset", input)), spread);
    const Ends below = ends_around(graph, negate(graph, pinned), reach),
               above = ends_around(graph, pinned, reach);
    return (Ends){greatest(graph, below.low, least(graph, loose.low, below.high)),
                  greatest(graph, above.low, least(graph, loose.high, above.high))};
}

static void write_generator_maps(const Stride *stride, const Response *response, int i) {
    const Emitter *emitter = stride->emitter;
    /* The templates join the parts of a stride, from each one's answer to a unit of everything. */
    const bool parts = has_flag(emitter, "parts");
    block_label(stride->block, "map and push", "how that end moves with each state and each input");
    for (int j = 0; j < stride->states; j++) {
        const Expr entry = entry_of(stride, response, i, j, NO_INPUT);
        if (entry != ZERO && (parts || emitter->sets->swinging[j])) {
            block_line(stride->block, entry, "stride->map[%s][%s] = $;", emitter->state_ids[j],
                       emitter->state_ids[i]);
        }
    }
    for (int k = 0; k < stride->inputs; k++) {
        const Expr push = multiply(stride->graph, response->pushes[i * stride->inputs + k],
                                   parts ? ONE : input_value(stride, "noise", k));
        if (push != ZERO && (parts || emitter->sets->swinging_inputs[k])) {
            block_line(stride->block, push, "stride->push[%s][%s] = $;", emitter->input_ids[k],
                       emitter->state_ids[i]);
        }
    }
}

void write_map(const Stride *stride) {
    const Emitter *emitter = stride->emitter;
    Graph *graph = stride->graph;
    const int n = stride->states;
    const Expr *squared = product_of(stride, stride->A, stride->A, n, n);
    Expr *series = NEW(emitter->arena, Expr, n * n);
    for (int k = 0; k < n * n; k++) {
        series[k] = k / n == k % n ? stride->span : ZERO;
        add_product(graph, &series[k], term_of(stride, 2), stride->A[k]);
        add_product(graph, &series[k], term_of(stride, 3), squared[k]);
    }
    const Response response = {product_of(stride, series, stride->A, n, n),
                               product_of(stride, series, stride->B, n, stride->inputs)};
    const Expr *shifts = product_of(stride, series, stride->rates, n, 1),
               *fresh = fresh_errors(stride, squared);
    for (int i = 0; i < n; i++) {
        const char *id = emitter->state_ids[i];
        const int input = emitter->sets->drivers[i];
        Expr shift = shifts[i], carried = carried_of(stride, &response, i, NO_INPUT, ZERO);
        if (input != NO_INPUT) {
            const Ends ends = median_ends(stride, &response, i, input);
            add_product(graph, &shift, negate(graph, response.pushes[i * stride->inputs + input]),
                        input_value(stride, "offset", input));
            shift = add(graph, shift, middle_of(graph, ends));
            carried = radius_of(graph, ends);
        }
        block_section(stride->block,
                      arena_format(emitter->arena, "where %s ends", emitter->model->states[i].name),
                      NO_TABLE, NULL);
        block_subject(stride->block, emitter->model->states[i].name);
        block_line(stride->block, shift, "stride->shift[%s] = $;", id);
        block_line(stride->block, add(graph, carried, fresh[i]), "stride->radius[%s] = $;", id);
        write_generator_maps(stride, &response, i);
    }
}
