/* Describes every quantity of a set of chains. It holds a block of columns at a time, so its memory
 * does not grow with the draws, and reads the next block while the threads work on this one. */
#include <permscope/study.h>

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
  double *noise; /* by draw */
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

/* Spoils the predictions. */
static double log_mean_likelihood(const sweep *job, size_t reading, double *predicted) {
  const psc_readings *readings = &job->set->sampled->readings;
  double highest = -INFINITY, sum = 0;
  for (size_t d = 0; d < job->set->total; d++) {
    const double sigma = readings->sigma[reading] * job->noise[d],
                 z = (predicted[d] - readings->observed[reading]) / sigma;
    predicted[d] = -z * z / 2 - log(sigma);
    highest = fmax(highest, predicted[d]);
  }
  for (size_t d = 0; d < job->set->total; d++) sum += exp(predicted[d] - highest);
  return highest + log(sum / (double)job->set->total) - log(2 * M_PI) / 2;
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
  const size_t column = job->now.first + item - 1;
  double statistics[PSC_STATISTICS];
  for (size_t d = 0; d < job->set->total; d++)
    w->draws[d] = job->now.values[d * job->now.count + item - 1];
  if (job->series == PSC_KAPPA_AVERAGE) {
    psc_summary_of(job->summary, PSC_LOG_KAPPA, PSC_EXP_MEAN)[column] =
        sum_of(job->set->total, w->draws) / (double)job->set->total;
    psc_summary_of(job->summary, PSC_LOG_KAPPA, PSC_EXP_ERROR)[column] =
        psc_standard_error(w->describer, w->draws);
    return;
  }
  psc_describe(w->describer, w->draws, statistics);
  for (size_t s = 0; s < PSC_STATISTICS; s++)
    psc_summary_of(job->summary, job->series, s)[column] = statistics[s];
  if (job->series == PSC_LEVEL) count_facies(job, column, w->draws);
  if (job->series == PSC_PREDICTED && job->set->sampled->readings.observed)
    job->summary->log_density[column] = log_mean_likelihood(job, column, w->draws);
}

static const psc_work DESCRIBE = {prepare, run};

/* As many columns as fit; of cells, whole rows or an even part of one. */
static size_t columns_from(const sweep *job, size_t first) {
  const psc_sampled *sampled = job->set->sampled;
  const size_t fit = block_values(job->set) / psc_max(job->set->total, 1), nx = sampled->mesh.x.n;
  const size_t left = psc_series_width(sampled, job->series) - first;
  if (psc_series_about(job->series).extent != PSC_ON_CELLS) return psc_min(fit, left);
  if (fit >= nx) return psc_min(fit / nx * nx, left);
  const size_t parts = (nx + fit - 1) / fit;
  return psc_min(psc_min((nx + parts - 1) / parts, nx - first % nx), left);
}

static psc_status describe_series(sweep *job, size_t series, const psc_team *team) {
  job->series = series;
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
  return PSC_OK;
}

static psc_status average_by_chain(const psc_chain_set *set, psc_summary *summary, double *values) {
  const size_t facies = set->sampled->facies, width = 1 + 2 * facies;
  for (size_t k = 0; k < width; k++) {
    const size_t series = k == 0 ? PSC_MISFIT : k <= facies ? PSC_FACIES_VALUE : PSC_FACIES_AREA;
    PSC_TRY(psc_chain_set_read(set, series,
                               k == 0        ? 0
                               : k <= facies ? k - 1
                                             : k - 1 - facies,
                               1, values));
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
  PSC_NEW(scope, job.noise, set->total);
  for (size_t d = 0; d < set->total; d++) job.noise[d] = 1;
  if (psc_has_series(sampled, PSC_SIGMA))
    PSC_TRY(psc_chain_set_read(set, PSC_SIGMA, 0, 1, job.noise));
  psc_team team;
  PSC_TRY(psc_team_new(scope, &DESCRIBE, &shared, cells, &team));
  for (size_t series = 0; series < PSC_SERIES; series++) {
    if (!psc_has_series(sampled, series) || !psc_series_is(series, PSC_DESCRIBED)) continue;
    PSC_NEW(scope, summary->statistics[series], PSC_STATISTICS * psc_series_width(sampled, series));
    PSC_TRY(describe_series(&job, series, &team));
  }
  if (psc_has_series(sampled, PSC_KAPPA_AVERAGE))
    PSC_TRY(describe_series(&job, PSC_KAPPA_AVERAGE, &team));
  PSC_TRY(take_totals(set, summary, job.now.values));
  PSC_TRY(average_by_chain(set, summary, job.now.values));
  return psc_summary_judge(scope, summary);
}
