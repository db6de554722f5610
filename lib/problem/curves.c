/* Sorts readings into curves, and times them by the changes of pumping. */
#include <permscope/problem/curves.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A change is marked if it is this share of the rate, and the smaller share of the well's largest.
 */
static const double MARKED = 0.15, NOTICEABLE = 0.02;
/* Unlike a flowmeter's jitter, it also lasts: for this share of the time since the last one, or
 * for this many rows. */
static const double LASTING = 0.25;
enum { LASTING_ROWS = 32 };
/* A restart leaves the flow this share of its age. Far from the well, a change arrives late. */
static const double AGE_LEFT = 0.02;
/* A response is clear of the errors once it has this share of a large drawdown. */
static const double CLEAR = 0.2;

typedef struct {
  size_t test, point, index;
  double time, value;
} event;

static int by_curve_and_time(const void *left, const void *right) {
  const event *a = left, *b = right;
  if (a->test != b->test) return a->test < b->test ? -1 : 1;
  if (a->point != b->point) return a->point < b->point ? -1 : 1;
  if (a->time != b->time) return a->time < b->time ? -1 : 1;
  if (a->value != b->value) return a->value < b->value ? -1 : 1;
  return (a->index > b->index) - (a->index < b->index);
}

psc_status psc_curves_new(psc_scope *scope, const psc_readings *readings, psc_curves *curves) {
  *curves = (psc_curves){0};
  PSC_NEW(scope, curves->starts, readings->count + 1);
  PSC_NEW(scope, curves->order, readings->count);
  psc_scope *scratch = psc_scope_child(scope);
  PSC_NEED(scratch);

  event *sorted;
  PSC_NEW(scratch, sorted, readings->count);
  for (size_t r = 0; r < readings->count; r++)
    sorted[r] = (event){readings->test[r], readings->point[r], r, readings->time[r],
                        readings->observed ? readings->observed[r] : 0};
  qsort(sorted, readings->count, sizeof *sorted, by_curve_and_time);

  for (size_t k = 0; k < readings->count; k++) {
    if (k == 0 || sorted[k].test != sorted[k - 1].test || sorted[k].point != sorted[k - 1].point)
      curves->starts[curves->count++] = k;
    curves->order[k] = sorted[k].index;
  }
  curves->starts[curves->count] = readings->count;
  psc_scope_free(scratch);
  return PSC_OK;
}

typedef struct {
  const char *name;
  size_t index;
} named;

static int by_name(const void *left, const void *right) {
  return strcmp(((const named *)left)->name, ((const named *)right)->name);
}

psc_status psc_points_in_order(psc_scope *scope, const psc_problem *problem, size_t **order) {
  named *points;
  PSC_NEW(scope, points, problem->point_count);
  PSC_NEW(scope, *order, problem->point_count);
  for (size_t p = 0; p < problem->point_count; p++) {
    const char *name = problem->well_names ? problem->well_names[p] : NULL;
    points[p] = (named){name ? name : "", p};
  }
  if (problem->well_names) qsort(points, problem->point_count, sizeof *points, by_name);
  for (size_t p = 0; p < problem->point_count; p++) (*order)[p] = points[p].index;
  return PSC_OK;
}

/* The mean rate over `span` from row `first` on, of a well whose rows stop before `end`. */
static double rate_ahead(const psc_pumping *pumping, size_t first, size_t end, double span) {
  const double from = pumping->start[first];
  double volume = 0, reached = from;
  for (size_t p = first; p < psc_min(end, first + LASTING_ROWS) && reached < from + span; p++) {
    reached = p + 1 < end ? fmin(pumping->start[p + 1], from + span) : from + span;
    volume += pumping->rate[p] * (reached - pumping->start[p]);
  }
  return reached > from ? volume / (reached - from) : pumping->rate[first];
}

static bool is_marked(double rate, double before, double largest) {
  return fabs(rate - before) > fmax(MARKED * fmax(fabs(rate), fabs(before)), NOTICEABLE * largest);
}

/* Adds the restarts of the well whose rows run from `first` to before `end`. */
static void add_restarts(const psc_pumping *pumping, size_t first, size_t end,
                         psc_restart *restarts, size_t *count) {
  const double largest = psc_largest(end - first, pumping->rate + first);
  double since = 0, volume = 0;
  bool begun = false;

  for (size_t p = first; p < end; p++) {
    const double start = pumping->start[p], rate = pumping->rate[p], age = start - since;
    if (p > first) volume += pumping->rate[p - 1] * (start - pumping->start[p - 1]);
    const double before = age > 0 ? volume / age : 0;

    const bool slug = pumping->volume && pumping->volume[p] != 0;
    const bool changes = is_marked(rate, before, largest) &&
                         is_marked(rate_ahead(pumping, p, end, LASTING * age), before, largest);
    if (!slug && !(begun ? changes : rate != 0)) continue;

    restarts[(*count)++] = (psc_restart){pumping->test[p], pumping->well[p], start};
    begun = true;
    since = start;
    volume = 0;
  }
}

static int by_test_and_time(const void *left, const void *right) {
  const psc_restart *a = left, *b = right;
  if (a->test != b->test) return a->test < b->test ? -1 : 1;
  if (a->time != b->time) return a->time < b->time ? -1 : 1;
  return (a->well > b->well) - (a->well < b->well);
}

psc_status psc_restarts_new(psc_scope *scope, const psc_pumping *pumping, psc_restart **restarts,
                            size_t *count) {
  PSC_NEW(scope, *restarts, pumping->count);
  *count = 0;
  for (size_t first = 0, end = 0; first < pumping->count; first = end) {
    while (end < pumping->count && pumping->test[end] == pumping->test[first] &&
           pumping->well[end] == pumping->well[first])
      end++;
    add_restarts(pumping, first, end, *restarts, count);
  }
  qsort(*restarts, *count, sizeof **restarts, by_test_and_time);
  return PSC_OK;
}

/* Times one test's readings. They and its restarts are in the order of time. */
static void time_test(const event *readings, size_t count, const psc_restart *restarts,
                      size_t restart_count, double *clock) {
  const double begin = restart_count > 0 ? restarts[0].time : 0;
  size_t k = 0;
  while (k < count && readings[k].time <= begin) k++;
  const double tick = k < count ? (readings[k].time - begin) / 2 : 1;
  for (size_t early = 0; early < k; early++)
    clock[readings[early].index] = -log1p((begin - readings[early].time) / tick);

  /* The clock is offset + ln(t - birth). */
  double birth = begin, offset = -log(tick);
  for (size_t next = 1; k < count; k++) {
    for (; next < restart_count && restarts[next].time < readings[k].time; next++) {
      const double time = restarts[next].time, age = time - birth;
      const double left = fmin(age, fmax(AGE_LEFT * age, tick));
      if (time == restarts[next - 1].time || !(time - left < time)) continue;
      offset += log(age / left);
      birth = time - left;
    }
    clock[readings[k].index] = offset + log(readings[k].time - birth);
  }
}

psc_status psc_reading_clock(psc_scope *scope, const psc_problem *problem, double **clock) {
  const psc_readings *readings = &problem->readings;
  PSC_NEW(scope, *clock, readings->count);
  if (problem->steady) return PSC_OK;
  psc_scope *scratch = psc_scope_child(scope);
  PSC_NEED(scratch);

  event *sorted;
  psc_restart *restarts;
  size_t restart_count;
  PSC_NEW(scratch, sorted, readings->count);
  for (size_t r = 0; r < readings->count; r++)
    sorted[r] = (event){.test = readings->test[r], .index = r, .time = readings->time[r]};
  qsort(sorted, readings->count, sizeof *sorted, by_curve_and_time);
  PSC_TRY(psc_restarts_new(scratch, &problem->pumping, &restarts, &restart_count));

  for (size_t first = 0, end = 0, restart = 0; first < readings->count; first = end) {
    const size_t test = sorted[first].test;
    while (end < readings->count && sorted[end].test == test) end++;
    while (restart < restart_count && restarts[restart].test < test) restart++;
    size_t own = 0;
    while (restart + own < restart_count && restarts[restart + own].test == test) own++;
    time_test(sorted + first, end - first, restarts + restart, own, *clock);
  }
  psc_scope_free(scratch);
  return PSC_OK;
}

psc_status psc_response_time(psc_scope *scope, const psc_problem *problem, double signal,
                             double *time) {
  const psc_readings *readings = &problem->readings;
  psc_restart *restarts;
  size_t count;
  double *began, earliest = INFINITY;
  PSC_TRY(psc_restarts_new(scope, &problem->pumping, &restarts, &count));
  PSC_NEW(scope, began, problem->test_count);
  while (count-- > 0) began[restarts[count].test] = restarts[count].time;

  for (size_t r = 0; readings->observed && r < readings->count; r++) {
    const double lag = readings->time[r] - began[readings->test[r]];
    if (readings->use[r] && lag > 0 && fabs(readings->observed[r]) >= CLEAR * signal &&
        !psc_is_pumped(problem, readings->test[r], readings->point[r]))
      earliest = fmin(earliest, lag);
  }
  *time = isfinite(earliest) ? earliest : 0;
  return PSC_OK;
}

psc_status psc_design_of(psc_scope *scope, const psc_problem *problem, psc_design *design) {
  const psc_readings *readings = &problem->readings;
  *design = (psc_design){.points = problem->point_count,
                         .tests = problem->test_count,
                         .x = problem->x,
                         .y = problem->y,
                         .well_names = problem->well_names,
                         .test_names = problem->test_names,
                         .steady = problem->steady,
                         .open_kind = problem->aquifer == PSC_ANY_AQUIFER,
                         .errors = problem->errors,
                         .thickness = problem->thickness};
  PSC_NEW(scope, design->pumped, readings->count);
  for (size_t r = 0; r < readings->count; r++)
    design->pumped[r] = psc_is_pumped(problem, readings->test[r], readings->point[r]);
  return psc_reading_clock(scope, problem, &design->clock);
}
