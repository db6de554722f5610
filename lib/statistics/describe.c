#include <permscope/linalg.h>
#include <permscope/statistics.h>

#include <gsl/gsl_cdf.h>
#include <math.h>

#define UNUSED SIZE_MAX
/* The squares of exponentials must not overflow. */
static const double LARGEST_EXPONENT = 300;

struct psc_describer {
  size_t total, used; /* draws in all, and in the split chains */
  size_t *place;      /* by draw: its place in the split chains, or UNUSED */
  double *scores;     /* by twice the rank, less 2: the normal score */
  psc_sort_item *order;
  double *sorted, *series, *spare;
  size_t *folded;
  psc_ess_work *work; /* NULL if the chains are too short to split */
};

psc_status psc_describer_new(psc_scope *scope, size_t chains, const size_t *lengths,
                             psc_describer **describer) {
  psc_describer *d;
  PSC_NEW(scope, d, 1);
  size_t shortest = SIZE_MAX;
  for (size_t c = 0; c < chains; c++) {
    d->total += lengths[c];
    shortest = psc_min(shortest, lengths[c]);
  }
  const size_t half = shortest / 2;
  d->used = 2 * chains * half;
  PSC_NEW(scope, d->place, d->total);
  PSC_NEW(scope, d->scores, 2 * d->used);
  PSC_NEW(scope, d->order, 2 * d->total);
  PSC_NEW(scope, d->sorted, d->total);
  PSC_NEW(scope, d->series, d->total);
  PSC_NEW(scope, d->spare, d->total);
  PSC_NEW(scope, d->folded, d->total);
  if (half >= 2) PSC_TRY(psc_ess_work_new(scope, 2 * chains, half, &d->work));
  for (size_t i = 0; i < d->total; i++) d->place[i] = UNUSED;
  for (size_t c = 0, end = 0; c < chains; c++) {
    end += lengths[c];
    for (size_t i = 0; i < half; i++) {
      d->place[end - shortest + i] = 2 * c * half + i;
      d->place[end - half + i] = (2 * c + 1) * half + i;
    }
  }
  for (size_t k = 0; k + 1 < 2 * d->used; k++)
    d->scores[k] = gsl_cdf_ugaussian_Pinv(((double)k / 2 + 0.625) / ((double)d->used + 0.25));
  *describer = d;
  return PSC_OK;
}

/* Writes normal scores to the split chains. `folded` lists their places in order of the values
 * that `spare` holds; ties share their average rank. */
static void score(psc_describer *d) {
  for (size_t first = 0, end = 1; first < d->used; first = end++) {
    while (end < d->used && d->spare[end] == d->spare[first]) end++;
    for (size_t k = first; k < end; k++) d->series[d->folded[k]] = d->scores[first + end - 1];
  }
}

/* Scores the distances from `centre`. Walking outwards from it meets them in order. */
static void score_distances(psc_describer *d, double centre) {
  size_t above = 0;
  while (above < d->total && d->sorted[above] < centre) above++;
  for (size_t below = above, count = 0; count < d->used;) {
    const bool up = below == 0 ||
                    (above < d->total && d->sorted[above] - centre < centre - d->sorted[below - 1]);
    const size_t k = up ? above++ : --below, place = d->place[d->order[k].index];
    if (place == UNUSED) continue;
    d->folded[count] = place;
    d->spare[count++] = fabs(d->sorted[k] - centre);
  }
  score(d);
}

static void score_values(psc_describer *d) {
  for (size_t k = 0, count = 0; k < d->total; k++) {
    const size_t place = d->place[d->order[k].index];
    if (place == UNUSED) continue;
    d->folded[count] = place;
    d->spare[count++] = d->sorted[k];
  }
  score(d);
}

static double quantile(const psc_describer *d, double probability) {
  const double position = probability * (double)(d->total - 1);
  const size_t below = (size_t)position, above = psc_min(below + 1, d->total - 1);
  return d->sorted[below] + (position - (double)below) * (d->sorted[above] - d->sorted[below]);
}

/* A quantile that is also the largest value has no draws beyond it, and so nothing to judge. */
static double quantile_ess(psc_describer *d, const double *draws, double probability) {
  const double limit = quantile(d, probability);
  if (limit == d->sorted[d->total - 1]) return INFINITY;
  for (size_t i = 0; i < d->total; i++)
    if (d->place[i] != UNUSED) d->series[d->place[i]] = draws[i] <= limit;
  return psc_ess(d->work, d->series);
}

static void moments(size_t count, const double *values, double *mean, double *sd) {
  double sum = 0, squares = 0;
  for (size_t i = 0; i < count; i++) sum += values[i] - values[0];
  *mean = values[0] + sum / (double)count;
  for (size_t i = 0; i < count; i++) squares += (values[i] - *mean) * (values[i] - *mean);
  *sd = sqrt(squares / fmax((double)count - 1, 1));
}

double psc_standard_error(psc_describer *d, const double *draws) {
  double mean, sd;
  moments(d->total, draws, &mean, &sd);
  if (!d->work) return sd;
  for (size_t i = 0; i < d->total; i++)
    if (d->place[i] != UNUSED) d->series[d->place[i]] = draws[i];
  return sd / sqrt(psc_ess(d->work, d->series));
}

void psc_describe_exponential(psc_describer *d, const double *draws,
                              double statistics[PSC_STATISTICS]) {
  double sd;
  for (size_t i = 0; i < d->total; i++) d->spare[i] = exp(fmin(draws[i], LARGEST_EXPONENT));
  moments(d->total, d->spare, &statistics[PSC_EXP_MEAN], &sd);
  statistics[PSC_EXP_ERROR] = psc_standard_error(d, d->spare);
}

void psc_describe(psc_describer *d, const double *draws, double statistics[PSC_STATISTICS]) {
  psc_sort(d->total, draws, d->order);
  for (size_t k = 0; k < d->total; k++) d->sorted[k] = draws[d->order[k].index];
  moments(d->total, draws, &statistics[PSC_MEAN], &statistics[PSC_SD]);
  for (size_t q = PSC_LOWER; q <= PSC_UPPER; q++)
    statistics[q] = quantile(d, psc_quantile_level(q));

  statistics[PSC_EXP_MEAN] = statistics[PSC_EXP_ERROR] = 0;
  statistics[PSC_RHAT] = PSC_WORST_RHAT;
  statistics[PSC_ESS_BULK] = statistics[PSC_ESS_TAIL] = 1;
  if (!d->work || d->sorted[0] == d->sorted[d->total - 1]) return;

  score_distances(d, statistics[PSC_MEDIAN]);
  const double folded = psc_rhat(d->work, d->series);
  score_values(d);
  statistics[PSC_RHAT] = fmax(folded, psc_rhat(d->work, d->series));
  statistics[PSC_ESS_BULK] = psc_ess(d->work, d->series);
  const double tail = fmin(quantile_ess(d, draws, 0.05), quantile_ess(d, draws, 0.95));
  statistics[PSC_ESS_TAIL] = isfinite(tail) ? tail : statistics[PSC_ESS_BULK];
}
