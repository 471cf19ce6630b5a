/* Changes a spec's text as little as it can, so that comments and layout survive. */
#ifndef CCBF_TUNE_REWRITE_H
#define CCBF_TUNE_REWRITE_H

#include "spec/document.h"

/* The bytes of a file like `source`, in its encoding, that reads as `wanted`. `remarks` may
 * be NULL, or has comments by PARENT.KEY to put above the keys that are added. */
Text rewrite_spec(Context *context, const Source *source, const Value *wanted, const Map *remarks);

/* restore.c: `bytes`, an edited copy of the file of `source`, with what reading left out. */
Text restore_invisibles(Context *context, const Source *source, Text bytes);

#endif
