/* The layered kernels of every instruction set against LAPACK, and the shifts against exponentials.
 */
#include "unit.h"

#include "../../lib/aquifer/laplace.h"
#include "../support/layered_plain.h"

#include <gsl/gsl_sf_bessel.h>

static const char *const KERNELS[] = {"portable", "avx2", "avx512"};

static void kernels_match_lapack(void **state) {
  layered_site sites[] = {one_unit_site(), three_unit_site(), three_unit_site(), one_unit_site()};
  sites[2].wells->top = 3; /* across the aquitard */
  sites[2].wells[1].radius = sites[2].wells[1].casing = 0.05;
  sites[3].wells->top = 15; /* in the middle, so that pairs of modes coincide */
  sites[3].wells->bottom = 25;
  sites[3].ground.specific_yield = 0;
  for (const layered_site *site = sites; site < sites + PSC_COUNT(sites); site++)
    for (size_t k = 0; k < PSC_COUNT(KERNELS); k++) {
      layered_paths *p = layered_paths_new(*state, site, KERNELS[k]);
      double *fast = doubles(*state, p->size), *plain = doubles(*state, p->size);
      transfers_by_kernels(p, fast);
      transfers_by_lapack(p, plain);
      assert_true(psc_all_finite(p->size, fast));
      const size_t shifts = p->layered.shifts.count;
      for (size_t at = 0; at < p->size; at += shifts)
        assert_below(largest_difference(shifts, fast + at, plain + at),
                     1e-8 * psc_largest(shifts, plain + at));
    }
}

/* A closed layer with full screens has one mode, which is known. */
static void one_mode_gives_the_bessel_functions(void **state) {
  layered_site site = {
      .layers = 1, .bounds = {0, 1}, .ground.layers = {{1, 1, 1}}, .well_count = SITE_WELLS};
  site.wells[0] = (site_well){.bottom = 1, .radius = 6};
  for (size_t w = 1; w < SITE_WELLS; w++)
    site.wells[w] = piezometer(6 + pow(1.4, (double)w), 0, 0, 1);
  for (size_t k = 0; k < PSC_COUNT(KERNELS); k++) {
    layered_paths *p = layered_paths_new(*state, &site, KERNELS[k]);
    double *transfer = doubles(*state, p->size), worst = 0;
    transfers_by_kernels(p, transfer);
    assert_true(psc_all_finite(p->size, transfer));
    for (size_t at = 0, shifts = p->layered.shifts.count; at < p->size; at++) {
      const double q = sqrt(p->layered.shifts.p[at % shifts]),
                   r = fmax(site.wells[at / shifts].x, 6);
      const double exact = gsl_sf_bessel_K0_scaled(q * r) * exp(q * (6 - r)) /
                           (2 * M_PI * 6 * q * gsl_sf_bessel_K1_scaled(6 * q));
      worst = fmax(worst, fabs(transfer[at] - exact) / (exact + 1e-5));
    }
    assert_below(worst, 1e-11);
  }
}

/* After a slug, the mode 1 / (l + p) falls as exp(-l t). Under a rate it rises as the integral. */
static double worst_mode_error(psc_scope *scope, double last, double tolerance, bool slug) {
  enum { TIMES = 40 };
  layered_site site = one_unit_site();
  site.well_count = 1;
  site.rate = !slug;
  site.tolerance = tolerance;
  site.slug = slug / (M_PI * pow(site.wells->casing, 2));
  const psc_problem *problem =
      layered_problem(scope, &site, 0, TIMES, times_between(scope, TIMES, 1, last));
  psc_transform transform;
  psc_shifts shifts;
  MUST(scope, psc_transform_new(scope, problem, &transform));
  MUST(scope, psc_shifts_new(scope, 1, last, tolerance, &shifts));

  double worst = 0, *weights = doubles(scope, shifts.count);
  for (const psc_share *s = transform.shares; s < transform.shares + transform.count; s++) {
    psc_zero(shifts.count, weights);
    for (size_t j = 0; j < shifts.count; j++)
      for (size_t n = 0; n < s->length; n++)
        weights[j] += creal(s->weights[n] * psc_shift_weight(&shifts, j, transform.contour.p[n]));
    assert_true(psc_all_finite(shifts.count, weights));
    for (int step = -100; step < 150; step++) {
      const double l = exp(step / 5.0) / last, t = problem->readings.time[s->reading];
      double found = 0;
      for (size_t j = 0; j < shifts.count; j++) found += weights[j] / (l + shifts.p[j]);
      worst = fmax(
          worst, fabs(slug ? found - exp(-l * t) : (found * l + expm1(-l * t)) / expm1(-l * last)));
    }
  }
  return worst;
}

static void shifts_invert_every_mode(void **state) {
  const double spans[] = {1.5, 300, 1e5, 1e8}, tolerances[] = {1e-4, 1e-6};
  for (size_t s = 0; s < PSC_COUNT(spans); s++)
    for (size_t k = 0; k < 4; k++)
      assert_below(worst_mode_error(*state, spans[s], tolerances[k / 2], k % 2),
                   25 * tolerances[k / 2]);
}

UNIT_MAIN(UNIT(kernels_match_lapack), UNIT(one_mode_gives_the_bessel_functions),
          UNIT(shifts_invert_every_mode))
