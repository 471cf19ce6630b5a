/* The template engine. templates/README.md describes the directives. */
#include <ctype.h>
#include <string.h>

#include "emit/embedded.h"
#include "emit/slots.h"

static const char *const LIBM[] = {"fabs", "sqrt",  "exp",   "log",      "sin",   "cos",
                                   "tan",  "fmin",  "fmax",  "fma",      "hypot", "floor",
                                   "pow",  "frexp", "ldexp", "copysign", NULL};

const char *embedded_file(const char *path) {
    for (const EmbeddedFile *file = EMBEDDED_FILES; file->path; file++) {
        if (same(file->path, path)) {
            return (const char *)file->text;
        }
    }
    return NULL;
}

bool has_flag(const Emitter *emitter, const char *name) {
    return map_get(&emitter->values, name) != NULL;
}

static void add_value(Emitter *emitter, Text *out, const char *name) {
    static const Slot *const lists[] = {
        HEADER_SLOTS, MODEL_SLOTS,      SETTINGS_SLOTS, ROW_SLOTS,      GUARD_SLOTS,
        PLANT_SLOTS,  LANE_SLOTS,       STRETCH_SLOTS,  RECOVERY_SLOTS, STRIDE_SLOTS,
        TUBE_SLOTS,   COMMITMENT_SLOTS, LIMIT_SLOTS,    SET_LIMIT_SLOTS};
    const char *value = map_get(&emitter->values, name);
    if (value) {
        text_add(out, value);
        return;
    }
    for (int i = 0; i < COUNT_OF(lists); i++) {
        for (const Slot *slot = lists[i]; slot->name; slot++) {
            if (same(slot->name, name)) {
                slot->write(emitter, out);
                return;
            }
        }
    }
    fail_environment(emitter->model->context, "a template uses '%s', which has no value", name);
}

/* condition = term (("&" | "|") term)*, from left to right; term = "!"? (flag | "calls:" name) */
static bool holds(const Emitter *emitter, const char *condition) {
    bool result = true;
    for (char join = '&'; join; condition++) {
        const bool negated = *condition == '!';
        const size_t length = strcspn(condition + negated, "&|");
        const char *name = arena_copy(emitter->arena, condition + negated, length);
        const bool set = starts_with(name, "calls:")
                             ? has_identifier(emitter->callers, name + strlen("calls:"))
                             : has_flag(emitter, name);
        result = join == '&' ? result && set != negated : result || set != negated;
        condition += negated + length;
        join = *condition;
    }
    return result;
}

static size_t number_length(const char *at) {
    size_t length = 0;
    while (isalnum((unsigned char)at[length]) || at[length] == '.' ||
           (strchr("+-", at[length]) && at[length] && at[length - 1] == 'e')) {
        length++;
    }
    return length;
}

enum { MAX_OPEN_BRACKETS = 16 };

typedef struct {
    Emitter *emitter;
    Text *out;
    bool to_float; /* give floating literals and libm calls their `f` */
    bool in_comment;
    /* Open brackets: the column after each in the template, and in the output. */
    size_t brackets[MAX_OPEN_BRACKETS][2];
    int bracket_count;
} Copier;

/* Copies one word, number or character, and returns what follows it. */
static const char *copy_token(Copier *copier, const char *at) {
    Emitter *emitter = copier->emitter;
    const size_t plain = strspn(at, " ,;=+-<>[]{}&|!?:");
    if (plain > 0) {
        text_add_bytes(copier->out, at, plain);
        return at + plain;
    }
    const bool to_float = copier->to_float && !copier->in_comment;
    if (starts_with(at, "@{")) {
        const size_t length = strcspn(at + 2, "}");
        add_value(emitter, copier->out, arena_copy(emitter->arena, at + 2, length));
        return at + length + 3;
    }
    if (starts_with(at, "ccbf_") || starts_with(at, "CCBF_")) {
        text_add(copier->out, *at == 'c' ? emitter->model->name : emitter->prefix);
        at += strlen("ccbf");
    }
    size_t length = isdigit((unsigned char)*at) ? number_length(at) : 0;
    bool needs_suffix = length > 0 && strcspn(at, ".e") < length;
    if (isalpha((unsigned char)*at) || *at == '_') {
        while (isalnum((unsigned char)at[length]) || at[length] == '_') {
            length++;
        }
        needs_suffix = to_float && at[length] == '(' &&
                       index_of(LIBM, arena_copy(emitter->arena, at, length)) >= 0;
    }
    if (starts_with(at, "/*") || starts_with(at, "*/")) {
        copier->in_comment = *at == '/';
    }
    length += length == 0;
    text_add_bytes(copier->out, at, length);
    text_add(copier->out, to_float && needs_suffix ? "f" : "");
    return at + length;
}

/* A line that is aligned with an open bracket stays so, though the prefix has another length. */
static void copy_line(Copier *copier, const char *line) {
    const size_t line_start = copier->out->length, indent = strspn(line, " ");
    const size_t *open = copier->bracket_count ? copier->brackets[copier->bracket_count - 1] : NULL;
    text_format(copier->out, "%*s", (int)(open && open[0] == indent ? open[1] : indent), "");
    for (const char *at = line + indent; *at;) {
        const char first = *at;
        at = copy_token(copier, at);
        if (first == '(' && copier->bracket_count < MAX_OPEN_BRACKETS) {
            copier->brackets[copier->bracket_count][0] = (size_t)(at - line);
            copier->brackets[copier->bracket_count++][1] = copier->out->length - line_start;
        } else if (first == ')' && copier->bracket_count > 0) {
            copier->bracket_count--;
        }
    }
    text_add(copier->out, "\n");
}

static const char *directive_in(const char *line) {
    line += strspn(line, " ");
    return starts_with(line, "//@") ? line + 3 : starts_with(line, "#@") ? line + 2 : NULL;
}

static void render_into(Emitter *emitter, Text *out, const char *path) {
    const char *text = embedded_file(path);
    if (!text) {
        fail_environment(emitter->model->context, "the template '%s' is missing", path);
    }
    Copier copier = {.emitter = emitter,
                     .out = out,
                     .to_float = emitter->single && starts_with(path, "controller/")};
    int depth = 0, live_depth = 0; /* of all open conditions, and of those that hold */
    while (*text) {
        const size_t length = strcspn(text, "\n");
        const char *line = arena_copy(emitter->arena, text, length);
        const char *directive = directive_in(line);
        const bool live = depth == live_depth;
        text += length + (text[length] == '\n');
        if (directive && starts_with(directive, "if ")) {
            depth++;
            live_depth += live && holds(emitter, directive + strlen("if "));
        } else if (directive && same(directive, "else")) {
            live_depth += live ? -1 : live_depth == depth - 1;
        } else if (directive && same(directive, "end")) {
            live_depth -= live;
            depth--;
        } else if (live && directive && starts_with(directive, "include ")) {
            render_into(emitter, out, directive + strlen("include "));
            text_add(out, starts_with(path, "controller/") ? "\n" : "");
        } else if (live && directive && starts_with(directive, "insert ")) {
            add_value(emitter, out, directive + strlen("insert "));
        } else if (live) {
            copy_line(&copier, line);
        }
    }
}

/* Sections that are left out leave their blank lines behind. */
static const char *without_double_blanks(char *text) {
    char *to = text;
    for (const char *from = text; *from; from++) {
        if (*from != '\n' || to - text < 2 || to[-1] != '\n' || to[-2] != '\n') {
            *to++ = *from;
        }
    }
    *to = '\0';
    return text;
}

const char *render(Emitter *emitter, const char *path) {
    Text out = {.arena = emitter->arena};
    text_add(&out, "");
    render_into(emitter, &out, path);
    const char *extension = strrchr(path, '.');
    const bool is_c = extension && (same(extension, ".c") || same(extension, ".h"));
    return is_c ? without_double_blanks(out.data) : out.data;
}
