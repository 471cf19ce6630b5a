/* The parts of the Python module that come from the spec. */
#include <string.h>

#include "emit/extras.h"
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
    Map taken;
} Record;

static bool is_among(Arena *arena, const char *words, const char *name) {
    return strstr(words, arena_format(arena, " %s ", name)) != NULL;
}

static Record record_begin(Arena *arena) {
    return (Record){.arena = arena, .taken = {.arena = arena}};
}

/* A field has its C name, unless Python reserves that. ctypes owns names that start with '_'. */
static void add_field(Record *record, const char *name, const char *annotation, const char *ctype) {
    name = *name == '_' ? arena_format(record->arena, "v%s", name) : name;
    while (is_among(record->arena, KEYWORDS, name) || map_get(&record->taken, name)) {
        name = arena_format(record->arena, "%s_", name);
    }
    map_put(&record->taken, name, name);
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

/* `line` declares one field, whose name ends at `end`. */
static void add_declared_field(Record *record, const char *line, const char *end) {
    const char *name = end;
    while (name[-1] != ' ') {
        name--;
    }
    name = arena_copy(record->arena, name, (size_t)(end - name));
    if (starts_with(line, "    int ")) {
        add_field(record, name, "int", "_Int");
    } else if (starts_with(line, "    unsigned char ")) {
        add_field(record, name, "bool", "_Flag");
    } else if (*end == '[') {
        add_field(record, name, "Sequence[float]", "_Real * NC");
    } else {
        add_field(record, name, "float", "_Real");
    }
}

/* The fields are read from the header, so that there is one list of them. */
static void write_info(Emitter *emitter, Text *out, const char *header) {
    const char *end =
        strstr(header, arena_format(emitter->arena, "\n} %s_info;", emitter->model->name));
    const char *line = end;
    while (!starts_with(line, "\ntypedef struct {")) {
        line--;
    }
    Record info = record_begin(emitter->arena);
    for (line = strchr(line + 1, '\n'); line < end; line = strchr(line + 1, '\n')) {
        const char *stop = line + 1 + strcspn(line + 1, "[;*\n");
        if (*stop == '[' || *stop == ';') {
            add_declared_field(&info, line + 1, stop);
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

void set_python_values(Emitter *emitter, const char *header) {
    Arena *arena = emitter->arena;
    const char *name = emitter->model->name;
    const bool taken = is_among(arena, KEYWORDS, name) || is_among(arena, MODULES, name);
    Text records = {.arena = arena};
    write_params(emitter, &records);
    write_tables(emitter, &records);
    write_info(emitter, &records, header);
    emitter_set(emitter, "python_module", arena_format(arena, "%s%s", name, taken ? "_" : ""));
    emitter_set(emitter, "python_records", text_string(&records));
    emitter_set(emitter, "python_names", names_of_entries(emitter));
    emitter_set(emitter, "python_period",
                arena_format(arena, "%s", decimal(emitter->model->period).digits));
}
