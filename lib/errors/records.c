/* Carries what a fit says of the background from the readings to the whole records. */
#include <permscope/errors.h>
#include <permscope/problem/curves.h>

/* Linear in time between the readings of one series, and level past its ends. */
static void add_series(const psc_readings *readings, const size_t *order, size_t count,
                       const double *left, size_t sample, double *background) {
  const psc_whole_records *records = &readings->background.records;
  size_t next = 0;
  for (; sample < records->count && records->point[sample] == readings->point[*order] &&
         records->test[sample] == readings->test[*order];
       sample++) {
    const double time = records->time[sample];
    while (next < count && readings->time[order[next]] < time) next++;
    const size_t before = order[psc_max(next, 1) - 1], after = order[psc_min(next, count - 1)];
    const double span = readings->time[after] - readings->time[before];
    const double share = span > 0 ? (time - readings->time[before]) / span : 0;
    background[sample] += (1 - share) * left[before] + share * left[after];
  }
}

static size_t first_sample(const psc_whole_records *records, size_t point, size_t test) {
  size_t low = 0;
  for (size_t high = records->count; low < high;) {
    const size_t k = (low + high) / 2;
    if (records->point[k] < point || (records->point[k] == point && records->test[k] < test))
      low = k + 1;
    else
      high = k;
  }
  return low;
}

psc_status psc_records_background(psc_scope *scope, const psc_problem *problem, const double *left,
                                  double **background) {
  const psc_readings *readings = &problem->readings;
  const psc_whole_records *records = &readings->background.records;
  PSC_NEW(scope, *background, records->count);
  if (records->count == 0) return PSC_OK;
  psc_copy(records->count, records->background, *background);
  if (!left) return PSC_OK;

  psc_curves curves;
  PSC_TRY(psc_curves_new(scope, readings, &curves));
  for (size_t c = 0; c < curves.count; c++) {
    const size_t *order = curves.order + curves.starts[c];
    add_series(readings, order, curves.starts[c + 1] - curves.starts[c], left,
               first_sample(records, readings->point[*order], readings->test[*order]), *background);
  }
  return PSC_OK;
}
