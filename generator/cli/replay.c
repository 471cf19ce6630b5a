#include "cli/replay.h"

#include <string.h>

static void add_word(Text *line, const char *word) {
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,/:";
    if (!word[strspn(word, plain)]) {
        text_add(line, word);
        return;
    }
    text_add(line, "'");
    for (; *word; word++) {
        text_add_bytes(line, *word == '\'' ? "'\\''" : word, *word == '\'' ? 4 : 1);
    }
    text_add(line, "'");
}

const char *shell_word(Arena *arena, const char *word) {
    Text line = {.arena = arena};
    add_word(&line, word);
    return text_string(&line);
}

const char *replay_arguments(Arena *arena, const Options *options) {
    Text line = {.arena = arena};
    text_add(&line, options->subject[0] == '-' ? "./" : "");
    add_word(&line, options->subject);
    for (int i = 0; i < options->assignment_count; i++) {
        text_add(&line, " --set ");
        add_word(&line, options->assignments[i]);
    }
    if (options->starts) {
        text_add(&line, " --starts ");
        add_word(&line, options->starts);
    }
    text_add(&line, options->single ? " --real float" : "");
    return line.data;
}
