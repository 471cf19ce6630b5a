/* ---- To MATLAB's values ---- */

static mxArray *as_column(const ccbf_real values[], int count) {
    mxArray *column = mxCreateDoubleMatrix(count, 1, mxREAL);
    for (int i = 0; i < count; i++) {
        ((double *)mxGetData(column))[i] = (double)values[i];
    }
    return column;
}

static mxArray *as_struct(const snapshot *state, const record *which) {
    mxArray *result = mxCreateStructMatrix(1, 1, 0, NULL);
    for (const field *each = which->fields; each < which->fields + which->count; each++) {
        const int logical = each->type == AS_SWITCH || each->type == AS_FLAG;
        mxArray *items = logical ? mxCreateLogicalMatrix(each->count, 1)
                                 : mxCreateDoubleMatrix(each->count, 1, mxREAL);
        for (int i = 0; i < each->count; i++) {
            if (logical) {
                mxGetLogicals(items)[i] = read_item(state, each, i) != 0;
            } else {
                ((double *)mxGetData(items))[i] = read_item(state, each, i);
            }
        }
        mxSetFieldByNumber(result, 0, mxAddField(result, each->name), items);
    }
    return result;
}

static mxArray *tables_as_struct(const snapshot *state) {
    mxArray *result = mxCreateStructMatrix(1, 1, 0, NULL);
    for (int i = FIRST_TABLE; i < RECORD_COUNT; i++) {
        mxSetFieldByNumber(result, 0, mxAddField(result, RECORDS[i].name),
                           as_struct(state, &RECORDS[i]));
    }
    return result;
}
//@if delayed

static mxArray *in_flight_as_matrix(const snapshot *state) {
    mxArray *matrix = mxCreateDoubleMatrix(CCBF_DELAY, CCBF_NU, mxREAL);
    for (int i = 0; i < CCBF_DELAY * CCBF_NU; i++) {
        ((double *)mxGetData(matrix))[i] =
            (double)state->controller.memory.in_flight[i % CCBF_DELAY][i / CCBF_DELAY];
    }
    return matrix;
}
//@end
