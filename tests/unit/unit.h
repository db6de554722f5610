/* What every unit test includes: cmocka, the fixtures, and a fresh scope as each test's state. */
#ifndef PERMSCOPE_TESTS_UNIT_H
#define PERMSCOPE_TESTS_UNIT_H

#include "../support/fixtures.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

static inline int open_scope(void **state) {
  *state = psc_scope_new(NULL, NULL);
  return psc_blas_start(*state) != PSC_OK;
}

static inline int close_scope(void **state) {
  psc_scope_free(*state);
  return 0;
}

#define UNIT(test) cmocka_unit_test_setup_teardown(test, open_scope, close_scope)
#define UNIT_MAIN(...)                                                                             \
  int main(void) {                                                                                 \
    const struct CMUnitTest tests[] = {__VA_ARGS__};                                               \
    return cmocka_run_group_tests(tests, NULL, NULL);                                              \
  }

/* Unlike cmocka's own, these work in double precision and fail on NaN. */
#define assert_below(value, limit) check_below(value, limit, #value, __FILE__, __LINE__)
#define assert_near(value, expected, tolerance) assert_below(fabs((value) - (expected)), tolerance)

static inline void check_below(double value, double limit, const char *text, const char *file,
                               int line) {
  if (value < limit) return;
  print_error("%s is %.6g, which is not below %.6g\n", text, value, limit);
  _fail(file, line);
}

static const psc_model_spec FINE = {.kind = PSC_FINE};

#endif
