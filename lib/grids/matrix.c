/* A bare matrix of numbers, the lowest y first; and how any raster lands on a mesh. */
#include "sidecars.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

/* "1,5 2,5" has decimal commas, but "1, 5, 2" has not. */
static char delimiter_of(const char *line) {
  const size_t length = strcspn(line, "\n");
  if (memchr(line, ';', length)) return ';';
  for (size_t i = 1; i < length; i++) {
    const size_t blanks = strspn(line + i, " \t");
    const bool after_value =
        isdigit((unsigned char)line[i - 1]) || line[i - 1] == '"' || line[i - 1] == '.';
    if (blanks > 0 && after_value && i + blanks < length && line[i + blanks] != ',')
      return line[i] == '\t' ? '\t' : ' ';
  }
  return memchr(line, '|', length) ? '|' : ',';
}

static bool next_row(psc_records *records, char delimiter) {
  for (;;) {
    if (psc_is_comment(records->next)) records->next += strcspn(records->next, "\n");
    if (!psc_record_read(records, delimiter)) return false;
    if (records->count > 0) return true;
  }
}

/* Passes over titles: lines that start with a word that stands for no value. */
static void skip_titles(psc_records *records) {
  for (; *records->next && !psc_is_grid_header(records->next); records->next_line++) {
    const char *start = records->next + strspn(records->next, " \t\",;");
    char word[8];
    snprintf(word, sizeof word, "%.*s", (int)psc_min(strcspn(start, " \t\",;\n"), sizeof word),
             start);
    if (*word &&
        (strchr("0123456789+-.", *word) || psc_is_missing(word) || strcasecmp(word, "inf") == 0))
      return;
    records->next += strcspn(records->next, "\n");
    records->next += *records->next == '\n';
  }
}

/* A "title" as wide as the matrix that ends in a number is a row whose first value is spoilt. */
static psc_status check_titles(const psc_source_text *source, psc_records top,
                               const psc_records *body, char delimiter, size_t width) {
  for (double value; width > 1 && next_row(&top, delimiter) && top.line < body->next_line;)
    if (top.count == width &&
        !psc_number_parse(&(psc_marks){.semicolons = true}, top.cells[width - 1], &value))
      return PSC_FAIL(source->scope, "%s:%zu: value 1, '%.60s', is not a number", source->path,
                      top.line, top.cells[0]);
  return PSC_OK;
}

/* What these begin would pass for titles, and the grid would come in upside down or scrambled. */
static psc_status refuse_other_grids(const psc_source_text *source, psc_records top,
                                     const psc_records *body) {
  static const char *const starts[] = {"dsaa",  "x y z", "x,y,",  "x;y;", "x\ty\t", "\"x\",\"y\",",
                                       "ncols", "nrows", "north", "xllc", "yllc"};
  for (const char *line = top.next; line < body->next;
       line += strcspn(line, "\n") + 1, top.next_line++)
    for (size_t k = 0; k < PSC_COUNT(starts); k++) {
      const char *word = line + strspn(line, " \t#");
      const size_t length = strlen(starts[k]);
      if (strncasecmp(word, starts[k], length) != 0) continue;
      const char *rest = word + length + strspn(word + length, " \t:=,;");
      if (strcmp(starts[k], "north") == 0 && !isdigit((unsigned char)*rest)) continue;
      return PSC_FAIL(source->scope,
                      "%s:%zu: the header of a kind of grid that is not read; convert it to "
                      "GeoTIFF, as gdal_translate does",
                      source->path, top.next_line);
    }
  return PSC_OK;
}

psc_status psc_raster_parse(const psc_source_text *source, psc_raster *raster) {
  psc_records records;
  *raster = (psc_raster){0};
  PSC_TRY(psc_records_new(source, &records));
  const psc_records top = records;
  skip_titles(&records);
  if (psc_is_grid_header(records.next)) return psc_ascii_grid_parse(source, records, raster);
  PSC_TRY(refuse_other_grids(source, top, &records));

  const psc_records body = records;
  const char delimiter = delimiter_of(records.next);
  psc_marks marks = {.semicolons = delimiter == ';'};
  for (; next_row(&records, delimiter); raster->y.n++) {
    if (raster->y.n == 0) raster->x.n = records.count;
    if (records.count != raster->x.n)
      return PSC_FAIL(source->scope, "%s:%zu: %zu values, where the first row has %zu",
                      source->path, records.line, records.count, raster->x.n);
    for (size_t c = 0; c < records.count; c++) psc_marks_notice(&marks, records.cells[c]);
  }
  if (raster->y.n == 0) return PSC_FAIL(source->scope, "%s:1: holds no numbers", source->path);
  PSC_TRY(check_titles(source, top, &body, delimiter, raster->x.n));
  PSC_NEW(source->scope, raster->values, raster->x.n * raster->y.n);
  records = body;
  for (double *value = raster->values; next_row(&records, delimiter);)
    for (size_t c = 0; c < records.count; c++, value++) {
      const char *cell = records.cells[c];
      const char *fault = psc_is_missing(cell) ? "is missing; a field needs every cell"
                                               : psc_number_parse(&marks, cell, value);
      if (fault)
        return PSC_FAIL(source->scope, "%s:%zu: value %zu, '%.60s', %s", source->path, records.line,
                        c + 1, cell, fault);
    }
  return PSC_OK;
}

/* ArcInfo's old lists of keywords are no WKT, and PROJ cannot read them. */
static psc_status read_prj(psc_job *job, const char *path, psc_raster *raster) {
  const char *prj = psc_prj_path(job->scope, path);
  psc_source_text source;
  PSC_NEED(prj);
  if (access(prj, F_OK) != 0) return PSC_OK;
  PSC_TRY(psc_text_load(job, prj, &source));
  if (strpbrk(source.text, "[=:")) return psc_raster_set_crs(job->scope, prj, source.text, raster);
  psc_note(job->scope, "warning: %s is not WKT, so the grid is taken to be in the mesh's system",
           prj);
  return PSC_OK;
}

psc_status psc_raster_read(psc_job *job, const char *path, const char *variable, size_t index,
                           psc_raster *raster) {
  if (psc_file_is_netcdf(path)) return psc_raster_read_netcdf(job, path, variable, index, raster);
  char *bytes = NULL;
  size_t size = 0;
  psc_source_text source;
  PSC_TRY(psc_read_bytes(job->scope, path, &bytes, &size));
  PSC_TRY(psc_job_inherit(job, "table", psc_hash(PSC_HASH_START, bytes, size), NULL));
  psc_sidecars sidecars;
  PSC_TRY(psc_sidecars_read(job, path, index, &sidecars));
  if (psc_is_tiff(bytes, size))
    return psc_geotiff_decode(job->scope, path, bytes, size, index, &sidecars, raster);

  PSC_TRY(psc_text_decode(job->scope, path, bytes, size, &source));
  PSC_TRY(psc_raster_parse(&source, raster));
  if (!raster->x.edges) return PSC_OK;
  psc_sidecars_unpack(&sidecars, false, raster->x.n * raster->y.n, raster->values);
  return sidecars.crs ? psc_raster_set_crs(job->scope, path, sidecars.crs, raster)
                      : read_prj(job, path, raster);
}

/* The raster's index for each cell of an axis. Padding takes the nearest value. */
static psc_status index_axis(psc_scope *scope, char name, const psc_axis *from, double unit,
                             const psc_axis *to, size_t **index) {
  PSC_NEW(scope, *index, to->n);
  const size_t core = psc_core_cells(to);
  const bool covers_padding = from->n == to->n || core % from->n != 0;
  const size_t pad = covers_padding ? 0 : to->pad[0], span = covers_padding ? to->n : core;
  if (!from->edges && span % from->n != 0)
    return PSC_FAIL(scope,
                    "%zu values along %c do not divide the mesh's %zu cells; change one of them",
                    from->n, name, core);
  for (size_t i = 0; i < to->n; i++) {
    if (!from->edges) {
      (*index)[i] = psc_min(i < pad ? 0 : i - pad, span - 1) / (span / from->n);
      continue;
    }
    double fraction;
    const bool inside = psc_axis_locate(from, to->centres[i] / unit, &(*index)[i], &fraction);
    if (!inside && i >= to->pad[0] && i < to->n - to->pad[1])
      return PSC_FAIL(scope,
                      "covers %c from %.10g to %.10g, but the mesh has a cell at %.10g; change "
                      "mesh-gen --extent",
                      name, from->edges[0], from->edges[from->n], to->centres[i] / unit);
  }
  return PSC_OK;
}

static size_t nearest_in_core(const psc_axis *axis, size_t cell) {
  return psc_min(psc_max(cell, axis->pad[0]), axis->n - axis->pad[1] - 1);
}

/* A map may well end in the padding. */
static psc_status fill_holes(psc_scope *scope, const psc_mesh *mesh, double *field) {
  for (size_t c = 0; c < psc_mesh_cells(mesh); c++) {
    const size_t i = nearest_in_core(&mesh->x, c % mesh->x.n),
                 j = nearest_in_core(&mesh->y, c / mesh->x.n);
    if (isnan(field[c])) field[c] = field[j * mesh->x.n + i];
    if (isnan(field[c]))
      return PSC_FAIL(scope, "has NODATA at (%.10g, %.10g); a field needs every cell",
                      mesh->x.centres[i], mesh->y.centres[j]);
  }
  return PSC_OK;
}

psc_status psc_raster_spread(psc_scope *scope, const psc_raster *raster, const psc_mesh *mesh,
                             double *field) {
  double unit;
  PSC_TRY(psc_raster_place(scope, raster, mesh, &unit));
  size_t *columns, *rows;
  PSC_TRY(index_axis(scope, 'x', &raster->x, unit, &mesh->x, &columns));
  PSC_TRY(index_axis(scope, 'y', &raster->y, unit, &mesh->y, &rows));
  for (size_t j = 0; j < mesh->y.n; j++)
    for (size_t i = 0; i < mesh->x.n; i++)
      field[j * mesh->x.n + i] = raster->values[rows[j] * raster->x.n + columns[i]];
  const size_t i = mesh->x.n / 2, j = mesh->y.n / 2;
  if (raster->x.edges && (unit * raster->x.widths[columns[i]] < 0.99 * mesh->x.widths[i] ||
                          unit * raster->y.widths[rows[j]] < 0.99 * mesh->y.widths[j]))
    psc_note(scope, "the grid is finer than the mesh; each cell takes the value at its centre");
  return fill_holes(scope, mesh, field);
}
