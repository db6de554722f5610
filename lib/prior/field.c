/* Sums the modes by two matrix products. Waves first take their sizes from the kernel's spectrum
 * (Rasmussen and Williams 2006, equation 4.15), scaled to a variance of 1 in the core. */
#include <permscope/prior/field.h>

#include <math.h>

static size_t middle_of(const psc_axis *axis) {
  return axis->pad[0] + psc_core_cells(axis) / 2;
}

psc_status psc_gaussian_field_new(psc_scope *scope, const psc_mesh *mesh, const psc_modes *modes,
                                  psc_gaussian_field *field) {
  const size_t count = psc_modes_count(modes);
  *field = (psc_gaussian_field){.mesh = mesh, .modes = modes, .count = count};
  PSC_NEW(scope, field->sizes, count);
  PSC_NEW(scope, field->slopes[0], count);
  PSC_NEW(scope, field->slopes[1], count);
  PSC_NEW(scope, field->shares, count);
  PSC_NEW(scope, field->grid, modes->count_y * modes->count_x);
  PSC_NEW(scope, field->half, modes->count_y * mesh->x.n);

  for (size_t j = 0, k = 0; j < modes->count_y; j++)
    for (size_t i = 0; i < modes->kept[j]; i++, k++) {
      const double middle = modes->in_x[i * mesh->x.n + middle_of(&mesh->x)] *
                            modes->in_y[j * mesh->y.n + middle_of(&mesh->y)];
      field->sizes[k] = 1;
      field->shares[k] = middle * middle;
    }
  return PSC_OK;
}

/* Takes each wave's (k L)^2 to the root of the spectrum, and `rates` to minus twice the slope of
 * its logarithm. */
static void apply_spectrum(double smoothness, size_t count, double *squares, double *rates) {
  if (smoothness == 0) {
    for (size_t i = 0; i < count; i++) {
      rates[i] = 0.5;
      squares[i] = exp(-squares[i] / 4);
    }
    return;
  }

  for (size_t i = 0; i < count; i++) {
    squares[i] = 2 * smoothness / (2 * smoothness + squares[i]);
    rates[i] = (smoothness + 1) / (2 * smoothness) * squares[i];
  }
  /* The usual power, 3/4, is much cheaper by roots. */
  if (smoothness == 0.5)
    for (size_t i = 0; i < count; i++) squares[i] = sqrt(squares[i] * sqrt(squares[i]));
  else
    for (size_t i = 0; i < count; i++) squares[i] = pow(squares[i], (smoothness + 1) / 2);
}

static void normalise(psc_gaussian_field *field) {
  double variance = 0, by_x = 0, by_y = 0;
  for (size_t k = 0; k < field->count; k++) {
    const double part = field->sizes[k] * field->sizes[k] * field->shares[k];
    variance += part;
    by_x += part * field->slopes[0][k];
    by_y += part * field->slopes[1][k];
  }

  psc_scale(field->count, 1 / sqrt(variance), field->sizes);
  by_x /= variance;
  by_y /= variance;
  for (size_t k = 0; k < field->count; k++) {
    field->slopes[0][k] -= by_x;
    field->slopes[1][k] -= by_y;
  }
}

void psc_gaussian_field_tune(psc_gaussian_field *field, const double length[2]) {
  const psc_modes *modes = field->modes;
  if (!modes->squares[0] || (length[0] == field->length[0] && length[1] == field->length[1]))
    return;
  psc_copy(2, length, field->length);

  const double x_scale = length[0] * length[0], *along_x = modes->squares[0];
  for (size_t j = 0, first = 0; j < modes->count_y; first += modes->kept[j++]) {
    const size_t count = modes->kept[j];
    const double along_y = modes->squares[1][j] * length[1] * length[1];
    double *sizes = field->sizes + first, *rates = field->grid;
    for (size_t i = 0; i < count; i++) sizes[i] = along_x[i] * x_scale + along_y;
    apply_spectrum(modes->smoothness, count, sizes, rates);

    for (size_t i = 0; i < count; i++) {
      field->slopes[0][first + i] = -rates[i] * along_x[i] * x_scale;
      field->slopes[1][first + i] = -rates[i] * along_y;
    }
  }
  normalise(field);
}

void psc_gaussian_field_forward(psc_gaussian_field *field, const double *latent, double sd,
                                double *values) {
  const psc_modes *modes = field->modes;
  const size_t nx = field->mesh->x.n, ny = field->mesh->y.n;
  psc_zero(modes->count_y * modes->count_x, field->grid);
  for (size_t j = 0, first = 0; j < modes->count_y; first += modes->kept[j++]) {
    double *row = field->grid + j * modes->count_x;
    for (size_t i = 0; i < modes->kept[j]; i++)
      row[i] = field->sizes[first + i] * latent[first + i];
  }

  psc_gemm(PSC_NN, modes->count_y, nx, modes->count_x, sd, field->grid, modes->in_x, 0,
           field->half);
  psc_gemm(PSC_TN, ny, nx, modes->count_y, 1, modes->in_y, field->half, 0, values);
}

double psc_gaussian_field_adjoint(psc_gaussian_field *field, const double *latent, double sd,
                                  const double *by_values, double *by_latent,
                                  double *by_log_length) {
  const psc_modes *modes = field->modes;
  const size_t nx = field->mesh->x.n, ny = field->mesh->y.n;
  psc_gemm(PSC_NN, modes->count_y, nx, ny, sd, modes->in_y, by_values, 0, field->half);
  psc_gemm(PSC_NT, modes->count_y, modes->count_x, nx, 1, field->half, modes->in_x, 0, field->grid);
  for (size_t j = 0, first = 0; j < modes->count_y; first += modes->kept[j++]) {
    const double *row = field->grid + j * modes->count_x;
    for (size_t i = 0; i < modes->kept[j]; i++)
      by_latent[first + i] = field->sizes[first + i] * row[i];
  }

  if (by_log_length) {
    for (size_t k = 0; k < field->count; k++) field->grid[k] = latent[k] * by_latent[k];
    for (size_t d = 0; d < 2; d++)
      by_log_length[d] += psc_dot(field->count, field->grid, field->slopes[d]);
  }
  return psc_dot(field->count, latent, by_latent);
}

double psc_gaussian_field_flops(const psc_gaussian_field *field) {
  const psc_modes *modes = field->modes;
  return (double)(2 * modes->count_y * field->mesh->x.n * (modes->count_x + field->mesh->y.n));
}
