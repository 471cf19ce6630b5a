/* A path in a spec starts from the spec's own folder, wherever the command is run. */
#ifndef CCBF_SPEC_PATHS_H
#define CCBF_SPEC_PATHS_H

#include "base/text.h"

/* Where `path`, as written in the spec at `spec`, leads. The spec need not be saved yet. */
const char *path_beside(Arena *arena, const char *spec, const char *path);
/* How to write that path once the spec is saved at `moved_spec`. */
const char *path_moved(Arena *arena, const char *path, const char *spec, const char *moved_spec);

#endif
