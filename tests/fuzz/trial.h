/* What the fuzzers share: one input, run as a command would run it. */
#ifndef CCBF_FUZZ_TRIAL_H
#define CCBF_FUZZ_TRIAL_H

#include "model/model.h"

typedef struct {
    const char *bytes;
    size_t length;
} Trial;

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Runs `job` on a Trial. Aborts unless it succeeds, or refuses the input with a message that is
 * fit for a terminal. */
void run_trial(int (*job)(Context *context, void *trial), const uint8_t *data, size_t size);
/* Aborts, so that libFuzzer saves the input, unless the claim holds. */
void insist(bool holds, const char *claim);

#endif
