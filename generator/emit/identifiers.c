/* C identifiers for the spec's names. */
#include <ctype.h>
#include <string.h>

#include "emit/reserved.h"
#include "emit/slots.h"
#include "spec/token.h"

/* What the slots write around the spec's expressions, beyond what the templates show, and the
 * types and variables of the headers that NAME.c includes. */
static const char RESERVED_LOCALS[] =
    "entry row i angles H h w fabs pow isnan fabsf powf sinf cosf tanf asinf acosf atanf atan2f "
    "sinhf coshf tanhf expf logf sqrtf hypotf signgam size_t ptrdiff_t float_t double_t";

static const char *after_prefix(const char *name, const char *prefix) {
    return starts_with(name, prefix) && name[strlen(prefix)] == '_' ? name + strlen(prefix) : NULL;
}

/* The header's own macros, and the types that C++ lets no member of the same struct hide. */
static bool is_own_name(const Emitter *emitter, const char *name) {
    const char *macro = after_prefix(name, emitter->prefix);
    const char *type = after_prefix(name, emitter->model->name);
    return (macro && isupper((unsigned char)macro[1])) ||
           (type && (same(type, "_real") || same(strrchr(type, '_'), "_entry")));
}

static bool is_reserved_field(const Emitter *emitter, const char *name) {
    return is_own_name(emitter, name) || is_reserved_by_c(name);
}

bool is_template_name(const char *name) {
    const TemplateNames *templates = template_names();
    return map_get(&templates->globals, name) || map_get(&templates->locals, name);
}

bool is_reserved_local(const Emitter *emitter, const char *name) {
    return is_template_name(name) || is_reserved_field(emitter, name) ||
           is_listed(RESERVED_LOCALS, name) || after_prefix(name, emitter->model->name);
}

static bool is_identifier_character(char character) {
    return isalnum((unsigned char)character) || character == '_';
}

bool has_identifier(const char *code, const char *identifier) {
    const size_t length = strlen(identifier);
    bool in_comment = false;
    if (!strstr(code, identifier)) {
        return false;
    }
    for (const char *at = code; *at; at++) {
        if (in_comment || (at[0] == '/' && at[1] == '*')) {
            in_comment = at[0] != '*' || at[1] != '/';
        } else if (*at == *identifier && starts_with(at, identifier) &&
                   !is_identifier_character(at[length]) &&
                   (at == code || !(is_identifier_character(at[-1]) || strchr(".>\"", at[-1])))) {
            return true;
        }
    }
    return false;
}

/* Two characters that would open or close a comment, or start a trigraph. */
static bool must_stand_apart(char first, char second) {
    return (first == '*' && second == '/') || (first == '/' && second == '*') ||
           (first == '?' && second == '?');
}

const char *comment_text(Arena *arena, const char *text) {
    enum { LONGEST = 70, MOST_READ = 1000 };
    const char *at =
        printable(arena, ascii_text(arena, arena_copy(arena, text, strnlen(text, MOST_READ))));
    Text clean = {.arena = arena};
    char previous = ' ';
    for (at += strspn(at, " "); at[strspn(at, " ")]; previous = *at++) {
        if (clean.length >= LONGEST && ((unsigned char)*at & 0xC0) != 0x80) {
            return arena_format(arena, "%s...", clean.data);
        }
        text_add(&clean, must_stand_apart(previous, *at) ? " " : "");
        text_add_bytes(&clean, at, *at != ' ' || previous != ' ');
    }
    /* A last backslash would join the next line to this one. */
    text_add(&clean, previous == '\\' ? "." : "");
    return clean.data;
}

static const char *upper_case(Arena *arena, const char *name) {
    char *upper = arena_format(arena, "%s", name);
    for (char *at = upper; *at; at++) {
        *at = (char)toupper((unsigned char)*at);
    }
    return upper;
}

/* One namespace of C. Names that are fine as they stand are served first, so `int_` is never
 * displaced by `int`; the others get an underscore, and then a number. */
typedef struct {
    const char **id;
    const char *spelling; /* in the spec */
} Request;

typedef struct {
    const Emitter *emitter;
    bool of_fields;
    Request *requests;
    int count;
} Namespace;

static void request(Namespace *space, const char **id, const char *wanted) {
    *id = NULL;
    *APPEND(space->emitter->arena, space->requests, space->count) = (Request){id, wanted};
}

static const char *substitute_for(Arena *arena, Map *taken, Map *tries, const char *wanted) {
    int *tried = map_get(tries, wanted);
    if (!tried) {
        tried = NEW(arena, int, 1);
        map_put(tries, wanted, tried);
    }
    for (;;) {
        const char *name = ++*tried == 1 ? arena_format(arena, "%s_", wanted)
                                         : arena_format(arena, "%s_%d", wanted, *tried);
        /* A compiler's own names, such as __LINE__, begin and end with two underscores. */
        const bool built_in = starts_with(name, "__") && same(name + strlen(name) - 2, "__");
        if (!map_get(taken, name) && !built_in) {
            return name;
        }
    }
}

static void serve(const Namespace *space) {
    Arena *arena = space->emitter->arena;
    Map taken = {.arena = arena}, tries = {.arena = arena};
    for (int pass = 0; pass < 2; pass++) {
        for (int i = 0; i < space->count; i++) {
            const Request *each = &space->requests[i];
            if (*each->id || (pass == 0 && (map_get(&taken, each->spelling) ||
                                            (space->of_fields &&
                                             is_reserved_field(space->emitter, each->spelling))))) {
                continue;
            }
            *each->id =
                pass ? substitute_for(arena, &taken, &tries, each->spelling) : each->spelling;
            map_put(&taken, *each->id, each);
        }
    }
}

static void choose_fields(Emitter *emitter) {
    const Model *model = emitter->model;
    Arena *arena = emitter->arena;
    Namespace parameters = {.emitter = emitter, .of_fields = true};
    Namespace tables = parameters, columns = parameters;
    emitter->parameter_fields = NEW(arena, const char *, model->parameter_count);
    emitter->table_fields = NEW(arena, const char *, model->table_count);
    emitter->column_fields = NEW(arena, const char *, model->column_name_count);
    for (int i = 0; i < model->parameter_count; i++) {
        request(&parameters, &emitter->parameter_fields[i], model->parameters[i].name);
    }
    request(&columns, NEW(arena, const char *, 1), "active");
    for (int i = 0; i < model->table_count; i++) {
        const Table *table = &model->tables[i];
        request(&tables, &emitter->table_fields[i], table->name);
        for (int k = 0; k < table->column_count; k++) {
            const int index = model->graph->nodes[table->columns[k].variable].index;
            request(&columns, &emitter->column_fields[index], table->columns[k].name);
        }
    }
    serve(&parameters);
    serve(&tables);
    serve(&columns);
}

static void request_constant(Namespace *space, const char **id, const char *kind,
                             const char *name) {
    Arena *arena = space->emitter->arena;
    request(space, id,
            arena_format(arena, "%s_%s_%s", space->emitter->prefix, kind, upper_case(arena, name)));
}

static void choose_constants(Emitter *emitter) {
    const Model *model = emitter->model;
    Arena *arena = emitter->arena;
    Namespace space = {.emitter = emitter};
    emitter->state_ids = NEW(arena, const char *, model->state_count);
    emitter->input_ids = NEW(arena, const char *, model->input_count);
    emitter->constraint_ids = NEW(arena, const char *, model->constraint_count);
    emitter->capacity_ids = NEW(arena, const char *, model->table_count);
    emitter->policy_ids = NEW(arena, const char *, model->backup.policy_count);
    for (int i = 0; i < model->state_count; i++) {
        request_constant(&space, &emitter->state_ids[i], "STATE", model->states[i].name);
    }
    for (int i = 0; i < model->input_count; i++) {
        request_constant(&space, &emitter->input_ids[i], "INPUT", model->inputs[i].name);
    }
    for (int i = 0; i < model->constraint_count; i++) {
        request_constant(&space, &emitter->constraint_ids[i], "CONSTRAINT",
                         model->constraints[i].name);
    }
    for (int i = 0; i < model->table_count; i++) {
        request_constant(&space, &emitter->capacity_ids[i], "CAPACITY", model->tables[i].name);
    }
    for (int i = 0; i < model->backup.policy_count; i++) {
        request_constant(&space, &emitter->policy_ids[i], "POLICY", model->backup.policies[i].name);
    }
    serve(&space);
}

/* A public name is the spec's name and a fixed ending, so it cannot move out of the way. */
static void check_public_names(const Emitter *emitter) {
    const Model *model = emitter->model;
    const TemplateNames *templates = template_names();
    for (size_t i = 0; i < templates->publics.capacity; i++) {
        const char *pattern = templates->publics.entries[i].key;
        const char *name = pattern ? arena_format(emitter->arena, "%s%s",
                                                  *pattern == 'c' ? model->name : emitter->prefix,
                                                  pattern + strlen("ccbf"))
                                   : "";
        if (map_get(&templates->globals, name)) {
            fail_at(model->context, value_get(model->document, "name")->place,
                    "this name would make %s, which the generated code already has\ntry %s_filter",
                    name, model->name);
        }
    }
}

void choose_identifiers(Emitter *emitter) {
    emitter->prefix = upper_case(emitter->arena, emitter->model->name);
    check_public_names(emitter);
    choose_constants(emitter);
    choose_fields(emitter);
}

const char *column_field(const Emitter *emitter, const Column *column) {
    return emitter->column_fields[emitter->model->graph->nodes[column->variable].index];
}
