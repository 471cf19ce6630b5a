#ifndef CCBF_TESTS_UNIT_SUITES_H
#define CCBF_TESTS_UNIT_SUITES_H

#include <check.h>

Suite *graph_suite(void);
Suite *table_row_suite(void);
Suite *enclosure_suite(void);
Suite *form_suite(void);

#endif
