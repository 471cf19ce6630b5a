#include "base/text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *make_room(Text *text, size_t extra) {
    if (!text->data || text->length + extra >= text->capacity) {
        text->capacity = 2 * text->capacity + extra + 1;
        char *larger = arena_allocate(text->arena, text->capacity);
        text->data = memcpy(larger, text_string(text), text->length);
    }
    return text->data + text->length;
}

void text_add_bytes(Text *text, const char *bytes, size_t length) {
    memcpy(make_room(text, length), bytes, length);
    text->length += length;
    text->data[text->length] = '\0';
}

void text_add(Text *text, const char *string) {
    text_add_bytes(text, string, strlen(string));
}

void text_add_code_point(Text *text, uint32_t code_point) {
    static const unsigned char lead[] = {0x00, 0xC0, 0xE0, 0xF0};
    const int extra = (code_point >= 0x80) + (code_point >= 0x800) + (code_point >= 0x10000);
    char bytes[4];
    for (int i = extra; i > 0; i--) {
        bytes[i] = (char)(0x80 | (code_point & 0x3F));
        code_point >>= 6;
    }
    bytes[0] = (char)(lead[extra] | code_point);
    text_add_bytes(text, bytes, (size_t)extra + 1);
}

void text_vformat(Text *text, const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    char brief[256];
    const size_t length = (size_t)vsnprintf(brief, sizeof brief, format, arguments);
    if (length < sizeof brief) {
        text_add_bytes(text, brief, length);
    } else {
        vsnprintf(make_room(text, length), length + 1, format, again);
        text->length += length;
    }
    va_end(again);
}

void text_format(Text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text_vformat(text, format, arguments);
    va_end(arguments);
}

void text_add_item(Text *text, const char *separator, const char *item) {
    text_add(text, text->length ? separator : "");
    text_add(text, item);
}

const char *text_string(const Text *text) {
    return text->data ? text->data : "";
}

bool same(const char *left, const char *right) {
    return strcmp(left, right) == 0;
}

bool starts_with(const char *string, const char *prefix) {
    while (*prefix && *prefix == *string) {
        prefix++;
        string++;
    }
    return *prefix == '\0';
}

int index_of(const char *const *words, const char *word) {
    for (int i = 0; words[i]; i++) {
        if (same(words[i], word)) {
            return i;
        }
    }
    return -1;
}

const char *plural(long count) {
    return count == 1 ? "" : "s";
}

int utf8_decode(const char *bytes, uint32_t *code_point) {
    static const uint32_t smallest[] = {0, 0x80, 0x800, 0x10000};
    const unsigned char lead = (unsigned char)bytes[0];
    *code_point = lead;
    if (lead < 0x80) {
        return 1;
    }
    if (lead < 0xC0 || lead > 0xF4) {
        return 0;
    }
    const int extra = 1 + (lead >= 0xE0) + (lead >= 0xF0);
    uint32_t value = lead & (0x3FU >> extra);
    for (int i = 1; i <= extra; i++) {
        if (((unsigned char)bytes[i] & 0xC0) != 0x80) {
            return 0;
        }
        value = value << 6 | ((unsigned char)bytes[i] & 0x3F);
    }
    if (value < smallest[extra] || value > 0x10FFFF || (value >= 0xD800 && value < 0xE000)) {
        return 0;
    }
    *code_point = value;
    return extra + 1;
}

Decimal decimal(double value) {
    Decimal result;
    /* %g drops trailing zeros, so 15 digits also give the short forms. */
    for (int precision = 15; precision <= 17; precision++) {
        snprintf(result.digits, sizeof result.digits, "%.*g", precision, value);
        if (!isfinite(value) || strtod(result.digits, NULL) == value) {
            break;
        }
    }
    return result;
}

uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t length) {
    for (size_t i = 0; i < length; i++) {
        hash = (hash ^ ((const unsigned char *)bytes)[i]) * UINT64_C(0x100000001b3);
    }
    return hash;
}
