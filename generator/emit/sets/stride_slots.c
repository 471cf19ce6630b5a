/* One stride of a set of states under a held input: how fast each state can move, and the dynamics
 * as x' = rate + A x + B u + noise over all that the paths can reach. */
#include "emit/sets/stride.h"

/* A state's range must take in its predictions only for a rate that is itself predicted. */
static void bind_state(Stride *stride, int i, bool with_slack) {
    Graph *graph = stride->graph;
    const State *state = &stride->emitter->model->states[i];
    const Travel *travel = &stride->travels[i];
    const Expr half = share_of(graph, stride->span, 2);
    const Expr reach = add(graph, multiply(graph, half, add(graph, travel->rise, travel->fall)),
                           with_slack ? travel->slack : ZERO);
    bind_ball(&stride->enclosure, state->variable,
              called(stride->emitter,
                     subtract(graph, state_value(stride, "front->centre", i), travel->offset),
                     state->name, "middle"),
              called(stride->emitter, add(graph, state_value(stride, "stride->hull", i), reach),
                     state->name, with_slack && travel->slack != ZERO ? "reach" : "radius"),
              i);
}

static void bind_travel(Stride *stride, int i, Expr fall, Expr rise, Expr slack) {
    Graph *graph = stride->graph;
    const Expr shift =
        multiply(graph, share_of(graph, stride->span, 2), subtract(graph, rise, fall));
    stride->travels[i] = (Travel){fall, rise, slack, negate(graph, shift)};
    bind_state(stride, i, true);
}

static Expr with_middle_parameters(const Model *model, Expr expr) {
    const Enclosure ranged = enclose_parameters(model, NO_SLOT);
    for (int k = 0; k < ranged.binding_count; k++) {
        expr = graph_substitute(model->graph, expr, &ranged.bindings[k].variable,
                                &ranged.bindings[k].middle, 1);
    }
    return expr;
}

/* How fast Euler's prediction, which knows no disturbance, can leave the true path. A state's own
 * pull toward the truth counts only if it is constant: it then stops the drift within its time. */
static Expr drift_of(const Stride *stride, int i, Expr curvature) {
    Graph *graph = stride->graph;
    Expr drift = add(graph, stride->noises[i], curvature);
    for (int j = 0; j < stride->states; j++) {
        const Expr slope = stride->A[i * stride->states + j];
        if (slope != ZERO) {
            add_product(
                graph, &drift, absolute(graph, slope),
                scaled(graph,
                       stride->emitter->model->period / stride->emitter->sets->parts_a_period / 2,
                       speed_of(stride, j)));
            add_product(graph, &drift,
                        j == i ? greatest(graph, slope, ZERO) : absolute(graph, slope),
                        stride->travels[j].slack);
        }
    }
    const Model *model = stride->emitter->model;
    const Expr own = stride->A[i * stride->states + i];
    const double pull = is_constant(graph, own)
                            ? -constant_of(graph, own) * model->uncertainty.delay * model->period
                            : 0;
    return pull > 1 ? scaled(graph, 1 / pull, drift) : drift;
}

/* How far the predictor's rate, with each parameter in the middle of its range, is from the plane.
 * If that has the same plane, the part of the error that comes from the parameters is not in it. */
static Expr predictor_error(const Stride *stride, int i, const Form *form) {
    const Model *model = stride->emitter->model;
    const int slots = stride->states + stride->inputs;
    Enclosure enclosure = stride->enclosure;
    const Expr rate = with_middle_parameters(model, model->states[i].derivative);
    const Form own = form_of(&enclosure, rate, slots + model->uncertainty.parameters.count);
    bool same_plane =
        own.value == form->value && enclosure.call_count == stride->enclosure.call_count;
    for (int slot = 0; slot < slots; slot++) {
        same_plane &= own.slopes[slot] == form->slopes[slot];
    }
    return same_plane ? own.error : form->error;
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
    const bool predicts = emitter->sets->predicted[i];
    graph->place = model->states[i].written->place;
    for (int j = 0; j < stride->states; j++) {
        if (stride->travels[j].slack != ZERO) {
            bind_state(stride, j, predicts);
        }
    }
    const Form form =
        form_of(&stride->enclosure, model->states[i].derivative,
                stride->states + stride->inputs + model->uncertainty.parameters.count);
    const Expr push = size_of(&stride->enclosure, model->uncertainty.disturbance[i]);
    take_plane(stride, i, &form, push);
    /* A sum's ends would cost much for little, but a product's keep its sign. */
    const Ends speeds = graph->nodes[model->states[i].derivative].op == OP_MUL
                            ? form.ends
                            : ends_around(graph, form.middle, form.radius);
    const Expr fall =
        called(emitter, greatest(graph, subtract(graph, push, speeds.low), ZERO), name, "fall");
    const Expr rise =
        called(emitter, greatest(graph, add(graph, push, speeds.high), ZERO), name, "rise");
    const Expr drift = predicts ? drift_of(stride, i, predictor_error(stride, i, &form)) : ZERO;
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
    block_subject(stride->block, name);
    write_curve_calls(emitter, stride->block, &stride->enclosure, &stride->calls_written);
    block_section(stride->block, arena_format(emitter->arena, "how fast %s can move", name),
                  NO_TABLE, NULL);
    block_line(stride->block, fall, "stride->fall[%s] = $;", id);
    block_line(stride->block, rise, "stride->rise[%s] = $;", id);
    if (has_flag(emitter, "rates") && has_flag(emitter, "tubes")) {
        block_line(stride->block, middle_of(graph, speeds), "stride->speed[%s] = $;", id);
        block_line(stride->block, add(graph, radius_of(graph, speeds), push),
                   "stride->speed_doubt[%s] = $;", id);
    }
    if (predicts) {
        block_line(stride->block, misread, "stride->misread[%s] = $;", id);
        block_line(stride->block, drift, "stride->drift[%s] = $;", id);
    }
    if (predicts && emitter->sets->guessed[i]) {
        block_line(stride->block, stride->travels[i].slack, "stride->slack[%s] = $;", id);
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
    set_flag(emitter, "in_stride", true);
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
                        emitter->sets->predicted[i] ? state_value(&stride, "front->slack", i)
                                                    : ZERO);
        }
    }
    for (int k = 0; k < n; k++) {
        write_travel(&stride, emitter->sets->order[k]);
    }
    write_map(&stride);
    block_end(stride.block, out);
    set_flag(emitter, "in_stride", false);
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
        block_subject(block, model->states[i].name);
        write_curve_calls(emitter, block, &enclosure, &calls_written);
        block_line(block, size, "out[%s] = $;", emitter->state_ids[i]);
    }
    block_end(block, out);
}

static void write_expected_rates(Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    Block *block = block_begin(emitter, "controller t state input");
    for (int i = 0; i < model->state_count; i++) {
        block_subject(block, model->states[i].name);
        block_line(block, with_middle_parameters(model, model->states[i].derivative),
                   "out[%s] = $;", emitter->state_ids[i]);
    }
    block_end(block, out);
}

const Slot STRIDE_SLOTS[] = {{"linearisation", write_linearisation},
                             {"misreading", write_misreading},
                             {"expected_rates", write_expected_rates},
                             {NULL, NULL}};
