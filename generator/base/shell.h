/* A command that a message suggests must be safe to paste. */
#ifndef CCBF_BASE_SHELL_H
#define CCBF_BASE_SHELL_H

#include "base/arena.h"

/* `path` as one word that a shell leaves alone, and that no command takes for an option. */
const char *shell_path(Arena *arena, const char *path);

#endif
