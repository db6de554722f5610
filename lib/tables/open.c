/* From a file, whether text or a workbook, to the one sheet that holds a table. */
#include "workbook.h"

#include <string.h>
#include <unistd.h>

psc_status psc_sheets_decode(psc_scope *scope, const char *path, char *bytes, size_t size,
                             const char *wanted, psc_sheets *sheets) {
  *sheets = (psc_sheets){0};
  if (size >= 4 && memcmp(bytes, "PK\3\4", 4) == 0)
    return psc_workbook_read(scope, path, bytes, size, wanted, sheets);
  sheets->count = 1;
  PSC_NEW(scope, sheets->texts, 1);
  return psc_text_decode(scope, path, bytes, size, sheets->texts);
}

psc_status psc_sheets_choose(const psc_sheets *sheets, const size_t *ratings, size_t *chosen) {
  *chosen = 0;
  for (size_t s = 0; s < sheets->count; s++)
    if (ratings[s] > ratings[*chosen]) *chosen = s;

  const psc_source_text *best = &sheets->texts[*chosen];
  for (size_t s = *chosen + 1; s < sheets->count && ratings[*chosen] > 0; s++)
    if (ratings[s] == ratings[*chosen])
      return PSC_FAIL(
          best->scope,
          "%s: the sheet '%s' could be this table too; name one as in book.xlsx[Sheet], or with "
          "--sheet (SHEET in a study)",
          best->path, sheets->texts[s].sheet);
  return PSC_OK;
}

psc_status psc_sheets_load(psc_job *job, const char *path, const char *wanted, psc_sheets *sheets) {
  const char *bracket = strrchr(path, '[');
  if (bracket && path[strlen(path) - 1] == ']' && access(path, F_OK) != 0) {
    PSC_NEED(wanted = psc_format(job->scope, "%.*s", (int)strlen(bracket) - 2, bracket + 1));
    PSC_NEED(path = psc_format(job->scope, "%.*s", (int)(bracket - path), path));
  }

  char *bytes = NULL;
  size_t size = 0;
  PSC_TRY(psc_read_bytes(job->scope, path, &bytes, &size));
  PSC_TRY(psc_job_inherit(job, "table", psc_hash(PSC_HASH_START, bytes, size), NULL));
  return psc_sheets_decode(job->scope, path, bytes, size, wanted, sheets);
}

psc_status psc_sheets_hold(const psc_sheets *sheets, const psc_table *table, bool *held) {
  size_t rating = 0;
  for (size_t s = 0; s < sheets->count && rating == 0; s++)
    PSC_TRY(psc_header_rate(&sheets->texts[s], table, &rating));
  *held = rating > 0;
  return PSC_OK;
}

psc_status psc_sheets_find_header(const psc_sheets *sheets, psc_table *table) {
  size_t *ratings, chosen = 0;
  PSC_NEW(sheets->texts->scope, ratings, sheets->count);
  for (size_t s = 0; sheets->count > 1 && s < sheets->count; s++)
    PSC_TRY(psc_header_rate(&sheets->texts[s], table, &ratings[s]));
  PSC_TRY(psc_sheets_choose(sheets, ratings, &chosen));
  return psc_header_find(&sheets->texts[chosen], table);
}

psc_status psc_table_open(psc_job *job, const char *path, psc_table *table) {
  psc_sheets sheets;
  PSC_TRY(psc_sheets_load(job, path, table->sheet, &sheets));

  /* One workbook may hold all of a study's tables, and only one of them need naming. */
  bool held = true;
  if (table->sheet && sheets.texts->sheet) PSC_TRY(psc_sheets_hold(&sheets, table, &held));
  if (!held) PSC_TRY(psc_sheets_load(job, path, NULL, &sheets));
  return psc_sheets_find_header(&sheets, table);
}

psc_status psc_table_read(psc_job *job, const char *path, psc_table *table) {
  PSC_TRY(psc_table_open(job, path, table));
  return psc_table_fill(table);
}

psc_status psc_table_parse(const psc_source_text *source, psc_table *table) {
  PSC_TRY(psc_header_find(source, table));
  return psc_table_fill(table);
}
