/* A hash map from strings to pointers. Keys are not copied. Start one as `{.arena = arena}`. */
#ifndef CCBF_BASE_MAP_H
#define CCBF_BASE_MAP_H

#include "base/arena.h"

typedef struct {
    const char *key;
    const void *value;
} MapEntry;

typedef struct {
    Arena *arena;
    MapEntry *entries;
    size_t count, capacity;
} Map;

/* NULL if the key is absent. */
void *map_get(const Map *map, const char *key);
void map_put(Map *map, const char *key, const void *value);

#endif
