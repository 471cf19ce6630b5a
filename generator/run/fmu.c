#include "run/fmu.h"

#include <string.h>

#include "base/archive.h"
#include "emit/kept_source.h"
#include "run/compiler.h"

#ifdef __APPLE__
static const char SYSTEM[] = "darwin", LIBRARY_ENDING[] = "dylib";
#else
static const char SYSTEM[] = "linux", LIBRARY_ENDING[] = "so";
#endif

static OutputFile text_file(const char *path, const char *text) {
    return (OutputFile){path, text, strlen(text)};
}

OutputFile pack_fmu(Emitter *emitter) {
    Context *context = emitter->model->context;
    Arena *arena = emitter->arena;
    const char *name = emitter->model->name;
    set_fmu_values(emitter);
    const OutputFile sources[] = {
        text_file(arena_format(arena, "sources/%s.h", name), emit_header(emitter)),
        text_file(arena_format(arena, "sources/%s.c", name), filter_source(emitter)),
        text_file(arena_format(arena, "sources/%s_fmu.c", name),
                  render(emitter, "extras/fmu/unit.c")),
        text_file("sources/fmi2Functions.h", embedded_file("extras/fmu/types.h"))};
    const Text binary = compile_library(context, sources, COUNT_OF(sources), "-s");
    const OutputFile members[] = {
        text_file("modelDescription.xml", render(emitter, "extras/fmu/modelDescription.xml")),
        sources[0],
        sources[1],
        sources[2],
        {arena_format(arena, "binaries/%s%d/%s.%s", SYSTEM, (int)(8 * sizeof(void *)), name,
                      LIBRARY_ENDING),
         binary.data, binary.length}};
    const Text archive = zip_files(context, members, COUNT_OF(members));
    return (OutputFile){arena_format(arena, "%s.fmu", name), archive.data, archive.length};
}
