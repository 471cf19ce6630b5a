/* Splits an expression into tokens, reading symbols pasted from a paper as what they show. */
#ifndef CCBF_SPEC_TOKEN_H
#define CCBF_SPEC_TOKEN_H

#include "spec/document.h"

/* A one-character operator is its own kind; `^` also stands for `**`, `<` for `<=`. */
enum { TOKEN_END = 0, TOKEN_NUMBER = 256, TOKEN_NAME, TOKEN_SUPERSCRIPT };

typedef struct {
    int kind;
    int start, end; /* in the value's text */
    double number;  /* TOKEN_NUMBER and TOKEN_SUPERSCRIPT */
    const char *name;
    bool or_equal; /* a comparison */
} Token;

/* The token at or after byte `from` of the value's text. */
Token token_read(Context *context, const Value *value, int from);
/* Refuses the character at byte `at`, with what may have been meant. */
_Noreturn void fail_on_character(Context *context, const Value *value, int at);

/* `text` with pasted symbols and letters as they would be typed: `θ² ≤ 1` is `theta^2 <= 1`. */
const char *ascii_text(Arena *arena, const char *text);
/* The length of the hyphen, minus sign or dash that starts `text`, or 0. */
int minus_length(const char *text);

/* letters.c: adds the ASCII form of the name that starts `text`, and returns its length there. */
int scan_name(Text *name, const char *text);
/* The ASCII form of a name, with Greek letters spelled out, or NULL if it is not a name. */
const char *ascii_name(Arena *arena, const char *name);

#endif
