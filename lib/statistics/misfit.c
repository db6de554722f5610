/* Measures each curve's residuals, and pools them. */
#include <permscope/statistics.h>
#include <permscope/statistics/misfit.h>

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

/* Stretches of the clock count alike, however densely they were read. */
static const double FINE_BIN = 0.1, COARSE_BIN = 0.7;
/* Drift is taken to last this long on the clock, so its steps bound its size. */
static const double DRIFT_MEMORY = 2;
/* Averaging over bins leaves this share of the variance of a random walk's bends. */
static const double BEND_KEPT = 0.5;
/* A spike stands out from both neighbours by this many times the typical step of its curve, and
 * by this share of its largest prediction. */
static const double SPIKE = 12, SPIKE_SHARE = 0.05;
enum { FEWEST_FOR_BENDS = 4, FEWEST_FOR_SPIKES = 6, FEWEST_NEIGHBOURS = 8, SIGMA_STRETCHES = 3 };

/* Squares are means over the bins. */
typedef struct {
  size_t reading; /* any of its own */
  double signal;  /* a square */
  double weight;
  double mean, level;  /* the mean residual, and the mean square of the coarse ones */
  double drift;        /* what drift and noise can add to the level, from the bins' roughness */
  double steps, spans; /* the degrees of freedom of the drift, and of the level */
  bool has_shape;
  psc_curve_shape shape;
} curve_misfit;

typedef struct {
  const psc_readings *readings;
  const psc_design *design;
  const double *predicted;
  double datum;
  size_t count;
  curve_misfit *curves;
  /* Work space, by reading: */
  size_t *fitted;
  psc_bin *bins, *coarse;
  double *work;
} survey;

/* Merges neighbours that lie within `width` of the first. Returns how many are left. */
static size_t merge_bins(size_t count, const psc_bin *bins, double width, psc_bin *merged) {
  size_t made = 0;
  for (size_t first = 0, end = 0; first < count; first = end) {
    psc_bin sum = {0};
    for (; end < count && (end == first || bins[end].clock - bins[first].clock <= width); end++) {
      sum.clock += bins[end].clock;
      sum.observed += bins[end].observed;
      sum.predicted += bins[end].predicted;
      sum.noise += bins[end].noise;
    }
    const double n = (double)(end - first);
    merged[made++] =
        (psc_bin){sum.clock / n, sum.observed / n, sum.predicted / n, sum.noise / n / n};
  }
  return made;
}

static double residual_of(const survey *s, size_t reading) {
  return s->readings->observed[reading] - s->predicted[reading];
}

static double bin_residual(const psc_bin *bin) {
  return bin->observed - bin->predicted;
}

/* Makes a bin of each fitted reading but the spikes, which would pass for noise and mask a misfit.
 */
static size_t drop_spikes(const survey *s, size_t count, psc_misfits *misfits) {
  const size_t *fitted = s->fitted;
  double limit = INFINITY;
  if (count >= FEWEST_FOR_SPIKES) {
    for (size_t k = 1; k < count; k++)
      s->work[k - 1] = fabs(residual_of(s, fitted[k]) - residual_of(s, fitted[k - 1]));
    const double step = gsl_stats_select(s->work, 1, count - 1, (3 * (count - 3)) / 4);
    limit = step > 0 ? SPIKE * step : INFINITY;
  }
  for (size_t k = 0; k < count; k++) {
    limit = fmax(limit, SPIKE_SHARE * fabs(s->predicted[fitted[k]] - s->datum));
  }

  size_t kept = 0;
  for (size_t k = 0; k < count; k++) {
    const size_t r = fitted[k];
    const double own = residual_of(s, r);
    const double left = own - residual_of(s, fitted[k > 0 ? k - 1 : psc_min(1, count - 1)]);
    const double right = k + 1 < count ? own - residual_of(s, fitted[k + 1]) : left;
    misfits->wild[r] = fmin(left, right) > limit || fmax(left, right) < -limit;
    if (misfits->wild[r]) continue;
    const double sigma = s->readings->sigma ? s->readings->sigma[r] : 1;
    s->bins[kept++] = (psc_bin){s->design->clock[r], s->readings->observed[r] - s->datum,
                                s->predicted[r] - s->datum, sigma * sigma};
  }
  return kept;
}

/* The variance of a drift that would make these steps. */
static double drift_from_steps(size_t count, const psc_bin *bins) {
  double variance = 0;
  for (size_t k = 1; k < count; k++) {
    const double step = bin_residual(&bins[k]) - bin_residual(&bins[k - 1]);
    const double faded = -expm1((bins[k - 1].clock - bins[k].clock) / DRIFT_MEMORY);
    variance += step * step / (2 * faded * (double)(count - 1));
  }
  return variance;
}

/* The same from how far bins lie off their neighbours' chord, to which a smooth misfit adds less.
 */
static double drift_from_bends(size_t count, const psc_bin *bins) {
  double variance = 0;
  for (size_t k = 1; k + 1 < count; k++) {
    const double before = bins[k].clock - bins[k - 1].clock,
                 after = bins[k + 1].clock - bins[k].clock;
    const double chord =
        (after * bin_residual(&bins[k - 1]) + before * bin_residual(&bins[k + 1])) /
        (before + after);
    const double per_variance = BEND_KEPT * 2 / DRIFT_MEMORY * before * after / (before + after);
    variance += pow(bin_residual(&bins[k]) - chord, 2) / (per_variance * (double)(count - 2));
  }
  return variance;
}

static curve_misfit measure_curve(const survey *s, size_t count) {
  curve_misfit curve = {.reading = s->fitted[0]};
  const double span = s->bins[count - 1].clock - s->bins[0].clock;
  count = merge_bins(count, s->bins, fmin(FINE_BIN, span / (4 * PSC_FEWEST_SHAPE_BINS)), s->bins);
  for (size_t k = 0; k < count; k++) {
    curve.signal += s->bins[k].observed * s->bins[k].observed / (double)count;
    curve.mean += bin_residual(&s->bins[k]) / (double)count;
  }
  curve.has_shape = count >= PSC_FEWEST_SHAPE_BINS;
  if (curve.has_shape) curve.shape = psc_curve_shape_of(count, s->bins, s->work);

  const psc_bin *coarse = s->coarse;
  count = merge_bins(count, s->bins, fmin(COARSE_BIN, span / 3), s->coarse);
  curve.spans = fmin((double)count, 1 + span / (2 * DRIFT_MEMORY));
  for (size_t k = 0; k < count; k++)
    curve.level += pow(bin_residual(&coarse[k]), 2) / (double)count;
  curve.steps = (double)count - (count >= FEWEST_FOR_BENDS ? 2 : 1);
  curve.drift =
      count >= FEWEST_FOR_BENDS ? drift_from_bends(count, coarse) : drift_from_steps(count, coarse);
  return curve;
}

/* Sums of squares of mean residuals over a few stretches of each curve, in their sigmas. */
typedef struct {
  double squares, stretches, readings;
  double most;
  size_t worst;
} sigma_tally;

static void tally_sigmas(const survey *s, size_t count, sigma_tally *tally) {
  const size_t stretches = psc_min(SIGMA_STRETCHES, (count + 2) / 3);
  double squares = 0;
  for (size_t part = 0; part < stretches; part++) {
    const size_t first = part * count / stretches, end = (part + 1) * count / stretches;
    double sum = 0;
    for (size_t k = first; k < end; k++)
      sum += residual_of(s, s->fitted[k]) / s->readings->sigma[s->fitted[k]];
    squares += sum * sum / (double)(end - first);
  }

  tally->squares += squares;
  tally->stretches += (double)stretches;
  tally->readings += (double)count;
  if (squares <= tally->most) return;
  tally->most = squares;
  tally->worst = s->fitted[0];
}

/* Strong curves count alike, each against its own signal; those weaker than the median count less.
 * Heads share one signal. */
static void weigh(const survey *s) {
  for (size_t c = 0; c < s->count; c++) s->work[c] = s->curves[c].signal;
  const double mean = gsl_stats_mean(s->work, 1, s->count);
  const double median = gsl_stats_select(s->work, 1, s->count, (s->count - 1) / 2);

  for (curve_misfit *curve = s->curves; curve < s->curves + s->count; curve++) {
    if (s->design->tests == 0) curve->signal = mean;
    const double scale =
        s->design->tests == 0 ? mean : fmax(curve->signal, fmax(median, mean / 1e4));
    curve->weight = scale > 0 ? 1 / scale : 0;
  }
}

typedef struct {
  double square, signal, most;
  size_t worst;
} pool;

static void add_to(pool *sum, const curve_misfit *curve, double square) {
  sum->square += curve->weight * square;
  sum->signal += curve->weight * curve->signal;
  if (curve->weight * square <= sum->most) return;
  sum->most = curve->weight * square;
  sum->worst = curve->reading;
}

static psc_misfit_measure measure_of(const pool *sum, double chance) {
  const double size = sum->signal > 0 ? sqrt(fmax(sum->square, 0) / sum->signal) : 0;
  return (psc_misfit_measure){size, chance, sum->worst};
}

/* Half the time a variance's estimate is 0, so a curve's evidence is worth half a degree of freedom
 * (Self and Liang, 1987). */
static psc_misfit_measure pool_shapes(const survey *s, bool *testable) {
  pool sum = {0};
  double evidence = 0, tested = 0;
  for (const curve_misfit *curve = s->curves; curve < s->curves + s->count; curve++) {
    if (!curve->has_shape) continue;
    add_to(&sum, curve, curve->shape.square);
    evidence += curve->shape.evidence;
    tested++;
  }
  *testable |= tested > 0;
  return measure_of(&sum, evidence > 0 ? gsl_cdf_chisq_Q(evidence, (tested + 1) / 2) : 1);
}

/* An F test, with Satterthwaite's (1946) degrees of freedom. */
static psc_misfit_measure pool_levels(size_t count, const curve_misfit *curves) {
  pool sum = {0};
  double drift = 0, per_span = 0, per_step = 0;
  for (const curve_misfit *curve = curves; curve < curves + count; curve++) {
    if (curve->steps == 0) continue;
    const double own = curve->weight * curve->drift;
    add_to(&sum, curve, curve->level);
    drift += own;
    per_span += own * own / curve->spans;
    per_step += own * own / curve->steps;
  }
  if (!(per_step > 0)) return measure_of(&sum, sum.square > 0 ? 0 : 1);
  const double square = drift * drift;
  return measure_of(&sum,
                    gsl_cdf_fdist_Q(sum.square / drift, square / per_span, square / per_step));
}

static psc_misfit_measure find_lone_curve(const survey *s) {
  psc_misfit_measure worst = {.chance = 1};
  for (const curve_misfit *curve = s->curves; curve < s->curves + s->count; curve++) {
    psc_misfit_measure own = pool_levels(1, curve);
    own.size = sqrt(curve->weight * curve->level);
    own.chance *= (double)s->count;
    if (own.chance < PSC_SIGNIFICANCE && own.size > worst.size) worst = own;
  }
  return worst;
}

/* Each curve's place along a path that visits the points in strips, to and fro, test by test. */
static void place_on_path(const survey *s, double *places) {
  const psc_design *design = s->design;
  double left, right, bottom, top;
  gsl_stats_minmax(&left, &right, design->x, 1, design->points);
  gsl_stats_minmax(&bottom, &top, design->y, 1, design->points);
  const double width = right - left, height = top - bottom, points = (double)design->points;
  const double strips = width > 0 ? ceil(fmin(sqrt(points * height / width / 2), points)) : points;

  for (size_t c = 0; c < s->count; c++) {
    const size_t r = s->curves[c].reading, p = s->readings->point[r];
    const double strip = height > 0 ? floor((design->y[p] - bottom) / height * strips) : 0;
    const double along = width > 0 ? (design->x[p] - left) / width : 0;
    places[c] = 2 * ((double)s->readings->test[r] * (strips + 1) + strip) +
                (fmod(strip, 2) == 0 ? along : 1 - along);
  }
}

/* Where there are no curves to speak of: Moran's (1950) test, between neighbours on a path. */
static psc_status compare_neighbours(psc_scope *scope, const survey *s, psc_misfits *misfits) {
  psc_sort_item *path;
  PSC_NEW(scope, path, 2 * s->count);
  place_on_path(s, s->work);
  psc_sort(s->count, s->work, path);

  pool sum = {0};
  double variance = 0;
  size_t pairs = 0;
  for (size_t k = 1; k < s->count; k++) {
    const curve_misfit *a = &s->curves[path[k - 1].index], *b = &s->curves[path[k].index];
    if (s->readings->test[a->reading] != s->readings->test[b->reading]) continue;
    if (a->steps > 0 || b->steps > 0 || b->weight == 0) continue;
    const double product = a->mean * b->mean * sqrt(a->weight / b->weight);
    add_to(&sum, b, product);
    variance += pow(product * b->weight, 2);
    pairs++;
  }
  if (pairs < FEWEST_NEIGHBOURS || !(variance > 0)) return PSC_OK;
  misfits->testable = true;
  misfits->of[PSC_SPATIAL_MISFIT] =
      measure_of(&sum, gsl_cdf_ugaussian_Q(sum.square / sqrt(variance)));
  return PSC_OK;
}

/* Heads have an arbitrary datum, so their signal is how they vary. */
static double datum_of(const survey *s) {
  size_t count = 0;
  for (size_t r = 0; r < s->readings->count && s->design->tests == 0; r++)
    if (s->readings->use[r]) s->work[count++] = s->readings->observed[r];
  return count > 0 ? gsl_stats_median(s->work, 1, count) : 0;
}

static psc_status measure(psc_scope *scope, survey *s, psc_misfits *misfits) {
  const psc_readings *readings = s->readings;
  psc_curves curves;
  PSC_TRY(psc_curves_new(scope, readings, &curves));
  PSC_NEW(scope, s->curves, curves.count);
  PSC_NEW(scope, s->fitted, readings->count);
  PSC_NEW(scope, s->bins, readings->count);
  PSC_NEW(scope, s->coarse, readings->count);
  PSC_NEW(scope, s->work, PSC_SHAPE_WORK * readings->count);
  s->datum = datum_of(s);

  sigma_tally tally = {0};
  for (size_t c = 0; c < curves.count; c++) {
    size_t count = 0;
    for (size_t k = curves.starts[c]; k < curves.starts[c + 1]; k++)
      if (readings->use[curves.order[k]]) s->fitted[count++] = curves.order[k];
    if (count == 0) continue;
    if (readings->sigma && !readings->infer_sigma) tally_sigmas(s, count, &tally);
    count = drop_spikes(s, count, misfits);
    if (count == 0) continue;
    s->curves[s->count] = measure_curve(s, count);
    misfits->testable |= s->curves[s->count++].steps > 1;
  }
  if (s->count == 0) return PSC_OK;

  weigh(s);
  misfits->of[PSC_SHAPE_MISFIT] = pool_shapes(s, &misfits->testable);
  misfits->of[PSC_LEVEL_MISFIT] = pool_levels(s->count, s->curves);
  misfits->of[PSC_LONE_MISFIT] = find_lone_curve(s);
  if (tally.stretches > 0)
    misfits->of[PSC_SIGMA_MISFIT] =
        (psc_misfit_measure){sqrt(fmax(tally.squares - tally.stretches, 0) / tally.readings),
                             gsl_cdf_chisq_Q(tally.squares, tally.stretches), tally.worst};
  return compare_neighbours(scope, s, misfits);
}

psc_status psc_measure_misfits(psc_scope *scope, const psc_readings *readings,
                               const psc_design *design, const double *predicted,
                               psc_misfits *misfits) {
  *misfits = (psc_misfits){0};
  for (size_t kind = 0; kind < PSC_MISFITS; kind++) misfits->of[kind].chance = 1;
  PSC_NEW(scope, misfits->wild, readings->count);
  if (!readings->observed) return PSC_OK;

  psc_scope *scratch = psc_scope_child(scope);
  PSC_NEED(scratch);
  survey s = {.readings = readings, .design = design, .predicted = predicted};
  PSC_TRY(measure(scratch, &s, misfits));
  psc_scope_free(scratch);
  return PSC_OK;
}
