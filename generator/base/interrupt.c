#include "base/interrupt.h"

#include <signal.h>
#include <stdbool.h>
#include <unistd.h>

#include "base/arena.h"

static volatile sig_atomic_t holds, waiting;
static Litter *volatile all_litter;

void litter_remove(void) {
    for (const Litter *litter = all_litter; litter; litter = litter->next) {
        unlink(litter->path);
    }
    all_litter = NULL;
}

static void die_of(int number) {
    litter_remove();
    signal(number, SIG_DFL);
    raise(number);
}

static void on_signal(int number) {
    if (holds) {
        waiting = number;
    } else {
        die_of(number);
    }
}

/* A signal that the parent ignores, as nohup does, stays ignored. */
static void catch_signals(void) {
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE};
    static bool caught;
    for (int i = 0; i < COUNT_OF(numbers) && !caught; i++) {
        struct sigaction action;
        if (sigaction(numbers[i], NULL, &action) == 0 && action.sa_handler == SIG_DFL) {
            action = (struct sigaction){.sa_handler = on_signal};
            sigfillset(&action.sa_mask);
            sigaction(numbers[i], &action, NULL);
        }
    }
    caught = true;
}

void interrupts_hold(void) {
    holds++;
    catch_signals();
}

void interrupts_release(void) {
    if (--holds == 0 && waiting) {
        die_of(waiting);
    }
}

int interrupt_waiting(void) {
    return waiting;
}

void litter_note(Litter *litter) {
    interrupts_hold();
    litter->next = all_litter;
    all_litter = litter;
    interrupts_release();
}

void litter_forget(const Litter *litter) {
    for (Litter *volatile *link = &all_litter; *link; link = &(*link)->next) {
        if (*link == litter) {
            *link = litter->next;
            return;
        }
    }
}
