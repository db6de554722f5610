/* The layered kernels beside LAPACK, and whole predictions in layered ground. */
#include "../support/layered_plain.h"
#include "../support/race.h"

#include <math.h>
#include <stdio.h>

enum { LAPACK = PSC_AVX512 + 1, NEW_GROUND, NEW_SKIN, GRADIENT, RIVALS, TIMES = 25 };

typedef struct {
  layered_paths *paths[LAPACK]; /* by instruction set */
  psc_model *model, *with_adjoint;
  psc_parameters at, by;
  double *values;
} bench;

static void run(void *state, size_t rival) {
  bench *b = state;
  if (rival < LAPACK) transfers_by_kernels(b->paths[rival], b->values);
  if (rival == LAPACK) transfers_by_lapack(*b->paths, b->values);
  if (rival <= LAPACK) return;
  *b->at.values[rival == NEW_SKIN ? PSC_SKIN : PSC_LOG_STORAGE] += 1e-9;
  psc_model_predict(rival == GRADIENT ? b->with_adjoint : b->model, &b->at, b->values);
  if (rival == GRADIENT) psc_model_adjoint(b->with_adjoint, b->values, &b->by);
}

static void time_site(psc_scope *scope, const char *name, layered_site site) {
  const psc_problem *problem =
      layered_problem(scope, &site, 0, TIMES, times_between(scope, TIMES, 30, 3e5));
  bench b = {{layered_paths_new(scope, &site, "portable"), layered_paths_new(scope, &site, "avx2"),
              layered_paths_new(scope, &site, "avx512")},
             make_model(scope, problem, (psc_model_spec){.kind = PSC_FINE}),
             make_model(scope, problem, (psc_model_spec){.kind = PSC_FINE, .gradient = true}),
             layered_parameters(scope, &site, problem),
             layered_parameters(scope, &site, problem),
             NULL};
  b.values = doubles(scope, (*b.paths)->size + problem->readings.count);
  double seconds[RIVALS];
  time_rivals(run, &b, RIVALS, seconds);

  const psc_layered *layered = &(*b.paths)->layered;
  printf("%s: %zu unknowns, %zu shifts\n  transfers from the pumped well: LAPACK %.0f us", name,
         layered->profile.size, layered->shifts.count, 1e6 * seconds[LAPACK]);
  for (size_t k = 0; k <= psc_instructions_best(); k++)
    printf(", %s %.0f us", b.paths[k]->layered.kernels->name, 1e6 * seconds[k]);
  printf("\n  a prediction %.0f us; for a new skin %.0f us; with its gradient %.0f us\n",
         1e6 * seconds[NEW_GROUND], 1e6 * seconds[NEW_SKIN], 1e6 * seconds[GRADIENT]);
}

static layered_site with_twenty_casings(layered_site site) {
  for (site.well_count = 1; site.well_count <= 20; site.well_count++) {
    const double k = (double)site.well_count, top = fmod(7 * k, 30);
    site.wells[site.well_count] = (site_well){5 * pow(1.14, k), 0, top, top + 0.6, 0.025, 0.025, 0};
  }
  return site;
}

int main(void) {
  psc_scope *scope = psc_scope_new(NULL, NULL);
  MUST(scope, psc_blas_start(scope));
  printf("\n");
  time_site(scope, "One unit under a water table", one_unit_site());
  time_site(scope, "Three units", three_unit_site());
  time_site(scope, "One unit, 20 piezometers with casings", with_twenty_casings(one_unit_site()));
  psc_scope_free(scope);
  return 0;
}
