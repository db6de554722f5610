/* The grid's transfers. The storage terms share one field, so they only shift the spectrum of one
 * pair of matrices: G = b' inverse(A + z M) b, where M holds the late storage and z is the rest. */
#include "layer.h"

#include <permscope/aquifer/river_flow.h>

#include <math.h>

/* Beyond this, products of the cells' values could overflow. */
static const double LARGEST_LOG = 200;

struct psc_gridded {
  const psc_contour *contour;
  const psc_spectrum *spectrum;
  const psc_kernels *kernels;
  const double *active;
  const psc_merged *merged;
  size_t columns, cells, pairs, terms;
  psc_moments *moments;
  psc_medium given, by_given;   /* on the layer's cells */
  psc_medium medium, by_medium; /* on those that are solved; the same, unless they are merged */
  double *values, *by_values;   /* the moments, [pair][term] */
  psc_complex *shifted;         /* z, by point, as the next two were made for it */
  psc_complex *resolvents, *by_resolvents; /* [node][point] */
  psc_complex *factors, *by_factors;       /* [term][point]: of the moments in a transfer */
  double *projected;
};

static psc_status media_new(psc_scope *scope, const psc_gridded *g, psc_medium *given,
                            psc_medium *solved) {
  const size_t beds = g->spectrum->request.bed_count;
  PSC_TRY(psc_medium_new(scope, g->cells, beds, given));
  *solved = *given;
  if (!g->merged) return PSC_OK;
  return psc_medium_new(scope, psc_mesh_cells(&g->merged->problem.mesh), beds, solved);
}

psc_status psc_gridded_new(psc_scope *scope, const psc_grid_choice *grid,
                           const psc_contour *contour, const psc_spectrum *spectrum,
                           psc_model_spec spec, psc_gridded **gridded) {
  psc_gridded *g;
  PSC_NEW(scope, g, 1);
  *g = (psc_gridded){.contour = contour,
                     .spectrum = spectrum,
                     .kernels = psc_kernels_best(),
                     .active = grid->active,
                     .merged = grid->merged,
                     .columns = grid->forcing->mesh->x.n,
                     .cells = grid->cells,
                     .pairs = spectrum->request.pair_count,
                     .terms = spectrum->request.shift_count * spectrum->request.terms};
  PSC_TRY(psc_moments_new(scope, grid->forcing, &spectrum->request, spec, &g->moments));
  PSC_TRY(media_new(scope, g, &g->given, &g->medium));
  if (spec.gradient) PSC_TRY(media_new(scope, g, &g->by_given, &g->by_medium));

  PSC_NEW(scope, g->values, g->pairs * g->terms);
  PSC_NEW(scope, g->by_values, g->pairs * g->terms);
  PSC_NEW(scope, g->shifted, contour->count);
  PSC_NEW(scope, g->resolvents, spectrum->node_count * contour->count);
  PSC_NEW(scope, g->by_resolvents, spectrum->node_count * contour->count);
  PSC_NEW(scope, g->factors, g->terms * contour->count);
  PSC_NEW(scope, g->by_factors, g->terms * contour->count);
  PSC_NEW(scope, g->projected, 2 * g->terms * contour->count);
  *g->shifted = NAN;
  *gridded = g;
  return PSC_OK;
}

const psc_moments *psc_gridded_moments(const psc_gridded *gridded) {
  return gridded->moments;
}

static double across_bed(const psc_gridded *g, const psc_bed *bed, size_t *cell) {
  *cell = bed->place.j * g->columns + bed->place.i;
  return bed->across_x * g->medium.along_x[*cell] + (1 - bed->across_x) * g->medium.along_y[*cell];
}

static void set_beds(psc_gridded *g, const psc_layer *layer) {
  const psc_moment_request *request = &g->spectrum->request;
  for (size_t b = 0, cell; b < request->bed_count; b++) {
    const psc_bed *bed = &request->beds[b];
    g->medium.beds[b] = psc_bed_conductance(bed, layer->bed_conductance, across_bed(g, bed, &cell));
  }
}

static void beds_adjoint(psc_gridded *g, const psc_layer *layer, psc_layer *by) {
  const psc_moment_request *request = &g->spectrum->request;
  for (size_t b = 0, cell; b < request->bed_count; b++) {
    const psc_bed *bed = &request->beds[b];
    const double by_across =
        g->by_medium.beds[b] * bed->kink * pow(g->medium.beds[b] / across_bed(g, bed, &cell), 2);
    g->by_medium.along_x[cell] += bed->across_x * by_across;
    g->by_medium.along_y[cell] += (1 - bed->across_x) * by_across;
    if (layer->bed_conductance > 0)
      by->bed_conductance += g->by_medium.beds[b] * bed->length *
                             pow(g->medium.beds[b] / (bed->length * layer->bed_conductance), 2);
  }
}

static bool set_medium(psc_gridded *g, const psc_layer *layer) {
  const psc_medium *medium = &g->given;
  if (!g->kernels->exponential(g->cells, layer->log_kappa, layer->log_anisotropy / 2, LARGEST_LOG,
                               medium->along_x))
    return false;
  if (layer->storage_field &&
      !g->kernels->exponential(g->cells, layer->storage_field, 0, LARGEST_LOG, medium->capacity))
    return false;

  const double across = exp(-layer->log_anisotropy);
  for (size_t c = 0; c < g->cells; c++) {
    medium->along_x[c] *= g->active[c];
    medium->along_y[c] = across * medium->along_x[c];
    medium->capacity[c] =
        g->active[c] * layer->late_storage * (layer->storage_field ? medium->capacity[c] : 1);
    medium->leakance[c] = g->active[c] * layer->leakance;
  }
  if (g->merged) psc_merged_forward(g->merged, medium, &g->medium);
  set_beds(g, layer);
  return true;
}

/* Only a delayed storage makes z depend on the parameters; otherwise it is p. */
static void set_factors(psc_gridded *g, const psc_layer *layer) {
  const size_t points = g->contour->count, nodes = g->spectrum->node_count;
  bool same = true;
  for (size_t n = 0; n < points; n++) {
    const psc_complex z =
        layer->delayed ? layer->storage[n] / layer->late_storage : g->contour->p[n];
    same &= z == g->shifted[n];
    g->shifted[n] = z;
  }
  if (same) return;

  for (size_t l = 0; l < nodes; l++)
    for (size_t n = 0; n < points; n++)
      g->resolvents[l * points + n] = psc_inverse(g->spectrum->nodes[l] + g->shifted[n]);
  psc_gemm(PSC_NN, g->terms, 2 * points, nodes, 1, g->spectrum->projection, (double *)g->resolvents,
           0, g->projected);
  psc_gemm(PSC_NN, g->terms, 2 * points, g->terms, 1, g->spectrum->combination, g->projected, 0,
           (double *)g->factors);
}

bool psc_gridded_forward(psc_gridded *g, const psc_layer *layer, psc_complex *transfer) {
  if (!set_medium(g, layer) || !psc_moments_solve(g->moments, &g->medium, g->values)) return false;
  set_factors(g, layer);
  psc_gemm(PSC_NN, g->pairs, 2 * g->contour->count, g->terms, 1, g->values, (double *)g->factors, 1,
           (double *)transfer);
  return true;
}

static void shifts_adjoint(psc_gridded *g, const psc_layer *layer, const psc_complex *by_transfer,
                           psc_layer *by) {
  const size_t points = g->contour->count, nodes = g->spectrum->node_count;
  psc_gemm(PSC_TN, g->terms, 2 * points, g->pairs, 1, g->values, (const double *)by_transfer, 0,
           (double *)g->by_factors);
  psc_gemm(PSC_TN, g->terms, 2 * points, g->terms, 1, g->spectrum->combination,
           (double *)g->by_factors, 0, g->projected);
  psc_gemm(PSC_TN, nodes, 2 * points, g->terms, 1, g->spectrum->projection, g->projected, 0,
           (double *)g->by_resolvents);

  for (size_t n = 0; n < points; n++) {
    psc_complex by_shifted = 0;
    for (size_t at = n; at < nodes * points; at += points)
      by_shifted -= g->by_resolvents[at] * g->resolvents[at] * g->resolvents[at];
    by->storage[n] += by_shifted / layer->late_storage;
    by->late_storage -= creal(by_shifted * g->shifted[n]) / layer->late_storage;
  }
}

static void medium_adjoint(const psc_gridded *g, const psc_layer *layer, psc_layer *by) {
  const psc_medium *medium = &g->given, *by_medium = &g->by_given;
  double by_anisotropy = 0;
  for (size_t c = 0; c < g->cells; c++) {
    const double in_x = by_medium->along_x[c] * medium->along_x[c],
                 in_y = by_medium->along_y[c] * medium->along_y[c];
    by->log_kappa[c] += in_x + in_y;
    by_anisotropy += (in_x - in_y) / 2;
    if (by->storage_field) by->storage_field[c] += by_medium->capacity[c] * medium->capacity[c];
  }
  by->log_anisotropy += by_anisotropy;
  by->late_storage +=
      psc_dot(g->cells, by_medium->capacity, medium->capacity) / layer->late_storage;
  by->leakance += psc_dot(g->cells, by_medium->leakance, g->active);
}

void psc_gridded_adjoint(psc_gridded *g, const psc_layer *layer, const psc_complex *by_transfer,
                         psc_layer *by) {
  const size_t points = g->contour->count;
  if (layer->delayed) shifts_adjoint(g, layer, by_transfer, by);

  /* The real part of a product is a plain dot product with the conjugate. */
  for (size_t at = 0; at < g->terms * points; at++) g->by_factors[at] = conj(g->factors[at]);
  psc_gemm(PSC_NT, g->pairs, g->terms, 2 * points, 1, (const double *)by_transfer,
           (double *)g->by_factors, 0, g->by_values);
  psc_moments_adjoint(g->moments, g->by_values, &g->by_medium);
  beds_adjoint(g, layer, by);
  if (g->merged) psc_merged_adjoint(g->merged, &g->medium, &g->by_medium, &g->by_given);
  medium_adjoint(g, layer, by);
}
