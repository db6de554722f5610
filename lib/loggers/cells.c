/* The rows and cells of a logger's text. */
#include "loggers.h"

#include <string.h>

enum { MOST_STAMP_WORDS = 5 };

bool psc_log_is_number(const char *cell, double *value) {
  const psc_marks marks = {.comma = strchr(cell, ',') && !strchr(cell, '.')};
  return psc_number_parse(&marks, cell, value) == NULL;
}

static bool is_word(const char *cell) {
  return !psc_is_missing(cell) && !psc_log_is_number(cell, &(double){0});
}

bool psc_log_row(psc_records *records, char delimiter) {
  if (!psc_record_read(records, delimiter)) return false;
  if (delimiter != ' ') return true;

  size_t words = 0;
  while (words < psc_min(records->count, MOST_STAMP_WORDS) && is_word(records->cells[words]))
    words++;
  if (words < 2) return true;
  for (size_t w = 0; w + 1 < words; w++) records->cells[w][strlen(records->cells[w])] = ' ';
  records->count -= words - 1;
  memmove((void *)(records->cells + 1), (void *)(records->cells + words),
          (records->count - 1) * sizeof *records->cells);
  return true;
}

const char *psc_log_cell(const psc_records *row, size_t place) {
  return place < row->count && place != PSC_NO_CHANNEL ? row->cells[place] : "";
}
