#include <permscope/problem.h>

#include <math.h>

const char *const psc_error_names[PSC_ERROR_MODELS + 1] = {"independent", "correlated", NULL};
const char *const psc_unmapped_names[PSC_ANY_BOUNDARY + 2] = {"none", "barrier", "river", "auto",
                                                              NULL};
const char *const psc_aquifer_names[PSC_ANY_AQUIFER + 2] = {"confined",  "leaky", "unconfined",
                                                            "fractured", "auto",  NULL};

const double *psc_values_of(const psc_problem *problem, const psc_parameters *at,
                            psc_unknown unknown) {
  if (at->values[unknown]) return at->values[unknown];
  return problem->scalar_priors[unknown].count > 0 ? problem->scalar_priors[unknown].mean : NULL;
}

double psc_log_storage_of(const psc_problem *problem, const psc_parameters *at) {
  return at->values[PSC_LOG_STORAGE] ? *at->values[PSC_LOG_STORAGE] : log(problem->storage);
}

/* The rows are sorted by test and well. */
double psc_pump_start(const psc_problem *problem, size_t test, size_t well) {
  const psc_pumping *pumping = &problem->pumping;
  size_t first = 0;
  for (size_t end = pumping->count; first < end;) {
    const size_t p = (first + end) / 2;
    if (pumping->test[p] < test || (pumping->test[p] == test && pumping->well[p] < well))
      first = p + 1;
    else
      end = p;
  }

  for (size_t p = first; p < pumping->count && pumping->test[p] == test && pumping->well[p] == well;
       p++)
    if (pumping->rate[p] != 0 || (pumping->volume && pumping->volume[p] != 0))
      return pumping->start[p];
  return INFINITY;
}

bool psc_is_pumped(const psc_problem *problem, size_t test, size_t well) {
  return isfinite(psc_pump_start(problem, test, well));
}

bool psc_pumps_several_wells(const psc_problem *problem) {
  for (size_t p = 1; p < problem->pumping.count; p++)
    if (problem->pumping.well[p] != problem->pumping.well[0]) return true;
  return false;
}

bool psc_has_only_slugs(const psc_problem *problem) {
  return problem->pumping.volume && psc_largest(problem->pumping.count, problem->pumping.rate) == 0;
}

double psc_rate_change(const psc_pumping *pumping, size_t p) {
  const bool follows =
      p > 0 && pumping->test[p - 1] == pumping->test[p] && pumping->well[p - 1] == pumping->well[p];
  return pumping->rate[p] - (follows ? pumping->rate[p - 1] : 0);
}

bool psc_on_step(double time, double dt) {
  return fabs(time / dt - round(time / dt)) <= 1e-6;
}

psc_status psc_points_used(psc_scope *scope, const psc_problem *problem, bool **used) {
  PSC_NEW(scope, *used, problem->point_count);
  for (size_t r = 0; r < problem->readings.count; r++) (*used)[problem->readings.point[r]] = true;
  for (size_t p = 0; p < problem->pumping.count; p++) (*used)[problem->pumping.well[p]] = true;
  return PSC_OK;
}

bool psc_is_unbounded(const psc_problem *problem) {
  const psc_axis *x = &problem->mesh.x, *y = &problem->mesh.y;
  const bool padded = x->pad[0] > 0 && x->pad[1] > 0 && y->pad[0] > 0 && y->pad[1] > 0;
  return problem->gridless || (padded && problem->rivers.count == 0 && problem->outline.count == 0);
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
  if (problem->gridless) hash = psc_hash_word(hash, problem->gridless);
  hash = hash_optional(hash, problem->pumping.volume, problem->pumping.count);
  hash = hash_optional(hash, problem->bores.radius, problem->point_count);
  hash = hash_optional(hash, problem->bores.casing_radius, problem->point_count);
  if (problem->unmapped != PSC_NO_BOUNDARY) hash = psc_hash_word(hash, problem->unmapped);
  hash = psc_conditions_hash(hash, &problem->conditions, &problem->mesh);
  hash = psc_stack_hash(hash, &problem->stack, problem->point_count);
  hash = psc_background_hash(hash, &problem->readings.background, problem->readings.count);
  hash = hash_lines(hash_lines(hash, &problem->rivers), &problem->outline);
  return psc_scalar_priors_hash(hash, problem->scalar_priors, 0);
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
