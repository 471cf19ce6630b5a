/* Changes to a spec, as the arguments of --set. */
#ifndef CCBF_TUNE_ADDITION_H
#define CCBF_TUNE_ADDITION_H

#include "spec/document.h"

typedef struct {
    const char **assignments;
    int count;
} Addition;

/* A `text` of NULL removes the key. */
void addition_set(Arena *arena, Addition *addition, const char *path, const char *text);
Addition addition_joined(Arena *arena, Addition first, Addition second);
/* A changed copy. */
Value *addition_applied(Context *context, Addition addition, const Value *document);

#endif
