/* Checks everything about a problem that the solvers rely on. */
#include <permscope/problem.h>

static bool valid_time(const psc_problem *problem, double time) {
  return time >= 0 && time < 1e100 && (problem->dt == 0 || psc_on_step(time, problem->dt));
}

static bool holds_a_level(const psc_problem *problem) {
  bool held = problem->rivers.count > 0 || problem->scalar_priors[PSC_LOG_RESISTANCE].count > 0;
  held |= problem->stack.count > 0 && problem->stack.kind[0] == PSC_AQUITARD_LAYER;
  for (size_t s = 0; s < PSC_SIDES; s++)
    held |= problem->sides[s].kind == PSC_HEAD && !problem->gridless;
  return held;
}

static psc_status check_flow(psc_scope *scope, const psc_problem *problem) {
  if (problem->steady && !holds_a_level(problem))
    return PSC_FAIL(scope,
                    "a steady problem needs a fixed head on some boundary, a river or leakage");
  if (!(problem->storage > 0)) return PSC_FAIL(scope, "the storage must be positive");
  if (!(problem->dt >= 0)) return PSC_FAIL(scope, "the time step must be positive");
  if (problem->tolerance == 0 && problem->dt == 0 && !problem->steady)
    return PSC_FAIL(scope, "a tolerance of 0 takes every time step, so it needs a time step");
  if (problem->tolerance != 0 && !(problem->tolerance >= 1e-12 && problem->tolerance <= 0.1))
    return PSC_FAIL(scope, "the tolerance must be 0, or from 1e-12 to 0.1");

  for (size_t p = 0; p < problem->plume_count; p++)
    if (!(problem->plumes[p * PSC_PLUME_SIZE + PSC_PLUME_SD] > 0))
      return PSC_FAIL(scope, "the sd of a plume must be positive");
  return psc_conditions_check(scope, &problem->conditions,
                              (psc_condition_limits){problem->plume_count, problem->dt,
                                                     problem->steady, problem->test_count > 0,
                                                     holds_a_level(problem)});
}

static psc_status check_tables(psc_scope *scope, const psc_problem *problem) {
  const psc_pumping *pumping = &problem->pumping;
  for (size_t r = 0; r < pumping->count; r++)
    if (pumping->test[r] >= problem->test_count || pumping->well[r] >= problem->point_count ||
        !valid_time(problem, pumping->start[r]))
      return PSC_FAIL(scope, "pumping rate %zu has no valid test, well or start", r);
  for (size_t r = 1; r < pumping->count; r++) {
    const bool same_test = pumping->test[r] == pumping->test[r - 1];
    if (pumping->test[r] < pumping->test[r - 1] ||
        (same_test && pumping->well[r] < pumping->well[r - 1]) ||
        (same_test && pumping->well[r] == pumping->well[r - 1] &&
         pumping->start[r] < pumping->start[r - 1]))
      return PSC_FAIL(scope, "pumping rate %zu is out of order", r);
  }

  const psc_readings *readings = &problem->readings;
  if (readings->count == 0) return PSC_FAIL(scope, "there are no readings");
  for (size_t r = 0; r < readings->count; r++)
    if (readings->point[r] >= problem->point_count || readings->use[r] > 1 ||
        readings->test[r] >= psc_max(problem->test_count, 1) ||
        !valid_time(problem, readings->time[r]) || (readings->sigma && !(readings->sigma[r] > 0)))
      return PSC_FAIL(scope, "reading %zu has no valid point, test, time, use or sigma", r);
  return PSC_OK;
}

static psc_status check_points(psc_scope *parent, const psc_problem *problem) {
  psc_scope *scope = psc_scope_child(parent);
  bool *used;
  PSC_NEED(scope);
  PSC_TRY(psc_points_used(scope, problem, &used));
  for (size_t p = 0; p < problem->point_count; p++) {
    size_t cell;
    double fraction;
    if (used[p] && !(psc_axis_locate(&problem->mesh.x, problem->x[p], &cell, &fraction) &&
                     psc_axis_locate(&problem->mesh.y, problem->y[p], &cell, &fraction)))
      return PSC_FAIL(scope, "point %zu lies outside the mesh", p);
  }
  psc_scope_free(scope);
  return PSC_OK;
}

static psc_status check_aquifer(psc_scope *scope, const psc_problem *problem) {
  const bool has_lines = problem->rivers.count > 0 || problem->outline.count > 0;
  bool real = problem->near_field || problem->gridless || has_lines || problem->pumping.volume;
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    const size_t count = problem->scalar_priors[u].count;
    real |= count > 0 && psc_unknown_table[u].subject == PSC_OF_FLOW;
    if (count > 0 && psc_unknown_table[u].extent == PSC_ON_WELLS && count != problem->point_count)
      return PSC_FAIL(scope, "%s is stated for %zu wells, not %zu", psc_unknown_table[u].name,
                      count, problem->point_count);
    if (count > 0 && psc_unknown_table[u].extent == PSC_ON_LAYERS && count != problem->stack.count)
      return PSC_FAIL(scope, "%s is stated for %zu layers, not %zu", psc_unknown_table[u].name,
                      count, problem->stack.count);
  }

  if (real && (problem->test_count == 0 || problem->dt > 0))
    return PSC_FAIL(scope, "kinds of aquifer, anisotropy, finite wells, slugs, rivers and outlines "
                           "need wells that are pumped, and no time step");
  if (problem->gridless && has_lines) return PSC_FAIL(scope, "rivers and an outline need the grid");
  if (problem->rivers.count > 0 && !problem->rivers.conductance)
    return PSC_FAIL(scope, "the rivers have no conductance");
  PSC_TRY(psc_stack_check(scope, &problem->stack, problem->point_count));
  return psc_scalar_priors_check(scope, problem->scalar_priors);
}

psc_status psc_problem_check(psc_scope *scope, const psc_problem *problem) {
  PSC_TRY(check_flow(scope, problem));
  PSC_TRY(check_tables(scope, problem));
  PSC_TRY(check_points(scope, problem));
  return check_aquifer(scope, problem);
}
