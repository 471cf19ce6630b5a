#include "emit/extras_fields.h"

#include <string.h>

#include "emit/slots.h"

/* `line` declares one field, whose name ends at `end`. */
static InfoField declared_field(const Emitter *emitter, const char *line, const char *end) {
    const char *name = end;
    while (name[-1] != ' ') {
        name--;
    }
    InfoField field = {.name = arena_copy(emitter->arena, name, (size_t)(end - name)),
                       .type = starts_with(line, "    int ")             ? AS_INT
                               : starts_with(line, "    unsigned char ") ? AS_FLAG
                                                                         : AS_REAL};
    if (*end == '[') {
        const char *length = end + strlen("[_") + strlen(emitter->prefix);
        field.length = arena_copy(emitter->arena, length, strcspn(length, "]"));
    }
    return field;
}

/* The fields are read from the header, so that there is one list of them. */
const InfoField *info_fields(Emitter *emitter) {
    const char *end = strstr(emit_header(emitter),
                             arena_format(emitter->arena, "\n} %s_info;", emitter->model->name));
    const char *line = end;
    while (!starts_with(line, "\ntypedef struct {")) {
        line--;
    }
    InfoField *fields = NULL;
    int count = 0;
    for (line = strchr(line + 1, '\n'); line < end; line = strchr(line + 1, '\n')) {
        const char *stop = line + 1 + strcspn(line + 1, "[;*\n");
        if (*stop == '[' || *stop == ';') {
            *APPEND(emitter->arena, fields, count) = declared_field(emitter, line + 1, stop);
        }
    }
    *APPEND(emitter->arena, fields, count) = (InfoField){0};
    return fields;
}

bool is_among(Arena *arena, const char *words, const char *name) {
    return strstr(words, arena_format(arena, " %s ", name)) != NULL;
}

const char *claim_name(HostNames *names, const char *name) {
    Arena *arena = names->taken.arena;
    while (is_among(arena, names->reserved, name) || map_get(&names->taken, name)) {
        name = arena_format(arena, "%s_", name);
    }
    map_put(&names->taken, name, name);
    return name;
}

const char *claim_field_name(HostNames *names, const char *name) {
    return claim_name(names, *name == '_' ? arena_format(names->taken.arena, "v%s", name) : name);
}

int list_field(FieldList *list, const char *name, FieldType type, const char *member, int count,
               const char *stride) {
    static const char *const types[] = {"AS_REAL", "AS_INT", "AS_SWITCH", "AS_FLAG"};
    text_format(&list->code, "    {\"%s\", %s, %d, offsetof(snapshot, %s), %s},\n", name,
                types[type], count, member, count > 1 ? stride : "0");
    return list->count++;
}

int list_parameter(FieldList *list, const Emitter *emitter, const char *name, int parameter) {
    const char *member =
        arena_format(emitter->arena, "controller.params.%s", emitter->parameter_fields[parameter]);
    return list_field(list, name, AS_REAL, member, 1, NULL);
}

int list_column(FieldList *list, const Emitter *emitter, const char *name, int table, int column) {
    const Table *owner = &emitter->model->tables[table];
    const char *field = emitter->table_fields[table];
    const bool active = column == owner->column_count;
    const char *member =
        arena_format(emitter->arena, "controller.tables.%s[0].%s", field,
                     active ? "active" : column_field(emitter, &owner->columns[column]));
    return list_field(
        list, name, active ? AS_SWITCH : AS_REAL, member, owner->capacity,
        arena_format(emitter->arena, "sizeof(%s_%s_entry)", emitter->model->name, field));
}

int list_info(FieldList *list, const Emitter *emitter, const InfoField *field) {
    const Model *model = emitter->model;
    const char *member = arena_format(emitter->arena, "controller.info.%s", field->name);
    const int count = !field->length              ? 1
                      : same(field->length, "NX") ? model->state_count
                      : same(field->length, "NU") ? model->input_count
                                                  : model->row_count;
    return list_field(list, field->name, field->type, member, count,
                      arena_format(emitter->arena, "sizeof(%s_real)", model->name));
}
