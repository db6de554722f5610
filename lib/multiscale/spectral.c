/* GMsFEM's local functions: the lowest eigenfunctions among all harmonic ones. */
#include <permscope/multiscale.h>

#include <lapacke.h>
#include <math.h>

/* Further eigenvectors are found so that a repeated eigenvalue is not cut in two. */
enum { EXTRA = 3, LAPACK_WORK = 70 };

struct psc_spectral {
  size_t functions, stride;
  psc_patch_matrix matrix;
  size_t *rim; /* the boundary nodes */
  double *snapshots, *images, *stiffness, *mass, *values, *vectors, *work;
  int *integers;
};

psc_status psc_spectral_new(psc_scope *scope, const psc_basis *basis, psc_spectral **spectral) {
  const size_t rim = 4 * (basis->rx + basis->ry), nodes = psc_basis_nodes(basis);
  psc_spectral *s;
  PSC_NEW(scope, s, 1);
  s->functions = basis->functions;
  s->stride = nodes;
  PSC_TRY(psc_patch_matrix_new(scope, 2 * basis->rx, 2 * basis->ry, &s->matrix));
  PSC_NEW(scope, s->rim, rim);
  PSC_NEW(scope, s->snapshots, rim * nodes);
  PSC_NEW(scope, s->images, rim * nodes);
  PSC_NEW(scope, s->stiffness, rim * rim);
  PSC_NEW(scope, s->mass, rim * rim);
  PSC_NEW(scope, s->values, rim);
  PSC_NEW(scope, s->vectors, rim * rim);
  PSC_NEW(scope, s->work, LAPACK_WORK * rim);
  PSC_NEW(scope, s->integers, 6 * rim);
  *spectral = s;
  return PSC_OK;
}

/* LAPACK may return any signs, and any rotation within a repeated eigenvalue. Bring the vectors,
 * which are boundary values, to echelon form with positive leading entries: that is unique. */
static void fix_rotation(size_t count, size_t length, double *vectors) {
  const double negligible = 1e-5 * sqrt(psc_dot(length, vectors, vectors));
  for (size_t k = 0, done = 0; k < length && done < count; k++) {
    double *lead = vectors + done * length, square = 0;
    for (size_t v = done; v < count; v++) square += pow(vectors[v * length + k], 2);
    if (sqrt(square) < negligible) continue;
    for (double *other = lead + length; other < vectors + count * length; other += length) {
      const double angle = atan2(other[k], lead[k]), c = cos(angle), s = sin(angle);
      for (size_t i = 0; i < length; i++) {
        const double turned = c * lead[i] + s * other[i];
        other[i] = c * other[i] - s * lead[i];
        lead[i] = turned;
      }
    }
    if (lead[k] < 0) psc_scale(length, -1, lead);
    done++;
  }
}

/* Projects both forms on the harmonic extensions of the boundary nodes; returns their number. */
static size_t project_on_snapshots(psc_spectral *s, const psc_patch *patch, const double *kappa) {
  const size_t nodes = psc_patch_nodes(patch);
  size_t rim = 0;
  for (size_t n = 0; n < nodes; n++)
    if (!psc_patch_interior(patch, n)) s->rim[rim++] = n;
  psc_patch_assemble(&s->matrix, patch, kappa, 0, 1);
  if (!psc_patch_factor(&s->matrix)) return 0;
  psc_zero(rim * nodes, s->snapshots);
  for (size_t l = 0; l < rim; l++) {
    double *snapshot = s->snapshots + l * nodes;
    snapshot[s->rim[l]] = 1;
    psc_patch_extend(&s->matrix, snapshot);
    /* A harmonic function's image is zero inside, so its boundary rows are the projection. */
    psc_patch_apply(&s->matrix, snapshot, s->images);
    for (size_t m = 0; m < rim; m++) s->stiffness[l * rim + m] = s->images[s->rim[m]];
  }
  psc_patch_assemble(&s->matrix, patch, kappa, 1, 0);
  for (size_t l = 0; l < rim; l++)
    psc_patch_apply(&s->matrix, s->snapshots + l * nodes, s->images + l * nodes);
  psc_gemm(PSC_NT, rim, rim, nodes, 1, s->snapshots, s->images, 0, s->mass);
  return rim;
}

bool psc_spectral_solve(psc_spectral *s, const psc_patch *patch, const double *kappa,
                        double *eigenvalues, double *functions) {
  const size_t rim = project_on_snapshots(s, patch, kappa), nodes = psc_patch_nodes(patch);
  if (rim == 0) return false;
  const size_t wanted = psc_min(s->functions + EXTRA, rim);
  double total_mass = 0;
  for (size_t e = 0; e < rim * rim; e++) total_mass += s->mass[e];
  const int n = (int)rim;
  int found = 0;
  if (LAPACKE_dsygvx_work(LAPACK_COL_MAJOR, 1, 'V', 'I', 'L', n, s->stiffness, n, s->mass, n, 0, 0,
                          1, (int)wanted, 0, &found, s->values, s->vectors, n, s->work,
                          LAPACK_WORK * n, s->integers, s->integers + 5 * rim) != 0)
    return false;
  for (size_t first = 0, end = 1; first < wanted; first = end++) {
    while (end < wanted && s->values[end] - s->values[first] <= 1e-7 * s->values[end]) end++;
    fix_rotation(end - first, rim, s->vectors + first * rim);
  }
  for (size_t f = 0; f < s->functions; f++) {
    psc_zero(nodes, functions + f * s->stride);
    psc_add_rows(rim, nodes, sqrt(total_mass), s->snapshots, s->vectors + f * rim,
                 functions + f * s->stride);
  }
  psc_copy(s->functions, s->values, eigenvalues);
  return true;
}

static bool varies(size_t count, const double *field) {
  for (size_t c = 1; field && c < count; c++)
    if (field[c] != field[0]) return true;
  return false;
}

psc_status psc_basis_new(psc_scope *scope, const psc_mesh *mesh, size_t functions,
                         const double *log_kappa, psc_basis *basis) {
  PSC_TRY(psc_basis_classify(scope, mesh, varies(psc_mesh_cells(mesh), log_kappa), basis));
  const size_t most = psc_min(2 * (basis->rx + basis->ry), PSC_MAX_FUNCTIONS);
  if (functions < 1 || functions > most)
    return PSC_FAIL(scope, "coarse cells of %zux%zu fine cells take 1 to %zu local functions",
                    basis->rx, basis->ry, most);
  basis->functions = functions;
  const size_t size = functions * psc_basis_nodes(basis);
  PSC_NEW(scope, basis->eigenvalues, basis->types * functions);
  PSC_NEW(scope, basis->reference, basis->types * size);
  psc_spectral *spectral;
  double *kappa = NULL;
  PSC_TRY(psc_spectral_new(scope, basis, &spectral));
  if (basis->positional) PSC_NEW(scope, kappa, psc_basis_cells(basis));
  for (size_t type = 0; type < basis->types; type++) {
    const psc_patch patch = psc_basis_patch(basis, type);
    if (kappa) {
      const psc_neighbourhood around = psc_neighbourhood_of(mesh, type);
      psc_neighbourhood_cut(mesh, &around, log_kappa, kappa);
      for (size_t c = 0; c < psc_patch_cells(&patch); c++) kappa[c] = exp(kappa[c]);
    }
    if (!psc_spectral_solve(spectral, &patch, kappa, basis->eigenvalues + type * functions,
                            basis->reference + type * size))
      return PSC_FAIL(scope, "the contrast is too large for local functions; use the fine model");
  }
  return PSC_OK;
}
