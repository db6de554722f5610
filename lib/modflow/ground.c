/* The packages of the grid and its properties: DIS, IC, NPF and STO. */
#include "export.h"

#include <string.h>

typedef enum { BOTTOM, ACTIVE, ALONG_X, ALONG_Y, VERTICAL, STORAGE } property;

/* A field of storage multiplies a single aquifer's delayed yield too, and leaves its delay alone.
 */
static double value_of(const psc_modflow *m, property wanted, size_t layer, size_t cell) {
  const psc_modflow_layer *is = &m->layers[layer];
  const double of_store = is->store && m->problem->stack.count == 0 ? m->s_factor[cell] : 1;
  switch (wanted) {
  case BOTTOM:
    return 0 - is->bottom;
  case ACTIVE:
    return m->active[cell];
  case ALONG_X:
    return psc_modflow_conductivity(m, layer, cell) * psc_modflow_stretch(m);
  case ALONG_Y:
    return psc_modflow_conductivity(m, layer, cell) / psc_modflow_stretch(m);
  case VERTICAL:
    return is->vertical * of_store;
  default:
    return is->storage * (is->pumped ? m->s_factor[cell] : of_store);
  }
}

/* FloPy and MODFLOW read long lines, but editors do not show them. */
static void put_number(FILE *out, double value, size_t place, size_t count) {
  enum { ON_A_LINE = 8 };
  fprintf(out, " %.10g%s", value, (place + 1) % ON_A_LINE == 0 || place + 1 == count ? "\n" : "");
}

static void put_array(const psc_modflow *m, FILE *out, const char *name, property wanted) {
  const size_t nx = m->grid.x.n, cells = psc_mesh_cells(&m->grid);
  fprintf(out, "  %s LAYERED\n", name);
  for (size_t layer = 0; layer < m->layer_count; layer++) {
    const double first = value_of(m, wanted, layer, 0);
    size_t same = 1;
    while (same < cells && value_of(m, wanted, layer, same) == first) same++;
    if (same == cells) {
      fprintf(out, "    CONSTANT %.12g\n", first);
      continue;
    }
    fputs("    INTERNAL\n", out);
    for (size_t j = m->grid.y.n; j-- > 0;)
      for (size_t i = 0; i < nx; i++)
        put_number(out, value_of(m, wanted, layer, j * nx + i), i, nx);
  }
}

static psc_status write_grid(psc_modflow *m) {
  const psc_axis *x = &m->grid.x, *y = &m->grid.y;
  psc_text_file *file;
  PSC_TRY(psc_modflow_open(m, "DIS6", "model.dis", &file));
  FILE *out = file->stream;
  if (m->problem->mesh.crs) fprintf(out, "# Coordinates: %s\n", m->problem->mesh.crs);
  for (size_t k = 0; k < m->layer_count; k++)
    fprintf(out, "# Layer %zu: %.*s\n", k + 1, (int)psc_min(strcspn(m->layers[k].name, "\r\n"), 60),
            m->layers[k].name);
  fprintf(out,
          "BEGIN OPTIONS\n  LENGTH_UNITS METERS\n  XORIGIN %.15g\n  YORIGIN %.15g\nEND OPTIONS\n\n"
          "BEGIN DIMENSIONS\n  NLAY %zu\n  NROW %zu\n  NCOL %zu\nEND DIMENSIONS\n\n"
          "BEGIN GRIDDATA\n  DELR\n    INTERNAL\n",
          x->edges[0], y->edges[0], m->layer_count, y->n, x->n);
  for (size_t i = 0; i < x->n; i++) put_number(out, x->widths[i], i, x->n);
  fputs("  DELC\n    INTERNAL\n", out);
  for (size_t j = 0; j < y->n; j++) put_number(out, y->widths[y->n - 1 - j], j, y->n);
  fprintf(out, "  TOP\n    CONSTANT %.12g\n", 0 - m->layers[0].top);
  put_array(m, out, "BOTM", BOTTOM);
  put_array(m, out, "IDOMAIN", ACTIVE);
  fputs("END GRIDDATA\n", out);
  return psc_text_file_commit(file);
}

psc_status psc_modflow_write_ground(psc_modflow *m) {
  psc_text_file *file;
  PSC_TRY(write_grid(m));
  PSC_TRY(psc_modflow_open(m, "IC6", "model.ic", &file));
  fputs("BEGIN GRIDDATA\n  STRT\n    CONSTANT 0\nEND GRIDDATA\n", file->stream);
  PSC_TRY(psc_text_file_commit(file));

  PSC_TRY(psc_modflow_open(m, "NPF6", "model.npf", &file));
  fputs("BEGIN OPTIONS\n  SAVE_SPECIFIC_DISCHARGE\nEND OPTIONS\n\n"
        "BEGIN GRIDDATA\n  ICELLTYPE\n    CONSTANT 0\n",
        file->stream);
  put_array(m, file->stream, "K", ALONG_X);
  if (psc_modflow_stretch(m) != 1) put_array(m, file->stream, "K22", ALONG_Y);
  put_array(m, file->stream, "K33", VERTICAL);
  fputs("END GRIDDATA\n", file->stream);
  PSC_TRY(psc_text_file_commit(file));
  if (m->end == 0) return PSC_OK;

  PSC_TRY(psc_modflow_open(m, "STO6", "model.sto", &file));
  fputs("BEGIN GRIDDATA\n  ICONVERT\n    CONSTANT 0\n", file->stream);
  put_array(m, file->stream, "SS", STORAGE);
  fputs("END GRIDDATA\n\nBEGIN PERIOD 1\n  TRANSIENT\nEND PERIOD\n", file->stream);
  return psc_text_file_commit(file);
}
