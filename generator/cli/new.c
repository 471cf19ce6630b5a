#include <ctype.h>
#include <string.h>
#include <sys/stat.h>

#include "advice/advice.h"
#include "base/files.h"
#include "cli/cli.h"
#include "emit/emit.h"
#include "spec/source.h"
#include "spec/token.h"

/* The command that is suggested must be safe to paste. */
static const char *for_shell(Arena *arena, const char *path) {
    Text quoted = {.arena = arena};
    bool plain = true;
    text_add(&quoted, *path == '-' ? "./" : "");
    for (const char *at = path; *at; at++) {
        plain &= isalnum((unsigned char)*at) || (unsigned char)*at >= 0x80 || strchr("_-./", *at);
        text_add(&quoted, *at == '\'' ? "'\\'" : "");
        text_add_bytes(&quoted, at, 1);
    }
    return plain ? quoted.data : arena_format(arena, "'%s'", quoted.data);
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
    Text spec = {.arena = arena};
    const char *starter = embedded_file("starter.yaml");
    const char *placeholder = strstr(starter, "starter\n");
    text_format(&spec, "%.*s%s%s", (int)(placeholder - starter), starter, name,
                placeholder + strlen("starter"));
    /* Refuses here any name that the other commands would refuse. */
    const Value *document =
        document_parse(context, source_decode(context, path, spec.data, spec.length));
    const Model *model = model_build(context, document);
    emitter_create(model, false);
    model_advise(model);
    write_file(context, path, &spec);
    printf("wrote %s\nnext: ccbf simulate %s\n", printable(arena, path),
           for_shell(arena, printable(arena, path)));
    return EXIT_OK;
}

const Command NEW_COMMAND = {
    "new",  run_new,
    "NAME", "Write a commented starter spec, NAME.yaml, that runs as it is.",
    "",     "ccbf new rover"};
