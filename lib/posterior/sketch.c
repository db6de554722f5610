/* The data's curvature averaged over a chain's states. For standard normal e the mean of
 * (J' e)(J' e)' is J' J, so each row costs one adjoint solve. */
#include <permscope/posterior.h>

#include <math.h>

enum { SKETCHES = 512, MOST_ENTRIES = 2000000, MOST_STATES = 128, PROBED_STATES = 8, PROBES = 2 };

/* Sketches add noise, and are worth it only where the curvature differs from the mode's by this. */
static const double DEPARTURE = 1.3;
/* Beyond this the posterior is a thin, curved sheet. Steps must then be short anyway, and a metric
 * that is heavy across the sheet at one place would brake the motion along it everywhere else. */
static const double CURVED = 2;

typedef struct {
  psc_surrogate *surrogate;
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
static psc_status measure_departure(psc_scope *scope, const sketcher *s, const psc_mode *mode,
                                    const double *states, size_t count, double *ratio) {
  psc_gauss_newton probes = {0};
  double *work;
  PSC_NEW(scope, probes.rows, (size_t)PROBED_STATES * PROBES * s->dimension);
  PSC_NEW(scope, work, s->dimension);
  sketch(s, states, count, PROBED_STATES, PROBES, &probes);

  const double here = trace_in(&mode->metric, &probes, work) / fmax((double)probes.count, 1);
  const double there = trace_in(&mode->metric, &mode->data, work);
  *ratio = here == there ? 1 : here / fmax(there, 1e-3 * here);
  return PSC_OK;
}

static psc_status blend(psc_scope *scope, const sketcher *s, const psc_mode *mode,
                        const double *states, size_t count, psc_gauss_newton *blended) {
  const psc_gauss_newton *at_mode = &mode->data;
  const size_t most = psc_max(1, psc_min(SKETCHES, MOST_ENTRIES / s->dimension));
  const size_t used = psc_max(1, psc_min(count, psc_min(MOST_STATES, most))), each = most / used;
  const size_t known = at_mode->count * s->dimension;
  PSC_NEW(scope, blended->rows, known + used * each * s->dimension);
  blended->count = at_mode->count;
  sketch(s, states, count, used, each, blended);

  /* Sketches that do not far outnumber the informed directions distort the spectrum. Only then does
   * the mode count for much, since it may be unlike any state of a chain. */
  const double sketches = (double)(blended->count - at_mode->count);
  const double informed = (double)psc_min(at_mode->count, psc_metric_rank(&mode->metric));
  const double weight = 2 * informed * informed / fmax(sketches, 1), total = weight + sketches;
  if (known > 0) psc_axpy(known, sqrt(weight), at_mode->rows, blended->rows);
  psc_scale(blended->count * s->dimension, 1 / sqrt(fmax(total, 1)), blended->rows);
  return PSC_OK;
}

psc_status psc_metric_refit(psc_scope *parent, psc_surrogate *surrogate, const psc_mode *mode,
                            const double *states, size_t count, psc_random *random,
                            psc_metric *metric) {
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);
  sketcher s = {.surrogate = surrogate, .dimension = metric->dimension, .random = random};
  PSC_NEW(scope, s.noise,
          psc_max(surrogate->posterior->experiment->problem->readings.count,
                  surrogate->posterior->prior->known.count));

  double ratio;
  psc_gauss_newton data = mode->data;
  PSC_TRY(measure_departure(scope, &s, mode, states, count, &ratio));
  if (ratio > DEPARTURE || ratio < 1 / DEPARTURE)
    PSC_TRY(blend(scope, &s, mode, states, count, &data));
  /* The sampler softens a level set's metric by its walls. */
  if (ratio > CURVED && surrogate->posterior->prior->facies == 0)
    psc_scale(data.count * s.dimension, pow(CURVED / ratio, 0.25), data.rows);

  PSC_TRY(psc_metric_fit(scope, surrogate->posterior, surrogate->smoothing, &data, states, count,
                         metric));
  psc_scope_free(scope);
  return PSC_OK;
}
