#include <permscope/sampler/mixture.h>

#include <gsl/gsl_sf_gamma.h>
#include <math.h>

static const double DEGREES = PSC_STUDENT_DEGREES, FIRST_STEP = 0.5;

psc_status psc_mixture_new(psc_scope *scope, size_t dimension, psc_mixture *mixture) {
  *mixture = (psc_mixture){.dimension = dimension, .scale = 0.5};
  PSC_NEW(scope, mixture->weights, PSC_MOST_COMPONENTS);
  PSC_NEW(scope, mixture->steps, PSC_MOST_COMPONENTS);
  PSC_NEW(scope, mixture->orders, PSC_MOST_COMPONENTS * dimension);
  PSC_NEW(scope, mixture->centres, PSC_MOST_COMPONENTS * dimension);
  PSC_NEW(scope, mixture->roots, PSC_MOST_COMPONENTS * dimension * dimension);
  PSC_NEW(scope, mixture->straight_roots, PSC_MOST_COMPONENTS * dimension * dimension);
  PSC_NEW(scope, mixture->work, dimension);
  for (size_t k = 0; k < PSC_MOST_COMPONENTS; k++) {
    mixture->maps[k] =
        (psc_transport){.dimension = dimension,
                        .order = mixture->orders + k * dimension,
                        .centre = mixture->centres + k * dimension,
                        .root = mixture->roots + k * dimension * dimension,
                        .straight_root = mixture->straight_roots + k * dimension * dimension};
    PSC_NEW(scope, mixture->maps[k].work, 3 * dimension);
    PSC_NEW(scope, mixture->maps[k].terms, PSC_MOST_TERMS_A_ROW * dimension);
  }
  return PSC_OK;
}

void psc_mixture_add(psc_mixture *m, double weight, const double *centre, const double *root) {
  psc_transport *map = &m->maps[m->count];
  m->steps[m->count] = FIRST_STEP;
  m->weights[m->count++] = weight;
  for (size_t j = 0; j < m->dimension; j++) map->order[j] = j;
  psc_copy(m->dimension, centre, map->centre);
  psc_copy(m->dimension * m->dimension, root, map->root);
  psc_copy(m->dimension * m->dimension, root, map->straight_root);
  map->term_count = 0;
}

void psc_mixture_borrow(psc_mixture *m, double weight, const psc_transport *from,
                        const size_t *places) {
  const size_t n = m->dimension, fewer = from->dimension;
  psc_transport *map = &m->maps[m->count];
  m->steps[m->count] = FIRST_STEP;
  m->weights[m->count] = weight;
  m->borrowed = ++m->count;
  psc_zero(n, map->centre);
  for (size_t k = 0; k < n * n; k++) map->root[k] = map->straight_root[k] = k % (n + 1) == 0;
  psc_copy(fewer, from->centre, map->centre);
  for (size_t i = 0; i < fewer; i++) {
    map->order[i] = places ? places[from->order[i]] : from->order[i];
    psc_copy(i + 1, from->root + i * fewer, map->root + i * n);
    psc_copy(i + 1, from->straight_root + i * fewer, map->straight_root + i * n);
  }
  for (size_t entry = 0, taken = 0, row = fewer; places && row < n; entry++)
    if (taken < fewer && places[taken] == entry)
      taken++;
    else
      map->order[row++] = entry;

  map->term_count = from->term_count;
  for (size_t t = 0; t < map->term_count; t++) map->terms[t] = from->terms[t];
}

void psc_mixture_finish(psc_mixture *m) {
  const double n = (double)m->dimension;
  const double shared =
      gsl_sf_lngamma((DEGREES + n) / 2) - gsl_sf_lngamma(DEGREES / 2) - n / 2 * log(DEGREES / 2);
  psc_scale(m->count, 1 / psc_sum(m->count, m->weights), m->weights);
  for (size_t k = 0; k < m->count; k++) {
    m->log_constants[k] = shared + log(m->weights[k]);
    for (size_t i = 0; i < m->dimension; i++)
      m->log_constants[k] += log(m->maps[k].root[i * m->dimension + i]);
  }
}

void psc_mixture_copy(const psc_mixture *from, psc_mixture *to) {
  to->count = 0;
  to->scale = from->scale;
  for (size_t k = 0; k < from->count; k++)
    psc_mixture_borrow(to, from->weights[k], &from->maps[k], NULL);
  psc_copy(from->count, from->steps, to->steps);
  to->borrowed = from->borrowed;
  psc_mixture_finish(to);
}

psc_membership psc_mixture_membership(const psc_mixture *m, const double *point) {
  psc_membership of = {0};
  double highest = -INFINITY, sum = 0;
  for (size_t k = 0; k < m->count; k++) {
    psc_copy(m->dimension, point, m->work);
    const double scales = psc_transport_whiten(&m->maps[k], m->work);
    of.distances[k] = psc_dot(m->dimension, m->work, m->work);
    of.shares[k] = m->log_constants[k] - scales -
                   (DEGREES + (double)m->dimension) / 2 * log1p(of.distances[k] / DEGREES);
    highest = fmax(highest, of.shares[k]);
  }
  for (size_t k = 0; k < m->count; k++) sum += of.shares[k] = exp(of.shares[k] - highest);
  for (size_t k = 0; k < m->count; k++) of.shares[k] /= sum;
  of.log_density = highest + log(sum);
  return of;
}

double psc_mixture_log_density(const psc_mixture *m, const double *point) {
  return psc_mixture_membership(m, point).log_density;
}

/* The variance is drawn given the point, and the normal that remains is kept. */
static void move_locally(const psc_mixture *m, psc_random *random, double distance,
                         double *whitened) {
  const double variance =
      (DEGREES + distance) / psc_chi_squared(random, DEGREES + (double)m->dimension);
  /* Some moves are short, for where the posterior is narrower than usual. */
  const double beta = fmin(2 * m->scale * psc_uniform(random), 1);
  psc_normals(random, m->dimension, m->work);
  psc_scale(m->dimension, sqrt(1 - beta * beta), whitened);
  psc_axpy(m->dimension, beta * sqrt(variance), m->work, whitened);
}

bool psc_mixture_propose(const psc_mixture *m, psc_mixture_move move, psc_random *random,
                         const double *from, double *to) {
  size_t end = psc_choose(random, m->count, m->weights);
  if (move == PSC_FRESH_DRAW) {
    psc_normals(random, m->dimension, to);
    psc_scale(m->dimension, sqrt(DEGREES / psc_chi_squared(random, DEGREES)), to);
  } else {
    const psc_membership of = psc_mixture_membership(m, from);
    const size_t start = psc_choose(random, m->count, of.shares);
    if (move == PSC_MODE_JUMP && end == start) return false;
    psc_copy(m->dimension, from, to);
    psc_transport_whiten(&m->maps[start], to);
    if (move == PSC_LOCAL_MOVE) {
      move_locally(m, random, of.distances[start], to);
      end = start;
    }
  }
  psc_transport_unwhiten(&m->maps[end], to);
  return true;
}
