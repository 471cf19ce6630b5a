/* Preloaded into ccbf, this prints each fsync and rename. With $SPY_ERRNO, fsync fails with it. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* The parameters have the names that glibc gives them, less the underscores. */
int fsync(int fd) {
    char link[64], path[PATH_MAX] = {0};
    struct stat file;
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    if (readlink(link, path, sizeof path - 1) < 0 || fstat(fd, &file) != 0) {
        abort();
    }
    fprintf(stderr, "spy\tfsync\t%s\t%ld\n", path, S_ISDIR(file.st_mode) ? 0 : (long)file.st_size);
    const char *error = getenv("SPY_ERRNO");
    errno = error ? (int)strtol(error, NULL, 10) : errno;
    return error ? -1 : 0;
}

int rename(const char *old, const char *new) {
    fprintf(stderr, "spy\trename\t%s\t%s\n", old, new);
    return renameat(AT_FDCWD, old, AT_FDCWD, new);
}
