/* Turns a design and its genes into expressions: a linear-quadratic regulator, with the outer
 * errors clamped so that a large one asks for no more than the inner loop can give. */
#include <math.h>

#include "backup/design.h"

enum { CALMING_STEPS = 60, DIGITS = 3 };
static const double CALMING = 0.3;     /* of the gain's logarithm */
static const double NEGLIGIBLE = 2e-3; /* of the largest gain in a channel */
static const double IDLE = 0.05;       /* gains below it are left out, if the plant settles alone */
static const double NO_LIMIT = 0.7;    /* a limit's gene from which there is none */

typedef struct {
    const Ground *ground;
    Graph *graph;
    Law *law;
    const double *genes;
    Expr *channels;
} Writer;

static double motion_in_a_stride(Matrix step) {
    return matrix_spectral_radius(matrix_sum(step, -1, matrix_identity(step.arena, step.rows)));
}

/* In units of the errors' sizes and the channels' strengths. Its cells are NULL on failure. */
static Matrix find_gains(const Design *design, double *genes, double stride, double briskness,
                         Arena *scratch) {
    Linear plant = design->linear;
    plant.a.arena = plant.b.arena = scratch;
    plant = linear_sampled(plant, stride);
    const double most = fmax(briskness, 1.2 * motion_in_a_stride(plant.a));
    const Matrix weights = matrix_create(scratch, design->error_count, design->error_count);
    for (int step = 0; step < CALMING_STEPS; step++) {
        for (int k = 0; k < design->error_count; k++) {
            AT(weights, k, k) = exp(2 * (1 + genes[GENE_GAIN] + genes[GENE_WEIGHTS + k]));
        }
        const Matrix gains = linear_regulator(plant, weights);
        const Matrix loop = matrix_sum(plant.a, -1, matrix_product(plant.b, gains));
        if (!(matrix_spectral_radius(loop) < 1 - 1e-5)) {
            break;
        }
        if (motion_in_a_stride(loop) <= most) {
            const bool idle =
                matrix_largest(gains) < IDLE && matrix_spectral_radius(plant.a) < 0.99;
            return idle ? matrix_create(scratch, gains.rows, gains.columns) : gains;
        }
        genes[GENE_GAIN] -= CALMING;
    }
    return (Matrix){0};
}

/* Its sign is in the graph, so that sums are written with the right ones. */
static Expr number(const Writer *writer, double value) {
    Law *law = writer->law;
    *APPEND(writer->ground->arena, law->numbers, law->number_count) =
        to_digits(fabs(value), DIGITS);
    const Expr variable = graph_variable(writer->graph, VAR_NUMBER, law->number_count - 1);
    return value < 0 ? negate(writer->graph, variable) : variable;
}

static Expr clamped(const Writer *writer, Expr expr, double limit) {
    Graph *graph = writer->graph;
    if (is_negative(graph, expr)) {
        return negate(graph, clamped(writer, negate(graph, expr), limit));
    }
    const Expr bound = number(writer, limit);
    return graph_apply(graph, OP_MIN, graph_apply(graph, OP_MAX, expr, negate(graph, bound)),
                       bound);
}

static Expr feedback(const Writer *writer, Matrix gains, int channel) {
    const Design *design = writer->law->design;
    const double *row = &AT(gains, channel, 0), strength = design->strengths[channel];
    const double least =
        NEGLIGIBLE * matrix_largest((Matrix){NULL, 1, gains.columns, &AT(gains, channel, 0)});
    Expr sum = ZERO;
    for (int depth = 0; depth <= 2; depth++) {
        double weight = 0;
        Expr part = ZERO;
        for (int k = 0; k < design->error_count; k++) {
            if (design->depths[k] == depth && fabs(row[k]) > least) {
                const double gain = row[k] * strength / writer->ground->sizes[design->states[k]];
                weight += fabs(row[k]) * strength;
                part = add(writer->graph, part,
                           multiply(writer->graph, number(writer, gain), design->errors[k]));
            }
        }
        const double gene = writer->genes[depth == 1 ? GENE_OUTER_LIMIT : GENE_INNER_LIMIT];
        if (sum != ZERO && weight > 0 && gene < NO_LIMIT && design->kind != DESIGN_ORBIT) {
            sum = clamped(writer, sum, 0.5 * exp(gene) * weight);
        }
        sum = add(writer->graph, part, sum);
    }
    return sum;
}

/* A place is held a little ahead, toward where the plant would stop. */
static Expr anchor_of(const Writer *writer, int error, double stride) {
    const Design *design = writer->law->design;
    const double *sizes = writer->ground->sizes, lead = 4 * stride * exp(writer->genes[GENE_LEAD]);
    const int state = design->states[error];
    Expr anchor = design->places[state];
    for (int k = 0; k < design->error_count && design->kind == DESIGN_STOP; k++) {
        const double slope = AT(design->linear.a, error, k);
        if (design->ways && design->roles[design->states[k]] == ROLE_STEERED) {
            const Expr travel = multiply(writer->graph, number(writer, lead), design->errors[k]);
            anchor =
                add(writer->graph, anchor, multiply(writer->graph, travel, design->ways[state]));
        } else if (design->roles[design->states[k]] == ROLE_STEERED &&
                   fabs(slope) > 1e-7 * matrix_largest(design->linear.a)) {
            const Expr factor =
                number(writer, lead * slope * sizes[state] / sizes[design->states[k]]);
            anchor = add(writer->graph, anchor, multiply(writer->graph, factor, design->errors[k]));
        }
    }
    return anchor;
}

static Expr mixed(Graph *graph, Expr mix, Expr channel) {
    const Node node = graph->nodes[mix];
    return node.op == OP_DIV ? divide(graph, multiply(graph, node.args[0], channel), node.args[1])
                             : multiply(graph, mix, channel);
}

static Expr after_prelude(const Writer *writer, int input) {
    const Model *model = writer->ground->model;
    const Design *design = writer->law->design;
    Graph *graph = writer->graph;
    Expr aims[MAX_STATES];
    for (int k = 0; k < design->error_count; k++) {
        const int state = design->states[k];
        aims[k] = subtract(graph, model->states[state].variable,
                           graph_constant(graph, design->straight[state]));
    }
    const Expr circling = writer->law->inputs[input];
    Expr straight = graph_constant(graph, design->straight[model->state_count + input]);
    for (int c = 0; c < design->channel_count; c++) {
        const Expr channel =
            graph_substitute(graph, writer->channels[c], design->errors, aims, design->error_count);
        straight =
            subtract(graph, straight,
                     multiply(graph, design->mix[input * design->channel_count + c], channel));
    }
    const Expr elapsed = subtract(graph, graph_variable(graph, VAR_TIME, 0),
                                  graph_variable(graph, VAR_ANCHOR, model->state_count));
    return graph_select_as(graph, SELECT_WRITTEN,
                           subtract(graph, elapsed, graph_constant(graph, design->prelude)),
                           circling, straight);
}

static void write_law(const Writer *writer, Matrix gains, double stride) {
    const Model *model = writer->ground->model;
    Graph *graph = writer->graph;
    Law *law = writer->law;
    const Design *design = law->design;
    for (int j = 0; j < model->input_count; j++) {
        law->inputs[j] = design->feeds[j];
    }
    for (int c = 0; c < design->channel_count; c++) {
        const Expr channel = writer->channels[c] = feedback(writer, gains, c);
        for (int j = 0; j < model->input_count; j++) {
            const Expr mix = design->mix[j * design->channel_count + c];
            law->inputs[j] = subtract(graph, law->inputs[j], mixed(graph, mix, channel));
        }
    }
    for (int i = 0; i < model->state_count; i++) {
        law->anchors[i] = model->states[i].variable;
    }
    law->anchors[model->state_count] = graph_variable(graph, VAR_TIME, 0);
    for (int j = 0; j < model->input_count && design->prelude > 0; j++) {
        law->inputs[j] = after_prelude(writer, j);
    }
    Expr gauges[MAX_STATES + MAX_INPUTS];
    for (int k = 0; k < design->error_count + design->limit_count; k++) {
        const bool term = k < design->error_count;
        gauges[k] = term ? design->terms[k] : design->limits[k - design->error_count];
        if (term && design->roles[design->states[k]] == ROLE_HELD) {
            law->anchors[design->states[k]] = anchor_of(writer, k, stride);
        }
    }
    law->length = graph_order(graph, law->inputs, model->input_count).count;
    law->steer = formulas_create(writer->ground->interpreter, law->inputs, model->input_count);
    law->anchor =
        formulas_create(writer->ground->interpreter, law->anchors, model->state_count + 1);
    law->gauge = formulas_create(writer->ground->interpreter, gauges,
                                 design->error_count + design->limit_count);
}

Law *law_create(const Ground *ground, const Design *design, double *genes, double stride,
                double briskness) {
    const Model *model = ground->model;
    Arena scratch = {0};
    Matrix gains = find_gains(design, genes, stride, briskness, &scratch);
    if (gains.cells) {
        gains.cells = copy_of(ground->arena, gains.cells, gains.rows * gains.columns);
    }
    arena_release(&scratch);
    if (!gains.cells) {
        return NULL;
    }
    Law *law = NEW(ground->arena, Law, 1);
    *law = (Law){.design = design,
                 .inputs = NEW(ground->arena, Expr, model->input_count),
                 .anchors = NEW(ground->arena, Expr, model->state_count + 1)};
    Expr channels[MAX_INPUTS];
    write_law(&(Writer){ground, model->graph, law, genes, channels}, gains, stride);
    return law;
}

Expr law_fixed(const Ground *ground, const Law *law, Expr expr) {
    Graph *graph = ground->model->graph;
    Expr *from = NEW(ground->arena, Expr, law->number_count);
    Expr *to = NEW(ground->arena, Expr, law->number_count);
    for (int i = 0; i < law->number_count; i++) {
        from[i] = graph_variable(graph, VAR_NUMBER, i);
        to[i] = graph_constant(graph, law->numbers[i]);
    }
    return graph_substitute(graph, expr, from, to, law->number_count);
}
