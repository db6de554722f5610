/* Solves on a quilt: of the fine grid, or of the coarsest grid of a hierarchy. */
#include "solver.h"

#include <permscope/multiscale/hierarchy.h>

#include <string.h>

/* The time of an operation, as measured, in those of a folded lattice. */
static const double DOUBLE_COST = 0.6, SINGLE_COST = 0.25;

typedef struct {
  const psc_quilt_kernels *kernels;
  psc_hierarchy *hierarchy;   /* or NULL */
  const psc_forcing *forcing; /* on the quilt's own grid */
  psc_quilt quilt;
  psc_quilt_factor *factors;
  psc_cell_grid grids[PSC_SQUARES]; /* by group */
  uint32_t *cell_places, *point_places;
  size_t lanes, bytes; /* of a vector */
  double datum;        /* is taken off the lift */
  bool has_lift;
  void *kappa, *matrix, *load, *lift, *lift_load, *forms, *whole, *line;
} quilted;

static void *part(const quilted *q, const void *vector, size_t group) {
  return psc_squares_part(&q->quilt.squares, vector, q->quilt.squares.rows, group);
}

static bool set_field(void *state, const double *kappa) {
  const quilted *q = state;
  if (q->hierarchy)
    psc_hierarchy_set_field(q->hierarchy, kappa);
  else
    q->kernels->scatter(psc_mesh_cells(q->forcing->mesh), q->cell_places, kappa, q->kappa);
  return true;
}

static bool factor(void *state, size_t index, const psc_span *span) {
  const quilted *q = state;
  const psc_quilt *quilt = &q->quilt;
  for (size_t g = 0; g < quilt->squares.groups; g++) {
    void *matrix = psc_squares_part(&quilt->squares, q->matrix, quilt->entries, g);
    q->kernels->assemble_cells(&q->grids[g], part(q, q->kappa, g), span->mass, span->shift, matrix);
    if (q->hierarchy) q->kernels->add_links(&q->hierarchy->top[g], span->shift, matrix);
    if (q->has_lift)
      q->kernels->apply_stencil(quilt->squares.sx, quilt->squares.sy, 1, matrix,
                                part(q, q->lift, g), part(q, q->lift_load, g));
  }
  return psc_quilt_factorise(&q->factors[index], q->matrix);
}

static void solve(void *state, size_t index, void *x) {
  psc_quilt_solve(&((const quilted *)state)->factors[index], x);
}

static void combine(void *state, const double weights[3], const void *u, const void *v, void *y) {
  const quilted *q = state;
  q->kernels->combine(q->lanes, weights, u, v, y);
}

static void set_load(void *state, double strength, bool lifted, void *y) {
  const quilted *q = state;
  memset(y, 0, q->bytes);
  combine(state, (double[3]){strength, lifted ? -1 : 0}, q->load, q->lift_load, y);
}

static const void *whole_function(quilted *q, const void *x, bool lifted) {
  if (!lifted || !q->has_lift) return x;
  memset(q->whole, 0, q->bytes);
  combine(q, (double[3]){1, 1}, x, q->lift, q->whole);
  return q->whole;
}

static void apply_mass(void *state, const void *x, bool lifted, void *y) {
  quilted *q = state;
  const void *whole = whole_function(q, x, lifted);
  for (size_t g = 0; g < q->quilt.squares.groups; g++)
    q->kernels->apply_mass(&q->grids[g], part(q, whole, g), part(q, y, g), q->line);
}

static double dot(void *state, const void *u, const void *v) {
  const quilted *q = state;
  return q->kernels->dot(q->lanes, u, v);
}

static void read_points(void *state, const void *x, bool lifted, size_t stride, double *values,
                        double *corners) {
  quilted *q = state;
  const size_t count = q->forcing->point_count;
  q->kernels->gather(4 * count, q->point_places, whole_function(q, x, lifted), corners);
  for (size_t p = 0; p < count; p++, corners += 4) {
    const double *w = q->forcing->points[p].weights;
    values[p * stride] = (w[0] * corners[0] + w[1] * corners[1]) +
                         (w[2] * corners[2] + w[3] * corners[3]) + (lifted ? q->datum : 0);
  }
}

static void points_adjoint(void *state, size_t stride, const double *by_values,
                           const double *corners) {
  const quilted *q = state;
  for (size_t p = 0; q->hierarchy && p < q->forcing->point_count; p++)
    for (size_t k = 4 * p; k < 4 * p + 4; k++)
      q->hierarchy->by_weights[k] += by_values[p * stride] * corners[k];
}

static void inject(void *state, size_t first, size_t count, size_t stride, const double *strengths,
                   void *load) {
  const quilted *q = state;
  for (size_t p = first; p < first + count; p++, strengths += stride)
    for (size_t c = 0; c < 4; c++) {
      const size_t place = q->point_places[4 * p + c];
      const double share = *strengths * q->forcing->points[p].weights[c];
      psc_real_set(q->kernels, load, place, psc_real_get(q->kernels, load, place) + share);
    }
}

static void add_forms(void *state, double scale, const void *y, const void *x, bool lifted) {
  quilted *q = state;
  const void *whole = whole_function(q, x, lifted);
  for (size_t g = 0; g < q->quilt.squares.groups; g++)
    if (q->hierarchy)
      q->kernels->add_link_forms(&q->hierarchy->top[g], scale, part(q, y, g), part(q, whole, g));
    else
      q->kernels->add_cell_forms(&q->grids[g], scale, part(q, y, g), part(q, whole, g),
                                 part(q, q->forms, g));
}

static void take_forms(void *state, double *by_cell) {
  const quilted *q = state;
  if (q->hierarchy) {
    psc_hierarchy_adjoint(q->hierarchy, by_cell);
    return;
  }
  q->kernels->gather(psc_mesh_cells(q->forcing->mesh), q->cell_places, q->forms, by_cell);
  memset(q->forms, 0, q->bytes);
}

static const psc_solver_ops QUILTED = {set_field,      factor,  solve,     set_load,
                                       apply_mass,     combine, dot,       read_points,
                                       points_adjoint, inject,  add_forms, take_forms};

static void place_cell(quilted *q, size_t i, size_t j) {
  const psc_forcing *forcing = q->forcing;
  const psc_mesh *mesh = forcing->mesh;
  q->cell_places[j * mesh->x.n + i] = (uint32_t)psc_squares_corner(&q->quilt.squares, i, j, 0);
  for (size_t c = 0; c < 4; c++) {
    const size_t node = (j + c / 2) * (mesh->x.n + 1) + i + c % 2;
    const size_t place = psc_squares_corner(&q->quilt.squares, i, j, c);
    psc_real_set(q->kernels, q->lift, place, forcing->lift[node] - q->datum);
    q->has_lift |= forcing->lift[node] != q->datum;
    /* A node's load goes to one of its cells. */
    if ((c % 2 == 0 || i + 1 == mesh->x.n) && (c / 2 == 0 || j + 1 == mesh->y.n))
      psc_real_set(q->kernels, q->load, place, forcing->load[node]);
  }
}

static psc_status place_forcing(psc_scope *scope, quilted *q, bool steady) {
  const psc_forcing *forcing = q->forcing;
  PSC_NEW(scope, q->cell_places, psc_mesh_cells(forcing->mesh));
  /* Steady flow does not feel the heads' datum, which would only cost digits. */
  q->datum = steady ? forcing->lift[0] : 0;
  for (size_t j = 0; j < forcing->mesh->y.n; j++)
    for (size_t i = 0; i < forcing->mesh->x.n; i++) place_cell(q, i, j);

  PSC_NEW(scope, q->point_places, 4 * forcing->point_count);
  for (size_t k = 0; k < 4 * forcing->point_count; k++)
    q->point_places[k] = (uint32_t)psc_squares_corner(&q->quilt.squares, forcing->points[k / 4].i,
                                                      forcing->points[k / 4].j, k % 4);
  return PSC_OK;
}

psc_status psc_quilt_solver_new(psc_scope *scope, const psc_forcing *forcing, psc_model_spec spec,
                                bool steady, size_t factors, psc_solver *solver) {
  quilted *q;
  PSC_NEW(scope, q, 1);
  *q = (quilted){.kernels = psc_quilt_kernels_best(spec.rough), .forcing = forcing};
  if (spec.halvings > 0) {
    PSC_NEW(scope, q->hierarchy, 1);
    PSC_TRY(psc_hierarchy_new(scope, q->kernels, forcing, spec.halvings, q->hierarchy));
    q->forcing = &q->hierarchy->forcing;
  }

  const psc_mesh *mesh = q->forcing->mesh;
  psc_quilt *quilt = &q->quilt;
  PSC_TRY(psc_quilt_new(scope, q->kernels, mesh->x.n, mesh->y.n, forcing->fixed, quilt));
  PSC_NEW(scope, q->factors, factors);
  for (size_t k = 0; k < factors; k++) PSC_TRY(psc_quilt_factor_new(scope, quilt, &q->factors[k]));

  q->lanes = quilt->squares.groups * quilt->squares.rows;
  q->bytes = PSC_SQUARES * quilt->squares.rows * psc_real_bytes(q->kernels);
  void **vectors[] = {&q->kappa, &q->load, &q->lift, &q->lift_load, &q->forms, &q->whole};
  for (size_t k = 0; k < PSC_COUNT(vectors); k++)
    PSC_TRY(psc_squares_array(scope, &quilt->squares, quilt->squares.rows, vectors[k]));
  PSC_TRY(psc_squares_array(scope, &quilt->squares, quilt->entries, &q->matrix));
  PSC_TRY(psc_squares_array(scope, &quilt->squares, quilt->squares.sx + 3, &q->line));
  PSC_TRY(psc_squares_grids(scope, &quilt->squares, mesh->x.n, mesh->x.widths, mesh->y.n,
                            mesh->y.widths, q->grids));
  PSC_TRY(place_forcing(scope, q, steady));

  const double nodes = (double)psc_mesh_nodes(mesh);
  *solver = (psc_solver){.ops = &QUILTED,
                         .state = q,
                         .vector_bytes = q->bytes,
                         .setup_flops = 64 * nodes + (q->hierarchy ? q->hierarchy->flops : 0),
                         .factor_flops = quilt->factor_flops,
                         .step_flops = quilt->solve_flops + 17 * nodes,
                         .flop_cost = spec.rough ? SINGLE_COST : DOUBLE_COST};
  return PSC_OK;
}
