#include "run/plugin.h"

#include <dlfcn.h>
#include <errno.h>
#include <ftw.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/files.h"
#include "emit/emit.h"

typedef struct {
    const Model *const *models;
    int count;
    bool single;
    const char *folder;
    pid_t *compilers;
    Plugin *plugins;
} Build;

static const char *path_in(const Build *build, int index, const char *name) {
    return arena_format(build->models[0]->context->arena, "%s/%d/%s", build->folder, index, name);
}

static const char *filter_path(const Build *build, int index, const char *extension) {
    const Model *model = build->models[index];
    return path_in(build, index,
                   arena_format(model->context->arena, "filter/%s.%s", model->name, extension));
}

static void write_sources(Context *context, const Build *build, int index) {
    const Model *model = build->models[index];
    Emitter *emitter = emitter_create(model, build->single);
    OutputFile files[] = {
        {filter_path(build, index, "h"), emit_header(emitter), 0},
        {filter_path(build, index, "c"), emit_source(emitter), 0},
        {path_in(build, index, "adapter.c"), render(emitter, "simulation/filter.c"), 0},
        {path_in(build, index, "plant.c"), emit_plant(model), 0},
        {path_in(build, index, "plugin.h"), embedded_file("simulation/plugin.h"), 0}};
    for (int i = 0; i < COUNT_OF(files); i++) {
        files[i].length = strlen(files[i].data);
    }
    write_files(context, files, COUNT_OF(files));
}

static const char *compiler_name(void) {
    const char *chosen = getenv("CC");
    return chosen && chosen[strspn(chosen, " \t")] ? chosen : "cc";
}

static void add_words(Arena *arena, const char ***arguments, int *count, const char *words) {
    char *rest = NULL;
    for (char *word = strtok_r(arena_format(arena, "%s", words ? words : ""), " \t", &rest); word;
         word = strtok_r(NULL, " \t", &rest)) {
        *APPEND(arena, *arguments, *count) = word;
    }
}

/* $CC and $CCBF_CFLAGS are split at spaces and run with no shell, so no path or name can become a
 * command. */
static pid_t start_compiler(Context *context, const Build *build, int index) {
    const char **arguments = NULL;
    int count = 0;
    add_words(context->arena, &arguments, &count, compiler_name());
    /* With no fused multiply-add, a run gives the same numbers on every machine of one libm. */
    add_words(context->arena, &arguments, &count,
              "-std=c99 -O2 -ffp-contract=off -fPIC -shared -Wl,-Bsymbolic");
    add_words(context->arena, &arguments, &count, getenv("CCBF_CFLAGS"));
    const char *fixed[] = {"-o",
                           path_in(build, index, "plugin.so"),
                           filter_path(build, index, "c"),
                           path_in(build, index, "adapter.c"),
                           path_in(build, index, "plant.c"),
                           "-lm",
                           NULL};
    for (int i = 0; i < COUNT_OF(fixed); i++) {
        *APPEND(context->arena, arguments, count) = fixed[i];
    }
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    pid_t compiler;
    const int error =
        posix_spawnp(&compiler, arguments[0], &actions, NULL, (char *const *)arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error) {
        fail_environment(context,
                         "cannot run the C compiler '%s': %s\ninstall one, or name yours in $CC",
                         arguments[0], strerror(error));
    }
    return compiler;
}

static Plugin load_plugin(Context *context, Build *build, int index) {
    int status = 0;
    const pid_t ended = waitpid(build->compilers[index], &status, 0);
    build->compilers[index] = 0;
    if (ended < 0 || status != 0) {
        fail_environment(context, "the C compiler '%s' failed on the generated code",
                         compiler_name());
    }
    void *library = dlopen(path_in(build, index, "plugin.so"), RTLD_NOW | RTLD_LOCAL);
    const Plugin plugin = {build->models[index], library ? dlsym(library, "SimulatedFilter") : NULL,
                           library ? dlsym(library, "SimulatedPlant") : NULL};
    if (!plugin.filter || !plugin.plant) {
        fail_environment(context,
                         "cannot load the compiled filter: %s\n"
                         "$CC must build for this machine, and $TMPDIR must allow programs",
                         dlerror());
    }
    return plugin;
}

static int compile_and_load(Context *context, void *argument) {
    Build *build = argument;
    for (int i = 0; i < build->count; i++) {
        write_sources(context, build, i);
        build->compilers[i] = start_compiler(context, build, i);
    }
    for (int i = 0; i < build->count; i++) {
        build->plugins[i] = load_plugin(context, build, i);
    }
    return EXIT_OK;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status;
    (void)kind;
    (void)walk;
    return remove(path);
}

Plugin *plugins_build(const Model *const *models, int count, bool single) {
    Context *context = models[0]->context;
    const char *parent = getenv("TMPDIR");
    parent = parent && *parent ? parent : "/tmp";
    /* A relative path could be taken for an option. */
    char *folder =
        arena_format(context->arena, "%s%s/ccbf-XXXXXX", *parent == '/' ? "" : "./", parent);
    if (!mkdtemp(folder)) {
        fail_environment(context, "cannot make a folder in '%s': %s", parent, strerror(errno));
    }
    Build build = {models,
                   count,
                   single,
                   folder,
                   NEW(context->arena, pid_t, count),
                   NEW(context->arena, Plugin, count)};
    const int status = context_run(context, compile_and_load, &build);
    for (int i = 0; i < count; i++) {
        if (build.compilers[i] > 0) {
            waitpid(build.compilers[i], NULL, 0);
        }
    }
    nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    if (status != EXIT_OK) {
        fail_again(context, status);
    }
    return build.plugins;
}

Plugin plugin_build(const Model *model, bool single) {
    return plugins_build(&model, 1, single)[0];
}
