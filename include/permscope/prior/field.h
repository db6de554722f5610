/* Gaussian fields of unit variance on a mesh. Transmissivity, storage, the facies' level and their
 * texture are four uses of this one thing. */
#ifndef PERMSCOPE_PRIOR_FIELD_H
#define PERMSCOPE_PRIOR_FIELD_H

#include "permscope/linalg.h"
#include "permscope/problem/mesh.h"

/* The field is in_y' Z in_x, where row j of Z holds `kept[j]` latent values and then zeros. */
typedef struct {
  size_t count_x, count_y;
  double *in_x, *in_y; /* [count][cells along the axis] */
  size_t *kept;
  /* Waves have no size of their own: a kernel's spectrum gives them one, for any length. */
  double *squares[2]; /* of their wavenumbers along x and y; NULL for other modes */
  double smoothness;  /* Matern's nu, or 0 for its limit, the squared exponential */
} psc_modes;

/* The squared exponential's own modes. Drops the weakest, as long as they hold no more than the
 * share `cut` of the variance. */
psc_status psc_modes_smooth(psc_scope *scope, const psc_mesh *mesh, const double length[2],
                            double cut, psc_modes *modes);
psc_status psc_modes_blocks(psc_scope *scope, const psc_mesh *mesh, const size_t blocks[2],
                            psc_modes *modes);

typedef struct {
  double smoothness;
  double usual[2], shortest[2]; /* lengths */
  double cut;                   /* the share of the variance that may be dropped at the shortest */
  /* A wide cell holds the field's average, which varies less, unless it is to stand for a point. */
  bool points;
} psc_wave_spec;

psc_status psc_modes_waves(psc_scope *scope, const psc_mesh *mesh, psc_wave_spec spec,
                           psc_modes *modes);
size_t psc_modes_count(const psc_modes *modes);
uint64_t psc_modes_hash(uint64_t hash, const psc_mesh *mesh, const psc_modes *modes);
/* Of a unit eigenvector. Dividing by it makes a seed give one field whichever LAPACK is installed.
 */
double psc_leading_sign(const double *vector);

/* A work space, which serves any number of fields that share their modes and lengths. */
typedef struct {
  const psc_mesh *mesh;
  const psc_modes *modes;
  size_t count;      /* of latent values */
  double length[2];  /* at the last tuning */
  double *sizes;     /* by latent value */
  double *slopes[2]; /* of ln size by ln length */
  double *shares;    /* of each mode's square in the middle of the core */
  double *grid, *half;
} psc_gaussian_field;

psc_status psc_gaussian_field_new(psc_scope *scope, const psc_mesh *mesh, const psc_modes *modes,
                                  psc_gaussian_field *field);
/* Does nothing unless the modes are waves. */
void psc_gaussian_field_tune(psc_gaussian_field *field, const double length[2]);
void psc_gaussian_field_forward(psc_gaussian_field *field, const double *latent, double sd,
                                double *values);
/* Sets `by_latent`, adds to `by_log_length` unless that is NULL, and returns the gradient by ln sd.
 */
double psc_gaussian_field_adjoint(psc_gaussian_field *field, const double *latent, double sd,
                                  const double *by_values, double *by_latent,
                                  double *by_log_length);
double psc_gaussian_field_flops(const psc_gaussian_field *field);

#endif
