/* Describes every quantity of a set of chains. It holds a block of columns at a time, so its memory
 * does not grow with the draws, and reads the next block while the threads work on this one. */
#include <permscope/study.h>

#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

enum { BLOCK_VALUES = 1 << 19, FEWEST_COLUMNS = 8 };

/* Past 65,000 draws the block grows after all, or each chunk would be read once for every cell. */
static size_t block_values(const psc_chain_set *set) {
  return psc_max(BLOCK_VALUES, FEWEST_COLUMNS * set->total);
}

typedef struct {
  size_t first, count;
  double *values; /* [draw][count] */
} block;

typedef struct {
  const psc_chain_set *set;
  psc_summary *summary;
  size_t series;
  block now, next;
  psc_status reading;
  size_t width;  /* the columns to describe */
  double *noise; /* by draw */
  double *field; /* room for one */
} sweep;

typedef struct {
  sweep *job;
  psc_describer *describer;
  double *draws;
} worker;

static psc_status prepare(psc_scope *scope, const void *job, void **state) {
  worker *w;
  PSC_NEW(scope, w, 1);
  w->job = *(sweep *const *)job;
  const psc_chain_set *set = w->job->set;
  PSC_NEW(scope, w->draws, set->total);
  *state = w;
  return psc_describer_new(scope, set->count, set->lengths, &w->describer);
}

static double sum_of(size_t count, const double *values) {
  double sum = 0;
  for (size_t i = 0; i < count; i++) sum += values[i];
  return sum;
}

static void count_facies(const sweep *job, size_t cell, const double *levels) {
  const psc_sampled *sampled = job->set->sampled;
  const psc_prior rule = {.facies = sampled->facies, .thresholds = sampled->thresholds};
  size_t counts[PSC_MAX_FACIES] = {0}, most = 0;
  for (size_t d = 0; d < job->set->total; d++) counts[psc_facies_of(&rule, levels[d])]++;
  for (size_t k = 0; k < sampled->facies; k++) {
    job->summary->probability[k * psc_mesh_cells(&sampled->mesh) + cell] =
        (double)counts[k] / (double)job->set->total;
    if (counts[k] > counts[most]) most = k;
  }
  job->summary->most_probable[cell] = (double)most;
}

static double log_mean_exp(size_t count, const double *logs) {
  double highest = -INFINITY, sum = 0;
  for (size_t d = 0; d < count; d++) highest = fmax(highest, logs[d]);
  for (size_t d = 0; d < count; d++) sum += exp(logs[d] - highest);
  return highest + log(sum / (double)count);
}

/* For chains without log densities, whose errors are independent. Spoils the predictions. */
static double log_mean_likelihood(const sweep *job, size_t reading, double *predicted) {
  const psc_readings *readings = &job->set->sampled->readings;
  for (size_t d = 0; d < job->set->total; d++) {
    const double sigma = readings->sigma[reading] * job->noise[d],
                 z = (predicted[d] - readings->observed[reading]) / sigma;
    predicted[d] = -z * z / 2 - log(sigma * sqrt(2 * M_PI));
  }
  return log_mean_exp(job->set->total, predicted);
}

/* Diagnostics need whole chains, but an unknown has a size only where the model has it. Spoils the
 * draws, and returns the share that have it. */
static double describe_present(psc_unknown unknown, size_t total, double *draws,
                               double statistics[PSC_STATISTICS]) {
  size_t count = 0;
  for (size_t d = 0; d < total; d++)
    if (psc_has_value(unknown, &draws[d])) draws[count++] = draws[d];
  if (count > 1 && count < total) {
    gsl_sort(draws, 1, count);
    statistics[PSC_MEAN] = gsl_stats_mean(draws, 1, count);
    statistics[PSC_SD] = gsl_stats_sd(draws, 1, count);
    for (size_t q = PSC_LOWER; q <= PSC_UPPER; q++)
      statistics[q] = gsl_stats_quantile_from_sorted_data(draws, 1, count, psc_quantile_level(q));
  }
  return (double)count / (double)total;
}

static void describe_column(const worker *w, size_t column) {
  const sweep *job = w->job;
  const psc_sampled *sampled = job->set->sampled;
  psc_summary *summary = job->summary;
  const size_t total = job->set->total;
  if (job->series == PSC_LOG_LIKELIHOOD) {
    summary->log_density[column] = log_mean_exp(total, w->draws);
    return;
  }
  if (job->series == PSC_KAPPA_AVERAGE) {
    psc_summary_of(summary, PSC_LOG_KAPPA, PSC_EXP_MEAN)[column] =
        sum_of(total, w->draws) / (double)total;
    psc_summary_of(summary, PSC_LOG_KAPPA, PSC_EXP_ERROR)[column] =
        psc_standard_error(w->describer, w->draws);
    return;
  }

  double statistics[PSC_STATISTICS];
  psc_describe(w->describer, w->draws, statistics);
  if (job->series == PSC_LOG_KAPPA) psc_describe_exponential(w->describer, w->draws, statistics);
  if (job->series < PSC_UNKNOWNS) {
    const double share = describe_present((psc_unknown)job->series, total, w->draws, statistics);
    if (column == 0) summary->presence[job->series] = share;
  }
  for (size_t s = 0; s < PSC_STATISTICS; s++)
    psc_summary_of(summary, job->series, s)[column] = statistics[s];

  if (job->series == PSC_LEVEL) count_facies(job, column, w->draws);
  if (job->series == PSC_PREDICTED && sampled->readings.observed &&
      !psc_has_series(sampled, PSC_LOG_LIKELIHOOD))
    summary->log_density[column] = log_mean_likelihood(job, column, w->draws);
}

/* Item 0 reads ahead; it alone touches netCDF. */
static void run(void *state, size_t item) {
  const worker *w = state;
  sweep *job = w->job;
  if (item == 0) {
    if (job->next.count > 0)
      job->reading = psc_chain_set_read(job->set, job->series, job->next.first, job->next.count,
                                        job->next.values);
    return;
  }
  for (size_t d = 0; d < job->set->total; d++)
    w->draws[d] = job->now.values[d * job->now.count + item - 1];
  describe_column(w, job->now.first + item - 1);
}

static const psc_work DESCRIBE = {prepare, run};

/* As many columns as fit; of cells, whole rows or an even part of one. */
static size_t columns_from(const sweep *job, size_t first) {
  const psc_sampled *sampled = job->set->sampled;
  const size_t fit = block_values(job->set) / psc_max(job->set->total, 1), nx = sampled->mesh.x.n;
  const size_t left = job->width - first;
  if (psc_series_about(job->series).extent != PSC_ON_CELLS) return psc_min(fit, left);
  if (fit >= nx) return psc_min(fit / nx * nx, left);
  const size_t parts = (nx + fit - 1) / fit;
  return psc_min(psc_min((nx + parts - 1) / parts, nx - first % nx), left);
}

static bool all_equal(size_t count, const double *values) {
  for (size_t i = 1; i < count; i++)
    if (values[i] != values[0]) return false;
  return true;
}

/* A continuous field that may vary never comes out exactly uniform, so each chain's ends tell. */
static psc_status find_uniform(const sweep *job, size_t series, bool *uniform) {
  const psc_chain_set *set = job->set;
  *uniform = psc_series_about(series).extent == PSC_ON_CELLS && set->sampled->facies == 0;
  for (size_t c = 0, first = 0; *uniform && c < set->count; first += set->lengths[c++])
    for (size_t end = 0; *uniform && end < 2; end++) {
      PSC_TRY(psc_chain_set_draw(set, series, first + end * (set->lengths[c] - 1), job->field));
      *uniform = all_equal(psc_mesh_cells(&set->sampled->mesh), job->field);
    }
  return PSC_OK;
}

static void copy_first_cell(psc_summary *summary, size_t series) {
  for (size_t s = 0; s < PSC_STATISTICS; s++) {
    double *values = psc_summary_of(summary, series, s);
    for (size_t c = 1; c < psc_mesh_cells(&summary->sampled.mesh); c++) values[c] = values[0];
  }
}

static psc_status describe_series(sweep *job, size_t series, const psc_team *team) {
  bool uniform;
  PSC_TRY(find_uniform(job, series, &uniform));
  job->series = series;
  job->width = uniform ? 1 : psc_series_width(job->set->sampled, series);
  job->now.first = job->now.count = 0;
  do {
    job->next.first = job->now.first + job->now.count;
    job->next.count = columns_from(job, job->next.first);
    psc_team_run(team, 1 + job->now.count);
    PSC_TRY(job->reading);
    const block done = job->now;
    job->now = job->next;
    job->next = done;
  } while (job->now.count > 0);

  if (uniform) copy_first_cell(job->summary, series == PSC_KAPPA_AVERAGE ? PSC_LOG_KAPPA : series);
  return PSC_OK;
}

static psc_status average_by_chain(const psc_chain_set *set, psc_summary *summary, double *values) {
  const size_t facies = set->sampled->facies, width = 1 + 2 * facies;
  for (size_t k = 0; k < width; k++) {
    const size_t series = k == 0 ? PSC_MISFIT : k <= facies ? PSC_FACIES_VALUE : PSC_FACIES_AREA;
    PSC_TRY(
        psc_chain_set_read(set, series, k == 0 ? 0 : k - 1 - (k > facies ? facies : 0), 1, values));
    for (size_t c = 0, first = 0; c < set->count; first += set->lengths[c++])
      summary->chain_means[c * width + k] =
          sum_of(set->lengths[c], values + first) / (double)set->lengths[c];
  }
  return PSC_OK;
}

static psc_status take_totals(const psc_chain_set *set, psc_summary *summary, double *values) {
  double *totals[] = {&summary->acceptance, &summary->divergences, &summary->failures};
  const size_t series[] = {PSC_ACCEPTANCE, PSC_DIVERGING, PSC_FAILURES};
  for (size_t k = 0; k < PSC_COUNT(totals); k++) {
    PSC_TRY(psc_chain_set_read(set, series[k], 0, 1, values));
    *totals[k] = sum_of(set->total, values);
  }
  summary->acceptance /= (double)set->total;
  PSC_TRY(psc_chain_set_read(set, PSC_LP, 0, 1, values));
  size_t best = 0;
  for (size_t d = 1; d < set->total; d++)
    if (values[d] > values[best]) best = d;
  return psc_chain_set_draw(set, PSC_LOG_KAPPA, best, summary->best);
}

static psc_status count_candidates(psc_scope *scope, const psc_chain_set *set, psc_summary *summary,
                                   double *values) {
  if (!psc_has_series(set->sampled, PSC_CANDIDATE)) return PSC_OK;
  PSC_TRY(psc_chain_set_read(set, PSC_CANDIDATE, 0, 1, values));
  for (size_t d = 0; d < set->total; d++) {
    if (!(values[d] >= 0 && values[d] < PSC_CANDIDATES))
      return PSC_FAIL(scope, "draw %zu of the chains is of no known candidate", d);
    summary->candidates[(size_t)values[d]] += 1 / (double)set->total;
  }
  return PSC_OK;
}

psc_status psc_summary_judge_fit(psc_scope *scope, psc_summary *summary) {
  const psc_sampled *sampled = &summary->sampled;
  if (sampled->readings.observed && !sampled->design.clock) {
    summary->fit =
        (psc_adequacy){.adequate = true,
                       .verdict = "The fit is untested: chains of format 1 do not say "
                                  "where each reading was taken; give their problem too."};
    return PSC_OK;
  }
  const psc_model_tried tried = {.aquifer = sampled->aquifer,
                                 .uniform = psc_summary_is_uniform(summary, PSC_LOG_KAPPA),
                                 .layers = sampled->stack.count > 0,
                                 .unplaced_screens = sampled->stack.unplaced,
                                 .boundaries = sampled->unmapped == PSC_ANY_BOUNDARY,
                                 .background = sampled->signals_sought != 0};
  psc_readings readings = sampled->readings;
  if (psc_has_series(sampled, PSC_BACKGROUND_LEFT))
    PSC_TRY(psc_take_off(scope, psc_summary_of(summary, PSC_BACKGROUND_LEFT, PSC_MEAN), &readings));
  return psc_judge_fit(scope, &readings, &sampled->design,
                       psc_summary_of(summary, PSC_PREDICTED, PSC_MEAN), tried, &summary->fit);
}

psc_status psc_summarise(psc_scope *scope, const psc_chain_set *set, psc_summary *summary) {
  const psc_sampled *sampled = set->sampled;
  const size_t cells = psc_mesh_cells(&sampled->mesh);
  *summary = (psc_summary){.sampled = *sampled, .chains = set->count, .draws = set->total};
  PSC_NEW(scope, summary->best, cells);
  PSC_NEW(scope, summary->probability, sampled->facies * cells);
  PSC_NEW(scope, summary->most_probable, cells);
  PSC_NEW(scope, summary->log_density, sampled->readings.count);
  PSC_NEW(scope, summary->chain_means, set->count * (1 + 2 * sampled->facies));

  sweep job = {.set = set, .summary = summary}, *shared = &job;
  PSC_NEW(scope, job.now.values, block_values(set));
  PSC_NEW(scope, job.next.values, block_values(set));
  PSC_NEW(scope, job.field, cells);
  PSC_NEW(scope, job.noise, set->total);
  for (size_t d = 0; d < set->total; d++) job.noise[d] = 1;
  if (psc_has_series(sampled, PSC_SIGMA))
    PSC_TRY(psc_chain_set_read(set, PSC_SIGMA, 0, 1, job.noise));

  psc_team team;
  PSC_TRY(psc_team_new(scope, &DESCRIBE, &shared, psc_max(cells, sampled->readings.count), &team));
  for (size_t series = 0; series < PSC_SERIES; series++) {
    if (!psc_has_series(sampled, series) || !psc_series_is(series, PSC_DESCRIBED)) continue;
    PSC_NEW(scope, summary->statistics[series], PSC_STATISTICS * psc_series_width(sampled, series));
    PSC_TRY(describe_series(&job, series, &team));
  }
  if (psc_has_series(sampled, PSC_KAPPA_AVERAGE))
    PSC_TRY(describe_series(&job, PSC_KAPPA_AVERAGE, &team));
  if (psc_has_series(sampled, PSC_LOG_LIKELIHOOD))
    PSC_TRY(describe_series(&job, PSC_LOG_LIKELIHOOD, &team));

  PSC_TRY(take_totals(set, summary, job.now.values));
  PSC_TRY(average_by_chain(set, summary, job.now.values));
  PSC_TRY(count_candidates(scope, set, summary, job.now.values));
  PSC_TRY(psc_results_of(scope, set, &summary->results));
  PSC_TRY(psc_summary_judge_fit(scope, summary));
  psc_report_units si;
  PSC_TRY(psc_report_units_choose(scope, NULL, NULL, &si));
  PSC_TRY(psc_summary_judge_priors(scope, &si, summary));
  PSC_TRY(psc_summary_judge(scope, set, summary));
  return psc_summary_conclude(scope, "", summary);
}
