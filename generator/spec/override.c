/* `--set KEY.PATH=VALUE`. The argument is a source of its own, so errors can point into it. */
#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "spec/document.h"
#include "spec/source.h"

static const char OVERRIDE_PATH[] = "--set";

bool is_from_override(Place place) {
    return place.source && place.source->path == OVERRIDE_PATH;
}

/* Parses the value where it stands in the argument, by blanking what comes before it. */
static Value *parse_value(Context *context, const Source *argument, int start) {
    char *blanked = arena_copy(context->arena, argument->text, (size_t)argument->length);
    memset(blanked, ' ', (size_t)start);
    Source *source = NEW(context->arena, Source, 1);
    *source = *argument;
    source->text = blanked;
    Value *value = document_parse(context, source);
    source->text = argument->text;
    return value;
}

/* `name: x <= 1` is short for `name: {keep: x <= 1}`. */
static void spell_out_constraint(Arena *arena, Value *constraint) {
    Value *keep = value_copy(arena, constraint);
    keep->key = "keep";
    constraint->kind = VALUE_MAP;
    constraint->text = NULL;
    *APPEND(arena, constraint->items, constraint->count) = keep;
}

static int find_or_add(Context *context, Value *parent, const char *key, Place place) {
    if (parent->kind == VALUE_LIST) {
        char *end;
        const long index = strtol(key, &end, 10);
        if (*end || index < 0 || index >= parent->count) {
            fail_at(context, place, "'%s' is not a position in this list of %d, counted from 0",
                    key, parent->count);
        }
        return (int)index;
    }
    if (parent->kind == VALUE_TEXT) {
        fail_at(context, place, "the value before '%s' is a single value and has no keys", key);
    }
    parent->kind = VALUE_MAP;
    for (int i = 0; i < parent->count; i++) {
        if (same(parent->items[i]->key, key)) {
            return i;
        }
    }
    Value *item = NEW(context->arena, Value, 1);
    *item = (Value){.place = place, .key = key, .key_place = place};
    *APPEND(context->arena, parent->items, parent->count) = item;
    return parent->count - 1;
}

static void replace_item(Value *parent, int index, Value *value) {
    if (value->kind == VALUE_EMPTY) {
        parent->count--;
        for (int i = index; i < parent->count; i++) {
            parent->items[i] = parent->items[i + 1];
        }
        return;
    }
    value->key = parent->items[index]->key;
    value->key_place = parent->items[index]->key_place;
    parent->items[index] = value;
}

void document_set(Context *context, Value *root, const char *assignment) {
    const Source *source = source_decode(context, OVERRIDE_PATH, assignment, strlen(assignment));
    const int path_length = (int)strcspn(source->text, "=");
    if (path_length + 1 >= source->length) {
        fail_at(context, (Place){source, path_length},
                "--set needs KEY.PATH=VALUE\nfor example, --set controller.lift=3");
    }
    Value *value = parse_value(context, source, path_length + 1);
    const Value *constraints = value_get(root, "constraints");
    Value *parent = root;
    for (int start = 0, depth = 0;; depth++) {
        const Place place = {source, start};
        const int length = (int)strcspn(source->text + start, ".=");
        if (length == 0) {
            fail_at(context, place, "a key is missing here");
        }
        if (depth == MAX_YAML_DEPTH) {
            fail_at(context, place, "this is nested past the limit of %d levels", MAX_YAML_DEPTH);
        }
        const char *key = arena_copy(context->arena, source->text + start, (size_t)length);
        const int count_before = parent->count;
        const int index = find_or_add(context, parent, key, place);
        start += length + 1;
        if (start > path_length) {
            if (value->kind == VALUE_EMPTY && index == count_before) {
                warn_at(context, place, "the spec has no '%s' to remove", key);
            }
            replace_item(parent, index, value);
            return;
        }
        if (parent == constraints && parent->items[index]->kind == VALUE_TEXT) {
            spell_out_constraint(context->arena, parent->items[index]);
        }
        parent = parent->items[index];
    }
}
