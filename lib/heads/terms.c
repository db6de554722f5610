/* Splits a problem with its own conditions into terms that heads.h can solve, by linearity:
 *
 *     u(t) = offset + the steady state before time 0, or the decay of the initial head
 *            + the sum over patterns k and starts s of weight[k][s] step_k(t - s).
 *
 * The patterns are an orthogonal basis of the changes in what drives the flow. So a river that
 * rises and falls a hundred times along its whole length is one pattern, and costs one solution. */
#include <permscope/heads/superposition.h>

#include <gsl/gsl_sort.h>
#include <math.h>

/* What is left of a change below this share of it, once the known patterns are taken off, is
 * rounding. */
static const double ROUNDING = 1e-11;

typedef struct {
  psc_scope *scope;
  const psc_problem *problem;
  size_t size, count;       /* of a drive, and of the starts */
  double *starts, *changes; /* [start], [start][size] */
  double datum;             /* is taken off all heads, where it would only cost digits */
  psc_superposition *sum;
} splitter;

static psc_status add_term(splitter *s, const psc_forcing *forcing, bool steady, size_t count,
                           const psc_change *changes) {
  psc_term *term = &s->sum->terms[s->sum->count++];
  *term = (psc_term){.problem = *s->problem, .forcing = *forcing};
  term->problem.steady = steady;
  return psc_spans_of(s->scope, &term->problem, count, changes, &term->spans);
}

static psc_status add_steady_state(splitter *s) {
  psc_forcing forcing;
  PSC_TRY(psc_forcing_new(s->scope, s->problem, &forcing));
  return add_term(s, &forcing, true, 1, &(psc_change){.source = PSC_BACKGROUND, .size = 1});
}

static psc_status add_initial_head(splitter *s) {
  const psc_problem *problem = s->problem;
  const psc_mesh *mesh = &problem->mesh;
  const size_t nodes = psc_mesh_nodes(mesh);
  double *nothing, *excess;
  psc_forcing forcing;
  PSC_NEW(s->scope, nothing, s->size);
  PSC_NEW(s->scope, excess, nodes);
  PSC_TRY(psc_forcing_of(s->scope, problem, nothing, &forcing));
  s->datum = problem->conditions.initial_head[nodes / 2];
  for (size_t n = 0; n < nodes; n++) excess[n] = problem->conditions.initial_head[n] - s->datum;
  for (size_t r = 0; r < problem->readings.count; r++) {
    const psc_location *at = &forcing.points[problem->readings.point[r]];
    s->sum->offset[r] =
        s->datum + (problem->readings.time[r] == 0 ? psc_interpolate(mesh, at, excess) : 0);
  }
  if (psc_largest(nodes, excess) == 0) return PSC_OK;

  psc_patch_matrix mass = {0};
  PSC_NEW(s->scope, mass.diagonals, 5 * nodes);
  psc_patch_assemble(&mass, &(psc_patch){mesh->x.n, mesh->y.n, mesh->x.widths, mesh->y.widths},
                     NULL, 1, 0);
  psc_patch_apply(&mass, excess, forcing.load);
  return add_term(s, &forcing, false, 1, &(psc_change){.source = PSC_INITIAL, .size = 1});
}

/* Time 0, and each later start that some reading can feel. */
static psc_status list_starts(splitter *s) {
  const psc_boundary_table *table = &s->problem->conditions.boundary;
  const psc_source_schedule *schedule = &s->problem->conditions.schedule;
  const size_t rows = 1 + table->count + schedule->count;
  const double last = psc_largest(s->problem->readings.count, s->problem->readings.time);
  PSC_NEW(s->scope, s->starts, rows);
  psc_copy(table->count, table->start, s->starts + 1);
  psc_copy(schedule->count, schedule->start, s->starts + 1 + table->count);
  gsl_sort(s->starts, 1, rows);
  for (size_t k = 0; k < rows && s->starts[k] < last; k++)
    if (s->starts[k] >= 0 && (s->count == 0 || s->starts[k] != s->starts[s->count - 1]))
      s->starts[s->count++] = s->starts[k];
  return PSC_OK;
}

static psc_status list_changes(splitter *s) {
  const psc_problem *problem = s->problem;
  double *before;
  PSC_NEW(s->scope, before, s->size);
  PSC_NEW(s->scope, s->changes, s->count * s->size);
  for (size_t side = 0; side < PSC_SIDES; side++)
    for (size_t k = psc_drive_start(&problem->mesh, side);
         problem->sides[side].kind == PSC_HEAD && k < psc_drive_start(&problem->mesh, side + 1);
         k++)
      before[k] = s->datum;
  if (problem->conditions.steady_start) psc_drive_at(problem, PSC_ALWAYS, before);

  for (size_t start = 0; start < s->count; start++) {
    double *change = s->changes + start * s->size;
    psc_drive_at(problem, s->starts[start], change);
    for (size_t k = 0; k < s->size; k++) {
      const double now = change[k];
      change[k] -= before[k];
      before[k] = now;
    }
  }
  return PSC_OK;
}

/* Heads, inflows and factors have no common unit, so each side and each source is divided by its
 * largest change. */
static void normalise(const splitter *s, double *scales) {
  const psc_mesh *mesh = &s->problem->mesh;
  for (size_t part = 0, first = 0, end; first < s->size; part++, first = end) {
    end = part < PSC_SIDES ? psc_drive_start(mesh, part + 1) : first + 1;
    double largest = 0;
    for (size_t start = 0; start < s->count; start++)
      largest = fmax(largest, psc_largest(end - first, s->changes + start * s->size + first));
    for (size_t k = first; k < end; k++) scales[k] = largest;
  }
  for (size_t k = 0; k < s->count * s->size; k++)
    if (s->changes[k] != 0) s->changes[k] /= scales[k % s->size];
}

/* The start whose change is largest, or s->count if only rounding is left. */
static size_t largest_change(const splitter *s) {
  size_t chosen = s->count;
  double largest = ROUNDING;
  for (size_t start = 0; start < s->count; start++) {
    const double size = psc_largest(s->size, s->changes + start * s->size);
    if (size <= largest) continue;
    largest = size;
    chosen = start;
  }
  return chosen;
}

/* Gram-Schmidt with pivoting: the largest change left is the next pattern, and is taken off all. */
static psc_status add_patterns(splitter *s) {
  double *scales, *pattern;
  psc_change *steps;
  PSC_NEW(s->scope, scales, s->size);
  PSC_NEW(s->scope, pattern, s->size);
  PSC_NEW(s->scope, steps, s->count);
  normalise(s, scales);
  for (size_t chosen; (chosen = largest_change(s)) < s->count;) {
    psc_copy(s->size, s->changes + chosen * s->size, pattern);
    const double square = psc_dot(s->size, pattern, pattern);
    size_t count = 0;
    for (size_t start = 0; start < s->count; start++) {
      double *change = s->changes + start * s->size;
      const double weight = psc_dot(s->size, pattern, change) / square;
      psc_axpy(s->size, -weight, pattern, change);
      if (weight != 0)
        steps[count++] =
            (psc_change){.source = PSC_BACKGROUND, .start = s->starts[start], .size = weight};
    }
    psc_zero(s->size, s->changes + chosen * s->size);

    psc_forcing forcing;
    for (size_t k = 0; k < s->size; k++) pattern[k] *= scales[k];
    PSC_TRY(psc_forcing_of(s->scope, s->problem, pattern, &forcing));
    PSC_TRY(add_term(s, &forcing, false, count, steps));
  }
  return PSC_OK;
}

psc_status psc_superposition_new(psc_scope *scope, const psc_problem *problem,
                                 psc_superposition *sum) {
  *sum = (psc_superposition){.readings = problem->readings.count};
  splitter s = {.scope = scope, .problem = problem, .size = psc_drive_size(problem), .sum = sum};
  if (!problem->steady) PSC_TRY(list_starts(&s));
  PSC_NEW(scope, sum->terms, 1 + s.count);
  PSC_NEW(scope, sum->offset, sum->readings);
  if (problem->steady || problem->conditions.steady_start) PSC_TRY(add_steady_state(&s));
  if (problem->conditions.initial_head) PSC_TRY(add_initial_head(&s));
  PSC_TRY(list_changes(&s));
  return add_patterns(&s);
}
