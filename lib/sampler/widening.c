/* Moves a metric's covariance to a geometric mean of its own and a chain's, as nutpie does
 * (Seyboldt, Carlson and Carpenter 2026). The curvature limits the step and the spread sets the
 * distance to go, and that mean shares the difference between them.
 *
 * A few correlated states exaggerate their widest directions. So the variance along each is
 * measured on stretches of the chain that had no part in choosing it (Abadir, Distaso and Zikes
 * 2014). */
#include <permscope/linalg/columns.h>
#include <permscope/sampler.h>

#include <math.h>

static const struct {
  size_t folds; /* of the cross-validation */
  double
      share; /* the chain's in the geometric mean; over a half, as a short one spreads too little */
} TUNING = {.folds = 4, .share = 0.6};

/* Beside the first, an axis with less variance than this is rounding. */
static const double ROUNDING = 1e-10;

typedef struct {
  size_t count, rank;
  double *states; /* whitened: their coordinates along the metric's directions, in its sds */
  size_t axes;    /* that are told apart; all other directions get one variance */
} cloud;

static psc_status whiten(psc_scope *scope, const psc_metric *metric, const double *states,
                         cloud *c) {
  PSC_NEW(scope, c->states, c->count * c->rank);
  psc_gemm(PSC_NT, c->count, c->rank, metric->dimension, 1, states, metric->directions, 0,
           c->states);
  for (size_t s = 0; s < c->count; s++)
    for (size_t k = 0; k < c->rank; k++)
      c->states[s * c->rank + k] *= sqrt(1 + metric->curvatures[k]);
  return PSC_OK;
}

/* The leading right singular vectors of `count` rows, through the smaller of their two products.
 * Those that the rows do not determine may be 0. */
static psc_status leading_axes(psc_scope *scope, const cloud *c, size_t count, const double *rows,
                               double **axes) {
  const size_t size = psc_min(count, c->rank);
  double *product, *values;
  PSC_NEW(scope, product, size * size);
  PSC_NEW(scope, values, size);
  if (size == c->rank) {
    psc_gemm(PSC_TN, size, size, count, 1, rows, rows, 0, product);
    *axes = product;
    return psc_eigen(scope, size, product, values);
  }

  psc_gemm(PSC_NT, size, size, c->rank, 1, rows, rows, 0, product);
  PSC_TRY(psc_eigen(scope, size, product, values));
  PSC_NEW(scope, *axes, c->axes * c->rank);
  psc_gemm(PSC_NN, c->axes, c->rank, count, 1, product, rows, 0, *axes);
  for (size_t j = 0; j < c->axes; j++)
    psc_scale(c->rank, values[j] > ROUNDING * values[0] ? 1 / sqrt(values[j]) : 0,
              *axes + j * c->rank);
  return PSC_OK;
}

/* The principal axes of all states but those from `first` to `last`. `centred` gets every state
 * less the mean of those that are used, with the unused ones at the end. */
static psc_status axes_without(psc_scope *scope, const cloud *c, size_t first, size_t last,
                               double *centred, double **axes) {
  const size_t rank = c->rank, used = c->count - (last - first);
  psc_copy((c->count - last) * rank, c->states + last * rank, centred);
  psc_copy(last * rank, c->states, centred + (c->count - last) * rank);

  double *mean;
  PSC_NEW(scope, mean, rank);
  for (size_t s = 0; s < used; s++) psc_axpy(rank, 1 / (double)used, centred + s * rank, mean);
  for (size_t s = 0; s < c->count; s++) psc_axpy(rank, -1, mean, centred + s * rank);
  return leading_axes(scope, c, used, centred, axes);
}

/* The variance along each axis in turn, and after those the mean variance of all other directions.
 */
static psc_status cross_validate(psc_scope *scope, const cloud *c, double *variances) {
  double *centred, *along, total = 0;
  PSC_NEW(scope, centred, c->count * c->rank);
  PSC_NEW(scope, along, c->axes);
  for (size_t fold = 0; fold < TUNING.folds; fold++) {
    const size_t first = c->count * fold / TUNING.folds,
                 last = c->count * (fold + 1) / TUNING.folds;
    double *axes;
    PSC_TRY(axes_without(scope, c, first, last, centred, &axes));
    for (size_t s = c->count - (last - first); s < c->count; s++) {
      const double *state = centred + s * c->rank;
      psc_gemv(c->axes, c->rank, axes, state, along);
      for (size_t j = 0; j < c->axes; j++) variances[j] += along[j] * along[j] / (double)c->count;
      total += psc_dot(c->rank, state, state) / (double)c->count;
    }
  }

  for (size_t j = 0; j < c->axes; j++) total -= variances[j];
  variances[c->axes] = c->rank > c->axes ? total / (double)(c->rank - c->axes) : 0;
  return PSC_OK;
}

/* The nearest falling sequence. Each run is the one with the highest mean that starts there. */
static void make_falling(size_t count, double *values) {
  for (size_t first = 0, last = 0; first < count; first = last) {
    double sum = 0, highest = -INFINITY;
    last = first + 1;
    for (size_t j = first; j < count; j++) {
      sum += values[j];
      if (sum / (double)(j + 1 - first) < highest) continue;
      highest = sum / (double)(j + 1 - first);
      last = j + 1;
    }
    for (size_t j = first; j < last; j++) values[j] = highest;
  }
}

static psc_status turn_directions(psc_scope *scope, size_t rank, const double *rotation,
                                  psc_metric *metric) {
  psc_columns c = psc_columns_from(metric->dimension, 0);
  double *band, *turned;
  PSC_NEW(scope, band, rank * c.width);
  PSC_NEW(scope, turned, rank * c.width);
  for (; c.width > 0; c = psc_columns_next(c)) {
    psc_columns_get(c, rank, metric->directions, band);
    psc_gemm(PSC_NN, rank, c.width, rank, 1, rotation, band, 0, turned);
    psc_columns_set(c, rank, turned, metric->directions);
  }
  return PSC_OK;
}

/* Multiplies the covariance by factors[j] along each whitened axis, and by the last elsewhere. */
static psc_status stretch(psc_scope *scope, const cloud *c, const double *axes,
                          const double *factors, psc_metric *metric) {
  const size_t rank = c->rank;
  const double elsewhere = 1 / factors[c->axes];
  double *weighted, *precision, *values;
  PSC_NEW(scope, weighted, c->axes * rank);
  PSC_NEW(scope, precision, rank * rank);
  for (size_t j = 0; j < c->axes; j++)
    psc_axpy(rank, 1 / factors[j] - elsewhere, axes + j * rank, weighted + j * rank);
  psc_gemm(PSC_TN, rank, rank, c->axes, 1, axes, weighted, 0, precision);
  for (size_t j = 0; j < rank; j++) {
    precision[j * rank + j] += elsewhere;
    for (size_t k = 0; k < rank; k++)
      precision[j * rank + k] *= sqrt((1 + metric->curvatures[j]) * (1 + metric->curvatures[k]));
  }

  PSC_NEW(scope, values, rank);
  PSC_TRY(psc_eigen(scope, rank, precision, values));
  for (size_t k = 0; k < rank; k++) metric->curvatures[k] = fmax(values[k] - 1, 0);
  return turn_directions(scope, rank, precision, metric);
}

psc_status psc_metric_widen(psc_scope *parent, psc_metric *metric, const double *states,
                            size_t count, double *excess) {
  cloud c = {.count = count, .rank = psc_metric_rank(metric)};
  c.axes = psc_min(c.rank, count / 2);
  *excess = 1;
  if (c.axes == 0) return PSC_OK;
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);

  double *factors, *centred, *axes;
  PSC_NEW(scope, factors, c.axes + 1);
  PSC_TRY(whiten(scope, metric, states, &c));
  PSC_TRY(cross_validate(scope, &c, factors));
  make_falling(c.axes + 1, factors);
  *excess = pow(fmax(factors[0], 1), (1 - TUNING.share) / 2);
  /* A chain that has not yet crossed a direction looks narrow in it, so nothing is narrowed. */
  for (size_t j = 0; j <= c.axes; j++) factors[j] = pow(fmax(factors[j], 1), TUNING.share);

  PSC_NEW(scope, centred, count * c.rank);
  PSC_TRY(axes_without(scope, &c, count, count, centred, &axes));
  PSC_TRY(stretch(scope, &c, axes, factors, metric));
  psc_scope_free(scope);
  return PSC_OK;
}
