/* Which readings are kept, and which of those are fitted. */
#include "survey.h"

#include <permscope/base/random.h>
#include <permscope/problem/curves.h>

#include <math.h>
#include <stdlib.h>

/* Closer than this many cells, the mesh cannot resolve a well's cone. */
static const double FEWEST_CELLS = 3;

static double cells_apart(const psc_problem *problem, size_t pumped, size_t observed) {
  size_t i = 0, j = 0;
  double fraction;
  psc_axis_locate(&problem->mesh.x, problem->x[pumped], &i, &fraction);
  psc_axis_locate(&problem->mesh.y, problem->y[pumped], &j, &fraction);
  return hypot(problem->x[pumped] - problem->x[observed],
               problem->y[pumped] - problem->y[observed]) /
         fmax(problem->mesh.x.widths[i], problem->mesh.y.widths[j]);
}

/* The wells that each test draws from. */
typedef struct {
  size_t *wells;
  size_t *first; /* of each test's wells, and past the last */
} pumped_wells;

static bool draws(const psc_pumping *pumping, size_t p) {
  return pumping->rate[p] != 0 || (pumping->volume && pumping->volume[p] != 0);
}

static psc_status list_pumped(const psc_survey_reader *reader, pumped_wells *pumped_in) {
  const psc_pumping *pumping = &reader->problem->pumping;
  PSC_NEW(reader->job->scope, pumped_in->wells, pumping->count + 1);
  PSC_NEW(reader->job->scope, pumped_in->first, reader->problem->test_count + 2);

  for (size_t p = 0, count = 0; p < pumping->count; p++) {
    const size_t test = pumping->test[p];
    const bool listed =
        count > pumped_in->first[test] && pumped_in->wells[count - 1] == pumping->well[p];
    if (draws(pumping, p) && !listed) pumped_in->wells[count++] = pumping->well[p];
    pumped_in->first[test + 1] = count;
  }
  return PSC_OK;
}

psc_status psc_survey_leave_out_pumped(const psc_survey_reader *reader, bool *keep) {
  const psc_problem *problem = reader->problem;
  const psc_readings *readings = &problem->readings;
  const bool on_cells = problem->mesh.x.n > 0 && !problem->near_field;
  pumped_wells pumped_in;
  PSC_TRY(list_pumped(reader, &pumped_in));

  size_t own = 0, pair[2] = {0, 0};
  double closest = FEWEST_CELLS;
  for (size_t r = 0; r < readings->count; r++) {
    const size_t test = readings->test[r], observed = readings->point[r];
    for (size_t e = pumped_in.first[test]; e < pumped_in.first[test + 1] && keep[r]; e++) {
      const size_t pumped = pumped_in.wells[e];
      if (problem->x[pumped] == problem->x[observed] &&
          problem->y[pumped] == problem->y[observed]) {
        keep[r] = psc_has_radius(problem, pumped);
        own += !keep[r];
      } else if (on_cells && cells_apart(problem, pumped, observed) < closest) {
        closest = cells_apart(problem, pumped, observed);
        pair[0] = observed;
        pair[1] = pumped;
      }
    }
  }

  if (own > 0)
    psc_note(reader->job->scope,
             "left out %zu readings in pumped wells, which a point source cannot predict", own);
  if (closest < FEWEST_CELLS)
    psc_note(reader->job->scope,
             "warning: well '%s' is only %.1f cells from the pumped well '%s'; use smaller cells, "
             "for at least %g",
             problem->well_names[pair[0]], closest, problem->well_names[pair[1]], FEWEST_CELLS);
  return PSC_OK;
}

typedef struct {
  double bin[5]; /* test, point, use, the last change of rate, and the interval of log time since */
  double offset; /* from the middle of that interval */
  double time, value; /* which settle ties, whatever the order of the rows */
  size_t reading;
} binned;

static int compare_bins(const binned *a, const binned *b) {
  for (size_t k = 0; k < PSC_COUNT(a->bin); k++)
    if (a->bin[k] != b->bin[k]) return a->bin[k] < b->bin[k] ? -1 : 1;
  return 0;
}

static int by_bin_and_offset(const void *left, const void *right) {
  const binned *a = left, *b = right;
  const int order = compare_bins(a, b);
  if (order != 0) return order;
  if (a->offset != b->offset) return a->offset < b->offset ? -1 : 1;
  if (a->time != b->time) return a->time < b->time ? -1 : 1;
  if (a->value != b->value) return a->value < b->value ? -1 : 1;
  return a->reading < b->reading ? -1 : 1;
}

/* The clock restarts at each change of rate, so that a recovery keeps its early readings. */
static binned bin_of(const psc_survey_reader *reader, size_t r, double per_decade) {
  const psc_readings *readings = &reader->problem->readings;
  const double since =
      reader->times ? psc_last_change(&reader->times[readings->test[r]], readings->time[r]) : 0;
  const double position = per_decade * log10(fmax(readings->time[r] - since, 1e-300));
  return (binned){{(double)readings->test[r], (double)readings->point[r], (double)readings->use[r],
                   since, round(position)},
                  fabs(position - round(position)),
                  readings->time[r],
                  readings->observed ? readings->observed[r] : 0,
                  r};
}

psc_status psc_survey_thin(const psc_survey_reader *reader, bool *keep) {
  const psc_problem *problem = reader->problem;
  binned *bins;
  size_t count = 0, kept = 0;
  PSC_NEW(reader->job->scope, bins, problem->readings.count);
  for (size_t r = 0; r < problem->readings.count; r++)
    if (keep[r]) bins[count++] = bin_of(reader, r, (double)reader->survey->per_decade);
  qsort(bins, count, sizeof *bins, by_bin_and_offset);
  for (size_t k = 0; k < count; k++) {
    keep[bins[k].reading] = k == 0 || compare_bins(&bins[k - 1], &bins[k]) != 0;
    kept += keep[bins[k].reading];
  }
  if (kept < count)
    psc_note(reader->job->scope, "thinned %zu readings to %zu, at most %zu a decade of time", count,
             kept, reader->survey->per_decade);
  return PSC_OK;
}

/* Whole points are held out, since one point's readings predict each other too easily. */
static psc_status hold_out_points(const psc_survey_reader *reader) {
  const psc_problem *problem = reader->problem;
  const psc_readings *readings = &problem->readings;
  bool *fitted;
  double left = 0;
  PSC_NEW(reader->job->scope, fitted, problem->point_count);
  for (size_t r = 0; r < readings->count; r++) fitted[readings->point[r]] |= readings->use[r];
  for (size_t p = 0; p < problem->point_count; p++) left += fitted[p];
  double wanted = fmax(1, round(reader->survey->hold_out_share * left));
  if (wanted >= left)
    return PSC_MISUSE(reader->job->scope,
                      "--hold-out-share leaves none of the %.0f observed points to fit", left);
  psc_random random = psc_random_at(0, 0, PSC_STREAM_HOLD_OUT, 0);
  size_t *order;
  PSC_TRY(psc_points_in_order(reader->job->scope, problem, &order));
  for (size_t k = 0; k < problem->point_count; k++) {
    const size_t p = order[k];
    if (!fitted[p]) continue;
    fitted[p] = psc_uniform(&random) * left-- >= wanted;
    wanted -= !fitted[p];
  }
  for (size_t r = 0; r < readings->count; r++) readings->use[r] &= fitted[readings->point[r]];
  return PSC_OK;
}

/* Make passes "Test 1" as two words. Takes the most words from `*word` on that name a test. */
static psc_status next_held_out(const psc_survey_reader *reader, size_t *word, size_t *test) {
  const psc_survey *survey = reader->survey;
  psc_scope *scope = reader->job->scope;
  const size_t first = *word, none = reader->tests.count;
  psc_text joined = {.scope = scope};
  *test = none;
  for (size_t w = first; w < survey->hold_out_count; w++) {
    const bool stands_alone = psc_names_find(&reader->tests, survey->hold_out[w]) != none;
    if (*test != none && stands_alone) break;
    PSC_TRY(psc_append(&joined, "%s%s", w > first ? " " : "", survey->hold_out[w]));
    if (psc_names_find(&reader->tests, joined.text) == none) continue;
    *test = psc_names_find(&reader->tests, joined.text);
    *word = w + 1;
  }
  if (*test != none) return PSC_OK;

  enum { MOST_LISTED = 12 };
  psc_text names = {.scope = scope};
  for (size_t t = 0; t < psc_min(none, MOST_LISTED); t++)
    PSC_TRY(psc_append(&names, "%s'%s'", t ? ", " : "; the tests are ", reader->tests.names[t]));
  return PSC_MISUSE(scope, "--hold-out: there is no test '%s'%s%s", survey->hold_out[first],
                    names.text ? names.text : "", none > MOST_LISTED ? " and more" : "");
}

psc_status psc_survey_hold_out(const psc_survey_reader *reader) {
  const psc_readings *readings = &reader->problem->readings;
  for (size_t word = 0, test; word < reader->survey->hold_out_count;) {
    PSC_TRY(next_held_out(reader, &word, &test));
    for (size_t r = 0; r < readings->count; r++)
      if (readings->test[r] == test) readings->use[r] = 0;
  }
  return reader->survey->hold_out_share > 0 ? hold_out_points(reader) : PSC_OK;
}
