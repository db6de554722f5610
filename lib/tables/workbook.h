/* What the parts of the reader of xlsx workbooks (ECMA-376) share. */
#ifndef PERMSCOPE_TABLES_WORKBOOK_H
#define PERMSCOPE_TABLES_WORKBOOK_H

#include <permscope/tables.h>
#include <permscope/tables/xml.h>

/* For a whole workbook: its XML unpacked, and each of its sheets as text. */
enum { PSC_MAX_UNPACKED = 256 << 20 };

typedef struct {
  psc_scope *scope;
  const char *path;
  struct zip *zip;
  size_t unpacked;
} psc_archive;

psc_status psc_archive_open(psc_scope *scope, const char *path, const char *bytes, size_t size,
                            psc_archive *archive);
bool psc_archive_has(const psc_archive *archive, const char *member);
psc_status psc_archive_parse(psc_archive *archive, const char *member,
                             const psc_xml_handler *handler);

/* How a number is shown, which alone tells a date from any other. */
typedef enum { PSC_AS_NUMBER, PSC_AS_DATE, PSC_AS_CLOCK } psc_cell_style;

typedef struct {
  psc_archive archive;
  bool from_1904;
  bool wants_calculation; /* its writer left the formulas to the next spreadsheet */
  psc_list strings;       /* size_t: where each starts in `letters` */
  psc_list letters;       /* char */
  psc_list styles;        /* psc_cell_style */
} psc_workbook;

/* A sheet as text between tabs, each row on the line of its number. */
psc_status psc_sheet_convert(psc_workbook *book, const char *member, psc_source_text *source);
psc_status psc_workbook_read(psc_scope *scope, const char *path, const char *bytes, size_t size,
                             const char *wanted, psc_sheets *sheets);

#endif
