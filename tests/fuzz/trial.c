#include "trial.h"

#include <stdlib.h>
#include <string.h>

void insist(bool holds, const char *claim) {
    if (!holds) {
        fprintf(stderr, "it should hold that %s\n", claim);
        abort();
    }
}

static bool is_plain_text(const char *text) {
    for (int length; *text; text += length) {
        uint32_t code;
        length = utf8_decode(text, &code);
        if (!length || (code < ' ' && code != '\n')) {
            return false;
        }
    }
    return true;
}

void run_trial(int (*job)(Context *context, void *trial), const uint8_t *data, size_t size) {
    char *messages = NULL;
    size_t length = 0;
    Arena arena = {0};
    Context context = {.arena = &arena, .messages = open_memstream(&messages, &length)};
    const int status = context_run(&context, job, &(Trial){(const char *)data, size});
    fclose(context.messages);
    insist(status == EXIT_OK || status == EXIT_BAD_INPUT, "no input is blamed on the environment");
    insist(status == EXIT_OK || strstr(messages, ": error: "), "a refusal has a message");
    insist(!starts_with(messages, "ccbf: error") && !strstr(messages, "\nccbf: error"),
           "a refusal has a place");
    insist(is_plain_text(messages), "messages are UTF-8 with no control characters");
    free(messages);
    arena_release(&arena);
}
