/* What every stage shares: memory, and the way errors and warnings reach the user.
 *
 * An error prints its message and unwinds to `context_run`, which returns the exit status.
 * All memory is the arena's, so nothing leaks on the way. */
#ifndef CCBF_BASE_CONTEXT_H
#define CCBF_BASE_CONTEXT_H

#include <setjmp.h>
#include <stdio.h>

#include "base/map.h"
#include "base/text.h"

#define CCBF_VERSION "0.1.0"

enum { EXIT_OK = 0, EXIT_FELL_SHORT = 1, EXIT_BAD_INPUT = 2, EXIT_ENVIRONMENT = 3 };

typedef enum { ENCODING_UTF8, ENCODING_UTF8_BOM, ENCODING_UTF16_LE, ENCODING_UTF16_BE } Encoding;

typedef struct {
    const char *path;
    const char *text; /* valid UTF-8 */
    int length;
    Encoding encoding; /* of the file that the text came from */
} Source;

typedef struct {
    const Source *source; /* NULL if the message has no place */
    int offset;
} Place;
#define NOWHERE ((Place){NULL, 0})

typedef struct {
    Arena *arena;
    FILE *messages;
    bool mute_warnings;
    int warning_count;
    int status;
    jmp_buf *escape;
    const struct KeptSource *kept_source; /* see emit/kept_source.h */
} Context;

/* Returns what `job` returns, or the status of the error that ended it. May be nested. */
int context_run(Context *context, int (*job)(Context *context, void *argument), void *argument);

/* A bad spec or bad usage. Lines after the first of a message are shown as help. */
_Noreturn void fail_at(Context *context, Place place, const char *format, ...) PRINTF_LIKE(3, 4);
_Noreturn void fail_environment(Context *context, const char *format, ...) PRINTF_LIKE(2, 3);
/* Goes on unwinding after a nested `context_run` caught an error to clean up. */
_Noreturn void fail_again(Context *context, int status);
void warn_at(Context *context, Place place, const char *format, ...) PRINTF_LIKE(3, 4);

int line_of(Place place);
/* `text` with control characters and bytes that are not UTF-8 replaced, safe for a terminal. */
const char *printable(Arena *arena, const char *text);

/* "; did you mean 'x'?" for the nearest of `candidates` (which end with NULL), or "". */
const char *did_you_mean(Arena *arena, const char *word, const char *const *candidates);

#endif
