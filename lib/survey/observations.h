/* The table of observations, in each of its shapes. */
#ifndef PERMSCOPE_SURVEY_OBSERVATIONS_H
#define PERMSCOPE_SURVEY_OBSERVATIONS_H

#include "records.h"

/* The first two are x and y, or else well and test. A wide table has a further column a well. */
enum {
  PSC_OBS_FIRST,
  PSC_OBS_SECOND,
  PSC_OBS_TIME,
  PSC_OBS_VALUE,
  PSC_OBS_SIGMA,
  PSC_OBS_USE,
  PSC_OBS_DATE,
  PSC_OBS_LEVEL,
  PSC_OBS_RATIO,
  PSC_OBS_COLUMNS
};

/* A column of values, and what they are. */
typedef struct {
  size_t column;
  size_t well; /* in a wide table */
  psc_level_heading about;
} psc_value_column;

typedef struct {
  psc_table table;
  bool wide;
  size_t value_count;
  psc_value_column *values;
} psc_observations;

/* Finds the header, the shape and the columns of values, and reads the rows. */
psc_status psc_observations_open(psc_survey_reader *reader, psc_observations *observations);
/* A heading such as H/H0. */
bool psc_is_normalised_heading(const void *unused, const char *heading);
/* Makes the table's column of such ratios its drawdowns. */
psc_status psc_observations_denormalise(const psc_survey_reader *reader,
                                        psc_observations *observations);
/* For tables with clock times, levels, or a column a well. */
psc_status psc_observations_convert(psc_survey_reader *reader,
                                    const psc_observations *observations);

#endif
