/* rewrite SPEC [KEY.PATH=VALUE ...] prints the file as `ccbf tune` would write it back. */
#include "tune/rewrite.h"

#include "base/limits.h"
#include "spec/source.h"

static int print_rewritten(Context *context, void *argument) {
    char **arguments = argument;
    const Source *source = source_read(context, arguments[0], MAX_FILE_BYTES);
    Value *wanted = document_parse(context, source);
    for (char **assignment = arguments + 1; *assignment; assignment++) {
        document_set(context, wanted, *assignment);
    }
    const Text text = rewrite_spec(context, source, wanted, NULL);
    return fwrite(text.data, 1, text.length, stdout) == text.length ? EXIT_OK : EXIT_ENVIRONMENT;
}

int main(int count, char **arguments) {
    Arena arena = {0};
    Context context = {.arena = &arena, .messages = stderr};
    const int status =
        count > 1 ? context_run(&context, print_rewritten, arguments + 1) : EXIT_BAD_INPUT;
    arena_release(&arena);
    return status;
}
