/* `--set KEY.PATH=VALUE`. The argument is a source of its own, so errors can point into it. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "spec/document.h"
#include "spec/source.h"
#include "spec/token.h"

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

typedef struct {
    const char *text;
    Place place;
} Key;

typedef struct {
    Key keys[MAX_YAML_DEPTH];
    int count;
} Path;

static Path split_path(Context *context, const Source *source) {
    Path path = {.count = 0};
    for (const char *at = source->text;; at++) {
        at += strspn(at, " ");
        const Place place = {source, (int)(at - source->text)};
        size_t length = strcspn(at, ".=");
        /* Under `vary`, TABLE.COLUMN is one key. */
        if (path.count == 2 && same(path.keys[1].text, "vary") && at[length] == '.' &&
            !isdigit((unsigned char)at[length + 1])) {
            length += 1 + strcspn(at + length + 1, ".=");
        }
        const char *const next = at + length;
        while (length > 0 && at[length - 1] == ' ') {
            length--;
        }
        if (length == 0) {
            fail_at(context, place, "a key is missing here");
        }
        if (path.count == MAX_YAML_DEPTH) {
            fail_at(context, place, "this is nested past the limit of %d levels", MAX_YAML_DEPTH);
        }
        path.keys[path.count++] = (Key){arena_copy(context->arena, at, length), place};
        if (*next == '=') {
            return path;
        }
        at = next;
    }
}

/* The position of a key, or -1 if a map lacks it. `theta` finds `θ`. */
static int find_item(Context *context, const Value *parent, Key key) {
    if (parent->kind == VALUE_LIST) {
        char *end;
        const long index = strtol(key.text, &end, 10);
        if (*end || index < 0 || index >= parent->count) {
            fail_at(context, key.place, "'%s' is not a position in this list of %d, counted from 0",
                    key.text, parent->count);
        }
        return (int)index;
    }
    if (parent->kind == VALUE_TEXT) {
        fail_at(context, key.place, "the value before '%s' is a single value and has no keys",
                key.text);
    }
    Arena scratch = {0};
    const char *wanted = ascii_text(&scratch, key.text);
    int index = parent->count - 1;
    while (index >= 0 && !same(ascii_text(&scratch, parent->items[index]->key), wanted)) {
        index--;
    }
    arena_release(&scratch);
    return index;
}

static int add_item(Arena *arena, Value *parent, Key key) {
    Value *item = NEW(arena, Value, 1);
    *item = (Value){.place = key.place, .key = key.text, .key_place = key.place};
    parent->kind = VALUE_MAP;
    *APPEND(arena, parent->items, parent->count) = item;
    return parent->count - 1;
}

static void replace_item(Value *parent, int index, Value *value) {
    if (value->null) {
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
    Value *value = source->text[path_length] ? parse_value(context, source, path_length + 1) : NULL;
    if (!value || (value->kind == VALUE_EMPTY && !value->null)) {
        fail_at(
            context, (Place){source, path_length},
            "--set needs KEY.PATH=VALUE\nfor example, --set controller.lift=3; null removes a key");
    }
    const Path path = split_path(context, source);
    const Value *constraints = value_get(root, "constraints");
    Value *parent = root;
    for (int depth = 0;; depth++) {
        const Key key = path.keys[depth];
        int index = find_item(context, parent, key);
        if (index < 0 && value->null) {
            warn_at(context, key.place, "the spec has no '%s' to remove", key.text);
            return;
        }
        index = index < 0 ? add_item(context->arena, parent, key) : index;
        if (depth == path.count - 1) {
            replace_item(parent, index, value);
            return;
        }
        /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): the item was found or added */
        Value *item = parent->items[index];
        if (parent == constraints && item->kind == VALUE_TEXT) {
            spell_out_constraint(context->arena, item);
        }
        parent = item;
    }
}
