/* ranks TRUTHS [SCENARIO...]: the table of `make calibration`. It fails if a row does. */
#include "../support/ranks.h"

#include <stdlib.h>

enum { FEWEST_TRUTHS = 25 };
static const double SIGNIFICANCE = 1e-3;

static bool print_row(psc_scope *scope, const scenario *s, size_t truths) {
  const rank_table table = rank_truths(scope, s, truths);
  const rank_verdict verdict = judge_ranks(&table);
  const bool uniform = verdict.p > SIGNIFICANCE;
  printf("| %s | %zu | %zu | %.1f %% | %s | %.2g | %s |\n", s->name, truths, table.quantities,
         100 * verdict.held, verdict.worst, verdict.p, uniform ? "yes" : "NO");
  fflush(stdout);
  return uniform;
}

int main(int argc, char **argv) {
  const long truths = argc > 1 ? strtol(argv[1], NULL, 10) : 0;
  bool usable = truths >= FEWEST_TRUTHS;
  for (int k = 2; k < argc; k++) usable &= scenario_named(argv[k]) != NULL;
  if (!usable) {
    fprintf(stderr, "ranks: give at least %d truths, and then any of", FEWEST_TRUTHS);
    for (size_t k = 0; k < SCENARIO_COUNT; k++) fprintf(stderr, " %s", SCENARIOS[k].name);
    fprintf(stderr, "\n");
    return 2;
  }

  psc_scope *scope = psc_scope_new(NULL, NULL);
  MUST(scope, psc_blas_start(scope));
  printf("| scenario | truths | quantities | inside 90 %% | least uniform | p | calibrated |\n"
         "|---|---|---|---|---|---|---|\n");
  bool uniform = true;
  for (size_t k = 0; argc == 2 && k < SCENARIO_COUNT; k++)
    uniform &= print_row(scope, &SCENARIOS[k], (size_t)truths);
  for (int k = 2; k < argc; k++)
    uniform &= print_row(scope, scenario_named(argv[k]), (size_t)truths);
  psc_scope_free(scope);
  return !uniform;
}
