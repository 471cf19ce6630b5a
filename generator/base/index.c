#include "base/index.h"

static const void *item_at(const Index *index, const void *items, int position) {
    return (const char *)items + (size_t)position * index->item_size;
}

static int *find_bucket(const Index *index, const void *items, const void *item) {
    const uint64_t mask = (uint64_t)index->bucket_count - 1;
    for (uint64_t hash = index->hash(item);; hash++) {
        int *bucket = &index->buckets[hash & mask];
        if (*bucket == NOT_INDEXED || index->same(item_at(index, items, *bucket), item)) {
            return bucket;
        }
    }
}

static void grow_buckets(Index *index, const void *items, int count) {
    index->bucket_count = index->bucket_count ? 4 * index->bucket_count : 1024;
    index->buckets = NEW(index->arena, int, index->bucket_count);
    for (int i = 0; i < index->bucket_count; i++) {
        index->buckets[i] = NOT_INDEXED;
    }
    for (int position = 0; position < count; position++) {
        *find_bucket(index, items, item_at(index, items, position)) = position;
    }
}

int *index_find(Index *index, const void *items, int count, const void *item) {
    if (2 * count >= index->bucket_count) {
        grow_buckets(index, items, count);
    }
    return find_bucket(index, items, item);
}
