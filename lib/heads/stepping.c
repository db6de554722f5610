/* Runs an experiment's recurrences in a space, forwards for predictions and backwards for their
 * exact gradient. The storage is divided out: kappa and the sources stand for kappa / c and f / c.
 */
#include "solver.h"

#include <permscope/multiscale/hierarchy.h>

#include <math.h>
#include <string.h>

/* Beyond this, products of kappa could overflow. */
static const double LARGEST_LOG = 200;

typedef struct {
  const psc_problem *problem;
  const psc_spans *spans;
  const psc_forcing *forcing;
  const psc_kernels *kernels;
  psc_solver solver;
  bool gradient;
  double per_storage;
  double *kappa, *forms; /* by cell */
  double *at_points;     /* [point][length], for one source */
  char *solved;          /* the result of every solve, or only of the last without a gradient */
  double *corners;       /* likewise, [point][4] */
  void *current, *previous, *load, *adjoint;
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
  void *held = m->current;
  m->current = m->previous;
  m->previous = held;
}

static void clear(const stepper *m, void *vector) {
  memset(vector, 0, m->solver.vector_bytes);
}

static void first_load(const stepper *m, const psc_span *span, size_t source, bool lifted,
                       void *load) {
  const psc_solver *solver = &m->solver;
  const double strength = source == PSC_INITIAL ? 1 : span->shift * m->per_storage;
  if (source == PSC_BACKGROUND || source == PSC_INITIAL) {
    solver->ops->set_load(solver->state, strength, lifted, load);
  } else {
    clear(m, load);
    solver->ops->inject(solver->state, source, 1, 0, &strength, load);
  }
}

static void *solved_at(const stepper *m, size_t solve) {
  return m->solved + (m->gradient ? solve : 0) * m->solver.vector_bytes;
}

static double *corners_at(const stepper *m, size_t solve) {
  return m->corners + (m->gradient ? solve : 0) * 4 * m->forcing->point_count;
}

/* Fills at_points for one source, whose solves count from `first`. */
static void step_forward(stepper *m, const psc_span *span, size_t factor, size_t source,
                         size_t first) {
  const psc_solver_ops *ops = m->solver.ops;
  void *state = m->solver.state;
  const bool lifted = source == PSC_BACKGROUND;
  clear(m, m->current);
  clear(m, m->previous);

  for (size_t k = 0; k < span->length; k++) {
    void *solved = solved_at(m, first + k);
    if (k == 0)
      first_load(m, span, source, lifted, solved);
    else
      ops->apply_mass(state, m->current, lifted && k == 1, solved);
    ops->solve(state, factor, solved);
    ops->combine(state, recurrence(span, k ? k - 1 : 0), solved, m->current, m->previous);
    swap_vectors(m);
    ops->read(state, m->current, lifted && k == 0, span->length, m->at_points + k,
              corners_at(m, first + k));
  }
}

static bool set_field(stepper *m, const double *log_kappa, double log_storage) {
  const size_t cells = psc_mesh_cells(m->forcing->mesh);
  if (m->problem->steady) log_storage = 0;
  if (!(fabs(log_storage) < LARGEST_LOG)) return false;
  m->per_storage = exp(-log_storage);
  return m->kernels->exponential(cells, log_kappa, -log_storage, LARGEST_LOG, m->kappa) &&
         m->solver.ops->set_field(m->solver.state, m->kappa);
}

static bool predict(void *state, const psc_parameters *at, double *predicted) {
  stepper *m = state;
  const size_t readings = m->problem->readings.count;
  if (!set_field(m, at->log_kappa, psc_log_storage_of(m->problem, at))) return false;

  psc_zero(readings, predicted);
  for (size_t s = 0, solves = 0; s < m->spans->count; s++) {
    const psc_span *span = &m->spans->spans[s];
    const size_t factor = m->gradient ? s : 0;
    if (!m->solver.ops->factor(m->solver.state, factor, span)) return false;
    for (const psc_source *source = span->sources; source < span->sources + span->source_count;
         source++) {
      step_forward(m, span, factor, source->source, solves);
      solves += span->length;
      for (const psc_response *r = source->responses; r < source->responses + source->count; r++) {
        const double *series = span->coefficients + r->row * span->length;
        const double *values = m->at_points + r->point * span->length;
        double sum = 0;
        for (size_t k = 0; k < span->length; k++) sum += series[k] * values[k];
        predicted[r->reading] += sum;
      }
    }
  }
  return psc_all_finite(readings, predicted);
}

/* Clenshaw's recurrence, from the adjoints of the point values in at_points. Each solve adds to the
 * cells' forms. Returns the derivative through the source by the logarithm of its strength. */
static double step_adjoint(stepper *m, const psc_span *span, size_t factor, size_t source,
                           size_t first) {
  const psc_solver_ops *ops = m->solver.ops;
  void *state = m->solver.state;
  /* current and previous hold the adjoints of x[k + 1] and x[k + 2]; load holds T' current. */
  clear(m, m->current);
  clear(m, m->previous);
  clear(m, m->load);

  for (size_t k = span->length; k-- > 0;) {
    const double weights[3] = {recurrence(span, k)[0], recurrence(span, k)[1],
                               recurrence(span, k + 1)[2]};
    ops->combine(state, weights, m->load, m->current, m->previous);
    swap_vectors(m);
    ops->inject(state, 0, m->forcing->point_count, span->length, m->at_points + k, m->current);
    if (ops->points_adjoint)
      ops->points_adjoint(state, span->length, m->at_points + k, corners_at(m, first + k));
    memcpy(m->adjoint, m->current, m->solver.vector_bytes);
    ops->solve(state, factor, m->adjoint);
    ops->add_forms(state, -span->shift * recurrence(span, k ? k - 1 : 0)[0], m->adjoint,
                   solved_at(m, first + k), k == 0 && source == PSC_BACKGROUND);
    if (k > 0) ops->apply_mass(state, m->adjoint, false, m->load);
  }

  if (source == PSC_INITIAL) return 0; /* which the storage does not divide */
  first_load(m, span, source, false, m->load);
  return ops->dot(state, m->adjoint, m->load);
}

static void adjoint(void *state, const double *weights, psc_parameters *by) {
  stepper *m = state;
  const size_t cells = psc_mesh_cells(m->forcing->mesh);
  double by_sources = 0;
  for (size_t s = 0, solves = 0; s < m->spans->count; s++) {
    const psc_span *span = &m->spans->spans[s];
    for (const psc_source *source = span->sources; source < span->sources + span->source_count;
         source++) {
      psc_zero(m->forcing->point_count * span->length, m->at_points);
      for (const psc_response *r = source->responses; r < source->responses + source->count; r++) {
        const double *series = span->coefficients + r->row * span->length;
        const double weight = weights[r->reading];
        for (size_t k = 0; k < span->length; k++)
          m->at_points[r->point * span->length + k] += weight * series[k];
      }
      by_sources += step_adjoint(m, span, s, source->source, solves);
      solves += span->length;
    }
  }

  m->solver.ops->take_forms(m->solver.state, m->forms);
  for (size_t c = 0; c < cells; c++) by->log_kappa[c] += m->forms[c] * m->kappa[c];
  if (by->values[PSC_LOG_STORAGE] && !m->problem->steady)
    *by->values[PSC_LOG_STORAGE] -= by_sources + psc_dot(cells, m->forms, m->kappa);
}

static double count_flops(const void *state) {
  const stepper *m = state;
  double flops = m->solver.setup_flops;
  for (size_t s = 0; s < m->spans->count; s++)
    flops += m->solver.factor_flops + (double)solves_in(&m->spans->spans[s]) * m->solver.step_flops;
  return flops;
}

static double count_cost(const void *state) {
  const stepper *m = state;
  return m->solver.flop_cost * count_flops(m) + m->solver.streamed_bytes;
}

static double time_basis(void *state) {
  stepper *m = state;
  psc_locals *locals = m->solver.locals;
  if (!locals || !locals->ops->update) return 0;
  const double start = psc_thread_seconds();
  locals->ops->update(locals, m->kappa);
  return psc_thread_seconds() - start;
}

static const psc_model_ops STEPPING = {predict, adjoint, count_flops, count_cost, time_basis};

size_t psc_heads_most_halvings(const psc_problem *problem) {
  /* On a halved grid, a well's load would follow the field too. */
  return problem->pumping.count == 0 ? psc_most_halvings(&problem->mesh) : 0;
}

static psc_status choose_solver(psc_scope *scope, psc_model_spec spec, size_t kept, stepper *m) {
  const psc_mesh *mesh = m->forcing->mesh;
  if (spec.halvings > (spec.kind == PSC_FINE ? psc_heads_most_halvings(m->problem) : 0))
    return PSC_FAIL(scope, "this model's grid cannot be halved %zu times", spec.halvings);

  const size_t factors = spec.gradient ? m->spans->count : 1;
  const psc_fold fold = spec.kind == PSC_FINE
                            ? psc_fold_of(mesh->x.n >> spec.halvings, mesh->y.n >> spec.halvings, 1)
                            : psc_fold_of(mesh->x.coarse, mesh->y.coarse, spec.basis->functions);
  const size_t arrays = fold.matrix_size + (kept + 10) * fold.size + 8 * psc_mesh_cells(mesh);
  PSC_TRY(psc_memory_check(scope, psc_dissection_bytes(&fold, factors) + 8 * (double)arrays,
                           "the model"));

  if (spec.kind == PSC_FINE && psc_min(mesh->x.n, mesh->y.n) >= PSC_SMALLEST_QUILT)
    return psc_quilt_solver_new(scope, m->forcing, spec, m->problem->steady, factors, &m->solver);
  return psc_folded_solver_new(scope, m->forcing, spec, factors, &m->solver);
}

psc_status psc_stepping_new(psc_scope *scope, const psc_problem *problem,
                            const psc_forcing *forcing, const psc_spans *spans, psc_model_spec spec,
                            psc_model *model) {
  size_t solves = 0, longest = 0;
  for (size_t s = 0; s < spans->count; s++) {
    solves += solves_in(&spans->spans[s]);
    longest = psc_max(longest, spans->spans[s].length);
  }
  const size_t kept = spec.gradient ? solves : 1;

  stepper *m;
  PSC_NEW(scope, m, 1);
  *m = (stepper){.problem = problem,
                 .spans = spans,
                 .forcing = forcing,
                 .kernels = psc_kernels_best(),
                 .gradient = spec.gradient};
  PSC_TRY(choose_solver(scope, spec, kept, m));
  PSC_NEW(scope, m->kappa, psc_mesh_cells(forcing->mesh));
  PSC_NEW(scope, m->forms, psc_mesh_cells(forcing->mesh));
  PSC_NEW(scope, m->at_points, forcing->point_count * longest);
  PSC_NEW(scope, m->corners, kept * 4 * forcing->point_count);
  PSC_NEED(m->solved = psc_alloc(scope, kept, m->solver.vector_bytes));
  void **vectors[] = {&m->current, &m->previous, &m->load, &m->adjoint};
  for (size_t k = 0; k < PSC_COUNT(vectors); k++)
    PSC_NEED(*vectors[k] = psc_alloc(scope, 1, m->solver.vector_bytes));

  *model = (psc_model){&STEPPING, m};
  return PSC_OK;
}
