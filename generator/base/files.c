#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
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

/* With its slash; empty for the current folder. */
static const char *folder_of(Arena *arena, const char *path) {
    const char *slash = strrchr(path, '/');
    return arena_copy(arena, path, slash ? (size_t)(slash + 1 - path) : 0);
}

/* Some file systems have no way to wait for the disk, which is no reason not to write to them. */
static bool reach_disk(int descriptor) {
#ifdef F_FULLFSYNC
    if (fcntl(descriptor, F_FULLFSYNC) == 0) { /* on macOS, fsync stops at the drive's cache */
        return true;
    }
#endif
    return fsync(descriptor) == 0 || errno == EINVAL || errno == ENOTSUP || errno == ENOSYS;
}

/* Makes a new name last. If it fails, a power cut brings back the old file, which is whole too. */
static void sync_folder_of(Arena *arena, const char *path) {
    const int folder = open(arena_format(arena, "%s.", folder_of(arena, path)), O_RDONLY);
    if (folder >= 0) {
        reach_disk(folder);
        close(folder);
    }
}

/* A folder that cannot be made shows as the error of opening the file in it. */
static void make_folders_for(Arena *arena, const char *path, bool lasting) {
    for (const char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
        const char *folder = arena_copy(arena, path, (size_t)(slash - path));
        if (mkdir(folder, 0777) == 0 && lasting) {
            sync_folder_of(arena, folder);
        }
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
    const char *folder = folder_of(arena, stream->path);
    Litter *draft = NEW(arena, Litter, 1);
    int attempt = 0;
    interrupts_hold();
    do {
        draft->path = arena_format(arena, "%s.ccbf-%d.tmp", folder, attempt++);
        stream->file = fopen(draft->path, "wbx");
    } while (!stream->file && errno == EEXIST);
    if (stream->file) {
        stream->draft = draft;
        litter_note(draft);
    }
    interrupts_release();
    return stream->file != NULL;
}

static bool open_draft(Arena *arena, const char *path, OutputStream *stream) {
    struct stat existing;
    const bool exists = stat(path, &existing) == 0;
    *stream = (OutputStream){.path = path};
    if (!exists) {
        if (errno != ENOENT) {
            return false;
        }
        make_folders_for(arena, path, true);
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
    const bool written = fflush(stream->file) == 0 && !ferror(stream->file) &&
                         (!stream->draft || reach_disk(fileno(stream->file)));
    const int error = errno;
    const bool closed = fclose(stream->file) == 0;
    stream->file = NULL;
    errno = written ? errno : error;
    return written && closed;
}

/* Returns how many took their places. No signal comes between the first and the last. */
static int publish_drafts(Arena *arena, OutputStream *streams, int count) {
    int done = 0;
    interrupts_hold();
    for (; done < count; done++) {
        OutputStream *stream = &streams[done];
        if (stream->draft) {
            if (rename(stream->draft->path, stream->path) != 0) {
                break;
            }
            litter_forget(stream->draft); /* another run may now take that name */
            stream->draft = NULL;
            sync_folder_of(arena, stream->path);
        }
    }
    interrupts_release();
    return done;
}

static _Noreturn void abandon(Context *context, OutputStream *streams, int count,
                              const char *path) {
    const char *reason = strerror(errno);
    for (int i = 0; i < count; i++) {
        if (streams[i].file) {
            fclose(streams[i].file);
        }
        if (streams[i].draft) {
            unlink(streams[i].draft->path);
            litter_forget(streams[i].draft);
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
    const int published = publish_drafts(context->arena, streams, count);
    if (published < count) {
        abandon(context, streams, count, files[published].path);
    }
}

void write_scratch_file(Context *context, const OutputFile *file) {
    make_folders_for(context->arena, file->path, false);
    OutputStream stream = {.file = fopen(file->path, "wb")};
    if (!stream.file || fwrite(file->data, 1, file->length, stream.file) != file->length ||
        !close_draft(&stream)) {
        abandon(context, &stream, 1, file->path);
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
    if (!close_draft(stream) || !publish_drafts(context->arena, stream, 1)) {
        abandon(context, stream, 1, stream->path);
    }
}
