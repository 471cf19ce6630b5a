#include "base/arena.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/context.h"
#include "base/text.h"

/* AddressSanitizer sees an overrun only if each allocation is a block of its own. */
#ifndef __has_feature
#define __has_feature(feature) 0 /* NOLINT(bugprone-reserved-identifier) */
#endif
#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
enum { BLOCK_SIZE = 0 };
#else
enum { BLOCK_SIZE = 1 << 16 };
#endif
enum { FIRST_CAPACITY = 4 };

struct ArenaBlock {
    ArenaBlock *next;
    size_t used, size;
    max_align_t data[];
};

static void charge(ArenaBudget *budget, size_t size) {
    if (size > budget->left) {
        budget->left = SIZE_MAX; /* the message needs memory too */
        budget->exceeded(budget->closure);
    }
    budget->left -= size;
}

void *arena_allocate(Arena *arena, size_t size) {
    const size_t alignment = _Alignof(max_align_t);
    const size_t padded = (size + alignment - 1) / alignment * alignment;
    if (arena->budget) {
        charge(arena->budget, padded);
    }
    ArenaBlock *block = arena->blocks;
    if (!block || block->used + size > block->size) {
        const size_t room = size > BLOCK_SIZE ? size : BLOCK_SIZE;
        block = calloc(1, sizeof *block + room);
        if (!block) {
            fputs("ccbf: error: out of memory\n", stderr);
            exit(EXIT_ENVIRONMENT);
        }
        block->size = room;
        block->next = arena->blocks;
        arena->blocks = block;
    }
    void *memory = (char *)block->data + block->used;
    block->used += padded;
    return memory;
}

void *arena_extend(Arena *arena, void *items, int count, size_t item_size) {
    if (!items || count == 0) {
        return arena_allocate(arena, FIRST_CAPACITY * item_size);
    }
    /* The capacity is implied: the array is full when its length is a power of two. */
    if (count < FIRST_CAPACITY || (count & (count - 1)) != 0) {
        return items;
    }
    void *larger = arena_allocate(arena, 2 * (size_t)count * item_size);
    return memcpy(larger, items, (size_t)count * item_size);
}

char *arena_copy(Arena *arena, const char *text, size_t length) {
    return memcpy(arena_allocate(arena, length + 1), text, length);
}

char *arena_format(Arena *arena, const char *format, ...) {
    Text text = {.arena = arena};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&text, format, arguments);
    va_end(arguments);
    return text.data;
}

void arena_release(Arena *arena) {
    while (arena->blocks) {
        ArenaBlock *next = arena->blocks->next;
        free(arena->blocks);
        arena->blocks = next;
    }
}
