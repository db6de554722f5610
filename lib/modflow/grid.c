/* MODFLOW's rows and columns: the mesh's, divided further around the wells. Our own model has exact
 * solutions there, which finite differences must make up for with small cells. */
#include "export.h"
#include "grading.h"

static const double GROWTH = 0.3;
/* A well's cell is this share of the way to the nearest well that it acts on or feels. */
static const double AT_WELL = 1.0 / 12;
/* Thiem's equation needs a cell's equivalent radius, a fifth of its side, to exceed the well's. */
static const double RADII_IN_CELL = 7;
/* Up to the nearest river or edge, and as far again as BEYOND, cells are this share of its
 * distance. */
static const double AT_BOUNDARY = 1.0 / 15, BEYOND = 1.3;
/* Without a mesh, the grid reaches this many diffusion lengths or leakage factors. */
static const double DIFFUSION_LENGTHS = 3, LEAKAGE_FACTORS = 8, MOST_REACH = 1e6;
enum { MOST_CELLS = 50000000, FEW_VERTICES = 24 };

static bool is_pumped(const psc_modflow *m, size_t well) {
  return psc_is_pumped(m->problem, m->request.test, well);
}

static double well_cell_size(const psc_modflow *m, size_t well) {
  const psc_problem *problem = m->problem;
  double nearest = INFINITY;
  for (size_t other = 0; other < problem->point_count; other++) {
    const double distance =
        hypot(problem->x[other] - problem->x[well], problem->y[other] - problem->y[well]);
    if (distance > 0 && (is_pumped(m, well) || is_pumped(m, other)))
      nearest = fmin(nearest, distance);
  }

  const bool has_level = is_pumped(m, well) || psc_casing_radius(problem, well) > 0;
  const double least = has_level ? fmin(RADII_IN_CELL * psc_modflow_radius(m, well), nearest) : 0;
  /* Its own level feels the nearest ground, at the earliest times. */
  if (least > 0 && is_pumped(m, well)) return least;
  /* A larger cell would blur the field. */
  const psc_mesh *mesh = &problem->mesh;
  const double most = fmin(mesh->x.widths[mesh->x.pad[0]], mesh->y.widths[mesh->y.pad[0]]) /
                      (double)m->request.split;
  return fmax(problem->gridless && isfinite(nearest) ? AT_WELL * nearest
                                                     : fmin(AT_WELL * nearest, most / 2),
              least);
}

static double distance_to(const psc_lines *lines, bool ring, psc_vertex point) {
  double nearest = INFINITY;
  for (size_t v = 0; v < lines->count; v++) {
    const size_t next = (v + 1) % lines->count;
    if (!ring && (next == 0 || lines->line[next] != lines->line[v])) continue;
    const psc_vertex foot =
        psc_nearest_on_segment(psc_vertex_at(lines, v), psc_vertex_at(lines, next), point);
    nearest = fmin(nearest, hypot(foot.x - point.x, foot.y - point.y));
  }
  return nearest;
}

static psc_status grade_around(const psc_modflow *m, size_t well, double position,
                               psc_grading *grading) {
  const psc_problem *problem = m->problem;
  const psc_vertex place = {problem->x[well], problem->y[well]};
  const double size = well_cell_size(m, well);
  PSC_TRY(psc_grading_centre(grading, position, size));
  if (!is_pumped(m, well)) return PSC_OK;

  const double distances[] = {distance_to(&problem->rivers, false, place),
                              distance_to(&problem->outline, true, place),
                              fabs(psc_boundary_clearance(&m->boundary, place.x, place.y))};
  for (size_t k = 0; k < PSC_COUNT(distances); k++)
    if (isfinite(distances[k]))
      PSC_TRY(psc_grading_refine(grading, position - BEYOND * distances[k],
                                 position + BEYOND * distances[k],
                                 fmax(AT_BOUNDARY * distances[k], size)));
  return PSC_OK;
}

static double reach_of(const psc_modflow *m) {
  const double stretch = fmax(psc_modflow_stretch(m), 1 / psc_modflow_stretch(m));
  double transmissivity = 0, diffusivity = 0;
  for (const psc_modflow_layer *l = m->layers + m->stores; l < m->layers + m->layer_count; l++) {
    transmissivity += stretch * l->horizontal * (l->bottom - l->top);
    diffusivity = fmax(diffusivity, stretch * l->horizontal / l->storage);
  }
  double reach = m->end > 0 ? DIFFUSION_LENGTHS * sqrt(diffusivity * m->end) : MOST_REACH;
  if (m->problem->stack.count == 0 && m->leakance > 0)
    reach = fmin(reach, LEAKAGE_FACTORS * sqrt(transmissivity / m->leakance));
  return fmin(reach, MOST_REACH);
}

static psc_status follow_mesh(const psc_modflow *m, const psc_axis *axis, const double *vertices,
                              psc_grading *grading) {
  grading->low = axis->edges[0];
  grading->high = axis->edges[axis->n];
  for (size_t i = 0; i < axis->n; i++) {
    PSC_TRY(psc_grading_face(grading, axis->edges[i]));
    if (m->request.split > 1)
      PSC_TRY(psc_grading_refine(grading, axis->edges[i], axis->edges[i + 1],
                                 axis->widths[i] / (double)m->request.split));
  }
  for (size_t v = 0; m->problem->outline.count <= FEW_VERTICES && v < m->problem->outline.count;
       v++)
    PSC_TRY(psc_grading_face(grading, vertices[v]));
  return PSC_OK;
}

static bool is_on_mesh(const psc_problem *problem, size_t well) {
  size_t cell;
  double fraction;
  return psc_axis_locate(&problem->mesh.x, problem->x[well], &cell, &fraction) &&
         psc_axis_locate(&problem->mesh.y, problem->y[well], &cell, &fraction);
}

/* Pumped wells are centred first. */
static psc_status plan_axis(const psc_modflow *m, bool along_y, const bool *used, psc_axis *axis) {
  const psc_problem *problem = m->problem;
  const double *positions = along_y ? problem->y : problem->x;
  psc_grading grading = {.scope = m->scope, .low = INFINITY, .high = -INFINITY, .growth = GROWTH};
  for (size_t w = 0; problem->gridless && w < problem->point_count; w++) {
    const double margin = fmax(reach_of(m), well_cell_size(m, w) / AT_WELL);
    if (!used[w]) continue;
    grading.low = fmin(grading.low, positions[w] - margin);
    grading.high = fmax(grading.high, positions[w] + margin);
  }
  if (!problem->gridless)
    PSC_TRY(follow_mesh(m, along_y ? &problem->mesh.y : &problem->mesh.x,
                        along_y ? problem->outline.y : problem->outline.x, &grading));

  for (size_t k = 0; k < 2 * problem->point_count; k++) {
    const size_t w = k % problem->point_count;
    if (is_pumped(m, w) == (k == w) && (problem->gridless ? used[w] : is_on_mesh(problem, w)))
      PSC_TRY(grade_around(m, w, positions[w], &grading));
  }
  return psc_grading_finish(&grading, axis);
}

/* A well's own cell is active, even where its centre is beyond an edge. */
static psc_status fill_cells(psc_modflow *m, const bool *used) {
  const psc_problem *problem = m->problem;
  const size_t cells = psc_mesh_cells(&m->grid);
  PSC_NEW(m->scope, m->t_factor, cells);
  PSC_NEW(m->scope, m->s_factor, cells);
  PSC_NEW(m->scope, m->active, cells);
  for (size_t c = 0; c < cells; c++) {
    const double x = m->grid.x.centres[c % m->grid.x.n], y = m->grid.y.centres[c / m->grid.x.n];
    size_t i, j;
    double fraction;
    psc_axis_locate(&problem->mesh.x, x, &i, &fraction);
    psc_axis_locate(&problem->mesh.y, y, &j, &fraction);
    const size_t own = j * problem->mesh.x.n + i;
    m->t_factor[c] = exp(m->at->log_kappa[own] - m->log_t);
    m->s_factor[c] = m->at->storage_field ? exp(m->at->storage_field[own]) : 1;
    m->active[c] =
        psc_inside_outline(&problem->outline, x, y) &&
        (m->boundary.kind != PSC_BARRIER || psc_boundary_clearance(&m->boundary, x, y) > 0);
  }
  for (size_t w = 0, c; w < problem->point_count; w++)
    if (used[w] && psc_modflow_locate(m, problem->x[w], problem->y[w], &c)) m->active[c] = true;
  return PSC_OK;
}

psc_status psc_modflow_plan_grid(psc_modflow *m) {
  bool *used;
  PSC_TRY(psc_points_used(m->scope, m->problem, &used));
  PSC_TRY(plan_axis(m, false, used, &m->grid.x));
  PSC_TRY(plan_axis(m, true, used, &m->grid.y));
  if (psc_mesh_cells(&m->grid) * m->layer_count > MOST_CELLS)
    return PSC_FAIL(m->scope,
                    "the simulation would have %zu layers of %zux%zu cells, over the limit of %d "
                    "cells; use fewer wells, larger cells or a smaller --split",
                    m->layer_count, m->grid.x.n, m->grid.y.n, MOST_CELLS);
  return fill_cells(m, used);
}
