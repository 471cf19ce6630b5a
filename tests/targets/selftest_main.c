/* Prints the result of the self-test of the filter named `subject`. */
#include <stdio.h>

#include "subject_selftest.h"

int main(void) {
    static subject_controller controller;
    printf("%d\n", subject_selftest(&controller));
    return 0;
}
