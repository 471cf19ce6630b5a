#include "base/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { MAX_WORKERS = 256, BAR_WIDTH = 30 };

typedef struct {
    void (*task)(void *shared, int worker, long index);
    void *shared;
    long count;
    atomic_long next;
} Queue;

typedef struct {
    Queue *queue;
    int index;
    pthread_t thread;
} Worker;

/* Only Linux says which cores a process may use. */
static long core_count(void) {
#ifdef CPU_COUNT
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) == 0) {
        return CPU_COUNT(&cores);
    }
#endif
    const long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? online : 1;
}

int worker_count(void) {
    const char *chosen = getenv("CCBF_JOBS");
    long count = chosen ? strtol(chosen, NULL, 10) : 0;
    count = count > 0 ? count : core_count();
    return count < MAX_WORKERS ? (int)count : MAX_WORKERS;
}

static void *work(void *argument) {
    const Worker *worker = argument;
    Queue *queue = worker->queue;
    for (long index = queue->next++; index < queue->count; index = queue->next++) {
        queue->task(queue->shared, worker->index, index);
    }
    return NULL;
}

void parallel_for(long count, void (*task)(void *shared, int worker, long index), void *shared) {
    Queue queue = {.task = task, .shared = shared, .count = count};
    Worker workers[MAX_WORKERS] = {{.queue = &queue}};
    const int wanted = worker_count();
    int started = 1;
    for (; started < wanted && started < count; started++) {
        workers[started] = (Worker){.queue = &queue, .index = started};
        if (pthread_create(&workers[started].thread, NULL, work, &workers[started]) != 0) {
            break;
        }
    }
    work(&workers[0]);
    for (int i = 1; i < started; i++) {
        pthread_join(workers[i].thread, NULL);
    }
}

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void progress_show(Progress *progress, double fraction) {
    const double now = seconds_now();
    if (now - progress->drawn_at < 0.1 || !isatty(STDERR_FILENO)) {
        return;
    }
    char bar[BAR_WIDTH + 1] = {0};
    for (int i = 0; i < BAR_WIDTH; i++) {
        bar[i] = i < fraction * BAR_WIDTH ? '#' : '.';
    }
    fprintf(stderr, "\r%s [%s] %3.0f%%\033[K", progress->label, bar, 100 * fraction);
    progress->drawn_at = now;
    progress->visible = true;
}

void progress_clear(Progress *progress) {
    if (progress->visible) {
        fputs("\r\033[K", stderr);
    }
    progress->visible = false;
}
