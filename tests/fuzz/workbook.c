/* Any bytes as a workbook, or a table with dates and degrees: an error with a message, or finite
 * numbers. */
#include <permscope/tables/places.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  psc_scope *scope = psc_scope_new(NULL, NULL);
  char *bytes = memcpy(psc_alloc(scope, size + 1, 1), data, size);
  psc_table_column columns[] = {
      {.names = "time", .quantity = PSC_TIME, .date = &columns[1], .prefers_clock = size % 2},
      psc_date_column(0),
      psc_x_column()};
  psc_calendar calendar = {0};
  psc_table table = {.columns = columns, .column_count = PSC_COUNT(columns), .calendar = &calendar};
  psc_sheets sheets;
  if (size % 3 == 0)
    calendar.zone =
        (psc_zone){"summer", 2, (double[]){-INFINITY, 1711846800}, (double[]){3600, 7200}};

  const bool read = psc_sheets_decode(scope, "fuzz", bytes, size, NULL, &sheets) == PSC_OK &&
                    psc_sheets_find_header(&sheets, &table) == PSC_OK &&
                    psc_table_fill(&table) == PSC_OK;
  if (!read && *psc_message(scope) == '\0') abort();
  for (size_t row = 0; read && row < table.rows; row++)
    if (!isfinite(columns[0].numbers[row]) || !isfinite(columns[2].numbers[row])) abort();
  psc_scope_free(scope);
  return 0;
}
