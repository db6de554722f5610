/* Local problems on a rectangle of cells, solved with LAPACK's band Cholesky. */
#include <permscope/fem.h>

#include <lapacke.h>

enum { MAIN, EAST, NORTH_WEST, NORTH, NORTH_EAST, DIAGONALS };

static double line_product(double u0, double u1, double v0, double v1) {
  return ((u0 + u1) * (v0 + v1) + u0 * v0 + u1 * v1) / 6;
}

void psc_patch_forms(const psc_patch *patch, const double *y, const double *x, size_t stride,
                     double *forms) {
  const size_t s = patch->nx + 1;
  for (size_t j = 0; j < patch->ny; j++)
    for (size_t i = 0; i < patch->nx; i++) {
      const double *u = y + j * s + i, *v = x + j * s + i, aspect = patch->hy[j] / patch->hx[i];
      forms[(j * patch->nx + i) * stride] =
          line_product(u[1] - u[0], u[s + 1] - u[s], v[1] - v[0], v[s + 1] - v[s]) * aspect +
          line_product(u[s] - u[0], u[s + 1] - u[1], v[s] - v[0], v[s + 1] - v[1]) / aspect;
    }
}

psc_status psc_patch_matrix_new(psc_scope *scope, size_t nx, size_t ny, psc_patch_matrix *matrix) {
  const size_t nodes = (nx + 1) * (ny + 1);
  PSC_NEW(scope, matrix->diagonals, DIAGONALS * nodes);
  PSC_NEW(scope, matrix->band, (nx + 1) * nodes);
  PSC_NEW(scope, matrix->interior, nodes);
  PSC_NEW(scope, matrix->spare, nodes);
  return PSC_OK;
}

void psc_patch_assemble(psc_patch_matrix *matrix, const psc_patch *patch, const double *kappa,
                        double mass, double stiffness) {
  const size_t s = patch->nx + 1, nodes = psc_patch_nodes(patch);
  matrix->patch = *patch;
  psc_zero(DIAGONALS * nodes, matrix->diagonals);
  for (size_t j = 0; j < patch->ny; j++)
    for (size_t i = 0; i < patch->nx; i++) {
      const double k = kappa ? kappa[j * patch->nx + i] : 1, aspect = patch->hy[j] / patch->hx[i];
      const double kx = stiffness * k / 6 * aspect, ky = stiffness * k / 6 / aspect;
      const double m = mass * k / 36 * patch->hx[i] * patch->hy[j];
      double *at = matrix->diagonals + j * s + i;
      for (size_t c = 0; c < 4; c++) at[MAIN * nodes + c / 2 * s + c % 2] += 2 * (kx + ky) + 4 * m;
      for (size_t c = 0; c < 2; c++) {
        at[EAST * nodes + c * s] += ky + 2 * (m - kx);
        at[NORTH * nodes + c] += kx + 2 * (m - ky);
      }
      at[NORTH_WEST * nodes + 1] = at[NORTH_EAST * nodes] = m - kx - ky;
    }
}

/* How far a diagonal lies from the main one, where rows are `row` long. */
static size_t offset_of(size_t diagonal, size_t row) {
  return diagonal <= EAST ? diagonal : row + diagonal - NORTH;
}

void psc_patch_apply(const psc_patch_matrix *matrix, const double *x, double *y) {
  const size_t nodes = psc_patch_nodes(&matrix->patch);
  for (size_t n = 0; n < nodes; n++) y[n] = matrix->diagonals[n] * x[n];
  for (size_t d = EAST; d < DIAGONALS; d++) {
    const double *entries = matrix->diagonals + d * nodes;
    const size_t offset = offset_of(d, matrix->patch.nx + 1), count = nodes - offset;
    for (size_t n = 0; n < count; n++) y[n] += entries[n] * x[n + offset];
    for (size_t n = 0; n < count; n++) y[n + offset] += entries[n] * x[n];
  }
}

bool psc_patch_factor(psc_patch_matrix *matrix) {
  const size_t nx = matrix->patch.nx, ny = matrix->patch.ny, count = (nx - 1) * (ny - 1);
  const size_t nodes = psc_patch_nodes(&matrix->patch);
  psc_zero(count * (nx + 1), matrix->band);
  double *column = matrix->band;
  for (size_t j = 1; j < ny; j++)
    for (size_t i = 1; i < nx; i++, column += nx + 1) {
      const bool east = i + 1 < nx, north = j + 1 < ny;
      const bool inside[DIAGONALS] = {true, east, north && i > 1, north, north && east};
      for (size_t d = 0; d < DIAGONALS; d++)
        if (inside[d])
          column[offset_of(d, nx - 1)] = matrix->diagonals[d * nodes + j * (nx + 1) + i];
    }
  return LAPACKE_dpbtrf_work(LAPACK_COL_MAJOR, 'L', (int)count, (int)nx, matrix->band,
                             (int)nx + 1) == 0;
}

void psc_patch_solve(const psc_patch_matrix *matrix, double *x) {
  const size_t nx = matrix->patch.nx, ny = matrix->patch.ny, count = (nx - 1) * (ny - 1);
  for (size_t j = 1; j < ny; j++)
    psc_copy(nx - 1, x + j * (nx + 1) + 1, matrix->interior + (j - 1) * (nx - 1));
  LAPACKE_dpbtrs_work(LAPACK_COL_MAJOR, 'L', (int)count, (int)nx, 1, matrix->band, (int)nx + 1,
                      matrix->interior, (int)psc_max(count, 1));
  psc_zero(psc_patch_nodes(&matrix->patch), x);
  for (size_t j = 1; j < ny; j++)
    psc_copy(nx - 1, matrix->interior + (j - 1) * (nx - 1), x + j * (nx + 1) + 1);
}

void psc_patch_extend(const psc_patch_matrix *matrix, double *x) {
  psc_patch_apply(matrix, x, matrix->spare);
  psc_patch_solve(matrix, matrix->spare);
  psc_axpy(psc_patch_nodes(&matrix->patch), -1, matrix->spare, x);
}
