/* Tables as people and other programs save them; docs/inputs.md lists the forms. */
#ifndef PERMSCOPE_TABLES_H
#define PERMSCOPE_TABLES_H

#include <permscope/base/files.h>
#include <permscope/tables/dates.h>

/* A text file, as UTF-8 with plain line feeds. */
typedef struct {
  psc_scope *scope;
  const char *path;
  char *text;
  const char *sheet;                 /* its name, if it comes from a workbook */
  size_t hidden_count, *hidden_rows; /* of that sheet */
} psc_source_text;

/* What a workbook's text has in place of a formula that no spreadsheet has calculated. */
#define PSC_UNCALCULATED "#UNCALCULATED!"
/* Fails if `cell` holds one. */
psc_status psc_cell_check(const psc_source_text *source, size_t line, const char *cell);
/* Warns that the hidden rows under a header are read like any other. */
void psc_text_note_hidden(const psc_source_text *source, size_t header_line);

/* `bytes` has a zero after its `size`, as from psc_read_bytes, and may become the text. */
psc_status psc_text_decode(psc_scope *scope, const char *path, char *bytes, size_t size,
                           psc_source_text *source);
psc_status psc_text_load(psc_job *job, const char *path, psc_source_text *source);
/* Makes line ends, spaces and minus signs plain, in place. */
psc_status psc_text_tidy(const psc_source_text *source, size_t length);

/* The sheets of a workbook, or the one text of any other file. */
typedef struct {
  size_t count;
  psc_source_text *texts;
} psc_sheets;

/* `wanted` names sheets, between commas; with NULL, all that are not hidden are taken. */
psc_status psc_sheets_decode(psc_scope *scope, const char *path, char *bytes, size_t size,
                             const char *wanted, psc_sheets *sheets);
/* A path such as book.xlsx[Rates] names its own sheet. */
psc_status psc_sheets_load(psc_job *job, const char *path, const char *wanted, psc_sheets *sheets);
/* Finds the one sheet that has the best rating; the first, if none has any. */
psc_status psc_sheets_choose(const psc_sheets *sheets, const size_t *ratings, size_t *chosen);

/* An array that grows, and moves as it does. Start it as {0}. */
typedef struct {
  void *items;
  size_t count, capacity;
  void **holder; /* through which the scope frees it */
} psc_list;

psc_status psc_list_add(psc_scope *scope, psc_list *list, const void *items, size_t count,
                        size_t size);

/* Splits text into records. A delimiter of ' ' stands for any run of blanks. */
typedef struct {
  const char *next;
  size_t line, next_line; /* of the record read, and of `next` */
  bool unclosed;          /* it has a quote that never ends */
  size_t count, written;  /* without the empty cells at its end, and with them */
  char **cells;           /* trimmed, and valid until the next record */
  char *buffer;
} psc_records;

psc_status psc_records_new(const psc_source_text *source, psc_records *records);
/* False at the end of the text. A record without any content has no cells. */
bool psc_record_read(psc_records *records, char delimiter);
/* Drops the cells beyond a header of `width` that are notes beside the table, and no sign of a
 * wrong delimiter. The header has `written` cells. */
void psc_record_drop_notes(const psc_source_text *source, psc_records *records, char delimiter,
                           size_t width, size_t written);
bool psc_is_comment(const char *line);
/* The words with which some loggers end their files. */
bool psc_is_closing_line(const char *line);

/* What a file's numbers show about its decimal mark. */
typedef struct {
  bool comma, point, semicolons;
} psc_marks;

void psc_marks_notice(psc_marks *marks, const char *cell);
bool psc_is_missing(const char *cell);
/* NULL, or why the cell is no number: words that follow the quoted cell in a message. */
const char *psc_number_parse(const psc_marks *marks, const char *cell, double *value);

/* Degrees, with decimals or with minutes and seconds, and a sign or a hemisphere. */
const char *psc_angle_parse(const char *cell, double *degrees);
/* Whether a number is one of those, such as 9999 or -999.25, that stand for a missing value. */
bool psc_is_code(double value);
bool psc_is_far_outside(double value, double low, double high);

/* From PSC_LENGTH on, they are converted. */
typedef enum {
  PSC_NAME,
  PSC_SWITCH,
  PSC_PLAIN,
  PSC_UNREAD, /* only tells the header, or serves a column of times as its dates */
  PSC_ANGLE,
  PSC_LENGTH,
  PSC_TIME,
  PSC_RATE,
  PSC_VOLUME,
  PSC_HEAD_OF_WATER, /* a length or a pressure, in metres of fresh water */
  PSC_SPEED,
  PSC_TRANSMISSIVITY
} psc_quantity;

/* The factor that converts to SI, or 0 if the unit is not known. Degrees west or south have -1. */
double psc_unit_factor(psc_quantity quantity, const char *unit);
const char *psc_unit_examples(psc_quantity quantity);

typedef struct psc_table_column {
  const char *names; /* separated by '|', the proper one first */
  psc_quantity quantity;
  bool optional;  /* the header may lack it */
  bool gaps;      /* a cell may be missing: NaN, or an empty name */
  bool lenient;   /* what cannot be read counts as missing */
  unsigned needs; /* bits; the header must have one of the optional columns that share a bit */
  const char *in_degrees; /* its names as an angle; its quantity changes if it is found so */
  /* Where set, this and not `names` tells a heading. */
  bool (*accepts)(const void *context, const char *heading);
  const void *context;
  /* Where set, times may be dates or clock times, and this column may hold their dates. */
  const struct psc_table_column *date;
  bool prefers_clock; /* to elapsed times, if the table has both */
  /* Filled in: */
  bool found, has_unit;
  size_t position;
  double factor;
  double *numbers; /* in SI */
  const char **texts;
  psc_time_scale scale;
  bool shows_hours; /* so that 1:30 could not be mistaken */
} psc_table_column;

typedef struct {
  psc_table_column *columns;
  size_t column_count;
  const char *sheet;      /* as psc_sheets_decode takes it */
  psc_calendar *calendar; /* needed for columns with a `date` */
  /* Filled in by finding the header: */
  psc_source_text source;
  size_t header_line, width, written_width;
  const char **headings, **units; /* `units` is the row under the header, or empty texts */
  psc_records body;
  char delimiter;
  /* Filled in by reading the rows: */
  size_t rows, *lines;
} psc_table;

/* The heading of a column of dates, with or without their times. */
bool psc_is_date_heading(const void *unused, const char *heading);

static inline psc_table_column psc_date_column(unsigned needs) {
  return (psc_table_column){.names = "date",
                            .quantity = PSC_UNREAD,
                            .optional = true,
                            .gaps = true,
                            .needs = needs,
                            .accepts = psc_is_date_heading};
}

/* 1 if a line of the text has all that the table needs, and else 0. */
psc_status psc_header_rate(const psc_source_text *source, const psc_table *table, size_t *rating);
psc_status psc_header_find(const psc_source_text *source, psc_table *table);
/* Whether any sheet has a header for the table. */
psc_status psc_sheets_hold(const psc_sheets *sheets, const psc_table *table, bool *held);
psc_status psc_sheets_find_header(const psc_sheets *sheets, psc_table *table);
psc_status psc_table_lacks(const psc_table *table, size_t column);
/* The factor of the unit with which a heading names the column: 1 without one, and 0 if it does not
 * name it. */
double psc_heading_factor(const psc_table_column *column, const char *heading, bool *has_unit);
/* Reading takes two steps, between which the caller may place more columns by their headings. */
psc_status psc_table_open(psc_job *job, const char *path, psc_table *table);
psc_status psc_table_fill(psc_table *table);
psc_status psc_table_read(psc_job *job, const char *path, psc_table *table);
psc_status psc_table_parse(const psc_source_text *source, psc_table *table);
/* Warns of headings that nothing reads and that nearly spell a column that is lacking. */
void psc_table_note_misspelt(const psc_table *table);
/* Whether a row is a spreadsheet's total or average of the others. */
bool psc_row_sums_up(const psc_table *table, const psc_records *row);
bool psc_table_reads(const psc_table *table, size_t position);

#endif
