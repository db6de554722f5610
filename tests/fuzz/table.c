/* Any bytes as a table: either an error with a message, or finite numbers in every needed cell. */
#include <permscope/tables.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  psc_scope *scope = psc_scope_new(NULL, NULL);
  char *bytes = memcpy(psc_alloc(scope, size + 1, 1), data, size);
  psc_table_column columns[] = {
      {.names = "well|well name", .quantity = PSC_NAME},
      {.names = "time|t", .quantity = PSC_TIME},
      {.names = "rate", .quantity = PSC_RATE, .optional = true},
      {.names = "drawdown", .quantity = PSC_LENGTH, .optional = true, .gaps = true},
      {.names = "use", .quantity = PSC_SWITCH, .optional = true, .gaps = true}};
  psc_table table = {.columns = columns, .column_count = PSC_COUNT(columns)};
  psc_source_text source;
  const bool read = psc_text_decode(scope, "fuzz", bytes, size, &source) == PSC_OK &&
                    psc_table_parse(&source, &table) == PSC_OK;
  if (!read && *psc_message(scope) == '\0') abort();
  for (size_t row = 0; read && row < table.rows; row++)
    if (*columns[0].texts[row] == '\0' || !isfinite(columns[1].numbers[row]) ||
        table.lines[row] < 2)
      abort();
  psc_scope_free(scope);
  return 0;
}
