/* ---- From MATLAB's values ---- */

static void require_numbers(const char *name, const mxArray *value) {
    if (mxIsComplex(value) || mxIsSparse(value) ||
        !(mxIsDouble(value) || mxIsSingle(value) || mxIsLogical(value))) {
        REFUSE("%s must hold real doubles, singles or logicals, not %s", name,
               mxIsComplex(value)  ? "complex numbers"
               : mxIsSparse(value) ? "a sparse matrix"
                                   : mxGetClassName(value));
    }
}

static void require_vector(const char *name, const mxArray *value, int count) {
    require_numbers(name, value);
    const int rows = (int)mxGetM(value), columns = (int)mxGetN(value);
    if (mxGetNumberOfDimensions(value) > 2 || mxGetNumberOfElements(value) != (size_t)count ||
        (rows != 1 && columns != 1)) {
        REFUSE("%s must be a row or column of %d, not %d by %d", name, count, rows, columns);
    }
}

static double number_at(const mxArray *value, int i) {
    const void *data = mxGetData(value);
    return mxIsDouble(value)   ? ((const double *)data)[i]
           : mxIsSingle(value) ? (double)((const float *)data)[i]
                               : (double)((const mxLogical *)data)[i];
}

static void take_vector(const char *name, const mxArray *value, int count, ccbf_real out[]) {
    require_vector(name, value, count);
    for (int i = 0; i < count; i++) {
        out[i] = (ccbf_real)number_at(value, i);
    }
}

/* Refuses a struct unless it has the fields of `model`, and no others. */
static void require_like(const char *name, const mxArray *value, mxArray *model) {
    if (!mxIsStruct(value) || mxGetNumberOfElements(value) != 1) {
        REFUSE("%s must be one struct, with a row or column in each field", name);
    }
    for (int k = 0; k < mxGetNumberOfFields(value); k++) {
        if (mxGetFieldNumber(model, mxGetFieldNameByNumber(value, k)) < 0) {
            REFUSE("%s has no field '%s'", name, mxGetFieldNameByNumber(value, k));
        }
    }
    for (int k = 0; k < mxGetNumberOfFields(model); k++) {
        if (!mxGetField(value, 0, mxGetFieldNameByNumber(model, k))) {
            REFUSE("%s needs the field '%s'", name, mxGetFieldNameByNumber(model, k));
        }
    }
    mxDestroyArray(model);
}

static void take_struct(snapshot *state, const record *which, const char *name,
                        const mxArray *value) {
    require_like(name, value, as_struct(state, which));
    for (const field *each = which->fields; each < which->fields + which->count; each++) {
        const mxArray *items = mxGetField(value, 0, each->name);
        char path[256];
        snprintf(path, sizeof path, "%s.%s", name, each->name);
        require_vector(path, items, each->count);
        for (int i = 0; i < each->count; i++) {
            const double item = number_at(items, i);
            if (each->type == AS_SWITCH && item != 0 && item != 1) {
                REFUSE("%s must be true or false, not %g", path, item);
            }
            write_item(state, each, i, item);
        }
    }
}

static void take_each_table(snapshot *state, const mxArray *value) {
    require_like("tables", value, tables_as_struct(state));
    for (int i = FIRST_TABLE; i < RECORD_COUNT; i++) {
        char name[128];
        snprintf(name, sizeof name, "tables.%s", RECORDS[i].name);
        take_struct(state, &RECORDS[i], name, mxGetField(value, 0, RECORDS[i].name));
    }
}
//@if delayed

static void take_in_flight(snapshot *state, const mxArray *value) {
    require_numbers("in_flight", value);
    if (mxGetM(value) != CCBF_DELAY || mxGetN(value) != CCBF_NU) {
        REFUSE("in_flight must be %d by %d, not %d by %d", CCBF_DELAY, CCBF_NU, (int)mxGetM(value),
               (int)mxGetN(value));
    }
    for (int i = 0; i < CCBF_DELAY * CCBF_NU; i++) {
        state->controller.memory.in_flight[i % CCBF_DELAY][i / CCBF_DELAY] =
            (ccbf_real)number_at(value, i);
    }
}
//@end
