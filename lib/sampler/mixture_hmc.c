/* The component is drawn by its nearness to the start, so Hastings' ratio has its chance at the end
 * over that one. */
#include <permscope/sampler/mixture_hmc.h>

#include <math.h>

/* Of an average trajectory: a quarter of a period. */
static const double DURATION = M_PI / 2;
/* In nats: a trajectory that gains so much energy is given up. */
static const double DIVERGED = 1000;

psc_status psc_mixture_hmc_new(psc_scope *scope, psc_target target, size_t most_leapfrogs,
                               psc_mixture_hmc *hmc) {
  *hmc = (psc_mixture_hmc){.target = target, .most_leapfrogs = most_leapfrogs};
  PSC_NEW(scope, hmc->end, target.dimension);
  PSC_NEW(scope, hmc->whitened, target.dimension);
  PSC_NEW(scope, hmc->momentum, target.dimension);
  PSC_NEW(scope, hmc->gradient, target.dimension);
  return PSC_OK;
}

/* Sets the end from its whitened place, and the gradient there. Returns the energy in whitened
 * coordinates. */
static double energy_at_end(const psc_mixture_hmc *hmc, const psc_transport *map,
                            double *log_density) {
  const size_t n = hmc->target.dimension;
  double potential;
  psc_copy(n, hmc->whitened, hmc->end);
  const double scales = psc_transport_unwhiten(map, hmc->end);
  if (!psc_is_within_reach(n, hmc->end) ||
      !hmc->target.evaluate(hmc->target.state, hmc->end, &potential, hmc->gradient))
    return INFINITY;
  psc_axpy(n, 1, hmc->end, hmc->gradient);
  psc_transport_adjoint(map, hmc->end, hmc->whitened, hmc->gradient);
  *log_density = -potential - psc_dot(n, hmc->end, hmc->end) / 2;
  return -*log_density - scales;
}

typedef struct {
  double of[PSC_MOST_COMPONENTS];
} chances;

/* Far flatter than the shares of the density, which in many dimensions are 0 or 1, and would turn
 * back every move from one component to its neighbour. */
static chances chances_at(const psc_mixture *mixture, const double *point) {
  const psc_membership membership = psc_mixture_membership(mixture, point);
  chances at = {0};
  for (size_t k = 0; k < mixture->count; k++)
    at.of[k] =
        mixture->weights[k] / pow(2 + membership.distances[k] / (double)mixture->dimension, 2);
  psc_scale(mixture->count, 1 / psc_sum(mixture->count, at.of), at.of);
  return at;
}

psc_mixture_transition psc_mixture_hmc_move(const psc_mixture_hmc *hmc, const psc_mixture *mixture,
                                            psc_random *random, double *point,
                                            double *log_density) {
  const size_t n = hmc->target.dimension;
  const chances before = chances_at(mixture, point);
  const size_t k = psc_choose(random, mixture->count, before.of);
  const psc_transport *map = &mixture->maps[k];
  /* Some steps are short, for where the posterior is narrower than usual. */
  const double step = mixture->step * exp(1.5 * psc_uniform(random) - 1),
               wanted = DURATION * (0.5 + psc_uniform(random)) / mixture->step;
  const size_t leapfrogs = (size_t)fmin(ceil(wanted), (double)hmc->most_leapfrogs);

  psc_copy(n, point, hmc->whitened);
  psc_transport_whiten(map, hmc->whitened);
  psc_normals(random, n, hmc->momentum);
  psc_mixture_transition transition = {.gradients = 1};
  double at_end = -INFINITY, energy = energy_at_end(hmc, map, &at_end);
  const double first = energy + psc_dot(n, hmc->momentum, hmc->momentum) / 2;
  for (; transition.gradients <= leapfrogs && energy < first + DIVERGED; transition.gradients++) {
    psc_axpy(n, -step / 2, hmc->gradient, hmc->momentum);
    psc_axpy(n, step, hmc->momentum, hmc->whitened);
    energy = energy_at_end(hmc, map, &at_end);
    psc_axpy(n, -step / 2, hmc->gradient, hmc->momentum);
  }
  if (!(energy < first + DIVERGED)) return transition;

  const double gain = first - energy - psc_dot(n, hmc->momentum, hmc->momentum) / 2;
  transition.chance = exp(fmin(gain, 0));
  transition.accepted =
      psc_uniform(random) * before.of[k] < exp(gain) * chances_at(mixture, hmc->end).of[k];
  if (!transition.accepted) return transition;
  psc_copy(n, hmc->end, point);
  *log_density = at_end;
  return transition;
}
