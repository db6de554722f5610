/* Sublayers start thin where the head bends sharply, and grow geometrically away from there. */
#include "sublayers.h"

#include <math.h>
#include <stdlib.h>

static const double DEFAULT_TOLERANCE = 1e-4, FINEST_TOLERANCE = 1e-7;
/* A sublayer with more than this share of an aquifer gets one more term. */
static const double THICK = 0.2;
static const double SLACK = 1e-7; /* of the whole thickness */

typedef struct {
  double at_screen;  /* the first thickness at the end of a pumped screen, as a share of it */
  double at_top;     /* under the top, as a share of the first layer */
  double at_contact; /* in an aquitard, as a share of it */
  double growth;
  size_t terms;
  size_t read_terms; /* of a sublayer in which a piezometer's screen ends */
  bool refined;
} grading;

/* The error is under a hundred tolerances. At the end of a screen it falls only as the thickness.
 */
static grading grading_for(double tolerance) {
  const double finer = fmin(fmax(tolerance, FINEST_TOLERANCE) / DEFAULT_TOLERANCE, 1);
  const size_t more = (size_t)lround(-log10(finer));
  return (grading){.at_screen = 0.03 * finer,
                   .at_top = 0.3 * sqrt(finer),
                   .at_contact = 0.1 * pow(finer, 0.25),
                   .growth = 7,
                   .terms = 2 + more,
                   .read_terms = 4 + more,
                   .refined = more > 0};
}

/* A depth that is a face, and the thickness that sublayers start from on each side of it. */
typedef struct {
  double depth, above, below;
} face;

typedef struct {
  const psc_problem *problem;
  const psc_well_role *roles;
  grading grading;
  double slack;
  size_t count;
  face *faces;
} outline;

psc_depths psc_open_depths(const psc_problem *problem, size_t well) {
  const psc_stack *stack = &problem->stack;
  const double top = stack->screen_top[well], bottom = stack->screen_bottom[well],
               radius = psc_has_radius(problem, well) ? problem->bores.radius[well] : 0;
  return (psc_depths){
      fmax(fmin(top, (top + bottom) / 2 - radius), stack->top[0]),
      fmin(fmax(bottom, (top + bottom) / 2 + radius), stack->bottom[stack->count - 1])};
}

static void add_face(outline *o, face added) {
  face *f = o->faces;
  while (f < o->faces + o->count && fabs(f->depth - added.depth) > o->slack) f++;
  if (f == o->faces + o->count) o->faces[o->count++] = added;
  f->above = fmin(f->above, added.above);
  f->below = fmin(f->below, added.below);
}

static size_t layer_at(const psc_stack *stack, double depth) {
  size_t layer = 0;
  while (layer + 1 < stack->count && stack->bottom[layer] < depth) layer++;
  return layer;
}

/* Where a screen also meets an aquifer, its part in an aquitard counts little. */
static bool lies_in_aquitard(const outline *o, size_t well, size_t layer) {
  const psc_stack *stack = &o->problem->stack;
  const psc_depths open = psc_open_depths(o->problem, well);
  return o->roles[well].used && stack->kind[layer] == PSC_AQUITARD_LAYER &&
         layer_at(stack, open.top + o->slack) == layer &&
         layer_at(stack, open.bottom - o->slack) == layer;
}

/* Whether a well, or with `pumped` a pumped one, is open to this aquitard alone. */
static bool holds_well(const outline *o, size_t layer, bool pumped) {
  for (size_t w = 0; w < o->problem->point_count; w++)
    if (lies_in_aquitard(o, w, layer) && (!pumped || o->roles[w].pumped)) return true;
  return false;
}

/* Drawdown creeps down from a top that yields water, and into an aquitard from its faces. A tight
 * sublayer is exact for that, unless the heads within it are wanted. */
static void add_contacts(outline *o) {
  const psc_stack *stack = &o->problem->stack;
  for (size_t k = 0; k < stack->count; k++) {
    const double thickness = stack->bottom[k] - stack->top[k];
    double start = INFINITY, from_top = k == 0 ? o->grading.at_top * thickness : INFINITY;
    if (stack->kind[k] == PSC_AQUITARD_LAYER) {
      if (o->grading.refined || holds_well(o, k, false)) start = o->grading.at_contact * thickness;
      from_top = k > 0 ? start : INFINITY;
    }
    add_face(o, (face){stack->top[k], INFINITY, from_top});
    add_face(o, (face){stack->bottom[k], k + 1 < stack->count ? start : INFINITY, INFINITY});
  }
}

/* The flow around the end of a screen has the scale of its length in that aquifer. A point is seen
 * from the nearest well. */
static double scale_of(const outline *o, size_t well, size_t layer) {
  const psc_problem *problem = o->problem;
  psc_depths open = psc_open_depths(problem, well);
  if (problem->stack.kind[layer] != PSC_AQUITARD_LAYER)
    open = (psc_depths){fmax(open.top, problem->stack.top[layer]),
                        fmin(open.bottom, problem->stack.bottom[layer])};
  if (open.bottom - open.top > o->slack) return open.bottom - open.top;
  double nearest = INFINITY;
  for (size_t w = 0; w < problem->point_count; w++) {
    const double distance =
        hypot(problem->x[w] - problem->x[well], problem->y[w] - problem->y[well]);
    if (o->roles[w].used && distance > 0) nearest = fmin(nearest, distance);
  }
  return nearest;
}

/* Flow turns around the end of a screen, unless the base or an aquitard beyond it is in the way. */
static void add_screen_end(outline *o, double depth, bool is_bottom, double start) {
  const psc_stack *stack = &o->problem->stack;
  for (size_t k = 0; k < stack->count; k++) {
    if (fabs(depth - (is_bottom ? stack->bottom[k] : stack->top[k])) > o->slack) continue;
    if (is_bottom && k + 1 == stack->count) return;
    if ((is_bottom || k > 0) && stack->kind[k] != PSC_AQUITARD_LAYER &&
        stack->kind[is_bottom ? k + 1 : k - 1] == PSC_AQUITARD_LAYER)
      return;
  }
  add_face(o, (face){depth, start, start});
}

/* In an aquitard the head can fall tenfold within a metre, so a piezometer needs thin sublayers. */
static void add_well(outline *o, size_t well) {
  const psc_stack *stack = &o->problem->stack;
  const psc_depths open = psc_open_depths(o->problem, well);
  const size_t first = layer_at(stack, open.top + o->slack),
               last = layer_at(stack, open.bottom - o->slack);
  if (o->roles[well].pumped) {
    add_screen_end(o, open.top, false, o->grading.at_screen * scale_of(o, well, first));
    add_screen_end(o, open.bottom, true, o->grading.at_screen * scale_of(o, well, last));
  } else if (lies_in_aquitard(o, well, first)) {
    const double start = o->grading.at_contact * (stack->bottom[first] - stack->top[first]);
    add_face(o, (face){open.top, start, start});
    add_face(o, (face){open.bottom, start, start});
  }
}

static int by_depth(const void *a, const void *b) {
  const double first = ((const face *)a)->depth, second = ((const face *)b)->depth;
  return (first > second) - (first < second);
}

static psc_status find_outline(psc_scope *scope, outline *o) {
  PSC_NEW(scope, o->faces, o->problem->stack.count + 1 + 2 * o->problem->point_count);
  add_contacts(o);
  for (size_t w = 0; w < o->problem->point_count; w++) add_well(o, w);
  qsort(o->faces, o->count, sizeof *o->faces, by_depth);

  /* Growth goes on past a face that is near. */
  const double slope = o->grading.growth - 1;
  for (face *f = o->faces + 1; f < o->faces + o->count; f++)
    f->below = fmin(f->below, f[-1].below + slope * (f->depth - f[-1].depth));
  for (face *f = o->faces + o->count - 1; f-- > o->faces;)
    f->above = fmin(f->above, f[1].above + slope * (f[1].depth - f->depth));
  return PSC_OK;
}

/* The sublayers between two faces. Their thickness grows by `slope` a metre from each end, and
 * `from_top` of the `steps`, which count e-folds of it, lie above where the two meet. */
typedef struct {
  double top, bottom, first, last, slope;
  double from_top, steps;
  size_t count;
} interval;

static interval interval_below(const outline *o, const face *f) {
  const double length = f[1].depth - f->depth, slope = o->grading.growth - 1,
               ungraded = 2 * slope * length;
  interval i = {
      f->depth, f[1].depth, fmin(f->below, ungraded), fmin(f[1].above, ungraded), slope, 0, 0, 0};
  const double meeting = fmin(fmax((length + (i.last - i.first) / slope) / 2, 0), length);
  i.from_top = log1p(slope * meeting / i.first);
  i.steps = i.from_top + log1p(slope * (length - meeting) / i.last);
  i.count = psc_max(1, (size_t)ceil(i.steps / log(o->grading.growth) - 0.25));
  return i;
}

static double depth_in(const interval *i, size_t index) {
  const double steps = i->steps * (double)index / (double)i->count;
  if (index == i->count) return i->bottom;
  return steps <= i->from_top ? i->top + i->first * expm1(steps) / i->slope
                              : i->bottom - i->last * expm1(i->steps - steps) / i->slope;
}

/* The mean over a whole sublayer is more accurate than the head within it. */
static bool is_read_within(const outline *o, double top, double bottom) {
  for (size_t w = 0; w < o->problem->point_count; w++) {
    const psc_depths open = psc_open_depths(o->problem, w);
    const bool covers = open.top <= top + o->slack && open.bottom >= bottom - o->slack,
               is_point = open.bottom - open.top <= o->slack;
    const double overlap = fmin(open.bottom, bottom) - fmax(open.top, top);
    if (o->roles[w].used && !covers && overlap > (is_point ? -o->slack : o->slack)) return true;
  }
  return false;
}

static void add_sublayer(const outline *o, double top, double bottom, psc_sublayers *s) {
  const psc_stack *stack = &o->problem->stack;
  const size_t layer = layer_at(stack, (top + bottom) / 2);
  const double share = (bottom - top) / (stack->bottom[layer] - stack->top[layer]);
  const bool thick = stack->kind[layer] != PSC_AQUITARD_LAYER && share > THICK;
  const size_t terms =
      (is_read_within(o, top, bottom) ? o->grading.read_terms : o->grading.terms) + thick;
  s->sublayers[s->count++] = (psc_sublayer){.layer = layer,
                                            .first = s->unknowns,
                                            .terms = terms,
                                            .top = top,
                                            .thickness = bottom - top,
                                            .stiffness = s->elements[terms].stiffness,
                                            .share = s->elements[terms].share,
                                            .tight = stack->kind[layer] == PSC_AQUITARD_LAYER &&
                                                     !holds_well(o, layer, true)};
  s->unknowns += terms;
}

psc_status psc_sublayers_new(psc_scope *scope, const psc_problem *problem,
                             const psc_well_role *roles, psc_sublayers *sublayers) {
  const psc_stack *stack = &problem->stack;
  outline o = {.problem = problem,
               .roles = roles,
               .grading = grading_for(problem->tolerance),
               .slack = SLACK * (stack->bottom[stack->count - 1] - stack->top[0])};
  *sublayers = (psc_sublayers){.slack = o.slack};
  PSC_TRY(find_outline(scope, &o));
  for (size_t terms = o.grading.terms; terms <= o.grading.read_terms + 1; terms++)
    PSC_TRY(psc_element_new(scope, terms, &sublayers->elements[terms]));

  size_t count = 0;
  for (size_t f = 0; f + 1 < o.count; f++) count += interval_below(&o, &o.faces[f]).count;
  PSC_NEW(scope, sublayers->sublayers, count);
  for (size_t f = 0; f + 1 < o.count; f++) {
    const interval i = interval_below(&o, &o.faces[f]);
    for (size_t k = 0; k < i.count; k++)
      add_sublayer(&o, depth_in(&i, k), depth_in(&i, k + 1), sublayers);
  }
  return PSC_OK;
}
