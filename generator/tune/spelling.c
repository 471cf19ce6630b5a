/* Spells the knobs into a spec, as numbers or as parameters. */
#include <string.h>

#include "tune/knobs.h"

static const char *with_factor(Arena *arena, const Knob *knob, const char *factor) {
    return arena_format(arena, "%s%s%s", factor, knob->rest ? "*" : "",
                        knob->rest ? knob->rest : "");
}

const char *knob_text(Arena *arena, const Knob *knob, double number) {
    return number == knob->own         ? knob->written
           : number == 1 && knob->rest ? knob->rest
                                       : with_factor(arena, knob, decimal(number).digits);
}

/* An inherited list has to be copied before one of its items can be set. */
static const char *list_assignment(Arena *arena, const Knob *knob) {
    Text items = {.arena = arena};
    for (int i = 0; i < knob->list->count; i++) {
        text_add_item(&items, "\", \"", on_one_line(arena, knob->list->items[i]->text));
    }
    return arena_format(arena, "%.*s=[\"%s\"]", (int)(strrchr(knob->path, '.') - knob->path),
                        knob->path, text_string(&items));
}

/* `texts` has NULL for a knob that is not to be written. */
static const char **assign_texts(const Knobs *knobs, const char *const *texts) {
    Arena *arena = knobs->model->context->arena;
    const char **assignments = NEW(arena, const char *, 2 * knobs->count + 1), **next = assignments;
    for (int i = 0; i < knobs->count; i++) {
        const Knob *knob = &knobs->items[i];
        if (knob->list && knob->pinned && same(strrchr(knob->path, '.'), ".0")) {
            *next++ = list_assignment(arena, knob);
        }
        if (texts[i]) {
            *next++ = arena_format(arena, "%s=%s", knob->path, texts[i]);
        }
    }
    return assignments;
}

const char **knobs_assignments(const Knobs *knobs, const double *numbers) {
    Arena *arena = knobs->model->context->arena;
    const char **texts = NEW(arena, const char *, knobs->count);
    bool shared_changed[KNOB_KIND_COUNT] = {false};
    for (int i = 0; i < knobs->count; i++) {
        const Knob *knob = &knobs->items[i];
        const bool changed = numbers[i] != knob->own;
        shared_changed[knob->kind] |= changed && starts_with(knob->path, "controller.");
        if (changed || (knob->pinned && shared_changed[knob->kind])) {
            texts[i] = knob_text(arena, knob, numbers[i]);
        }
    }
    return assign_texts(knobs, texts);
}

static Value *document_with(const Model *model, const char *const *assignments) {
    Value *document = value_copy(model->context->arena, model->document);
    for (; *assignments; assignments++) {
        document_set(model->context, document, *assignments);
    }
    return document;
}

Value *knobs_applied(const Knobs *knobs, const double *numbers) {
    return document_with(knobs->model, knobs_assignments(knobs, numbers));
}

Value *knobs_as_parameters(const Knobs *knobs) {
    const Model *model = knobs->model;
    Arena *arena = model->context->arena;
    const char **names = NEW(arena, const char *, knobs->count);
    const char **texts = NEW(arena, const char *, knobs->count);
    for (int i = 0, serial = 0; i < knobs->count; i++) {
        do {
            names[i] = arena_format(arena, "tuned_%d", serial++);
        } while (map_get(&model->symbols, names[i]));
        texts[i] = with_factor(arena, &knobs->items[i], names[i]);
    }
    Value *document = document_with(model, assign_texts(knobs, texts));
    for (int i = 0; i < knobs->count; i++) {
        document_set(
            model->context, document,
            arena_format(arena, "parameters.%s=%s", names[i], decimal(knobs->items[i].own).digits));
    }
    return document;
}
