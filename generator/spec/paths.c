#include "spec/paths.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* With its last slash; "" if there is none. */
static const char *folder_of(Arena *arena, const char *path) {
    const char *slash = strrchr(path, '/');
    return arena_copy(arena, path, slash ? (size_t)(slash + 1 - path) : 0);
}

/* The folder of `path` from the root, with no links or dots, though it may not all exist yet. */
static const char *real_folder_of(Arena *arena, const char *path) {
    char real[PATH_MAX];
    const char *folder =
        *path != '/' && realpath(".", real) && real[1] ? arena_format(arena, "%s/", real) : "/";
    for (const char *slash; (slash = strchr(path, '/')); path = slash + 1) {
        const char *step = arena_copy(arena, path, (size_t)(slash - path));
        const char *longer = arena_format(arena, "%s%s/", folder, step);
        if (realpath(longer, real)) {
            folder = arena_format(arena, "%s%s", real, real[1] ? "/" : "");
        } else if (same(step, "..")) {
            folder = folder_of(arena, arena_copy(arena, folder, strlen(folder) - 1));
        } else if (*step && !same(step, ".")) {
            folder = longer;
        }
    }
    return *folder ? folder : "/";
}

const char *path_beside(Arena *arena, const char *spec, const char *path) {
    if (*path == '/') {
        return path;
    }
    struct stat status;
    const char *folder = folder_of(arena, spec), *whole = arena_format(arena, "%s%s", folder, path);
    if (!*folder || stat(folder, &status) == 0) {
        return whole;
    }
    return arena_format(arena, "%s%s", real_folder_of(arena, whole), strrchr(whole, '/') + 1);
}

const char *path_moved(Arena *arena, const char *path, const char *spec, const char *moved_spec) {
    const char *from = real_folder_of(arena, moved_spec);
    if (*path == '/' || same(from, real_folder_of(arena, spec))) {
        return path;
    }
    const char *to = real_folder_of(arena, path_beside(arena, spec, path));
    const char *file = path + strlen(folder_of(arena, path));
    struct stat status;
    /* What is written to a device or a pipe may be saved anywhere. */
    if (stat(moved_spec, &status) == 0 && !S_ISREG(status.st_mode)) {
        return arena_format(arena, "%s%s", to, file);
    }
    size_t shared = 0;
    for (size_t i = 0; from[i] && from[i] == to[i]; i++) {
        shared = from[i] == '/' ? i + 1 : shared;
    }
    Text moved = {.arena = arena};
    for (const char *at = from + shared; *at; at++) {
        text_add(&moved, *at == '/' ? "../" : "");
    }
    text_format(&moved, "%s%s", to + shared, file);
    return moved.data;
}
