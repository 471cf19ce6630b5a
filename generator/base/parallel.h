/* Work on all cores, and the progress bar that goes with long work. */
#ifndef CCBF_BASE_PARALLEL_H
#define CCBF_BASE_PARALLEL_H

#include <stdbool.h>

/* The cores that this process may use, or $CCBF_JOBS. */
int worker_count(void);

/* Calls `task` once for each index below `count`. `worker` is below `worker_count()`, and no two
 * calls with one `worker` overlap. A task must not use the arena or raise an error. */
void parallel_for(long count, void (*task)(void *shared, int worker, long index), void *shared);

double seconds_now(void);

/* Start one as `{.label = "simulating"}`. It is drawn only if standard error is a terminal. */
typedef struct {
    const char *label;
    double drawn_at;
    bool visible;
} Progress;
void progress_show(Progress *progress, double fraction);
void progress_clear(Progress *progress);

#endif
