/* Builds the document from libyaml's events, and catches what libyaml lets through: duplicate
 * keys, expressions split at a comma, deep nesting and aliases that multiply. */
#include <ctype.h>
#include <string.h>
#include <yaml.h>

#include "base/limits.h"
#include "spec/document.h"
#include "spec/source.h"

/* A long text counts as several values, or aliases could multiply it. */
enum { BYTES_A_VALUE = 16 };

typedef struct {
    const Value *value;
    long size;
    int depth;
} Anchor;

typedef struct {
    Context *context;
    const Source *source;
    yaml_parser_t parser;
    yaml_event_t event;
    int *offsets; /* libyaml counts characters; places count bytes */
    size_t character_count;
    Map anchors;
    long size; /* values so far */
    int deepest;
    Value *root;
} Reader;

static Place place_of(const Reader *reader, yaml_mark_t mark) {
    const size_t last = reader->character_count;
    return (Place){reader->source, reader->offsets[mark.index < last ? mark.index : last]};
}

static _Noreturn void fail_syntax(Reader *reader) {
    const yaml_parser_t *parser = &reader->parser;
    const char *problem = parser->problem ? parser->problem : "out of memory";
    if (parser->error == YAML_READER_ERROR) {
        fail_at(reader->context, (Place){reader->source, (int)parser->problem_offset},
                "%s\nremove it, and save the file as UTF-8", problem);
    }
    const bool unfinished = strstr(problem, "expected ':'") || strstr(problem, "end of stream");
    const Place place = place_of(reader, unfinished ? parser->context_mark : parser->problem_mark);
    const char at = reader->source->text[place.offset];
    if (at == '\t' || strstr(problem, "tab character")) {
        fail_at(reader->context, place, "a tab cannot indent YAML\nindent with spaces");
    }
    const char *cure = "check the indentation, and quote a value that holds ':', '#' or brackets";
    if (strstr(problem, "expected ':'")) {
        cure = "write 'name: value', with a space after the colon";
    } else if (at == '`') {
        cure = "remove the Markdown fence";
    } else if (strstr(problem, "block sequence entries")) {
        cure = "YAML reads '- ' as the start of a list; write -x, with no space";
    } else if (strstr(problem, "mapping values")) {
        cure = "give each 'name: value' its own line, indented like its neighbours";
    } else if (parser->context && strstr(parser->context, "quoted scalar") && unfinished) {
        cure = "close this quote";
    } else if (parser->context && strstr(parser->context, "block scalar")) {
        cure = "a value cannot start with '|' or '>'; write abs(x) for |x|";
    } else if (parser->context && strstr(parser->context, "flow")) {
        cure = arena_format(reader->context->arena, "close the bracket opened on line %d",
                            line_of(place_of(reader, parser->context_mark)));
    }
    fail_at(reader->context, place, "not valid YAML: %s\n%s", problem, cure);
}

static yaml_event_type_t next_event(Reader *reader) {
    yaml_event_delete(&reader->event);
    if (!yaml_parser_parse(&reader->parser, &reader->event)) {
        fail_syntax(reader);
    }
    return reader->event.type;
}

static void charge(Reader *reader, Place place, long size, int depth) {
    reader->size += size;
    reader->deepest = depth > reader->deepest ? depth : reader->deepest;
    if (reader->size > MAX_YAML_VALUES) {
        fail_at(reader->context, place, "the spec is past the limit of %d values, aliases expanded",
                MAX_YAML_VALUES);
    }
    if (depth > MAX_YAML_DEPTH) {
        fail_at(reader->context, place, "this is nested past the limit of %d levels",
                MAX_YAML_DEPTH);
    }
}

static void check_text(Reader *reader, const Value *value, bool split_by_commas) {
    int open_brackets = 0;
    for (const char *at = value->text; *at;) {
        uint32_t code;
        const int length = utf8_decode(at, &code);
        if (!length || is_stray_byte(code)) {
            fail_at(reader->context, place_in_text(value, (int)(at - value->text)),
                    "this character is not UTF-8, so its meaning is unknown\n"
                    "save the file as UTF-8");
        }
        open_brackets += (code == '(') - (code == ')');
        at += length;
    }
    const char *after = reader->source->text + value->end;
    if (split_by_commas && open_brackets > 0 && after[strspn(after, " ")] == ',') {
        fail_at(reader->context, (Place){reader->source, value->end},
                "inside [ ] or { }, YAML ends the value at this comma\n"
                "put the whole expression in quotes: \"%.40s, ...)\"",
                value->text);
    }
}

static void read_scalar(Reader *reader, Value *value, bool in_flow) {
    static const char *const nulls[] = {"", "~", "null", NULL};
    const char *text = (const char *)reader->event.data.scalar.value;
    const size_t length = reader->event.data.scalar.length;
    const bool plain = reader->event.data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
    if (strlen(text) != length) {
        fail_at(reader->context, value->place, "a value cannot hold a zero character");
    }
    if (plain && index_of(nulls, text) >= 0) {
        value->null = length > 0;
        return;
    }
    charge(reader, value->place, (long)length / BYTES_A_VALUE, 0);
    value->kind = VALUE_TEXT;
    value->text = arena_copy(reader->context->arena, text, length);
    check_text(reader, value, plain && in_flow);
}

static Value *read_value(Reader *reader, int depth, bool in_flow);

static void check_key(Reader *reader, const Value *key, Map *earlier_keys) {
    if (key->kind != VALUE_TEXT) {
        fail_at(reader->context, key->place, "a key should be a name\n%s",
                key->null ? "YAML reads this as no value; put it in quotes"
                          : "write 'name: value'");
    }
    if (same(key->text, "<<")) {
        fail_at(reader->context, key->place,
                "a spec has no '<<' merge\nwrite the keys out, and share values under 'constants'");
    }
    const char *at = reader->source->text + key->place.offset;
    if (key->place.offset >= 2 && isdigit((unsigned char)at[0]) && at[-1] == ',' &&
        isdigit((unsigned char)at[-2])) {
        fail_at(reader->context, (Place){reader->source, key->place.offset - 1},
                "a comma cannot be part of a number\nwrite decimals with a point, as in 0.5");
    }
    const Value *earlier = map_get(earlier_keys, key->text);
    if (earlier) {
        fail_at(reader->context, key->place,
                "duplicate key '%s', first given on line %d\nremove or rename one of them",
                key->text, line_of(earlier->place));
    }
    map_put(earlier_keys, key->text, key);
}

static void read_items(Reader *reader, Value *parent, int depth) {
    Map keys = {.arena = reader->context->arena};
    while (next_event(reader) != YAML_SEQUENCE_END_EVENT &&
           reader->event.type != YAML_MAPPING_END_EVENT) {
        Value *item = read_value(reader, depth + 1, parent->flow);
        if (parent->kind == VALUE_MAP) {
            const Value *key = item;
            check_key(reader, key, &keys);
            next_event(reader);
            item = read_value(reader, depth + 1, parent->flow);
            item->key = key->text;
            item->key_place = key->place;
        }
        *APPEND(reader->context->arena, parent->items, parent->count) = item;
        parent->end = item->end;
    }
    if (parent->flow) {
        parent->end = place_of(reader, reader->event.end_mark).offset;
    }
}

static Value *read_alias(Reader *reader, Place place, int depth) {
    const char *name = (const char *)reader->event.data.alias.anchor;
    const Anchor *anchor = map_get(&reader->anchors, name);
    if (!anchor) {
        fail_at(reader->context, place, "no anchor '&%s' comes before this alias", name);
    }
    charge(reader, place, anchor->size, depth + anchor->depth);
    Value *copy = value_copy(reader->context->arena, anchor->value);
    copy->alias = true;
    copy->key = NULL;
    return copy;
}

static Value *read_value(Reader *reader, int depth, bool in_flow) {
    Arena *arena = reader->context->arena;
    const yaml_event_t *event = &reader->event;
    const Place place = place_of(reader, event->start_mark);
    if (event->type == YAML_ALIAS_EVENT) {
        return read_alias(reader, place, depth);
    }
    /* The three kinds of event begin with the same two fields. */
    const char *anchor_name = (const char *)event->data.scalar.anchor;
    anchor_name = anchor_name ? arena_format(arena, "%s", anchor_name) : NULL;
    if (event->data.scalar.tag) {
        fail_at(reader->context, place, "a spec has no use for a '!' tag\nremove it");
    }
    const long size_before = reader->size;
    const int deepest_before = reader->deepest;
    reader->deepest = depth;
    charge(reader, place, 1, depth);

    Value *value = NEW(arena, Value, 1);
    value->place = place;
    value->end = place_of(reader, event->end_mark).offset;
    if (event->type == YAML_SCALAR_EVENT) {
        read_scalar(reader, value, in_flow);
    } else {
        value->kind = event->type == YAML_MAPPING_START_EVENT ? VALUE_MAP : VALUE_LIST;
        value->flow = value->kind == VALUE_MAP
                          ? event->data.mapping_start.style == YAML_FLOW_MAPPING_STYLE
                          : event->data.sequence_start.style == YAML_FLOW_SEQUENCE_STYLE;
        read_items(reader, value, depth);
    }
    if (anchor_name) {
        Anchor *anchor = NEW(arena, Anchor, 1);
        *anchor = (Anchor){value, reader->size - size_before, reader->deepest - depth};
        map_put(&reader->anchors, anchor_name, anchor);
    }
    charge(reader, place, 0, deepest_before);
    return value;
}

static int read_stream(Context *context, void *argument) {
    Reader *reader = argument;
    next_event(reader);
    while (next_event(reader) == YAML_DOCUMENT_START_EVENT) {
        const Place place = place_of(reader, reader->event.start_mark);
        next_event(reader);
        Value *document = read_value(reader, 0, false);
        if (reader->root->kind == VALUE_EMPTY) {
            reader->root = document;
        } else if (document->kind != VALUE_EMPTY) {
            fail_at(context, place, "a spec is one YAML document\nremove this '---'");
        }
        next_event(reader);
    }
    return EXIT_OK;
}

/* The source as libyaml needs it, with every offset kept. It would refuse a tab before a comment
 * or on a blank line, and take quadratic time over many %TAG lines. */
static const char *text_for_libyaml(Context *context, const Source *source) {
    char *text = arena_copy(context->arena, source->text, (size_t)source->length);
    for (char *line = text; *line; line += strspn(line, "\r\n")) {
        const size_t indent = strspn(line, " \t");
        if (strchr("#\r\n", line[indent])) {
            memset(line, ' ', indent);
        }
        if (starts_with(line, "%TAG")) {
            fail_at(context, (Place){source, (int)(line - text)},
                    "a spec has no use for tags\nremove this line");
        }
        line += strcspn(line, "\r\n");
    }
    return text;
}

Value *document_parse(Context *context, const Source *source) {
    Reader reader = {.context = context, .source = source, .anchors = {.arena = context->arena}};
    reader.root = NEW(context->arena, Value, 1);
    reader.root->place = (Place){source, 0};
    reader.offsets = NEW(context->arena, int, source->length + 1);
    for (int i = 0; i < source->length; i++) {
        if (((unsigned char)source->text[i] & 0xC0) != 0x80) {
            reader.offsets[reader.character_count++] = i;
        }
    }
    reader.offsets[reader.character_count] = source->length;

    const char *text = text_for_libyaml(context, source);
    if (!yaml_parser_initialize(&reader.parser)) {
        fail_environment(context, "out of memory");
    }
    yaml_parser_set_encoding(&reader.parser, YAML_UTF8_ENCODING);
    yaml_parser_set_input_string(&reader.parser, (const unsigned char *)text,
                                 (size_t)source->length);
    const int status = context_run(context, read_stream, &reader);
    yaml_event_delete(&reader.event);
    yaml_parser_delete(&reader.parser);
    if (status != EXIT_OK) {
        fail_again(context, status);
    }
    return reader.root;
}
