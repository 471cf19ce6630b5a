/* The command line, written out again for a report or a hint. */
#ifndef CCBF_CLI_REPLAY_H
#define CCBF_CLI_REPLAY_H

#include "cli/cli.h"

/* `word`, quoted if a shell would not take it as it is. */
const char *shell_word(Arena *arena, const char *word);
/* The spec, and the options that change it or its starts, quoted for a shell. */
const char *replay_arguments(Arena *arena, const Options *options);

#endif
