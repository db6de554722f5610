/* A matrix of a few very long rows, taken a band of columns at a time, so that no work on it needs
 * a copy of the whole. */
#ifndef PERMSCOPE_LINALG_COLUMNS_H
#define PERMSCOPE_LINALG_COLUMNS_H

#include <permscope/linalg.h>

enum { PSC_BAND_COLUMNS = 512 };

/* The columns from `first`, of rows that are `length` long. */
typedef struct {
  size_t length, first, width;
} psc_columns;

/* Its width is 0 past the end of the rows. */
static inline psc_columns psc_columns_from(size_t length, size_t first) {
  return (psc_columns){length, first, psc_min(PSC_BAND_COLUMNS, length - first)};
}

static inline psc_columns psc_columns_next(psc_columns c) {
  return psc_columns_from(c.length, c.first + c.width);
}

/* `band` is [count][width]. */
static inline void psc_columns_get(psc_columns c, size_t count, const double *rows, double *band) {
  for (size_t r = 0; r < count; r++)
    psc_copy(c.width, rows + r * c.length + c.first, band + r * c.width);
}

static inline void psc_columns_set(psc_columns c, size_t count, const double *band, double *rows) {
  for (size_t r = 0; r < count; r++)
    psc_copy(c.width, band + r * c.width, rows + r * c.length + c.first);
}

#endif
