/* Finds an item in a growing array by its contents, so that equal items can be stored once. */
#ifndef CCBF_BASE_INDEX_H
#define CCBF_BASE_INDEX_H

#include <stdbool.h>
#include <stdint.h>

#include "base/arena.h"

enum { NOT_INDEXED = -1 };

/* Start one by setting the first four fields. */
typedef struct {
    Arena *arena;
    size_t item_size;
    uint64_t (*hash)(const void *item);
    bool (*same)(const void *left, const void *right);
    int *buckets;
    int bucket_count;
} Index;

/* The bucket that holds the position of `item` among the `count` items. If it holds NOT_INDEXED,
 * append the item and put its position there. */
int *index_find(Index *index, const void *items, int count, const void *item);

#endif
