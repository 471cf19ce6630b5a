#include "emit/extras.h"

#include <string.h>

#include "emit/slots.h"

Extras extras_parse(Context *context, const char *list) {
    static const char *const names[] = {"example", "selftest", "cmake", "python", "arduino", NULL};
    Extras extras = {0};
    bool *const flags[] = {&extras.example, &extras.selftest, &extras.cmake, &extras.python,
                           &extras.arduino};
    while (list) {
        list += strspn(list, " ");
        const size_t length = strcspn(list, ",");
        const char *name = arena_copy(context->arena, list, length);
        const int index = index_of(names, name);
        if (index < 0) {
            fail_at(context, NOWHERE,
                    "--with has no '%s'%s\nit takes any of example,selftest,cmake,python,arduino",
                    name, did_you_mean(context->arena, name, names));
        }
        *flags[index] = true;
        list = list[length] ? list + length + 1 : NULL;
    }
    return extras;
}

typedef struct {
    Emitter *emitter;
    const char *folder; /* empty, or ending with a slash */
    Outputs outputs;
} Collector;

static void add_text(Collector *to, const char *stem, const char *ending, const char *data) {
    Arena *arena = to->emitter->arena;
    *APPEND(arena, to->outputs.items, to->outputs.count) =
        (OutputFile){arena_format(arena, "%s%s%s", to->folder, stem, ending), data, strlen(data)};
}

static void add_rendered(Collector *to, const char *ending, const char *path) {
    add_text(to, to->emitter->model->name, ending, render(to->emitter, path));
}

/* An Arduino library must hold its own copy of the sources, which are the files so far. */
static void add_arduino_library(Collector *to) {
    Emitter *emitter = to->emitter;
    const char *name = emitter->model->name;
    const Outputs sources = to->outputs;
    set_sketch_values(emitter);
    to->folder = arena_format(emitter->arena, "arduino/%s/", name);
    add_text(to, "library.properties", "", render(emitter, "extras/arduino/library.properties"));
    add_text(to, "examples/ClosedLoop/ClosedLoop.ino", "",
             render(emitter, "extras/arduino/sketch.ino"));
    for (int i = 0; i < sources.count; i++) {
        add_text(to, "src/", sources.items[i].path, sources.items[i].data);
    }
    to->folder = "";
}

Outputs emit_outputs(Emitter *emitter, Extras extras, const Recording *recording) {
    const char *header = emit_header(emitter);
    Collector to = {.emitter = emitter, .folder = ""};
    emitter_set(emitter, "selftest", extras.selftest ? "" : NULL);
    emitter_set(emitter, "example", extras.example ? "" : NULL);
    add_text(&to, emitter->model->name, ".h", header);
    add_text(&to, emitter->model->name, ".c", emit_source(emitter));
    if (extras.selftest) {
        set_selftest_values(emitter, recording);
        add_rendered(&to, "_selftest.h", "extras/selftest.h");
        add_rendered(&to, "_selftest.c", "extras/selftest.c");
    }
    if (extras.arduino) {
        add_arduino_library(&to);
    }
    if (extras.example) {
        set_example_values(emitter, extras.selftest);
        add_rendered(&to, "_example.c", "extras/example.c");
    }
    if (extras.cmake) {
        add_rendered(&to, ".ccbf.cmake", "extras/target.cmake");
        add_text(&to, CMAKE_LISTS, "", embedded_file("extras/folder.cmake"));
    }
    if (extras.python) {
        set_python_values(emitter, header);
        add_text(&to, map_get(&emitter->values, "python_module"), ".py",
                 render(emitter, "extras/python/module.py"));
        emitter_set(emitter, "lanes", suits_lanes(emitter) ? "" : NULL);
        add_rendered(&to, "_python.c", "extras/python/glue.c");
        emitter_set(emitter, "lanes", NULL);
    }
    return to.outputs;
}
