/* The variable-separated local functions. All neighbourhoods of one type go through two matrix
 * products: one for the stiffness forms that give the weights, one for the sum over the terms. */
#include <permscope/multiscale.h>

#include <float.h>
#include <math.h>

/* Neighbourhoods in one product: enough to reuse a table, few enough to stay in the cache. */
enum { BATCH = 56 };

typedef struct {
  size_t members, cells, size;
  psc_neighbourhood *around;
  float *
      forms; /* [cell][pair] in strips: a_cell(mode k, S) and a_cell(mode k, mode q <= k), k by k */
  float *terms;  /* [1 + terms][size] in strips: the reference functions, then the parts */
  float *values; /* [members][size] */
} neighbourhood_type;

typedef struct {
  const psc_kernels *kernels;
  neighbourhood_type *types;
  size_t pairs; /* this and the types' sizes are rounded up to whole strips */
  float *kappa, *products, *eta;
} separated;

static void narrow(size_t count, const double *from, double scale, float *to) {
  for (size_t i = 0; i < count; i++) to[i] = (float)(scale * from[i]);
}

static void put_term(const psc_basis *basis, size_t nodes, const double *functions, double scale,
                     size_t row, float *terms) {
  for (size_t f = 0; f < basis->functions; f++)
    for (size_t n = 0; n < nodes; n++)
      terms[psc_strip_place(basis->terms + 1, row, f * nodes + n)] =
          (float)(scale * functions[f * psc_basis_nodes(basis) + n]);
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
  put_term(basis, nodes, basis->reference + type * functions * stride, 1, 0, table->terms);

  for (size_t k = 1, pair = 0; k <= terms; k++) {
    const size_t term = type * terms + k - 1;
    const double *mode = basis->modes + term * stride, norm = sqrt(psc_dot(nodes, mode, mode));
    const double scale = norm > 0 ? 1 / norm : 0;
    psc_axpy(nodes, scale, mode, scaled + k * stride);
    put_term(basis, nodes, basis->parts + term * functions * stride, scale, k, table->terms);
    for (size_t q = 0; q <= k; q++, pair++) {
      psc_patch_forms(&patch, scaled + k * stride, scaled + q * stride, 1, forms);
      for (size_t c = 0; c < table->cells; c++)
        table->forms[psc_strip_place(table->cells, c, pair)] = (float)forms[c];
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
  state->kernels = psc_kernels_best();
  const size_t pairs = psc_triangle(basis->terms + 1) - 1;
  state->pairs = psc_round_up(pairs, PSC_STRIP);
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
    const size_t size = basis->functions * psc_patch_nodes(&patch);
    table->size = psc_round_up(size, PSC_STRIP);
    PSC_NEW(scope, table->around, table->members);
    PSC_NEW(scope, table->forms, state->pairs * table->cells);
    PSC_NEW(scope, table->terms, (basis->terms + 1) * table->size);
    PSC_NEW(scope, table->values, table->members * table->size);
    PSC_TRY(tabulate(scope, basis, type, table));
    locals->flops +=
        (double)(2 * table->members * (pairs * table->cells + (basis->terms + 1) * size));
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

/* The recurrence for the weights. The members of a batch take turns, so that none waits. */
static void solve_weights(const separated *state, size_t terms, size_t members) {
  for (size_t m = 0; m < members; m++) state->eta[m * (terms + 1)] = 1;
  for (size_t k = 1; k <= terms; k++)
    for (size_t m = 0; m < members; m++) {
      const float *products = state->products + m * state->pairs + psc_triangle(k) - 1;
      float *eta = state->eta + m * (terms + 1), sum = 0;
#pragma omp simd reduction(+ : sum)
      for (size_t q = 0; q < k; q++) sum += eta[q] * products[q];
      /* A mode that is zero gets the weight zero. */
      eta[k] = -sum / (products[k] + FLT_MIN);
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
      state->kernels->multiply_by_strips(members, table->cells, state->pairs, state->kappa,
                                         table->forms, state->products);
      solve_weights(state, terms, members);
      state->kernels->multiply_by_strips(members, terms + 1, table->size, state->eta, table->terms,
                                         table->values + first * table->size);
    }
  }
  return true; /* an overflow spoils the coarse matrix, whose factorisation then fails */
}

const psc_locals_ops psc_locals_separated = {start, update};
