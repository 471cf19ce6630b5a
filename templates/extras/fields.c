/* A switch is an int that is 0 or 1, and a flag an unsigned char. */
typedef enum { AS_REAL, AS_INT, AS_SWITCH, AS_FLAG } field_type;

/* A number in the snapshot, or `count` of them, `stride` bytes apart. */
typedef struct {
    const char *name;
    field_type type;
    int count;
    size_t offset, stride;
} field;

static double read_item(const snapshot *from, const field *which, int item) {
    const void *place = (const char *)from + which->offset + (size_t)item * which->stride;
    switch (which->type) {
    case AS_REAL: return (double)*(const ccbf_real *)place;
    case AS_FLAG: return *(const unsigned char *)place;
    default: return *(const int *)place;
    }
}

/* Only reals and switches are ever written. */
static void write_item(snapshot *to, const field *which, int item, double value) {
    void *place = (char *)to + which->offset + (size_t)item * which->stride;
    if (which->type == AS_REAL) {
        *(ccbf_real *)place = (ccbf_real)value;
    } else {
        *(int *)place = value != 0;
    }
}

/* This comes before other headers, whose macros could have the names of the spec's fields. */
static const field FIELDS[] = {
    //@insert fields
};
