/* Each pass parses the text, compares it with the wanted document and edits where they differ. The
 * last pass finds no difference, which is the proof that the edits were right. An alias whose
 * original has changed differs in the next pass, and is then spelt out. */
#include "tune/rewrite.h"

#include <ctype.h>
#include <string.h>

#include "spec/source.h"
#include "tune/layout.h"

enum { MOST_PASSES = 64, LINE_WIDTH = 100 };

typedef struct {
    Span span;
    const char *replacement;
} Edit;

typedef struct {
    Arena *arena;
    const Value *root;
    const char *text, *newline;
    int indent; /* of one level */
    Edit *edits;
    int edit_count;
    const Map *remarks;
} Pass;

/* Kept in the order of the text; of two at one place, the earlier stays first. */
static void edit(Pass *pass, int from, int to, const char *replacement) {
    Edit *slot = APPEND(pass->arena, pass->edits, pass->edit_count);
    for (; slot > pass->edits && slot[-1].span.from > from; slot--) {
        *slot = slot[-1];
    }
    *slot = (Edit){{from, to}, replacement};
}

static bool is_edited(const Pass *pass, int offset) {
    for (int i = 0; i < pass->edit_count; i++) {
        if (pass->edits[i].span.from <= offset && offset < pass->edits[i].span.to) {
            return true;
        }
    }
    return false;
}

static int column_of(const Pass *pass, int offset) {
    return offset - line_start(pass->text, offset);
}

static int find_key(const Value *map, const char *key) {
    for (int i = 0; i < map->count; i++) {
        if (same(map->items[i]->key, key)) {
            return i;
        }
    }
    return -1;
}

/* A block scalar at the end of a file gains a line end when something is added after it. */
static bool same_words(const char *left, const char *right) {
    for (; *left && *left == *right; left++) {
        right++;
    }
    return !left[strspn(left, "\n")] && !right[strspn(right, "\n")];
}

static bool is_equal(const Value *left, const Value *right) {
    if (left->kind != right->kind || left->count != right->count) {
        return false;
    }
    for (int i = 0; i < left->count; i++) {
        if ((left->kind == VALUE_MAP && !same(left->items[i]->key, right->items[i]->key)) ||
            !is_equal(left->items[i], right->items[i])) {
            return false;
        }
    }
    return left->kind != VALUE_TEXT || same_words(left->text, right->text);
}

/* Whether removing items and adding others at the end can turn one map into the other. */
static bool keeps_order(const Value *map, const Value *wanted) {
    int kept = 0;
    for (int i = 0; i < map->count; i++) {
        const int position = find_key(wanted, map->items[i]->key);
        if (position >= 0 && position != kept++) {
            return false;
        }
    }
    return kept > 0;
}

static bool is_block_scalar(const Pass *pass, Span span) {
    return span.from < span.to && strchr("|>", pass->text[span.from]);
}

static void replace_item(Pass *pass, const Value *parent, int index, const Value *wanted) {
    const Value *item = parent->items[index];
    Span span = item_span(pass->text, parent, index);
    Text out = {.arena = pass->arena};
    const bool block = item->count && !item->flow && !item->alias;
    if (block && parent->kind == VALUE_MAP) {
        span.from = after_colon(pass->text, item);
    }
    text_add(&out, isspace((unsigned char)pass->text[span.from - 1]) ||
                           strchr("[,", pass->text[span.from - 1])
                       ? ""
                       : " ");
    add_inline(&out, wanted, parent->flow);
    if (is_block_scalar(pass, span)) {
        const int header = span.from + (int)strcspn(pass->text + span.from, " \t\r\n");
        text_add_bytes(&out, pass->text + header, (size_t)(line_end(pass->text, header) - header));
    }
    edit(pass, span.from, span.to, text_string(&out));
}

/* Turns `name: x <= 1` into a map of `keep` alone. The next pass adds the other keys. */
static void spell_out(Pass *pass, const Value *parent, int index, const Value *wanted) {
    const char *text = pass->text;
    const Value *item = parent->items[index];
    const Span span = item_span(text, parent, index);
    Text line = {.arena = pass->arena};
    add_inline(&line, wanted, true);
    const int line_stop = line_end(text, span.from);
    const int width = column_of(pass, span.from) + (int)line.length + line_stop - span.to;
    if (parent->flow || (span.to <= line_stop && width <= LINE_WIDTH)) {
        edit(pass, span.from, span.to, text_string(&line));
        return;
    }
    const int key_column = column_of(pass, item->key_place.offset);
    int shift = column_of(pass, span.from) - key_column, from = span.from;
    Text out = {.arena = pass->arena};
    if (line_start(text, span.from) <= item->key_place.offset) {
        shift = pass->indent;
        while (text[from - 1] == ' ' || text[from - 1] == '\t') {
            from--;
        }
        text_format(&out, "%s%*s", pass->newline, key_column + shift, "");
    }
    text_add(&out, "keep: ");
    for (int at = span.from; at < span.to; at++) {
        const bool starts_line = at > span.from && at == line_start(text, at);
        text_format(&out, "%*s%c", starts_line && !strchr("\r\n", text[at]) ? shift : 0, "",
                    text[at]);
    }
    edit(pass, from, span.to, text_string(&out));
}

static void remove_item(Pass *pass, const Value *map, int index) {
    const char *text = pass->text;
    const int key = map->items[index]->key_place.offset, end = item_span(text, map, index).to;
    const int start = line_start(text, key), stop = line_end(text, end);
    if (map->flow && index + 1 < map->count) {
        edit(pass, key, map->items[index + 1]->key_place.offset, "");
    } else if (map->flow) {
        edit(pass, item_span(text, map, index - 1).to, end, "");
    } else {
        edit(pass, start, next_line(text, stop), "");
    }
}

/* The end of an item's last line, or of the comments that are indented under it. */
static int end_of_block(const Pass *pass, const Value *map, int index) {
    const char *text = pass->text;
    const int column = column_of(pass, map->items[index]->key_place.offset);
    int end = line_end(text, item_span(text, map, index).to);
    for (;;) {
        const int start = next_line(text, end), indent = (int)strspn(text + start, " ");
        if (text[start + indent] != '#' || indent <= column) {
            return end;
        }
        end = line_end(text, start);
    }
}

static void add_remark(const Pass *pass, Text *out, const char *remark, int column) {
    while (remark && *remark) {
        size_t length = strcspn(remark, " ");
        while (remark[length] &&
               column + 3 + length + strcspn(remark + length + 1, " ") <= LINE_WIDTH) {
            length += 1 + strcspn(remark + length + 1, " ");
        }
        text_format(out, "%s%*s# %.*s", pass->newline, column, "", (int)length, remark);
        remark += length + (remark[length] != 0);
    }
}

static void add_block_item(const Pass *pass, Text *out, const Value *map, const Value *item,
                           int column) {
    if (pass->remarks && map->key) {
        add_remark(pass, out,
                   map_get(pass->remarks, arena_format(pass->arena, "%s.%s", map->key, item->key)),
                   column);
    }
    text_format(out, "%s%*s", pass->newline, column, "");
    add_scalar(out, item->key, false);
    text_add(out, ":");
    if (item->kind != VALUE_MAP || item->flow || item->count == 0) {
        text_add(out, " ");
        add_inline(out, item, false);
        return;
    }
    for (int i = 0; i < item->count; i++) {
        add_block_item(pass, out, item, item->items[i], column + pass->indent);
    }
}

static void insert_item(Pass *pass, const Value *map, const Value *item) {
    const int constraints = map == pass->root ? find_key(map, "constraints") : -1;
    const int last =
        constraints >= 0 && (same(item->key, "controller") || same(item->key, "backup"))
            ? constraints
            : map->count - 1;
    Text out = {.arena = pass->arena};
    if (map->flow) {
        const int end = item_span(pass->text, map, last).to;
        text_add(&out, ", ");
        add_scalar(&out, item->key, true);
        text_add(&out, ": ");
        add_inline(&out, item, true);
        edit(pass, end, end, text_string(&out));
        return;
    }
    const int end = end_of_block(pass, map, last), next = next_line(pass->text, end);
    const bool spaced = map == pass->root && pass->text[next] && strchr("\r\n", pass->text[next]);
    text_add(&out, spaced ? pass->newline : "");
    add_block_item(pass, &out, map, item, column_of(pass, map->items[0]->key_place.offset));
    edit(pass, end, end, text_string(&out));
}

static void compare_item(Pass *pass, const Value *parent, int index, const Value *wanted);

/* A backup with none of its old policies is removed and then inserted, which gives it its remarks.
 */
static bool is_new_backup(const Pass *pass, const Value *item, const Value *wanted) {
    if (!pass->remarks || pass->root->flow || item != value_get(pass->root, "backup") ||
        item->kind != VALUE_MAP) {
        return false;
    }
    const Value *old_policies = value_get(item, "policies"),
                *policies = value_get(wanted, "policies");
    return old_policies && policies && old_policies->kind == VALUE_MAP &&
           !keeps_order(old_policies, policies);
}

/* Removals and insertions would overlap, so they go in separate passes. */
static void compare_maps(Pass *pass, const Value *map, const Value *wanted) {
    bool removed = false;
    for (int i = 0; i < map->count; i++) {
        const int position = find_key(wanted, map->items[i]->key);
        if (position >= 0 && !is_new_backup(pass, map->items[i], wanted->items[position])) {
            compare_item(pass, map, i, wanted->items[position]);
        } else if (!removed || !map->flow) {
            remove_item(pass, map, i);
            removed = true;
        }
    }
    for (int i = 0; i < wanted->count && !removed; i++) {
        if (find_key(map, wanted->items[i]->key) < 0) {
            insert_item(pass, map, wanted->items[i]);
        }
    }
}

static void compare_item(Pass *pass, const Value *parent, int index, const Value *wanted) {
    const Value *item = parent->items[index];
    if (item->alias) {
        if (!is_equal(item, wanted) || is_edited(pass, item->place.offset)) {
            replace_item(pass, parent, index, wanted);
        }
    } else if (item->kind == VALUE_MAP && wanted->kind == VALUE_MAP && keeps_order(item, wanted)) {
        compare_maps(pass, item, wanted);
    } else if (item->kind == VALUE_LIST && wanted->kind == VALUE_LIST &&
               item->count == wanted->count) {
        for (int i = 0; i < item->count; i++) {
            compare_item(pass, item, i, wanted->items[i]);
        }
    } else if (item->kind == VALUE_TEXT && item->key && value_get(wanted, "keep")) {
        spell_out(pass, parent, index, wanted);
    } else if (!is_equal(item, wanted)) {
        replace_item(pass, parent, index, wanted);
    }
}

static int indent_of(const Pass *pass) {
    for (int i = 0; i < pass->root->count; i++) {
        const Value *section = pass->root->items[i];
        if (section->kind == VALUE_MAP && !section->flow && !section->alias) {
            return column_of(pass, section->items[0]->key_place.offset) -
                   column_of(pass, section->key_place.offset);
        }
    }
    return 2;
}

static const Source *apply_edits(const Pass *pass, const Source *source) {
    Text out = {.arena = pass->arena};
    int done = 0;
    for (int i = 0; i < pass->edit_count; i++) {
        const Span span = pass->edits[i].span;
        if (span.from >= done) {
            text_add_bytes(&out, pass->text + done, (size_t)(span.from - done));
            text_add(&out, pass->edits[i].replacement);
            done = span.to;
        }
    }
    text_add(&out, pass->text + done);
    Source *edited = NEW(pass->arena, Source, 1);
    *edited = (Source){source->path, text_string(&out), (int)out.length, source->encoding};
    return edited;
}

Text rewrite_spec(Context *context, const Source *source, const Value *wanted, const Map *remarks) {
    for (int count = 0; count < MOST_PASSES; count++) {
        Pass pass = {context->arena, document_parse(context, source), source->text,
                     .newline = newline_of(source->text), .remarks = remarks};
        pass.indent = indent_of(&pass);
        compare_maps(&pass, pass.root, wanted);
        if (pass.edit_count == 0) {
            return restore_invisibles(context, source,
                                      source_encode(context->arena, source, source->text));
        }
        source = apply_edits(&pass, source);
    }
    fail_at(context, NOWHERE,
            "cannot write settings into '%s' as it is laid out\nwrite each key as 'name: value'",
            source->path);
}
