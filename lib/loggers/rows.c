/* Gathers a logger's readings, whatever their format. */
#include "loggers.h"

#include <math.h>
#include <string.h>

/* Loggers write no thousands, so a lone mark is a decimal one; but for a comma between commas. */
psc_status psc_log_number(psc_log_rows *rows, size_t line, const char *what, const char *cell,
                          double *value) {
  PSC_TRY(psc_cell_check(rows->source, line, cell));
  if (rows->comma_delimited)
    psc_marks_notice(&rows->marks, cell);
  else
    rows->marks = (psc_marks){.comma = !strchr(cell, '.')};

  const char *fault = psc_number_parse(&rows->marks, cell, value);
  return fault ? PSC_FAIL(rows->source->scope, "%s:%zu: %s '%.60s' %s", rows->source->path, line,
                          what, cell, fault)
               : PSC_OK;
}

psc_status psc_log_add_fraction(psc_log_rows *rows, size_t line, const char *cell, double unit,
                                psc_stamp *stamp) {
  double count = 0;
  if (*cell && strcmp(cell, "0") != 0)
    PSC_TRY(psc_log_number(rows, line, "the fraction of a second", cell, &count));
  if (count > 0 && count * unit < 1) stamp->seconds += count * unit;
  return PSC_OK;
}

/* 999.9 may well be a pressure, so such codes are left to the search for spikes. */
static bool is_code(double value) {
  return psc_is_code(value) && (value < -999.0 + 1e-9 || value > 9000);
}

psc_status psc_log_add(psc_log_rows *rows, size_t line, const psc_stamp *stamp, double elapsed,
                       const char *level, const char *air) {
  psc_scope *scope = rows->source->scope;
  const psc_channel *channel = &rows->channel;
  double value = NAN, above = NAN;
  if (!psc_is_missing(level)) PSC_TRY(psc_log_number(rows, line, "the level", level, &value));
  if (air && !psc_is_missing(air))
    PSC_TRY(psc_log_number(rows, line, "the air's pressure", air, &above));
  if (isnan(value) || is_code(value)) {
    rows->gaps++;
    return PSC_OK;
  }
  if (rows->levels.count == PSC_MAX_READINGS)
    return PSC_FAIL(scope, "%s:%zu: more rows than the limit of %d; export a shorter period",
                    rows->source->path, line, PSC_MAX_READINGS);

  const double factor = channel->about.factor > 0 ? channel->about.factor : 1;
  value = psc_level_sense(channel->about.kind) * factor * value;
  above = is_code(above) ? NAN : channel->air_factor * above;
  if (air) PSC_TRY(psc_list_add(scope, &rows->airs, &above, 1, sizeof above));
  if (stamp) PSC_TRY(psc_list_add(scope, &rows->stamps, stamp, 1, sizeof *stamp));
  PSC_TRY(psc_list_add(scope, &rows->times, &elapsed, 1, sizeof elapsed));
  PSC_TRY(psc_list_add(scope, &rows->lines, &line, 1, sizeof line));
  return psc_list_add(scope, &rows->levels, &value, 1, sizeof value);
}

/* An absolute pressure cannot be less than the air's. */
static bool is_mostly_above_air(const psc_log_rows *rows) {
  const double *levels = rows->levels.items, *airs = rows->airs.items;
  size_t above = 0, below = 0;
  for (size_t k = 0; k < rows->airs.count; k++) {
    above += levels[k] > airs[k] - PSC_SENSOR_SLACK;
    below += levels[k] <= airs[k] - PSC_SENSOR_SLACK;
  }
  return above > below;
}

void psc_log_take_out_air(psc_log_rows *rows) {
  psc_level_heading *about = &rows->channel.about;
  double *levels = rows->levels.items, *times = rows->times.items;
  const double *airs = rows->airs.items;
  size_t *lines = rows->lines.items, known = 0, kept = 0;
  psc_stamp *stamps = rows->stamps.items;
  for (size_t k = 0; k < rows->airs.count; k++) known += isnan(airs[k]) ? 0 : 1;
  if (known == 0) return;

  const bool holds = about->air != PSC_UNSTATED || is_mostly_above_air(rows);
  about->air = PSC_WITHOUT_AIR;
  if (!holds) {
    psc_note(rows->source->scope, "%s: '%s' is below the air's pressure, so it is taken as vented",
             rows->source->path, rows->channel.name);
    return;
  }

  for (size_t k = 0; k < rows->airs.count; k++) {
    if (isnan(airs[k])) continue;
    if (stamps) stamps[kept] = stamps[k];
    times[kept] = times[k];
    lines[kept] = lines[k];
    levels[kept++] = levels[k] - airs[k];
  }
  rows->gaps += rows->levels.count - kept;
  rows->levels.count = kept;
}
