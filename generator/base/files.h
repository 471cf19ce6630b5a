/* Reading with a size limit, and writing that never leaves half a file. */
#ifndef CCBF_BASE_FILES_H
#define CCBF_BASE_FILES_H

#include "base/context.h"
#include "base/interrupt.h"

typedef struct {
    const char *path;
    const char *data;
    size_t length;
} OutputFile;

/* Reads at most `limit` + 1 bytes. Returns false, with errno set, if the file cannot be read. */
bool read_file(const char *path, size_t limit, Text *contents);

/* Writes all of the files or, if any cannot be written, none. Makes the folders they need.
 * After a power cut, each is the old file or the new one, whole. */
void write_files(Context *context, const OutputFile *files, int count);
void write_file(Context *context, const char *path, const Text *contents);
/* For a private folder that is about to be removed: no draft, and no wait for the disk. */
void write_scratch_file(Context *context, const OutputFile *file);

/* A file too long to hold in memory: it takes its place only when `stream_finish` succeeds. */
typedef struct {
    const char *path;
    Litter *draft; /* NULL if `path` is a device or pipe, which is written directly */
    FILE *file;
} OutputStream;
OutputStream stream_open(Context *context, const char *path);
void stream_finish(Context *context, OutputStream *stream);

bool same_file(const char *left, const char *right);

#endif
