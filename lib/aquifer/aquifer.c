/* The model of a pumping study: from the parameters to the transfers, and from those to the
 * readings. */
#include <permscope/aquifer.h>

#include "stacked.h"
#include "well_loss.h"

#include <math.h>
#include <string.h>

/* Beyond this, products of the parameters could overflow. */
static const double LARGEST_LOG = 100;
/* About as many operations as a Bessel function takes. */
enum { BESSEL_FLOPS = 400 };

struct psc_aquifer_setup {
  const psc_problem *problem;
  const psc_forcing *forcing;
  psc_transform transform;
  psc_network network;
  psc_loss_steps loss_steps;
};

typedef struct {
  const psc_aquifer_setup *setup;
  psc_gridded *gridded; /* either may be NULL */
  psc_exact *exact;
  psc_stacked *stacked; /* NULL without layers */
  psc_coupling coupling;
  psc_well_losses *losses;
  psc_complex *bare, *coupled, *by_coupled, *by_transfer;
  /* At the last prediction: */
  psc_layer layer, by_layer;
  double storage, delayed_storage, delay;
  double *by_areas; /* by well */
} aquifer;

bool psc_is_aquifer_problem(const psc_problem *problem) {
  return problem->test_count > 0 && problem->dt == 0;
}

psc_status psc_aquifer_setup_new(psc_scope *scope, const psc_problem *problem,
                                 const psc_forcing *forcing, const psc_aquifer_setup **setup) {
  psc_aquifer_setup *made;
  PSC_NEW(scope, made, 1);
  *made = (psc_aquifer_setup){.problem = problem, .forcing = forcing};
  *setup = made;
  PSC_TRY(psc_transform_new(scope, problem, &made->transform));
  PSC_TRY(psc_loss_steps_new(scope, problem, &made->transform, &made->loss_steps));
  return psc_network_new(scope, problem, &made->transform, &made->network);
}

/* An unknown's logarithm, or `absent` if nothing states it or this draw does without it. */
static double log_value(const psc_problem *problem, const psc_parameters *at, psc_unknown unknown,
                        size_t entry, double absent) {
  const double *values = psc_values_of(problem, at, unknown);
  return psc_has_value(unknown, values) ? values[entry] : absent;
}

static bool set_layer(aquifer *m, const psc_parameters *at) {
  const psc_problem *problem = m->setup->problem;
  const psc_contour *contour = &m->setup->transform.contour;
  psc_layer *layer = &m->layer;
  const double log_storage = problem->steady ? 0 : psc_log_storage_of(problem, at);
  layer->log_kappa = at->log_kappa;
  layer->storage_field = at->storage_field;
  layer->log_anisotropy = log_value(problem, at, PSC_LOG_ANISOTROPY, 0, 0);
  layer->leakance = exp(-log_value(problem, at, PSC_LOG_RESISTANCE, 0, INFINITY));
  layer->bed_conductance = exp(log_value(problem, at, PSC_LOG_BED_CONDUCTANCE, 0, -INFINITY));
  psc_layer_surround(problem, at, layer);
  m->storage = exp(log_storage);
  m->delayed_storage =
      problem->steady ? 0 : exp(log_value(problem, at, PSC_LOG_DELAYED_STORAGE, 0, -INFINITY));
  m->delay = exp(log_value(problem, at, PSC_LOG_DELAY, 0, 0));

  layer->delayed = m->delayed_storage > 0;
  layer->late_storage = m->storage + m->delayed_storage / (1 + m->delay / contour->last);
  for (size_t n = 0; n < contour->count; n++)
    layer->storage[n] =
        contour->p[n] *
        (m->storage + m->delayed_storage * psc_inverse(1 + m->delay * contour->p[n]));
  return fabs(log_storage) < LARGEST_LOG && fabs(layer->log_anisotropy) < LARGEST_LOG;
}

static void set_wells(aquifer *m, const psc_parameters *at) {
  const psc_problem *problem = m->setup->problem;
  const psc_network *network = &m->setup->network;
  const double *casings = at->values[PSC_LOG_CASING_RADIUS];
  for (const size_t *well = network->used; well < network->used + network->used_count; well++) {
    if (!psc_has_radius(problem, *well)) continue;
    const double casing = casings ? exp(casings[*well]) : psc_casing_radius(problem, *well);
    m->coupling.areas[*well] = network->is_cased[*well] ? M_PI * casing * casing : 0;
    m->layer.skin[*well] = log_value(problem, at, PSC_SKIN, *well, 0);
  }
}

static size_t transfer_of(const aquifer *m, size_t share) {
  return m->setup->network.pair_of_share[share] * m->setup->transform.contour.count;
}

static bool predict(void *state, const psc_parameters *at, double *predicted) {
  aquifer *m = state;
  const psc_transform *transform = &m->setup->transform;
  const size_t readings = m->setup->problem->readings.count;
  if (!set_layer(m, at)) return false;
  set_wells(m, at);
  if (m->stacked) psc_stacked_set(m->stacked, at, &m->layer);

  memset(m->bare, 0, m->setup->network.pair_count * transform->contour.count * sizeof *m->bare);
  if (m->gridded && !psc_gridded_forward(m->gridded, &m->layer, m->bare)) return false;
  if (m->exact) psc_exact_forward(m->exact, &m->layer, m->coupling.areas, m->bare);
  if (m->stacked && !psc_stacked_transfers(m->stacked, &m->layer, m->coupling.areas, m->bare))
    return false;
  psc_coupling_forward(&m->coupling, m->bare, m->coupled);

  psc_zero(readings, predicted);
  for (size_t s = 0; s < transform->count; s++) {
    const psc_share *share = &transform->shares[s];
    predicted[share->reading] += m->coupling.kernels->real_dot(share->length, share->weights,
                                                               m->coupled + transfer_of(m, s));
  }
  return psc_well_losses_forward(m->losses, at, m->coupled, predicted) &&
         psc_all_finite(readings, predicted);
}

static void readings_adjoint(aquifer *m, const double *weights, psc_parameters *by) {
  const psc_transform *transform = &m->setup->transform;
  const size_t size = m->setup->network.read_count * transform->contour.count;
  memset(m->by_coupled, 0, size * sizeof *m->by_coupled);
  for (size_t s = 0; s < transform->count; s++) {
    const psc_share *share = &transform->shares[s];
    psc_add_row(share->length, weights[share->reading], share->weights,
                m->by_coupled + transfer_of(m, s));
  }
  psc_well_losses_adjoint(m->losses, weights, by, m->by_coupled, m->by_areas);
}

static void storage_adjoint(const aquifer *m, psc_parameters *by) {
  const psc_contour *contour = &m->setup->transform.contour;
  const double late_delay = m->delay / contour->last, late_share = 1 / (1 + late_delay);
  double by_storage = m->by_layer.late_storage, by_delayed = by_storage * late_share;
  double by_log_delay = -by_delayed * late_share * late_delay;
  for (size_t n = 0; n < contour->count; n++) {
    const psc_complex by_total = m->by_layer.storage[n] * contour->p[n],
                      share = psc_inverse(1 + m->delay * contour->p[n]);
    by_storage += creal(by_total);
    by_delayed += creal(by_total * share);
    by_log_delay -= creal(by_total * share * (1 - share));
  }

  psc_add_gradient(by, PSC_LOG_STORAGE, 0, m->storage * by_storage);
  psc_add_gradient(by, PSC_LOG_DELAYED_STORAGE, 0, m->delayed_storage * by_delayed);
  psc_add_gradient(by, PSC_LOG_DELAY, 0, m->delayed_storage * by_log_delay);
}

static void adjoint(void *state, const double *weights, psc_parameters *by) {
  aquifer *m = state;
  const psc_problem *problem = m->setup->problem;
  psc_layer *by_layer = &m->by_layer;
  *by_layer = (psc_layer){.log_kappa = by->log_kappa,
                          .storage_field = by->storage_field,
                          .storage = by_layer->storage,
                          .skin = by_layer->skin,
                          .rings = psc_rings_in(by)};
  memset(by_layer->storage, 0, m->setup->transform.contour.count * sizeof *by_layer->storage);
  psc_zero(problem->point_count, by_layer->skin);
  psc_zero(problem->point_count, m->by_areas);

  readings_adjoint(m, weights, by);
  psc_coupling_adjoint(&m->coupling, m->by_coupled, m->by_transfer, m->by_areas);
  if (m->stacked) psc_stacked_adjoint(m->stacked, &m->layer, m->by_transfer, by_layer);
  if (m->gridded) psc_gridded_adjoint(m->gridded, &m->layer, m->by_transfer, by_layer);
  if (m->exact) psc_exact_adjoint(m->exact, &m->layer, m->by_transfer, by_layer);

  if (m->stacked) {
    psc_stacked_set_adjoint(m->stacked, &m->layer, by_layer, by);
  } else {
    if (!problem->steady) storage_adjoint(m, by);
    psc_add_gradient(by, PSC_LOG_RESISTANCE, 0, -m->layer.leakance * by_layer->leakance);
  }
  psc_add_gradient(by, PSC_LOG_BED_CONDUCTANCE, 0,
                   m->layer.bed_conductance * by_layer->bed_conductance);
  psc_add_gradient(by, PSC_LOG_ANISOTROPY, 0, by_layer->log_anisotropy);
  psc_images_adjoint(&m->layer.images, &by_layer->by_images, by);
  psc_corner_adjoint(&m->layer.corner, &by_layer->by_corner, by);
  for (size_t w = 0; w < problem->point_count; w++) {
    if (!psc_has_radius(problem, w)) continue;
    psc_add_gradient(by, PSC_SKIN, w, by_layer->skin[w]);
    psc_add_gradient(by, PSC_LOG_CASING_RADIUS, w, 2 * m->coupling.areas[w] * m->by_areas[w]);
  }
}

static double flops_off_the_grid(const aquifer *m) {
  const psc_network *network = &m->setup->network;
  const size_t coupling =
      8 * network->cased_count * (network->used_count * network->cased_count + network->read_count);
  const size_t exact =
      m->exact ? BESSEL_FLOPS * (network->pair_count + network->cased_count + 1) : 0;
  return (double)(m->setup->transform.contour.count *
                  (4 * m->setup->transform.count + coupling + exact)) +
         (m->stacked ? psc_stacked_flops(m->stacked) : 0);
}

static double count_flops(const void *state) {
  const aquifer *m = state;
  return flops_off_the_grid(m) +
         (m->gridded ? psc_moments_flops(psc_gridded_moments(m->gridded)) : 0);
}

static double count_cost(const void *state) {
  const aquifer *m = state;
  return flops_off_the_grid(m) +
         (m->gridded ? psc_moments_cost(psc_gridded_moments(m->gridded)) : 0);
}

static const psc_model_ops AQUIFER = {
    .predict = predict, .adjoint = adjoint, .flops = count_flops, .cost = count_cost};

static psc_status choose_grid(psc_scope *scope, const psc_aquifer_setup *setup, psc_model_spec spec,
                              psc_grid_choice *grid) {
  *grid = (psc_grid_choice){.cells = psc_mesh_cells(&setup->problem->mesh),
                            .problem = setup->problem,
                            .forcing = setup->forcing};
  PSC_TRY(psc_active_shares(scope, setup->problem, &grid->active));
  if (spec.halvings == 0 && spec.trimmed == 0) return PSC_OK;

  PSC_TRY(psc_merged_new(scope, setup->problem, spec, &grid->merged));
  grid->problem = &grid->merged->problem;
  grid->forcing = &grid->merged->forcing;
  return PSC_OK;
}

static psc_status add_suppliers(psc_scope *scope, psc_model_spec spec, aquifer *m) {
  const psc_problem *problem = m->setup->problem;
  const psc_contour *contour = &m->setup->transform.contour;
  const psc_network *network = &m->setup->network;
  if (network->pair_count == 0) return PSC_OK;
  if (problem->stack.count > 0)
    PSC_TRY(psc_stacked_new(scope, problem, contour, network, spec.gradient, &m->stacked));
  if (problem->gridless && m->stacked) return PSC_OK;
  if (problem->gridless) return psc_exact_new(scope, problem, contour, network, NULL, &m->exact);

  psc_grid_choice grid;
  psc_spectrum *spectrum;
  PSC_NEW(scope, spectrum, 1);
  PSC_TRY(choose_grid(scope, m->setup, spec, &grid));
  PSC_TRY(psc_spectrum_new(scope, grid.problem, contour, network, spec, spectrum));
  PSC_TRY(psc_gridded_new(scope, &grid, contour, spectrum, spec, &m->gridded));
  if (!problem->near_field) return PSC_OK;

  psc_lattice *lattice;
  PSC_NEW(scope, lattice, 1);
  PSC_TRY(psc_lattice_new(scope, grid.problem, network, lattice));
  return psc_exact_new(scope, problem, contour, network, lattice, &m->exact);
}

static psc_status layer_new(psc_scope *scope, size_t points, size_t wells, psc_layer *layer) {
  PSC_NEW(scope, layer->storage, points);
  PSC_NEW(scope, layer->skin, wells);
  return PSC_OK;
}

psc_status psc_aquifer_model_new(psc_scope *scope, const psc_aquifer_setup *setup,
                                 psc_model_spec spec, psc_model *model) {
  const size_t wells = setup->problem->point_count, points = setup->transform.contour.count;
  aquifer *m;
  PSC_NEW(scope, m, 1);
  m->setup = setup;
  PSC_TRY(add_suppliers(scope, spec, m));
  PSC_TRY(psc_coupling_new(scope, &setup->network, &setup->transform.contour, wells, &m->coupling));
  PSC_TRY(psc_well_losses_new(scope, setup->problem, &setup->transform, &m->coupling,
                              &setup->loss_steps, &m->losses));
  PSC_TRY(layer_new(scope, points, wells, &m->layer));
  PSC_TRY(layer_new(scope, points, wells, &m->by_layer));

  PSC_NEW(scope, m->bare, setup->network.pair_count * points);
  PSC_NEW(scope, m->coupled, setup->network.pair_count * points);
  PSC_NEW(scope, m->by_transfer, setup->network.pair_count * points);
  PSC_NEW(scope, m->by_coupled, setup->network.read_count * points);
  PSC_NEW(scope, m->by_areas, wells);
  *model = (psc_model){&AQUIFER, m};
  return PSC_OK;
}
