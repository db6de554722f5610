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
  PSC_NEW(scope, hmc->momentum, target.dimension);
  PSC_NEW(scope, hmc->gradient, target.dimension);
  return PSC_OK;
}

/* Returns minus the log density at the end, and leaves its whitened gradient. */
static double energy_at_end(const psc_mixture_hmc *hmc, const double *root) {
  const size_t n = hmc->target.dimension;
  double potential, *gradient = hmc->gradient;
  if (!hmc->target.evaluate(hmc->target.state, hmc->end, &potential, gradient)) return INFINITY;
  for (size_t i = 0; i < n; i++) {
    gradient[i] += hmc->end[i];
    for (size_t j = 0; j < i; j++) gradient[i] -= root[i * n + j] * gradient[j];
    gradient[i] /= root[i * n + i];
  }
  return potential + psc_dot(n, hmc->end, hmc->end) / 2;
}

/* Spoils the gradient. */
static void drift(const psc_mixture_hmc *hmc, const double *root, double step) {
  const size_t n = hmc->target.dimension;
  psc_copy(n, hmc->momentum, hmc->gradient);
  psc_unwhiten(n, root, hmc->gradient);
  psc_axpy(n, step, hmc->gradient, hmc->end);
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
  const double *root = mixture->roots + k * n * n;
  /* Some steps are short, for where the posterior is narrower than usual. */
  const double step = mixture->step * exp(1.5 * psc_uniform(random) - 1),
               wanted = DURATION * (0.5 + psc_uniform(random)) / mixture->step;
  const size_t leapfrogs = (size_t)fmin(ceil(wanted), (double)hmc->most_leapfrogs);

  psc_copy(n, point, hmc->end);
  psc_normals(random, n, hmc->momentum);
  psc_mixture_transition transition = {.gradients = 1};
  double energy = energy_at_end(hmc, root);
  const double first = energy + psc_dot(n, hmc->momentum, hmc->momentum) / 2;
  for (; transition.gradients <= leapfrogs && energy < first + DIVERGED; transition.gradients++) {
    psc_axpy(n, -step / 2, hmc->gradient, hmc->momentum);
    drift(hmc, root, step);
    energy = energy_at_end(hmc, root);
    psc_axpy(n, -step / 2, hmc->gradient, hmc->momentum);
  }
  if (!(energy < first + DIVERGED)) return transition;

  const double gain = first - energy - psc_dot(n, hmc->momentum, hmc->momentum) / 2;
  transition.chance = exp(fmin(gain, 0));
  transition.accepted =
      psc_uniform(random) * before.of[k] < exp(gain) * chances_at(mixture, hmc->end).of[k];
  if (!transition.accepted) return transition;
  psc_copy(n, hmc->end, point);
  *log_density = -energy;
  return transition;
}
