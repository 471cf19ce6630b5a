#include "run/plugin.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "emit/kept_source.h"
#include "run/compiler.h"

static LibrarySources sources_of(const Model *model, bool single) {
    Arena *arena = model->context->arena;
    Emitter *emitter = emitter_create(model, single);
    const OutputFile listed[] = {
        {arena_format(arena, "filter/%s.h", model->name), emit_header(emitter), 0},
        {arena_format(arena, "filter/%s.c", model->name), filter_source(emitter), 0},
        {"adapter.c", render(emitter, "simulation/filter.c"), 0},
        {"plant.c", emit_plant(model), 0},
        {"plugin.h", embedded_file("simulation/plugin.h"), 0}};
    OutputFile *files = NEW(arena, OutputFile, COUNT_OF(listed));
    for (int i = 0; i < COUNT_OF(listed); i++) {
        files[i] = (OutputFile){listed[i].path, listed[i].data, strlen(listed[i].data)};
    }
    return (LibrarySources){files, COUNT_OF(listed), getenv("CCBF_CFLAGS")};
}

static void load_plugin(Context *context, const char *path, int index, void *plugins) {
    Plugin *plugin = (Plugin *)plugins + index;
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    plugin->filter = library ? dlsym(library, "SimulatedFilter") : NULL;
    plugin->plant = library ? dlsym(library, "SimulatedPlant") : NULL;
    if (!plugin->filter || !plugin->plant) {
        fail_environment(context,
                         "cannot load the compiled filter: %s\n"
                         "$CC must build for this machine, and $TMPDIR must allow programs",
                         dlerror());
    }
}

Plugin *plugins_build(const Model *const *models, int count, bool single) {
    Context *context = models[0]->context;
    LibrarySources *sources = NEW(context->arena, LibrarySources, count);
    Plugin *plugins = NEW(context->arena, Plugin, count);
    for (int i = 0; i < count; i++) {
        sources[i] = sources_of(models[i], single);
        plugins[i].model = models[i];
    }
    compile_libraries(context, sources, count, load_plugin, plugins);
    return plugins;
}

Plugin plugin_build(const Model *model, bool single) {
    return plugins_build(&model, 1, single)[0];
}
