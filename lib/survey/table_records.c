/* A table with clock times, levels or a column a well, as one record for each well and test. */
#include "observations.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
  size_t well, test, row;
  const psc_value_column *values; /* NULL if nothing is measured */
} cell;

static int in_order(const void *left, const void *right) {
  const cell *a = left, *b = right;
  if (a->well != b->well) return a->well < b->well ? -1 : 1;
  if (a->test != b->test) return a->test < b->test ? -1 : 1;
  return (a->row > b->row) - (a->row < b->row);
}

static psc_status list_cells(const psc_survey_reader *reader, const psc_observations *observations,
                             psc_list *cells) {
  const psc_table *table = &observations->table;
  const psc_table_column *columns = table->columns;
  size_t missing = 0;
  for (size_t row = 0; row < table->rows; row++) {
    const size_t line = table->lines[row];
    cell next = {.test = PSC_ANY_TEST, .row = row};
    if (!observations->wide)
      PSC_TRY(psc_survey_find_well(reader, reader->source, line, columns[PSC_OBS_FIRST].texts[row],
                                   &next.well));
    if (columns[PSC_OBS_SECOND].found)
      PSC_TRY(psc_survey_find_test(reader, line, columns[PSC_OBS_SECOND].texts[row], &next.test));

    for (size_t k = 0; k < psc_max(observations->value_count, 1); k++) {
      next.values = observations->value_count > 0 ? &observations->values[k] : NULL;
      const bool lacking = next.values && isnan(columns[next.values->column].numbers[row]);
      missing += lacking;
      if (lacking) continue;
      if (next.values && observations->wide) next.well = next.values->well;
      if (!reader->problem->steady && isnan(columns[PSC_OBS_TIME].numbers[row]))
        return psc_survey_check_time(reader, reader->source, line, NAN);
      PSC_TRY(psc_list_add(reader->job->scope, cells, &next, 1, sizeof next));
    }
  }
  if (missing > 0)
    psc_note(reader->job->scope, "%s: skipped %zu missing reading%s", reader->source, missing,
             missing == 1 ? "" : "s");
  return PSC_OK;
}

/* Under a well's bare name stand drawdowns, unless they are nearer its rest level than 0. */
static psc_level_kind kind_of(const psc_survey_reader *reader, const psc_table *table,
                              const cell *first) {
  if (!first->values) return PSC_DRAWDOWN;
  if (first->values->about.kind != PSC_UNIT_ONLY) return first->values->about.kind;
  const double value = table->columns[first->values->column].numbers[first->row];
  const bool level =
      reader->survey->rest >= PSC_REST_TABLE ||
      (reader->rest_levels && fabs(value - reader->rest_levels[first->well]) < fabs(value));
  return level ? PSC_UNIT_ONLY : PSC_DRAWDOWN;
}

static psc_status convert(psc_converter *converter, const psc_table *table, const cell *cells,
                          size_t count) {
  psc_survey_reader *reader = converter->reader;
  const psc_table_column *columns = table->columns,
                         *values = cells->values ? &columns[cells->values->column] : NULL;
  psc_record record = {.scope = psc_scope_child(reader->job->scope),
                       .well = cells->well,
                       .test = cells->test,
                       .count = count,
                       .channel = values ? table->headings[values->position] : "",
                       .scale = columns[PSC_OBS_TIME].scale,
                       .shows_hours = columns[PSC_OBS_TIME].shows_hours,
                       .kind = kind_of(reader, table, cells),
                       .air = values ? cells->values->about.air : PSC_WITHOUT_AIR};
  if (record.kind == PSC_DRAWDOWN) record.air = PSC_WITHOUT_AIR;
  PSC_NEED(record.scope);
  PSC_NEW(record.scope, record.samples, count);
  for (size_t k = 0; k < count; k++) {
    const size_t row = cells[k].row;
    record.samples[k] = (psc_sample){
        .time = reader->problem->steady ? 0 : columns[PSC_OBS_TIME].numbers[row],
        .value = values ? psc_level_sense(record.kind) * values->numbers[row] : 0,
        .sigma = columns[PSC_OBS_SIGMA].found ? columns[PSC_OBS_SIGMA].numbers[row] : NAN,
        .path = reader->source,
        .line = (uint32_t)table->lines[row],
        .use = !columns[PSC_OBS_USE].found || columns[PSC_OBS_USE].numbers[row] != 0};
  }

  PSC_TRY(psc_record_set_clock(reader, &record));
  if (record.kind != PSC_DRAWDOWN)
    PSC_TRY(psc_record_trace(reader, &record, reader->problem->well_names[record.well]));
  PSC_TRY(psc_record_take_out_air(converter, &record));
  PSC_TRY(psc_record_convert(converter, &record));
  psc_scope_free(record.scope);
  return PSC_OK;
}

psc_status psc_observations_convert(psc_survey_reader *reader,
                                    const psc_observations *observations) {
  psc_converter converter;
  psc_list list = {0};
  PSC_TRY(psc_converter_new(reader, &converter));
  if (reader->survey->barometer)
    PSC_TRY(psc_barometer_read(&converter, reader->survey->barometer, (psc_log_request){0}));
  PSC_TRY(list_cells(reader, observations, &list));
  converter.measured = observations->value_count > 0;
  converter.has_sigma = observations->table.columns[PSC_OBS_SIGMA].found;

  cell *cells = list.items;
  if (!cells) return psc_converter_finish(&converter);
  qsort(cells, list.count, sizeof *cells, in_order);
  for (size_t first = 0, end = 0; first < list.count; first = end) {
    while (end < list.count && cells[end].well == cells[first].well &&
           cells[end].test == cells[first].test)
      end++;
    PSC_TRY(convert(&converter, &observations->table, cells + first, end - first));
  }
  psc_converter_orient(&converter, 0);
  return psc_converter_finish(&converter);
}
