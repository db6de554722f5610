/* Total variation by forward differences between cell centres, zero past the last row and column.
 */
#include <permscope/prior.h>

#include <math.h>

psc_status psc_tv_new(psc_scope *scope, const psc_prior *prior, psc_tv *tv) {
  const psc_axis *x = &prior->mesh.x;
  const bool flat = prior->variance == 0;
  *tv =
      (psc_tv){.kernels = psc_kernels_best(), .mesh = &prior->mesh, .weight = flat ? 0 : prior->tv};
  /* The Gaussian part allows a slope of sd / length; the penalty, one nat for each patch that
   * moves as a whole. */
  const double patch = prior->length[0] * prior->length[1];
  if (tv->weight > 0)
    tv->typical_slope = fmin(sqrt(prior->variance / patch), 1 / (tv->weight * patch));
  PSC_NEW(scope, tv->inverse_dx, x->n);
  PSC_NEW(scope, tv->gx, x->n);
  PSC_NEW(scope, tv->gy, x->n);
  for (size_t i = 0; i + 1 < x->n; i++) tv->inverse_dx[i] = 1 / (x->centres[i + 1] - x->centres[i]);
  return PSC_OK;
}

static double inverse_dy(const psc_tv *tv, size_t j) {
  const psc_axis *y = &tv->mesh->y;
  return j + 1 < y->n ? 1 / (y->centres[j + 1] - y->centres[j]) : 0;
}

static void take_slopes(const psc_tv *tv, const double *field, size_t j) {
  const size_t nx = tv->mesh->x.n;
  const double *row = field + j * nx, *above = j + 1 < tv->mesh->y.n ? row + nx : row;
  const double per_dy = inverse_dy(tv, j);
  for (size_t i = 0; i + 1 < nx; i++) tv->gx[i] = (row[i + 1] - row[i]) * tv->inverse_dx[i];
  tv->gx[nx - 1] = 0;
  for (size_t i = 0; i < nx; i++) tv->gy[i] = (above[i] - row[i]) * per_dy;
}

/* The transpose of take_slopes. */
static void return_slopes(const psc_tv *tv, double scale, size_t j, double *field) {
  const size_t nx = tv->mesh->x.n;
  double *row = field + j * nx;
  const double per_dy = scale * inverse_dy(tv, j);
  for (size_t i = 0; i < nx; i++) tv->gx[i] *= scale * tv->inverse_dx[i];
  for (size_t i = 0; i < nx; i++) row[i] -= tv->gx[i] + per_dy * tv->gy[i];
  for (size_t i = 1; i < nx; i++) row[i] += tv->gx[i - 1];
  if (j + 1 < tv->mesh->y.n) psc_axpy(nx, per_dy, tv->gy, row + nx);
}

double psc_tv_value(const psc_tv *tv, const double *field, double smoothing, double *gradient) {
  const psc_mesh *mesh = tv->mesh;
  double total = 0;
  for (size_t j = 0; tv->weight > 0 && j < mesh->y.n; j++) {
    const double scale = tv->weight * mesh->y.widths[j];
    take_slopes(tv, field, j);
    total += scale * tv->kernels->gradient_norms(mesh->x.n, mesh->x.widths, smoothing,
                                                 gradient != NULL, tv->gx, tv->gy);
    if (gradient) return_slopes(tv, scale, j, gradient);
  }
  return total;
}

void psc_tv_add_tensors(const psc_tv *tv, const double *field, double smoothing, double share,
                        double *tensors) {
  const psc_mesh *mesh = tv->mesh;
  for (size_t j = 0; j < mesh->y.n; j++) {
    take_slopes(tv, field, j);
    for (size_t i = 0; i < mesh->x.n; i++, tensors += 3) {
      const double gx = tv->gx[i], gy = tv->gy[i],
                   square = gx * gx + gy * gy + smoothing * smoothing;
      const double scale =
          share * tv->weight * mesh->x.widths[i] * mesh->y.widths[j] / (square * sqrt(square));
      tensors[0] += scale * (square - gx * gx);
      tensors[1] -= scale * gx * gy;
      tensors[2] += scale * (square - gy * gy);
    }
  }
}

void psc_tv_apply_tensors(const psc_tv *tv, const double *tensors, const double *field,
                          double *image) {
  const psc_mesh *mesh = tv->mesh;
  psc_zero(psc_mesh_cells(mesh), image);
  for (size_t j = 0; j < mesh->y.n; j++) {
    take_slopes(tv, field, j);
    for (size_t i = 0; i < mesh->x.n; i++, tensors += 3) {
      const double gx = tv->gx[i], gy = tv->gy[i];
      tv->gx[i] = tensors[0] * gx + tensors[1] * gy;
      tv->gy[i] = tensors[1] * gx + tensors[2] * gy;
    }
    return_slopes(tv, 1, j, image);
  }
}
