/* How far a surrogate is from the fine model: under its own posterior, and under the prior. */
#include <permscope/study/sweeps.h>

#include <gsl/gsl_statistics_double.h>
#include <math.h>

/* The surrogate's misfit is in the chain, so only the fine model has to be run. */
static psc_status misfit_differences(psc_scope *scope, psc_batch *fine, const psc_chain_set *set,
                                     double *differences) {
  const psc_readings *readings = &fine->experiment->problem->readings;
  psc_likelihood likelihood;
  PSC_TRY(psc_likelihood_new(scope, fine->experiment->problem, &likelihood));
  PSC_TRY(psc_chain_set_read(set, PSC_MISFIT, 0, 1, differences));
  if (readings->observed &&
      gsl_stats_min(differences, 1, set->total) == gsl_stats_max(differences, 1, set->total))
    return PSC_FAIL(scope, "its draws are all the same, so they cannot measure a divergence; "
                           "sample longer, or with smaller steps");
  for (size_t first = 0; first < set->total; first += fine->size) {
    const size_t count = psc_min(fine->size, set->total - first);
    PSC_TRY(psc_batch_load(fine, set, set->total, first, count));
    PSC_TRY(psc_batch_run(scope, fine, first, count));
    for (size_t k = 0; k < count; k++) {
      const psc_parameters at = psc_batch_item(fine, k);
      differences[first + k] =
          psc_misfit(&likelihood, &at, fine->predicted + k * readings->count, NULL, NULL) -
          differences[first + k];
    }
  }
  return PSC_OK;
}

static psc_status forward_errors(psc_scope *scope, psc_batch *const batches[2],
                                 const psc_prior *prior, size_t draws, uint64_t seed,
                                 double *squares) {
  const size_t readings = batches[0]->experiment->problem->readings.count;
  const size_t size = psc_min(batches[0]->size, batches[1]->size);
  psc_prior_map map;
  double *latent;
  PSC_TRY(psc_prior_map_new(scope, prior, &map));
  PSC_NEW(scope, latent, psc_prior_dimension(prior));
  for (size_t first = 0; first < draws; first += size) {
    const size_t count = psc_min(size, draws - first);
    for (size_t k = 0; k < count; k++) {
      psc_prior_draw(&map, seed, PSC_STREAM_FIELD, first + k, latent);
      for (size_t b = 0; b < 2; b++) PSC_TRY(psc_batch_put(batches[b], k, &map));
    }
    for (size_t b = 0; b < 2; b++) PSC_TRY(psc_batch_run(scope, batches[b], first, count));
    double *error = batches[1]->predicted;
    psc_axpy(count * readings, -1, batches[0]->predicted, error);
    for (size_t k = 0; k < count; k++)
      squares[first + k] = psc_dot(readings, error + k * readings, error + k * readings);
  }
  return PSC_OK;
}

psc_status psc_kl_row(psc_scope *parent, const psc_experiment *experiment, const psc_prior *prior,
                      psc_model_spec spec, const psc_chain_set *set, size_t prior_draws,
                      uint64_t seed, size_t row, psc_study *study) {
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);
  psc_batch *batches[2];
  psc_divergence divergence;
  double *differences, *squares;
  PSC_TRY(psc_batch_new(scope, experiment, (psc_model_spec){.kind = PSC_FINE},
                        psc_max(set->total, prior_draws), &batches[0]));
  PSC_TRY(psc_batch_new(scope, experiment, spec, prior_draws, &batches[1]));
  PSC_NEW(scope, differences, set->total);
  PSC_NEW(scope, squares, prior_draws);
  PSC_TRY(misfit_differences(scope, batches[0], set, differences));
  PSC_TRY(psc_divergence_of(scope, set->count, set->lengths, differences, &divergence));
  PSC_TRY(forward_errors(scope, batches, prior, prior_draws, seed, squares));
  const double values[PSC_KL_COLUMNS] = {(double)spec.basis->functions,
                                         divergence.divergence,
                                         divergence.error,
                                         divergence.sd,
                                         divergence.effective_draws,
                                         gsl_stats_mean(squares, 1, prior_draws),
                                         gsl_stats_sd(squares, 1, prior_draws) /
                                             sqrt((double)prior_draws)};
  for (size_t c = 0; c < PSC_KL_COLUMNS; c++) study->columns[c].values[row] = values[c];
  psc_scope_free(scope);
  return PSC_OK;
}
