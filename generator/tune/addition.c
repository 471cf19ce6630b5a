#include "tune/addition.h"

void addition_set(Arena *arena, Addition *addition, const char *path, const char *text) {
    *APPEND(arena, addition->assignments, addition->count) =
        arena_format(arena, "%s=%s", path, text ? text : "null");
}

Addition addition_joined(Arena *arena, Addition first, Addition second) {
    Addition joined = {0};
    for (int i = 0; i < first.count + second.count; i++) {
        *APPEND(arena, joined.assignments, joined.count) =
            i < first.count ? first.assignments[i] : second.assignments[i - first.count];
    }
    return joined;
}

Value *addition_applied(Context *context, Addition addition, const Value *document) {
    Value *copy = value_copy(context->arena, document);
    for (int i = 0; i < addition.count; i++) {
        document_set(context, copy, addition.assignments[i]);
    }
    return copy;
}
