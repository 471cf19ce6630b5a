#include "base/json.h"

#include <math.h>

static void add_quoted(Text *text, const char *value) {
    text_add(text, "\"");
    while (*value) {
        uint32_t code;
        const int length = utf8_decode(value, &code);
        if (code < 0x20 || code == '"' || code == '\\' || code == '<') {
            text_format(text, "\\u%04x", code);
        } else {
            text_add_code_point(text, length ? code : 0xFFFD);
        }
        value += length ? length : 1;
    }
    text_add(text, "\"");
}

static void begin_value(Json *json, const char *key) {
    if (json->depth > 0) {
        text_format(&json->text, "%s\n%*s", json->needs_comma ? "," : "", 2 * json->depth, "");
    }
    if (key) {
        add_quoted(&json->text, key);
        text_add(&json->text, ": ");
    }
    json->needs_comma = true;
}

void json_open(Json *json, const char *key, char bracket) {
    begin_value(json, key);
    text_add_bytes(&json->text, &bracket, 1);
    json->depth++;
    json->needs_comma = false;
}

void json_close(Json *json, char bracket) {
    json->depth--;
    if (json->needs_comma) {
        text_format(&json->text, "\n%*s", 2 * json->depth, "");
    }
    text_format(&json->text, "%c%s", bracket, json->depth ? "" : "\n");
    json->needs_comma = true;
}

void json_string(Json *json, const char *key, const char *value) {
    begin_value(json, key);
    add_quoted(&json->text, value);
}

void json_number(Json *json, const char *key, double value) {
    begin_value(json, key);
    const Decimal number = decimal(value);
    text_add(&json->text, isfinite(value) ? number.digits : "null");
}

void json_flag(Json *json, const char *key, bool value) {
    begin_value(json, key);
    text_add(&json->text, value ? "true" : "false");
}
