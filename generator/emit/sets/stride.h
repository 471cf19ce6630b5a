/* What the two halves of a stride's code share. */
#ifndef CCBF_EMIT_SETS_STRIDE_H
#define CCBF_EMIT_SETS_STRIDE_H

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

static inline Expr state_value(const Stride *stride, const char *array, int i) {
    return held_value(stride->emitter, "%s[%s]", array, stride->emitter->state_ids[i]);
}

static inline Expr input_value(const Stride *stride, const char *field, int j) {
    return held_value(stride->emitter, "input->%s[%s]", field, stride->emitter->input_ids[j]);
}

static inline Expr speed_of(const Stride *stride, int i) {
    return greatest(stride->graph, stride->travels[i].fall, stride->travels[i].rise);
}

/* `whole / parts`, as a node from which no product takes the constant out to apply it again. */
static inline Expr share_of(Graph *graph, Expr whole, int parts) {
    return graph_intern(graph, OP_MUL, whole, graph_constant(graph, 1.0 / parts), ZERO);
}

static inline void add_product(Graph *graph, Expr *sum, Expr a, Expr b) {
    *sum = add(graph, *sum, multiply(graph, a, b));
}

/* stride_map.c: where the set ends. */
void write_map(const Stride *stride);

#endif
