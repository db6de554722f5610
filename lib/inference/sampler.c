/* What all samplers share. */
#include <permscope/sampler.h>

#include <math.h>

enum { ATTEMPTS = 60 };
/* In nats a dimension: several times what the metric expects, so that only wild starts are redrawn. */
static const double FARTHEST = 2;

void psc_sampler_keep(psc_sampler *sampler, const char *name, double *values, size_t count) {
  sampler->slots[sampler->slot_count++] = (psc_slot){name, values, count};
}

psc_status psc_sampler_disperse(psc_scope *scope, const psc_sampler *sampler, const psc_metric *metric,
                                double spread, size_t count, const psc_target *targets,
                                double *potentials) {
  const psc_schedule *schedule = &sampler->schedule;
  psc_random random = psc_random_at(schedule->seed, schedule->chain, PSC_STREAM_START, 0);
  double ceiling = INFINITY, central;
  if (metric && targets->evaluate(targets->state, metric->centre, &central, NULL))
    ceiling = central + FARTHEST * spread * spread * (double)(metric->dimension + 10);
  for (size_t attempt = 0; attempt < ATTEMPTS; attempt++) {
    if (metric) {
      psc_metric_draw(metric, &random, spread, sampler->position);
    } else {
      psc_normals(&random, targets->dimension, sampler->position);
      psc_scale(targets->dimension, spread, sampler->position);
    }
    size_t t = 0;
    while (t < count && targets[t].evaluate(targets[t].state, sampler->position, &potentials[t], NULL)) t++;
    if (t == count && !(potentials[0] > ceiling)) return PSC_OK;
    spread *= 0.8;
  }
  return PSC_FAIL(scope, "the model overflows or cannot be factored at every starting point; "
                         "check the prior's mean and variance");
}
