#include "fixtures.h"

#include <math.h>
#include <stdlib.h>

void must(psc_scope *scope, psc_status status, const char *file, int line) {
  if (status == PSC_OK) return;
  fprintf(stderr, "%s:%d: %s\n", file, line, psc_message(scope));
  abort();
}

static void *allocate(psc_scope *scope, size_t count, size_t size) {
  void *memory = psc_alloc(scope, count, size);
  MUST(scope, memory ? PSC_OK : PSC_FAILED);
  return memory;
}

double *doubles(psc_scope *scope, size_t count) {
  return allocate(scope, count, sizeof(double));
}

double *random_doubles(psc_scope *scope, size_t count, double sd, uint64_t seed) {
  double *values = doubles(scope, count);
  psc_random random = psc_random_at(seed, 99, PSC_STREAM_FIELD, 0);
  psc_normals(&random, count, values);
  psc_scale(count, sd, values);
  return values;
}

double largest_difference(size_t count, const double *a, const double *b) {
  double largest = 0;
  for (size_t i = 0; i < count; i++)
    largest = isfinite(a[i] - b[i]) ? fmax(largest, fabs(a[i] - b[i])) : INFINITY;
  return largest;
}

psc_mesh make_mesh(psc_scope *scope, size_t nx, size_t ny, size_t coarse_x, size_t coarse_y,
                   size_t pad) {
  psc_mesh mesh = {0};
  MUST(scope, psc_axis_new(scope, nx, 0, 1, (size_t[]){pad, pad}, 1.3, &mesh.x));
  MUST(scope, psc_axis_new(scope, ny, 0, 1, (size_t[]){pad, pad}, 1.3, &mesh.y));
  mesh.x.coarse = coarse_x;
  mesh.y.coarse = coarse_y;
  MUST(scope, psc_mesh_finish(scope, &mesh));
  return mesh;
}

static psc_problem *observe(psc_scope *scope, psc_mesh mesh, size_t points, double *x, double *y,
                            size_t times, const double *time) {
  psc_problem *problem = allocate(scope, 1, sizeof *problem);
  const psc_problem bare = {.mesh = mesh, .storage = 1, .tolerance = 1e-6};
  MUST(scope, psc_problem_probe(scope, &bare, points, x, y, times, time, problem));
  for (size_t r = 0; r < problem->readings.count; r++) problem->readings.use[r] = 1;
  return problem;
}

psc_problem *make_problem(psc_scope *scope, psc_mesh mesh, size_t side, size_t times, double first,
                          double last) {
  double *x = doubles(scope, side * side), *y = doubles(scope, side * side),
         *time = doubles(scope, times);
  for (size_t j = 0; j < side; j++)
    for (size_t i = 0; i < side; i++) {
      x[j * side + i] = 0.05 + 0.9 * (double)i / (double)(side - 1);
      y[j * side + i] = 0.05 + 0.9 * (double)j / (double)(side - 1);
    }
  for (size_t t = 0; t < times; t++)
    time[t] = first + (last - first) * (double)t / fmax((double)times - 1, 1);
  return observe(scope, mesh, side * side, x, y, times, time);
}

psc_problem *make_case_one(psc_scope *scope, size_t cells, size_t coarse) {
  psc_problem *problem =
      make_problem(scope, make_mesh(scope, cells, cells, coarse, coarse, 0), 7, 10, 0.02, 0.11);
  for (size_t s = 0; s < PSC_SIDES; s++)
    problem->sides[s] = (psc_boundary){PSC_HEAD, {1.7, -1.4, 0}};
  problem->plume_count = 1;
  problem->plumes = doubles(scope, PSC_PLUME_SIZE);
  psc_copy(PSC_PLUME_SIZE, (double[]){0.55, 0.4, 0.1, 1}, problem->plumes);
  problem->dt = 0.002;
  return problem;
}

psc_problem *make_pumping(psc_scope *scope, psc_mesh mesh, size_t times, double first,
                          double last) {
  static double x[] = {0.31, 0.72, 0.53, 0.13}, y[] = {0.42, 0.57, 0.88, 0.1},
                rate[] = {1, 0, 0.5, 2};
  static size_t test[] = {0, 0, 1, 1}, well[] = {0, 0, 1, 1};
  double *time = doubles(scope, times), *start = doubles(scope, 4);
  for (size_t t = 0; t < times; t++)
    time[t] = first * pow(last / first, (double)t / (double)(times - 1));
  start[1] = last / 2;
  start[3] = last / 10;
  psc_problem *problem = observe(scope, mesh, 4, x, y, times, time);
  problem->test_count = 2;
  problem->pumping = (psc_pumping){4, test, well, start, rate, NULL};
  /* Each pumped well is read in the other's test. */
  for (size_t r = 0; r < problem->readings.count; r++) problem->readings.test[r] = r % 2 == 0;
  for (size_t s = 0; s < PSC_SIDES; s++) problem->sides[s].kind = PSC_HEAD;
  return problem;
}

void state_scalar(psc_scope *scope, psc_prior *prior, psc_unknown unknown, double mean, double sd) {
  MUST(scope, psc_scalar_prior_new(scope, 1, mean, sd, &prior->scalar_priors[unknown]));
}

psc_prior *make_prior(psc_scope *scope, psc_mesh mesh, double variance, double length, double tv) {
  psc_prior *prior = allocate(scope, 1, sizeof *prior);
  *prior = (psc_prior){.mesh = mesh, .variance = variance, .length = {length, length}, .tv = tv};
  state_scalar(scope, prior, PSC_MEAN_LOG_KAPPA, 0, 0);
  MUST(scope, psc_modes_smooth(scope, &prior->mesh, prior->length, 1e-7, &prior->modes));
  return prior;
}

psc_basis *make_basis(psc_scope *scope, const psc_prior *prior, size_t functions, size_t terms) {
  psc_basis *basis = allocate(scope, 1, sizeof *basis);
  MUST(scope, psc_basis_new(scope, &prior->mesh, functions, NULL, basis));
  MUST(scope, psc_basis_train(scope, prior, terms, 60, 1, basis));
  MUST(scope, psc_ensemble_recover(scope, basis));
  return basis;
}

psc_experiment *make_experiment(psc_scope *scope, const psc_problem *problem) {
  psc_experiment *experiment = allocate(scope, 1, sizeof *experiment);
  MUST(scope, psc_experiment_new(scope, problem, experiment));
  return experiment;
}

psc_model *make_model(psc_scope *scope, const psc_problem *problem, psc_model_spec spec) {
  psc_model *model;
  MUST(scope, psc_model_new(scope, make_experiment(scope, problem), spec, &model));
  return model;
}

double *predict(psc_scope *scope, const psc_problem *problem, psc_model_spec spec,
                const double *log_kappa) {
  double *predicted = doubles(scope, problem->readings.count);
  if (!psc_model_predict(make_model(scope, problem, spec), FIELD(log_kappa), predicted))
    MUST(scope, PSC_FAIL(scope, "the %s model cannot be solved", psc_model_names[spec.kind]));
  return predicted;
}

double *prior_field(psc_scope *scope, const psc_prior *prior, uint64_t seed) {
  psc_prior_map map;
  MUST(scope, psc_prior_map_new(scope, prior, &map));
  psc_prior_draw(&map, seed, PSC_STREAM_FIELD, 0, doubles(scope, psc_prior_dimension(prior)));
  return map.at.log_kappa;
}

void measure(psc_scope *scope, psc_problem *problem, const double *log_kappa, double sigma,
             uint64_t seed) {
  psc_readings *readings = &problem->readings;
  readings->observed = predict(scope, problem, (psc_model_spec){.kind = PSC_FINE}, log_kappa);
  psc_axpy(readings->count, 1, random_doubles(scope, readings->count, sigma, seed),
           readings->observed);
  readings->sigma = doubles(scope, readings->count);
  for (size_t r = 0; r < readings->count; r++) readings->sigma[r] = sigma;
}
