/* Each layer above and below the aquifer is a two-port for vertical flow alone. With x^2 = p Ss b^2
 * / Kv and t = tanh(x) / x, it turns the conductance Y behind it into
 *
 *     (Y + p Ss b t) / (1 + Y t b / Kv).
 *
 * The aquifer's own mean lies a third of its resistance from each of its faces. */
#include <permscope/layers/lumped.h>

#include <math.h>

typedef double complex number;

typedef struct {
  number behind, shunt, series, slope; /* the last is that of ln t by ln x^2 */
} two_port;

typedef struct {
  two_port ports[PSC_MOST_LAYERS]; /* by layer */
  number above, below;             /* at the aquifer's faces */
  double resistance;
} ladder;

static double thickness_of(const psc_stack *stack, size_t layer) {
  return stack->bottom[layer] - stack->top[layer];
}

psc_lumped psc_lumped_of(const psc_stack *stack, const psc_ground *ground, bool whole) {
  psc_lumped lumped = {stack, ground, whole ? 0 : stack->pumped,
                       whole ? stack->count : stack->pumped + 1, 0};
  if (stack->kind[stack->pumped] != PSC_AQUITARD_LAYER) {
    while (lumped.first > 0 && stack->kind[lumped.first - 1] != PSC_AQUITARD_LAYER) lumped.first--;
    while (lumped.end < stack->count && stack->kind[lumped.end] != PSC_AQUITARD_LAYER) lumped.end++;
  }
  for (size_t k = lumped.first; k < lumped.end; k++)
    lumped.transmissivity += ground->layers[k].horizontal * thickness_of(stack, k);
  return lumped;
}

bool psc_lumped_has_well(const psc_lumped *lumped, size_t well) {
  const psc_stack *stack = lumped->stack;
  const double top = stack->top[lumped->first], bottom = stack->bottom[lumped->end - 1],
               from = stack->screen_top[well], to = stack->screen_bottom[well];
  return from < to ? from < bottom && to > top : from <= bottom && to >= top;
}

static number pass_layer(const psc_lumped *lumped, size_t layer, number p, number behind,
                         ladder *l) {
  const psc_layer_properties *is = &lumped->ground->layers[layer];
  const double thickness = thickness_of(lumped->stack, layer),
               resistance = thickness / is->vertical;
  const number stored = p * is->storage * thickness, x = csqrt(stored * resistance),
               tangent = ctanh(x), t = x == 0 ? 1 : tangent / x;
  two_port *port = &l->ports[layer];
  *port = (two_port){behind, stored * t, resistance * t, ((1 - tangent * tangent) / t - 1) / 2};
  return (behind + port->shunt) / (1 + behind * port->series);
}

static ladder climb(const psc_lumped *lumped, number p) {
  const psc_ground *ground = lumped->ground;
  ladder l = {.above = ground->leakance};
  for (size_t d = 0; d < PSC_DRAINAGE_DELAYS; d++)
    l.above +=
        p * ground->specific_yield / PSC_DRAINAGE_DELAYS / (1 + p * ground->drainage_delays[d]);
  for (size_t k = 0; k < lumped->first; k++) l.above = pass_layer(lumped, k, p, l.above, &l);
  for (size_t k = lumped->stack->count; k-- > lumped->end;)
    l.below = pass_layer(lumped, k, p, l.below, &l);
  for (size_t k = lumped->first; k < lumped->end; k++)
    l.resistance += thickness_of(lumped->stack, k) / ground->layers[k].vertical / 3;
  return l;
}

static number matrix_sink(const psc_lumped *lumped, number p) {
  return p * lumped->ground->matrix_storage * thickness_of(lumped->stack, lumped->stack->pumped) /
         (1 + p * lumped->ground->matrix_delay);
}

number psc_lumped_sink(const psc_lumped *lumped, number p) {
  const ladder l = climb(lumped, p);
  number sink = matrix_sink(lumped, p) + l.above / (1 + l.resistance * l.above) +
                l.below / (1 + l.resistance * l.below);
  for (size_t k = lumped->first; k < lumped->end; k++)
    sink += p * lumped->ground->layers[k].storage * thickness_of(lumped->stack, k);
  return sink;
}

/* Returns the adjoint of the conductance behind. */
static number pass_adjoint(const two_port *port, number by_front, psc_layer_properties *by) {
  const number per = 1 / (1 + port->behind * port->series),
               front = (port->behind + port->shunt) * per;
  const number by_log_shunt = by_front * per * port->shunt,
               by_log_series = -by_front * per * front * port->behind * port->series,
               by_log_square = (by_log_shunt + by_log_series) * port->slope;
  by->storage += creal(by_log_shunt + by_log_square);
  by->vertical -= creal(by_log_series + by_log_square);
  return by_front * per * (1 - front * port->series);
}

void psc_lumped_sink_adjoint(const psc_lumped *lumped, number p, number by_sink, psc_ground *by) {
  const psc_ground *ground = lumped->ground;
  const ladder l = climb(lumped, p);
  const number up = 1 / (1 + l.resistance * l.above), down = 1 / (1 + l.resistance * l.below);
  const double by_resistance =
      -creal(by_sink * (l.above * up * l.above * up + l.below * down * l.below * down));
  for (size_t k = lumped->first; k < lumped->end; k++) {
    const double thickness = thickness_of(lumped->stack, k);
    by->layers[k].storage += creal(by_sink * p) * ground->layers[k].storage * thickness;
    by->layers[k].vertical -= by_resistance * thickness / ground->layers[k].vertical / 3;
  }
  const number by_matrix = by_sink * matrix_sink(lumped, p);
  by->matrix_storage += creal(by_matrix);
  by->matrix_delay += creal(by_matrix / (1 + p * ground->matrix_delay) - by_matrix);

  number by_above = by_sink * up * up, by_below = by_sink * down * down;
  for (size_t k = lumped->end; k < lumped->stack->count; k++)
    by_below = pass_adjoint(&l.ports[k], by_below, &by->layers[k]);
  for (size_t k = lumped->first; k-- > 0;)
    by_above = pass_adjoint(&l.ports[k], by_above, &by->layers[k]);
  by->leakance += creal(by_above) * ground->leakance;
  for (size_t d = 0; d < PSC_DRAINAGE_DELAYS; d++) {
    const number drained = 1 / (1 + p * ground->drainage_delays[d]),
                 by_yield = by_above * p * ground->specific_yield / PSC_DRAINAGE_DELAYS * drained;
    by->specific_yield += creal(by_yield);
    by->drainage_delays[d] += creal(by_yield * (drained - 1));
  }
}

void psc_lumped_transmissivity_adjoint(const psc_lumped *lumped, double by_logarithm,
                                       psc_ground *by) {
  for (size_t k = lumped->first; k < lumped->end; k++)
    by->layers[k].horizontal += by_logarithm * lumped->ground->layers[k].horizontal *
                                thickness_of(lumped->stack, k) / lumped->transmissivity;
}
