/* Near a mode the data are y = R z + noise, with the rows R of the curvature. Hyperparameters only
 * scale R's columns, so their evidence is a normal density (MacKay 1992). It is climbed with the
 * average information in place of the Hessian (Gilmour, Thompson and Cullis 1995). */
#include "evidence.h"

#include <permscope/linalg/columns.h>

#include <math.h>

enum { MOST_HYPERS = PSC_MOST_HYPERPARAMETERS };

static const struct {
  size_t iterations;   /* on one linear model */
  double longest_step; /* in sds of the prior; the linear model holds only so far */
  double nudge;        /* for differences */
  double ridge;        /* rows that are weaker than this tell little of their residuals */
  double negligible;   /* a step that gains fewer nats is not taken */
} TUNING = {.iterations = 4, .longest_step = 0.4, .nudge = 1e-5, .ridge = 1e-2, .negligible = 0.01};

typedef struct {
  psc_posterior *posterior;
  size_t dimension, rows, count, places[MOST_HYPERS];
  const double *jacobian; /* R at the first scales */
  double *y, *first_scales;
  /* At the last weighing: */
  double *latent, *scales, *mode, *informed;
  double *factors; /* of R's columns; 0 for the hyperparameters' own */
  double *axes;    /* that whiten the data */
  double log_evidence;
  /* Work space: */
  double *band, *whitened, *values, *along, *image, *slopes, *responses;
} climb;

psc_status psc_mode_held(psc_scope *scope, const psc_prior *prior, bool **held) {
  size_t places[MOST_HYPERS];
  PSC_NEW(scope, *held, psc_prior_dimension(prior));
  for (size_t h = psc_prior_hyperparameters(prior, places); h-- > 0;) (*held)[places[h]] = true;
  return PSC_OK;
}

static psc_status climb_new(psc_scope *scope, climb *c) {
  const size_t n = c->dimension, k = c->rows;
  double **by_latent[] = {&c->first_scales, &c->latent,   &c->scales, &c->factors,
                          &c->mode,         &c->informed, &c->slopes};
  double **by_row[] = {&c->y, &c->values, &c->along, &c->image};
  for (size_t a = 0; a < PSC_COUNT(by_latent); a++) PSC_NEW(scope, *by_latent[a], n);
  for (size_t a = 0; a < PSC_COUNT(by_row); a++) PSC_NEW(scope, *by_row[a], k);
  PSC_NEW(scope, c->band, k * PSC_BAND_COLUMNS);
  PSC_NEW(scope, c->whitened, k * PSC_BAND_COLUMNS);
  PSC_NEW(scope, c->axes, k * k);
  PSC_NEW(scope, c->responses, MOST_HYPERS * k);

  c->count = psc_prior_hyperparameters(c->posterior->prior, c->places);
  return PSC_OK;
}

static void find_scales(const climb *c, double *log_scales) {
  psc_posterior_parameters(c->posterior, c->latent);
  psc_prior_log_scales(&c->posterior->parameters, log_scales);
}

static void gather(const climb *c, psc_columns columns) {
  psc_columns_get(columns, c->rows, c->jacobian, c->band);
  for (size_t r = 0; r < c->rows; r++)
    for (size_t i = 0; i < columns.width; i++)
      c->band[r * columns.width + i] *= c->factors[columns.first + i];
}

/* image = R x, which overwrites x. */
static void map_to_data(const climb *c, double *x, double *image) {
  for (size_t i = 0; i < c->dimension; i++) x[i] *= c->factors[i];
  psc_gemv(c->rows, c->dimension, c->jacobian, x, image);
}

/* Sets R for c->latent's hyperparameters, and the eigenpairs of R R'. */
static psc_status diagonalise(psc_scope *scope, climb *c) {
  find_scales(c, c->scales);
  for (size_t i = 0; i < c->dimension; i++) c->factors[i] = exp(c->scales[i] - c->first_scales[i]);
  for (size_t h = 0; h < c->count; h++) c->factors[c->places[h]] = 0;

  psc_zero(c->rows * c->rows, c->axes);
  for (psc_columns b = psc_columns_from(c->dimension, 0); b.width > 0; b = psc_columns_next(b)) {
    gather(c, b);
    psc_gemm(PSC_NT, c->rows, c->rows, b.width, 1, c->band, c->band, 1, c->axes);
  }
  PSC_TRY(psc_eigen(scope, c->rows, c->axes, c->values));
  for (size_t r = 0; r < c->rows; r++) c->values[r] = fmax(c->values[r], 0);
  return PSC_OK;
}

/* At a mode z = R' (y - R z), which gives the residuals away. */
static psc_status recover_data(psc_scope *scope, climb *c) {
  PSC_TRY(diagonalise(scope, c));
  psc_copy(c->dimension, c->latent, c->slopes);
  map_to_data(c, c->slopes, c->y);
  psc_gemv(c->rows, c->rows, c->axes, c->y, c->along);
  for (size_t r = 0; r < c->rows; r++) c->along[r] /= c->values[r] + TUNING.ridge;
  psc_add_rows(c->rows, c->rows, 1, c->axes, c->along, c->y);
  return PSC_OK;
}

/* The evidence at c->latent's hyperparameters, the linear mode there, and how far the data inform
 * each latent value. */
static psc_status weigh(psc_scope *scope, climb *c) {
  const size_t n = c->dimension, k = c->rows;
  PSC_TRY(diagonalise(scope, c));

  c->log_evidence = 0;
  for (size_t r = 0; r < k; r++) {
    psc_scale(k, 1 / sqrt(1 + c->values[r]), c->axes + r * k);
    c->log_evidence -= log1p(c->values[r]) / 2;
  }
  psc_gemv(k, k, c->axes, c->y, c->along);
  c->log_evidence -= psc_dot(k, c->along, c->along) / 2;
  for (size_t h = 0; h < c->count; h++) c->log_evidence -= pow(c->latent[c->places[h]], 2) / 2;

  psc_zero(n, c->mode);
  psc_zero(n, c->informed);
  for (psc_columns b = psc_columns_from(n, 0); b.width > 0; b = psc_columns_next(b)) {
    gather(c, b);
    psc_gemm(PSC_NN, k, b.width, k, 1, c->axes, c->band, 0, c->whitened);
    psc_add_rows(k, b.width, 1, c->whitened, c->along, c->mode + b.first);
    for (const double *row = c->whitened; row < c->whitened + k * b.width; row += b.width)
      for (size_t i = 0; i < b.width; i++) c->informed[b.first + i] += row[i] * row[i];
  }
  return PSC_OK;
}

/* Returns the evidence's slope along hyperparameter h, and sets the data's response to it. */
static double differentiate(climb *c, size_t h) {
  double *hyper = &c->latent[c->places[h]];
  *hyper += TUNING.nudge;
  find_scales(c, c->slopes);
  *hyper -= TUNING.nudge;

  double slope = -*hyper;
  for (size_t i = 0; i < c->dimension; i++) {
    const double stretch = (c->slopes[i] - c->scales[i]) / TUNING.nudge;
    slope += stretch * (c->mode[i] * c->mode[i] - c->informed[i]);
    c->slopes[i] = stretch * c->mode[i];
  }
  map_to_data(c, c->slopes, c->image);
  psc_gemv(c->rows, c->rows, c->axes, c->image, c->responses + h * c->rows);
  return slope;
}

static psc_status step_up(psc_scope *scope, climb *c) {
  const size_t m = c->count;
  double slopes[MOST_HYPERS], axes[MOST_HYPERS * MOST_HYPERS], values[MOST_HYPERS],
      along[MOST_HYPERS];
  double step[MOST_HYPERS] = {0};
  for (size_t h = 0; h < m; h++) slopes[h] = differentiate(c, h);
  psc_gemm(PSC_NT, m, m, c->rows, 2, c->responses, c->responses, 0, axes);
  PSC_TRY(psc_eigen(scope, m, axes, values));

  psc_gemv(m, m, axes, slopes, along);
  for (size_t h = 0; h < m; h++) along[h] /= 1 + values[h];
  psc_add_rows(m, m, 1, axes, along, step);
  const double share = fmin(1, TUNING.longest_step / psc_largest(m, step));
  for (size_t h = 0; h < m; h++) c->latent[c->places[h]] += share * step[h];
  return PSC_OK;
}

psc_status psc_evidence_step(psc_scope *parent, psc_posterior *posterior,
                             const psc_gauss_newton *data, double *latent, double *change) {
  *change = 0;
  if (data->count == 0) return PSC_OK;
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);
  climb c = {.posterior = posterior,
             .dimension = psc_prior_dimension(posterior->prior),
             .rows = data->count,
             .jacobian = data->rows};
  PSC_TRY(climb_new(scope, &c));

  psc_copy(c.dimension, latent, c.latent);
  find_scales(&c, c.first_scales);
  PSC_TRY(recover_data(scope, &c));
  PSC_TRY(weigh(scope, &c));
  for (size_t iteration = 0; iteration < TUNING.iterations; iteration++) {
    /* The latent vector follows the linear mode, and so keeps fitting the data. */
    const double before = c.log_evidence;
    PSC_TRY(step_up(scope, &c));
    psc_axpy(c.dimension, -1, c.mode, c.latent);
    PSC_TRY(weigh(scope, &c));
    psc_axpy(c.dimension, 1, c.mode, c.latent);

    if (!(c.log_evidence > before + TUNING.negligible)) break;
    *change += c.log_evidence - before;
    psc_copy(c.dimension, c.latent, latent);
  }
  psc_scope_free(scope);
  return PSC_OK;
}
