/* The component is drawn by its nearness to the start, so Hastings' ratio has its chance at the end
 * over that one.
 *
 * Past what a map has learnt, the usual steps are unstable, and a chain would stick there or never
 * arrive. So such a trajectory is run again with finer steps. That is reversible if the usual steps
 * are unstable on the way back too (delayed rejection: Modi, Barnett and Carpenter, 2024). */
#include <permscope/sampler/mixture_hmc.h>

#include <math.h>

/* Of an average trajectory: a quarter of a period. */
static const double DURATION = M_PI / 2;
/* In nats: a trajectory whose energies span more is unstable. That test is the same both ways. */
static const double UNSTABLE = 4;
enum { REFINEMENT = 4 };

static psc_status phase_point_new(psc_scope *scope, size_t dimension, psc_phase_point *at) {
  PSC_NEW(scope, at->point, dimension);
  PSC_NEW(scope, at->whitened, dimension);
  PSC_NEW(scope, at->momentum, dimension);
  PSC_NEW(scope, at->gradient, dimension);
  return PSC_OK;
}

psc_status psc_mixture_hmc_new(psc_scope *scope, psc_target target, size_t most_leapfrogs,
                               psc_mixture_hmc *hmc) {
  *hmc = (psc_mixture_hmc){.target = target, .most_leapfrogs = most_leapfrogs, .refines = true};
  PSC_TRY(phase_point_new(scope, target.dimension, &hmc->start));
  PSC_TRY(phase_point_new(scope, target.dimension, &hmc->end));
  return phase_point_new(scope, target.dimension, &hmc->reversed);
}

typedef struct {
  const psc_target *target;
  const psc_transport *map;
  size_t gradients; /* so far */
} flow;

/* Sets the rest from the whitened place, and adds `kick` times the force to the momentum. False if
 * the target cannot be solved there. */
static bool arrive(flow *f, double kick, psc_phase_point *at) {
  const size_t n = f->target->dimension;
  double potential;
  psc_copy(n, at->whitened, at->point);
  const double scales = psc_transport_unwhiten(f->map, at->point);
  f->gradients++;
  if (!psc_is_within_reach(n, at->point) ||
      !f->target->evaluate(f->target->state, at->point, &potential, at->gradient))
    return false;
  psc_axpy(n, 1, at->point, at->gradient);
  psc_transport_adjoint(f->map, at->point, at->whitened, at->gradient);
  psc_axpy(n, -kick, at->gradient, at->momentum);
  at->log_density = -potential - psc_dot(n, at->point, at->point) / 2;
  at->energy = psc_dot(n, at->momentum, at->momentum) / 2 - at->log_density - scales;
  return isfinite(at->energy);
}

/* False as soon as the trajectory proves unstable. */
static bool travel(flow *f, const psc_phase_point *from, double step, size_t leapfrogs,
                   psc_phase_point *to) {
  const size_t n = f->target->dimension;
  double lowest = from->energy, highest = from->energy;
  psc_copy(n, from->whitened, to->whitened);
  psc_copy(n, from->momentum, to->momentum);
  psc_copy(n, from->gradient, to->gradient);
  for (size_t k = 0; k < leapfrogs; k++) {
    psc_axpy(n, -step / 2, to->gradient, to->momentum);
    psc_axpy(n, step, to->momentum, to->whitened);
    if (!arrive(f, step / 2, to)) return false;
    lowest = fmin(lowest, to->energy);
    highest = fmax(highest, to->energy);
    if (highest - lowest > UNSTABLE) return false;
  }
  return true;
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
  /* Some steps are short, for where the posterior is narrower than usual. */
  const double step = mixture->steps[k] * exp(psc_uniform(random) - 0.6),
               wanted = DURATION * (0.5 + psc_uniform(random)) / mixture->steps[k];
  const size_t leapfrogs = (size_t)fmin(ceil(wanted), (double)hmc->most_leapfrogs);

  flow f = {.target = &hmc->target, .map = &mixture->maps[k]};
  psc_phase_point start = hmc->start, end = hmc->end, reversed = hmc->reversed;
  psc_copy(n, point, start.whitened);
  psc_transport_whiten(f.map, start.whitened);
  psc_normals(random, n, start.momentum);
  psc_mixture_transition transition = {.component = k, .gradients = 1};
  if (!arrive(&f, 0, &start)) return transition;

  const bool stable = travel(&f, &start, step, leapfrogs, &end);
  if (stable) transition.chance = exp(fmin(start.energy - end.energy, 0));
  transition.accepted = (stable || (hmc->refines && travel(&f, &start, step / REFINEMENT,
                                                           leapfrogs * REFINEMENT, &end))) &&
                        psc_uniform(random) * before.of[k] <
                            exp(start.energy - end.energy) * chances_at(mixture, end.point).of[k] &&
                        (stable || !travel(&f, &end, -step, leapfrogs, &reversed));
  transition.gradients = f.gradients;
  if (!transition.accepted) return transition;
  psc_copy(n, end.point, point);
  *log_density = end.log_density;
  return transition;
}
