#include "base/context.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/limits.h"

enum { EXCERPT_REACH = 100, MAX_WARNINGS_SHOWN = 50, MOST_EDITS = 3 };

int context_run(Context *context, int (*job)(Context *context, void *argument), void *argument) {
    jmp_buf escape;
    jmp_buf *const outer = context->escape;
    context->escape = &escape;
    if (setjmp(escape) == 0) {
        context->status = job(context, argument);
    }
    context->escape = outer;
    return context->status;
}

void fail_again(Context *context, int status) {
    context->status = status;
    longjmp(*context->escape, 1);
}

static bool ends_line(const char *text) {
    return text[0] == '\n' || (text[0] == '\r' && text[1] != '\n');
}

static bool continues_character(char byte) {
    return ((unsigned char)byte & 0xC0) == 0x80;
}

static int count_characters(const char *from, const char *to) {
    int count = 0;
    for (; from < to; from++) {
        count += !continues_character(*from);
    }
    return count;
}

int line_of(Place place) {
    int line = 1;
    for (int i = 0; i < place.offset; i++) {
        line += ends_line(place.source->text + i);
    }
    return line;
}

static const char *start_of_line(Place place) {
    const char *start = place.source->text + place.offset;
    while (start > place.source->text && !ends_line(start - 1)) {
        start--;
    }
    return start;
}

const char *printable(Arena *arena, const char *text) {
    Text clean = {.arena = arena};
    while (*text) {
        uint32_t code;
        const int length = utf8_decode(text, &code);
        const bool control = code < 0x20 || (code >= 0x7F && code < 0xA0);
        const bool private_use = code >= 0xE000 && code < 0xF900;
        const bool reorders =
            (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
        const bool hidden = !length || control || private_use || reorders;
        text_add_code_point(&clean, code == '\t' || code == '\n' || code == '\r' ? ' '
                                    : hidden                                     ? '?'
                                                                                 : code);
        text += length ? length : 1;
    }
    return text_string(&clean);
}

static void show_line_with_caret(Context *context, Place place) {
    const char *at = place.source->text + place.offset;
    const char *start = start_of_line(place);
    const char *end = at + strcspn(at, "\r\n");
    start = at - start > EXCERPT_REACH ? at - EXCERPT_REACH : start;
    end = end - at > EXCERPT_REACH ? at + EXCERPT_REACH : end;
    while (start < at && continues_character(*start)) {
        start++;
    }
    const char *line = arena_copy(context->arena, start, (size_t)(end - start));
    fprintf(context->messages, "    %s\n    %*s^\n", printable(context->arena, line),
            count_characters(start, at), "");
}

PRINTF_LIKE(4, 0)
static void show(Context *context, Place place, const char *kind, const char *format,
                 va_list arguments) {
    Arena *arena = context->arena;
    Text message = {.arena = arena};
    text_vformat(&message, format, arguments);
    /* Only the format's own line break starts the help; one in a user's text does not. */
    char *help = strchr(format, '\n') ? strrchr(message.data, '\n') : NULL;
    if (help) {
        *help++ = '\0';
    }
    if (place.source) {
        const int column =
            count_characters(start_of_line(place), place.source->text + place.offset);
        fprintf(context->messages, "%s:%d:%d: ", printable(arena, place.source->path),
                line_of(place), column + 1);
    } else {
        fputs("ccbf: ", context->messages);
    }
    fprintf(context->messages, "%s: %s\n", kind, printable(arena, message.data));
    if (place.source) {
        show_line_with_caret(context, place);
    }
    if (help) {
        fprintf(context->messages, "  help: %s\n", printable(arena, help));
    }
}

void fail_at(Context *context, Place place, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    show(context, place, "error", format, arguments);
    va_end(arguments);
    fail_again(context, EXIT_BAD_INPUT);
}

void fail_environment(Context *context, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    show(context, NOWHERE, "error", format, arguments);
    va_end(arguments);
    fail_again(context, EXIT_ENVIRONMENT);
}

void warn_at(Context *context, Place place, const char *format, ...) {
    if (context->mute_warnings) {
        return;
    }
    if (++context->warning_count > MAX_WARNINGS_SHOWN) {
        if (context->warning_count == MAX_WARNINGS_SHOWN + 1) {
            fputs("ccbf: warning: further warnings are not shown\n", context->messages);
        }
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    show(context, place, "warning", format, arguments);
    va_end(arguments);
}

static int least(int left, int right) {
    return left < right ? left : right;
}

/* Edits, with a swap of neighbours as one and a change of case as none. Exact up to MOST_EDITS:
 * only that band of the table is filled, as a spec may have many thousands of names. */
static int edit_distance(const char *from, const char *to) {
    const int rows = (int)strnlen(from, MAX_NAME_LENGTH);
    const int columns = (int)strnlen(to, MAX_NAME_LENGTH);
    int cost[MAX_NAME_LENGTH + 1][MAX_NAME_LENGTH + 1];
    if (abs(rows - columns) > MOST_EDITS) {
        return MOST_EDITS + 1;
    }
    int distance = 0;
    for (int i = 0; i <= rows; i++) {
        const int last = least(columns, i + MOST_EDITS + 1);
        for (int j = i - least(i, MOST_EDITS + 1); j <= last; j++) {
            distance = i + j;
            if (abs(i - j) > MOST_EDITS) {
                cost[i][j] = MOST_EDITS + 1;
                continue;
            }
            if (i > 0 && j > 0) {
                const int differs =
                    tolower((unsigned char)from[i - 1]) != tolower((unsigned char)to[j - 1]);
                distance =
                    least(cost[i - 1][j - 1] + differs, least(cost[i - 1][j], cost[i][j - 1]) + 1);
            }
            if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1]) {
                distance = least(distance, cost[i - 2][j - 2] + 1);
            }
            cost[i][j] = distance;
        }
    }
    return distance;
}

const char *did_you_mean(Arena *arena, const char *word, const char *const *candidates) {
    const char *nearest = NULL;
    int limit = least(((int)strlen(word) + 1) / 3, MOST_EDITS);
    for (; *candidates; candidates++) {
        const int distance = edit_distance(word, *candidates);
        if (distance <= limit) {
            nearest = *candidates;
            limit = distance - 1;
        }
    }
    return nearest ? arena_format(arena, "; did you mean '%s'?", nearest) : "";
}
