/* Where things stand in the text of a YAML document, and how to write new ones. */
#ifndef CCBF_TUNE_LAYOUT_H
#define CCBF_TUNE_LAYOUT_H

#include "spec/document.h"

typedef struct {
    int from, to;
} Span;

/* The text of one item's value, past any anchor. For an alias, that is the `*name`. */
Span item_span(const char *text, const Value *parent, int index);
/* Just past the colon that follows a map item's key. */
int after_colon(const char *text, const Value *item);
int line_start(const char *text, int offset);
int line_end(const char *text, int offset);
/* Past the line end at `offset`, if there is one. */
int next_line(const char *text, int offset);
/* The first line end that the text uses. */
const char *newline_of(const char *text);

/* A scalar, quoted only if it must be. */
void add_scalar(Text *out, const char *scalar, bool in_flow);
/* A value on one line. */
void add_inline(Text *out, const Value *value, bool in_flow);

#endif
