/* A YAML document as a tree whose every value knows its place, and typed access to it. */
#ifndef CCBF_SPEC_DOCUMENT_H
#define CCBF_SPEC_DOCUMENT_H

#include "base/context.h"

typedef enum { VALUE_EMPTY, VALUE_TEXT, VALUE_LIST, VALUE_MAP } ValueKind;

typedef struct Value Value;
struct Value {
    ValueKind kind;
    Place place;
    int end;          /* offset just past the value; for a block list or map, past its last item */
    bool flow;        /* written with [ ] or { } */
    bool alias;       /* a copy made by *name; the places are those of the original */
    bool null;        /* VALUE_EMPTY, written as null or ~ rather than left blank */
    const char *text; /* VALUE_TEXT */
    Value **items;    /* VALUE_LIST and VALUE_MAP */
    int count;
    const char *key; /* in a map */
    Place key_place;
};

/* yaml.c */
Value *document_parse(Context *context, const Source *source);

/* override.c: applies one `KEY.PATH=VALUE`. A value of `null` removes the key. */
void document_set(Context *context, Value *root, const char *assignment);
bool is_from_override(Place place);

/* document.c. A NULL map is an empty one, and a key with an empty value counts as absent. */
Value *value_get(const Value *map, const char *key);
const Value *value_require(Context *context, const Value *map, const char *key, const char *hint);
/* These return an empty map or list for NULL. */
const Value *as_map(Context *context, const Value *value);
const Value *as_list(Context *context, const Value *value);
const char *as_text(Context *context, const Value *value);
bool as_flag(Context *context, const Value *value);
/* The position of the value among `choices`, which end with NULL; 0 for NULL. */
int as_choice(Context *context, const Value *value, const char *const *choices);
/* `as_map`, refusing any key but `keys`, which end with NULL, and a setting left blank. */
const Value *as_record(Context *context, const Value *value, const char *const *keys);

/* Where byte `index` of a value's text stands in the file, through quotes and folded lines. */
Place place_in_text(const Value *value, int index);
Value *value_copy(Arena *arena, const Value *value);
/* A hash of the meaning: comments, layout, encoding and pasted symbols do not change it. */
uint64_t value_hash(uint64_t hash, const Value *value);

#endif
