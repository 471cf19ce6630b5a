#include "run/compiler.h"

#include <errno.h>
#include <ftw.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ; /* NOLINT(readability-redundant-declaration): only glibc declares it */

/* With no fused multiply-add, a run gives the same numbers on every machine of one libm. */
#define OWN_FLAGS "-std=c99 -O2 -ffp-contract=off -fPIC -shared"
/* A library's calls must reach its own functions. On macOS they always do. */
#ifdef __APPLE__
#define LINKER_FLAGS ""
#else
#define LINKER_FLAGS " -Wl,-Bsymbolic"
#endif

typedef struct {
    const LibrarySources *sources;
    int count;
    LibraryUser *use;
    void *closure;
    const char *folder;
    pid_t *compilers; /* 0 for one that is not running */
} Build;

typedef struct {
    const char **items;
    int count;
} Words;

static const char *path_in(Arena *arena, const Build *build, int index, const char *name) {
    return arena_format(arena, "%s/%d/%s", build->folder, index, name);
}

static const char *compiler_name(void) {
    const char *chosen = getenv("CC");
    return chosen && chosen[strspn(chosen, " \t")] ? chosen : "cc";
}

/* Quotes and backslashes group as in a shell, but nothing is expanded and no shell runs, so no path
 * or name can become a command. A quote that is never closed is an ordinary character. */
static void add_words(Arena *arena, Words *words, const char *at) {
    for (at += strspn(at, " \t"); *at; at += strspn(at, " \t")) {
        Text word = {.arena = arena};
        for (char quote = 0; *at && (quote || !strchr(" \t", *at)); at++) {
            if (*at == quote) {
                quote = 0;
            } else if (!quote && strchr("'\"", *at) && strchr(at + 1, *at)) {
                quote = *at;
            } else {
                at += *at == '\\' && at[1] && (!quote || (quote == '"' && strchr("\"\\", at[1])));
                text_add_bytes(&word, at, 1);
            }
        }
        *APPEND(arena, words->items, words->count) = text_string(&word);
    }
}

static Words command_for(Arena *arena, const Build *build, int index) {
    const LibrarySources *sources = &build->sources[index];
    const char *compiler = compiler_name();
    Words words = {0};
    struct stat file;
    if (*compiler == '/' && stat(compiler, &file) == 0 && S_ISREG(file.st_mode)) {
        *APPEND(arena, words.items, words.count) = compiler;
    } else {
        add_words(arena, &words, compiler);
    }
    add_words(arena, &words, OWN_FLAGS LINKER_FLAGS);
    add_words(arena, &words, sources->flags ? sources->flags : "");
    add_words(arena, &words, "-o");
    *APPEND(arena, words.items, words.count) = path_in(arena, build, index, "plugin.so");
    for (int i = 0; i < sources->file_count; i++) {
        const char *path = sources->files[i].path, *extension = strrchr(path, '.');
        if (extension && same(extension, ".c")) {
            *APPEND(arena, words.items, words.count) = path_in(arena, build, index, path);
        }
    }
    add_words(arena, &words, "-lm");
    *APPEND(arena, words.items, words.count) = NULL;
    return words;
}

/* The compiler's own temporary files go in the folder too. */
static Words environment_for(Arena *arena, const Build *build) {
    Words words = {0};
    for (char **entry = environ; *entry; entry++) {
        if (!starts_with(*entry, "TMPDIR=")) {
            *APPEND(arena, words.items, words.count) = *entry;
        }
    }
    *APPEND(arena, words.items, words.count) = arena_format(arena, "TMPDIR=%s", build->folder);
    *APPEND(arena, words.items, words.count) = NULL;
    return words;
}

static pid_t start_compiler(Context *context, const Build *build, int index) {
    const LibrarySources *sources = &build->sources[index];
    for (int i = 0; i < sources->file_count; i++) {
        OutputFile file = sources->files[i];
        file.path = path_in(context->arena, build, index, file.path);
        write_scratch_file(context, &file);
    }
    const Words command = command_for(context->arena, build, index);
    const Words environment = environment_for(context->arena, build);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    pid_t compiler;
    const int error = posix_spawnp(&compiler, command.items[0], &actions, NULL,
                                   (char *const *)command.items, (char *const *)environment.items);
    posix_spawn_file_actions_destroy(&actions);
    if (error) {
        fail_environment(context,
                         "cannot run the C compiler '%s': %s\ninstall one, or name yours in $CC",
                         command.items[0], strerror(error));
    }
    return compiler;
}

/* Returns whether it succeeded. A signal that was sent to ccbf alone is passed on. */
static bool await_compiler(pid_t *compiler) {
    int status = 0;
    pid_t ended;
    do {
        if (interrupt_waiting()) {
            kill(*compiler, interrupt_waiting());
        }
        ended = waitpid(*compiler, &status, 0);
    } while (ended < 0 && errno == EINTR);
    *compiler = 0;
    return ended > 0 && status == 0;
}

static int compile_and_use(Context *context, void *argument) {
    Build *build = argument;
    for (int i = 0; i < build->count && !interrupt_waiting(); i++) {
        build->compilers[i] = start_compiler(context, build, i);
    }
    for (int i = 0; i < build->count && build->compilers[i]; i++) {
        const bool compiled = await_compiler(&build->compilers[i]);
        if (interrupt_waiting()) {
            break;
        }
        if (!compiled) {
            fail_environment(context, "the C compiler '%s' failed on the generated code",
                             compiler_name());
        }
        build->use(context, path_in(context->arena, build, i, "plugin.so"), i, build->closure);
    }
    return EXIT_OK;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status;
    (void)kind;
    (void)walk;
    remove(path);
    return 0;
}

void compile_libraries(Context *context, const LibrarySources *sources, int count, LibraryUser *use,
                       void *closure) {
    const char *parent = getenv("TMPDIR");
    parent = parent && *parent ? parent : "/tmp";
    /* A relative path could be taken for an option. */
    char *folder =
        arena_format(context->arena, "%s%s/ccbf-XXXXXX", *parent == '/' ? "" : "./", parent);
    Build build = {sources, count, use, closure, folder, NEW(context->arena, pid_t, count)};
    /* If the parent left this ignored, no compiler's exit status could be had. */
    signal(SIGCHLD, SIG_DFL);
    interrupts_hold();
    if (!mkdtemp(folder)) {
        const char *reason = strerror(errno);
        interrupts_release();
        fail_environment(context, "cannot make a folder in '%s': %s", parent, reason);
    }
    const int status = context_run(context, compile_and_use, &build);
    for (int i = 0; i < count; i++) {
        if (build.compilers[i]) {
            await_compiler(&build.compilers[i]);
        }
    }
    nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    interrupts_release();
    if (status != EXIT_OK) {
        fail_again(context, status);
    }
}

static void read_library(Context *context, const char *path, int index, void *bytes) {
    (void)index;
    if (!read_file(path, SIZE_MAX - 1, bytes)) {
        fail_environment(context, "cannot read what the C compiler '%s' built: %s", compiler_name(),
                         strerror(errno));
    }
}

Text compile_library(Context *context, const OutputFile *files, int count, const char *flags) {
    Text bytes = {.arena = context->arena};
    compile_libraries(context, &(LibrarySources){files, count, flags}, 1, read_library, &bytes);
    return bytes;
}
