/* Loose bounds on an expression over all states, enough to tell the sign of x^2 + 0.01. */
#ifndef CCBF_MODEL_SPANS_H
#define CCBF_MODEL_SPANS_H

#include "model/model.h"

typedef struct {
    double low, high;
} Span;

/* From the spans of the node's arguments. Every variable may have any value. */
Span span_of(const Node *node, Span a, Span b);
/* The same with the parameters at their defaults. */
Span span_at_defaults(const Model *model, const Node *node, Span a, Span b);
/* The same with every column taken to be positive, as a size or a limit is. */
Span likely_span(const Model *model, const Node *node, Span a, Span b);

#endif
