/* Ctrl-C, and the other signals that end the program, leave nothing behind. The program still dies
 * of the signal, so a shell or make sees why. Call these from the main thread only. */
#ifndef CCBF_BASE_INTERRUPT_H
#define CCBF_BASE_INTERRUPT_H

/* Between these, a signal waits, and a system call that blocks fails with EINTR. They nest. */
void interrupts_hold(void);
void interrupts_release(void);
/* The signal that is waiting, or 0. */
int interrupt_waiting(void);

typedef struct Litter {
    const char *path;
    struct Litter *next;
} Litter;
/* Until `litter_forget`, a signal removes the file. */
void litter_note(Litter *litter);
void litter_forget(const Litter *litter);
/* Removes the files that are still noted, as after an error while one was being written. */
void litter_remove(void);

#endif
