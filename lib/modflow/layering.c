/* MODFLOW's layers: the aquifer, or the sublayers of a stack, under stores for any delayed yield.
 */
#include "export.h"
#include "grading.h"

#include <permscope/layers.h>

/* The first sublayers, as shares of a pumped screen or of a layer, and how they grow. */
static const double AT_SCREEN = 0.1, AT_TOP = 0.1, IN_AQUITARD = 0.04, GROWTH = 0.7;
/* A store is 1 m thick, and carries no water sideways. */
static const double STORE_CONDUCTIVITY = 1e-20;
/* As a share of the resistance that it stands beside. */
static const double NEGLIGIBLE = 1e-4;

/* Stores in series: each lies behind a resistance, in s, and has a storage coefficient. */
typedef struct {
  size_t count;
  double resistance[PSC_DRAINAGE_DELAYS], storage[PSC_DRAINAGE_DELAYS];
} ladder;

/* Stores side by side yield p N(p) / D(p) = sum of p s / (1 + p delay). Layers can only be in
 * series, and Cauer's continued fraction gives those that yield the same:
 *
 *     D / (p N) = R1 + 1 / (p S1 + 1 / (R2 + ...)). */
static ladder ladder_of(double storage, const double *delays, size_t count) {
  double n[PSC_DRAINAGE_DELAYS + 1] = {0}, d[PSC_DRAINAGE_DELAYS + 1] = {1};
  for (size_t k = 0; k < count; k++)
    for (size_t power = k + 2; power-- > 0;) {
      n[power] += (power ? delays[k] * n[power - 1] : 0) + storage / (double)count * d[power];
      d[power] += power ? delays[k] * d[power - 1] : 0;
    }

  ladder l = {.count = count};
  for (size_t k = 0, degree = count; k < count; k++, degree--) {
    l.resistance[k] = d[degree] / n[degree - 1];
    for (size_t power = 1; power <= degree; power++) d[power] -= l.resistance[k] * n[power - 1];
    l.storage[k] = n[degree - 1] / d[degree - 1];
    for (size_t power = 0; power < degree; power++) n[power] -= l.storage[k] * d[power];
  }
  return l;
}

/* Delays that are nearly one would make the later stores vanish. */
static ladder drainage_of(const psc_modflow *m, const psc_ground *ground) {
  const double *delays = ground->drainage_delays, at_once = 1e-9 * m->end;
  if (m->end == 0 || ground->specific_yield == 0) return (ladder){0};
  if (delays[2] > 1.5 * delays[0])
    return ladder_of(ground->specific_yield, delays, PSC_DRAINAGE_DELAYS);
  return ladder_of(ground->specific_yield, &(double){fmax(delays[1], at_once)}, 1);
}

/* MODFLOW puts half of each layer's resistance between its middle and its neighbour's. */
static psc_status make_room(psc_modflow *m, const ladder *stores, size_t others, double top) {
  m->stores = stores->count;
  m->layer_count = stores->count + others;
  PSC_NEW(m->scope, m->layers, m->layer_count);
  double half = 0;
  for (size_t k = 0; k < stores->count; k++) {
    half = fmax(stores->resistance[k] - half, NEGLIGIBLE * stores->resistance[k]);
    m->layers[stores->count - 1 - k] = (psc_modflow_layer){.name = "store of the delayed yield",
                                                           .top = top - (double)k - 1,
                                                           .bottom = top - (double)k,
                                                           .horizontal = STORE_CONDUCTIVITY,
                                                           .vertical = 0.5 / half,
                                                           .storage = stores->storage[k],
                                                           .store = true};
  }
  return PSC_OK;
}

/* Flow in it is horizontal, so its own vertical resistance must not count. */
static psc_status plan_one_aquifer(psc_modflow *m) {
  const double thickness = m->problem->thickness > 0 ? m->problem->thickness : 1;
  const double delayed = exp(psc_modflow_value(m, PSC_LOG_DELAYED_STORAGE, 0, -INFINITY)),
               delay = exp(psc_modflow_value(m, PSC_LOG_DELAY, 0, 0));
  const ladder stores = delayed > 0 && m->end > 0 ? ladder_of(delayed, &delay, 1) : (ladder){0};
  PSC_TRY(make_room(m, &stores, 1, 0));

  const double conductivity = exp(m->log_t) / thickness;
  m->layers[m->stores] = (psc_modflow_layer){
      .name = "aquifer",
      .bottom = thickness,
      .horizontal = conductivity,
      .vertical = stores.count ? thickness / (NEGLIGIBLE * stores.resistance[0]) : conductivity,
      .storage = exp(m->log_s) / thickness,
      .pumped = true};
  m->leakance = exp(-psc_modflow_value(m, PSC_LOG_RESISTANCE, 0, INFINITY));
  return PSC_OK;
}

/* Flow turns around the end of a pumped screen, unless that is also the end of a layer. */
static psc_status grade_screens(const psc_modflow *m, psc_grading *depths) {
  const psc_problem *problem = m->problem;
  const psc_stack *stack = &problem->stack;
  for (size_t k = 0; k < 2 * problem->point_count; k++) {
    const size_t well = k / 2;
    const double length = stack->screen_bottom[well] - stack->screen_top[well],
                 end = k % 2 ? stack->screen_bottom[well] : stack->screen_top[well];
    if (!psc_is_pumped(problem, m->request.test, well)) continue;
    bool inside = true;
    for (size_t layer = 0; layer < stack->count; layer++)
      inside &= end != stack->top[layer] && end != stack->bottom[layer];
    const double size = AT_SCREEN * fmax(length, AT_SCREEN * (depths->high - depths->low));
    PSC_TRY(psc_grading_face(depths, end));
    if (inside) PSC_TRY(psc_grading_refine(depths, end, end, size));
  }
  return PSC_OK;
}

/* Each layer is graded on its own, so that an aquitard's thin sublayers stay within it. */
static psc_status divide_layer(const psc_modflow *m, const psc_ground *ground, size_t layer,
                               psc_axis *sublayers) {
  const psc_stack *stack = &m->problem->stack;
  const double top = stack->top[layer], bottom = stack->bottom[layer], thickness = bottom - top;
  psc_grading depths = {.scope = m->scope, .low = top, .high = bottom, .growth = GROWTH};
  PSC_TRY(grade_screens(m, &depths));
  if (stack->kind[layer] == PSC_AQUITARD_LAYER) {
    if (layer > 0) PSC_TRY(psc_grading_refine(&depths, top, top, IN_AQUITARD * thickness));
    if (layer + 1 < stack->count)
      PSC_TRY(psc_grading_refine(&depths, bottom, bottom, IN_AQUITARD * thickness));
  } else if (layer == 0 && (ground->specific_yield > 0 || ground->leakance > 0)) {
    PSC_TRY(psc_grading_refine(&depths, top, top, AT_TOP * thickness));
  }
  return psc_grading_finish(&depths, sublayers);
}

static psc_status plan_stack(psc_modflow *m) {
  const psc_stack *stack = &m->problem->stack;
  const psc_ground ground = psc_ground_at(m->problem, m->at, m->log_t, m->log_s);
  const ladder stores = drainage_of(m, &ground);
  psc_axis sublayers[PSC_MOST_LAYERS];
  size_t count = 0;
  for (size_t k = 0; k < stack->count; k++) {
    PSC_TRY(divide_layer(m, &ground, k, &sublayers[k]));
    count += sublayers[k].n;
  }
  PSC_TRY(make_room(m, &stores, count, stack->top[0]));

  psc_modflow_layer *first = m->layers + m->stores, *layer = first;
  for (size_t k = 0; k < stack->count; k++)
    for (size_t s = 0; s < sublayers[k].n; s++)
      *layer++ = (psc_modflow_layer){.name = stack->names[k],
                                     .top = sublayers[k].edges[s],
                                     .bottom = sublayers[k].edges[s + 1],
                                     .horizontal = ground.layers[k].horizontal,
                                     .vertical = ground.layers[k].vertical,
                                     .storage = ground.layers[k].storage,
                                     .pumped = k == stack->pumped};
  if (ground.leakance > 0)
    m->leakance = 1 / (1 / ground.leakance + (first->bottom - first->top) / first->vertical / 2);
  m->limits[PSC_MODFLOW_MATRIX] |= ground.matrix_storage > 0;
  return PSC_OK;
}

psc_status psc_modflow_plan_layers(psc_modflow *m) {
  return m->problem->stack.count > 0 ? plan_stack(m) : plan_one_aquifer(m);
}
