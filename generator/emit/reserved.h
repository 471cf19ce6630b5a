/* The names that a spec's own must keep clear of. Private to emit/identifiers.c. */
#ifndef CCBF_EMIT_RESERVED_H
#define CCBF_EMIT_RESERVED_H

#include "base/context.h"

/* reserved.c: whether C, C++ or a common header has taken the name. */
bool is_reserved_by_c(const char *name);
/* Whether `word` is one of the space-separated `words`. */
bool is_listed(const char *words, const char *word);

/* template_names.c: read from the templates themselves, so that no list can fall behind. */
typedef struct {
    Map globals; /* declared outside any function */
    Map locals;  /* used by a function that the spec's expressions are written into */
    Map publics; /* those that start with ccbf_ or CCBF_ */
} TemplateNames;
const TemplateNames *template_names(void);

#endif
