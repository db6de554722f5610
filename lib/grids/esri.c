/* ESRI ASCII grids, which GIS programs read and write. Their first row is the highest y. */
#include <permscope/grids.h>

#include <math.h>
#include <string.h>
#include <strings.h>

enum { COLUMNS, ROWS, X_CORNER, Y_CORNER, X_CENTRE, Y_CENTRE, SIZE, DX, DY, NO_DATA, KEYS };
static const char *const KEY_NAMES[KEYS] = {"ncols",     "nrows",       "xllcorner", "yllcorner",
                                            "xllcenter", "yllcenter",   "cellsize",  "dx",
                                            "dy",        "nodata_value"};

static size_t key_at(const char *text) {
  text += strspn(text, " \t\n");
  const size_t length = strcspn(text, " \t\n");
  size_t key = 0;
  while (key < KEYS &&
         !(strlen(KEY_NAMES[key]) == length && strncasecmp(text, KEY_NAMES[key], length) == 0))
    key++;
  return key;
}

bool psc_is_esri(const char *text) {
  return key_at(text) < KEYS;
}

static psc_status parse_header(const psc_source_text *source, const psc_marks *marks,
                               psc_records *records, double header[KEYS]) {
  for (size_t key = 0; key < KEYS; key++) header[key] = NAN;
  for (size_t key = key_at(records->next); key < KEYS; key = key_at(records->next)) {
    psc_record_read(records, ' ');
    if (records->count == 0 ||
        (key == NO_DATA && records->count == 2 && psc_is_missing(records->cells[1])))
      continue;
    if (records->count != 2 || !isnan(header[key]) ||
        psc_number_parse(marks, records->cells[1], &header[key]))
      return PSC_FAIL(source->scope, "%s:%zu: %s needs one number, once", source->path,
                      records->line, KEY_NAMES[key]);
  }
  return PSC_OK;
}

static psc_status make_axis(const psc_source_text *source, const double header[KEYS], size_t d,
                            psc_axis *axis) {
  const double count = header[COLUMNS + d],
               size = isnan(header[DX + d]) ? header[SIZE] : header[DX + d];
  const double low =
      isnan(header[X_CORNER + d]) ? header[X_CENTRE + d] - size / 2 : header[X_CORNER + d];
  if (!(count >= 1 && count <= 4 * PSC_MAX_SIDE && count == floor(count) && size > 0) || isnan(low))
    return PSC_FAIL(
        source->scope, "%s:1: the header needs %s from 1 to %d, %s and a positive cellsize",
        source->path, KEY_NAMES[COLUMNS + d], 4 * PSC_MAX_SIDE, KEY_NAMES[X_CORNER + d]);
  PSC_TRY(psc_axis_new(source->scope, (size_t)count, low, low + count * size, 0, 1, axis));
  PSC_NEW(source->scope, axis->widths, axis->n);
  for (size_t i = 0; i < axis->n; i++) axis->widths[i] = size;
  return PSC_OK;
}

psc_status psc_esri_parse(const psc_source_text *source, psc_raster *raster) {
  psc_records records;
  psc_marks marks = {0};
  double header[KEYS];
  PSC_TRY(psc_records_new(source, &records));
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
      if (!fault && fabs(value - header[NO_DATA]) <= 1e-6 * fabs(value))
        fault = "is the NODATA value; a field needs every cell";
      if (fault)
        return PSC_FAIL(source->scope, "%s:%zu: value %zu, '%.60s', %s", source->path, records.line,
                        c + 1, records.cells[c], fault);
      if (raster->values && count < nx * ny)
        raster->values[(ny - 1 - count / nx) * nx + count % nx] = value;
    }
  if (count == nx * ny) return PSC_OK;
  return PSC_FAIL(source->scope, "%s:%zu: %zu values, where the header promises %zux%zu%s",
                  source->path, records.line, count, nx, ny,
                  count < nx * ny ? "; is the file cut off?" : "");
}

psc_status psc_esri_write(psc_scope *scope, const char *path, const psc_mesh *mesh,
                          const double *values) {
  const psc_axis *x = &mesh->x, *y = &mesh->y;
  const size_t nx = psc_core_cells(x), ny = psc_core_cells(y);
  const double dx = (x->edges[x->pad[0] + nx] - psc_core_low(x)) / (double)nx;
  const double dy = (y->edges[y->pad[0] + ny] - psc_core_low(y)) / (double)ny;
  psc_text_file *file;
  PSC_TRY(psc_text_file_create(scope, path, &file));
  fprintf(file->stream, "ncols %zu\nnrows %zu\nxllcorner %.15g\nyllcorner %.15g\n", nx, ny,
          psc_core_low(x), psc_core_low(y));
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
  return psc_text_file_commit(file);
}
