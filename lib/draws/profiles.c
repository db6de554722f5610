#include <permscope/draws/profiles.h>
#include <permscope/problem/stack_properties.h>

#include <math.h>

/* Between distances, in ln r. A cubic through four of them errs by 3e-4 of Q / (4 pi T). */
static const double STEP = 0.2;
enum { STENCIL = 4 };

double psc_stretch_of(const psc_draws *draws, const psc_draw *draw) {
  return exp(psc_draw_value(draws, draw, PSC_LOG_ANISOTROPY, 0) / 4);
}

double psc_stretched_clearance(const psc_straight_boundary *line, double stretch, double x,
                               double y) {
  return psc_boundary_clearance(line, x, y) /
         hypot(line->normal[0] * stretch, line->normal[1] / stretch);
}

static psc_pumping rows_of(const psc_pumping *all, size_t test, size_t well) {
  size_t first = 0, count = 0;
  while (all->test[first] != test || all->well[first] != well) first++;
  while (first + count < all->count && all->test[first + count] == test &&
         all->well[first + count] == well)
    count++;
  return (psc_pumping){.count = count,
                       .test = all->test + first,
                       .well = all->well + first,
                       .start = all->start + first,
                       .rate = all->rate + first,
                       .volume = all->volume ? all->volume + first : NULL};
}

/* The readings are [layer][time][distance], along x from the well. */
static psc_status lay_probe(psc_scope *scope, psc_profile_spec spec, const psc_profiles *profiles,
                            size_t layers, psc_problem *probe) {
  const size_t first = probe->point_count, count = profiles->count;
  probe->pumping = rows_of(&probe->pumping, spec.test, spec.well);
  PSC_TRY(psc_problem_add_points(scope, layers * count, probe));
  for (size_t k = 0; k < layers * count; k++) {
    probe->x[first + k] =
        probe->x[spec.well] + exp(profiles->log_first + STEP * (double)(k % count));
    probe->y[first + k] = probe->y[spec.well];
    if (layers == 1) continue;
    probe->stack.screen_top[first + k] = probe->stack.top[k / count];
    probe->stack.screen_bottom[first + k] = probe->stack.bottom[k / count];
  }

  psc_readings *readings = &probe->readings;
  PSC_TRY(psc_readings_new(scope, layers * spec.time_count * count, readings));
  for (size_t layer = 0, r = 0; layer < layers; layer++)
    for (size_t t = 0; t < spec.time_count; t++)
      for (size_t k = 0; k < count; k++, r++) {
        readings->point[r] = first + layer * count + k;
        readings->test[r] = spec.test;
        readings->time[r] = spec.times[t];
      }
  return PSC_OK;
}

static void sum_potential(const void *context, const psc_parameters *at, const double *predicted,
                          double *potential) {
  const psc_problem *probe = context;
  const psc_stack *stack = &probe->stack;
  const size_t width = probe->readings.count / psc_max(stack->count, 1);
  if (stack->count == 0) psc_axpy(width, exp(*at->log_kappa), predicted, potential);
  for (size_t k = 0; k < stack->count; k++) {
    const psc_layer_properties layer =
        psc_layer_properties_at(probe, at, *at->log_kappa, psc_log_storage_of(probe, at), k);
    psc_axpy(width, layer.horizontal * (stack->bottom[k] - stack->top[k]), predicted + k * width,
             potential);
  }
}

psc_status psc_profiles_new(psc_scope *scope, const psc_draws *draws, const psc_problem *site,
                            psc_profile_spec spec, psc_profiles *profiles) {
  *profiles =
      (psc_profiles){.count = (size_t)ceil(log(spec.furthest / spec.nearest) / STEP) + STENCIL,
                     .time_count = spec.time_count,
                     .log_first = log(spec.nearest) - STEP};
  psc_problem probe = *site;
  PSC_TRY(
      lay_probe(scope, spec, profiles, spec.potential ? psc_max(site->stack.count, 1) : 1, &probe));

  psc_draws radial;
  double isotropic = 0, absent = psc_unknown_table[PSC_LOG_RIVER_DISTANCE].absent;
  PSC_TRY(psc_draws_thin(scope, draws, draws->count, &radial));
  for (psc_draw *draw = radial.draws; draw < radial.draws + radial.count; draw++) {
    draw->values[PSC_LOG_ANISOTROPY] = &isotropic;
    draw->values[PSC_LOG_BARRIER_DISTANCE] = draw->values[PSC_LOG_RIVER_DISTANCE] = &absent;
  }
  if (!spec.potential) return psc_draws_predict(scope, &radial, &probe, 0, &profiles->values);
  const psc_reduction sum = {profiles->time_count * profiles->count, sum_potential, &probe};
  return psc_draws_reduce(scope, &radial, &probe, 0, &sum, &profiles->values);
}

/* Newton's form of the cubic through four neighbours. */
psc_profile_point psc_profile_at(const psc_profiles *profiles, size_t draw, size_t time,
                                 double log_distance) {
  const size_t count = profiles->count;
  const double place =
      fmin(fmax((log_distance - profiles->log_first) / STEP, 1), (double)(count - 2));
  const size_t first = psc_min((size_t)place - 1, count - STENCIL);
  const double *f = profiles->values + (draw * profiles->time_count + time) * count + first;
  const double t = place - (double)first, linear = f[1] - f[0],
               quadratic = (f[2] - 2 * f[1] + f[0]) / 2,
               cubic = (f[3] - 3 * f[2] + 3 * f[1] - f[0]) / 6;
  return (psc_profile_point){f[0] + t * (linear + (t - 1) * (quadratic + (t - 2) * cubic)),
                             (linear + (2 * t - 1) * quadratic + (3 * t * t - 6 * t + 2) * cubic) /
                                 STEP};
}

/* Sets the distances at which any draw's readings lie from the well, or from its image. */
static void span_readings(const psc_draws *draws, const psc_problem *problem,
                          psc_profile_spec *spec) {
  const double x = problem->x[spec->well], y = problem->y[spec->well];
  double nearest = INFINITY, furthest = 0, most_stretch = 1, to_image = 0;
  for (size_t r = 0; r < problem->readings.count; r++) {
    const size_t point = problem->readings.point[r];
    nearest = fmin(nearest, hypot(problem->x[point] - x, problem->y[point] - y));
    furthest = fmax(furthest, hypot(problem->x[point] - x, problem->y[point] - y));
  }
  for (const psc_draw *draw = draws->draws; draw < draws->draws + draws->count; draw++) {
    const psc_straight_boundary line = psc_draw_boundary(draws, draw);
    most_stretch = fmax(most_stretch, exp(fabs(log(psc_stretch_of(draws, draw)))));
    if (line.kind != PSC_NO_BOUNDARY)
      to_image = fmax(to_image, 2 * fabs(psc_boundary_clearance(&line, x, y)));
  }
  spec->nearest = nearest / most_stretch;
  spec->furthest = (furthest + to_image) * most_stretch;
}

/* The well and its image, as lib/aquifer/images.h places it. */
static void add_well(const psc_draws *draws, size_t d, const psc_problem *problem, size_t well,
                     const psc_profiles *profiles, double *predicted) {
  const psc_straight_boundary line = psc_draw_boundary(draws, &draws->draws[d]);
  const bool bounded = line.kind != PSC_NO_BOUNDARY;
  const double stretch = psc_stretch_of(draws, &draws->draws[d]), *x = problem->x, *y = problem->y;
  const double own = bounded ? psc_stretched_clearance(&line, stretch, x[well], y[well]) : 0;
  for (size_t r = 0; r < problem->readings.count; r++) {
    const size_t p = problem->readings.point[r];
    const double along = (x[p] - x[well]) / stretch, across = (y[p] - y[well]) * stretch,
                 square = along * along + across * across;
    const double excess =
        bounded ? 4 * own * psc_stretched_clearance(&line, stretch, x[p], y[p]) : 0;
    if (excess < 0) continue;
    predicted[r] += psc_profile_at(profiles, d, 0, log(square) / 2).value;
    if (bounded)
      predicted[r] += (line.kind == PSC_RIVER ? -1 : 1) *
                      psc_profile_at(profiles, d, 0, log(square + excess) / 2).value;
  }
}

psc_status psc_draws_predict_by_profiles(psc_scope *parent, const psc_draws *draws,
                                         const psc_problem *problem, double **predicted) {
  const psc_readings *readings = &problem->readings;
  PSC_NEW(parent, *predicted, draws->count * readings->count);
  for (size_t well = 0; well < problem->point_count; well++) {
    if (!psc_is_pumped(problem, *readings->test, well)) continue;
    psc_scope *scope = psc_scope_child(parent);
    psc_profile_spec spec = {*readings->test, well, .time_count = 1, .times = readings->time};
    psc_profiles profiles;
    PSC_NEED(scope);
    span_readings(draws, problem, &spec);
    PSC_TRY(psc_profiles_new(scope, draws, problem, spec, &profiles));
    for (size_t d = 0; d < draws->count; d++)
      add_well(draws, d, problem, well, &profiles, *predicted + d * readings->count);
    psc_scope_free(scope);
  }
  return PSC_OK;
}
