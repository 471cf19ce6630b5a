/* The parts of the Python module that come from the spec. */
#include "emit/extras.h"
#include "emit/extras_fields.h"
#include "emit/slots.h"

static const char KEYWORDS[] =
    " False None True and as assert async await break class continue def del elif else except "
    "finally for from global if import in is lambda nonlocal not or pass raise return try while "
    "with yield ";
/* A module of one of these names would hide, or be hidden by, one that the binding loads. */
static const char MODULES[] =
    " abc array ast atexit bisect builtins bz2 cmath codecs collections contextlib copy copyreg "
    "ctypes datetime dis encodings enum errno fcntl fnmatch functools gc hashlib heapq inspect io "
    "itertools json keyword locale lzma marshal math numbers numpy opcode operator os pathlib "
    "pickle platform posix pwd random re select selectors shlex shutil signal site stat string "
    "struct subprocess sys tempfile textwrap threading time token tokenize types typing urllib "
    "warnings weakref zlib ";

typedef struct {
    const char *name, *annotation, *ctype;
} Field;

typedef struct {
    Arena *arena;
    Field *fields;
    int count;
    HostNames names;
} Record;

static Record record_begin(Arena *arena) {
    return (Record){.arena = arena, .names = {KEYWORDS, {.arena = arena}}};
}

/* A field has its C name, unless Python reserves that. ctypes owns names that start with '_'. */
static void add_field(Record *record, const char *name, const char *annotation, const char *ctype) {
    name = claim_field_name(&record->names, name);
    *APPEND(record->arena, record->fields, record->count) = (Field){name, annotation, ctype};
}

static void write_record(Text *out, const char *name, const Record *record) {
    text_format(out, "%sclass %s(_Record):\n    __slots__ = ()\n", out->length ? "\n\n" : "", name);
    for (int i = 0; i < record->count; i++) {
        text_format(out, "    %s: %s\n", record->fields[i].name, record->fields[i].annotation);
    }
    text_format(out, "    _fields_%s = [\n", record->count ? "" : ": list[Any]");
    for (int i = 0; i < record->count; i++) {
        text_format(out, "        (\"%s\", %s),\n", record->fields[i].name,
                    record->fields[i].ctype);
    }
    text_add(out, "    ]\n");
}

static void write_params(Emitter *emitter, Text *out) {
    Record params = record_begin(emitter->arena);
    for (int i = 0; i < emitter->model->parameter_count; i++) {
        add_field(&params, emitter->parameter_fields[i], "float", "_Real");
    }
    write_record(out, "Params", &params);
}

static void write_tables(Emitter *emitter, Text *out) {
    Arena *arena = emitter->arena;
    Record tables = record_begin(arena);
    for (int i = 0; i < emitter->model->table_count; i++) {
        const Table *table = &emitter->model->tables[i];
        const char *type = arena_format(arena, "Entry_%s", emitter->table_fields[i]);
        Record entry = record_begin(arena);
        for (int k = 0; k < table->column_count; k++) {
            add_field(&entry, column_field(emitter, &table->columns[k]), "float", "_Real");
        }
        add_field(&entry, "active", "int", "_Int");
        write_record(out, type, &entry);
        add_field(&tables, emitter->table_fields[i], arena_format(arena, "_Slots[%s]", type),
                  arena_format(arena, "%s * %d", type, table->capacity));
    }
    write_record(out, "Tables", &tables);
}

static void write_info(Emitter *emitter, Text *out) {
    Record info = record_begin(emitter->arena);
    for (const InfoField *field = info_fields(emitter); field->name; field++) {
        if (field->length) {
            add_field(&info, field->name, "Sequence[float]",
                      arena_format(emitter->arena, "_Real * %s", field->length));
        } else if (field->type == AS_REAL) {
            add_field(&info, field->name, "float", "_Real");
        } else {
            const bool flag = field->type == AS_FLAG;
            add_field(&info, field->name, flag ? "bool" : "int", flag ? "_Flag" : "_Int");
        }
    }
    write_record(out, "Info", &info);
}

static const char *names_of_entries(const Emitter *emitter) {
    const Model *model = emitter->model;
    Text out = {.arena = emitter->arena};
    text_add(&out, "STATES = (\n");
    for (int i = 0; i < model->state_count; i++) {
        text_format(&out, "    \"%s\",\n", model->states[i].name);
    }
    text_add(&out, ")\nINPUTS = (\n");
    for (int j = 0; j < model->input_count; j++) {
        text_format(&out, "    \"%s\",\n", model->inputs[j].name);
    }
    text_add(&out, ")\nROWS = (\n");
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        if (constraint->table == NO_TABLE) {
            text_format(&out, "    \"%s\",\n", constraint->name);
        } else {
            text_format(&out, "    *(f\"%s[{slot}]\" for slot in range(%d)),\n", constraint->name,
                        constraint->row_count);
        }
    }
    text_add(&out, ")\n");
    return text_string(&out);
}

static const char *names_of_settings(const Emitter *emitter) {
    const Model *model = emitter->model;
    Text out = {.arena = emitter->arena};
    text_add(&out, "PARAMETERS: tuple[str, ...] = (\n");
    for (int i = 0; i < model->parameter_count; i++) {
        text_format(&out, "    \"%s\",\n", model->parameters[i].name);
    }
    text_add(&out, ")\nTABLES: dict[str, tuple[str, ...]] = {\n");
    for (int i = 0; i < model->table_count; i++) {
        text_format(&out, "    \"%s\": (\n", model->tables[i].name);
        for (int k = 0; k < model->tables[i].column_count; k++) {
            text_format(&out, "        \"%s\",\n", model->tables[i].columns[k].name);
        }
        text_add(&out, "    ),\n");
    }
    text_add(&out, "}\n");
    return text_string(&out);
}

void set_python_values(Emitter *emitter) {
    Arena *arena = emitter->arena;
    const char *name = emitter->model->name;
    const bool taken = is_among(arena, KEYWORDS, name) || is_among(arena, MODULES, name);
    Text records = {.arena = arena};
    write_params(emitter, &records);
    write_tables(emitter, &records);
    write_info(emitter, &records);
    emitter_set(emitter, "python_module", arena_format(arena, "%s%s", name, taken ? "_" : ""));
    emitter_set(emitter, "python_records", text_string(&records));
    emitter_set(emitter, "python_names", names_of_entries(emitter));
    emitter_set(emitter, "python_settings", names_of_settings(emitter));
}
