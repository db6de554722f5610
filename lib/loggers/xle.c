/* Solinst's XLE: a header for each channel, and then a Log element for each reading. */
#include "loggers.h"

#include <permscope/tables/xml.h>

#include <errno.h>
#include <string.h>

enum { MOST_CHANNELS = 8, MOST_PREAMBLE_LINES = 200, CELL_SIZE = 64, PIECE = 1 << 16 };

typedef struct {
  const psc_log_request *request;
  psc_log_rows *rows;
  const char *headings[MOST_CHANNELS];
  size_t count;
  bool chosen;
  psc_text preamble; /* the elements before the first reading, as "name: text" */
  size_t preamble_lines;
  char name[CELL_SIZE], unit[CELL_SIZE];
  char date[CELL_SIZE], time[CELL_SIZE], milliseconds[CELL_SIZE], cells[MOST_CHANNELS][CELL_SIZE];
} reader;

static void keep(char cell[CELL_SIZE], const char *text) {
  text += strspn(text, " \t\n");
  size_t length = strnlen(text, CELL_SIZE - 1);
  while (length > 0 && strchr(" \t\n", text[length - 1])) length--;
  memcpy(cell, text, length);
  cell[length] = '\0';
}

static psc_status choose(reader *r, size_t line) {
  const psc_source_text *source = r->rows->source;
  psc_preamble preamble;
  PSC_TRY(psc_append(&r->preamble, "body_xle\n"));
  PSC_TRY(psc_preamble_new(source, r->preamble.text, r->preamble.length, &preamble));
  psc_hint_from_preamble(r->preamble.text, r->preamble_lines + 1, &r->rows->hint);
  r->rows->channel = psc_channel_choose(&preamble, r->request, r->headings, r->count);
  r->chosen = true;
  return r->rows->channel.level != PSC_NO_CHANNEL
             ? PSC_OK
             : psc_channel_refuse(source, line, r->request, r->headings, r->count);
}

static psc_status end_reading(reader *r, size_t line) {
  const psc_source_text *source = r->rows->source;
  const psc_channel *channel = &r->rows->channel;
  psc_stamp stamp = {0};
  if (!r->chosen) PSC_TRY(choose(r, line));
  if (!psc_stamp_parse(r->date, &stamp) || !psc_stamp_parse(r->time, &stamp))
    return PSC_FAIL(source->scope, "%s:%zu: '%s %s' is no date and time", source->path, line,
                    r->date, r->time);

  PSC_TRY(psc_log_add_fraction(r->rows, line, r->milliseconds, 0.001, &stamp));
  PSC_TRY(psc_log_add(r->rows, line, &stamp, 0, r->cells[channel->level],
                      channel->air != PSC_NO_CHANNEL ? r->cells[channel->air] : NULL));

  *r->date = *r->time = *r->milliseconds = '\0';
  for (size_t c = 0; c < MOST_CHANNELS; c++) *r->cells[c] = '\0';
  return PSC_OK;
}

static psc_status end(void *context, const char *name, const char *text, const psc_xml *xml) {
  reader *r = context;
  if (!r->chosen && r->preamble_lines < MOST_PREAMBLE_LINES) {
    char value[CELL_SIZE];
    keep(value, text);
    PSC_TRY(psc_append(&r->preamble, "%.60s: %s\n", name, value));
    r->preamble_lines++;
  }

  if (name[0] == 'c' && name[1] == 'h' && name[2] >= '1' && name[2] < '1' + MOST_CHANNELS &&
      !name[3])
    keep(r->cells[name[2] - '1'], text);
  else if (strcmp(name, "Date") == 0)
    keep(r->date, text);
  else if (strcmp(name, "Time") == 0)
    keep(r->time, text);
  else if (strcmp(name, "ms") == 0)
    keep(r->milliseconds, text);
  else if (strcmp(name, "Log") == 0)
    return end_reading(r, psc_xml_line(xml));
  else if (strcmp(name, "Identification") == 0)
    keep(r->name, text);
  else if (strcmp(name, "Unit") == 0)
    keep(r->unit, text);
  else if (strncmp(name, "Ch", 2) == 0 && strstr(name, "_data_header") && r->count < MOST_CHANNELS)
    PSC_NEED(r->headings[r->count++] =
                 psc_format(r->rows->source->scope, "%s (%s)", r->name, r->unit));
  return PSC_OK;
}

/* The declaration may name any encoding, but the text has been made UTF-8 by its bytes. */
psc_status psc_xle_parse(const psc_log_request *request, psc_log_rows *rows) {
  const psc_source_text *source = rows->source;
  reader r = {.request = request, .rows = rows, .preamble.scope = source->scope};
  psc_xml *xml;
  PSC_TRY(psc_xml_new(source->scope, source->path,
                      &(psc_xml_handler){.end = end, .context = &r, .encoding = "UTF-8"}, &xml));
  return psc_xml_feed(xml, source->text, strlen(source->text), true);
}

/* Every byte is valid in Latin-1, and only ASCII matters here. */
psc_status psc_xle_stream(const psc_log_request *request, FILE *stream, psc_log_rows *rows) {
  const psc_source_text *source = rows->source;
  reader r = {.request = request, .rows = rows, .preamble.scope = source->scope};
  psc_xml *xml;
  char *piece;
  PSC_NEW(source->scope, piece, PIECE);
  PSC_TRY(psc_xml_new(source->scope, source->path,
                      &(psc_xml_handler){.end = end, .context = &r, .encoding = "ISO-8859-1"},
                      &xml));

  for (size_t size = PIECE; size == PIECE;) {
    size = fread(piece, 1, PIECE, stream);
    if (ferror(stream))
      return PSC_FAIL(source->scope, "%s: cannot read: %s", source->path, strerror(errno));
    PSC_TRY(psc_xml_feed(xml, piece, size, size < PIECE));
  }
  return PSC_OK;
}
