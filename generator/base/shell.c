#include "base/shell.h"

#include <ctype.h>
#include <string.h>

#include "base/text.h"

const char *shell_path(Arena *arena, const char *path) {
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
