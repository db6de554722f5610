/* Tables as people and other programs save them; docs/inputs.md lists the forms. */
#ifndef PERMSCOPE_TABLES_H
#define PERMSCOPE_TABLES_H

#include <permscope/base/files.h>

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

typedef enum {
  PSC_NAME,
  PSC_SWITCH,
  PSC_PLAIN,
  PSC_LENGTH,
  PSC_TIME,
  PSC_RATE,
  PSC_VOLUME
} psc_quantity;

/* The factor that converts to SI, or 0 if the unit is not known. */
double psc_unit_factor(psc_quantity quantity, const char *unit);
const char *psc_unit_examples(psc_quantity quantity);

typedef struct {
  const char *names; /* separated by '|', the proper one first */
  psc_quantity quantity;
  bool optional; /* the header may lack it */
  bool gaps;     /* a cell may be missing: NaN, or an empty name */
  bool lenient;  /* what cannot be read counts as missing */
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
  size_t header_line, rows, *lines;
} psc_table;

/* Finds the header. Leaves the records just past it. */
psc_status psc_header_find(const psc_source_text *source, psc_table *table, psc_records *records,
                           char *delimiter, size_t *width);
/* Fails, for a column that is optional only where others stand in for it. */
psc_status psc_table_lacks(psc_scope *scope, const char *path, const psc_table *table,
                           size_t column);
psc_status psc_table_parse(const psc_source_text *source, psc_table *table);
psc_status psc_table_read(psc_job *job, const char *path, psc_table *table);

#endif
