/* Builds shared libraries with $CC, in a folder that is gone afterwards however the build ends. */
#ifndef CCBF_RUN_COMPILER_H
#define CCBF_RUN_COMPILER_H

#include "base/files.h"

typedef struct {
    const OutputFile *files; /* their paths are relative; those that end in .c are compiled */
    int file_count;
    const char *flags; /* words as in $CC, which come after ccbf's own; may be NULL */
} LibrarySources;

/* Compiles them all at once, and gives `use` the path of each library while it exists. */
typedef void LibraryUser(Context *context, const char *path, int index, void *closure);
void compile_libraries(Context *context, const LibrarySources *sources, int count, LibraryUser *use,
                       void *closure);

/* The bytes of one library. */
Text compile_library(Context *context, const OutputFile *files, int count, const char *flags);

#endif
