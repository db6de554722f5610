/* From a draw's unknowns to the ground. Which top holds follows from which of them have values. */
#include <permscope/layers.h>

#include <math.h>

/* In 1/s: no ground resists so little, so it holds the head at the top. */
static const double FIXED_HEAD = 1e6;

static double value_of(const psc_problem *problem, const psc_parameters *at, psc_unknown unknown) {
  const double *values = psc_values_of(problem, at, unknown);
  return psc_has_value(unknown, values) ? exp(*values) : 0;
}

psc_ground psc_ground_at(const psc_problem *problem, const psc_parameters *at, double log_t,
                         double log_s) {
  const psc_stack *stack = &problem->stack;
  psc_ground ground = {.specific_yield = value_of(problem, at, PSC_LOG_SPECIFIC_YIELD)};
  for (size_t k = 0; k < stack->count; k++)
    ground.layers[k] = psc_layer_properties_at(problem, at, log_t, log_s, k);

  const double resistance = value_of(problem, at, PSC_LOG_RESISTANCE);
  if (resistance > 0)
    ground.leakance = 1 / resistance;
  else if (stack->kind[0] == PSC_AQUITARD_LAYER && ground.specific_yield == 0)
    ground.leakance = FIXED_HEAD;

  const double delay = value_of(problem, at, PSC_LOG_DRAINAGE_DELAY),
               spread = value_of(problem, at, PSC_LOG_DRAINAGE_SPREAD);
  ground.drainage_delays[0] = spread > 0 ? delay / spread : delay;
  ground.drainage_delays[1] = delay;
  ground.drainage_delays[2] = spread > 0 ? delay * spread : delay;

  ground.matrix_storage = value_of(problem, at, PSC_LOG_DELAYED_STORAGE) /
                          (stack->bottom[stack->pumped] - stack->top[stack->pumped]);
  ground.matrix_delay = value_of(problem, at, PSC_LOG_DELAY);
  return ground;
}

static void add_to(psc_parameters *by, psc_unknown unknown, size_t entry, double value) {
  if (by->values[unknown]) by->values[unknown][entry] += value;
}

void psc_ground_adjoint(const psc_stack *stack, const psc_ground *by_ground, double *by_log_t,
                        double *by_log_s, psc_parameters *by) {
  for (size_t k = 0; k < stack->count; k++) {
    const psc_layer_properties *by_layer = &by_ground->layers[k];
    const double by_ratio = stack->vertical_conductivity[k] > 0 ? 0 : by_layer->vertical;
    add_to(by, PSC_LOG_VERTICAL_RATIO, k, by_ratio);
    if (k == stack->pumped) {
      *by_log_t = by_layer->horizontal + by_ratio;
      *by_log_s = by_layer->storage;
    } else {
      add_to(by, PSC_LOG_CONDUCTIVITY, k, by_layer->horizontal + by_ratio);
      add_to(by, PSC_LOG_SPECIFIC_STORAGE, k, by_layer->storage);
    }
  }

  const double *by_delays = by_ground->drainage_delays;
  add_to(by, PSC_LOG_RESISTANCE, 0, -by_ground->leakance);
  add_to(by, PSC_LOG_SPECIFIC_YIELD, 0, by_ground->specific_yield);
  add_to(by, PSC_LOG_DRAINAGE_DELAY, 0, psc_sum(PSC_DRAINAGE_DELAYS, by_delays));
  add_to(by, PSC_LOG_DRAINAGE_SPREAD, 0, by_delays[2] - by_delays[0]);
  add_to(by, PSC_LOG_DELAYED_STORAGE, 0, by_ground->matrix_storage);
  add_to(by, PSC_LOG_DELAY, 0, by_ground->matrix_delay);
}
