/* The controller's public fields, as the wrappers for other languages and tools need them. */
#ifndef CCBF_EMIT_EXTRAS_FIELDS_H
#define CCBF_EMIT_EXTRAS_FIELDS_H

#include "emit/emit.h"

/* In the order of templates/extras/fields.c. */
typedef enum { AS_REAL, AS_INT, AS_SWITCH, AS_FLAG } FieldType;

typedef struct {
    const char *name;
    FieldType type;
    const char *length; /* NC, NX or NU for an array, and otherwise NULL */
} InfoField;

/* The list ends with a field that has no name. */
const InfoField *info_fields(Emitter *emitter);

/* One namespace of another language. `reserved` has a space on each side of every word. */
typedef struct {
    const char *reserved;
    Map taken;
} HostNames;
bool is_among(Arena *arena, const char *words, const char *name);
/* `name`, with underscores after it until it is free. */
const char *claim_name(HostNames *names, const char *name);
/* Likewise, where no name may start with an underscore. */
const char *claim_field_name(HostNames *names, const char *name);

/* The initialisers of a C array of templates/extras/fields.c, for members of its `snapshot`. */
typedef struct {
    Text code;
    int count;
} FieldList;
/* Each returns the new field's position. `stride` is C for the bytes from one item to the next. */
int list_field(FieldList *list, const char *name, FieldType type, const char *member, int count,
               const char *stride);
int list_parameter(FieldList *list, const Emitter *emitter, const char *name, int parameter);
/* The column after the last is `active`. */
int list_column(FieldList *list, const Emitter *emitter, const char *name, int table, int column);
int list_info(FieldList *list, const Emitter *emitter, const InfoField *field);

#endif
