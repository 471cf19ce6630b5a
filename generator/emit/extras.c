#include "emit/extras.h"

#include <string.h>

#include "emit/kept_source.h"
#include "emit/slots.h"

#define ROS2_PARAMETERS "config/filter.yaml"

Extras extras_parse(Context *context, const char *list) {
    static const char *const names[] = {"example", "selftest", "cmake",  "python", "arduino",
                                        "ros2",    "fmu",      "matlab", NULL};
    Extras extras = {0};
    bool *const flags[] = {&extras.example, &extras.selftest, &extras.cmake, &extras.python,
                           &extras.arduino, &extras.ros2,     &extras.fmu,   &extras.matlab};
    while (list) {
        list += strspn(list, " ");
        const size_t length = strcspn(list, ",");
        const char *name = arena_copy(context->arena, list, length);
        const int index = index_of(names, name);
        if (index < 0) {
            fail_at(context, NOWHERE,
                    "--with has no '%s'%s\nit takes any of "
                    "example,selftest,cmake,python,arduino,ros2,fmu,matlab",
                    name, did_you_mean(context->arena, name, names));
        }
        *flags[index] = true;
        list = list[length] ? list + length + 1 : NULL;
    }
    return extras;
}

const char *advice_if_kept(Arena *arena, const char *name, const char *path) {
    if (same(path, CMAKE_LISTS)) {
        return arena_format(arena, "it needs include(%s.ccbf.cmake)", name);
    }
    return starts_with(path, "ros2/") && strstr(path, "/" ROS2_PARAMETERS)
               ? "the node checks it against the spec when it starts"
               : NULL;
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

static void add_python_module(Collector *to, const char *module) {
    Emitter *emitter = to->emitter;
    add_text(to, module, ".py", render(emitter, "extras/python/module.py"));
    emitter_set(emitter, "lanes", suits_lanes(emitter) ? "" : NULL);
    add_rendered(to, "_python.c", "extras/python/glue.c");
    emitter_set(emitter, "lanes", NULL);
}

/* The package holds its own copy of the filter, which is the first two files. */
static void add_ros2_package(Collector *to) {
    static const char *const modules[] = {"node", "loop", "wiring", "topics", "fields", "scan"};
    static const char *const files[][2] = {{"package.xml", "package.xml"},
                                           {"setup.py", "setup.py"},
                                           {"setup.cfg", "setup.cfg"},
                                           {"launch/filter.launch.xml", "filter.launch.xml"},
                                           {ROS2_PARAMETERS, "filter.yaml"}};
    Emitter *emitter = to->emitter;
    Arena *arena = emitter->arena;
    set_ros2_values(emitter);
    const char *package = map_get(&emitter->values, "ros2_package");
    const char *mark = render(emitter, "extras/ros2/mark");
    to->folder = arena_format(arena, "ros2/%s/", package);
    for (int i = 0; i < COUNT_OF(files); i++) {
        add_text(to, files[i][0], "",
                 render(emitter, arena_format(arena, "extras/ros2/%s", files[i][1])));
    }
    add_text(to, "resource/", package, mark);
    to->folder = arena_format(arena, "ros2/%s/%s/", package, package);
    add_text(to, "__init__", ".py", mark);
    for (int i = 0; i < COUNT_OF(modules); i++) {
        add_text(to, modules[i], ".py",
                 render(emitter, arena_format(arena, "extras/ros2/%s.py", modules[i])));
    }
    add_python_module(to, "controller");
    for (int i = 0; i < 2; i++) {
        const OutputFile source = to->outputs.items[i];
        add_text(to, source.path, "", source.data);
    }
    to->folder = "";
}

/* What the wrappers for other languages and tools share. */
static void set_wrapper_values(Emitter *emitter) {
    const Model *model = emitter->model;
    Arena *arena = emitter->arena;
    emitter_set(emitter, "exact_period", arena_format(arena, "%s", decimal(model->period).digits));
    emitter_set(emitter, "delayed", model->uncertainty.delay > 0 ? "" : NULL);
    emitter_set(emitter, "delay_periods", arena_format(arena, "%d", model->uncertainty.delay));
    emitter_set(emitter, "stamp",
                arena_format(arena, "%s-%s-" CCBF_VERSION,
                             (const char *)map_get(&emitter->values, "hash"),
                             emitter->single ? "float" : "double"));
}

Outputs emit_outputs(Emitter *emitter, Extras extras, const Recording *recording) {
    Collector to = {.emitter = emitter, .folder = ""};
    emitter_set(emitter, "selftest", extras.selftest ? "" : NULL);
    emitter_set(emitter, "example", extras.example ? "" : NULL);
    add_text(&to, emitter->model->name, ".h", emit_header(emitter));
    add_text(&to, emitter->model->name, ".c", filter_source(emitter));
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
    set_wrapper_values(emitter);
    if (extras.python || extras.ros2) {
        set_python_values(emitter);
    }
    if (extras.python) {
        add_python_module(&to, map_get(&emitter->values, "python_module"));
    }
    if (extras.ros2) {
        add_ros2_package(&to);
    }
    if (extras.matlab) {
        set_matlab_values(emitter);
        add_rendered(&to, "_filter.m", "extras/matlab/class.m");
        add_rendered(&to, "_mex.c", "extras/matlab/gateway.c");
    }
    return to.outputs;
}
