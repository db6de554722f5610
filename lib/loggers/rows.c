/* Gathers a logger's readings, whatever their format. */
#include "loggers.h"

#include <math.h>
#include <string.h>

/* Loggers write no thousands, so a lone mark is a decimal one; but for a comma between commas. */
psc_status psc_log_number(psc_log_rows *rows, size_t line, const char *what, const char *cell,
                          double *value) {
  if (rows->comma_delimited)
    psc_marks_notice(&rows->marks, cell);
  else
    rows->marks = (psc_marks){.comma = !strchr(cell, '.')};

  const char *fault = psc_number_parse(&rows->marks, cell, value);
  return fault ? PSC_FAIL(rows->source->scope, "%s:%zu: %s '%.60s' %s", rows->source->path, line,
                          what, cell, fault)
               : PSC_OK;
}

/* 999.9 may well be a pressure, so such codes are left to the search for spikes. */
static bool is_code(double value) {
  return psc_is_code(value) && (value < -999.0 + 1e-9 || value > 9000);
}

psc_status psc_log_add(psc_log_rows *rows, size_t line, const psc_stamp *stamp, double elapsed,
                       const char *level, const char *air) {
  psc_scope *scope = rows->source->scope;
  const psc_channel *channel = &rows->channel;
  double value = NAN, above = 0;
  if (!psc_is_missing(level)) PSC_TRY(psc_log_number(rows, line, "the level", level, &value));
  if (air && psc_is_missing(air)) above = NAN;
  if (air && !isnan(above)) PSC_TRY(psc_log_number(rows, line, "the air's pressure", air, &above));
  if (isnan(value + above) || is_code(value) || is_code(above)) {
    rows->gaps++;
    return PSC_OK;
  }
  if (rows->levels.count == PSC_MAX_READINGS)
    return PSC_FAIL(scope, "%s:%zu: more rows than the limit of %d; export a shorter period",
                    rows->source->path, line, PSC_MAX_READINGS);

  const double factor = channel->about.factor > 0 ? channel->about.factor : 1;
  value = psc_level_sense(channel->about.kind) * factor * value - channel->air_factor * above;
  if (stamp) PSC_TRY(psc_list_add(scope, &rows->stamps, stamp, 1, sizeof *stamp));
  PSC_TRY(psc_list_add(scope, &rows->times, &elapsed, 1, sizeof elapsed));
  PSC_TRY(psc_list_add(scope, &rows->lines, &line, 1, sizeof line));
  return psc_list_add(scope, &rows->levels, &value, 1, sizeof value);
}
