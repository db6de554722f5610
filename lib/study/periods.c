#include <permscope/statistics.h>
#include <permscope/study/periods.h>

#include <math.h>

/* A flowmeter jitters. So a rate starts a period only if it differs from the mean so far by the
 * share STEADY, and does so for some rows on end, or for the share LASTING of the time so far. A
 * rate under the share IDLE of the largest is a stop. */
enum { ROWS_ON_END = 3 };
static const double STEADY = 0.06, LASTING = 0.1, IDLE = 0.005;
/* Pumping that lasts no longer than this, in seconds, stands for a slug. */
static const double INSTANT = 1;

/* The total rate after each row of the test, in the order of time. */
static psc_status list_changes(psc_scope *scope, const psc_pumping *pumping, size_t first,
                               size_t end, const bool *counted, psc_periods *changes) {
  psc_sort_item *order;
  PSC_NEW(scope, order, 2 * (end - first));
  PSC_NEW(scope, changes->items, end - first);
  psc_sort(end - first, pumping->start + first, order);
  const double idle = IDLE * psc_largest(end - first, pumping->rate + first);
  double rate = 0;
  for (size_t k = 0; k < end - first; k++) {
    const size_t p = first + order[k].index;
    if (!counted[p - first]) continue;
    if (changes->count == 0 || pumping->start[p] > changes->items[changes->count - 1].start)
      changes->count++;
    psc_period *change = &changes->items[changes->count - 1];
    rate += psc_rate_change(pumping, p);
    *change = (psc_period){pumping->start[p], fabs(rate) > idle ? rate : 0,
                           change->volume + (pumping->volume ? pumping->volume[p] : 0)};
  }
  return PSC_OK;
}

/* Marks the rows of the wells that start in the test, or of all if none does. */
static void choose_wells(const psc_pumping *pumping, size_t first, size_t end, bool *counted,
                         psc_periods *periods) {
  for (size_t round = 0; round < 2 && periods->wells == 0; round++)
    for (size_t p = first; p < end; p++) {
      const bool next = p == first || pumping->well[p] != pumping->well[p - 1];
      counted[p - first] = next ? round == 1 || pumping->start[p] >= 0 : counted[p - first - 1];
      if (next && counted[p - first] && periods->wells++ == 0) periods->well = pumping->well[p];
    }
}

/* Whether the first of `count` changes ends the period `last`. */
static bool ends(const psc_period *last, const psc_period *changes, size_t count) {
  const double until = changes->start + LASTING * (changes->start - last->start);
  if ((changes->rate == 0) != (last->rate == 0)) return true;
  for (size_t k = 0; k < psc_min(count, ROWS_ON_END) && changes[k].start <= until; k++)
    if (fabs(changes[k].rate - last->rate) <= STEADY * fabs(last->rate)) return false;
  return true;
}

psc_status psc_periods_of(psc_scope *scope, const psc_problem *problem, size_t test,
                          psc_periods *periods) {
  const psc_pumping *pumping = &problem->pumping;
  size_t first = 0, end;
  *periods = (psc_periods){0};
  while (first < pumping->count && pumping->test[first] != test) first++;
  for (end = first; end < pumping->count && pumping->test[end] == test;) end++;
  bool *counted;
  PSC_NEW(scope, counted, end - first);
  choose_wells(pumping, first, end, counted, periods);
  PSC_TRY(list_changes(scope, pumping, first, end, counted, periods));

  psc_period *items = periods->items;
  const size_t changes = periods->count;
  periods->count = 0;
  for (size_t k = 0; k < changes; k++) {
    psc_period next = items[k];
    const double lasts = k + 1 < changes ? items[k + 1].start - next.start : 0;
    psc_period *last = periods->count > 0 ? &items[periods->count - 1] : NULL;
    const double before = last ? last->rate : 0;
    if (before == 0 && lasts > 0 && lasts <= INSTANT && items[k + 1].rate == 0)
      next = items[k] = (psc_period){next.start, 0, next.volume + next.rate * lasts};
    if (next.volume != 0 || (last ? ends(last, items + k, changes - k) : next.rate != 0))
      items[periods->count++] = next;
    else if (last)
      last->rate += (next.rate - before) * lasts / (next.start + lasts - last->start);
  }
  return PSC_OK;
}

size_t psc_period_at(const psc_periods *periods, double time) {
  size_t period = 0;
  while (period + 1 < periods->count && periods->items[period + 1].start < time) period++;
  return period;
}

double psc_superposed(const psc_periods *periods, size_t count, double time) {
  double sum = 0, before = 0;
  for (const psc_period *p = periods->items; p < periods->items + count; before = p++->rate)
    sum += (p->rate - before) * log(time - p->start);
  return sum;
}
