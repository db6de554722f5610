/* A slug test's readings as shares H/H0 of the initial displacement. */
#include "observations.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

bool psc_is_normalised_heading(const void *unused, const char *heading) {
  (void)unused;
  static const char *const RATIOS[] = {"h/h0", "h/ho",  "ht/h0", "ht/ho", "h/hmax", "s/s0",
                                       "s/so", "st/s0", "y/y0",  "y/yo",  "yt/y0",  "headratio"};
  char plain[64];
  size_t length = 0;
  for (const char *c = heading; *c && length + 1 < sizeof plain; c++) {
    if (strncmp(c, "\u2080", 3) == 0)
      plain[length++] = '0';
    else if (isalnum((unsigned char)*c) || *c == '/')
      plain[length++] = (char)tolower((unsigned char)*c);
  }
  plain[length] = '\0';
  for (size_t k = 0; k < PSC_COUNT(RATIOS); k++)
    if (strncmp(plain, RATIOS[k], strlen(RATIOS[k])) == 0) return true;
  return (strncmp(plain, "normalised", 10) == 0 || strncmp(plain, "normalized", 10) == 0) &&
         (strstr(plain, "head") || strstr(plain, "displacement") || strstr(plain, "drawdown"));
}

/* By test: H0 of its one slug, or NaN. */
static psc_status find_displacements(const psc_survey_reader *reader, double **displacements) {
  const psc_problem *problem = reader->problem;
  const psc_pumping *pumping = &problem->pumping;
  PSC_NEW(reader->job->scope, *displacements, problem->test_count);
  for (size_t p = 0; pumping->volume && p < pumping->count; p++) {
    if (pumping->volume[p] == 0) continue;
    const double casing =
        problem->bores.casing_radius ? problem->bores.casing_radius[pumping->well[p]] : 0;
    double *slug = &(*displacements)[pumping->test[p]];
    *slug = *slug == 0 && casing > 0 ? pumping->volume[p] / (M_PI * casing * casing) : NAN;
  }
  return PSC_OK;
}

psc_status psc_observations_denormalise(const psc_survey_reader *reader,
                                        psc_observations *observations) {
  const psc_table *table = &observations->table;
  psc_table_column *columns = table->columns, *ratios = &columns[PSC_OBS_RATIO],
                   *sigma = &columns[PSC_OBS_SIGMA];
  const char *heading = table->headings[ratios->position];
  const bool per_cent = strchr(heading, '%') || strchr(table->units[ratios->position], '%');
  double *displacements;
  PSC_TRY(find_displacements(reader, &displacements));

  for (size_t row = 0; row < table->rows; row++) {
    size_t test = 0;
    if (columns[PSC_OBS_SECOND].found)
      PSC_TRY(psc_survey_find_test(reader, table->lines[row], columns[PSC_OBS_SECOND].texts[row],
                                   &test));
    else if (reader->problem->test_count > 1)
      return psc_table_lacks(table, PSC_OBS_SECOND);
    const double scale = displacements[test] * (per_cent ? 0.01 : 1);
    if (!(fabs(scale) > 0))
      return PSC_FAIL(reader->job->scope,
                      "%s:%zu: '%s' is a share of a slug's displacement, so its test needs exactly "
                      "one slug in %s, in a well with a casing radius",
                      reader->source, table->lines[row], heading, reader->survey->pumping);
    ratios->numbers[row] *= scale;
    if (sigma->found && !sigma->has_unit) sigma->numbers[row] *= fabs(scale);
  }

  columns[PSC_OBS_VALUE] = *ratios;
  observations->values[observations->value_count++] = (psc_value_column){
      .column = PSC_OBS_VALUE, .about = {.kind = PSC_DRAWDOWN, .air = PSC_WITHOUT_AIR}};
  return PSC_OK;
}
