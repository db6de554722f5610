#include "ticks.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

double psc_ruler_place(const psc_ruler *ruler, double value) {
  const psc_range span = ruler->span;
  return ruler->pixels * (ruler->logarithmic ? log(value / span.low) / log(span.high / span.low)
                                             : (value - span.low) / (span.high - span.low));
}

double psc_round_below(double most) {
  const double unit = pow(10, floor(log10(most) + 1e-9)), times = most / unit + 1e-9;
  return unit * (times >= 5 ? 5 : times >= 2 ? 2 : 1);
}

/* Exponents are written short: 1e-5, not 1e-05. */
static void label_tick(double value, bool as_power, char *label, size_t size) {
  int digits = 0;
  while (as_power && digits < 10) {
    const double scaled = value / pow(10, floor(log10(fabs(value)) + 1e-12) - digits);
    if (fabs(scaled - round(scaled)) < 1e-3) break;
    digits++;
  }
  snprintf(label, size, as_power ? "%.*e" : "%.*g", as_power ? digits : 12, value);
  char *mark = strchr(label, 'e');
  if (!mark) return;
  char *power = mark + 1 + (mark[1] == '-');
  const size_t padding = strspn(power, "+0");
  memmove(power, power + padding, strlen(power + padding) + 1);
}

static void add(psc_ticks *ticks, double value, bool as_power) {
  char *label = ticks->labels[ticks->count];
  ticks->at[ticks->count++] = value;
  label_tick(value, as_power && value != 0 && fabs(log10(fabs(value)) - 0.5) > 0.5, label,
             sizeof *ticks->labels);
  ticks->widest = fmax(ticks->widest, PSC_LETTER_WIDTH * (double)strlen(label));
}

static bool has_room(const psc_ruler *ruler, const psc_ticks *ticks) {
  const double needed = ruler->upright ? 2 * PSC_LETTER_HEIGHT : fmax(ticks->widest + 14, 40);
  for (size_t k = 1; k < ticks->count; k++)
    if (psc_ruler_place(ruler, ticks->at[k]) - psc_ruler_place(ruler, ticks->at[k - 1]) < needed)
      return false;
  return ticks->count < PSC_MOST_TICKS;
}

static psc_ticks multiples(psc_range span, double step) {
  psc_ticks ticks = {0};
  const double largest = fmax(fabs(span.low), fabs(span.high));
  const double first = ceil(span.low / step - 1e-9);
  while (ticks.count < PSC_MOST_TICKS) {
    /* Adding 0 turns -0 into 0. */
    const double value = (first + (double)ticks.count) * step + 0.0;
    if (value > span.high + 1e-9 * step) break;
    add(&ticks, value, largest < 2e-3 || step >= 1e6);
  }
  return ticks;
}

/* If no step has room, the two outer ticks of the last that gave several remain. */
static psc_ticks evenly(const psc_ruler *ruler) {
  double step = psc_round_below((ruler->span.high - ruler->span.low) / 8);
  if (ruler->whole) step = fmax(step, 1);
  psc_ticks ticks = multiples(ruler->span, step);
  while (!has_room(ruler, &ticks)) {
    step = psc_round_below(2.6 * step);
    const psc_ticks fewer = multiples(ruler->span, step);
    if (fewer.count < 2) {
      ticks.at[1] = ticks.at[ticks.count - 1];
      memmove(ticks.labels[1], ticks.labels[ticks.count - 1], sizeof *ticks.labels);
      ticks.count = 2;
      break;
    }
    ticks = fewer;
  }
  return ticks;
}

/* The first `count` of 1, 2 and 5, in every `stride`-th decade. */
static psc_ticks in_decades(psc_range span, size_t count, int stride) {
  static const double TIMES[] = {1, 2, 5};
  psc_ticks ticks = {0};
  for (int power = (int)floor(log10(span.low)); power <= (int)ceil(log10(span.high)); power++)
    for (size_t k = 0; power % stride == 0 && k < count && ticks.count < PSC_MOST_TICKS; k++) {
      const double value = TIMES[k] * pow(10, power);
      if (value >= span.low && value <= span.high) add(&ticks, value, power < -3 || power > 4);
    }
  return ticks;
}

psc_ticks psc_ticks_along(psc_ruler ruler) {
  if (!ruler.logarithmic) return evenly(&ruler);
  psc_ticks ticks = in_decades(ruler.span, 3, 1);
  if (ticks.count < 3) return evenly(&ruler);
  const psc_ticks finest = ticks;
  for (int stride = 1; !has_room(&ruler, &ticks); stride++)
    ticks = in_decades(ruler.span, 1, stride);
  if (ticks.count >= 2) return ticks;

  ticks = (psc_ticks){0};
  add(&ticks, finest.at[0], finest.at[0] < 1e-3);
  add(&ticks, finest.at[finest.count - 1], finest.at[0] < 1e-3);
  return ticks;
}
