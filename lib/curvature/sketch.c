/* The data's curvature averaged over a chain's states. For standard normal e the mean of
 * (J' e)(J' e)' is J' J, so each row costs one adjoint solve. */
#include "metric_fit.h"

#include <math.h>

static const struct {
  size_t most_rows;     /* of a sketch */
  size_t most_entries;  /* in those rows, which bounds their memory */
  size_t most_states;   /* that they are spread over */
  size_t probed_states; /* at which the curvature is first compared with the mode's */
  size_t probes;        /* rows at each of those */
  double departure;     /* sketches add noise, and are worth it only beyond this ratio of the two */
  double curved;        /* beyond this ratio the posterior counts as a curved sheet */
} TUNING = {.most_rows = 512,
            .most_entries = 2000000,
            .most_states = 128,
            .probed_states = 8,
            .probes = 2,
            .departure = 1.3,
            .curved = 2};

typedef struct {
  psc_surrogate *surrogate;
  const psc_metric *mode_metric;
  const psc_gauss_newton *mode_data;
  size_t dimension;
  psc_random *random;
  double *noise;
} sketcher;

/* The sizes of the errors move no prediction, so their information is added apart. */
static void add_error_sizes(const sketcher *s, double *row) {
  const psc_posterior *posterior = s->surrogate->posterior;
  const psc_prior *prior = posterior->prior;
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    const double information = psc_error_information(&posterior->likelihood, u);
    if (information == 0 || psc_scalar_prior_dimension(&prior->scalar_priors[u]) != 1) continue;
    const size_t offset = psc_prior_offset(prior, u);
    const double score = sqrt(information) * psc_normal(s->random);
    psc_scalar_prior_adjoint(&prior->scalar_priors[u], posterior->latent + offset, &score,
                             row + offset);
  }
}

/* Appends `each` rows at each of `used` states, evenly chosen from `count`. */
static void sketch(const sketcher *s, const double *states, size_t count, size_t used, size_t each,
                   psc_gauss_newton *curvature) {
  psc_posterior *posterior = s->surrogate->posterior;
  for (size_t k = 0; k < used; k++) {
    const double *state = states + k * count / used * s->dimension;
    if (!psc_surrogate_evaluate(s->surrogate, state, NULL)) continue;
    for (size_t e = 0; e < each; e++) {
      double *row = curvature->rows + curvature->count * s->dimension;
      psc_normals(s->random, posterior->experiment->problem->readings.count, s->noise);
      psc_whiten(&posterior->likelihood, true, s->noise);
      psc_posterior_adjoint(posterior, s->noise, row);
      add_error_sizes(s, row);
      psc_normals(s->random, posterior->prior->known.count, s->noise);
      psc_known_adjoint(&posterior->parameters, s->noise, row);
      curvature->count += psc_all_finite(s->dimension, row);
    }
  }
}

/* The trace of the curvature, in units of the metric. */
static double trace_in(const psc_metric *metric, const psc_gauss_newton *curvature, double *work) {
  double trace = 0;
  for (size_t k = 0; k < curvature->count; k++) {
    const double *row = curvature->rows + k * metric->dimension;
    psc_copy(metric->dimension, row, work);
    psc_metric_apply(metric, 1, -0.5, work);
    trace += psc_dot(metric->dimension, work, work);
  }
  return trace;
}

/* How many times as stiff as the mode the states are, in the mode's own metric. */
static psc_status measure_departure(psc_scope *scope, const sketcher *s, const double *states,
                                    size_t count, double *ratio) {
  psc_gauss_newton probes = {0};
  double *work;
  PSC_NEW(scope, probes.rows, TUNING.probed_states * TUNING.probes * s->dimension);
  PSC_NEW(scope, work, s->dimension);
  sketch(s, states, count, TUNING.probed_states, TUNING.probes, &probes);

  const double here = trace_in(s->mode_metric, &probes, work) / fmax((double)probes.count, 1);
  const double there = trace_in(s->mode_metric, s->mode_data, work);
  *ratio = here == there ? 1 : here / fmax(there, 1e-3 * here);
  return PSC_OK;
}

static psc_status blend(psc_scope *scope, const sketcher *s, const double *states, size_t count,
                        psc_curvature_sum *blended) {
  const psc_gauss_newton *at_mode = s->mode_data;
  const size_t most = psc_max(1, psc_min(TUNING.most_rows, TUNING.most_entries / s->dimension));
  const size_t used = psc_max(1, psc_min(count, psc_min(TUNING.most_states, most))),
               each = most / used;
  psc_gauss_newton sketched = {0};
  PSC_NEW(scope, sketched.rows, used * each * s->dimension);
  sketch(s, states, count, used, each, &sketched);

  /* Sketches that do not far outnumber the informed directions distort the spectrum. Only then does
   * the mode count for much, since it may be unlike any state of a chain. */
  const double sketches = (double)sketched.count;
  const double informed = (double)psc_min(at_mode->count, psc_metric_rank(s->mode_metric));
  const double weight = 2 * informed * informed / fmax(sketches, 1),
               total = fmax(weight + sketches, 1);
  *blended = (psc_curvature_sum){.terms = {*at_mode, sketched},
                                 .scales = {sqrt(weight / total), sqrt(1 / total)}};
  return PSC_OK;
}

psc_status psc_metric_refit(psc_scope *parent, psc_surrogate *surrogate,
                            const psc_metric *mode_metric, const psc_gauss_newton *mode_data,
                            const double *states, size_t count, psc_random *random,
                            psc_metric *metric) {
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);
  sketcher s = {.surrogate = surrogate,
                .mode_metric = mode_metric,
                .mode_data = mode_data,
                .dimension = metric->dimension,
                .random = random};
  PSC_NEW(scope, s.noise,
          psc_max(surrogate->posterior->experiment->problem->readings.count,
                  surrogate->posterior->prior->known.count));

  double ratio;
  psc_curvature_sum data = {.terms = {*mode_data}, .scales = {1}};
  PSC_TRY(measure_departure(scope, &s, states, count, &ratio));
  if (ratio > TUNING.departure || ratio < 1 / TUNING.departure)
    PSC_TRY(blend(scope, &s, states, count, &data));
  /* Where the posterior is a thin, curved sheet, steps must be short anyway. A metric that is heavy
   * across the sheet at one place would brake the motion along it everywhere else. A level set's
   * metric is softened by the sampler, for its walls. */
  if (ratio > TUNING.curved && surrogate->posterior->prior->facies == 0)
    psc_scale(PSC_CURVATURE_TERMS, pow(TUNING.curved / ratio, 0.25), data.scales);

  PSC_TRY(psc_metric_fit_sum(scope, surrogate->posterior, surrogate->smoothing, &data, states,
                             count, metric));
  psc_scope_free(scope);
  return PSC_OK;
}
