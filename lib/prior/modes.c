/* The covariance is numerically singular, so only its two one-dimensional factors are ever formed.
 */
#include <permscope/prior/field.h>

#include <math.h>

size_t psc_modes_count(const psc_modes *modes) {
  size_t count = 0;
  for (size_t j = 0; j < modes->count_y; j++) count += modes->kept[j];
  return count;
}

uint64_t psc_modes_hash(uint64_t hash, const psc_mesh *mesh, const psc_modes *modes) {
  hash = psc_hash_values(hash, modes->in_x, modes->count_x * mesh->x.n);
  hash = psc_hash_values(hash, modes->in_y, modes->count_y * mesh->y.n);
  hash = psc_hash_word(hash, psc_modes_count(modes));
  return modes->squares[0] ? psc_hash_values(hash, &modes->smoothness, 1) : hash;
}

double psc_leading_sign(const double *vector) {
  while (fabs(*vector) < 1e-4) vector++;
  return copysign(1, *vector);
}

/* Eigenvectors scaled by the roots of their eigenvalues, which are returned as shares of 1. */
static psc_status decompose(psc_scope *scope, const psc_axis *axis, double length, double **vectors,
                            double **shares) {
  const size_t n = axis->n;
  PSC_NEW(scope, *vectors, n * n);
  PSC_NEW(scope, *shares, n);
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j < n; j++) {
      const double r = (axis->centres[i] - axis->centres[j]) / length;
      (*vectors)[i * n + j] = fabs(r) < 12 ? exp(-r * r / 2) : 0;
    }
  PSC_TRY(psc_eigen(scope, n, *vectors, *shares));
  for (size_t k = 0; k < n; k++) {
    double *vector = *vectors + k * n;
    const double value = fmax((*shares)[k], 0);
    psc_scale(n, psc_leading_sign(vector) * sqrt(value), vector);
    (*shares)[k] = value / (double)n;
  }
  return PSC_OK;
}

/* Keeps the products above `floor`, and returns the share of the variance in the others. */
static double keep_above(const psc_mesh *mesh, const double *in_x, const double *in_y, double floor,
                         size_t *kept) {
  double dropped = 0;
  for (size_t j = 0; j < mesh->y.n; j++)
    for (kept[j] = mesh->x.n; kept[j] > 0 && in_y[j] * in_x[kept[j] - 1] <= floor; kept[j]--)
      dropped += in_y[j] * in_x[kept[j] - 1];
  return dropped;
}

psc_status psc_modes_smooth(psc_scope *scope, const psc_mesh *mesh, const double length[2],
                            double cut, psc_modes *modes) {
  double *in_x, *in_y;
  PSC_TRY(decompose(scope, &mesh->x, length[0], &modes->in_x, &in_x));
  PSC_TRY(decompose(scope, &mesh->y, length[1], &modes->in_y, &in_y));
  PSC_NEW(scope, modes->kept, mesh->y.n);
  double floor = cut;
  while (keep_above(mesh, in_x, in_y, floor, modes->kept) > cut) floor /= 1.25;
  modes->count_x = modes->kept[0];
  modes->count_y = 0;
  while (modes->count_y < mesh->y.n && modes->kept[modes->count_y] > 0) modes->count_y++;
  return PSC_OK;
}

static psc_status indicators(psc_scope *scope, const psc_axis *axis, size_t blocks, double **rows) {
  if (axis->n % blocks != 0)
    return PSC_FAIL(scope, "%zu blocks do not divide %zu cells", blocks, axis->n);
  PSC_NEW(scope, *rows, blocks * axis->n);
  for (size_t i = 0; i < axis->n; i++) (*rows)[i / (axis->n / blocks) * axis->n + i] = 1;
  return PSC_OK;
}

psc_status psc_modes_blocks(psc_scope *scope, const psc_mesh *mesh, const size_t blocks[2],
                            psc_modes *modes) {
  *modes = (psc_modes){.count_x = blocks[0], .count_y = blocks[1]};
  PSC_TRY(indicators(scope, &mesh->x, blocks[0], &modes->in_x));
  PSC_TRY(indicators(scope, &mesh->y, blocks[1], &modes->in_y));
  PSC_NEW(scope, modes->kept, blocks[1]);
  for (size_t j = 0; j < blocks[1]; j++) modes->kept[j] = blocks[0];
  return PSC_OK;
}
