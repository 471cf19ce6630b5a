/* A growing string, and the small string jobs that every stage shares. */
#ifndef CCBF_BASE_TEXT_H
#define CCBF_BASE_TEXT_H

#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>

#include "base/arena.h"

/* Start one as `Text text = {.arena = arena}`. */
typedef struct {
    Arena *arena;
    char *data;
    size_t length, capacity;
} Text;

void text_add_bytes(Text *text, const char *bytes, size_t length);
void text_add(Text *text, const char *string);
void text_add_code_point(Text *text, uint32_t code_point);
void text_format(Text *text, const char *format, ...) PRINTF_LIKE(2, 3);
void text_vformat(Text *text, const char *format, va_list arguments) PRINTF_LIKE(2, 0);
/* Adds `item`, after `separator` unless the text is empty. */
void text_add_item(Text *text, const char *separator, const char *item);
const char *text_string(const Text *text);

bool same(const char *left, const char *right);
bool starts_with(const char *string, const char *prefix);
/* The position of `word` in a list that ends with NULL, or -1. */
int index_of(const char *const *words, const char *word);
const char *plural(long count);

/* The length of the UTF-8 character at `bytes`, or 0 if there is no valid one. */
int utf8_decode(const char *bytes, uint32_t *code_point);

/* The shortest decimal that reads back as `value`. */
typedef struct {
    char digits[32];
} Decimal;
Decimal decimal(double value);

#define HASH_START UINT64_C(0xcbf29ce484222325)
/* 64-bit FNV-1a, continued from `hash`. */
uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t length);

#endif
