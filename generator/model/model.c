/* Reads the parts of a spec in the order in which they depend on each other. */
#include <string.h>
#include <strings.h>

#include "model/input_limits.h"
#include "model/reader.h"

static const char *const SPEC_KEYS[] = {
    "format",   "name",   "period",      "constants",   "parameters", "states",  "inputs",
    "tables",   "let",    "dynamics",    "constraints", "controller", "nominal", "backup",
    "scenario", "domain", "uncertainty", "curves",      "equations",  NULL};

/* NAME.h would hide these from any build that has its folder on the include path. */
static const char *const SYSTEM_HEADERS[] = {
    "assert", "complex", "ctype",  "errno",  "features", "fenv",    "float",    "limits", "locale",
    "math",   "signal",  "stdarg", "stddef", "stdint",   "stdio",   "stdlib",   "string", "strings",
    "time",   "unistd",  "alloca", "endian", "stdbool",  "arduino", "inttypes", "setjmp", "wchar",
    "wctype", "pthread", "sched",  "fcntl",  "termios",  "windows"};

static void read_identity(Model *model) {
    Context *context = model->context;
    const Value *format = value_get(model->document, "format");
    if (format && !same(as_text(context, format), "1")) {
        fail_at(context, format->place,
                "this ccbf reads spec format 1, not '%s'\na later format needs a later ccbf",
                format->text);
    }
    as_record(context, model->document, SPEC_KEYS);
    const Value *name = value_require(context, model->document, "name", "name: rover");
    model->name = read_name(model, as_text(context, name), name->place);
    if (model->name[0] == '_') {
        fail_at(context, name->place, "C reserves names that start with '_'\nstart with a letter");
    }
    for (int i = 0; i < COUNT_OF(SYSTEM_HEADERS); i++) {
        if (strcasecmp(model->name, SYSTEM_HEADERS[i]) == 0) {
            fail_at(context, name->place,
                    "%s.h would hide the system header of that name\ntry %s_filter", model->name,
                    model->name);
        }
    }
}

Model *model_build(Context *context, const Value *document) {
    if (document->kind != VALUE_MAP) {
        fail_at(context, document->place,
                "a spec is a map with name, period, states, inputs, dynamics and constraints\n"
                "'ccbf new NAME' writes one to start from");
    }
    Model *model = NEW(context->arena, Model, 1);
    *model = (Model){.context = context,
                     .graph = graph_create(context),
                     .document = document,
                     .symbols = {.arena = context->arena}};
    read_identity(model);
    declare_definitions(model);
    read_plant(model);
    read_dynamics(model);
    read_uncertainty(model);
    read_controller(model);
    read_constraints(model);
    read_weights(model);
    read_backup(model);
    check_guarded_limits(model);
    read_scenario(model);
    check_uncertainty(model);
    check_definitions(model);
    return model;
}

Direction *constraint_motion(const Model *model, const Constraint *constraint, int k) {
    return k == 0 && constraint->table != NO_TABLE ? model->tables[constraint->table].drift
                                                   : model->motions[k];
}

const Constraint *constraint_of_row(const Model *model, int row) {
    const Constraint *constraint = model->constraints;
    while (row >= constraint->first_row + constraint->row_count) {
        constraint++;
    }
    return constraint;
}

const char *row_name(const Model *model, int row) {
    const Constraint *constraint = constraint_of_row(model, row);
    return constraint->table == NO_TABLE
               ? constraint->name
               : arena_format(model->context->arena, "%s[%d]", constraint->name,
                              row - constraint->first_row);
}

bool starts_entry(const Model *model, int index) {
    return index == 0 ||
           model->constraints[index].position != model->constraints[index - 1].position;
}

bool is_consolidated(const Model *model) {
    return model->controller.method == METHOD_ADAPTIVE || model->controller.method == METHOD_STATIC;
}

bool has_soft_constraints(const Model *model) {
    for (int i = 0; i < model->constraint_count + model->limit_count; i++) {
        if (model->constraints[i].soft) {
            return true;
        }
    }
    return false;
}

bool weight_varies(const Model *model, const Constraint *constraint) {
    const bool moves = constraint->table != NO_TABLE && model->tables[constraint->table].moves;
    return uses_of(model->graph, constraint->weight) &
           (USES(VAR_STATE) | USES(VAR_TIME) | (moves ? USES(VAR_COLUMN) : 0));
}
