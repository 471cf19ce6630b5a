/* For Eva: a caller that steps a filter any number of times, with any arguments, parameters and
 * tables, and asks it whatever it can answer. HAS_NAME is defined if the header has small_name. */
#include "small.h"

typedef small_real real;

volatile double anything;

static void fill(real values[], int count) {
    for (int i = 0; i < count; i++) {
        values[i] = anything;
    }
}

static void change_the_world(small_controller *controller) {
#ifdef HAS_PARAMS
    static volatile small_params any_params;
    controller->params = any_params;
#endif
#ifdef HAS_TABLES
    static volatile small_tables any_tables;
    controller->tables = any_tables;
#endif
}

static void ask(small_controller *controller, const real x[SMALL_NX]) {
    small_row_terms rows;
    small_rows(controller, anything, x, &rows);
#ifdef HAS_BARRIER
    small_barrier_terms barrier;
    small_barrier(controller, anything, x, &barrier);
#endif
#ifdef HAS_POTENTIAL
    small_potential_terms potential;
    small_potential(controller, anything, x, &potential);
#endif
#ifdef HAS_RECOVERABLE
    small_recoverable(controller, anything, x);
#endif
#ifdef HAS_TUBE
    small_tube_piece tube[SMALL_TUBE_LENGTH];
    small_tube(controller, tube);
#endif
}

int main(void) {
    small_controller controller;
    real x[SMALL_NX];
    small_init(&controller);
    fill(x, SMALL_NX);
    while (anything > 0) {
        real nominal[SMALL_NU], u[SMALL_NU];
        fill(nominal, SMALL_NU);
        change_the_world(&controller);
        small_step(&controller, anything, x, nominal, u);
        for (int j = 0; j < SMALL_NU; j++) {
            nominal[j] = u[j]; /* an alarm, unless every path has set u */
        }
    }
    ask(&controller, x);
    return 0;
}
