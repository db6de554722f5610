/* A model plus the linear model of its error. */
#include <permscope/model/correction.h>

typedef struct {
  psc_model bare;
  const psc_problem *problem;
  const psc_correction *correction;
  double *field;        /* [y][x] */
  double *half;         /* [y][function of x] */
  double *products;     /* [function of y][function of x] */
  double *coefficients; /* by mode */
} corrected;

uint64_t psc_flow_fingerprint(const psc_problem *problem) {
  psc_problem flow = *problem;
  flow.readings.observed = flow.readings.sigma = NULL;
  flow.readings.infer_sigma = false;
  flow.errors = PSC_INDEPENDENT;
  flow.tolerance = 0;
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (psc_unknown_table[u].subject == PSC_OF_ERRORS)
      flow.scalar_priors[u] = (psc_scalar_prior){0};
  return psc_problem_fingerprint(&flow);
}

uint64_t psc_correction_hash(uint64_t hash, const psc_correction *correction) {
  if (!correction) return hash;
  hash = psc_hash_values(hash, correction->offset, correction->readings);
  return psc_hash_values(hash, correction->slopes, correction->modes * correction->readings);
}

static bool predict(void *state, const psc_parameters *at, double *predicted) {
  const corrected *m = state;
  const psc_correction *c = m->correction;
  const size_t nx = c->mesh.x.n, ny = c->mesh.y.n;
  if (!m->bare.ops->predict(m->bare.state, at, predicted)) return false;

  for (size_t cell = 0; cell < nx * ny; cell++)
    m->field[cell] = at->log_kappa[cell] - c->centre[cell];
  psc_gemm(PSC_NT, ny, c->x.count, nx, 1, m->field, c->x.functions, 0, m->half);
  psc_gemm(PSC_NN, c->y.count, c->x.count, ny, 1, c->y.functions, m->half, 0, m->products);
  for (size_t k = 0; k < c->modes; k++) m->coefficients[k] = m->products[c->pairs[k]];

  psc_axpy(c->readings, 1, c->offset, predicted);
  psc_add_rows(c->modes, c->readings, 1, c->slopes, m->coefficients, predicted);
  psc_axpy(c->readings, psc_log_storage_of(m->problem, at) - c->log_storage, c->storage_slope,
           predicted);
  return true;
}

static void adjoint(void *state, const double *weights, psc_parameters *by) {
  const corrected *m = state;
  const psc_correction *c = m->correction;
  const size_t nx = c->mesh.x.n, ny = c->mesh.y.n;
  m->bare.ops->adjoint(m->bare.state, weights, by);

  psc_gemv(c->modes, c->readings, c->slopes, weights, m->coefficients);
  psc_zero(c->y.count * c->x.count, m->products);
  for (size_t k = 0; k < c->modes; k++) m->products[c->pairs[k]] += m->coefficients[k];
  psc_gemm(PSC_TN, ny, c->x.count, c->y.count, 1, c->y.functions, m->products, 0, m->half);
  psc_gemm(PSC_NN, ny, nx, c->x.count, 1, m->half, c->x.functions, 1, by->log_kappa);
  if (by->values[PSC_LOG_STORAGE])
    *by->values[PSC_LOG_STORAGE] += psc_dot(c->readings, c->storage_slope, weights);
}

static double own_flops(const psc_correction *c) {
  return 2 *
         (double)(c->x.count * c->mesh.y.n * (c->mesh.x.n + c->y.count) + c->modes * c->readings);
}

static double count_flops(const void *state) {
  const corrected *m = state;
  return m->bare.ops->flops(m->bare.state) + own_flops(m->correction);
}

static double count_cost(const void *state) {
  const corrected *m = state;
  return m->bare.ops->cost(m->bare.state) + own_flops(m->correction);
}

static double time_basis(void *state) {
  const corrected *m = state;
  return m->bare.ops->time_basis ? m->bare.ops->time_basis(m->bare.state) : 0;
}

static const psc_model_ops CORRECTED = {.predict = predict,
                                        .adjoint = adjoint,
                                        .flops = count_flops,
                                        .cost = count_cost,
                                        .time_basis = time_basis};

psc_status psc_model_correct(psc_scope *scope, const psc_problem *problem,
                             const psc_correction *correction, psc_model *model) {
  if (correction->readings != problem->readings.count ||
      !psc_mesh_same(&correction->mesh, &problem->mesh))
    return PSC_FAIL(scope, "the correction is for other readings, or another mesh");
  corrected *m;
  PSC_NEW(scope, m, 1);
  *m = (corrected){.bare = *model, .problem = problem, .correction = correction};
  PSC_NEW(scope, m->field, psc_mesh_cells(&problem->mesh));
  PSC_NEW(scope, m->half, problem->mesh.y.n * correction->x.count);
  PSC_NEW(scope, m->products, correction->y.count * correction->x.count);
  PSC_NEW(scope, m->coefficients, correction->modes);
  *model = (psc_model){&CORRECTED, m};
  return PSC_OK;
}
