/* Readings that no candidate model can give: each is named, with what to do. */
#include <permscope/problem/curves.h>
#include <permscope/survey/test_kinds.h>

#include <gsl/gsl_statistics_double.h>
#include <math.h>

/* One well's readings in one test, in the order of time. */
typedef struct {
  psc_scope *scope;
  const psc_problem *problem;
  const char *path, *name;
  size_t test, well, count;
  const size_t *order;
} series;

static double time_at(const series *s, size_t k) {
  return s->problem->readings.time[s->order[k]];
}

static double value_at(const series *s, size_t k) {
  return s->problem->readings.observed[s->order[k]];
}

/* Linear between the readings, which must span `time`. */
static double value_after(const series *s, double time) {
  size_t k = 1;
  while (k + 1 < s->count && time_at(s, k) < time) k++;
  const double gap = time_at(s, k) - time_at(s, k - 1);
  const double share = gap > 0 ? (time - time_at(s, k - 1)) / gap : 0;
  return (1 - share) * value_at(s, k - 1) + share * value_at(s, k);
}

/* Leaves out the readings up to `start`, and those after `end`. */
static series between(series s, double start, double end) {
  for (; s.count > 0 && time_at(&s, 0) <= start; s.count--) s.order++;
  while (s.count > 0 && time_at(&s, s.count - 1) > end) s.count--;
  return s;
}

/* The sd of a reading, from the median of the second differences. */
static psc_status noise_of(const series *s, double *noise) {
  const double median_in_sds = 0.6745 * sqrt(6);
  double *bends;
  PSC_NEW(s->scope, bends, s->count);
  for (size_t k = 2; k < s->count; k++)
    bends[k - 2] = fabs(value_at(s, k) - 2 * value_at(s, k - 1) + value_at(s, k - 2));
  *noise = gsl_stats_median(bends, 1, s->count - 2) / median_in_sds;
  return PSC_OK;
}

/* Without inertia a level creeps back to rest, and never passes it. */
static void check_oscillation(const series *s, double displacement, double noise) {
  const double least_share = 0.03, clear = 4;
  size_t deepest = 1;
  double overshoot = 0;
  for (size_t k = 1; k < s->count; k++) {
    const double both = fmin(-value_at(s, k - 1) / displacement, -value_at(s, k) / displacement);
    if (both > overshoot) deepest = k;
    overshoot = fmax(overshoot, both);
  }
  bool swings_back = false;
  for (size_t k = deepest + 2; k < s->count; k++)
    swings_back |= -(value_at(s, k - 1) + value_at(s, k)) / displacement < overshoot / 2;
  if (!swings_back || overshoot < fmax(least_share, clear * noise / fabs(displacement))) return;
  psc_note(s->scope,
           "warning: %s: the level in well '%s' oscillates: it passes the rest level by %.0f %% of "
           "the slug after %g s. The inertia of the water is not modelled, so T will be wrong. Use "
           "a method for underdamped slug tests (van der Kamp, 1976; Butler, 1998), or pump the "
           "well",
           s->path, s->name, 100 * overshoot, time_at(s, deepest));
}

/* A level that has hardly moved between its first reading and twice that time is still near where
 * the slug put it. */
static void check_displacement(const series *s, double start, double displacement, double noise) {
  const double still = 0.8, too_large = 3, too_small = 1.5, clear = 6;
  const double first = value_at(s, 0), later = 2 * time_at(s, 0) - start;
  if (fabs(first) < clear * noise || later > time_at(s, s->count - 1)) return;
  const double kept = value_after(s, later) / first;
  if (kept < still || (fabs(displacement) < too_large * fabs(first) &&
                       fabs(first) < too_small * fabs(displacement)))
    return;
  psc_note(s->scope,
           "warning: %s: the slug moves the level in well '%s' by %.3g m, but its readings start "
           "at %.3g m; check the unit of the slug or its volume, and the casing's radius",
           s->path, s->name, displacement, first);
}

static double next_change(const psc_pumping *pumping, size_t test, double after) {
  double next = INFINITY;
  for (size_t p = 0; p < pumping->count; p++)
    if (pumping->test[p] == test && pumping->start[p] > after) next = fmin(next, pumping->start[p]);
  return next;
}

/* Only a well's first row: a later slug may find the level still on its way back. */
static psc_status check_slug(series whole) {
  enum { FEWEST_READINGS = 5 };
  const psc_pumping *pumping = &whole.problem->pumping;
  const double casing = psc_casing_radius(whole.problem, whole.well);
  size_t p = 0;
  while (p < pumping->count && (pumping->test[p] != whole.test || pumping->well[p] != whole.well))
    p++;
  if (p == pumping->count || casing == 0 || !pumping->volume || pumping->volume[p] == 0 ||
      pumping->rate[p] != 0)
    return PSC_OK;

  const double start = pumping->start[p],
               displacement = pumping->volume[p] / (M_PI * casing * casing);
  const series s = between(whole, start, next_change(pumping, whole.test, start));
  double noise;
  if (s.count < FEWEST_READINGS) return PSC_OK;
  PSC_TRY(noise_of(&s, &noise));
  check_displacement(&s, start, displacement, noise);
  check_oscillation(&s, displacement, noise);
  return PSC_OK;
}

/* While all of a test's rates hold, to a tenth, what they were at its start. */
static void find_first_step(const psc_pumping *pumping, size_t test, double *start, double *end) {
  const double wavering = 0.1;
  double own = 0;
  *start = *end = INFINITY;
  for (size_t p = 0; p < pumping->count; p++)
    if (pumping->test[p] == test && pumping->rate[p] != 0) *start = fmin(*start, pumping->start[p]);
  for (size_t p = 0; p < pumping->count; p++) {
    if (pumping->test[p] != test) continue;
    if (p == 0 || pumping->test[p - 1] != test || pumping->well[p - 1] != pumping->well[p]) own = 0;
    if (pumping->start[p] <= *start) own = pumping->rate[p];
    if (fabs(pumping->rate[p] - own) > wavering * fabs(own)) *end = fmin(*end, pumping->start[p]);
  }
}

/* In radial flow each equal step of ln t adds the same drawdown, and beside one barrier twice as
 * much. Along a channel, the gains grow as the root of time without end (Barker, 1988). */
static bool flows_along_a_channel(const series *whole) {
  enum { STEPS = 4 };
  const double ratio = 2.5, least_power = 0.4, most_power = 0.62;
  double start, end, levels[STEPS + 1];
  find_first_step(&whole->problem->pumping, whole->test, &start, &end);
  const series s = between(*whole, start, end);
  if (s.count <= 2 * (size_t)STEPS) return false;
  const double last = time_at(&s, s.count - 1) - start;
  if (start + last / pow(ratio, STEPS) < time_at(&s, 0)) return false;

  for (int k = 0; k <= STEPS; k++) levels[k] = value_after(&s, start + last / pow(ratio, k));
  for (size_t k = 0; k + 2 <= STEPS; k++) {
    const double growth = (levels[k] - levels[k + 1]) / (levels[k + 1] - levels[k + 2]);
    if (!(growth >= pow(ratio, least_power) && growth <= pow(ratio, most_power))) return false;
  }
  return true;
}

psc_status psc_check_test_kinds(psc_scope *parent, const char *path, const psc_problem *problem) {
  const psc_readings *readings = &problem->readings;
  if (problem->test_count == 0 || problem->steady || !readings->observed) return PSC_OK;
  psc_scope *scope = psc_scope_child(parent);
  psc_curves curves;
  PSC_NEED(scope);
  PSC_TRY(psc_curves_new(scope, readings, &curves));

  bool explained = problem->outline.count > 0;
  for (size_t c = 0; c < curves.count; c++) {
    const size_t *order = curves.order + curves.starts[c], well = readings->point[*order];
    const series s = {scope,
                      problem,
                      path,
                      problem->well_names[well],
                      readings->test[*order],
                      well,
                      curves.starts[c + 1] - curves.starts[c],
                      order};
    PSC_TRY(check_slug(s));
    if (explained || !flows_along_a_channel(&s)) continue;
    explained = true;
    psc_note(scope,
             "warning: %s: the drawdown of well '%s' grows as the root of time, so the flow is "
             "linear, as along a channel, a strip between two barriers or a large fracture. That "
             "is not modelled unless you map it, so T may be far off: give the edges of the strip "
             "as --outline (OUTLINE in a study)",
             path, s.name);
  }
  psc_scope_free(scope);
  return PSC_OK;
}
