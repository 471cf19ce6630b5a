/* Some limits and errors show only as NAME.c is written, so loading a spec writes it. The text is
 * kept for whatever goes on to save or compile it. */
#ifndef CCBF_EMIT_KEPT_SOURCE_H
#define CCBF_EMIT_KEPT_SOURCE_H

#include "emit/emit.h"

/* Copies `text`. The model must not change afterwards. */
void keep_source(const Model *model, bool single, const char *text);
/* The text that was kept for this model and real type, or else `emit_source`. */
const char *filter_source(Emitter *emitter);

#endif
