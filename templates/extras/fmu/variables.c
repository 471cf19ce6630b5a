/* ---- Variables ---- */

/* Says why not, unless each reference is to a variable of this type among the first `fields`. */
static int all_known(instance *unit, const fmi2ValueReference references[], size_t count,
                     field_type type, size_t fields) {
    for (size_t i = 0; i < count; i++) {
        const size_t position = references[i] / ITEMS;
        const field *which = position < fields ? &FIELDS[position] : NULL;
        if (!which || (int)(references[i] % ITEMS) >= which->count ||
            (which->type == AS_FLAG ? AS_SWITCH : which->type) != type) {
            char message[96];
            snprintf(message, sizeof message, "no %s of that type has the value reference %u",
                     fields == SETTABLE_FIELDS ? "input or parameter" : "variable", references[i]);
            refuse(unit, message);
            return 0;
        }
    }
    return 1;
}

/* Until the first step, the outputs are the allowed input nearest to zero. */
static void stand_idle(snapshot *state) {
    ccbf_real low[CCBF_NU], high[CCBF_NU];
    ccbf_bounds(&state->controller, low, high);
    for (int j = 0; j < CCBF_NU; j++) {
        const ccbf_real nearest = low[j] > 0 ? low[j] : high[j] < 0 ? high[j] : 0;
        state->u[j] = low[j] <= high[j] && isfinite(nearest) ? nearest : 0;
    }
}

/* `values` are doubles for AS_REAL, and otherwise ints. */
static fmi2Status get_values(instance *unit, const fmi2ValueReference references[], size_t count,
                             field_type type, void *values) {
    if (!all_known(unit, references, count, type, sizeof FIELDS / sizeof *FIELDS)) {
        return fmi2Error;
    }
    if (unit->state.steps == 0) {
        stand_idle(&unit->state);
    }
    for (size_t i = 0; i < count; i++) {
        const double value =
            read_item(&unit->state, &FIELDS[references[i] / ITEMS], (int)(references[i] % ITEMS));
        if (type == AS_REAL) {
            ((double *)values)[i] = value;
        } else {
            ((int *)values)[i] = (int)value;
        }
    }
    return fmi2OK;
}

static fmi2Status set_values(instance *unit, const fmi2ValueReference references[], size_t count,
                             field_type type, const void *values) {
    if (!all_known(unit, references, count, type, SETTABLE_FIELDS)) {
        return fmi2Error;
    }
    for (size_t i = 0; i < count; i++) {
        write_item(&unit->state, &FIELDS[references[i] / ITEMS], (int)(references[i] % ITEMS),
                   type == AS_REAL ? ((const double *)values)[i] : ((const int *)values)[i]);
    }
    return fmi2OK;
}

fmi2Status fmi2GetReal(fmi2Component component, const fmi2ValueReference references[], size_t count,
                       fmi2Real values[]) {
    return get_values(component, references, count, AS_REAL, values);
}

fmi2Status fmi2GetInteger(fmi2Component component, const fmi2ValueReference references[],
                          size_t count, fmi2Integer values[]) {
    return get_values(component, references, count, AS_INT, values);
}

fmi2Status fmi2GetBoolean(fmi2Component component, const fmi2ValueReference references[],
                          size_t count, fmi2Boolean values[]) {
    return get_values(component, references, count, AS_SWITCH, values);
}

fmi2Status fmi2SetReal(fmi2Component component, const fmi2ValueReference references[], size_t count,
                       const fmi2Real values[]) {
    return set_values(component, references, count, AS_REAL, values);
}

fmi2Status fmi2SetInteger(fmi2Component component, const fmi2ValueReference references[],
                          size_t count, const fmi2Integer values[]) {
    return set_values(component, references, count, AS_INT, values);
}

fmi2Status fmi2SetBoolean(fmi2Component component, const fmi2ValueReference references[],
                          size_t count, const fmi2Boolean values[]) {
    return set_values(component, references, count, AS_SWITCH, values);
}
