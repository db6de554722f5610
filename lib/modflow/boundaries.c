/* Leakage, rivers and fixed edges, each as a package of general heads of 0. MODFLOW's RIV would
 * stop a river's inflow from growing once the head falls below the bed, which our model does not.
 */
#include "export.h"

static double thickness_of(const psc_modflow *m, size_t layer) {
  return m->layers[layer].bottom - m->layers[layer].top;
}

static double *conductance_at(const psc_modflow *m, double *conductances, size_t layer,
                              size_t cell) {
  return &conductances[layer * psc_mesh_cells(&m->grid) + cell];
}

static void add_leakage(const psc_modflow *m, double *conductances) {
  for (size_t c = 0; c < psc_mesh_cells(&m->grid); c++)
    *conductance_at(m, conductances, m->stores, c) = m->leakance * psc_cell_area(&m->grid, c);
}

/* A bed draws on the whole of the pumped layer. Beyond this many times the cell's transmissivity it
 * holds the head fixed, and more would only trouble the solver. */
static const double OPEN_BED = 1e4;

static void add_bed(const psc_modflow *m, size_t cell, double conductance, double *conductances) {
  const double transmissivity = exp(m->log_t) * m->t_factor[cell];
  for (size_t layer = 0; layer < m->layer_count; layer++)
    if (m->layers[layer].pumped)
      *conductance_at(m, conductances, layer, cell) +=
          fmin(conductance / transmissivity, OPEN_BED) * psc_modflow_conductivity(m, layer, cell) *
          thickness_of(m, layer);
}

static void add_rivers(const psc_modflow *m, double *conductances) {
  const psc_lines *rivers = &m->problem->rivers;
  const double inferred = exp(psc_modflow_value(m, PSC_LOG_BED_CONDUCTANCE, 0, -INFINITY));
  for (size_t v = 0; v + 1 < rivers->count; v++) {
    const psc_vertex from = psc_vertex_at(rivers, v), to = psc_vertex_at(rivers, v + 1);
    const double whole =
        hypot(to.x - from.x, to.y - from.y) * (inferred > 0 ? inferred : rivers->conductance[v]);
    double done = rivers->line[v] == rivers->line[v + 1] ? 0 : 1;
    while (done < 1) {
      const double next = fmin(psc_axis_next_crossing(&m->grid.x, from.x, to.x, done),
                               psc_axis_next_crossing(&m->grid.y, from.y, to.y, done)),
                   middle = (done + next) / 2;
      size_t cell;
      if (psc_modflow_locate(m, from.x + middle * (to.x - from.x),
                             from.y + middle * (to.y - from.y), &cell))
        add_bed(m, cell, whole * (next - done), conductances);
      done = next;
    }
  }
}

/* Through every layer, `share` times the cell's transmissivity. */
static void add_to_column(const psc_modflow *m, size_t cell, double share, double *conductances) {
  for (size_t layer = m->stores; layer < m->layer_count; layer++)
    *conductance_at(m, conductances, layer, cell) +=
        share * psc_modflow_conductivity(m, layer, cell) * thickness_of(m, layer);
}

/* An inferred river cuts through the whole ground. It holds the cells that it crosses or has behind
 * it. */
static void add_straight_river(const psc_modflow *m, double *conductances) {
  const psc_axis *x = &m->grid.x, *y = &m->grid.y;
  const psc_straight_boundary *line = &m->boundary;
  for (size_t c = 0; line->kind == PSC_RIVER && c < psc_mesh_cells(&m->grid); c++) {
    const size_t i = c % x->n, j = c / x->n;
    const double across =
        fmax(fabs(line->normal[0]) * x->widths[i], fabs(line->normal[1]) * y->widths[j]);
    if (psc_boundary_clearance(line, x->centres[i], y->centres[j]) < across / 2)
      add_to_column(m, c, OPEN_BED, conductances);
  }
}

/* A fixed head lies half a cell from the outermost centres. */
static void add_edges(const psc_modflow *m, double *conductances) {
  const psc_axis *x = &m->grid.x, *y = &m->grid.y;
  for (size_t c = 0; c < psc_mesh_cells(&m->grid); c++) {
    const size_t i = c % x->n, j = c / x->n;
    const bool on[PSC_SIDES] = {i == 0, i + 1 == x->n, j == 0, j + 1 == y->n};
    const double shape = psc_modflow_stretch(m) * y->widths[j] / x->widths[i];
    for (size_t side = 0; side < PSC_SIDES; side++)
      if (on[side] && (m->problem->gridless || m->problem->sides[side].kind == PSC_HEAD))
        add_to_column(m, c, 2 * (side < 2 ? shape : 1 / shape), conductances);
  }
}

static psc_status write_package(psc_modflow *m, const char *name, const double *conductances) {
  const size_t cells = psc_mesh_cells(&m->grid);
  size_t count = 0;
  for (size_t k = 0; k < m->layer_count * cells; k++)
    count += conductances[k] > 0 && m->active[k % cells];
  if (count == 0) return PSC_OK;

  psc_text_file *file;
  PSC_TRY(psc_modflow_open(m, "GHB6", name, &file));
  fprintf(file->stream, "BEGIN DIMENSIONS\n  MAXBOUND %zu\nEND DIMENSIONS\n\nBEGIN PERIOD 1\n",
          count);
  for (size_t k = 0; k < m->layer_count * cells; k++) {
    if (!(conductances[k] > 0 && m->active[k % cells])) continue;
    psc_modflow_put_cell(m, file->stream, k / cells, k % cells);
    fprintf(file->stream, " 0.0 %.10g\n", conductances[k]);
  }
  fputs("END PERIOD\n", file->stream);
  return psc_text_file_commit(file);
}

psc_status psc_modflow_write_boundaries(psc_modflow *m) {
  static const struct {
    const char *name;
    void (*add)(const psc_modflow *m, double *conductances);
  } PACKAGES[] = {{"leakage.ghb", add_leakage},
                  {"rivers.ghb", add_rivers},
                  {"inferred_river.ghb", add_straight_river},
                  {"edges.ghb", add_edges}};
  const size_t count = m->layer_count * psc_mesh_cells(&m->grid);
  double *conductances;
  PSC_NEW(m->scope, conductances, count);
  for (size_t k = 0; k < PSC_COUNT(PACKAGES); k++) {
    psc_zero(count, conductances);
    PACKAGES[k].add(m, conductances);
    PSC_TRY(write_package(m, PACKAGES[k].name, conductances));
  }
  return PSC_OK;
}
