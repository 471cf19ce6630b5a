/* Memory that lives until its arena is released, so an error can unwind without clean-up. */
#ifndef CCBF_BASE_ARENA_H
#define CCBF_BASE_ARENA_H

#include <stddef.h>

#define PRINTF_LIKE(pattern, first) __attribute__((format(printf, pattern, first)))
#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

typedef struct ArenaBlock ArenaBlock;
typedef struct {
    ArenaBlock *blocks;
    struct ArenaBudget *budget; /* NULL for none */
} Arena;

/* Bytes that an arena may still take. `exceeded` must not return. */
typedef struct ArenaBudget {
    size_t left;
    void (*exceeded)(void *closure);
    void *closure;
} ArenaBudget;

/* Zeroed memory. Never NULL: running out ends the program with status 3. */
void *arena_allocate(Arena *arena, size_t size) __attribute__((returns_nonnull));
#define NEW(arena, Type, count) ((Type *)arena_allocate(arena, sizeof(Type) * (size_t)(count)))

/* Returns `items`, or a copy, with room for one more. The array must have grown by this alone. */
void *arena_extend(Arena *arena, void *items, int count, size_t item_size)
    __attribute__((returns_nonnull));
/* Adds a zeroed element to an array and gives its address. */
#define APPEND(arena, items, count)                                                                \
    ((items) = arena_extend(arena, items, count, sizeof(__typeof__(*(items)))), &(items)[(count)++])

char *arena_copy(Arena *arena, const char *text, size_t length);
char *arena_format(Arena *arena, const char *format, ...) PRINTF_LIKE(2, 3);
void arena_release(Arena *arena);

#endif
