/* Records of levels on any clock, on their way to being drawdowns in a test's own time. */
#ifndef PERMSCOPE_SURVEY_RECORDS_H
#define PERMSCOPE_SURVEY_RECORDS_H

#include "survey.h"

#include <permscope/loggers.h>

#define PSC_ANY_TEST SIZE_MAX

typedef struct {
  double time, value, sigma;
  const char *path;
  uint32_t line;
  bool use;
} psc_sample;

/* One well's levels, positive upward. */
typedef struct {
  psc_scope *scope; /* for what dies with the record */
  size_t well, test, count;
  psc_sample *samples;
  const char *channel;
  psc_time_scale scale;
  bool shows_hours, from_logger;
  bool zoned; /* it has a zone of its own */
  psc_level_kind kind;
  psc_air_share air;
} psc_record;

/* Of the record's test, or of the first if it names none. */
static inline const psc_test_times *psc_record_times(const psc_survey_reader *reader,
                                                     const psc_record *record) {
  return &reader->times[record->test == PSC_ANY_TEST ? 0 : record->test];
}

typedef struct {
  size_t well, test;
  psc_sample sample;
  bool open; /* its sign is yet to be told from the data */
} psc_drawdown;

/* The drawdowns so far, and what the records share. */
typedef struct {
  psc_survey_reader *reader;
  psc_list rows;   /* psc_drawdown */
  psc_record air;  /* without samples if there is no barometer */
  double *rests;   /* by well: the last rest level that was found, or NaN */
  size_t oriented; /* the resting rows whose sign is settled */
  size_t before;   /* readings before a start */
  double sense;    /* that the last record was taken to have */
  bool measured, has_sigma, warned_of_air;
} psc_converter;

psc_status psc_converter_new(psc_survey_reader *reader, psc_converter *converter);
/* Puts a record in order on the clock of the rates. */
psc_status psc_record_set_clock(const psc_survey_reader *reader, psc_record *record);
void psc_record_sort(psc_record *record);
psc_status psc_barometer_read(psc_converter *converter, const char *path, psc_log_request request);
psc_status psc_record_take_out_air(psc_converter *converter, psc_record *record);
psc_status psc_record_trace(psc_survey_reader *reader, const psc_record *record, const char *well);
/* Adds a record's drawdowns in each test that it covers. */
psc_status psc_record_convert(psc_converter *converter, const psc_record *record);
/* Tells from the rates which way up the rows from `first` on are. */
void psc_converter_orient(psc_converter *converter, size_t first);
psc_status psc_converter_finish(psc_converter *converter);
psc_status psc_loggers_read(psc_converter *converter);

/* The file's text and all else but the record are freed again. */
psc_status psc_record_read_log(psc_job *job, psc_scope *scope, const char *path,
                               const psc_log_request *request, psc_record *record);

/* A record's part in one test: the samples up to `start` come before it. */
typedef struct {
  const psc_record *record;
  size_t test, start, end;
  double onset;   /* on the record's clock */
  size_t skipped; /* the samples from `start` on in which a slug is still going in */
  double delay;   /* by which the record shows it after the onset */
} psc_stretch;

/* In a well that gets a slug, moves the start to where the record shows it. */
void psc_stretch_find_slug(const psc_survey_reader *reader, psc_stretch *stretch);

/* The level that a well would have had without pumping: at the onset, and its rise a second. */
typedef struct {
  double level, slope;
  bool known, open; /* `open`: the record's heading cannot be trusted for its sign */
} psc_rest;

psc_status psc_rest_find(psc_converter *converter, const psc_stretch *stretch, psc_rest *rest);
/* The first of the samples that show the well at rest: at most `reach` before the onset, and not in
 * another test's pumping or before the logger was handled. There must be one. */
size_t psc_calm_start(const psc_survey_reader *reader, const psc_stretch *stretch, double reach);

static inline bool psc_counts_from_first(const psc_survey_reader *reader, size_t test,
                                         size_t well) {
  return reader->from_first && reader->from_first[test * reader->problem->point_count + well];
}

/* One well's drawdowns in one test, in the order of time. */
typedef struct {
  size_t well, test, count;
  psc_sample *samples;
  const psc_test_times *times;
  double noise, size; /* the sd of a reading, and how far the drawdown gets: both robust */
  double scatter;     /* that sd, without the floor that `noise` has */
} psc_hydrograph;

typedef enum { PSC_SOUND, PSC_SPIKE, PSC_SHIFTED, PSC_CAPPED, PSC_SOUNDNESSES } psc_soundness;

psc_status psc_hydrograph_measure(psc_scope *scope, psc_hydrograph *curve);
/* A sample is shifted from a jump on, until the level comes back. It is capped where a steady fall
 * has stopped dead, as when the water leaves the sensor. */
void psc_hydrograph_mark(const psc_hydrograph *curve, psc_soundness *marks);
/* The mean of the middle half of the samples' values. */
psc_status psc_central_value(psc_scope *scope, const psc_sample *samples, size_t count,
                             double *value);

#endif
