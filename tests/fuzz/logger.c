/* Any bytes as a logger's text, XLE or workbook: an error with a message, or finite readings. */
#include <permscope/loggers.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  psc_scope *scope = psc_scope_new(NULL, NULL);
  char *bytes = memcpy(psc_alloc(scope, size + 1, 1), data, size);
  psc_calendar calendar = {.order = size % 2 ? PSC_DMY : PSC_ANY_ORDER};
  psc_sheets sheets;
  psc_log log;
  const bool read =
      psc_sheets_decode(scope, "fuzz", bytes, size, NULL, &sheets) == PSC_OK &&
      psc_log_parse(&sheets, "fuzz", &(psc_log_request){.calendar = &calendar}, &log) == PSC_OK;
  if (!read && *psc_message(scope) == '\0') abort();

  for (size_t k = 0; read && k < log.count; k++) {
    if (!isfinite(log.times[k]) || !isfinite(log.levels[k])) abort();
    if (log.scale == PSC_DATED) psc_moment_format(log.times[k], (char[PSC_MOMENT_SIZE]){0});
  }
  psc_scope_free(scope);
  return 0;
}
