/* Continues a drawn field onto a larger mesh. A fresh draw u of the prior supplies what the study
 * has no cells for, and is conditioned by its residual at the nearest of the study's cells, p:
 *
 *     field = mean + u + rho (known[p] - mean - u averaged over p)
 *
 * (Journel and Huijbregts, 1978). Inside p, rho is 1: the cell keeps its average, which is what the
 * readings saw. Beyond the study's mesh, rho fades with the correlation length. */
#include "continuation.h"

#include <math.h>

/* Waves that hold this share of the variance are left out, at this share of the usual length. */
static const double CUT = 0.02, SHORTEST = 0.5;

typedef struct {
  size_t parent;
  double share; /* of the parent's width; 0 beyond the study's mesh */
  double gap;   /* there, the distance between the centres */
} lineage;

struct psc_continuation {
  const psc_mesh *old, *mesh;
  lineage *along[2];
  psc_modes modes;
  psc_gaussian_field fresh;
  double *latent, *residuals, *fading;
};

static psc_status trace(psc_scope *scope, const psc_axis *old, const psc_axis *axis,
                        lineage **cells) {
  PSC_NEW(scope, *cells, axis->n);
  for (size_t i = 0; i < axis->n; i++) {
    lineage *cell = &(*cells)[i];
    double fraction;
    if (psc_axis_locate(old, axis->centres[i], &cell->parent, &fraction))
      cell->share = axis->widths[i] / old->widths[cell->parent];
    else
      cell->gap = fabs(axis->centres[i] - old->centres[cell->parent]);
  }
  return PSC_OK;
}

psc_status psc_continuation_new(psc_scope *scope, const psc_prior *prior, const psc_mesh *mesh,
                                psc_continuation **continuation) {
  psc_continuation *c;
  PSC_NEW(scope, c, 1);
  *c = (psc_continuation){.old = &prior->mesh, .mesh = mesh};
  PSC_TRY(trace(scope, &c->old->x, &mesh->x, &c->along[0]));
  PSC_TRY(trace(scope, &c->old->y, &mesh->y, &c->along[1]));

  const double *length = prior->length;
  const psc_wave_spec waves = {.smoothness = prior->modes.smoothness,
                               .usual = {length[0], length[1]},
                               .shortest = {SHORTEST * length[0], SHORTEST * length[1]},
                               .cut = CUT,
                               .points = prior->facies > 0 || !prior->modes.squares[0]};
  PSC_TRY(psc_modes_waves(scope, mesh, waves, &c->modes));
  PSC_TRY(psc_gaussian_field_new(scope, mesh, &c->modes, &c->fresh));
  PSC_NEW(scope, c->latent, c->fresh.count);
  PSC_NEW(scope, c->residuals, psc_mesh_cells(c->old));
  PSC_NEW(scope, c->fading, mesh->x.n);
  *continuation = c;
  return PSC_OK;
}

void psc_continue_field(psc_continuation *c, const double *known, psc_spread spread,
                        const double length[2], psc_random *random, double *field) {
  const size_t nx = c->mesh->x.n, ny = c->mesh->y.n;
  const lineage *columns = c->along[0], *rows = c->along[1];
  psc_normals(random, c->fresh.count, c->latent);
  psc_gaussian_field_tune(&c->fresh, length);
  psc_gaussian_field_forward(&c->fresh, c->latent, spread.sd, field);

  for (size_t p = 0; p < psc_mesh_cells(c->old); p++) c->residuals[p] = known[p] - spread.mean;
  for (size_t j = 0; j < ny; j++)
    for (size_t i = 0; i < nx; i++)
      c->residuals[rows[j].parent * c->old->x.n + columns[i].parent] -=
          rows[j].share * columns[i].share * field[j * nx + i];

  for (size_t i = 0; i < nx; i++) c->fading[i] = exp(-columns[i].gap / length[0]);
  for (size_t j = 0; j < ny; j++) {
    const double *residuals = c->residuals + rows[j].parent * c->old->x.n;
    const double fading = exp(-rows[j].gap / length[1]);
    for (size_t i = 0; i < nx; i++)
      field[j * nx + i] += spread.mean + fading * c->fading[i] * residuals[columns[i].parent];
  }
}

void psc_keep_volumes(psc_continuation *c, const double *known, double *log_storage) {
  const size_t nx = c->mesh->x.n, ny = c->mesh->y.n, old_nx = c->old->x.n;
  const lineage *columns = c->along[0], *rows = c->along[1];
  double *volumes = c->residuals;
  psc_zero(psc_mesh_cells(c->old), volumes);
  for (size_t j = 0; j < ny; j++)
    for (size_t i = 0; i < nx; i++)
      volumes[rows[j].parent * old_nx + columns[i].parent] +=
          rows[j].share * columns[i].share * exp(log_storage[j * nx + i]);

  for (size_t j = 0; j < ny; j++)
    for (size_t i = 0; i < nx; i++) {
      const size_t parent = rows[j].parent * old_nx + columns[i].parent;
      if (rows[j].share * columns[i].share > 0)
        log_storage[j * nx + i] += known[parent] - log(volumes[parent]);
    }
}
