#include <string.h>
#include <sys/stat.h>

#include "arm/arm.h"
#include "base/files.h"
#include "base/shell.h"
#include "cli/cli.h"
#include "emit/emit.h"
#include "spec/source.h"
#include "spec/token.h"

static Text starter_spec(Arena *arena, const char *name) {
    Text spec = {.arena = arena};
    const char *starter = embedded_file("starter.yaml");
    const char *placeholder = strstr(starter, "starter\n");
    text_format(&spec, "%.*s%s%s", (int)(placeholder - starter), starter, name,
                placeholder + strlen("starter"));
    return spec;
}

static int run_new(Context *context, const Options *options) {
    Arena *arena = context->arena;
    const char *slash = strrchr(options->subject, '/');
    const char *base = slash ? slash + 1 : options->subject;
    const char *dot = strrchr(base, '.');
    const bool has_extension = dot && (same(dot, ".yaml") || same(dot, ".yml"));
    const char *given = has_extension ? arena_copy(arena, base, (size_t)(dot - base)) : base;
    const char *name = ascii_name(arena, given);
    if (!name) {
        fail_at(context, NOWHERE,
                "'%s' cannot name a filter, because it becomes part of C names\n"
                "use letters, digits and '_', with a letter first",
                given);
    }
    const char *path =
        has_extension ? options->subject : arena_format(arena, "%s.yaml", options->subject);
    if (lstat(path, &(struct stat){0}) == 0) {
        fail_at(context, NOWHERE, "'%s' exists, and is left as it is\nchoose another name", path);
    }
    if (!options->urdf && (options->control || options->radius > 0)) {
        fail_at(context, NOWHERE, "%s is for a robot arm, and needs --urdf FILE",
                options->control ? "--control" : "--radius");
    }
    const bool acceleration = options->control && same(options->control, "acceleration");
    const ArmSpec made =
        options->urdf
            ? arm_spec(context, &(ArmRequest){name, options->urdf, acceleration, options->radius})
            : (ArmSpec){starter_spec(arena, name), ""};
    /* Refuses here what the other commands would refuse, such as some names. */
    load_source(context, options, source_decode(context, path, made.spec.data, made.spec.length));
    write_file(context, path, &made.spec);
    printf("wrote %s\n%snext: ccbf simulate %s\n", printable(arena, path), made.summary,
           shell_path(arena, printable(arena, path)));
    return EXIT_OK;
}

const Command NEW_COMMAND = {"new",
                             run_new,
                             "NAME",
                             "Write a commented starter spec, NAME.yaml, that runs as it is.",
                             "--urdf --control --radius",
                             "ccbf new rover\n"
                             "ccbf new arm --urdf panda.urdf --control acceleration"};
