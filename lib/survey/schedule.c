/* When each test starts, and when its rates change. */
#include "survey.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>

/* A long table may be a meter's log, whose rate wavers. There a change is this share of the well's
 * largest rate for two rows running, or the larger share for one. */
static const double WAVERING = 0.1, LEAP = 0.4;

static double drawn(const psc_pumping *pumping, size_t p) {
  return pumping->volume && pumping->volume[p] != 0 ? pumping->volume[p] : pumping->rate[p];
}

/* The departures are from the mean rate since the last change, as shares of the largest. */
static bool is_change(double departure, double next_departure) {
  return fabs(departure) >= LEAP ||
         (fabs(departure) >= WAVERING && copysign(1, departure) * next_departure >= WAVERING);
}

/* Takes the rows of one well in one test. */
static void add_well(const psc_pumping *pumping, size_t first, size_t end, psc_test_times *times) {
  enum { ROWS_OF_A_LOG = 20 };
  const double *rate = pumping->rate, largest = psc_largest(end - first, rate + first);
  const bool logged = end - first >= ROWS_OF_A_LOG && largest > 0;

  double mean = 0, rows = 0;
  for (size_t p = first; p < end; p++) {
    const bool slug = pumping->volume && pumping->volume[p] != 0;
    if (slug || !logged || p == first ||
        is_change((rate[p] - mean) / largest, (rate[psc_min(p + 1, end - 1)] - mean) / largest)) {
      times->changes[times->count++] = pumping->start[p];
      rows = 0;
    }
    mean += (rate[p] - mean) / ++rows;
    if (drawn(pumping, p) == 0) continue;

    times->mixed |= times->sign * drawn(pumping, p) < 0;
    if (pumping->start[p] >= times->onset) continue;
    times->onset = pumping->start[p];
    times->sign = copysign(1, drawn(pumping, p));
    times->slug = slug;
  }
  times->stops &= pumping->rate[end - 1] == 0;
}

psc_status psc_schedule_tests(psc_survey_reader *reader) {
  const psc_pumping *pumping = &reader->problem->pumping;
  double *changes;
  PSC_NEW(reader->job->scope, changes, pumping->count);

  for (size_t first = 0, end = 0; first < pumping->count; first = end) {
    psc_test_times *times = &reader->times[pumping->test[first]];
    if (!times->changes)
      *times = (psc_test_times){.origin = times->origin,
                                .onset = INFINITY,
                                .stops = true,
                                .line = times->line,
                                .changes = changes + first};
    while (end < pumping->count && pumping->test[end] == pumping->test[first] &&
           pumping->well[end] == pumping->well[first])
      end++;
    add_well(pumping, first, end, times);
  }
  for (size_t test = 0; test < reader->problem->test_count; test++)
    gsl_sort(reader->times[test].changes, 1, reader->times[test].count);
  return PSC_OK;
}

double psc_last_change(const psc_test_times *times, double time) {
  size_t low = 0, high = times->count;
  while (low < high) {
    const size_t middle = (low + high) / 2;
    if (times->changes[middle] < time)
      low = middle + 1;
    else
      high = middle;
  }
  return low > 0 ? times->changes[low - 1] : 0;
}
