/* A CSV file with one run's start on each line. Its header names states, parameters and table
 * cells: `cx3` or `obstacles.cx3` is the column cx of slot 3. */
#ifndef CCBF_RUN_STARTS_H
#define CCBF_RUN_STARTS_H

#include "model/model.h"

typedef struct {
    Range target; /* its bounds are not used */
    int slot;
} StartField;

typedef struct {
    StartField *fields;
    int field_count;
    double *values; /* `count` lines of `field_count` */
    long count;
} Starts;

const Starts *starts_read(const Model *model, const char *path);
const Starts *starts_parse(const Model *model, const Source *source);

#endif
