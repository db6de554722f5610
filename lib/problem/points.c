/* Makes room in a problem for more points. */
#include <permscope/problem.h>

static psc_status lengthen(psc_scope *scope, size_t from, size_t to, double fill, double **values) {
  if (!*values) return PSC_OK;
  double *longer;
  PSC_NEW(scope, longer, to);
  psc_copy(from, *values, longer);
  for (size_t k = from; k < to; k++) longer[k] = fill;
  *values = longer;
  return PSC_OK;
}

static psc_status lengthen_scalar_priors(psc_scope *scope, size_t to,
                                         psc_scalar_prior scalar_priors[PSC_UNKNOWNS]) {
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    psc_scalar_prior *scalar = &scalar_priors[u];
    if (psc_unknown_table[u].extent != PSC_ON_WELLS || scalar->count == 0) continue;
    PSC_TRY(lengthen(scope, scalar->count, to, psc_unknown_table[u].logarithm ? PSC_LOG_ZERO : 0,
                     &scalar->mean));
    PSC_TRY(lengthen(scope, scalar->count, to, 0, &scalar->sd));
    scalar->start = NULL;
    scalar->count = to;
  }
  return PSC_OK;
}

psc_status psc_problem_add_points(psc_scope *scope, size_t count, psc_problem *problem) {
  const size_t from = problem->point_count, to = from + count;
  double **arrays[] = {&problem->x, &problem->y, &problem->bores.radius,
                       &problem->bores.casing_radius};
  for (size_t k = 0; k < PSC_COUNT(arrays); k++) PSC_TRY(lengthen(scope, from, to, 0, arrays[k]));
  problem->bores.skin = NULL; /* the scalar priors have it */
  problem->point_count = to;
  if (problem->test_count == 0) return PSC_OK;

  psc_stack *stack = &problem->stack;
  if (stack->count > 0) {
    PSC_TRY(lengthen(scope, from, to, stack->top[stack->pumped], &stack->screen_top));
    PSC_TRY(lengthen(scope, from, to, stack->bottom[stack->pumped], &stack->screen_bottom));
  }

  const char **names;
  PSC_NEW(scope, names, to);
  for (size_t w = 0; w < to; w++) names[w] = w < from ? problem->well_names[w] : "";
  problem->well_names = names;
  return lengthen_scalar_priors(scope, to, problem->scalar_priors);
}
