#include <string.h>
#include <unistd.h>

#include "base/files.h"
#include "cli/cli.h"
#include "emit/emit.h"
#include "spec/source.h"
#include "spec/token.h"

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
    if (access(path, F_OK) == 0) {
        fail_at(context, NOWHERE, "'%s' exists, and is left as it is\nchoose another name", path);
    }
    Text spec = {.arena = arena};
    const char *starter = embedded_file("starter.yaml");
    const char *placeholder = strstr(starter, "starter\n");
    text_format(&spec, "%.*s%s%s", (int)(placeholder - starter), starter, name,
                placeholder + strlen("starter"));
    /* Refuses here any name that the other commands would refuse. */
    model_build(context,
                document_parse(context, source_decode(context, path, spec.data, spec.length)));
    write_file(context, path, &spec);
    printf("wrote %s\nnext: ccbf simulate %s\n", printable(arena, path), printable(arena, path));
    return EXIT_OK;
}

const Command NEW_COMMAND = {
    "new",  run_new,
    "NAME", "Write a commented starter spec, NAME.yaml, that runs as it is.",
    "",     "ccbf new rover"};
