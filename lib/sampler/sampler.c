/* What all samplers share: their slots, and where they start. */
#include <permscope/sampler.h>

#include <math.h>

static const struct {
  size_t attempts;   /* at a start */
  double drawing_in; /* the factor on the spread after each that fails */
  double farthest;   /* the ceiling, in nats a direction: three times what the metric expects */
  size_t spare_directions; /* that it counts beside the informed ones */
} TUNING = {.attempts = 60, .drawing_in = 0.85, .farthest = 1.5, .spare_directions = 5};

void psc_sampler_keep(psc_sampler *sampler, const char *name, double *values, size_t count) {
  sampler->slots[sampler->slot_count++] = (psc_slot){name, values, count, false};
}

void psc_sampler_keep_elastic(psc_sampler *sampler, const char *name, double *values,
                              size_t count) {
  sampler->slots[sampler->slot_count++] = (psc_slot){name, values, count, true};
}

double psc_ceiling(const psc_metric *metric, double spread, const psc_target *target) {
  double central;
  if (!target->evaluate(target->state, metric->centre, &central, NULL)) return INFINITY;
  return central + TUNING.farthest * spread * spread *
                       (double)(psc_metric_rank(metric) + TUNING.spare_directions);
}

static bool draw_under(double ceiling, psc_random *random, const psc_metric *metric, double spread,
                       size_t count, const psc_target *targets, double *latent,
                       double *potentials) {
  for (size_t attempt = 0; attempt < TUNING.attempts; attempt++) {
    if (metric) {
      psc_metric_draw(metric, random, spread, latent);
    } else {
      psc_normals(random, targets->dimension, latent);
      psc_scale(targets->dimension, spread, latent);
    }

    size_t t = 0;
    while (t < count && targets[t].evaluate(targets[t].state, latent, &potentials[t], NULL)) t++;
    if (t == count && potentials[0] <= ceiling) return true;
    spread *= TUNING.drawing_in;
  }
  return false;
}

bool psc_disperse(psc_random *random, const psc_metric *metric, double spread, size_t count,
                  const psc_target *targets, double *latent, double *potentials) {
  const double ceiling = psc_ceiling(metric, spread, targets);
  return draw_under(ceiling, random, metric, spread, count, targets, latent, potentials);
}

psc_status psc_sampler_disperse(psc_scope *scope, const psc_sampler *sampler,
                                const psc_metric *metric, double spread, size_t count,
                                const psc_target *targets, double *potentials) {
  psc_random random =
      psc_random_at(sampler->schedule.seed, sampler->schedule.chain, PSC_STREAM_START, 0);
  if (draw_under(INFINITY, &random, metric, spread, count, targets, sampler->position, potentials))
    return PSC_OK;
  return PSC_FAIL(scope, "the model overflows or cannot be factored at every starting point; "
                         "check the prior's mean and variance");
}
