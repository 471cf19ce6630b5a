/* What `tune` prints at the end. */
#ifndef CCBF_CLI_TUNE_REPORT_H
#define CCBF_CLI_TUNE_REPORT_H

#include "backup/backup.h"
#include "cli/cli.h"
#include "tune/verdict.h"

typedef struct {
    const Options *options;
    const Model *model; /* as it is written back */
    const Rig *rig;
    Proposal proposal; /* these two are empty without --guard */
    Addition addition;
    Finding finding;
    long runs; /* fresh ones */
    Verdict verdict;
} Tuning;

void report_tuning(const Tuning *tuning);
/* When --guard found no backup. */
void report_refusal(const Tuning *tuning);

#endif
