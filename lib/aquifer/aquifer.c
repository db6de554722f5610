/* The model of a pumping study: from the parameters to the transfers, and from those to the
 * readings. */
#include <permscope/aquifer.h>

#include "layer.h"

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
};

typedef struct {
  const psc_aquifer_setup *plan;
  psc_gridded *gridded; /* either may be NULL */
  psc_exact *exact;
  psc_coupling coupling;
  psc_complex *bare, *coupled, *by_transfer;
  /* At the last prediction: */
  psc_layer layer, by_layer;
  double storage, delayed_storage, delay;
  double *losses, *by_areas; /* by well */
} aquifer;

bool psc_is_aquifer_problem(const psc_problem *problem) {
  return problem->test_count > 0 && problem->dt == 0;
}

psc_status psc_aquifer_setup_new(psc_scope *scope, const psc_problem *problem,
                                 const psc_forcing *forcing, const psc_aquifer_setup **plan) {
  psc_aquifer_setup *made;
  PSC_NEW(scope, made, 1);
  *made = (psc_aquifer_setup){.problem = problem, .forcing = forcing};
  *plan = made;
  PSC_TRY(psc_transform_new(scope, problem, &made->transform));
  return psc_network_new(scope, problem, &made->transform, &made->network);
}

/* An unknown's logarithm, or `absent` if nothing states it or this draw does without it. */
static double log_value(const psc_problem *problem, const psc_parameters *at, psc_unknown unknown,
                        size_t entry, double absent) {
  const double *values = psc_values_of(problem, at, unknown);
  return psc_has_value(unknown, values) ? values[entry] : absent;
}

static bool set_layer(aquifer *m, const psc_parameters *at) {
  const psc_problem *problem = m->plan->problem;
  const psc_contour *contour = &m->plan->transform.contour;
  psc_layer *layer = &m->layer;
  const double log_storage = problem->steady ? 0 : psc_log_storage_of(problem, at);
  layer->log_kappa = at->log_kappa;
  layer->storage_field = at->storage_field;
  layer->log_anisotropy = log_value(problem, at, PSC_LOG_ANISOTROPY, 0, 0);
  layer->leakance = exp(-log_value(problem, at, PSC_LOG_RESISTANCE, 0, INFINITY));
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

/* One that is unknown counts only where the parameters give it a value. */
static double well_loss(const psc_problem *problem, const psc_parameters *at, size_t well) {
  const psc_scalar_prior *scalar = &problem->scalar_priors[PSC_LOG_WELL_LOSS];
  if (!at->values[PSC_LOG_WELL_LOSS] && (scalar->count == 0 || scalar->sd[well] > 0)) return 0;
  const double logarithm = psc_values_of(problem, at, PSC_LOG_WELL_LOSS)[well];
  return logarithm > -LARGEST_LOG ? exp(logarithm) : 0;
}

static void set_wells(aquifer *m, const psc_parameters *at) {
  const psc_problem *problem = m->plan->problem;
  const psc_network *network = &m->plan->network;
  const double *casings = at->values[PSC_LOG_CASING_RADIUS];
  for (const size_t *well = network->used; well < network->used + network->used_count; well++) {
    if (!psc_has_radius(problem, *well)) continue;
    const double casing = casings ? exp(casings[*well]) : psc_casing_radius(problem, *well);
    m->coupling.areas[*well] = network->is_cased[*well] ? M_PI * casing * casing : 0;
    m->layer.skin[*well] = log_value(problem, at, PSC_SKIN, *well, 0);
    m->losses[*well] = well_loss(problem, at, *well);
  }
}

static size_t transfer_of(const aquifer *m, size_t share) {
  return m->plan->network.pair_of_share[share] * m->plan->transform.contour.count;
}

static bool has_well_loss(const aquifer *m, const psc_share *share) {
  return m->losses[share->source] > 0 &&
         m->plan->problem->readings.point[share->reading] == share->source;
}

/* How fast a pumped well's own level falls, as the linear model has it. */
static double rate_of_fall(const aquifer *m, size_t index) {
  const psc_share *share = &m->plan->transform.shares[index];
  const psc_complex *weights = (const psc_complex *)share->weights,
                    *transfer = m->coupled + transfer_of(m, index);
  double sum = 0;
  for (size_t n = 0; n < share->length / 2; n++)
    sum += creal(conj(weights[n]) * m->plan->transform.contour.p[n] * transfer[n]);
  return sum;
}

static bool predict(void *state, const psc_parameters *at, double *predicted) {
  aquifer *m = state;
  const psc_transform *transform = &m->plan->transform;
  const size_t readings = m->plan->problem->readings.count;
  if (!set_layer(m, at)) return false;
  set_wells(m, at);

  memset(m->bare, 0, m->plan->network.pair_count * transform->contour.count * sizeof *m->bare);
  if (m->gridded && !psc_gridded_forward(m->gridded, &m->layer, m->bare)) return false;
  if (m->exact) psc_exact_forward(m->exact, &m->layer, m->coupling.areas, m->bare);
  psc_coupling_forward(&m->coupling, m->bare, m->coupled);

  psc_zero(readings, predicted);
  for (size_t s = 0; s < transform->count; s++) {
    const psc_share *share = &transform->shares[s];
    predicted[share->reading] +=
        psc_dot(share->length, share->weights, (double *)(m->coupled + transfer_of(m, s)));
    if (!has_well_loss(m, share)) continue;
    /* Jacob's (1947) loss C Q^2, on the flow that passes the screen. */
    const double flow = share->rate - m->coupling.areas[share->source] * rate_of_fall(m, s);
    predicted[share->reading] += m->losses[share->source] * flow * fabs(flow);
  }
  return psc_all_finite(readings, predicted);
}

static void add_to(psc_parameters *by, psc_unknown unknown, size_t entry, double value) {
  if (by->values[unknown]) by->values[unknown][entry] += value;
}

/* While the shares are summed, by_transfer holds conjugates, as their weights do. */
static void well_loss_adjoint(aquifer *m, size_t index, double weight, psc_parameters *by) {
  const psc_share *share = &m->plan->transform.shares[index];
  const double loss = m->losses[share->source], area = m->coupling.areas[share->source];
  const double fall = rate_of_fall(m, index), flow = share->rate - area * fall,
               by_flow = weight * 2 * loss * fabs(flow);
  add_to(by, PSC_LOG_WELL_LOSS, share->source, by_flow * flow / 2);
  m->by_areas[share->source] -= by_flow * fall;

  const psc_complex *weights = (const psc_complex *)share->weights;
  for (size_t n = 0; n < share->length / 2; n++)
    m->by_transfer[transfer_of(m, index) + n] -=
        by_flow * area * weights[n] * conj(m->plan->transform.contour.p[n]);
}

static void readings_adjoint(aquifer *m, const double *weights, psc_parameters *by) {
  const psc_transform *transform = &m->plan->transform;
  const size_t size = m->plan->network.pair_count * transform->contour.count;
  memset(m->by_transfer, 0, size * sizeof *m->by_transfer);
  for (size_t s = 0; s < transform->count; s++) {
    const psc_share *share = &transform->shares[s];
    psc_axpy(share->length, weights[share->reading], share->weights,
             (double *)(m->by_transfer + transfer_of(m, s)));
    if (has_well_loss(m, share)) well_loss_adjoint(m, s, weights[share->reading], by);
  }
  for (size_t at = 0; at < size; at++) m->by_transfer[at] = conj(m->by_transfer[at]);
}

static void storage_adjoint(const aquifer *m, psc_parameters *by) {
  const psc_contour *contour = &m->plan->transform.contour;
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

  add_to(by, PSC_LOG_STORAGE, 0, m->storage * by_storage);
  add_to(by, PSC_LOG_DELAYED_STORAGE, 0, m->delayed_storage * by_delayed);
  add_to(by, PSC_LOG_DELAY, 0, m->delayed_storage * by_log_delay);
}

static void adjoint(void *state, const double *weights, psc_parameters *by) {
  aquifer *m = state;
  const psc_problem *problem = m->plan->problem;
  psc_layer *by_layer = &m->by_layer;
  *by_layer = (psc_layer){.log_kappa = by->log_kappa,
                          .storage_field = by->storage_field,
                          .storage = by_layer->storage,
                          .skin = by_layer->skin};
  memset(by_layer->storage, 0, m->plan->transform.contour.count * sizeof *by_layer->storage);
  psc_zero(problem->point_count, by_layer->skin);
  psc_zero(problem->point_count, m->by_areas);

  readings_adjoint(m, weights, by);
  psc_coupling_adjoint(&m->coupling, m->by_transfer, m->by_areas);
  if (m->gridded) psc_gridded_adjoint(m->gridded, &m->layer, m->by_transfer, by_layer);
  if (m->exact) psc_exact_adjoint(m->exact, &m->layer, m->by_transfer, by_layer);

  if (!problem->steady) storage_adjoint(m, by);
  add_to(by, PSC_LOG_RESISTANCE, 0, -m->layer.leakance * by_layer->leakance);
  add_to(by, PSC_LOG_ANISOTROPY, 0, by_layer->log_anisotropy);
  psc_images_adjoint(&m->layer.images, &by_layer->by_images, by);
  for (size_t w = 0; w < problem->point_count; w++) {
    if (!psc_has_radius(problem, w)) continue;
    add_to(by, PSC_SKIN, w, by_layer->skin[w]);
    add_to(by, PSC_LOG_CASING_RADIUS, w, 2 * m->coupling.areas[w] * m->by_areas[w]);
  }
}

static double flops_off_the_grid(const aquifer *m) {
  const psc_network *network = &m->plan->network;
  const size_t coupling =
      8 * network->cased_count * (network->used_count * network->cased_count + network->read_count);
  const size_t exact =
      m->exact ? BESSEL_FLOPS * (network->pair_count + network->cased_count + 1) : 0;
  return (double)(m->plan->transform.contour.count *
                  (4 * m->plan->transform.count + coupling + exact));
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

static psc_status choose_grid(psc_scope *scope, const psc_aquifer_setup *plan, size_t halvings,
                              psc_grid_choice *grid) {
  *grid = (psc_grid_choice){.cells = psc_mesh_cells(&plan->problem->mesh),
                            .problem = plan->problem,
                            .forcing = plan->forcing};
  PSC_TRY(psc_active_shares(scope, plan->problem, &grid->active));
  if (halvings == 0) return PSC_OK;

  PSC_TRY(psc_merged_new(scope, plan->problem, halvings, &grid->merged));
  grid->problem = &grid->merged->problem;
  grid->forcing = &grid->merged->forcing;
  return PSC_OK;
}

static psc_status add_suppliers(psc_scope *scope, psc_model_spec spec, aquifer *m) {
  const psc_problem *problem = m->plan->problem;
  const psc_contour *contour = &m->plan->transform.contour;
  const psc_network *network = &m->plan->network;
  if (network->pair_count == 0) return PSC_OK;
  if (problem->gridless) return psc_exact_new(scope, problem, contour, network, NULL, &m->exact);

  psc_grid_choice grid;
  psc_spectrum *spectrum;
  PSC_NEW(scope, spectrum, 1);
  PSC_TRY(choose_grid(scope, m->plan, spec.halvings, &grid));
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

psc_status psc_aquifer_model_new(psc_scope *scope, const psc_aquifer_setup *plan,
                                 psc_model_spec spec, psc_model *model) {
  const size_t wells = plan->problem->point_count, points = plan->transform.contour.count;
  aquifer *m;
  PSC_NEW(scope, m, 1);
  m->plan = plan;
  PSC_TRY(add_suppliers(scope, spec, m));
  PSC_TRY(psc_coupling_new(scope, &plan->network, &plan->transform.contour, wells, &m->coupling));
  PSC_TRY(layer_new(scope, points, wells, &m->layer));
  PSC_TRY(layer_new(scope, points, wells, &m->by_layer));

  PSC_NEW(scope, m->bare, plan->network.pair_count * points);
  PSC_NEW(scope, m->coupled, plan->network.pair_count * points);
  PSC_NEW(scope, m->by_transfer, plan->network.pair_count * points);
  PSC_NEW(scope, m->losses, wells);
  PSC_NEW(scope, m->by_areas, wells);
  *model = (psc_model){&AQUIFER, m};
  return PSC_OK;
}
