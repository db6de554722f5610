/* Whether a padded mesh is wide enough to pass for an unbounded aquifer. */
#include <permscope/study/sweeps.h>

#include <math.h>

/* With closed sides, more than this share of the largest reading at the boundary is felt. */
static const double FELT = 0.02, TOLERANCE = 1e-3;

static bool is_padded(const psc_mesh *mesh, size_t side) {
  return (side <= PSC_RIGHT ? &mesh->x : &mesh->y)->pad[side % 2] > 0;
}

/* Where some sides are padded, the others are real; so is an outline. */
static bool is_watched(const psc_problem *problem, size_t side, double x, double y) {
  bool any = false;
  for (size_t s = 0; s < PSC_SIDES; s++) any |= is_padded(&problem->mesh, s);
  return (!any || is_padded(&problem->mesh, side)) && psc_inside_outline(&problem->outline, x, y);
}

/* The problem with point wells, the watched sides closed, and more readings: each test's last one,
 * repeated on each side opposite the first pumped well. */
static psc_status watch_boundary(psc_scope *scope, const psc_problem *problem, psc_problem *closed,
                                 bool watched[PSC_SIDES]) {
  const psc_readings *readings = &problem->readings;
  const size_t wells = problem->point_count;
  *closed = *problem;
  closed->tolerance = fmax(problem->tolerance, TOLERANCE);
  closed->near_field = false;
  closed->bores = (psc_bores){0};
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (psc_unknown_table[u].extent == PSC_ON_WELLS)
      closed->scalar_priors[u] = (psc_scalar_prior){0};

  PSC_TRY(psc_problem_add_points(scope, PSC_SIDES, closed));
  const psc_axis *x = &problem->mesh.x, *y = &problem->mesh.y;
  const size_t pumped = problem->pumping.well[0];
  const double side_x[] = {x->edges[0], x->edges[x->n], problem->x[pumped], problem->x[pumped]};
  const double side_y[] = {problem->y[pumped], problem->y[pumped], y->edges[0], y->edges[y->n]};
  psc_copy(PSC_SIDES, side_x, closed->x + wells);
  psc_copy(PSC_SIDES, side_y, closed->y + wells);
  for (size_t s = 0; s < PSC_SIDES; s++) {
    watched[s] = is_watched(problem, s, side_x[s], side_y[s]);
    if (watched[s]) closed->sides[s] = (psc_boundary){.kind = PSC_NOFLOW};
  }

  psc_readings *more = &closed->readings;
  PSC_TRY(psc_readings_new(scope, readings->count + PSC_SIDES * problem->test_count, more));
  for (size_t r = 0; r < readings->count; r++) {
    more->point[r] = readings->point[r];
    more->test[r] = readings->test[r];
    more->time[r] = readings->time[r];
    for (size_t s = 0; s < PSC_SIDES; s++) {
      const size_t extra = readings->count + PSC_SIDES * readings->test[r] + s;
      more->point[extra] = wells + s;
      more->test[extra] = readings->test[r];
      more->time[extra] = fmax(more->time[extra], readings->time[r]);
    }
  }
  return PSC_OK;
}

psc_status psc_boundary_warning(psc_scope *parent, const psc_problem *problem,
                                const psc_parameters *at, const char **warning) {
  *warning = NULL;
  if (problem->test_count == 0 || problem->steady || problem->gridless) return PSC_OK;
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);
  psc_problem closed;
  psc_experiment experiment;
  psc_model *model;
  double *predicted, largest[2] = {0, 0};
  bool watched[PSC_SIDES];
  PSC_TRY(watch_boundary(scope, problem, &closed, watched));
  PSC_TRY(psc_experiment_new(scope, &closed, &experiment));
  PSC_TRY(psc_model_new(scope, &experiment, (psc_model_spec){.kind = PSC_FINE}, &model));
  PSC_NEW(scope, predicted, closed.readings.count);
  const bool solved = psc_model_predict(model, at, predicted);
  for (size_t r = 0; solved && r < closed.readings.count; r++) {
    const bool on_side = r >= problem->readings.count;
    if (on_side && !watched[(r - problem->readings.count) % PSC_SIDES]) continue;
    double *kept = &largest[on_side];
    *kept = fmax(*kept, fabs(predicted[r]));
  }
  psc_scope_free(scope);
  if (largest[0] > 0 && largest[1] > FELT * largest[0])
    PSC_NEED(*warning = psc_format(parent,
                                   "the drawdown reaches the outer boundary (%.0f %% of the "
                                   "largest reading, were it closed); "
                                   "unless that boundary is real, add padding",
                                   100 * largest[1] / largest[0]));
  return PSC_OK;
}
