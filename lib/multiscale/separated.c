/* The variable-separated local functions. All neighbourhoods of one type go through two matrix
 * products: one for the stiffness forms that give the weights, one for the sum over the terms. */
#include <permscope/multiscale.h>

#include <float.h>
#include <math.h>

/* Neighbourhoods in one product: enough to feed BLAS, few enough to stay in the cache. */
enum { BATCH = 64 };

typedef struct {
  size_t members, cells, size;
  psc_neighbourhood *around;
  float *forms;  /* [pair][cell]: a_cell(mode k, S) and a_cell(mode k, mode q <= k), k by k */
  float *terms;  /* [1 + terms][size]: the reference functions, then the parts */
  float *values; /* [members][size] */
} neighbourhood_type;

typedef struct {
  neighbourhood_type *types;
  size_t pairs;
  float *kappa, *products, *eta;
} separated;

static void narrow(size_t count, const double *from, double scale, float *to) {
  for (size_t i = 0; i < count; i++) to[i] = (float)(scale * from[i]);
}

/* Modes are scaled to a unit norm, so that single precision has room for late, small terms. */
static psc_status tabulate(psc_scope *scope, const psc_basis *basis, size_t type,
                           neighbourhood_type *table) {
  const psc_patch patch = psc_basis_patch(basis, type);
  const size_t nodes = psc_patch_nodes(&patch), stride = psc_basis_nodes(basis);
  const size_t functions = basis->functions, terms = basis->terms;
  double *scaled, *forms;
  PSC_NEW(scope, scaled, (terms + 1) * stride);
  PSC_NEW(scope, forms, table->cells);
  psc_ensemble_sum(basis, type, scaled);
  for (size_t f = 0; f < functions; f++)
    narrow(nodes, basis->reference + (type * functions + f) * stride, 1, table->terms + f * nodes);
  float *row = table->forms;
  for (size_t k = 1; k <= terms; k++) {
    const size_t term = type * terms + k - 1;
    const double *mode = basis->modes + term * stride, norm = sqrt(psc_dot(nodes, mode, mode));
    const double scale = norm > 0 ? 1 / norm : 0;
    psc_axpy(nodes, scale, mode, scaled + k * stride);
    for (size_t f = 0; f < functions; f++)
      narrow(nodes, basis->parts + (term * functions + f) * stride, scale,
             table->terms + k * table->size + f * nodes);
    for (size_t q = 0; q <= k; q++, row += table->cells) {
      psc_patch_forms(&patch, scaled + k * stride, scaled + q * stride, 1, forms);
      narrow(table->cells, forms, 1, row);
    }
  }
  return PSC_OK;
}

static psc_status start(psc_scope *scope, psc_locals *locals) {
  const psc_basis *basis = locals->basis;
  if (!basis->parts)
    return PSC_FAIL(scope, "the vs model needs the separated basis that ensemble-basis writes");
  separated *state;
  PSC_NEW(scope, state, 1);
  locals->state = state;
  state->pairs = psc_triangle(basis->terms + 1) - 1;
  PSC_NEW(scope, state->types, basis->types);
  PSC_NEW(scope, state->kappa, BATCH * psc_basis_cells(basis));
  PSC_NEW(scope, state->products, BATCH * state->pairs);
  PSC_NEW(scope, state->eta, BATCH * (basis->terms + 1));
  const size_t coarse_nodes = psc_coarse_nodes(locals->mesh);
  for (size_t node = 0; node < coarse_nodes; node++)
    state->types[locals->type_of_node[node]].members++;
  for (size_t type = 0; type < basis->types; type++) {
    neighbourhood_type *table = &state->types[type];
    const psc_patch patch = psc_basis_patch(basis, type);
    table->cells = psc_patch_cells(&patch);
    table->size = basis->functions * psc_patch_nodes(&patch);
    PSC_NEW(scope, table->around, table->members);
    PSC_NEW(scope, table->forms, state->pairs * table->cells);
    PSC_NEW(scope, table->terms, (basis->terms + 1) * table->size);
    PSC_NEW(scope, table->values, table->members * table->size);
    PSC_TRY(tabulate(scope, basis, type, table));
    locals->flops += (double)(2 * table->members *
                              (state->pairs * table->cells + (basis->terms + 1) * table->size));
    table->members = 0;
  }
  for (size_t node = 0; node < coarse_nodes; node++) {
    neighbourhood_type *table = &state->types[locals->type_of_node[node]];
    locals->values[node] = table->values + table->members * table->size;
    table->around[table->members++] = psc_neighbourhood_of(locals->mesh, node);
  }
  return PSC_OK;
}

/* The weights do not change when kappa is scaled, so bring it near 1 for single precision. */
static void cut_scaled(const psc_mesh *mesh, const psc_neighbourhood *around, const double *kappa,
                       float *local) {
  const double *first = kappa + around->j * mesh->x.n + around->i, scale = 1 / *first;
  for (size_t j = 0; j < around->patch.ny; j++)
    narrow(around->patch.nx, first + j * mesh->x.n, scale, local + j * around->patch.nx);
}

/* The recurrence for the weights, with the members of a batch side by side. */
static void solve_weights(size_t terms, size_t members, const float *products, float *eta) {
  for (size_t m = 0; m < members; m++) eta[m] = 1;
  for (size_t k = 1; k <= terms; k++, products += members) {
    float sum[BATCH] = {0};
    for (size_t q = 0; q < k; q++, products += members)
      for (size_t m = 0; m < members; m++) sum[m] -= eta[q * members + m] * products[m];
    /* A mode that is zero gets the weight zero. */
    for (size_t m = 0; m < members; m++) eta[k * members + m] = sum[m] / (products[m] + FLT_MIN);
  }
}

static bool update(psc_locals *locals, const double *kappa) {
  const separated *state = locals->state;
  const size_t terms = locals->basis->terms;
  for (size_t type = 0; type < locals->basis->types; type++) {
    const neighbourhood_type *table = &state->types[type];
    for (size_t first = 0; first < table->members; first += BATCH) {
      const size_t members = psc_min(BATCH, table->members - first);
      for (size_t m = 0; m < members; m++)
        cut_scaled(locals->mesh, &table->around[first + m], kappa, state->kappa + m * table->cells);
      psc_gemm_single(PSC_NT, state->pairs, members, table->cells, table->forms, state->kappa,
                      state->products);
      solve_weights(terms, members, state->products, state->eta);
      psc_gemm_single(PSC_TN, members, table->size, terms + 1, state->eta, table->terms,
                      table->values + first * table->size);
    }
  }
  return true; /* an overflow spoils the coarse matrix, whose factorisation then fails */
}

const psc_locals_ops psc_locals_separated = {start, update};
