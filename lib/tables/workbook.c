/* A workbook's list of sheets, and the strings and styles that its cells refer to. */
#include "workbook.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_SHEETS = 1000, MOST_FORMATS = 4096 };

typedef struct {
  const char *name, *id, *member;
  bool hidden;
} sheet_entry;

typedef struct {
  psc_workbook book;
  psc_scope *scope;
  size_t sheet_count;
  sheet_entry sheets[MOST_SHEETS];
  psc_cell_style formats[MOST_FORMATS];
  bool in_cell_styles, in_pronunciation;
} contents;

static psc_status start_workbook(void *context, const char *name, const char **attributes) {
  contents *c = context;
  /* Extensions have elements of the same names, without these attributes. */
  if (strcmp(name, "workbookPr") == 0) c->book.from_1904 |= psc_xml_flag(attributes, "date1904");
  if (strcmp(name, "calcPr") == 0)
    c->book.wants_calculation |= psc_xml_flag(attributes, "fullCalcOnLoad");
  if (strcmp(name, "sheet") != 0) return PSC_OK;
  if (c->sheet_count == MOST_SHEETS)
    return PSC_FAIL(c->scope, "%s: more sheets than the limit of %d", c->book.archive.path,
                    MOST_SHEETS);

  sheet_entry *sheet = &c->sheets[c->sheet_count++];
  sheet->hidden = strstr(psc_xml_attribute(attributes, "state"), "idden") != NULL;
  PSC_NEED(sheet->name = psc_format(c->scope, "%.200s", psc_xml_attribute(attributes, "name")));
  PSC_NEED(sheet->id = psc_format(c->scope, "%.200s", psc_xml_attribute(attributes, "id")));
  return PSC_OK;
}

static psc_status start_relation(void *context, const char *name, const char **attributes) {
  contents *c = context;
  if (strcmp(name, "Relationship") != 0) return PSC_OK;
  const char *id = psc_xml_attribute(attributes, "Id");
  const char *target = psc_xml_attribute(attributes, "Target");
  for (sheet_entry *sheet = c->sheets; sheet < c->sheets + c->sheet_count; sheet++)
    if (!sheet->member && strcmp(sheet->id, id) == 0)
      PSC_NEED(sheet->member = *target == '/' ? psc_format(c->scope, "%.400s", target + 1)
                                              : psc_format(c->scope, "xl/%.400s", target));
  return PSC_OK;
}

static psc_status start_string(void *context, const char *name, const char **attributes) {
  (void)attributes;
  contents *c = context;
  if (strcmp(name, "rPh") == 0) c->in_pronunciation = true;
  if (strcmp(name, "si") != 0) return PSC_OK;
  return psc_list_add(c->scope, &c->book.strings, &c->book.letters.count, 1, sizeof(size_t));
}

static psc_status end_string(void *context, const char *name, const char *text,
                             const psc_xml *xml) {
  (void)xml;
  contents *c = context;
  if (strcmp(name, "rPh") == 0) c->in_pronunciation = false;
  if (strcmp(name, "t") == 0 && !c->in_pronunciation)
    return psc_list_add(c->scope, &c->book.letters, text, strlen(text), 1);
  return strcmp(name, "si") == 0 ? psc_list_add(c->scope, &c->book.letters, "", 1, 1) : PSC_OK;
}

/* Quoted text, escapes, colours and locales may hold any letter; [h] counts hours. */
static psc_cell_style style_of_code(const char *code) {
  bool date = false, clock = false;
  for (const char *c = code; *c; c++) {
    const int letter = tolower((unsigned char)*c);
    const bool escapes = (*c == '\\' || *c == '_' || *c == '*') && c[1];
    clock |= letter == 'h' || letter == 's' || (*c == '[' && c[1] && strchr("hHms", c[1]));
    date |= letter == 'd' || letter == 'y';
    const char *end = *c == '"' ? strchr(c + 1, '"') : *c == '[' ? strchr(c, ']') : NULL;
    c = end ? end : c + escapes;
  }
  if (date) return PSC_AS_DATE;
  return clock ? PSC_AS_CLOCK : PSC_AS_NUMBER;
}

/* Section 18.8.30 numbers the formats that need no definition. */
static void set_built_in_formats(psc_cell_style *formats) {
  static const struct {
    size_t first, last;
    psc_cell_style style;
  } RANGES[] = {{14, 17, PSC_AS_DATE},  {18, 21, PSC_AS_CLOCK}, {22, 22, PSC_AS_DATE},
                {27, 31, PSC_AS_DATE},  {32, 35, PSC_AS_CLOCK}, {36, 36, PSC_AS_DATE},
                {45, 47, PSC_AS_CLOCK}, {50, 58, PSC_AS_DATE}};
  for (size_t k = 0; k < PSC_COUNT(RANGES); k++)
    for (size_t id = RANGES[k].first; id <= RANGES[k].last; id++) formats[id] = RANGES[k].style;
}

static psc_status start_style(void *context, const char *name, const char **attributes) {
  contents *c = context;
  const size_t id = strtoul(psc_xml_attribute(attributes, "numFmtId"), NULL, 10);
  if (strcmp(name, "numFmt") == 0 && id < MOST_FORMATS)
    c->formats[id] = style_of_code(psc_xml_attribute(attributes, "formatCode"));
  if (strcmp(name, "cellXfs") == 0) c->in_cell_styles = true;
  if (strcmp(name, "xf") != 0 || !c->in_cell_styles) return PSC_OK;

  const psc_cell_style style = id < MOST_FORMATS ? c->formats[id] : PSC_AS_NUMBER;
  return psc_list_add(c->scope, &c->book.styles, &style, 1, sizeof style);
}

static psc_status read_contents(contents *c) {
  psc_archive *archive = &c->book.archive;
  if (!psc_archive_has(archive, "xl/workbook.xml"))
    return PSC_FAIL(c->scope, "%s: an archive, but no xlsx workbook; save the sheet as CSV or xlsx",
                    archive->path);
  PSC_TRY(psc_archive_parse(archive, "xl/workbook.xml",
                            &(psc_xml_handler){.start = start_workbook, .context = c}));
  PSC_TRY(psc_archive_parse(archive, "xl/_rels/workbook.xml.rels",
                            &(psc_xml_handler){.start = start_relation, .context = c}));

  if (psc_archive_has(archive, "xl/sharedStrings.xml"))
    PSC_TRY(psc_archive_parse(
        archive, "xl/sharedStrings.xml",
        &(psc_xml_handler){.start = start_string, .end = end_string, .context = c}));
  PSC_TRY(psc_list_add(c->scope, &c->book.letters, "", 1, 1));

  set_built_in_formats(c->formats);
  if (!psc_archive_has(archive, "xl/styles.xml")) return PSC_OK;
  return psc_archive_parse(archive, "xl/styles.xml",
                           &(psc_xml_handler){.start = start_style, .context = c});
}

/* `wanted` is one name, or several between commas. */
static bool is_wanted(const char *wanted, const char *name) {
  if (strcasecmp(wanted, name) == 0) return true;
  while (*wanted) {
    wanted += strspn(wanted, " ,");
    size_t length = strcspn(wanted, ",");
    const char *next = wanted + length;
    while (length > 0 && wanted[length - 1] == ' ') length--;
    if (length > 0 && length == strlen(name) && strncasecmp(wanted, name, length) == 0) return true;
    wanted = next;
  }
  return false;
}

static psc_status refuse_name(const contents *c, const char *wanted) {
  psc_text names = {.scope = c->scope};
  for (size_t s = 0; s < c->sheet_count; s++)
    PSC_TRY(psc_append(&names, "%s'%s'", s ? ", " : "", c->sheets[s].name));
  return PSC_FAIL(c->scope, "%s: has no sheet '%s'; its sheets are %s", c->book.archive.path,
                  wanted, names.text);
}

psc_status psc_workbook_read(psc_scope *scope, const char *path, const char *bytes, size_t size,
                             const char *wanted, psc_sheets *sheets) {
  contents *c;
  PSC_NEW(scope, c, 1);
  c->scope = scope;
  PSC_TRY(psc_archive_open(scope, path, bytes, size, &c->book.archive));
  PSC_TRY(read_contents(c));

  bool named = false;
  for (size_t s = 0; wanted && s < c->sheet_count; s++)
    named |= is_wanted(wanted, c->sheets[s].name);
  if (wanted && !named && c->sheet_count > 1) return refuse_name(c, wanted);
  if (wanted && !named && c->sheet_count == 1)
    psc_note(scope, "warning: %s: has no sheet '%s'; reading its only one, '%s'", path, wanted,
             c->sheets[0].name);

  PSC_NEW(scope, sheets->texts, c->sheet_count + 1);
  for (const sheet_entry *sheet = c->sheets; sheet < c->sheets + c->sheet_count; sheet++) {
    if (!sheet->member || (named ? !is_wanted(wanted, sheet->name) : sheet->hidden)) continue;
    psc_source_text *text = &sheets->texts[sheets->count++];
    *text = (psc_source_text){.scope = scope, .sheet = sheet->name};
    PSC_NEED(text->path = psc_format(scope, "%s[%s]", path, sheet->name));
    PSC_TRY(psc_sheet_convert(&c->book, sheet->member, text));
  }
  return sheets->count > 0 ? PSC_OK : PSC_FAIL(scope, "%s: the workbook has no sheets", path);
}
