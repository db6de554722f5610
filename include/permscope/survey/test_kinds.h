/* Tests of a kind that is not modelled, and slugs that cannot have given their readings. */
#ifndef PERMSCOPE_SURVEY_TEST_KINDS_H
#define PERMSCOPE_SURVEY_TEST_KINDS_H

#include <permscope/problem.h>

/* Warns of each. `path` names the readings. */
psc_status psc_check_test_kinds(psc_scope *scope, const char *path, const psc_problem *problem);

#endif
