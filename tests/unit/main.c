#include <stdlib.h>

#include "suites.h"

int main(void) {
    SRunner *runner = srunner_create(graph_suite());
    srunner_add_suite(runner, table_row_suite());
    srunner_add_suite(runner, enclosure_suite());
    srunner_add_suite(runner, form_suite());
    srunner_run_all(runner, CK_NORMAL);
    const int failed = srunner_ntests_failed(runner), ran = srunner_ntests_run(runner);
    srunner_free(runner);
    return failed || ran == 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
