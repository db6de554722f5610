/* The model of a sum of terms: each is solved as a problem of its own. */
#include <permscope/heads/superposition.h>

typedef struct {
  const psc_superposition *sum;
  psc_model *terms, *end;
  double *predicted;
} superposed;

static bool predict(void *state, const psc_parameters *at, double *predicted) {
  const superposed *m = state;
  psc_copy(m->sum->readings, m->sum->offset, predicted);
  for (const psc_model *term = m->terms; term < m->end; term++) {
    if (!term->ops->predict(term->state, at, m->predicted)) return false;
    psc_axpy(m->sum->readings, 1, m->predicted, predicted);
  }
  return true;
}

static void adjoint(void *state, const double *weights, psc_parameters *by) {
  const superposed *m = state;
  for (const psc_model *term = m->terms; term < m->end; term++)
    term->ops->adjoint(term->state, weights, by);
}

static double count_flops(const void *state) {
  const superposed *m = state;
  double flops = (double)m->sum->readings;
  for (const psc_model *term = m->terms; term < m->end; term++)
    flops += term->ops->flops(term->state);
  return flops;
}

static double count_cost(const void *state) {
  const superposed *m = state;
  double cost = (double)m->sum->readings;
  for (const psc_model *term = m->terms; term < m->end; term++)
    cost += term->ops->cost(term->state);
  return cost;
}

/* Every term builds the same basis. */
static double time_basis(void *state) {
  const superposed *m = state;
  return m->terms < m->end ? m->terms->ops->time_basis(m->terms->state) : 0;
}

static const psc_model_ops SUPERPOSED = {.predict = predict,
                                         .adjoint = adjoint,
                                         .flops = count_flops,
                                         .cost = count_cost,
                                         .time_basis = time_basis};

psc_status psc_superposed_model_new(psc_scope *scope, const psc_superposition *sum,
                                    psc_model_spec spec, psc_model *model) {
  superposed *m;
  PSC_NEW(scope, m, 1);
  m->sum = sum;
  PSC_NEW(scope, m->terms, sum->count);
  PSC_NEW(scope, m->predicted, sum->readings);
  m->end = m->terms + sum->count;
  for (size_t k = 0; k < sum->count; k++) {
    const psc_term *term = &sum->terms[k];
    PSC_TRY(
        psc_stepping_new(scope, &term->problem, &term->forcing, &term->spans, spec, &m->terms[k]));
  }
  *model = (psc_model){&SUPERPOSED, m};
  return PSC_OK;
}
