#include "emit/kept_source.h"

#include <string.h>

struct KeptSource {
    const Model *model;
    bool single;
    const char *text;
};

void keep_source(const Model *model, bool single, const char *text) {
    Arena *arena = model->context->arena;
    struct KeptSource *kept = NEW(arena, struct KeptSource, 1);
    *kept = (struct KeptSource){model, single, arena_copy(arena, text, strlen(text))};
    model->context->kept_source = kept;
}

const char *filter_source(Emitter *emitter) {
    const struct KeptSource *kept = emitter->model->context->kept_source;
    const bool suits = kept && kept->model == emitter->model && kept->single == emitter->single;
    return suits ? kept->text : emit_source(emitter);
}
