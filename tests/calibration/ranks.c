/* ranks TRUTHS [SCENARIO...]: the table of `make calibration`. It fails if a row does. */
#include "../support/uniform_ranks.h"

#include <stdlib.h>
#include <string.h>

enum { FEWEST_TRUTHS = 25 };
static const double SIGNIFICANCE = 1e-3;

/* The scenarios with a field come first, and then the uniform ones. */
static size_t row_count(void) {
  return SCENARIO_COUNT + UNIFORM_SCENARIO_COUNT;
}

static const char *name_of(size_t row) {
  return row < SCENARIO_COUNT ? SCENARIOS[row].name : UNIFORM_SCENARIOS[row - SCENARIO_COUNT].name;
}

static size_t row_named(const char *name) {
  size_t row = 0;
  while (row < row_count() && strcmp(name_of(row), name) != 0) row++;
  return row;
}

static bool print_row(psc_scope *scope, size_t row, size_t truths) {
  const uniform_scenario *uniform =
      row < SCENARIO_COUNT ? NULL : &UNIFORM_SCENARIOS[row - SCENARIO_COUNT];
  if (uniform) truths = psc_max(truths / uniform->cost, FEWEST_TRUTHS);
  const rank_table table = uniform ? rank_uniform_truths(scope, uniform, truths)
                                   : rank_truths(scope, &SCENARIOS[row], truths);
  const rank_verdict verdict = judge_ranks(&table);
  const bool calibrated = verdict.p > SIGNIFICANCE;
  printf("| %s | %zu | %zu | %.1f %% | %s | %.2g | %s |\n", name_of(row), truths, table.quantities,
         100 * verdict.held, verdict.worst, verdict.p, calibrated ? "yes" : "NO");
  fflush(stdout);
  return calibrated;
}

int main(int argc, char **argv) {
  const long truths = argc > 1 ? strtol(argv[1], NULL, 10) : 0;
  bool usable = truths >= FEWEST_TRUTHS;
  for (int k = 2; k < argc; k++) usable &= row_named(argv[k]) < row_count();
  if (!usable) {
    fprintf(stderr, "ranks: give at least %d truths, and then any of", FEWEST_TRUTHS);
    for (size_t row = 0; row < row_count(); row++) fprintf(stderr, " %s", name_of(row));
    fprintf(stderr, "\n");
    return 2;
  }

  psc_scope *scope = psc_scope_new(NULL, NULL);
  MUST(scope, psc_blas_start(scope));
  printf("| scenario | truths | quantities | inside 90 %% | least uniform | p | calibrated |\n"
         "|---|---|---|---|---|---|---|\n");
  bool calibrated = true;
  for (size_t row = 0; argc == 2 && row < row_count(); row++)
    calibrated &= print_row(scope, row, (size_t)truths);
  for (int k = 2; k < argc; k++) calibrated &= print_row(scope, row_named(argv[k]), (size_t)truths);
  psc_scope_free(scope);
  return !calibrated;
}
