/* The files under templates/, which the build puts into the program. */
#ifndef CCBF_EMIT_EMBEDDED_H
#define CCBF_EMIT_EMBEDDED_H

typedef struct {
    const char *path;
    const unsigned char *text;
} EmbeddedFile;

/* Ends with an empty entry. */
extern const EmbeddedFile EMBEDDED_FILES[];

#endif
