/* The ASCII grids of ESRI and GRASS, which GIS programs exchange. Their first row is the highest y.
 */
#include "sidecars.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum {
  COLUMNS,
  ROWS,
  X_CORNER,
  Y_CORNER,
  X_CENTRE,
  Y_CENTRE,
  X_END,
  Y_END,
  SIZE,
  DX,
  DY,
  NO_DATA,
  MULTIPLIER,
  TYPE,
  KEYS
};
/* ESRI's, then GRASS's. */
static const char *const KEY_NAMES[KEYS][2] = {{"ncols", "cols:"},
                                               {"nrows", "rows:"},
                                               {"xllcorner", "west:"},
                                               {"yllcorner", "south:"},
                                               {"xllcenter", ""},
                                               {"yllcenter", ""},
                                               {"", "east:"},
                                               {"", "north:"},
                                               {"cellsize", ""},
                                               {"dx", ""},
                                               {"dy", ""},
                                               {"nodata_value", "null:"},
                                               {"", "multiplier:"},
                                               {"", "type:"}};

/* The key that starts a text, or KEYS; and how much of the text it takes. */
static size_t key_at(const char *text, size_t *taken) {
  const size_t blanks = strspn(text, " \t\n");
  size_t length = strcspn(text + blanks, " \t\n:");
  length += text[blanks + length] == ':';
  *taken = blanks + length;
  for (size_t k = 0; length > 0 && k < 2 * (size_t)KEYS; k++) {
    const char *name = KEY_NAMES[k / 2][k % 2];
    if (strlen(name) == length && strncasecmp(text + blanks, name, length) == 0) return k / 2;
  }
  return KEYS;
}

/* A title may start with such a word too, but no second key follows that. */
bool psc_is_grid_header(const char *line) {
  size_t taken;
  return key_at(line, &taken) < KEYS &&
         key_at(line + taken + strcspn(line + taken, "\n"), &taken) < KEYS;
}

static psc_status parse_header(const psc_source_text *source, const psc_marks *marks,
                               psc_records *records, double header[KEYS]) {
  for (size_t key = 0; key < KEYS; key++) header[key] = NAN;
  for (size_t taken, key; (key = key_at(records->next, &taken)) < KEYS;) {
    const size_t dialect = records->next[taken - 1] == ':';
    for (; taken > 0; taken--) records->next_line += *records->next++ == '\n';
    if (!psc_record_read(records, ' ')) records->count = 0;

    const char *value = records->count == 1 ? records->cells[0] : "";
    if (key == TYPE || (key == NO_DATA && (psc_is_missing(value) || *value == '*'))) continue;
    if (!isnan(header[key]) || psc_number_parse(marks, value, &header[key]))
      return PSC_FAIL(source->scope, "%s:%zu: %s needs one number, once", source->path,
                      records->line, KEY_NAMES[key][dialect]);
  }
  return PSC_OK;
}

static psc_status make_axis(const psc_source_text *source, const double header[KEYS], size_t d,
                            psc_axis *axis) {
  const size_t dialect = !isnan(header[X_END]) || !isnan(header[Y_END]);
  const double count = header[COLUMNS + d];
  double size = isnan(header[DX + d]) ? header[SIZE] : header[DX + d];
  if (dialect) size = (header[X_END + d] - header[X_CORNER + d]) / count;
  const double low =
      isnan(header[X_CORNER + d]) ? header[X_CENTRE + d] - size / 2 : header[X_CORNER + d];
  if (!(count >= 1 && count <= 4 * PSC_MAX_SIDE && count == floor(count) && size > 0) || isnan(low))
    return PSC_FAIL(source->scope, "%s:1: the header needs %s from 1 to %d, %s and a %s %s",
                    source->path, KEY_NAMES[COLUMNS + d][dialect], 4 * PSC_MAX_SIDE,
                    KEY_NAMES[X_CORNER + d][dialect], dialect ? "larger" : "positive",
                    KEY_NAMES[dialect ? X_END + d : SIZE][dialect]);

  PSC_TRY(
      psc_axis_new(source->scope, (size_t)count, low, low + count * size, (size_t[2]){0}, 1, axis));
  PSC_NEW(source->scope, axis->widths, axis->n);
  for (size_t i = 0; i < axis->n; i++) axis->widths[i] = size;
  return PSC_OK;
}

psc_status psc_ascii_grid_parse(const psc_source_text *source, psc_records records,
                                psc_raster *raster) {
  psc_marks marks = {0};
  double header[KEYS];
  size_t words = 0;
  for (psc_records all = records; psc_record_read(&all, ' '); words += all.count)
    for (size_t c = 0; c < all.count; c++) psc_marks_notice(&marks, all.cells[c]);
  PSC_TRY(parse_header(source, &marks, &records, header));
  PSC_TRY(make_axis(source, header, 0, &raster->x));
  PSC_TRY(make_axis(source, header, 1, &raster->y));
  const size_t nx = raster->x.n, ny = raster->y.n;
  size_t count = 0;
  if (nx * ny <= words) PSC_NEW(source->scope, raster->values, nx * ny);
  while (psc_record_read(&records, ' '))
    for (size_t c = 0; c < records.count; c++, count++) {
      double value;
      const char *fault = psc_number_parse(&marks, records.cells[c], &value);
      if (fault ? *records.cells[c] == '*' : fabs(value - header[NO_DATA]) <= 1e-6 * fabs(value))
        fault = "is the NODATA value; a field needs every cell";
      if (fault)
        return PSC_FAIL(source->scope, "%s:%zu: value %zu, '%.60s', %s", source->path, records.line,
                        c + 1, records.cells[c], fault);
      if (raster->values && count < nx * ny)
        raster->values[(ny - 1 - count / nx) * nx + count % nx] =
            value * (isnan(header[MULTIPLIER]) ? 1 : header[MULTIPLIER]);
    }
  if (count == nx * ny) return PSC_OK;
  return PSC_FAIL(source->scope, "%s:%zu: %zu values, where the header promises %zux%zu%s",
                  source->path, records.line, count, nx, ny,
                  count < nx * ny ? "; is the file cut off?" : "");
}

static psc_status write_prj(psc_scope *scope, const char *grid, const psc_crs *crs) {
  const char *path = psc_prj_path(scope, grid);
  psc_text_file *file;
  PSC_NEED(path);
  PSC_TRY(psc_text_file_create(scope, path, &file));
  fprintf(file->stream, "%s\n", crs->wkt);
  return psc_text_file_commit(file);
}

psc_status psc_esri_write(psc_scope *scope, const char *path, const psc_mesh *mesh,
                          const double *values) {
  psc_crs crs = {.unit = 1};
  if (mesh->crs) PSC_TRY(psc_crs_find(scope, mesh->crs, &crs));
  const psc_axis *x = &mesh->x, *y = &mesh->y;
  const size_t nx = psc_core_cells(x), ny = psc_core_cells(y);
  const double dx = (x->edges[x->pad[0] + nx] - psc_core_low(x)) / (double)nx / crs.unit;
  const double dy = (y->edges[y->pad[0] + ny] - psc_core_low(y)) / (double)ny / crs.unit;
  psc_text_file *file;
  PSC_TRY(psc_text_file_create(scope, path, &file));
  fprintf(file->stream, "ncols %zu\nnrows %zu\nxllcorner %.15g\nyllcorner %.15g\n", nx, ny,
          psc_core_low(x) / crs.unit, psc_core_low(y) / crs.unit);
  if (fabs(dx - dy) <= 1e-7 * dx) {
    fprintf(file->stream, "cellsize %.15g\n", dx);
  } else {
    fprintf(file->stream, "dx %.15g\ndy %.15g\n", dx, dy);
    psc_note(scope,
             "%s: the cells are not square, so the header has dx and dy, which not every GIS reads",
             path);
  }
  fputs("NODATA_value -9999\n", file->stream);
  for (size_t j = y->pad[0] + ny; j-- > y->pad[0];)
    for (size_t i = 0; i < nx; i++)
      fprintf(file->stream, "%.15g%c", values[j * x->n + x->pad[0] + i], i + 1 < nx ? ' ' : '\n');
  PSC_TRY(psc_text_file_commit(file));
  return mesh->crs ? write_prj(scope, path, &crs) : PSC_OK;
}
