/* docs/layers.md gives the reasons for the default priors. */
#include <permscope/problem/stack_properties.h>

#include <math.h>

typedef struct {
  double median, sd; /* of a log-normal prior */
} log_normal;

typedef struct {
  log_normal conductivity, ratio, storage;
} material;

static const material AQUIFER = {{1e-4, 3}, {0.2, 1.5}, {2e-5, 2}},
                      AQUITARD = {{3e-8, 3}, {0.3, 1}, {2e-4, 1.7}};
static const double MOST_CONDUCTIVITY = 1, MOST_RATIO = 3, MOST_STORAGE = 0.05;
static const log_normal YIELD = {0.1, 1}, DELAY = {300, 3}, SPREAD = {10, 1.2};
static const double MOST_YIELD = 0.5;

static const log_normal UNREAD = {0, 0};

static const material *material_of(const psc_stack *stack, size_t layer) {
  return stack->kind[layer] == PSC_AQUITARD_LAYER ? &AQUITARD : &AQUIFER;
}

static log_normal known_or(double known, log_normal usual) {
  return known > 0 ? (log_normal){known, 0} : usual;
}

static log_normal conductivity_prior(const psc_stack *stack, size_t layer) {
  if (layer == stack->pumped) return UNREAD;
  const material *usual = material_of(stack, layer);
  const double vertical = stack->vertical_conductivity[layer];
  const log_normal from_vertical = {vertical / usual->ratio.median, usual->ratio.sd};
  return known_or(stack->conductivity[layer], vertical > 0 ? from_vertical : usual->conductivity);
}

static log_normal ratio_prior(const psc_stack *stack, size_t layer) {
  return stack->vertical_conductivity[layer] > 0 ? UNREAD : material_of(stack, layer)->ratio;
}

static log_normal storage_prior(const psc_stack *stack, size_t layer) {
  if (layer == stack->pumped) return UNREAD;
  return known_or(stack->specific_storage[layer], material_of(stack, layer)->storage);
}

static psc_status state_by_layer(psc_scope *scope, const psc_stack *stack,
                                 log_normal (*prior_of)(const psc_stack *, size_t), double most,
                                 psc_scalar_prior *scalar) {
  if (scalar->count > 0) return PSC_OK;
  PSC_TRY(psc_scalar_prior_new(scope, stack->count, PSC_LOG_ZERO, 0, scalar));
  scalar->capped = true;
  scalar->ceiling = log(most);

  bool read = false;
  for (size_t k = 0; k < stack->count; k++) {
    const log_normal prior = prior_of(stack, k);
    if (prior.median == 0) continue;
    scalar->mean[k] = log(prior.median);
    scalar->sd[k] = prior.sd;
    read = true;
  }
  if (!read) *scalar = (psc_scalar_prior){0};
  return PSC_OK;
}

/* A bound of 0 is none. */
static psc_status state(psc_scope *scope, log_normal prior, double least, double most,
                        psc_scalar_prior *scalar) {
  if (scalar->count > 0 || prior.median == 0) return PSC_OK;
  PSC_TRY(psc_scalar_prior_new(scope, 1, log(prior.median), prior.sd, scalar));
  scalar->floored = least > 0;
  scalar->capped = most > 0;
  if (scalar->floored) scalar->floor = log(least);
  if (scalar->capped) scalar->ceiling = log(most);
  return PSC_OK;
}

static double thickness_of(const psc_stack *stack, size_t layer) {
  return stack->bottom[layer] - stack->top[layer];
}

psc_status psc_state_layers(psc_scope *scope, const psc_stack *stack, bool water_table,
                            psc_scalar_prior priors[PSC_UNKNOWNS]) {
  if (stack->count == 0) return PSC_OK;
  PSC_TRY(state_by_layer(scope, stack, conductivity_prior, MOST_CONDUCTIVITY,
                         &priors[PSC_LOG_CONDUCTIVITY]));
  PSC_TRY(state_by_layer(scope, stack, ratio_prior, MOST_RATIO, &priors[PSC_LOG_VERTICAL_RATIO]));
  PSC_TRY(
      state_by_layer(scope, stack, storage_prior, MOST_STORAGE, &priors[PSC_LOG_SPECIFIC_STORAGE]));

  const double thickness = thickness_of(stack, stack->pumped);
  PSC_TRY(state(scope, known_or(stack->conductivity[stack->pumped] * thickness, UNREAD), 0, 0,
                &priors[PSC_MEAN_LOG_KAPPA]));
  PSC_TRY(state(scope, known_or(stack->specific_storage[stack->pumped] * thickness, UNREAD), 0, 0,
                &priors[PSC_LOG_STORAGE]));
  if (!water_table) return PSC_OK;

  PSC_TRY(state(scope, known_or(stack->specific_yield, YIELD), 0, MOST_YIELD,
                &priors[PSC_LOG_SPECIFIC_YIELD]));
  PSC_TRY(state(scope, DELAY, 0, 0, &priors[PSC_LOG_DRAINAGE_DELAY]));
  return state(scope, SPREAD, 1, 0, &priors[PSC_LOG_DRAINAGE_SPREAD]);
}

static double value_or(const double *logarithms, size_t layer, log_normal prior) {
  return logarithms ? exp(logarithms[layer]) : prior.median;
}

psc_layer_properties psc_layer_properties_at(const psc_problem *problem, const psc_parameters *at,
                                             double log_t, double log_s, size_t layer) {
  const psc_stack *stack = &problem->stack;
  psc_layer_properties is = {.vertical = stack->vertical_conductivity[layer]};
  if (layer == stack->pumped) {
    is.horizontal = exp(log_t) / thickness_of(stack, layer);
    is.storage = exp(log_s) / thickness_of(stack, layer);
  } else {
    is.horizontal = value_or(psc_values_of(problem, at, PSC_LOG_CONDUCTIVITY), layer,
                             conductivity_prior(stack, layer));
    is.storage = value_or(psc_values_of(problem, at, PSC_LOG_SPECIFIC_STORAGE), layer,
                          storage_prior(stack, layer));
  }
  if (is.vertical == 0)
    is.vertical = is.horizontal * value_or(psc_values_of(problem, at, PSC_LOG_VERTICAL_RATIO),
                                           layer, ratio_prior(stack, layer));
  return is;
}
