/* The variables of an FMU: their XML, and the table by which its C finds them. */
#include "emit/extras.h"
#include "emit/extras_fields.h"
#include "emit/slots.h"

/* A value reference is a field's position times this, plus an item's. */
enum { ITEMS_PER_FIELD = 100000 };

static const char RESERVED[] = " der in_flight in_flight_given info nominal status time ";
static const char INPUT[] = "causality=\"input\"";
static const char DISCRETE_INPUT[] = "causality=\"input\" variability=\"discrete\"";
static const char PARAMETER[] = "causality=\"parameter\" variability=\"tunable\"";
static const char OUTPUT[] = "causality=\"output\" variability=\"discrete\"";
static const char LOCAL[] = "causality=\"local\" variability=\"discrete\"";

typedef struct {
    Emitter *emitter;
    HostNames names;
    const char **input_names;
    FieldList fields;
    Text variables, outputs, initial_outputs;
    int variable_count;
} Unit;

typedef struct {
    const char *name, *role, *description;
    FieldType type;
    int field, item;
    double start; /* of an input or parameter */
} Variable;

static const char *xml_text(Arena *arena, const char *text) {
    Text out = {.arena = arena};
    for (; *text; text++) {
        switch (*text) {
        case '&': text_add(&out, "&amp;"); break;
        case '<': text_add(&out, "&lt;"); break;
        case '>': text_add(&out, "&gt;"); break;
        case '"': text_add(&out, "&quot;"); break;
        default: text_add_bytes(&out, text, 1);
        }
    }
    return text_string(&out);
}

static void add_variable(Unit *unit, Variable variable) {
    static const char *const types[] = {"Real", "Integer", "Boolean", "Boolean"};
    Text *out = &unit->variables;
    text_format(out, "    <ScalarVariable name=\"%s\" valueReference=\"%d\" %s", variable.name,
                variable.field * ITEMS_PER_FIELD + variable.item, variable.role);
    if (variable.description) {
        text_format(out, " description=\"%s\"", xml_text(out->arena, variable.description));
    }
    text_format(out, "><%s", types[variable.type]);
    if (variable.role != OUTPUT && variable.role != LOCAL) {
        const char *truth = variable.start != 0 ? "true" : "false";
        text_format(out, " start=\"%s\"",
                    variable.type == AS_REAL ? decimal(variable.start).digits : truth);
    }
    text_add(out, "/></ScalarVariable>\n");
    unit->variable_count++;
    if (variable.role == OUTPUT) {
        /* An output changes only in a step, so it closes no algebraic loop. */
        text_format(&unit->outputs, "      <Unknown index=\"%d\" dependencies=\"\"/>\n",
                    unit->variable_count);
        text_format(&unit->initial_outputs, "      <Unknown index=\"%d\"/>\n",
                    unit->variable_count);
    }
}

/* A member of the snapshot that holds reals one after another. */
static int list_reals(Unit *unit, const char *member, int count) {
    const Emitter *emitter = unit->emitter;
    return list_field(&unit->fields, member, AS_REAL, member, count,
                      arena_format(emitter->arena, "sizeof(%s_real)", emitter->model->name));
}

static void add_states(Unit *unit) {
    const Model *model = unit->emitter->model;
    Arena *arena = unit->emitter->arena;
    const int field = list_reals(unit, "x", model->state_count);
    for (int i = 0; i < model->state_count; i++) {
        const State *state = &model->states[i];
        const char *law =
            arena_format(arena, "%s' = %s", state->name, comment_text(arena, state->written->text));
        add_variable(unit, (Variable){claim_name(&unit->names, state->name), INPUT, law, AS_REAL,
                                      field, i, 0});
    }
}

/* A variable for each input, named `prefix` and then as the input is. */
static void add_by_input(Unit *unit, const char *prefix, const char *role, int field, int first) {
    for (int j = 0; j < unit->emitter->model->input_count; j++) {
        const char *name = arena_format(unit->emitter->arena, "%s%s", prefix, unit->input_names[j]);
        add_variable(unit, (Variable){name, role, NULL, AS_REAL, field, first + j, 0});
    }
}

static void add_in_flight(Unit *unit) {
    const Model *model = unit->emitter->model;
    const int field = list_reals(unit, "in_flight", model->uncertainty.delay * model->input_count);
    for (int k = 0; k < model->uncertainty.delay; k++) {
        add_by_input(unit, arena_format(unit->emitter->arena, "in_flight[%d].", k + 1), INPUT,
                     field, k * model->input_count);
    }
    const char *given = "in_flight_given";
    add_variable(
        unit, (Variable){given, DISCRETE_INPUT,
                         "Use in_flight, oldest first, in place of the filter's record", AS_SWITCH,
                         list_field(&unit->fields, given, AS_SWITCH, given, 1, NULL), 0, 0});
}

static void add_table(Unit *unit, int index) {
    Arena *arena = unit->emitter->arena;
    const Table *table = &unit->emitter->model->tables[index];
    const char *name = claim_name(&unit->names, table->name);
    HostNames names = {" active der ", {.arena = arena}};
    const char **columns = NEW(arena, const char *, table->column_count + 1);
    const int first = unit->fields.count;
    for (int k = 0; k <= table->column_count; k++) {
        columns[k] =
            k < table->column_count ? claim_name(&names, table->columns[k].name) : "active";
        list_column(&unit->fields, unit->emitter, columns[k], index, k);
    }
    for (int slot = 0; slot < table->capacity; slot++) {
        for (int k = 0; k <= table->column_count; k++) {
            const bool active = k == table->column_count, filled = slot < table->row_count;
            const double start =
                filled && !active ? table->cells[slot * table->column_count + k] : filled;
            add_variable(unit,
                         (Variable){arena_format(arena, "%s[%d].%s", name, slot + 1, columns[k]),
                                    active ? DISCRETE_INPUT : INPUT, NULL,
                                    active ? AS_SWITCH : AS_REAL, first + k, slot, start});
        }
    }
}

static void add_what_the_host_sets(Unit *unit) {
    const Model *model = unit->emitter->model;
    add_states(unit);
    for (int j = 0; j < model->input_count; j++) {
        unit->input_names[j] = claim_name(&unit->names, model->inputs[j].name);
    }
    add_by_input(unit, "nominal.", INPUT, list_reals(unit, "nominal", model->input_count), 0);
    for (int i = 0; i < model->parameter_count; i++) {
        const char *name = claim_name(&unit->names, model->parameters[i].name);
        add_variable(unit, (Variable){name, PARAMETER, NULL, AS_REAL,
                                      list_parameter(&unit->fields, unit->emitter, name, i), 0,
                                      model->defaults[i]});
    }
    for (int i = 0; i < model->table_count; i++) {
        add_table(unit, i);
    }
    if (model->uncertainty.delay > 0) {
        add_in_flight(unit);
    }
}

static void add_what_the_host_reads(Unit *unit) {
    Emitter *emitter = unit->emitter;
    add_by_input(unit, "", OUTPUT, list_reals(unit, "u", emitter->model->input_count), 0);
    add_variable(unit,
                 (Variable){"status", OUTPUT,
                            "0 OK, 1 INFEASIBLE, 2 OUTSIDE, 3 NO_BACKUP, 4 BAD_VALUE; -1 at first",
                            AS_INT, list_field(&unit->fields, "status", AS_INT, "status", 1, NULL),
                            0, 0});
    for (const InfoField *info = info_fields(emitter); info->name; info++) {
        if (!info->length) {
            add_variable(unit,
                         (Variable){arena_format(emitter->arena, "info.%s", info->name),
                                    same(info->name, "surprised") ? OUTPUT : LOCAL, NULL,
                                    info->type, list_info(&unit->fields, emitter, info), 0, 0});
        }
    }
}

static const char *purpose(const Emitter *emitter) {
    const Model *model = emitter->model;
    Text kept = {.arena = emitter->arena};
    for (int i = 0; i < model->constraint_count; i++) {
        if (i == 0 || model->constraints[i].position != model->constraints[i - 1].position) {
            text_add_item(&kept, "; ",
                          comment_text(emitter->arena, model->constraints[i].keep->text));
        }
    }
    return xml_text(emitter->arena, text_string(&kept));
}

void set_fmu_values(Emitter *emitter) {
    Arena *arena = emitter->arena;
    Unit unit = {.emitter = emitter,
                 .names = {RESERVED, {.arena = arena}},
                 .input_names = NEW(arena, const char *, emitter->model->input_count),
                 .fields = {.code = {.arena = arena}},
                 .variables = {.arena = arena},
                 .outputs = {.arena = arena},
                 .initial_outputs = {.arena = arena}};
    add_what_the_host_sets(&unit);
    emitter_set(emitter, "fmu_settable", arena_format(arena, "%d", unit.fields.count));
    add_what_the_host_reads(&unit);
    emitter_set(emitter, "fmu_items", arena_format(arena, "%d", ITEMS_PER_FIELD));
    emitter_set(emitter, "fields", text_string(&unit.fields.code));
    emitter_set(emitter, "fmu_variables", text_string(&unit.variables));
    emitter_set(emitter, "fmu_outputs", text_string(&unit.outputs));
    emitter_set(emitter, "fmu_initial_outputs", text_string(&unit.initial_outputs));
    emitter_set(emitter, "fmu_purpose", purpose(emitter));
}
