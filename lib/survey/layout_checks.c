/* Input errors in the wells' positions and casings, and in the tables' units. */
#include "survey.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

/* A well is far if it is this many times as far from the middle as the typical one, and this many
 * metres. */
static const double FAR_RATIO = 30, FAR_DISTANCE = 1000;

/* Needs three wells to tell which is the odd one. */
static psc_status check_far_wells(const psc_survey_reader *reader, const bool *used) {
  const psc_problem *problem = reader->problem;
  psc_scope *scope = reader->job->scope;
  double *xs, *ys;
  size_t count = 0;
  PSC_NEW(scope, xs, problem->point_count);
  PSC_NEW(scope, ys, problem->point_count);
  for (size_t w = 0; w < problem->point_count; w++) {
    xs[count] = problem->x[w];
    ys[count] = problem->y[w];
    count += used[w];
  }
  if (count < 3) return PSC_OK;

  const double x = gsl_stats_select(xs, 1, count, count / 2),
               y = gsl_stats_select(ys, 1, count, count / 2);
  count = 0;
  for (size_t w = 0; w < problem->point_count; w++)
    if (used[w]) xs[count++] = hypot(problem->x[w] - x, problem->y[w] - y);
  const double limit = fmax(FAR_RATIO * gsl_stats_select(xs, 1, count, count / 2), FAR_DISTANCE);

  for (size_t w = 0; w < problem->point_count; w++) {
    const double distance = hypot(problem->x[w] - x, problem->y[w] - y);
    if (!used[w] || distance <= limit) continue;
    psc_note(scope, "warning: %s:%zu: well '%s' is %.4g km from the rest; %s",
             reader->survey->wells, reader->well_lines[w], problem->well_names[w], distance / 1000,
             hypot(problem->y[w] - x, problem->x[w] - y) <= limit ? "its x and y seem to be swapped"
                                                                  : "check its coordinates");
  }
  return PSC_OK;
}

static void check_degrees(const psc_survey_reader *reader) {
  const psc_problem *problem = reader->problem;
  const double widest_site = 0.1;
  double spread = 0;
  for (size_t w = 0; w < problem->point_count; w++)
    spread = fmax(spread, hypot(problem->x[w] - problem->x[0], problem->y[w] - problem->y[0]));
  if (spread > 0 && spread < widest_site && fmax(fabs(problem->x[0]), fabs(problem->y[0])) <= 180 &&
      hypot(problem->x[0], problem->y[0]) > 1)
    psc_note(reader->job->scope,
             "warning: %s:%zu: the coordinates look like degrees; if they are, name the columns "
             "'longitude' and 'latitude'",
             reader->survey->wells, reader->well_lines[0]);
}

/* At this many steps of the rounding, a distance errs by about 4 %, and so the storage by 8 %. */
static void check_rounding(const psc_survey_reader *reader, const bool *used) {
  const double enough_steps = 10;
  const psc_problem *problem = reader->problem;
  const psc_pumping *pumping = &problem->pumping;
  for (size_t p = 0; p < pumping->count && reader->place_rounding > 0; p++)
    for (size_t w = 0, pump = pumping->well[p]; w < problem->point_count; w++) {
      const double distance =
          hypot(problem->x[w] - problem->x[pump], problem->y[w] - problem->y[pump]);
      if (w == pump || !used[w] || distance >= enough_steps * reader->place_rounding) continue;
      psc_note(reader->job->scope,
               "warning: %s:%zu: the degrees are rounded to about %.2g m, and well '%s' is only "
               "%.2g m from the pumped well '%s'; the storage goes with the square of that, so "
               "give more decimals, or x and y",
               reader->survey->wells, reader->well_lines[w], reader->place_rounding,
               problem->well_names[w], distance, problem->well_names[pump]);
      return;
    }
}

static bool gets_a_slug(const psc_pumping *pumping, size_t well) {
  bool any = false;
  for (size_t p = 0; pumping->volume && p < pumping->count; p++)
    any |= pumping->well[p] == well && pumping->volume[p] != 0;
  return any;
}

/* A well that is shut in stores water only by compressing it, as a very narrow casing would. */
static void check_narrow_casings(const psc_survey_reader *reader) {
  const psc_problem *problem = reader->problem;
  for (size_t w = 0; w < problem->point_count; w++) {
    const double casing = psc_casing_radius(problem, w);
    if (casing == 0 || casing >= PSC_NARROWEST_PIPE) continue;
    const bool pulse = gets_a_slug(&problem->pumping, w);
    psc_note(reader->job->scope, "%s%s:%zu: well '%s' has a casing radius of %g m%s",
             pulse ? "" : "warning: ", reader->survey->wells, reader->well_lines[w],
             problem->well_names[w], casing,
             pulse ? ", which is taken for the equivalent one of a shut-in (pulse) test"
                   : "; check the unit in its heading");
    if (!pulse) return;
  }
}

typedef struct {
  double least, most;
} distances;

static distances distances_to_readings(const psc_problem *problem, size_t well) {
  distances found = {INFINITY, 0};
  for (size_t r = 0; r < problem->readings.count; r++) {
    const size_t read = problem->readings.point[r];
    const double distance =
        hypot(problem->x[read] - problem->x[well], problem->y[read] - problem->y[well]);
    found.least = fmin(found.least, distance);
    found.most = fmax(found.most, distance);
  }
  return found;
}

/* The order of the wells settles which is the first pumped one, and that may be a neighbour's. */
static void check_first_pumped(const psc_survey_reader *reader) {
  const psc_problem *problem = reader->problem;
  const psc_pumping *pumping = &problem->pumping;
  if (problem->unmapped == PSC_NO_BOUNDARY || pumping->count == 0) return;
  const size_t first = pumping->well[0];
  const double nearest = distances_to_readings(problem, first).least;
  for (size_t p = 1; p < pumping->count && pumping->test[p] == pumping->test[0]; p++) {
    const size_t well = pumping->well[p];
    if (well == pumping->well[p - 1] || distances_to_readings(problem, well).most >= nearest)
      continue;
    psc_note(reader->job->scope,
             "%s:%zu: an unmapped boundary is sought around well '%s', the first pumped well in "
             "this table, though '%s' is nearer to all readings; if that is the tested well, list "
             "it first",
             reader->survey->wells, reader->well_lines[first], problem->well_names[first],
             problem->well_names[well]);
    return;
  }
}

psc_status psc_check_layout(const psc_survey_reader *reader) {
  if (!reader->any_unit)
    psc_note(reader->job->scope,
             "warning: %s: no column of any table has a unit, so all are taken in metres and "
             "seconds; if they are not, the "
             "result is not in m2/s. Add units, as in 'time (min)' and 'rate (m3/d)'",
             reader->source);
  check_degrees(reader);
  check_narrow_casings(reader);
  check_first_pumped(reader);

  bool *used;
  PSC_TRY(psc_points_used(reader->job->scope, reader->problem, &used));
  check_rounding(reader, used);
  return check_far_wells(reader, used);
}
