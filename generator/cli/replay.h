/* The command line, written out again for a report. */
#ifndef CCBF_CLI_REPLAY_H
#define CCBF_CLI_REPLAY_H

#include "cli/cli.h"

/* The spec, and the options that change it or its starts, quoted for a shell. */
const char *replay_arguments(Arena *arena, const Options *options);

#endif
