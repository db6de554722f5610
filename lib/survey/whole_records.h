/* A study's records with the days before the start, and the background that is fitted to them. */
#ifndef PERMSCOPE_SURVEY_WHOLE_RECORDS_H
#define PERMSCOPE_SURVEY_WHOLE_RECORDS_H

#include "records.h"

#include <permscope/background.h>

/* One well's tests that share a clock are one record. */
typedef struct {
  psc_air air;
  size_t count;
  psc_record_fit *fits;
  /* By sample, in the order of the records: */
  size_t sample_count;
  size_t *well, *test;
  psc_record_sample *samples;
} psc_gathered_records;

/* Thins the records to what the signals need, and leaves their spikes out. */
psc_status psc_records_gather(const psc_survey_reader *reader, psc_gathered_records *records);

typedef struct psc_survey_background psc_survey_background;

/* Fits the signals that the survey looks for, and takes their mean off the drawdowns. Leaves
 * `background` NULL if no record can show any. */
psc_status psc_survey_take_off_background(const psc_survey_reader *reader,
                                          psc_survey_background **background);
/* Once the readings are chosen, states what stays uncertain of it. */
psc_status psc_survey_state_background(const psc_survey_reader *reader,
                                       const psc_survey_background *background);

#endif
