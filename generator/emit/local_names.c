#include "emit/local_names.h"

#include <ctype.h>
#include <string.h>

#include "emit/block.h"

enum { LONGEST_SUBJECT = 24 };

typedef struct {
    const char *subject; /* of the first statement that needs the node */
    int statement;       /* its number, from 1; 0 if none does */
    bool shared;
} Owner;

/* What the names of one subject's temporaries begin with, and how many it has. */
typedef struct {
    const char *stem;
    int count;
} Series;

struct LocalNames {
    const Emitter *emitter;
    const Graph *graph;
    Owner *owners;
    int statement_count;
    Map taken;  /* to the node's entry in `owners` */
    Map series; /* by subject */
};

LocalNames *local_names_create(const Emitter *emitter) {
    Arena *arena = emitter->arena;
    LocalNames *names = NEW(arena, LocalNames, 1);
    *names = (LocalNames){.emitter = emitter,
                          .graph = emitter->model->graph,
                          .owners = NEW(arena, Owner, emitter->model->graph->count),
                          .taken = {.arena = arena},
                          .series = {.arena = arena}};
    return names;
}

static void add_owner(Owner *owner, Owner other) {
    const bool shared =
        owner->shared || other.shared || (owner->statement && !same(owner->subject, other.subject));
    if (!owner->statement || other.statement < owner->statement) {
        *owner = other;
    }
    owner->shared = shared;
}

void local_names_note_use(LocalNames *names, Expr expr, const char *subject) {
    add_owner(&names->owners[expr],
              (Owner){.subject = subject ? subject : "", .statement = ++names->statement_count});
}

void local_names_find_subjects(LocalNames *names, bool (*is_known)(const void *closure, Expr expr),
                               const void *closure) {
    for (Expr expr = names->graph->count - 1; expr >= 0; expr--) {
        Owner owner = names->owners[expr];
        if (!owner.statement || is_known(closure, expr)) {
            continue;
        }
        /* Those who read a value by its name have no share in how it is made. */
        const Node *node = &names->graph->nodes[expr];
        owner.shared &= !node->name;
        for (int k = 0; k < op_arity(node->op); k++) {
            add_owner(&names->owners[node->args[k]], owner);
        }
    }
}

/* A subject may begin as reserved names do: with the filter's own name, for one. No header has a
 * name that ends as a temporary's does, so the first of a series answers for all. */
static const char *stem_for(const Emitter *emitter, const char *subject) {
    static const char *const forms[] = {"%s_e", "the_%s_e"};
    for (int i = 0; i < COUNT_OF(forms) && *subject; i++) {
        const char *stem = arena_format(emitter->arena, forms[i], subject);
        if (!is_reserved_local(emitter, arena_format(emitter->arena, "%s1", stem))) {
            return stem;
        }
    }
    return "e";
}

/* The limits that come from an input's own keys have names such as u.max. */
static const char *as_identifier(Arena *arena, const char *subject) {
    char *name = arena_format(arena, "%.*s", LONGEST_SUBJECT, subject);
    for (char *at = name; *at; at++) {
        if (!isalnum((unsigned char)*at)) {
            *at = '_';
        }
    }
    return name;
}

static const char *next_temporary(LocalNames *names, const char *subject) {
    Arena *arena = names->emitter->arena;
    const char *key = as_identifier(arena, subject);
    Series *series = map_get(&names->series, key);
    if (!series) {
        series = NEW(arena, Series, 1);
        series->stem = stem_for(names->emitter, key);
        map_put(&names->series, key, series);
    }
    for (;;) {
        const char *name = arena_format(arena, "%s%d", series->stem, ++series->count);
        if (!map_get(&names->taken, name) && !map_get(&names->emitter->model->symbols, name) &&
            !is_template_name(name)) {
            return name;
        }
    }
}

/* The same column gets the same name in every loop. An underscore does not cure a reserved prefix,
 * which the last form is for. */
static const char *described_name(const LocalNames *names, Expr expr) {
    static const char *const forms[] = {"%s", "%s_", "the_%s"};
    const char *described = c_describe(names->emitter, &names->graph->nodes[expr]);
    for (int i = 0; i < COUNT_OF(forms) && described; i++) {
        const char *name = arena_format(names->emitter->arena, forms[i], described);
        const Owner *holder = map_get(&names->taken, name);
        if ((!holder || holder == &names->owners[expr]) &&
            !is_reserved_local(names->emitter, name)) {
            return name;
        }
    }
    return NULL;
}

const char *local_names_claim(LocalNames *names, Expr expr, const char *loop_subject) {
    const Owner *owner = &names->owners[expr];
    const char *name = described_name(names, expr);
    if (!name) {
        const char *subject = uses_columns(names->graph, expr) ? loop_subject
                              : owner->shared                  ? "shared"
                                                               : owner->subject;
        name = next_temporary(names, subject ? subject : "");
    }
    map_put(&names->taken, name, owner);
    return name;
}
