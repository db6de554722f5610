/* KL(approximate || exact) = E[D] + log E[exp(-D)], under the approximation. */
#include <permscope/statistics.h>

#include <gsl/gsl_statistics_double.h>
#include <math.h>

psc_status psc_divergence_of(psc_scope *scope, size_t chains, const size_t *lengths,
                             const double *differences, psc_divergence *divergence) {
  size_t count = 0;
  for (size_t c = 0; c < chains; c++) count += lengths[c];
  if (count < 4)
    return PSC_FAIL(scope, "a divergence needs at least 4 draws; run the chain longer");
  psc_describer *describer;
  double *terms;
  PSC_TRY(psc_describer_new(scope, chains, lengths, &describer));
  PSC_NEW(scope, terms, count);
  const double lowest = gsl_stats_min(differences, 1, count);
  double sum = 0, squares = 0;
  for (size_t i = 0; i < count; i++) {
    terms[i] = exp(lowest - differences[i]);
    sum += terms[i];
    squares += terms[i] * terms[i];
  }
  const double mean_weight = sum / (double)count;
  divergence->divergence = gsl_stats_mean(differences, 1, count) - lowest + log(mean_weight);
  divergence->sd = gsl_stats_sd(differences, 1, count);
  /* Kish's count of the weights, thinned by the chain's own autocorrelation. */
  const double error = psc_standard_error(describer, differences);
  const double independent = error > 0 ? pow(divergence->sd / error, 2) / (double)count : 1;
  divergence->effective_draws = fmax(1, sum * sum / squares * fmin(independent, 1));
  /* To first order the estimate is the mean of these terms, so it has their standard error. */
  for (size_t i = 0; i < count; i++) terms[i] = differences[i] + terms[i] / mean_weight;
  divergence->error = psc_standard_error(describer, terms);
  return PSC_OK;
}
