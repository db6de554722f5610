#include <permscope/problem.h>

#include <math.h>

const char *const psc_error_names[PSC_ERROR_MODELS + 1] = {"independent", "correlated", NULL};
const char *const psc_aquifer_names[PSC_ANY_AQUIFER + 2] = {"confined",  "leaky", "unconfined",
                                                            "fractured", "auto",  NULL};

const double *psc_values_of(const psc_problem *problem, const psc_parameters *at,
                            psc_unknown unknown) {
  if (at->values[unknown]) return at->values[unknown];
  return problem->beliefs[unknown].count > 0 ? problem->beliefs[unknown].mean : NULL;
}

double psc_log_storage_of(const psc_problem *problem, const psc_parameters *at) {
  return at->values[PSC_LOG_STORAGE] ? *at->values[PSC_LOG_STORAGE] : log(problem->storage);
}

double psc_rate_change(const psc_pumping *pumping, size_t p) {
  const bool follows =
      p > 0 && pumping->test[p - 1] == pumping->test[p] && pumping->well[p - 1] == pumping->well[p];
  return pumping->rate[p] - (follows ? pumping->rate[p - 1] : 0);
}

bool psc_on_step(double time, double dt) {
  return fabs(time / dt - round(time / dt)) <= 1e-6;
}

static bool valid_time(const psc_problem *problem, double time) {
  return time >= 0 && time < 1e100 && (problem->dt == 0 || psc_on_step(time, problem->dt));
}

static psc_status check_physics(psc_scope *scope, const psc_problem *problem) {
  bool any_head = false;
  for (size_t s = 0; s < PSC_SIDES; s++) any_head |= problem->sides[s].kind == PSC_HEAD;
  if (problem->steady && !any_head)
    return PSC_FAIL(scope, "a steady problem needs a fixed head; add --boundary SIDE=head:A");
  if (!(problem->storage > 0)) return PSC_FAIL(scope, "the storage must be positive");
  if (!(problem->dt >= 0)) return PSC_FAIL(scope, "the time step must be positive");
  if (problem->tolerance == 0 && problem->dt == 0 && !problem->steady)
    return PSC_FAIL(scope, "--tolerance 0 takes every time step, so it needs --dt");
  if (problem->tolerance != 0 && !(problem->tolerance >= 1e-12 && problem->tolerance <= 0.1))
    return PSC_FAIL(scope, "--tolerance must be 0, or from 1e-12 to 0.1");
  for (size_t p = 0; p < problem->plume_count; p++)
    if (!(problem->plumes[p * PSC_PLUME_SIZE + PSC_PLUME_SD] > 0))
      return PSC_FAIL(scope, "--plume: the sd must be positive");
  return PSC_OK;
}

psc_status psc_problem_check(psc_scope *scope, const psc_problem *problem) {
  PSC_TRY(check_physics(scope, problem));
  PSC_TRY(psc_beliefs_check(scope, problem->beliefs));
  for (size_t p = 0; p < problem->point_count; p++) {
    size_t cell;
    double fraction;
    if (!psc_axis_locate(&problem->mesh.x, problem->x[p], &cell, &fraction) ||
        !psc_axis_locate(&problem->mesh.y, problem->y[p], &cell, &fraction))
      return PSC_FAIL(scope, "point %zu lies outside the mesh", p);
  }
  const psc_pumping *pumping = &problem->pumping;
  for (size_t r = 0; r < pumping->count; r++)
    if (pumping->test[r] >= problem->test_count || pumping->well[r] >= problem->point_count ||
        !valid_time(problem, pumping->start[r]))
      return PSC_FAIL(scope, "pumping rate %zu has no valid test, well or start", r);
  const psc_readings *readings = &problem->readings;
  if (readings->count == 0) return PSC_FAIL(scope, "there are no readings");
  for (size_t r = 0; r < readings->count; r++)
    if (readings->point[r] >= problem->point_count || readings->use[r] > 1 ||
        readings->test[r] >= psc_max(problem->test_count, 1) ||
        !valid_time(problem, readings->time[r]) || (readings->sigma && !(readings->sigma[r] > 0)))
      return PSC_FAIL(scope, "reading %zu has no valid point, test, time, use or sigma", r);
  return PSC_OK;
}

uint64_t psc_problem_layout(const psc_problem *problem) {
  const psc_readings *readings = &problem->readings;
  uint64_t hash = PSC_HASH_START;
  for (size_t r = 0; r < readings->count; r++) {
    const size_t p = readings->point[r];
    const double place[] = {problem->x[p], problem->y[p], readings->time[r],
                            (double)readings->test[r]};
    hash = psc_hash_values(hash, place, PSC_COUNT(place));
  }
  return hash;
}

static uint64_t hash_optional(uint64_t hash, const double *values, size_t count) {
  return values ? psc_hash_values(hash, values, count) : hash;
}

static uint64_t hash_lines(uint64_t hash, const psc_lines *lines) {
  for (size_t v = 0; v < lines->count; v++)
    hash = psc_hash_values(psc_hash_word(hash, lines->line[v]),
                           (double[]){lines->x[v], lines->y[v]}, 2);
  return hash_optional(hash, lines->conductance, lines->count);
}

/* What format 1 could not state counts only where it is used, so its fingerprints stand. */
static uint64_t hash_additions(uint64_t hash, const psc_problem *problem) {
  if (problem->errors != PSC_INDEPENDENT) hash = psc_hash_word(hash, problem->errors);
  if (problem->near_field) hash = psc_hash_word(hash, problem->aquifer);
  hash = hash_optional(hash, problem->pumping.volume, problem->pumping.count);
  hash = hash_optional(hash, problem->bores.radius, problem->point_count);
  hash = hash_optional(hash, problem->bores.casing_radius, problem->point_count);
  hash = hash_lines(hash_lines(hash, &problem->rivers), &problem->outline);
  return psc_beliefs_hash(hash, problem->beliefs, 0);
}

uint64_t psc_problem_fingerprint(const psc_problem *problem) {
  uint64_t hash = psc_problem_layout(problem);
  hash = psc_hash_values(hash, problem->mesh.x.edges, problem->mesh.x.n + 1);
  hash = psc_hash_values(hash, problem->mesh.y.edges, problem->mesh.y.n + 1);
  for (size_t s = 0; s < PSC_SIDES; s++)
    hash = psc_hash_values(psc_hash_word(hash, problem->sides[s].kind), problem->sides[s].value, 3);
  hash = psc_hash_values(hash, problem->plumes, problem->plume_count * PSC_PLUME_SIZE);
  const psc_readings *readings = &problem->readings;
  const double settings[] = {problem->recharge, problem->storage,   problem->steady,
                             problem->dt,       problem->tolerance, readings->infer_sigma};
  hash = psc_hash_values(hash, settings, PSC_COUNT(settings));
  const psc_pumping *pumping = &problem->pumping;
  for (size_t r = 0; r < pumping->count; r++) {
    const double step[] = {(double)pumping->test[r], problem->x[pumping->well[r]],
                           problem->y[pumping->well[r]], pumping->start[r], pumping->rate[r]};
    hash = psc_hash_values(hash, step, PSC_COUNT(step));
  }
  for (size_t r = 0; r < readings->count; r++) hash = psc_hash_word(hash, readings->use[r]);
  if (readings->observed) hash = psc_hash_values(hash, readings->observed, readings->count);
  if (readings->sigma) hash = psc_hash_values(hash, readings->sigma, readings->count);
  return hash_additions(hash, problem);
}

psc_status psc_readings_new(psc_scope *scope, size_t count, psc_readings *readings) {
  *readings = (psc_readings){.count = count};
  PSC_NEW(scope, readings->point, count);
  PSC_NEW(scope, readings->test, count);
  PSC_NEW(scope, readings->use, count);
  PSC_NEW(scope, readings->line, count);
  PSC_NEW(scope, readings->time, count);
  return PSC_OK;
}

psc_status psc_problem_probe(psc_scope *scope, const psc_problem *problem, size_t points, double *x,
                             double *y, size_t times, const double *time, psc_problem *probe) {
  *probe = *problem;
  probe->point_count = points;
  probe->x = x;
  probe->y = y;
  PSC_TRY(psc_readings_new(scope, points * times, &probe->readings));
  for (size_t r = 0; r < points * times; r++) {
    probe->readings.point[r] = r % points;
    probe->readings.time[r] = time[r / points];
  }
  return PSC_OK;
}
