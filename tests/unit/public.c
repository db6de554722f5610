/* What only a caller in C can do to the public library; tests/library.bats has the rest. */
#include "unit.h"

#include <permscope.h>
#include <string.h>

static void opening_tells_its_cause_in_any_room(void **state) {
  (void)state;
  const char *flags[] = {"--problem", "no such file", NULL};
  char error[8];
  assert_null(permscope_open(flags, error, sizeof error));
  assert_string_equal(error, "no such");
  assert_null(permscope_open(flags, NULL, 0));
  assert_null(permscope_open(NULL, error, sizeof error));
}

static void no_model_is_an_error(void **state) {
  (void)state;
  double value = 0;
  assert_int_equal(permscope_cells(NULL) + permscope_readings(NULL) + permscope_dimension(NULL), 0);
  assert_int_equal(permscope_predict(NULL, &value, &value), PERMSCOPE_BAD_ARGUMENT);
  assert_int_equal(permscope_log_likelihood(NULL, &value, &value, NULL), PERMSCOPE_BAD_ARGUMENT);
  assert_int_equal(permscope_log_posterior(NULL, &value, &value, NULL), PERMSCOPE_BAD_ARGUMENT);
  assert_int_equal(permscope_field(NULL, &value, &value), PERMSCOPE_BAD_ARGUMENT);
  permscope_close(NULL);
}

static void a_released_problem_opens_and_refuses_null(void **state) {
  (void)state;
  const char *flags[] = {"--problem=tests/data/format-2/problem.nc", NULL};
  char error[200];
  permscope_model *model = permscope_open(flags, error, sizeof error);
  assert_string_equal(error, "");
  double value = 0;
  assert_int_equal(permscope_predict(model, NULL, &value), PERMSCOPE_BAD_ARGUMENT);
  assert_string_equal(permscope_message(model), "log_kappa is NULL");
  assert_int_equal(permscope_field(model, &value, &value), PERMSCOPE_UNAVAILABLE);
  assert_non_null(strstr(permscope_message(model), "--prior"));
  permscope_close(model);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(opening_tells_its_cause_in_any_room),
                                     cmocka_unit_test(no_model_is_an_error),
                                     cmocka_unit_test(a_released_problem_opens_and_refuses_null)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
