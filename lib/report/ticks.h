/* Round numbers along an axis, as many as their labels leave room for. */
#ifndef PERMSCOPE_REPORT_TICKS_H
#define PERMSCOPE_REPORT_TICKS_H

#include <permscope/base.h>

enum { PSC_MOST_TICKS = 12 };
/* Of the lettering of ticks, keys and names, in pixels. */
#define PSC_LETTER_WIDTH 8.5
#define PSC_LETTER_HEIGHT 15.0

typedef struct {
  double low, high;
} psc_range;

typedef struct {
  size_t count;
  double at[PSC_MOST_TICKS];
  char labels[PSC_MOST_TICKS][24];
  double widest; /* label, in pixels */
} psc_ticks;

typedef struct {
  psc_range span; /* not empty */
  double pixels;
  bool logarithmic, upright;
  bool whole; /* only whole numbers have a meaning */
} psc_ruler;

/* At least two, unless the span holds fewer than two whole numbers and only those count. */
psc_ticks psc_ticks_along(psc_ruler ruler);
/* In pixels from the low end. */
double psc_ruler_place(const psc_ruler *ruler, double value);
/* The largest of 1, 2 and 5 times a power of ten that does not pass `most`. */
double psc_round_below(double most);

#endif
