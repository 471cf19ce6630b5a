#include "tune/layout.h"

#include <ctype.h>
#include <string.h>

int line_start(const char *text, int offset) {
    while (offset > 0 && text[offset - 1] != '\n' && text[offset - 1] != '\r') {
        offset--;
    }
    return offset;
}

int line_end(const char *text, int offset) {
    return offset + (int)strcspn(text + offset, "\r\n");
}

int next_line(const char *text, int offset) {
    return offset + (text[offset] != '\0') + starts_with(text + offset, "\r\n");
}

const char *newline_of(const char *text) {
    const char *first = text + line_end(text, 0);
    return *first != '\r' ? "\n" : first[1] == '\n' ? "\r\n" : "\r";
}

/* The next of `wanted` that is not in a comment, or the end of the text. */
static int find_outside_comments(const char *text, int offset, char wanted) {
    while (text[offset] && text[offset] != wanted) {
        offset = text[offset] == '#' ? line_end(text, offset) : offset + 1;
    }
    return offset;
}

int after_colon(const char *text, const Value *item) {
    const int colon = find_outside_comments(text, item->key_place.offset, ':');
    return colon + (text[colon] != '\0');
}

static int past_name(const char *text, int offset) {
    return offset + (int)strcspn(text + offset, " \t\r\n,]}");
}

static int past_anchor(const char *text, int offset, int end) {
    if (text[offset] == '&') {
        offset = past_name(text, offset);
        while (offset < end && (isspace((unsigned char)text[offset]) || text[offset] == '#')) {
            offset = text[offset] == '#' ? line_end(text, offset) : offset + 1;
        }
    }
    return offset;
}

/* An alias has the places of its original, so it is found by reading on from what comes before. */
static Span alias_span(const char *text, const Value *parent, int index) {
    int first = index;
    while (parent->kind == VALUE_LIST && first > 0 && parent->items[first - 1]->alias) {
        first--;
    }
    Span span = {0, parent->kind == VALUE_MAP ? parent->items[index]->key_place.offset
                    : first > 0               ? item_span(text, parent, first - 1).to
                                              : parent->place.offset};
    for (; first <= index; first++) {
        span.from = find_outside_comments(text, span.to, '*');
        span.to = past_name(text, span.from);
    }
    return span;
}

Span item_span(const char *text, const Value *parent, int index) {
    const Value *item = parent->items[index];
    if (item->alias) {
        return alias_span(text, parent, index);
    }
    int end = item->count && !item->flow ? item_span(text, item, item->count - 1).to : item->end;
    /* A block scalar takes in the line ends after it. */
    while (end > item->place.offset && isspace((unsigned char)text[end - 1])) {
        end--;
    }
    return (Span){past_anchor(text, item->place.offset, end), end};
}

static bool can_be_plain(const char *scalar, bool in_flow) {
    static const char *const nulls[] = {"", "~", "null", "Null", "NULL", NULL};
    if (index_of(nulls, scalar) >= 0 || strchr("?,[]{}&*!|>'\"%@` ", *scalar) ||
        same(scalar, "-") || starts_with(scalar, "- ")) {
        return false;
    }
    for (const char *at = scalar; *at; at++) {
        if (iscntrl((unsigned char)*at) || strchr(in_flow ? ":#?,[]{}" : ":#", *at)) {
            return false;
        }
    }
    return scalar[strlen(scalar) - 1] != ' ';
}

void add_scalar(Text *out, const char *scalar, bool in_flow) {
    if (can_be_plain(scalar, in_flow)) {
        text_add(out, scalar);
        return;
    }
    text_add(out, "\"");
    for (; *scalar; scalar++) {
        if (iscntrl((unsigned char)*scalar)) {
            text_format(out, "\\x%02x", *scalar);
        } else {
            text_format(out, "%s%c", strchr("\"\\", *scalar) ? "\\" : "", *scalar);
        }
    }
    text_add(out, "\"");
}

void add_inline(Text *out, const Value *value, bool in_flow) {
    if (value->kind == VALUE_EMPTY) {
        text_add(out, "null");
        return;
    }
    if (value->kind == VALUE_TEXT) {
        add_scalar(out, value->text, in_flow);
        return;
    }
    const bool map = value->kind == VALUE_MAP;
    text_add(out, map ? "{" : "[");
    for (int i = 0; i < value->count; i++) {
        text_add(out, i ? ", " : "");
        if (map) {
            add_scalar(out, value->items[i]->key, true);
            text_add(out, ": ");
        }
        add_inline(out, value->items[i], true);
    }
    text_add(out, map ? "}" : "]");
}
