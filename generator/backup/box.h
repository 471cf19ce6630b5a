/* Tests a box about a law's aim: from its corners and its inside, with the plant moved up to each
 * constraint, under errors that sit at their bounds. Every flight must come back into the box,
 * which then repeats the argument for ever, and every free state must come to a standstill. */
#ifndef CCBF_BACKUP_BOX_H
#define CCBF_BACKUP_BOX_H

#include "backup/flight.h"

enum { QUICK_FLIGHTS = 32, THOROUGH_FLIGHTS = 320 };

typedef struct {
    Flight *flight;
    const Law *law;
    const Regime *regime;
    const Refuge *refuge;
    int chunk;                /* strides */
    double *arrival, *shaken; /* by row: the margin, and how much the strays can take from it */
    double *drops;            /* by constraint */
} BoxTrial;

/* `chunk` is about the seconds that an escape takes. */
BoxTrial box_trial(Flight *flight, const Law *law, const Regime *regime, double chunk,
                   const Refuge *refuge);
/* Sets `drops` to the most that each margin fell near its boundary. */
Fault box_test(BoxTrial *trial, int flights);

#endif
