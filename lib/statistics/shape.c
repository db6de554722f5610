/* Whether a curve's residuals are smoother than noise. A logger's drift is rough at every scale,
 * like a random walk, while wrong physics is smooth. So compare Harvey's (1989) local linear trend
 * with and without its integrated walk, by restricted likelihood (Patterson and Thompson, 1971). */
#include <permscope/statistics/misfit.h>

#include <math.h>

/* At most a scale, a lag, an offset and a trend are fitted; the residuals come after them. */
enum { MOST_COLUMNS = PSC_SHAPE_WORK };
/* A regressor counts if this share of it is new. */
static const double NEW_SHARE = 0.02;
/* The variances that are tried, per unit of the clock and of a bin's white noise. */
static const double LEAST_RATIO = 1.0 / 32;
enum { WALK_DOUBLINGS = 20, SMOOTH_QUADRUPLINGS = 11 };
static const double WALKS_BESIDE_SMOOTH[] = {0, 1, 8, 64, 512};

typedef struct {
  size_t count, regressors;
  const psc_bin *bins;
  double typical_noise;
  double *columns; /* [column][bin]: orthonormal regressors, then the residuals */
} regression;

static void project_out(const regression *fit, double *column) {
  for (size_t c = 0; c < fit->regressors; c++) {
    const double *other = fit->columns + c * fit->count;
    psc_axpy(fit->count, -psc_dot(fit->count, other, column), other, column);
  }
}

static double *next_column(const regression *fit) {
  return fit->columns + fit->regressors * fit->count;
}

/* Keeps the next column as a regressor, if it adds anything. */
static void admit(regression *fit) {
  double *column = next_column(fit);
  const double whole = psc_dot(fit->count, column, column);
  project_out(fit, column);
  const double left = psc_dot(fit->count, column, column);
  if (!(left > NEW_SHARE * NEW_SHARE * whole)) return;
  psc_scale(fit->count, 1 / sqrt(left), column);
  fit->regressors++;
}

static const double *take_residuals(const regression *fit) {
  double *column = next_column(fit);
  for (size_t k = 0; k < fit->count; k++)
    column[k] = fit->bins[k].observed - fit->bins[k].predicted;
  project_out(fit, column);
  return column;
}

/* Filters every column alike, and sums the products of their standardised innovations. Returns the
 * log determinant of the covariance. */
static double filter(const regression *fit, double walk, double smooth,
                     double products[MOST_COLUMNS][MOST_COLUMNS]) {
  double level[MOST_COLUMNS] = {0}, slope[MOST_COLUMNS] = {0}, innovation[MOST_COLUMNS];
  double of_level = 0, of_both = 0, of_slope = 0, log_determinant = 0;

  for (size_t k = 0; k < fit->count; k++) {
    const double gap = k > 0 ? fit->bins[k].clock - fit->bins[k - 1].clock : 0;
    of_level += gap * (walk + 2 * of_both + gap * (of_slope + gap * smooth / 3));
    of_both += gap * (of_slope + gap * smooth / 2);
    of_slope += gap * smooth;
    const double noise = fit->bins[k].noise / fit->typical_noise;
    const double precision = 1 / (of_level + noise);
    log_determinant -= log(precision);

    for (size_t i = 0; i <= fit->regressors; i++) {
      level[i] += gap * slope[i];
      innovation[i] = fit->columns[i * fit->count + k] - level[i];
      level[i] += of_level * precision * innovation[i];
      slope[i] += of_both * precision * innovation[i];
      for (size_t j = 0; j <= i; j++) products[i][j] += innovation[i] * innovation[j] * precision;
    }
    of_slope -= of_both * of_both * precision;
    of_both *= noise * precision;
    of_level *= noise * precision;
  }
  return log_determinant;
}

/* Minus twice the restricted log likelihood, at the best common scale. */
static double deviance(const regression *fit, double walk, double smooth) {
  double products[MOST_COLUMNS][MOST_COLUMNS] = {{0}};
  double sum = filter(fit, walk, smooth, products);

  const size_t last = fit->regressors;
  for (size_t pivot = 0; pivot < last; pivot++) {
    sum += log(products[pivot][pivot]);
    for (size_t i = pivot + 1; i <= last; i++)
      for (size_t j = pivot + 1; j <= i; j++)
        products[i][j] -= products[i][pivot] * products[j][pivot] / products[pivot][pivot];
  }
  sum += (double)(fit->count - last) * log(products[last][last]);
  return isfinite(sum) ? sum : INFINITY;
}

static double evidence_of_smoothness(const regression *fit) {
  double rough = deviance(fit, 0, 0), smooth = INFINITY;
  for (int w = 0; w < WALK_DOUBLINGS; w++)
    rough = fmin(rough, deviance(fit, ldexp(LEAST_RATIO, w), 0));
  for (size_t w = 0; w < PSC_COUNT(WALKS_BESIDE_SMOOTH); w++)
    for (int s = 0; s < SMOOTH_QUADRUPLINGS; s++)
      smooth = fmin(smooth, deviance(fit, WALKS_BESIDE_SMOOTH[w], ldexp(LEAST_RATIO, 2 * s)));
  return isfinite(rough) && smooth < rough ? rough - smooth : 0;
}

psc_curve_shape psc_curve_shape_of(size_t count, const psc_bin *bins, double *work) {
  regression fit = {.count = count, .bins = bins, .columns = work};
  for (size_t k = 0; k < count; k++) fit.typical_noise += bins[k].noise / (double)count;

  for (size_t k = 0; k < count; k++) next_column(&fit)[k] = bins[k].predicted;
  admit(&fit);
  for (size_t k = 0; k < count; k++) {
    const psc_bin *earlier = &bins[k > 0 ? k - 1 : k], *later = &bins[psc_min(k + 1, count - 1)];
    next_column(&fit)[k] =
        (later->predicted - earlier->predicted) / (later->clock - earlier->clock);
  }
  admit(&fit);
  const double *residuals = take_residuals(&fit);
  const double square = psc_dot(count - 1, residuals, residuals + 1) / (double)(count - 1);

  /* Where the walks start is unknown. */
  for (size_t k = 0; k < count; k++) next_column(&fit)[k] = 1;
  admit(&fit);
  for (size_t k = 0; k < count; k++) next_column(&fit)[k] = bins[k].clock - bins[count / 2].clock;
  admit(&fit);
  take_residuals(&fit);
  return (psc_curve_shape){square, evidence_of_smoothness(&fit)};
}
