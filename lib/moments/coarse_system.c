/* The Galerkin projection of a medium on hats times local functions, a coarse element at a time. */
#include "system.h"

#include <math.h>

typedef struct {
  psc_locals locals;
  const psc_forcing *forcing;
  size_t rx, ry, nodes, n; /* an element's cells, its nodes, and its functions */
  double *functions;       /* [element][node][function] */
  double *images, *matrix; /* of one element: [node][function], and [function][function] */
  double *kappa;
} coarse_system;

/* A cell's matrices for a unit of each transmissivity, and of the mass, by how two corners differ:
 * not at all, along x, along y, or both. */
typedef struct {
  double in_x[4], in_y[4], mass[4];
} cell_units;

static cell_units units_of(const psc_mesh *mesh, size_t i, size_t j) {
  const double x = mesh->y.widths[j] / mesh->x.widths[i] / 6,
               y = mesh->x.widths[i] / mesh->y.widths[j] / 6,
               m = mesh->x.widths[i] * mesh->y.widths[j] / 36;
  return (cell_units){{2 * x, -2 * x, x, -x}, {2 * y, y, -2 * y, -y}, {4 * m, 2 * m, 2 * m, m}};
}

static double *functions_of(const coarse_system *coarse, size_t ci, size_t cj) {
  return coarse->functions +
         (cj * coarse->forcing->mesh->x.coarse + ci) * coarse->nodes * coarse->n;
}

/* Where, in an element's table, a corner of the fine cell (i, j) has its functions. */
static size_t node_of(const coarse_system *coarse, size_t i, size_t j, size_t corner) {
  return ((j % coarse->ry + corner / 2) * (coarse->rx + 1) + i % coarse->rx + corner % 2) *
         coarse->n;
}

static double hat_along(const psc_axis *axis, size_t first, size_t cells, size_t node, size_t end) {
  const double through =
      (axis->edges[node] - axis->edges[first]) / (axis->edges[first + cells] - axis->edges[first]);
  return end ? through : 1 - through;
}

static void tabulate_corner(const coarse_system *coarse, size_t ci, size_t cj, size_t corner) {
  const psc_mesh *mesh = coarse->forcing->mesh;
  const size_t block = coarse->n / 4,
               node = (cj + corner / 2) * (mesh->x.coarse + 1) + ci + corner % 2;
  const psc_neighbourhood around = psc_neighbourhood_of(mesh, node);
  double *to = functions_of(coarse, ci, cj) + corner * block;
  for (size_t j = cj * coarse->ry; j <= (cj + 1) * coarse->ry; j++)
    for (size_t i = ci * coarse->rx; i <= (ci + 1) * coarse->rx; i++, to += coarse->n) {
      const double hat = hat_along(&mesh->x, ci * coarse->rx, coarse->rx, i, corner % 2) *
                         hat_along(&mesh->y, cj * coarse->ry, coarse->ry, j, corner / 2);
      const float *values =
          coarse->locals.values[node] + (j - around.j) * (around.patch.nx + 1) + i - around.i;
      const bool fixed = psc_node_fixed(coarse->forcing, i, j);
      for (size_t f = 0; f < block; f++)
        to[f] = fixed ? 0 : hat * values[f * psc_patch_nodes(&around.patch)];
    }
}

static void evaluate(const coarse_system *coarse, const psc_location *at, double *weights) {
  const double *functions = functions_of(coarse, at->i / coarse->rx, at->j / coarse->ry);
  psc_zero(coarse->n, weights);
  for (size_t c = 0; c < 4; c++)
    psc_axpy(coarse->n, at->weights[c], functions + node_of(coarse, at->i, at->j, c), weights);
}

static void tabulate(const psc_system *system) {
  const coarse_system *coarse = system->state;
  const psc_fold *fold = &system->space.fold;
  for (size_t element = 0; element < fold->nx * fold->ny; element++)
    for (size_t corner = 0; corner < 4; corner++)
      tabulate_corner(coarse, element % fold->nx, element / fold->nx, corner);
  for (size_t p = 0; p < coarse->forcing->point_count; p++)
    evaluate(coarse, &coarse->forcing->points[p], system->space.point_weights + p * coarse->n);
}

static void add_cell_images(const coarse_system *coarse, size_t i, size_t j,
                            const psc_cell_values *values, const double *functions) {
  const psc_mesh *mesh = coarse->forcing->mesh;
  const size_t cell = j * mesh->x.n + i;
  const cell_units unit = units_of(mesh, i, j);
  const double *corners[4];
  double entries[4];
  for (size_t c = 0; c < 4; c++) {
    corners[c] = functions + node_of(coarse, i, j, c);
    entries[c] = values->mass[cell] * unit.mass[c];
    if (values->along_x)
      entries[c] += values->along_x[cell] * unit.in_x[c] + values->along_y[cell] * unit.in_y[c];
  }

  for (size_t c = 0; c < 4; c++) {
    double *image = coarse->images + (corners[c] - functions);
#pragma omp simd
    for (size_t f = 0; f < coarse->n; f++)
      image[f] += entries[0] * corners[c][f] + entries[1] * corners[c ^ 1][f] +
                  entries[2] * corners[c ^ 2][f] + entries[3] * corners[c ^ 3][f];
  }
}

/* Where a row of an element's matrix meets a corner in the stencil. */
static size_t entry_of(const psc_fold *fold, size_t ci, size_t cj, size_t row, size_t corner) {
  return psc_fold_entry(fold, ci, cj, row / fold->block, row % fold->block, corner);
}

static void project(const psc_system *system, const psc_cell_values *values, double *stencil) {
  const coarse_system *coarse = system->state;
  const psc_fold *fold = &system->space.fold;
  const size_t n = coarse->n;
  psc_zero(fold->matrix_size, stencil);
  for (size_t element = 0; element < fold->nx * fold->ny; element++) {
    const size_t ci = element % fold->nx, cj = element / fold->nx;
    const double *functions = functions_of(coarse, ci, cj);
    psc_zero(coarse->nodes * n, coarse->images);
    for (size_t j = cj * coarse->ry; j < (cj + 1) * coarse->ry; j++)
      for (size_t i = ci * coarse->rx; i < (ci + 1) * coarse->rx; i++)
        add_cell_images(coarse, i, j, values, functions);
    psc_gemm(PSC_TN, n, n, coarse->nodes, 1, functions, coarse->images, 0, coarse->matrix);

    for (size_t run = 0; run < 4 * n; run++) {
      double *to = stencil + entry_of(fold, ci, cj, run / 4, run % 4);
      for (size_t f = 0; f < fold->block; f++)
        to[f * PSC_LANES] += coarse->matrix[run * fold->block + f];
    }
  }
}

static bool assemble(psc_system *system, const psc_medium *medium) {
  coarse_system *coarse = system->state;
  if (coarse->locals.ops->update) {
    for (size_t c = 0; c < psc_mesh_cells(coarse->forcing->mesh); c++)
      coarse->kappa[c] = sqrt(medium->along_x[c] * medium->along_y[c]);
    if (!coarse->locals.ops->update(&coarse->locals, coarse->kappa)) return false;
    tabulate(system);
  }

  project(system, &(psc_cell_values){medium->along_x, medium->along_y, medium->leakance},
          system->flow);
  project(system, &(psc_cell_values){.mass = medium->capacity}, system->storage);
  for (size_t b = 0; b < system->request->bed_count; b++) {
    const psc_location *place = &system->request->beds[b].place;
    evaluate(coarse, place, coarse->matrix);
    psc_system_add_bed(system, place->i / coarse->rx, place->j / coarse->ry, medium->beds[b],
                       coarse->matrix);
  }
  psc_damp_dependent(&system->space.fold, system->flow);
  psc_damp_dependent(&system->space.fold, system->storage);
  return true;
}

static void cell_adjoint(const coarse_system *coarse, size_t i, size_t j, const double *functions,
                         const psc_cell_values *by) {
  const psc_mesh *mesh = coarse->forcing->mesh;
  const double *corners[4];
  for (size_t c = 0; c < 4; c++) corners[c] = functions + node_of(coarse, i, j, c);

  double same = 0, along_x = 0, along_y = 0, across = 0;
  for (size_t c = 0; c < 4; c++) {
    const double *image = coarse->images + (corners[c] - functions);
#pragma omp simd reduction(+ : same, along_x, along_y, across)
    for (size_t f = 0; f < coarse->n; f++) {
      same += image[f] * corners[c][f];
      along_x += image[f] * corners[c ^ 1][f];
      along_y += image[f] * corners[c ^ 2][f];
      across += image[f] * corners[c ^ 3][f];
    }
  }

  const size_t cell = j * mesh->x.n + i;
  const cell_units unit = units_of(mesh, i, j);
  by->mass[cell] = unit.mass[3] * (4 * same + 2 * (along_x + along_y) + across);
  if (!by->along_x) return;
  by->along_x[cell] = unit.in_x[2] * (2 * (same - along_x) + along_y - across);
  by->along_y[cell] = unit.in_y[1] * (2 * (same - along_y) + along_x - across);
}

static void projection_adjoint(const psc_system *system, const double *by_stencil,
                               const psc_cell_values *by) {
  const coarse_system *coarse = system->state;
  const psc_fold *fold = &system->space.fold;
  for (size_t element = 0; element < fold->nx * fold->ny; element++) {
    const size_t ci = element % fold->nx, cj = element / fold->nx;
    const double *functions = functions_of(coarse, ci, cj);
    for (size_t run = 0; run < 4 * coarse->n; run++) {
      const double *from = by_stencil + entry_of(fold, ci, cj, run / 4, run % 4);
      for (size_t f = 0; f < fold->block; f++)
        coarse->matrix[run * fold->block + f] = from[f * PSC_LANES];
    }

    psc_gemm(PSC_NN, coarse->nodes, coarse->n, coarse->n, 1, functions, coarse->matrix, 0,
             coarse->images);
    for (size_t j = cj * coarse->ry; j < (cj + 1) * coarse->ry; j++)
      for (size_t i = ci * coarse->rx; i < (ci + 1) * coarse->rx; i++)
        cell_adjoint(coarse, i, j, functions, by);
  }
}

static void adjoint(psc_system *system, const double *by_flow, const double *by_storage,
                    psc_medium *by) {
  projection_adjoint(system, by_flow, &(psc_cell_values){by->along_x, by->along_y, by->leakance});
  projection_adjoint(system, by_storage, &(psc_cell_values){.mass = by->capacity});

  const coarse_system *coarse = system->state;
  for (size_t b = 0; b < system->request->bed_count; b++) {
    const psc_location *place = &system->request->beds[b].place;
    evaluate(coarse, place, coarse->matrix);
    by->beds[b] = psc_system_bed_adjoint(system, place->i / coarse->rx, place->j / coarse->ry,
                                         by_flow, coarse->matrix);
  }
}

static const psc_system_ops COARSE = {assemble, adjoint};

psc_status psc_coarse_system_new(psc_scope *scope, const psc_forcing *forcing,
                                 const psc_moment_request *request, psc_model_spec spec,
                                 psc_system *system) {
  const psc_mesh *mesh = forcing->mesh;
  coarse_system *coarse;
  PSC_NEW(scope, coarse, 1);
  PSC_TRY(psc_locals_new(scope, psc_model_locals(spec.kind), spec.basis, mesh, &coarse->locals));
  PSC_TRY(psc_system_start(scope, forcing, request,
                           psc_fold_of(mesh->x.coarse, mesh->y.coarse, spec.basis->functions),
                           system));
  coarse->forcing = forcing;
  coarse->rx = spec.basis->rx;
  coarse->ry = spec.basis->ry;
  coarse->nodes = (coarse->rx + 1) * (coarse->ry + 1);
  coarse->n = 4 * spec.basis->functions;
  system->ops = &COARSE;
  system->state = coarse;

  const size_t table = mesh->x.coarse * mesh->y.coarse * coarse->nodes * coarse->n;
  PSC_NEW(scope, coarse->functions, table);
  PSC_NEW(scope, coarse->images, coarse->nodes * coarse->n);
  PSC_NEW(scope, coarse->matrix, coarse->n * coarse->n);
  PSC_NEW(scope, coarse->kappa, psc_mesh_cells(mesh));
  system->flops = coarse->locals.flops + (double)(4 * table * (16 + coarse->n));
  if (!coarse->locals.ops->update) tabulate(system);
  return PSC_OK;
}
