#include "base/map.h"

#include <string.h>

#include "base/text.h"

static MapEntry *find_entry(const Map *map, const char *key) {
    size_t slot = hash_bytes(HASH_START, key, strlen(key)) % map->capacity;
    while (map->entries[slot].key && !same(map->entries[slot].key, key)) {
        slot = (slot + 1) % map->capacity;
    }
    return &map->entries[slot];
}

void *map_get(const Map *map, const char *key) {
    return map->capacity ? (void *)find_entry(map, key)->value : NULL;
}

void map_put(Map *map, const char *key, const void *value) {
    if (2 * map->count >= map->capacity) {
        const Map old = *map;
        map->capacity = 2 * old.capacity + 7;
        map->entries = NEW(map->arena, MapEntry, map->capacity);
        for (size_t i = 0; i < old.capacity; i++) {
            if (old.entries[i].key) {
                *find_entry(map, old.entries[i].key) = old.entries[i];
            }
        }
    }
    MapEntry *entry = find_entry(map, key);
    map->count += entry->key == NULL;
    *entry = (MapEntry){key, value};
}
