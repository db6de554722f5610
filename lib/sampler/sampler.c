/* What all samplers share. */
#include <permscope/sampler.h>

#include <math.h>

enum { ATTEMPTS = 60 };
/* In nats for each informed direction: three times what the metric expects. */
static const double FARTHEST = 1.5;

void psc_sampler_keep(psc_sampler *sampler, const char *name, double *values, size_t count) {
  sampler->slots[sampler->slot_count++] = (psc_slot){name, values, count};
}

bool psc_disperse(psc_random *random, const psc_metric *metric, double spread, size_t count,
                  const psc_target *targets, double *latent, double *potentials) {
  double ceiling = INFINITY, central;
  if (metric && targets->evaluate(targets->state, metric->centre, &central, NULL))
    ceiling = central + FARTHEST * spread * spread * (double)(psc_metric_rank(metric) + 5);
  for (size_t attempt = 0; attempt < ATTEMPTS; attempt++) {
    if (metric) {
      psc_metric_draw(metric, random, spread, latent);
    } else {
      psc_normals(random, targets->dimension, latent);
      psc_scale(targets->dimension, spread, latent);
    }
    size_t t = 0;
    while (t < count && targets[t].evaluate(targets[t].state, latent, &potentials[t], NULL)) t++;
    if (t == count && potentials[0] <= ceiling) return true;
    spread *= 0.85;
  }
  return false;
}

psc_status psc_sampler_disperse(psc_scope *scope, const psc_sampler *sampler,
                                const psc_metric *metric, double spread, size_t count,
                                const psc_target *targets, double *potentials) {
  psc_random random =
      psc_random_at(sampler->schedule.seed, sampler->schedule.chain, PSC_STREAM_START, 0);
  if (psc_disperse(&random, metric, spread, count, targets, sampler->position, potentials))
    return PSC_OK;
  return PSC_FAIL(scope, "the model overflows or cannot be factored at every starting point; "
                         "check the prior's mean and variance");
}
