#include "base/files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool read_file(const char *path, size_t limit, Text *contents) {
    FILE *file = fopen(path, "rb");
    if (!file) {
        return false;
    }
    char chunk[1 << 14];
    size_t length;
    do {
        const size_t wanted = limit + 1 - contents->length;
        length = fread(chunk, 1, wanted < sizeof chunk ? wanted : sizeof chunk, file);
        text_add_bytes(contents, chunk, length);
    } while (length > 0);
    const int error = ferror(file) ? errno : 0;
    fclose(file);
    errno = error;
    return error == 0;
}

static bool same_inode(const struct stat *left, const struct stat *right) {
    return left->st_dev == right->st_dev && left->st_ino == right->st_ino;
}

bool same_file(const char *left, const char *right) {
    struct stat first, second;
    return stat(left, &first) == 0 && stat(right, &second) == 0 && S_ISREG(first.st_mode) &&
           same_inode(&first, &second);
}

/* A folder that cannot be made shows as the error of opening the file in it. */
static void make_folders_for(Arena *arena, const char *path) {
    for (const char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
        mkdir(arena_copy(arena, path, (size_t)(slash - path)), 0777);
    }
}

/* With `--csv /dev/stdout >> log`, replacing the file would lose what the log holds. */
static FILE *standard_stream_at(const struct stat *file) {
    FILE *const streams[] = {stdout, stderr};
    for (int i = 0; i < COUNT_OF(streams); i++) {
        struct stat stream;
        if (fstat(fileno(streams[i]), &stream) == 0 && same_inode(file, &stream)) {
            return streams[i];
        }
    }
    return NULL;
}

/* The name is short, as the file's own may be at the limit, and passes over any draft that a
 * killed run left behind. */
static bool create_draft(Arena *arena, OutputStream *stream) {
    const char *slash = strrchr(stream->path, '/');
    const int folder_length = slash ? (int)(slash + 1 - stream->path) : 0;
    for (int attempt = 0;; attempt++) {
        const char *draft =
            arena_format(arena, "%.*s.ccbf-%d.tmp", folder_length, stream->path, attempt);
        stream->file = fopen(draft, "wbx");
        if (stream->file || errno != EEXIST) {
            stream->draft = stream->file ? draft : NULL;
            return stream->file != NULL;
        }
    }
}

static bool open_draft(Arena *arena, const char *path, OutputStream *stream) {
    struct stat existing;
    const bool exists = stat(path, &existing) == 0;
    *stream = (OutputStream){.path = path};
    if (!exists) {
        if (errno != ENOENT) {
            return false;
        }
        make_folders_for(arena, path);
        return create_draft(arena, stream);
    }
    FILE *standard = standard_stream_at(&existing);
    if (standard) {
        fflush(standard);
        stream->file = fdopen(dup(fileno(standard)), "wb");
        return stream->file != NULL;
    }
    if (!S_ISREG(existing.st_mode)) {
        stream->file = fopen(path, "wb");
        return stream->file != NULL;
    }
    /* Replace what a link points to, not the link. */
    char *target = realpath(path, NULL);
    if (target) {
        stream->path = arena_format(arena, "%s", target);
        free(target);
    }
    /* Renaming would replace even a file that its owner has protected. */
    return access(path, W_OK) == 0 && create_draft(arena, stream) &&
           fchmod(fileno(stream->file), existing.st_mode & 0777) == 0;
}

static bool close_draft(OutputStream *stream) {
    const bool written = fflush(stream->file) == 0 && !ferror(stream->file);
    const int error = errno;
    const bool closed = fclose(stream->file) == 0;
    stream->file = NULL;
    errno = written ? errno : error;
    return written && closed;
}

static bool publish_draft(OutputStream *stream) {
    if (stream->draft && rename(stream->draft, stream->path) != 0) {
        return false;
    }
    stream->draft = NULL; /* another run may now take that name */
    return true;
}

static _Noreturn void abandon(Context *context, OutputStream *streams, int count,
                              const char *path) {
    const char *reason = strerror(errno);
    for (int i = 0; i < count; i++) {
        if (streams[i].file) {
            fclose(streams[i].file);
        }
        if (streams[i].draft) {
            unlink(streams[i].draft);
        }
    }
    fail_environment(context, "cannot write '%s': %s", path, reason);
}

void write_files(Context *context, const OutputFile *files, int count) {
    OutputStream *streams = NEW(context->arena, OutputStream, count);
    for (int i = 0; i < count; i++) {
        if (!open_draft(context->arena, files[i].path, &streams[i]) ||
            fwrite(files[i].data, 1, files[i].length, streams[i].file) != files[i].length ||
            !close_draft(&streams[i])) {
            abandon(context, streams, count, files[i].path);
        }
    }
    for (int i = 0; i < count; i++) {
        if (!publish_draft(&streams[i])) {
            abandon(context, streams, count, files[i].path);
        }
    }
}

void write_file(Context *context, const char *path, const Text *contents) {
    write_files(context, &(OutputFile){path, text_string(contents), contents->length}, 1);
}

OutputStream stream_open(Context *context, const char *path) {
    OutputStream stream;
    if (!open_draft(context->arena, path, &stream)) {
        abandon(context, &stream, 1, path);
    }
    return stream;
}

void stream_finish(Context *context, OutputStream *stream) {
    if (!close_draft(stream) || !publish_draft(stream)) {
        abandon(context, stream, 1, stream->path);
    }
}
