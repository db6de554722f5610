/* Runs an experiment's recurrences in a space, forwards for predictions and backwards for their
 * exact gradient. The storage is divided out: kappa and the sources stand for kappa / c and f / c.
 */
#include <permscope/model/stepping.h>

#include <math.h>

/* Beyond this, products of kappa could overflow. */
static const double LARGEST_LOG = 200;

typedef struct {
  const psc_problem *problem;
  const psc_spans *spans;
  psc_space space;
  psc_dissection plan;
  bool gradient;
  double per_storage;
  psc_cholesky *factors; /* by span */
  double *kappa;
  double *solved;    /* the result of every solve, or only of the last without a gradient */
  double *at_points; /* [point][length], for one source */
  double *current, *previous, *load, *adjoint, *forms;
} stepper;

static size_t solves_in(const psc_span *span) {
  return span->source_count * span->length;
}

/* x[k + 1] = a T x[k] + b x[k] + c x[k - 1], as (a, b, c). */
static const double *recurrence(const psc_span *span, size_t k) {
  static const double weights[3][3] = {{1, 0, 0}, {2, -1, 0}, {4, -2, -1}};
  return weights[span->powers ? 0 : psc_min(k, 2)];
}

static void swap_vectors(stepper *m) {
  double *held = m->current;
  m->current = m->previous;
  m->previous = held;
}

static void first_load(const stepper *m, const psc_span *span, size_t source, double *load) {
  const size_t size = m->space.fold.size;
  psc_zero(size, load);
  if (source == PSC_BACKGROUND)
    psc_axpy(size, span->shift * m->per_storage, m->space.load, load);
  else
    psc_space_inject(&m->space, source, span->shift * m->per_storage, load);
}

/* Fills at_points for one source. Returns where the next solve's result goes. */
static double *advance(stepper *m, const psc_span *span, const psc_cholesky *factor, size_t source,
                       double *solved) {
  psc_space *space = &m->space;
  const size_t size = space->fold.size, points = space->forcing->point_count;
  const bool lifted = source == PSC_BACKGROUND;
  psc_zero(size, m->current);
  psc_zero(size, m->previous);
  for (size_t k = 0; k < span->length; k++, solved += m->gradient ? size : 0) {
    if (k == 0) {
      first_load(m, span, source, solved);
      if (lifted) psc_axpy(size, -1, space->lift_load, solved);
    } else {
      space->ops->apply_mass(space, m->current, lifted && k == 1, solved);
    }
    psc_cholesky_solve(factor, solved);
    m->plan.kernels->recur(size, recurrence(span, k ? k - 1 : 0), solved, m->current, m->previous);
    swap_vectors(m);
    for (size_t p = 0; p < points; p++)
      m->at_points[p * span->length + k] = psc_space_read(space, p, m->current);
  }
  for (size_t p = 0; lifted && p < points; p++)
    m->at_points[p * span->length] += space->forcing->point_lift[p];
  return solved;
}

static bool set_field(stepper *m, const double *log_kappa, double log_storage) {
  const size_t cells = psc_mesh_cells(m->space.forcing->mesh);
  if (m->problem->steady) log_storage = 0;
  if (!(fabs(log_storage) < LARGEST_LOG)) return false;
  m->per_storage = exp(-log_storage);
  return m->plan.kernels->exponential(cells, log_kappa, -log_storage, LARGEST_LOG, m->kappa) &&
         m->space.ops->set_field(&m->space, m->kappa);
}

static bool predict(void *state, const psc_parameters *at, double *predicted) {
  stepper *m = state;
  const size_t readings = m->problem->readings.count;
  if (!set_field(m, at->log_kappa, psc_log_storage_of(m->problem, at))) return false;
  psc_zero(readings, predicted);
  double *solved = m->solved;
  for (size_t s = 0; s < m->spans->count; s++) {
    const psc_span *span = &m->spans->spans[s];
    psc_cholesky *factor = &m->factors[m->gradient ? s : 0];
    m->space.ops->assemble(&m->space, span->mass, span->shift);
    if (!psc_cholesky_factor(factor, m->space.matrix)) return false;
    for (const psc_source *source = span->sources; source < span->sources + span->source_count;
         source++) {
      solved = advance(m, span, factor, source->source, solved);
      for (const psc_response *r = source->responses; r < source->responses + source->count; r++)
        predicted[r->reading] +=
            r->weight * psc_dot(span->length, span->coefficients + r->lag * span->length,
                                m->at_points + r->point * span->length);
    }
  }
  return psc_all_finite(readings, predicted);
}

/* Clenshaw's recurrence, from the adjoints of the point values in at_points. Each solve adds to the
 * cells' forms. Returns the derivative through the source by the logarithm of its strength. */
static double retreat(stepper *m, const psc_span *span, const psc_cholesky *factor, size_t source,
                      const double *solved) {
  psc_space *space = &m->space;
  const size_t size = space->fold.size;
  /* current and previous hold the adjoints of x[k + 1] and x[k + 2]; load holds T' current. */
  psc_zero(size, m->current);
  psc_zero(size, m->previous);
  psc_zero(size, m->load);
  for (size_t k = span->length; k-- > 0;) {
    const double weights[3] = {recurrence(span, k)[0], recurrence(span, k)[1],
                               recurrence(span, k + 1)[2]};
    m->plan.kernels->recur(size, weights, m->load, m->current, m->previous);
    swap_vectors(m);
    for (size_t p = 0; p < space->forcing->point_count; p++)
      psc_space_inject(space, p, m->at_points[p * span->length + k], m->current);
    psc_copy(size, m->current, m->adjoint);
    psc_cholesky_solve(factor, m->adjoint);
    space->ops->add_forms(space, -span->shift * recurrence(span, k ? k - 1 : 0)[0], m->adjoint,
                          solved + k * size, k == 0 && source == PSC_BACKGROUND);
    if (k > 0) space->ops->apply_mass(space, m->adjoint, false, m->load);
  }
  first_load(m, span, source, m->load);
  return psc_dot(size, m->adjoint, m->load);
}

static void pull(void *state, const double *weights, psc_parameters *by) {
  stepper *m = state;
  const size_t cells = psc_mesh_cells(m->space.forcing->mesh);
  const double *solved = m->solved;
  double by_sources = 0;
  for (size_t s = 0; s < m->spans->count; s++) {
    const psc_span *span = &m->spans->spans[s];
    for (const psc_source *source = span->sources; source < span->sources + span->source_count;
         source++) {
      psc_zero(m->space.forcing->point_count * span->length, m->at_points);
      for (const psc_response *r = source->responses; r < source->responses + source->count; r++)
        psc_axpy(span->length, r->weight * weights[r->reading],
                 span->coefficients + r->lag * span->length,
                 m->at_points + r->point * span->length);
      by_sources += retreat(m, span, &m->factors[s], source->source, solved);
      solved += span->length * m->space.fold.size;
    }
  }

  m->space.ops->take_forms(&m->space, m->forms);
  for (size_t c = 0; c < cells; c++) by->log_kappa[c] += m->forms[c] * m->kappa[c];
  if (by->values[PSC_LOG_STORAGE] && !m->problem->steady)
    *by->values[PSC_LOG_STORAGE] -= by_sources + psc_dot(cells, m->forms, m->kappa);
}

static double count_flops(const void *state) {
  const stepper *m = state;
  double flops = m->space.setup_flops;
  const double solve = m->plan.solve_flops + m->space.mass_flops + 5 * (double)m->space.fold.size;
  for (size_t s = 0; s < m->spans->count; s++)
    flops += m->plan.factor_flops + (double)solves_in(&m->spans->spans[s]) * solve;
  return flops;
}

static double count_cost(const void *state) {
  const stepper *m = state;
  return count_flops(m) + m->space.streamed_bytes;
}

static double time_basis(void *state) {
  stepper *m = state;
  psc_locals *locals = m->space.locals;
  if (!locals || !locals->ops->update) return 0;
  const double start = psc_thread_seconds();
  locals->ops->update(locals, m->kappa);
  return psc_thread_seconds() - start;
}

static const psc_model_ops STEPPING = {predict, pull, count_flops, count_cost, time_basis};

psc_status psc_stepping_new(psc_scope *scope, const psc_problem *problem,
                            const psc_forcing *forcing, const psc_spans *spans, psc_model_spec spec,
                            psc_model *model) {
  const psc_mesh *mesh = &problem->mesh;
  size_t solves = 0, longest = 0;
  for (size_t s = 0; s < spans->count; s++) {
    solves += solves_in(&spans->spans[s]);
    longest = psc_max(longest, spans->spans[s].length);
  }
  const size_t factors = spec.gradient ? spans->count : 1, kept = spec.gradient ? solves : 1;
  const psc_fold fold = spec.kind == PSC_FINE
                            ? psc_fold_of(mesh->x.n, mesh->y.n, 1)
                            : psc_fold_of(mesh->x.coarse, mesh->y.coarse, spec.basis->functions);
  const size_t arrays = fold.matrix_size + (kept + 10) * fold.size + 8 * psc_mesh_cells(mesh);
  PSC_TRY(psc_memory_check(scope, psc_dissection_bytes(&fold, factors) + 8 * (double)arrays,
                           "the model"));
  stepper *m;
  PSC_NEW(scope, m, 1);
  m->problem = problem;
  m->spans = spans;
  m->gradient = spec.gradient;
  PSC_TRY(spec.kind == PSC_FINE ? psc_fine_space_new(scope, forcing, &m->space)
                                : psc_coarse_space_new(scope, forcing, psc_model_locals(spec.kind),
                                                       spec.basis, &m->space));
  PSC_TRY(psc_dissection_new(scope, &fold, m->space.fixed, &m->plan));
  PSC_NEW(scope, m->factors, factors);
  for (size_t f = 0; f < factors; f++) PSC_TRY(psc_cholesky_new(scope, &m->plan, &m->factors[f]));
  PSC_NEW(scope, m->kappa, psc_mesh_cells(mesh));
  PSC_NEW(scope, m->solved, kept * fold.size);
  PSC_NEW(scope, m->at_points, forcing->point_count * longest);
  PSC_NEW(scope, m->current, fold.size);
  PSC_NEW(scope, m->previous, fold.size);
  PSC_NEW(scope, m->load, fold.size);
  PSC_NEW(scope, m->adjoint, fold.size);
  PSC_NEW(scope, m->forms, psc_mesh_cells(mesh));
  *model = (psc_model){&STEPPING, m};
  return PSC_OK;
}
