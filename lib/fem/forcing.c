/* Turns sources and boundary values into a load and a lift, and finds the points' cells. */
#include <permscope/fem.h>

#include <math.h>

static bool on_side(const psc_mesh *mesh, size_t side, size_t i, size_t j) {
  const bool sides[PSC_SIDES] = {i == 0, i == mesh->x.n, j == 0, j == mesh->y.n};
  return sides[side];
}

/* The `k`th node along a side. */
static size_t side_node(const psc_mesh *mesh, size_t side, size_t k) {
  const size_t row = mesh->x.n + 1;
  const size_t nodes[PSC_SIDES] = {k * row, k * row + mesh->x.n, k, mesh->y.n * row + k};
  return nodes[side];
}

bool psc_node_fixed(const psc_forcing *forcing, size_t i, size_t j) {
  for (size_t s = 0; s < PSC_SIDES; s++)
    if (forcing->fixed[s] && on_side(forcing->mesh, s, i, j)) return true;
  return false;
}

/* The integrals of a bell curve against each node's hat, by three Gauss points a cell. An
 * infinite sd gives those of the constant 1. */
static void integrate_bell(const psc_axis *axis, double centre, double sd, double *by_node) {
  const double offsets[] = {0.5 - sqrt(0.15), 0.5, 0.5 + sqrt(0.15)};
  const double weights[] = {5. / 18, 8. / 18, 5. / 18};
  psc_zero(axis->n + 1, by_node);
  for (size_t i = 0; i < axis->n; i++)
    for (size_t g = 0; g < 3; g++) {
      const double r = (axis->edges[i] + offsets[g] * axis->widths[i] - centre) / sd;
      const double share = weights[g] * axis->widths[i] * exp(-r * r / 2);
      by_node[i] += share * (1 - offsets[g]);
      by_node[i + 1] += share * offsets[g];
    }
}

/* A plume and the recharge are each a function of x times a function of y. */
static psc_status add_smooth_sources(psc_scope *scope, const psc_problem *problem,
                                     const double *factors, double *load) {
  const psc_mesh *mesh = &problem->mesh;
  const size_t row = mesh->x.n + 1, rows = mesh->y.n + 1;
  double *in_x, *in_y;
  PSC_NEW(scope, in_x, row);
  PSC_NEW(scope, in_y, rows);
  const double recharge[PSC_PLUME_SIZE] = {
      [PSC_PLUME_SD] = INFINITY, [PSC_PLUME_HEIGHT] = problem->recharge};
  for (size_t source = 0; source <= problem->plume_count; source++) {
    const double *bell = source ? problem->plumes + (source - 1) * PSC_PLUME_SIZE : recharge;
    integrate_bell(&mesh->x, bell[PSC_PLUME_X], bell[PSC_PLUME_SD], in_x);
    integrate_bell(&mesh->y, bell[PSC_PLUME_Y], bell[PSC_PLUME_SD], in_y);
    for (size_t j = 0; j < rows; j++)
      psc_axpy(row, factors[source] * bell[PSC_PLUME_HEIGHT] * in_y[j], in_x, load + j * row);
  }
  return PSC_OK;
}

static void add_source_grid(const psc_mesh *mesh, double factor, const double *grid, double *load) {
  const size_t nx = mesh->x.n;
  for (size_t cell = 0; cell < psc_mesh_cells(mesh); cell++)
    for (size_t c = 0; c < 4; c++)
      load[(cell / nx + c / 2) * (nx + 1) + cell % nx + c % 2] +=
          factor * grid[cell] * psc_cell_area(mesh, cell) / 4;
}

/* The inflow is linear between the nodes. */
static void add_inflow(const psc_mesh *mesh, size_t side, const double *inflow, double *load) {
  const psc_axis *axis = psc_side_axis(mesh, side);
  for (size_t k = 0; k < axis->n; k++) {
    load[side_node(mesh, side, k)] += axis->widths[k] * (2 * inflow[k] + inflow[k + 1]) / 6;
    load[side_node(mesh, side, k + 1)] += axis->widths[k] * (inflow[k] + 2 * inflow[k + 1]) / 6;
  }
}

static psc_status assemble_load(psc_scope *scope, const psc_problem *problem, const double *drive,
                                double *load) {
  const psc_mesh *mesh = &problem->mesh;
  const double *factors = drive + psc_drive_start(mesh, PSC_SIDES);
  PSC_TRY(add_smooth_sources(scope, problem, factors, load));
  for (size_t g = 0; g < problem->conditions.grid_count; g++)
    add_source_grid(mesh, factors[1 + problem->plume_count + g],
                    problem->conditions.grids + g * psc_mesh_cells(mesh), load);
  for (size_t s = 0; s < PSC_SIDES; s++)
    if (problem->sides[s].kind == PSC_FLUX)
      add_inflow(mesh, s, drive + psc_drive_start(mesh, s), load);
  return PSC_OK;
}

static bool heads_share_a_plane(const psc_problem *problem) {
  const double *first = NULL;
  for (size_t s = 0; s < PSC_SIDES; s++) {
    if (problem->sides[s].kind != PSC_HEAD) continue;
    const double *value = problem->sides[s].value;
    if (!first) first = value;
    if (value[0] != first[0] || value[1] != first[1] || value[2] != first[2]) return false;
  }
  return true;
}

static void set_plane(const psc_problem *problem, psc_forcing *forcing) {
  const psc_mesh *mesh = &problem->mesh;
  const size_t row = mesh->x.n + 1;
  size_t side = 0;
  while (side < PSC_SIDES && !forcing->fixed[side]) side++;
  forcing->planar = true;
  for (size_t n = 0; side < PSC_SIDES && n < psc_mesh_nodes(mesh); n++) {
    const double *value = problem->sides[side].value;
    forcing->lift[n] =
        value[0] + value[1] * mesh->x.edges[n % row] + value[2] * mesh->y.edges[n / row];
  }
}

/* Where two sides meet, the corner takes the mean of their heads. */
static void set_sides(const double *drive, psc_forcing *forcing) {
  const psc_mesh *mesh = forcing->mesh;
  for (size_t s = 0; s < PSC_SIDES; s++) {
    const size_t last = psc_side_axis(mesh, s)->n, across = s <= PSC_RIGHT ? PSC_BOTTOM : PSC_LEFT;
    for (size_t k = 0; forcing->fixed[s] && k <= last; k++) {
      const bool shared =
          (k == 0 && forcing->fixed[across]) || (k == last && forcing->fixed[across + 1]);
      forcing->lift[side_node(mesh, s, k)] +=
          drive[psc_drive_start(mesh, s) + k] / (shared ? 2 : 1);
    }
  }
}

static bool is_plane(const psc_mesh *mesh, const double *lift) {
  const double *x = mesh->x.edges, *y = mesh->y.edges;
  const size_t nx = mesh->x.n, ny = mesh->y.n, nodes = psc_mesh_nodes(mesh);
  const double by_x = (lift[nx] - lift[0]) / (x[nx] - x[0]),
               by_y = (lift[ny * (nx + 1)] - lift[0]) / (y[ny] - y[0]);
  const double rounding = 1e-12 * psc_largest(nodes, lift);
  for (size_t n = 0; n < nodes; n++)
    if (fabs(lift[0] + by_x * (x[n % (nx + 1)] - x[0]) + by_y * (y[n / (nx + 1)] - y[0]) -
             lift[n]) > rounding)
      return false;
  return true;
}

/* A coarse space cannot undo a lift that drops within one cell, so continue it harmonically. */
static psc_status smooth_lift(psc_scope *parent, psc_forcing *forcing) {
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);
  const psc_mesh *mesh = forcing->mesh;
  psc_space space;
  psc_dissection dissection;
  psc_cholesky factor;
  double *ones;
  PSC_TRY(psc_fine_space_new(scope, forcing, &space));
  PSC_TRY(psc_dissection_new(scope, &space.fold, space.fixed, &dissection));
  PSC_TRY(psc_cholesky_new(scope, &dissection, &factor));
  PSC_NEW(scope, ones, psc_mesh_cells(mesh));
  for (size_t c = 0; c < psc_mesh_cells(mesh); c++) ones[c] = 1;
  space.ops->set_field(&space, ones);
  space.ops->assemble(&space, 0, 1);
  if (!psc_cholesky_factor(&factor, space.matrix))
    return PSC_FAIL(scope, "the cells are too elongated to solve on; use less growth");
  psc_cholesky_solve(&factor, space.lift_load);
  for (size_t j = 0; j <= mesh->y.n; j++)
    for (size_t i = 0; i <= mesh->x.n; i++) {
      const size_t ci = psc_min(i, mesh->x.n - 1), cj = psc_min(j, mesh->y.n - 1);
      forcing->lift[j * (mesh->x.n + 1) + i] -=
          space.lift_load[psc_fold_corner(&space.fold, ci, cj, i - ci + 2 * (j - cj))];
    }
  psc_scope_free(scope);
  return PSC_OK;
}

static psc_status continue_heads(psc_scope *scope, const double *drive, psc_forcing *forcing) {
  set_sides(drive, forcing);
  if (psc_largest(psc_mesh_nodes(forcing->mesh), forcing->lift) > 0)
    PSC_TRY(smooth_lift(scope, forcing));
  forcing->planar = is_plane(forcing->mesh, forcing->lift);
  return PSC_OK;
}

double psc_interpolate(const psc_mesh *mesh, const psc_location *at, const double *values) {
  double sum = 0;
  for (size_t c = 0; c < 4; c++)
    sum += at->weights[c] * values[(at->j + c / 2) * (mesh->x.n + 1) + at->i + c % 2];
  return sum;
}

static void locate_points(const psc_problem *problem, psc_forcing *forcing) {
  for (size_t p = 0; p < problem->point_count; p++) {
    psc_location *at = &forcing->points[p];
    double s, t;
    psc_axis_locate(&problem->mesh.x, problem->x[p], &at->i, &s);
    psc_axis_locate(&problem->mesh.y, problem->y[p], &at->j, &t);
    for (size_t c = 0; c < 4; c++) at->weights[c] = (c % 2 ? s : 1 - s) * (c / 2 ? t : 1 - t);
    forcing->point_lift[p] = psc_interpolate(&problem->mesh, at, forcing->lift);
  }
  forcing->point_count = problem->point_count;
}

/* With `own_plane`, the lift is the plane that the problem states for its fixed sides. */
static psc_status build(psc_scope *scope, const psc_problem *problem, const double *drive,
                        bool own_plane, psc_forcing *forcing) {
  *forcing = (psc_forcing){.mesh = &problem->mesh};
  for (size_t s = 0; s < PSC_SIDES; s++) forcing->fixed[s] = problem->sides[s].kind == PSC_HEAD;
  PSC_NEW(scope, forcing->lift, psc_mesh_nodes(&problem->mesh));
  PSC_NEW(scope, forcing->load, psc_mesh_nodes(&problem->mesh));
  PSC_NEW(scope, forcing->points, problem->point_count);
  PSC_NEW(scope, forcing->point_lift, problem->point_count);
  PSC_TRY(assemble_load(scope, problem, drive, forcing->load));
  if (own_plane)
    set_plane(problem, forcing);
  else
    PSC_TRY(continue_heads(scope, drive, forcing));
  locate_points(problem, forcing);
  return PSC_OK;
}

psc_status psc_forcing_of(psc_scope *scope, const psc_problem *problem, const double *drive,
                          psc_forcing *forcing) {
  return build(scope, problem, drive, false, forcing);
}

psc_status psc_forcing_new(psc_scope *scope, const psc_problem *problem, psc_forcing *forcing) {
  double *drive;
  PSC_NEW(scope, drive, psc_drive_size(problem));
  psc_drive_at(problem, PSC_ALWAYS, drive);
  const bool own_plane = problem->conditions.boundary.count == 0 && heads_share_a_plane(problem);
  return build(scope, problem, drive, own_plane, forcing);
}
