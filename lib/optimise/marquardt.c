#include <permscope/optimise/marquardt.h>

#include <lapacke.h>
#include <math.h>

const psc_marquardt_settings psc_marquardt_defaults = {.most_steps = 60,
                                                       .most_retreats = 12,
                                                       .settled = 0.01,
                                                       .first_damping = 1,
                                                       .damping_factor = 5,
                                                       .longest_step = 1,
                                                       .same_mode = 2};

struct psc_marquardt {
  psc_linearisable problem;
  psc_marquardt_settings settings;
  size_t dimension;
  double *gradient, *information, *trial;
};

psc_status psc_local_mode_new(psc_scope *scope, size_t dimension, psc_local_mode *mode) {
  mode->energy = INFINITY;
  PSC_NEW(scope, mode->centre, dimension);
  PSC_NEW(scope, mode->root, dimension * dimension);
  return PSC_OK;
}

double psc_local_log_evidence(size_t dimension, const psc_local_mode *mode) {
  double sum = -mode->energy;
  for (size_t i = 0; i < dimension; i++) sum -= log(mode->root[i * dimension + i]);
  return sum;
}

psc_status psc_marquardt_new(psc_scope *scope, psc_linearisable problem,
                             psc_marquardt_settings settings, psc_marquardt **search) {
  const size_t n = problem.target.dimension;
  psc_marquardt *m;
  PSC_NEW(scope, m, 1);
  *m = (psc_marquardt){.problem = problem, .settings = settings, .dimension = n};
  PSC_NEW(scope, m->gradient, n);
  PSC_NEW(scope, m->information, n * n);
  PSC_NEW(scope, m->trial, n);
  *search = m;
  return PSC_OK;
}

/* Sets the gradient and the information, and returns the energy. */
static double linearise(const psc_marquardt *m, const double *latent) {
  double potential;
  if (!m->problem.linearise(m->problem.target.state, latent, &potential, m->gradient,
                            m->information))
    return INFINITY;
  psc_axpy(m->dimension, 1, latent, m->gradient);
  return potential + psc_dot(m->dimension, latent, latent) / 2;
}

static bool factor(const psc_marquardt *m, double damping, double *root) {
  const int n = (int)m->dimension;
  psc_copy(m->dimension * m->dimension, m->information, root);
  for (size_t i = 0; i < m->dimension; i++) root[i * m->dimension + i] += 1 + damping;
  return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', n, root, n) == 0;
}

/* Leaves the step's end in `trial`, and returns its energy. */
static double try_step(const psc_marquardt *m, double damping, psc_local_mode *mode) {
  const int n = (int)m->dimension;
  if (!factor(m, damping, mode->root)) return INFINITY;
  psc_copy(m->dimension, m->gradient, m->trial);
  LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'U', n, 1, mode->root, n, m->trial, n);
  const double length = psc_largest(m->dimension, m->trial) / m->settings.longest_step;
  psc_scale(m->dimension, -1 / fmax(1, length), m->trial);
  psc_axpy(m->dimension, 1, mode->centre, m->trial);
  return -psc_target_log_density(&m->problem.target, m->trial);
}

static bool leads_to(const psc_marquardt *m, const psc_local_mode *known, const double *point,
                     double energy) {
  const size_t n = m->dimension;
  double square = 0;
  for (size_t j = 0; j < n; j++) {
    double whitened = 0;
    for (size_t i = j; i < n; i++)
      whitened += known->root[i * n + j] * (point[i] - known->centre[i]);
    square += whitened * whitened;
  }
  return square < m->settings.same_mode * m->settings.same_mode && energy > known->energy - 1;
}

bool psc_marquardt_descend(psc_marquardt *m, const psc_local_mode *known, size_t count,
                           psc_local_mode *mode) {
  const psc_marquardt_settings *settings = &m->settings;
  double damping = settings->first_damping, gain = INFINITY;
  mode->energy = linearise(m, mode->centre);
  for (size_t step = 0; step < settings->most_steps && gain > settings->settled; step++) {
    if (!isfinite(mode->energy)) return false;
    double energy = try_step(m, damping, mode);
    for (size_t retreat = 0; retreat < settings->most_retreats && !(energy < mode->energy);
         retreat++) {
      damping = fmax(damping, settings->first_damping / 100) * settings->damping_factor;
      energy = try_step(m, damping, mode);
    }
    if (!(energy < mode->energy)) break;

    for (size_t k = 0; k < count; k++)
      if (leads_to(m, &known[k], m->trial, energy)) return false;
    damping /= settings->damping_factor;
    gain = mode->energy - energy;
    psc_copy(m->dimension, m->trial, mode->centre);
    mode->energy = linearise(m, mode->centre);
  }

  for (size_t k = 0; k < count; k++)
    if (leads_to(m, &known[k], mode->centre, mode->energy)) return false;
  return isfinite(mode->energy) && factor(m, 0, mode->root);
}
