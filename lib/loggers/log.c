/* From a logger's file to its times and levels. */
#include "loggers.h"

#include <string.h>
#include <sys/stat.h>

static bool is_xml(const char *text) {
  return strncmp(text, "<?xml", strlen("<?xml")) == 0 ||
         strncmp(text, "<Body_xle", strlen("<Body_xle")) == 0;
}

/* Closing words, a note, or the header again after a second download. */
static bool is_remark(const psc_log_layout *layout, const psc_records *row) {
  const psc_log_times *times = &layout->times;
  const char *time = psc_log_cell(row, times->part_count    ? times->parts[0]
                                       : times->clock_count ? times->clocks[0]
                                                            : times->elapsed);
  const char *level = psc_log_cell(row, layout->channel.level);
  if (row->count == 0 || psc_is_comment(row->cells[0])) return true;
  if ((*time >= '0' && *time <= '9') || strcmp(level, PSC_UNCALCULATED) == 0) return false;
  return psc_is_missing(level) || !strchr("0123456789+-.", *level);
}

static psc_status take_row(const psc_log_layout *layout, const psc_records *row,
                           psc_log_rows *rows) {
  const psc_source_text *source = rows->source;
  const psc_channel *channel = &rows->channel;
  if (row->unclosed)
    return PSC_FAIL(source->scope, "%s:%zu: a quote is never closed", source->path, row->line);
  if (row->count > layout->width || (layout->delimiter == ' ' && row->count < layout->width))
    return PSC_FAIL(
        source->scope,
        "%s:%zu: %zu cells under a header of %zu; check the delimiter and the decimal mark",
        source->path, row->line, row->count, layout->width);

  psc_stamp stamp = {0};
  double elapsed = 0;
  PSC_TRY(psc_log_read_time(&layout->times, row, rows, &stamp, &elapsed));
  return psc_log_add(rows, row->line, psc_log_has_clock(&layout->times) ? &stamp : NULL, elapsed,
                     psc_log_cell(row, channel->level),
                     channel->air != PSC_NO_CHANNEL ? psc_log_cell(row, channel->air) : NULL);
}

/* Times or headings that were never calculated hide the whole table. */
static psc_status check_formulas(const psc_source_text *source) {
  const char *formula = strstr(source->text, PSC_UNCALCULATED);
  size_t line = 1;
  for (const char *c = source->text; formula && c < formula; c++) line += *c == '\n';
  return formula ? psc_cell_check(source, line, PSC_UNCALCULATED) : PSC_OK;
}

static psc_status parse_text(const psc_log_request *request, const psc_log_layout *layout,
                             psc_log_rows *rows) {
  const psc_source_text *source = rows->source;
  if (layout->header_line == 0) PSC_TRY(check_formulas(source));
  if (layout->header_line == 0)
    return PSC_FAIL(source->scope,
                    "%s:1: %s; a logger's file needs a header, such as 'date,time,level (m)', with "
                    "readings under it",
                    source->path,
                    source->text[strspn(source->text, " \t\n")] ? "no header or no readings found"
                                                                : "the file is empty");
  if (layout->channel.level == PSC_NO_CHANNEL)
    return psc_channel_refuse(source, layout->header_line, request, layout->headings,
                              layout->width);
  if (!psc_log_has_clock(&layout->times) && layout->times.elapsed_factor == 0)
    return PSC_FAIL(source->scope, "%s:%zu: the time has no unit; add it, as in 'time (min)'",
                    source->path, layout->header_line);

  rows->channel = layout->channel;
  rows->comma_delimited = layout->delimiter == ',';
  rows->hint = layout->times.hint;
  psc_hint_from_preamble(source->text, layout->header_line, &rows->hint);
  psc_text_note_hidden(source, layout->header_line);
  size_t cells = 0;
  for (psc_records row = layout->body; psc_log_row(&row, layout->delimiter); cells = row.count) {
    psc_record_drop_notes(source, &row, layout->delimiter, layout->width, layout->written_width);
    const bool cut_off = *row.next == '\0' && row.next[-1] != '\n' && row.count < cells;
    if (!cut_off && !is_remark(layout, &row)) PSC_TRY(take_row(layout, &row, rows));
  }
  return PSC_OK;
}

static psc_status check_channel(const psc_log_rows *rows, size_t line) {
  psc_scope *scope = rows->source->scope;
  const char *path = rows->source->path;
  const psc_channel *channel = &rows->channel;
  if (rows->levels.count == 0) return PSC_FAIL(scope, "%s: holds no readings of a level", path);
  if (channel->about.factor == 0 &&
      (channel->about.odd_unit || channel->about.kind == PSC_PRESSURE ||
       channel->about.kind == PSC_AIR_PRESSURE))
    return PSC_FAIL(scope, "%s:%zu: the column '%s' has no known unit; use %s", path, line,
                    channel->name, psc_unit_examples(PSC_HEAD_OF_WATER));

  if (channel->about.factor == 0)
    psc_note(scope, "warning: %s:%zu: the column '%s' has no unit; it is taken in metres", path,
             line, channel->name);
  if (channel->rival)
    psc_note(
        scope,
        "warning: %s:%zu: taking the column '%s' and not '%s'; name the column if that is wrong",
        path, line, channel->name, channel->rival);
  if (rows->gaps > 0)
    psc_note(scope, "%s: skipped %zu row%s without a level", path, rows->gaps,
             rows->gaps == 1 ? "" : "s");
  return PSC_OK;
}

static psc_status choose_sheet(const psc_sheets *sheets, const psc_log_request *request,
                               const psc_source_text **source) {
  size_t *ratings, chosen;
  PSC_NEW(sheets->texts->scope, ratings, sheets->count);
  for (size_t s = 0; sheets->count > 1 && s < sheets->count; s++) {
    psc_log_layout layout;
    PSC_TRY(psc_log_lay_out(&sheets->texts[s], request, &layout));
    const psc_channel *channel = &layout.channel;
    const bool guessed = channel->about.kind == PSC_UNIT_ONLY && channel->about.odd_words;
    ratings[s] = channel->level == PSC_NO_CHANNEL ? 0 : guessed ? 1 : 2;
  }
  PSC_TRY(psc_sheets_choose(sheets, ratings, &chosen));
  *source = &sheets->texts[chosen];
  return PSC_OK;
}

static psc_status finish(psc_log_rows *rows, const psc_log_layout *layout, const char *path,
                         const psc_log_request *request, psc_log *log) {
  const psc_channel *channel = &rows->channel;
  psc_log_take_out_air(rows);
  PSC_TRY(check_channel(rows, layout->header_line));
  *log = (psc_log){.path = path,
                   .channel = channel->name,
                   .count = rows->levels.count,
                   .lines = rows->lines.items,
                   .times = rows->times.items,
                   .levels = rows->levels.items,
                   .kind = channel->about.kind,
                   .air = channel->about.air};
  if (request->level_unit && channel->about.factor > 0)
    *request->level_unit = channel->about.factor;
  if (request->time_unit && rows->stamps.count == 0)
    *request->time_unit = layout->times.elapsed_factor;
  if (rows->stamps.count == 0) return PSC_OK;

  psc_stamp *stamps = rows->stamps.items;
  const psc_stamps column = {.path = path,
                             .count = log->count,
                             .stamps = stamps,
                             .lines = log->lines,
                             .hint = rows->hint,
                             .zone = request->zone,
                             .as_written = request->as_written,
                             .one_series = true};
  log->scale = psc_stamps_scale(&column);
  log->shows_hours = psc_stamps_show_hours(&column);
  PSC_TRY(psc_stamps_resolve(rows->source->scope, request->calendar, &column, log->times));
  if (log->count == 1 || stamps->has_time || log->times[0] != log->times[1]) return PSC_OK;
  return PSC_FAIL(rows->source->scope,
                  "%s:%zu: the readings have a date but no clock time; write it like 09:30:00",
                  path, log->lines[0]);
}

psc_status psc_log_parse(const psc_sheets *sheets, const char *path, const psc_log_request *request,
                         psc_log *log) {
  psc_log_rows rows = {0};
  psc_log_layout layout = {.header_line = 1};
  PSC_TRY(choose_sheet(sheets, request, &rows.source));
  if (is_xml(rows.source->text)) {
    PSC_TRY(psc_xle_parse(request, &rows));
  } else {
    PSC_TRY(psc_log_lay_out(rows.source, request, &layout));
    PSC_TRY(parse_text(request, &layout, &rows));
  }
  return finish(&rows, &layout, path, request, log);
}

static void close_stream(void *stream) {
  fclose(stream);
}

/* A week of XLE is over 100 MB, so a plain file of it is not loaded whole. Else `stream` is NULL.
 */
static psc_status open_if_xml(psc_scope *scope, const char *path, FILE **stream) {
  struct stat about;
  char start[16] = "";
  *stream = stat(path, &about) == 0 && S_ISREG(about.st_mode) ? fopen(path, "rb") : NULL;
  if (!*stream) return PSC_OK;
  PSC_TRY(psc_defer(scope, close_stream, *stream));
  if (fread(start, 1, sizeof start - 1, *stream) == 0 || !is_xml(start) ||
      fseek(*stream, 0, SEEK_SET) != 0)
    *stream = NULL;
  return PSC_OK;
}

psc_status psc_log_read(psc_scope *scope, const char *path, const psc_log_request *request,
                        psc_log *log) {
  FILE *stream;
  PSC_TRY(open_if_xml(scope, path, &stream));
  if (stream) {
    psc_log_rows rows = {.source = &(psc_source_text){.scope = scope, .path = path, .text = ""}};
    PSC_TRY(psc_xle_stream(request, stream, &rows));
    return finish(&rows, &(psc_log_layout){.header_line = 1}, path, request, log);
  }

  psc_sheets sheets;
  PSC_TRY(psc_sheets_load(&(psc_job){.scope = scope}, path, request->sheet, &sheets));
  return psc_log_parse(&sheets, path, request, log);
}

psc_status psc_log_recognise(const psc_source_text *source, size_t *line) {
  psc_log_layout layout;
  *line = is_xml(source->text) && strstr(source->text, "<Body_xle");
  if (*line) return PSC_OK;
  PSC_TRY(psc_log_lay_out(source, &(psc_log_request){0}, &layout));
  if (layout.channel.level != PSC_NO_CHANNEL && psc_log_has_clock(&layout.times))
    *line = layout.header_line;
  return PSC_OK;
}
