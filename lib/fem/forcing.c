#include <permscope/fem.h>

#include <math.h>

static bool on_side(const psc_mesh *mesh, size_t side, size_t i, size_t j) {
  const bool sides[PSC_SIDES] = {i == 0, i == mesh->x.n, j == 0, j == mesh->y.n};
  return sides[side];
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

/* Every source is a product of a function of x and a function of y. */
static psc_status assemble_load(psc_scope *scope, const psc_problem *problem, double *load) {
  const psc_mesh *mesh = &problem->mesh;
  const size_t row = mesh->x.n + 1, rows = mesh->y.n + 1;
  double *in_x, *in_y;
  PSC_NEW(scope, in_x, row);
  PSC_NEW(scope, in_y, rows);
  for (size_t p = 0; p < problem->plume_count; p++) {
    const double *plume = problem->plumes + p * PSC_PLUME_SIZE;
    integrate_bell(&mesh->x, plume[PSC_PLUME_X], plume[PSC_PLUME_SD], in_x);
    integrate_bell(&mesh->y, plume[PSC_PLUME_Y], plume[PSC_PLUME_SD], in_y);
    for (size_t j = 0; j < rows; j++)
      psc_axpy(row, plume[PSC_PLUME_HEIGHT] * in_y[j], in_x, load + j * row);
  }
  integrate_bell(&mesh->x, 0, INFINITY, in_x);
  integrate_bell(&mesh->y, 0, INFINITY, in_y);
  for (size_t j = 0; j < rows; j++)
    for (size_t i = 0; i < row; i++) {
      load[j * row + i] += problem->recharge * in_x[i] * in_y[j];
      for (size_t s = 0; s < PSC_SIDES; s++)
        if (problem->sides[s].kind == PSC_FLUX && on_side(mesh, s, i, j))
          load[j * row + i] += problem->sides[s].value[0] * (s <= PSC_RIGHT ? in_y[j] : in_x[i]);
    }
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

/* The one plane everywhere; or else each side's own heads, averaged where two sides meet. */
static void set_heads(const psc_problem *problem, psc_forcing *forcing) {
  const psc_mesh *mesh = &problem->mesh;
  for (size_t j = 0; j <= mesh->y.n; j++)
    for (size_t i = 0; i <= mesh->x.n; i++) {
      double sum = 0, count = 0;
      for (size_t s = 0; s < PSC_SIDES; s++) {
        if (!forcing->fixed[s] || !(forcing->planar || on_side(mesh, s, i, j))) continue;
        const double *value = problem->sides[s].value;
        sum += value[0] + value[1] * mesh->x.edges[i] + value[2] * mesh->y.edges[j];
        count++;
      }
      forcing->lift[j * (mesh->x.n + 1) + i] = sum / fmax(count, 1);
    }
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

static void locate_points(const psc_problem *problem, psc_forcing *forcing) {
  const size_t row = problem->mesh.x.n + 1;
  for (size_t p = 0; p < problem->point_count; p++) {
    psc_location *at = &forcing->points[p];
    double s, t;
    psc_axis_locate(&problem->mesh.x, problem->x[p], &at->i, &s);
    psc_axis_locate(&problem->mesh.y, problem->y[p], &at->j, &t);
    for (size_t c = 0; c < 4; c++) {
      at->weights[c] = (c % 2 ? s : 1 - s) * (c / 2 ? t : 1 - t);
      forcing->point_lift[p] +=
          at->weights[c] * forcing->lift[(at->j + c / 2) * row + at->i + c % 2];
    }
  }
  forcing->point_count = problem->point_count;
}

psc_status psc_forcing_new(psc_scope *scope, const psc_problem *problem, psc_forcing *forcing) {
  *forcing = (psc_forcing){.mesh = &problem->mesh, .planar = heads_share_a_plane(problem)};
  for (size_t s = 0; s < PSC_SIDES; s++) forcing->fixed[s] = problem->sides[s].kind == PSC_HEAD;
  PSC_NEW(scope, forcing->lift, psc_mesh_nodes(&problem->mesh));
  PSC_NEW(scope, forcing->load, psc_mesh_nodes(&problem->mesh));
  PSC_NEW(scope, forcing->points, problem->point_count);
  PSC_NEW(scope, forcing->point_lift, problem->point_count);
  PSC_TRY(assemble_load(scope, problem, forcing->load));
  set_heads(problem, forcing);
  if (!forcing->planar) PSC_TRY(smooth_lift(scope, forcing));
  locate_points(problem, forcing);
  return PSC_OK;
}
