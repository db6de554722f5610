/* Chooses the moments to ask of the grid. A step response is the function (1 - exp(-lambda t)) /
 * lambda of the grid's eigenvalues, and each moment is a known rational function of them. So least
 * squares over all lambda gives a combination, and its error, before any field is seen. */
#include "layer.h"

#include <math.h>

/* The nodes are this far apart in ln lambda, or closer for more e-folds of accuracy than these, and
 * pass the inverse lags by these factors. */
static const double SPACING = 0.2, SPACED_FOLDS = 9, BELOW = 0.01, ABOVE = 1e4;
/* The shifts divide the rates from these multiples of the last and the first lag's inverse evenly.
 * The second is for each e-fold of accuracy, as that takes in faster modes. */
static const double SLOWEST = 2, FASTEST = 1.8;
/* A guide is solved so often that it tries them lower and higher too, which may save it a term. */
static const double PLACINGS[] = {1, M_SQRT1_2, M_SQRT2};
/* The error swings about 0, and a reading averages it over many modes. So its peaks may be this
 * many tolerances. */
static const double PEAKS = 2;
/* Rounding leaves the moments no better. */
static const double FINEST_TOLERANCE = 1e-9;
/* The fit must not magnify the moments' rounding: this share of the tolerance damps it. */
static const double DAMPING = 0.003;
/* In solves of one well. */
static const double FACTOR_COST = 16;
enum { MOST_TERMS = 20, PROBES_A_FOLD = 3 };

/* Columns have a value for each node, and then a row for each column that damps it. */
typedef struct {
  size_t nodes, height, probes;
  const double *lambda;
  double first, last, tolerance;
  bool odd_terms; /* a gradient costs a solve a term, where values alone cost one for every two */
  double *basis, *triangle; /* Q and R of the columns so far, term by term */
  double *residuals;        /* of the step responses at the probed lags */
  double *overlaps;
} fitter;

/* The responses fall as 1 / lambda, so this makes their errors comparable. */
static double weight_at(const fitter *fit, size_t node) {
  return fit->lambda[node] + 1 / fit->last;
}

static void start_residuals(const fitter *fit) {
  psc_zero(fit->probes * fit->height, fit->residuals);
  for (size_t k = 0; k < fit->probes; k++) {
    const double lag =
        fit->first * pow(fit->last / fit->first, (double)k / (double)(fit->probes - 1));
    for (size_t l = 0; l < fit->nodes; l++)
      fit->residuals[k * fit->height + l] =
          -expm1(-fit->lambda[l] * lag) / fit->lambda[l] * weight_at(fit, l);
  }
}

/* Gram and Schmidt's step, twice over; the residuals lose their part along the new column. */
static void add_column(const fitter *fit, size_t index, double shift, size_t term) {
  double *column = fit->basis + index * fit->height, *heights = fit->triangle + psc_triangle(index);
  psc_zero(fit->height, column);
  for (size_t l = 0; l < fit->nodes; l++) {
    const double theta = shift / (shift + fit->lambda[l]);
    const double polynomial = term == 0 ? 1 : theta * cos((double)(term - 1) * acos(2 * theta - 1));
    column[l] = polynomial * weight_at(fit, l) / (shift + fit->lambda[l]);
  }
  column[fit->nodes + index] = DAMPING * fit->tolerance;

  psc_zero(index, heights);
  for (size_t pass = 0; pass < 2; pass++) {
    psc_gemv(index, fit->height, fit->basis, column, fit->overlaps);
    psc_add_rows(index, fit->height, -1, fit->basis, fit->overlaps, column);
    psc_axpy(index, 1, fit->overlaps, heights);
  }
  heights[index] = sqrt(psc_dot(fit->height, column, column));
  psc_scale(fit->height, 1 / heights[index], column);

  for (double *residual = fit->residuals; residual < fit->residuals + fit->probes * fit->height;
       residual += fit->height)
    psc_axpy(fit->height, -psc_dot(fit->height, column, residual), column, residual);
}

static double worst_error(const fitter *fit) {
  double worst = 0;
  for (size_t k = 0; k < fit->probes; k++)
    worst = fmax(worst, psc_largest(fit->nodes, fit->residuals + k * fit->height));
  return worst;
}

typedef struct {
  size_t count;
  double placing;
} shift_layout;

/* Spreads the shifts, and adds terms until the fit is good. False if `most` are too few. */
static bool fit_shifts(const fitter *fit, shift_layout layout, size_t most,
                       psc_moment_request *request) {
  const size_t count = layout.count;
  const double slowest = SLOWEST / fit->last,
               ratio = FASTEST * fmax(-log(fit->tolerance), 2) / fit->first / slowest;
  request->shift_count = count;
  for (size_t s = 0; s < count; s++)
    request->shifts[s] = layout.placing * slowest * pow(ratio, ((double)s + 0.5) / (double)count);

  start_residuals(fit);
  for (request->terms = 1; request->terms <= most; request->terms++) {
    for (size_t s = 0; s < count; s++)
      add_column(fit, (request->terms - 1) * count + s, request->shifts[s], request->terms - 1);
    const bool worthwhile = request->terms % 2 == 0 || (fit->odd_terms && request->terms == 3);
    if (worthwhile && worst_error(fit) <= PEAKS * fit->tolerance) return true;
  }
  return false;
}

/* Q' with the weights put in, and inverse(R) with its rows in the moments' order. Their product
 * would have huge entries, whose rounding no longer cancels. */
static void project(const fitter *fit, psc_spectrum *spectrum) {
  const size_t shifts = spectrum->request.shift_count, terms = spectrum->request.terms,
               count = shifts * terms;
  double *column = fit->overlaps;
  for (size_t j = 0; j < count; j++) {
    for (size_t l = 0; l < fit->nodes; l++)
      spectrum->projection[j * fit->nodes + l] =
          fit->basis[j * fit->height + l] * weight_at(fit, l);

    psc_zero(count, column);
    column[j] = 1;
    for (size_t k = j + 1; k-- > 0;) {
      const double *heights = fit->triangle + psc_triangle(k);
      column[k] /= heights[k];
      psc_axpy(k, -column[k], heights, column);
      spectrum->combination[(k % shifts * terms + k / shifts) * count + j] = column[k];
    }
  }
}

/* The shifts that promise the least work; their count is 0 if none fit. */
static shift_layout cheapest_layout(const fitter *fit, size_t most_shifts, double wells,
                                    psc_model_spec spec) {
  shift_layout best = {0};
  double least = INFINITY;
  for (size_t p = 0; p < (spec.rough ? PSC_COUNT(PLACINGS) : 1); p++)
    for (shift_layout layout = {1, PLACINGS[p]}; layout.count <= most_shifts; layout.count++) {
      const size_t slots = psc_moments_kernels(spec, layout.count)->slots,
                   groups = (layout.count + slots - 1) / slots;
      const double factors = FACTOR_COST * (double)groups, term_cost = wells * (double)groups;
      const double affordable = fmin((least - factors) / term_cost - (p > 0), MOST_TERMS);
      psc_moment_request trial;
      if (affordable < 2 || !fit_shifts(fit, layout, (size_t)affordable, &trial)) continue;
      least = factors + term_cost * (double)trial.terms;
      best = layout;
    }
  return best;
}

static double count_sources(const psc_network *network, bool *seen) {
  double count = 0;
  for (size_t pair = 0; pair < network->pair_count; pair++) {
    count += !seen[network->source[pair]];
    seen[network->source[pair]] = true;
  }
  return fmax(count, 1);
}

static psc_status fit_spectrum(psc_scope *scope, const psc_problem *problem,
                               const psc_contour *contour, double wells, psc_model_spec spec,
                               psc_spectrum *spectrum) {
  const double folds = log(contour->last / contour->first);
  const size_t most_shifts = psc_min(PSC_MOST_SHIFTS, 2 + (size_t)(folds / 2)),
               most = most_shifts * MOST_TERMS;
  const double tolerance = fmax(problem->tolerance, FINEST_TOLERANCE);
  const double spacing = SPACING / fmax(1, -log(tolerance) / SPACED_FOLDS);
  fitter fit = {.nodes = (size_t)((folds + log(ABOVE / BELOW)) / spacing),
                .probes = 2 + (size_t)(PROBES_A_FOLD * folds),
                .first = contour->first,
                .last = contour->last,
                .tolerance = tolerance,
                .odd_terms = spec.rough};
  fit.height = fit.nodes + most;
  spectrum->node_count = fit.nodes;
  PSC_NEW(scope, spectrum->nodes, fit.nodes);
  for (size_t l = 0; l < fit.nodes; l++)
    spectrum->nodes[l] = BELOW / fit.last * exp(spacing * (double)l);
  fit.lambda = spectrum->nodes;

  psc_scope *passing = psc_scope_child(scope);
  PSC_NEED(passing);
  PSC_NEW(passing, fit.basis, most * fit.height);
  PSC_NEW(passing, fit.triangle, psc_triangle(most));
  PSC_NEW(passing, fit.residuals, fit.probes * fit.height);
  PSC_NEW(passing, fit.overlaps, most);
  const shift_layout layout = cheapest_layout(&fit, most_shifts, wells, spec);
  const size_t count = layout.count;
  if (count == 0)
    return PSC_FAIL(scope, "times from %g to %g are too far apart for the tolerance %g; raise it",
                    fit.first, fit.last, fit.tolerance);

  fit_shifts(&fit, layout, MOST_TERMS, &spectrum->request);
  PSC_NEW(scope, spectrum->projection, count * spectrum->request.terms * fit.nodes);
  PSC_NEW(scope, spectrum->combination,
          count * spectrum->request.terms * count * spectrum->request.terms);
  project(&fit, spectrum);
  psc_scope_free(passing);
  return PSC_OK;
}

psc_status psc_spectrum_new(psc_scope *scope, const psc_problem *problem,
                            const psc_contour *contour, const psc_network *network,
                            psc_model_spec spec, psc_spectrum *spectrum) {
  *spectrum = (psc_spectrum){.request = {.pair_count = network->pair_count,
                                         .source = network->source,
                                         .point = network->point}};
  PSC_TRY(psc_river_beds(scope, problem, &spectrum->request));
  if (!problem->steady) {
    bool *seen;
    PSC_NEW(scope, seen, problem->point_count);
    return fit_spectrum(scope, problem, contour, count_sources(network, seen), spec, spectrum);
  }

  /* The one moment is the transfer itself, which a node at 1 passes on. */
  spectrum->request.shift_count = spectrum->request.terms = spectrum->node_count = 1;
  PSC_NEW(scope, spectrum->nodes, 1);
  PSC_NEW(scope, spectrum->projection, 1);
  PSC_NEW(scope, spectrum->combination, 1);
  *spectrum->nodes = *spectrum->projection = *spectrum->combination = 1;
  return PSC_OK;
}
