/* Changes a spec's text as little as it can, so that comments and layout survive. */
#ifndef CCBF_TUNE_REWRITE_H
#define CCBF_TUNE_REWRITE_H

#include "spec/document.h"

/* The bytes of a file like `source`, in its encoding, that reads as `wanted`. */
Text rewrite_spec(Context *context, const Source *source, const Value *wanted);

/* restore.c: `bytes`, an edited copy of the file of `source`, with what reading left out. */
Text restore_invisibles(Context *context, const Source *source, Text bytes);

#endif
