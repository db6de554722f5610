/* Tables for people: the drawdowns as they were understood, and the raw records for a plot. */
#include "records.h"

#include <math.h>

enum { TRACE_BINS = 300 };

psc_status psc_drawdowns_write(const psc_survey_reader *reader, const char *path) {
  const psc_problem *problem = reader->problem;
  const psc_readings *readings = &problem->readings;
  psc_text_file *file;
  PSC_TRY(psc_text_file_create(reader->job->scope, path, &file));
  fprintf(file->stream, "test,well,time (s)%s,file,line\n",
          readings->observed ? ",drawdown (m)" : "");

  for (size_t r = 0; r < readings->count; r++) {
    if (!reader->keep[r]) continue;
    psc_put_csv_text(file->stream, problem->test_names[readings->test[r]]);
    fputc(',', file->stream);
    psc_put_csv_text(file->stream, problem->well_names[readings->point[r]]);
    fprintf(file->stream, ",%.12g,", readings->time[r]);
    if (readings->observed) fprintf(file->stream, "%.6f,", readings->observed[r]);
    psc_put_csv_text(file->stream, psc_file_of(reader, r));
    fprintf(file->stream, ",%zu\n", readings->line[r]);
  }
  return psc_text_file_commit(file);
}

/* From the first start to the last change, on the clock of the rates; and whether pumping ends. */
typedef struct {
  double first, last;
  bool stops;
} period;

static period period_of(const psc_survey_reader *reader) {
  period all = {INFINITY, -INFINITY, true};
  for (const psc_test_times *times = reader->times;
       times < reader->times + reader->problem->test_count; times++) {
    all.first = fmin(all.first, times->origin);
    all.last = fmax(all.last, times->origin + times->changes[times->count - 1]);
    all.stops &= times->stops;
  }
  return all;
}

/* Each bin keeps its lowest and its highest reading, so that no spike is lost. */
psc_status psc_record_trace(psc_survey_reader *reader, const psc_record *record, const char *well) {
  if (!reader->checking || reader->problem->steady) return PSC_OK;
  const psc_sample *sample = record->samples, *end = sample + record->count;
  const period pumped = period_of(reader);
  const double finish = pumped.stops && pumped.last > pumped.first ? pumped.last : end[-1].time;
  const double span = fmax(finish - pumped.first, PSC_HOUR), from = pumped.first - span,
               to = finish + 2 * span;
  const double width = (fmin(to, end[-1].time) - fmax(from, sample->time)) / TRACE_BINS;

  while (sample < end && sample->time < from) sample++;
  while (sample < end && sample->time <= to) {
    const psc_sample *low = sample, *high = sample, *first = sample;
    for (; sample < end && sample->time <= first->time + fmax(width, 0); sample++) {
      if (sample->value < low->value) low = sample;
      if (sample->value > high->value) high = sample;
    }
    const psc_sample *early = low < high ? low : high, *late = low < high ? high : low;
    const psc_trace points[] = {{well, early->time - pumped.first, early->value},
                                {well, late->time - pumped.first, late->value}};
    PSC_TRY(psc_list_add(reader->job->scope, &reader->traces, points, low == high ? 1 : 2,
                         sizeof *points));
  }
  return PSC_OK;
}

static void put_row(FILE *out, const char *kind, const char *well, double time, double value) {
  fprintf(out, "%s,", kind);
  psc_put_csv_text(out, well);
  fprintf(out, ",%.12g,%.9g\n", time, value);
}

psc_status psc_traces_write(const psc_survey_reader *reader, const char *path) {
  const psc_problem *problem = reader->problem;
  const psc_pumping *pumping = &problem->pumping;
  const psc_trace *traces = reader->traces.items;
  const double first = period_of(reader).first;
  psc_text_file *file;
  PSC_TRY(psc_text_file_create(reader->job->scope, path, &file));

  fputs("kind,well,time (s),value\n", file->stream);
  for (size_t p = 0; p < pumping->count; p++)
    put_row(file->stream, "rate", problem->well_names[pumping->well[p]],
            reader->times[pumping->test[p]].origin + pumping->start[p] - first, pumping->rate[p]);
  for (size_t k = 0; k < reader->traces.count; k++)
    put_row(file->stream, traces[k].well ? "level" : "air",
            traces[k].well ? traces[k].well : "barometer", traces[k].time, traces[k].level);
  return psc_text_file_commit(file);
}
