/* Turns a file, however an editor saved it, into UTF-8 text, and back. */
#ifndef CCBF_SPEC_SOURCE_H
#define CCBF_SPEC_SOURCE_H

#include "base/context.h"

const Source *source_read(Context *context, const char *path, size_t limit);
const Source *source_decode(Context *context, const char *path, const char *bytes, size_t length);
/* `text`, which came from `source` and may have been edited, in the encoding of its file. */
Text source_encode(Arena *arena, const Source *source, const char *text);

/* A byte that is not UTF-8 has an unknown code page. It is kept under a private code point, so
 * that a comment may hold it and anything else can refuse it. */
bool is_stray_byte(uint32_t code_point);

#endif
