/* Reading turns a no-break space into a space and drops invisible marks. In a comment those are
 * the user's text, so they are put back, in every line and comment that has not changed. */
#include <string.h>

#include "base/files.h"
#include "base/limits.h"
#include "spec/source.h"
#include "tune/layout.h"
#include "tune/rewrite.h"

static void note_spelling(Context *context, Map *spellings, const char *raw) {
    const Source *read = source_decode(context, "", raw, strlen(raw));
    const Text seen = source_encode(context->arena, read, read->text);
    if (!same(text_string(&seen), raw)) {
        map_put(spellings, text_string(&seen), raw);
    }
}

static const char *take_line(Arena *arena, const char *text, int *offset) {
    const int start = *offset;
    *offset = line_end(text, start);
    return arena_copy(arena, text + start, (size_t)(*offset - start));
}

static void add_line(Text *out, const Map *spellings, const char *line) {
    const char *tail = map_get(spellings, line) ? line : line + strcspn(line, "#");
    const char *raw = map_get(spellings, tail);
    text_add_bytes(out, line, (size_t)(tail - line));
    text_add(out, raw ? raw : tail);
}

Text restore_invisibles(Context *context, const Source *source, Text bytes) {
    Arena *arena = context->arena;
    Text file = {.arena = arena}, out = {.arena = arena};
    const bool wide = source->encoding != ENCODING_UTF8 && source->encoding != ENCODING_UTF8_BOM;
    /* Only a regular file is the same as itself. A pipe cannot be read twice. */
    if (wide || !same_file(source->path, source->path) ||
        !read_file(source->path, MAX_FILE_BYTES, &file)) {
        return bytes;
    }
    Map spellings = {.arena = arena};
    const char *raw = text_string(&file), *text = text_string(&bytes);
    for (int at = 0; raw[at]; at = next_line(raw, at)) {
        const char *line = take_line(arena, raw, &at);
        note_spelling(context, &spellings, line);
        note_spelling(context, &spellings, line + strcspn(line, "#"));
    }
    for (int at = 0; text[at]; at = next_line(text, at)) {
        const char *line = take_line(arena, text, &at);
        add_line(&out, &spellings, line);
        text_add_bytes(&out, text + at, (size_t)(next_line(text, at) - at));
    }
    return out;
}
