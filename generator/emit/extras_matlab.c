/* The parts of the MEX gateway and its class that come from the spec. */
#include <string.h>

#include "emit/extras.h"
#include "emit/extras_fields.h"

enum { LONGEST_NAME = 63 };

/* Of MATLAB or of Octave. */
static const char KEYWORDS[] =
    " break case catch classdef continue do else elseif end end_try_catch end_unwind_protect "
    "endarguments endclassdef endenumeration endevents endfor endfunction endif endmethods "
    "endparfor endproperties endspmd endswitch endwhile for function global if otherwise parfor "
    "persistent return spmd switch try until unwind_protect unwind_protect_cleanup while ";

static const char *fitting(const Model *model, const char *name, Place place) {
    if (strlen(name) > LONGEST_NAME) {
        fail_at(model->context, place, "'%s' is past MATLAB's limit of %d characters in a name",
                name, LONGEST_NAME);
    }
    return name;
}

/* A record is the fields that have been listed since `first`. */
static void add_record(Text *records, const char *name, int first, const FieldList *fields) {
    text_format(records, "    {\"%s\", &FIELDS[%d], %d},\n", name, first, fields->count - first);
}

static void list_tables(const Emitter *emitter, FieldList *fields, Text *records) {
    const Model *model = emitter->model;
    HostNames tables = {KEYWORDS, {.arena = emitter->arena}};
    for (int i = 0; i < model->table_count; i++) {
        const Table *table = &model->tables[i];
        const int first = fields->count;
        HostNames columns = {KEYWORDS, {.arena = emitter->arena}};
        claim_name(&columns, "active");
        for (int k = 0; k < table->column_count; k++) {
            const char *name = claim_field_name(&columns, table->columns[k].name);
            list_column(fields, emitter, fitting(model, name, table->place), i, k);
        }
        list_column(fields, emitter, "active", i, table->column_count);
        add_record(records, fitting(model, claim_field_name(&tables, table->name), table->place),
                   first, fields);
    }
}

static void list_records(Emitter *emitter) {
    const Model *model = emitter->model;
    FieldList fields = {.code = {.arena = emitter->arena}};
    Text records = {.arena = emitter->arena};
    HostNames parameters = {KEYWORDS, {.arena = emitter->arena}};
    for (int i = 0; i < model->parameter_count; i++) {
        const Parameter *parameter = &model->parameters[i];
        const char *name = claim_field_name(&parameters, parameter->name);
        list_parameter(&fields, emitter, fitting(model, name, parameter->place), i);
    }
    add_record(&records, "params", 0, &fields);
    for (const InfoField *info = info_fields(emitter); info->name; info++) {
        list_info(&fields, emitter, info);
    }
    add_record(&records, "info", model->parameter_count, &fields);
    list_tables(emitter, &fields, &records);
    emitter_set(emitter, "fields", text_string(&fields.code));
    emitter_set(emitter, "matlab_records", text_string(&records));
}

void set_matlab_values(Emitter *emitter) {
    const Model *model = emitter->model;
    Arena *arena = emitter->arena;
    fitting(model, arena_format(arena, "%s_filter", model->name),
            value_get(model->document, "name")->place);
    list_records(emitter);
    Text states = {.arena = arena}, inputs = {.arena = arena};
    for (int i = 0; i < model->state_count; i++) {
        text_add_item(&states, "', '", model->states[i].name);
    }
    for (int j = 0; j < model->input_count; j++) {
        text_add_item(&inputs, "', '", model->inputs[j].name);
    }
    emitter_set(emitter, "matlab_states", text_string(&states));
    emitter_set(emitter, "matlab_inputs", text_string(&inputs));
}
