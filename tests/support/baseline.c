#include "baseline.h"

#include <math.h>
#include <suitesparse/cholmod.h>

struct baseline {
  const psc_problem *problem;
  psc_forcing forcing;
  cholmod_common common;
  cholmod_sparse *matrix, *mass;
  cholmod_factor *factor;
  cholmod_dense *load, *solution, *y, *e;
  int *unknown; /* by node; -1 at a fixed head */
  int *places;  /* [cell][4][4]: in the matrix's values, or -1 */
  double *constant, *boundary_mass;
};

static size_t node_of(const psc_mesh *mesh, size_t cell, size_t corner) {
  return (cell / mesh->x.n + corner / 2) * (mesh->x.n + 1) + cell % mesh->x.n + corner % 2;
}

/* Products of the one-dimensional mass and stiffness matrices of a unit interval. */
static const double MASS[2] = {1. / 3, 1. / 6}, STIFFNESS[2] = {1, -1};

static void release(void *resource) {
  baseline *b = resource;
  cholmod_dense **dense[] = {&b->load, &b->solution, &b->y, &b->e};
  for (size_t k = 0; k < PSC_COUNT(dense); k++) cholmod_free_dense(dense[k], &b->common);
  cholmod_free_factor(&b->factor, &b->common);
  cholmod_free_sparse(&b->matrix, &b->common);
  cholmod_free_sparse(&b->mass, &b->common);
  cholmod_finish(&b->common);
}

static void assemble_mass(baseline *b, size_t unknowns) {
  const psc_mesh *mesh = &b->problem->mesh;
  cholmod_triplet *entries = cholmod_allocate_triplet(unknowns, unknowns, 16 * psc_mesh_cells(mesh),
                                                      1, CHOLMOD_REAL, &b->common);
  for (size_t k = 0; k < 16 * psc_mesh_cells(mesh); k++) {
    const size_t cell = k / 16, p = k / 4 % 4, q = k % 4, other = node_of(mesh, cell, q);
    const int row = b->unknown[node_of(mesh, cell, p)], column = b->unknown[other];
    const double value =
        b->problem->storage * psc_cell_area(mesh, cell) * MASS[(p ^ q) % 2] * MASS[(p ^ q) / 2];
    if (row >= 0 && column < 0) b->boundary_mass[row] += value * b->forcing.lift[other];
    if (row < 0 || row > column) continue;
    ((int *)entries->i)[entries->nnz] = row;
    ((int *)entries->j)[entries->nnz] = column;
    ((double *)entries->x)[entries->nnz++] = value;
  }
  b->mass = cholmod_triplet_to_sparse(entries, 0, &b->common);
  cholmod_free_triplet(&entries, &b->common);
  for (size_t k = 0; k < 16 * psc_mesh_cells(mesh); k++) {
    const int row = b->unknown[node_of(mesh, k / 16, k / 4 % 4)],
              column = b->unknown[node_of(mesh, k / 16, k % 4)];
    b->places[k] = row < 0 || row > column ? -1 : ((int *)b->mass->p)[column];
    while (b->places[k] >= 0 && ((int *)b->mass->i)[b->places[k]] != row) b->places[k]++;
  }
}

baseline *baseline_new(psc_scope *scope, const psc_problem *problem) {
  const psc_mesh *mesh = &problem->mesh;
  const size_t nodes = psc_mesh_nodes(mesh);
  baseline *b = psc_alloc(scope, 1, sizeof *b);
  b->problem = problem;
  MUST(scope, psc_forcing_new(scope, problem, &b->forcing));
  b->unknown = psc_alloc(scope, nodes, sizeof(int));
  b->places = psc_alloc(scope, 16 * psc_mesh_cells(mesh), sizeof(int));
  b->constant = doubles(scope, nodes);
  b->boundary_mass = doubles(scope, nodes);
  int unknowns = 0;
  for (size_t n = 0; n < nodes; n++)
    b->unknown[n] =
        psc_node_fixed(&b->forcing, n % (mesh->x.n + 1), n / (mesh->x.n + 1)) ? -1 : unknowns++;
  cholmod_start(&b->common);
  b->common.supernodal = CHOLMOD_SIMPLICIAL;
  assemble_mass(b, (size_t)unknowns);
  b->matrix = cholmod_copy_sparse(b->mass, &b->common);
  b->factor = cholmod_analyze(b->matrix, &b->common);
  b->load = cholmod_zeros((size_t)unknowns, 1, CHOLMOD_REAL, &b->common);
  MUST(scope, psc_defer(scope, release, b));
  return b;
}

static void assemble(baseline *b, const double *log_kappa) {
  const psc_mesh *mesh = &b->problem->mesh;
  const double dt = b->problem->steady ? 1 : b->problem->dt;
  double *values = b->matrix->x;
  psc_zero(b->matrix->nzmax, values);
  if (!b->problem->steady) psc_copy(b->matrix->nzmax, b->mass->x, values);
  for (size_t n = 0; n < psc_mesh_nodes(mesh); n++)
    if (b->unknown[n] >= 0) b->constant[b->unknown[n]] = dt * b->forcing.load[n];
  for (size_t j = 0, cell = 0; j < mesh->y.n; j++)
    for (size_t i = 0; i < mesh->x.n; i++, cell++) {
      const double kappa = dt * exp(log_kappa[cell]),
                   aspect = mesh->y.widths[j] / mesh->x.widths[i];
      const size_t first = j * (mesh->x.n + 1) + i,
                   nodes[] = {first, first + 1, first + mesh->x.n + 1, first + mesh->x.n + 2};
      double entry[4];
      for (size_t d = 0; d < 4; d++)
        entry[d] = kappa * (aspect * STIFFNESS[d % 2] * MASS[d / 2] +
                            MASS[d % 2] * STIFFNESS[d / 2] / aspect);
      for (size_t p = 0; p < 4; p++)
        for (size_t q = 0; q < 4; q++) {
          const int place = b->places[16 * cell + 4 * p + q], row = b->unknown[nodes[p]];
          if (place >= 0)
            values[place] += entry[p ^ q];
          else if (row >= 0 && b->unknown[nodes[q]] < 0)
            b->constant[row] -= entry[p ^ q] * b->forcing.lift[nodes[q]];
        }
    }
}

static double interpolate(const baseline *b, size_t point) {
  const psc_mesh *mesh = &b->problem->mesh;
  const psc_location *at = &b->forcing.points[point];
  double sum = 0;
  for (size_t c = 0; c < 4; c++) {
    const size_t node = node_of(mesh, at->j * mesh->x.n + at->i, c);
    sum += at->weights[c] * (b->unknown[node] < 0 ? b->forcing.lift[node]
                                                  : ((double *)b->solution->x)[b->unknown[node]]);
  }
  return sum;
}

static void solve(baseline *b) {
  cholmod_solve2(CHOLMOD_A, b->factor, b->load, NULL, &b->solution, NULL, &b->y, &b->e, &b->common);
}

bool baseline_predict(baseline *b, const double *log_kappa, double *predicted) {
  const psc_problem *problem = b->problem;
  double one[2] = {1, 0};
  assemble(b, log_kappa);
  if (!cholmod_factorize(b->matrix, b->factor, &b->common) || b->common.status != CHOLMOD_OK)
    return false;
  for (size_t step = 0, r = 0; r < problem->readings.count; r++) {
    for (; step < (problem->steady ? 1 : (size_t)round(problem->readings.time[r] / problem->dt));
         step++) {
      psc_copy(b->load->nrow, b->constant, b->load->x);
      /* The fixed heads jump from 0 in the first step, and their mass enters only then. */
      if (step > 0)
        cholmod_sdmult(b->mass, 0, one, one, b->solution, b->load, &b->common);
      else if (!problem->steady)
        psc_axpy(b->load->nrow, -1, b->boundary_mass, b->load->x);
      solve(b);
    }
    predicted[r] = step > 0 ? interpolate(b, problem->readings.point[r]) : 0;
  }
  return true;
}

void baseline_refactor_and_solve(baseline *b) {
  cholmod_factorize(b->matrix, b->factor, &b->common);
  solve(b);
}
