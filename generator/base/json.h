/* Writes JSON, keeping track of the commas. `key` is NULL inside an array and at the top. */
#ifndef CCBF_BASE_JSON_H
#define CCBF_BASE_JSON_H

#include "base/text.h"

/* Start one as `{.text = {.arena = arena}}`. */
typedef struct {
    Text text;
    int depth;
    bool needs_comma;
} Json;

/* `bracket` is '{' or '[' to open, and its partner to close. */
void json_open(Json *json, const char *key, char bracket);
void json_close(Json *json, char bracket);
void json_string(Json *json, const char *key, const char *value);
/* A value that is not finite is written as null. */
void json_number(Json *json, const char *key, double value);
void json_flag(Json *json, const char *key, bool value);

#endif
