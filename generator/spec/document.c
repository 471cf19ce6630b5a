#include "spec/document.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "spec/token.h"

static const char *const KIND_NAMES[] = {"nothing", "a single value", "a list",
                                         "a map of 'name: value'"};

/* Where nothing, as when every line is commented out, can only mean no entries. */
static const char *const SECTIONS[] = {"constants", "parameters", "tables", "let",   "controller",
                                       "nominal",   "scenario",   "domain", "rows",  "rates",
                                       "start",     "vary",       "plant",  "noise", "disturbance",
                                       "curves",    "equations",  NULL};

Value *value_get(const Value *map, const char *key) {
    for (int i = 0; map && map->kind == VALUE_MAP && i < map->count; i++) {
        if (same(map->items[i]->key, key) && map->items[i]->kind != VALUE_EMPTY) {
            return map->items[i];
        }
    }
    return NULL;
}

const Value *value_require(Context *context, const Value *map, const char *key, const char *hint) {
    const Value *value = value_get(map, key);
    if (!value) {
        fail_at(context, map->key ? map->key_place : map->place, "%s needs '%s'\nfor example, %s",
                map->key ? arena_format(context->arena, "'%s'", map->key) : "the spec", key, hint);
    }
    return value;
}

static const char *cure_for(const Value *value, ValueKind wanted) {
    if (wanted == VALUE_LIST) {
        return "write it in square brackets, as in [a, b]";
    }
    if (wanted == VALUE_MAP) {
        return value->text && strchr(value->text, ':')
                   ? "put a space after the ':'"
                   : "give each item a name, as in {name: value}, or on indented lines with no '-'";
    }
    return value->kind == VALUE_EMPTY ? "give it a value, or remove it"
           : value->flow              ? "group with ( ); there are no vectors"
                                      : "check the indentation of the lines below it";
}

static const Value *as_kind(Context *context, const Value *value, ValueKind kind) {
    if (value->kind == kind) {
        return value;
    }
    const char *subject = value->key ? arena_format(context->arena, "'%s'", value->key) : "this";
    fail_at(context, value->kind == VALUE_EMPTY && value->key ? value->key_place : value->place,
            "%s should be %s, but is %s\n%s", subject, KIND_NAMES[kind], KIND_NAMES[value->kind],
            cure_for(value, kind));
}

const Value *as_map(Context *context, const Value *value) {
    static const Value empty = {.kind = VALUE_MAP};
    return value ? as_kind(context, value, VALUE_MAP) : &empty;
}

const Value *as_list(Context *context, const Value *value) {
    static const Value empty = {.kind = VALUE_LIST};
    return value ? as_kind(context, value, VALUE_LIST) : &empty;
}

const char *as_text(Context *context, const Value *value) {
    return as_kind(context, value, VALUE_TEXT)->text;
}

static const char *joined(Arena *arena, const char *const *words) {
    Text text = {.arena = arena};
    for (; *words; words++) {
        text_add_item(&text, ", ", *words);
    }
    return text_string(&text);
}

bool as_flag(Context *context, const Value *value) {
    static const char *const spellings[] = {"false", "true", "no", "yes", "off", "on"};
    if (!value) {
        return false;
    }
    for (int i = 0; i < COUNT_OF(spellings); i++) {
        if (strcasecmp(as_text(context, value), spellings[i]) == 0) {
            return i % 2;
        }
    }
    fail_at(context, value->place, "'%s' should be true or false", value->key);
}

int as_choice(Context *context, const Value *value, const char *const *choices) {
    const int choice = value ? index_of(choices, as_text(context, value)) : 0;
    if (choice < 0) {
        fail_at(context, value->place, "unknown %s '%s'%s\nthe choices are %s", value->key,
                value->text, did_you_mean(context->arena, value->text, choices),
                joined(context->arena, choices));
    }
    return choice;
}

const Value *as_record(Context *context, const Value *value, const char *const *keys) {
    const Value *map = as_map(context, value);
    for (int i = 0; i < map->count; i++) {
        const Value *item = map->items[i];
        if (index_of(keys, item->key) < 0) {
            fail_at(context, item->key_place, "unknown key '%s'%s\nthe keys here are %s", item->key,
                    strchr(item->key, ':') ? "; put a space after the ':'"
                                           : did_you_mean(context->arena, item->key, keys),
                    joined(context->arena, keys));
        }
        /* A forgotten value must not pass for the default. */
        if (item->kind == VALUE_EMPTY && !item->null && index_of(SECTIONS, item->key) < 0) {
            fail_at(context, item->key_place,
                    "'%s' has no value\ngive it one, indented if it is on the next line, or remove "
                    "the key",
                    item->key);
        }
    }
    return map;
}

Place place_in_text(const Value *value, int index) {
    if (!value->place.source) {
        return value->place;
    }
    const char *file = value->place.source->text;
    int at = value->place.offset;
    if (file[at] == '|' || file[at] == '>') {
        at += (int)strcspn(file + at, "\r\n");
    }
    /* Quoting and folding add characters and change spaces; the rest appear in order. */
    for (int i = 0; value->text[i]; i++) {
        if (isspace((unsigned char)value->text[i])) {
            continue;
        }
        while (at < value->end && file[at] != value->text[i]) {
            at++;
        }
        if (at >= value->end) {
            return value->place;
        }
        if (i >= index) {
            break;
        }
        at++;
    }
    return (Place){value->place.source, at};
}

Value *value_copy(Arena *arena, const Value *value) {
    Value *copy = NEW(arena, Value, 1);
    *copy = *value;
    copy->items = NULL;
    copy->count = 0;
    for (int i = 0; i < value->count; i++) {
        Value *item = value_copy(arena, value->items[i]);
        *APPEND(arena, copy->items, copy->count) = item;
    }
    return copy;
}

static uint64_t hash_as_typed(Arena *scratch, uint64_t hash, const Value *value) {
    const char *parts[] = {ascii_text(scratch, value->key ? value->key : ""),
                           KIND_NAMES[value->kind],
                           ascii_text(scratch, value->text ? value->text : "")};
    for (int i = 0; i < COUNT_OF(parts); i++) {
        hash = hash_bytes(hash, parts[i], strlen(parts[i]) + 1);
    }
    for (int i = 0; i < value->count; i++) {
        hash = hash_as_typed(scratch, hash, value->items[i]);
    }
    return hash_bytes(hash, "]", 1);
}

uint64_t value_hash(uint64_t hash, const Value *value) {
    Arena scratch = {0};
    hash = hash_as_typed(&scratch, hash, value);
    arena_release(&scratch);
    return hash;
}
