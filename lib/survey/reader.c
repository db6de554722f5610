/* The steps and checks that all of a study's tables go through. */
#include "survey.h"

#include <math.h>
#include <string.h>

psc_status psc_survey_open(psc_survey_reader *reader, const char *path, psc_table *table) {
  table->sheet = reader->survey->sheet;
  return psc_table_open(reader->job, path, table);
}

/* The readings come last, so their units prevail over those of the wells and the rates. */
static void remember_unit(const psc_table_column *column, psc_table_units *units) {
  if (!column->has_unit) return;
  if (column->in_degrees) units->position = column->factor;
  if (column->quantity == PSC_HEAD_OF_WATER) units->level = column->factor;
  if (column->quantity == PSC_TIME && column->scale == PSC_ELAPSED) units->time = column->factor;
  if (column->quantity == PSC_RATE) units->rate = column->factor;
}

psc_status psc_survey_fill(psc_survey_reader *reader, psc_table *table) {
  const char *path = table->source.path;
  table->calendar = &reader->calendar;
  PSC_TRY(psc_table_fill(table));
  if (reader->checking) psc_table_note_misspelt(table);

  for (const psc_table_column *column = table->columns;
       column < table->columns + table->column_count; column++) {
    if (!column->found || column->lenient || column->quantity < PSC_LENGTH) continue;
    remember_unit(column, &reader->problem->table_units);
    reader->converted |= column->factor != 1;
    reader->any_unit |= column->has_unit;
    bool all_zero = true;
    for (size_t row = 0; row < table->rows; row++) all_zero &= column->numbers[row] == 0;
    const bool in_system_unit = column->in_degrees && reader->problem->mesh.crs;
    if (column->has_unit || all_zero || in_system_unit) continue;

    const char *words = psc_format(reader->job->scope, "%s: column '%.*s'", path,
                                   (int)strcspn(column->names, "|"), column->names);
    PSC_NEED(words);
    PSC_TRY(psc_list_add(reader->job->scope, &reader->bare_columns, (const void *)&words, 1,
                         sizeof words));
  }
  return PSC_OK;
}

void psc_survey_note_units(const psc_survey_reader *reader) {
  enum { MOST_NAMED = 6 };
  const char *const *bare = (const char *const *)reader->bare_columns.items;
  for (size_t k = 0; reader->converted && k < psc_min(reader->bare_columns.count, MOST_NAMED); k++)
    psc_note(reader->job->scope,
             "warning: %s has no unit while others have; it is taken in metres and seconds, so if "
             "it is in feet or minutes, say so in its heading",
             bare[k]);
}

psc_status psc_survey_table(psc_survey_reader *reader, const char *path, psc_table *table) {
  PSC_TRY(psc_survey_open(reader, path, table));
  return psc_survey_fill(reader, table);
}

psc_status psc_survey_check_point(const psc_survey_reader *reader, const char *path, size_t line,
                                  double x, double y) {
  const psc_mesh *mesh = &reader->problem->mesh;
  size_t cell;
  double fraction;
  if (mesh->x.n == 0 || (psc_axis_locate(&mesh->x, x, &cell, &fraction) &&
                         psc_axis_locate(&mesh->y, y, &cell, &fraction)))
    return PSC_OK;
  return PSC_FAIL(reader->job->scope,
                  "%s:%zu: the point (%.10g, %.10g) is outside the mesh (%.10g,%.10g,%.10g,%.10g); "
                  "move it or widen mesh-gen --extent",
                  path, line, x, y, mesh->x.edges[0], mesh->x.edges[mesh->x.n], mesh->y.edges[0],
                  mesh->y.edges[mesh->y.n]);
}

psc_status psc_survey_check_time(const psc_survey_reader *reader, const char *path, size_t line,
                                 double time) {
  const double dt = reader->problem->dt;
  if (isnan(time))
    return PSC_FAIL(reader->job->scope, "%s:%zu: time is missing; fill it in or remove the row",
                    path, line);
  if (time < 0)
    return PSC_FAIL(reader->job->scope,
                    "%s:%zu: the time %g is negative; count from the start of the test", path, line,
                    time);
  if (dt == 0 || psc_on_step(time, dt)) return PSC_OK;
  return PSC_FAIL(reader->job->scope,
                  "%s:%zu: the time %.10g lies between steps of %g; change --dt, or drop it to be "
                  "exact in time",
                  path, line, time, dt);
}

psc_status psc_survey_find_well(const psc_survey_reader *reader, const char *path, size_t line,
                                const char *name, size_t *well) {
  *well = psc_names_find(&reader->wells, name);
  if (*well < reader->wells.count) return PSC_OK;
  return PSC_FAIL(reader->job->scope,
                  "%s:%zu: unknown well '%s'; spell it as in %s, or add it there", path, line, name,
                  reader->survey->wells);
}

psc_status psc_survey_find_test(const psc_survey_reader *reader, size_t line, const char *name,
                                size_t *test) {
  *test = psc_names_find(&reader->tests, name);
  if (*test < reader->tests.count) return PSC_OK;
  return PSC_FAIL(reader->job->scope,
                  "%s:%zu: unknown test '%s'; spell it as in %s, or add it there", reader->source,
                  line, name, reader->survey->pumping);
}
