/* Tables and grids as people and other programs save them; docs/inputs.md lists the forms. */
#ifndef PERMSCOPE_TABLE_H
#define PERMSCOPE_TABLE_H

#include <permscope/file.h>
#include <permscope/problem.h>

/* A text file, as UTF-8 with plain line feeds. */
typedef struct {
  psc_scope *scope;
  const char *path;
  char *text;
} psc_source_text;

psc_status psc_text_decode(psc_scope *scope, const char *path, char *bytes, size_t size,
                           psc_source_text *source);
psc_status psc_text_load(psc_job *job, const char *path, psc_source_text *source);

/* Splits text into records. A delimiter of ' ' stands for any run of blanks. */
typedef struct {
  const char *next;
  size_t line, next_line; /* of the record read, and of `next` */
  bool unclosed;          /* it has a quote that never ends */
  size_t count;
  char **cells; /* trimmed, and valid until the next record */
  char *buffer;
} psc_records;

psc_status psc_records_new(const psc_source_text *source, psc_records *records);
/* False at the end of the text. A record without any content has no cells. */
bool psc_record_read(psc_records *records, char delimiter);
bool psc_is_comment(const char *line);

/* What a file's numbers show about its decimal mark. */
typedef struct {
  bool comma, point, semicolons;
} psc_marks;

void psc_marks_notice(psc_marks *marks, const char *cell);
bool psc_is_missing(const char *cell);
/* NULL, or why the cell is no number: words that follow the quoted cell in a message. */
const char *psc_number_parse(const psc_marks *marks, const char *cell, double *value);

typedef enum { PSC_NAME, PSC_SWITCH, PSC_PLAIN, PSC_LENGTH, PSC_TIME, PSC_RATE } psc_quantity;

/* The factor that converts to SI, or 0 if the unit is not known. */
double psc_unit_factor(psc_quantity quantity, const char *unit);
const char *psc_unit_examples(psc_quantity quantity);

typedef struct {
  const char *names; /* separated by '|', the proper one first */
  psc_quantity quantity;
  bool optional; /* the header may lack it */
  bool gaps;     /* a cell may be missing: NaN, or an empty name */
  /* Filled in: */
  bool found, has_unit;
  size_t position;
  double factor;
  double *numbers; /* in SI */
  const char **texts;
} psc_table_column;

typedef struct {
  psc_table_column *columns;
  size_t column_count;
  size_t rows, *lines;
} psc_table;

/* Finds the header. Leaves the records just past it. */
psc_status psc_header_find(const psc_source_text *source, psc_table *table, psc_records *records,
                           char *delimiter, size_t *width);
psc_status psc_table_parse(const psc_source_text *source, psc_table *table);
psc_status psc_table_read(psc_job *job, const char *path, psc_table *table);

/* Values on a grid of their own, both axes ascending. Without edges it is a bare matrix. */
typedef struct {
  psc_axis x, y;
  double *values;
} psc_raster;

/* A matrix or an ESRI ASCII grid, whichever the text is. */
psc_status psc_raster_parse(const psc_source_text *source, psc_raster *raster);
bool psc_is_esri(const char *text);
psc_status psc_esri_parse(const psc_source_text *source, psc_raster *raster);
/* Leaves the padding out. */
psc_status psc_esri_write(psc_scope *scope, const char *path, const psc_mesh *mesh,
                          const double *values);
/* `variable` may be NULL. Of several draws, takes number `draw`, or refuses if that is SIZE_MAX. */
psc_status psc_raster_read_netcdf(psc_job *job, const char *path, const char *variable, size_t draw,
                                  psc_raster *raster);
psc_status psc_raster_spread(psc_scope *scope, const psc_raster *raster, const psc_mesh *mesh,
                             double *field);
/* Paints a table's shapes over a field, in order. */
psc_status psc_shapes_paint(psc_job *job, const char *path, const psc_mesh *mesh, double *field);

/* How a study's tables become a problem's readings. */
typedef struct {
  const char *observations, *wells, *pumping; /* the last two are NULL without pumping */
  double sigma;                               /* for every reading; 0 to use the table's */
  size_t per_decade;                          /* thins each series; 0 keeps every reading */
  size_t hold_out_count;
  const char *const *hold_out; /* tests that are not fitted */
  double hold_out_share;       /* of the observed points */
} psc_survey;

/* The problem's time settings must be set. So must its mesh, unless that has no cells: positions
 * then go unchecked. */
psc_status psc_survey_read(psc_job *job, const psc_survey *survey, psc_problem *problem);

#endif
