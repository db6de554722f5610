/* Integrates the coarse basis over each coarse element, four elements at a time. */
#include "elements.h"

/* The images that come before those of the functions. */
enum { LIFT, LOAD, EXTRAS };

/* The offset of a group's node, or of the cell above and to the right of it. */
static size_t entry_at(const psc_elements *e, size_t a, size_t b) {
  return ((b + 1) * (e->locals.basis->rx + 3) + a + 1) * PSC_LANES;
}

static size_t element_of(const psc_elements *e, const psc_location *at) {
  return at->j / e->locals.basis->ry * e->forcing->mesh->x.coarse + at->i / e->locals.basis->rx;
}

static bool fill_lane(const psc_elements *e, psc_element_group *group, size_t lane) {
  const psc_mesh *mesh = e->forcing->mesh;
  const size_t rx = e->locals.basis->rx, ry = e->locals.basis->ry;
  const size_t i0 = group->elements[lane] % mesh->x.coarse * rx;
  const size_t j0 = group->elements[lane] / mesh->x.coarse * ry;
  bool any_fixed = false;
  for (size_t b = 0; b <= ry; b++)
    for (size_t a = 0; a <= rx; a++) {
      const size_t i = i0 + a, j = j0 + b, node = j * (mesh->x.n + 1) + i;
      const size_t at = entry_at(e, a, b) + lane;
      if (a < rx && b < ry)
        psc_cell_grid_set(&group->grid, lane, a, b, mesh->x.widths[i], mesh->y.widths[j]);
      group->lift[at] = e->forcing->lift[node];
      /* A node's load goes to one of its elements. */
      if ((a < rx || i == mesh->x.n) && (b < ry || j == mesh->y.n))
        group->load[at] = e->forcing->load[node];
      const bool fixed = psc_node_fixed(e->forcing, i, j);
      group->free[at] = !fixed;
      any_fixed |= fixed;
    }
  return any_fixed;
}

static psc_status start_groups(psc_scope *scope, psc_elements *e) {
  const psc_forcing *forcing = e->forcing;
  PSC_NEW(scope, e->groups, e->group_count);
  for (size_t p = 0; p < forcing->point_count; p++)
    e->groups[element_of(e, &forcing->points[p]) / PSC_LANES].point_count++;
  for (size_t g = 0; g < e->group_count; g++) {
    psc_element_group *group = &e->groups[g];
    PSC_TRY(psc_cell_grid_new(scope, e->locals.basis->rx, e->locals.basis->ry, &group->grid));
    PSC_NEW(scope, group->lift, e->vector);
    PSC_NEW(scope, group->load, e->vector);
    PSC_NEW(scope, group->free, e->vector);
    PSC_NEW(scope, group->points, group->point_count);
    group->point_count = 0;
    bool any_fixed = false;
    for (size_t lane = 0; lane < PSC_LANES; lane++) {
      group->elements[lane] = psc_min(g * PSC_LANES + lane, e->count - 1);
      any_fixed |= fill_lane(e, group, lane);
    }
    if (!any_fixed) group->free = NULL;
  }
  for (size_t p = 0; p < forcing->point_count; p++) {
    psc_element_group *group = &e->groups[element_of(e, &forcing->points[p]) / PSC_LANES];
    group->points[group->point_count++] = p;
  }
  return PSC_OK;
}

psc_status psc_elements_new(psc_scope *scope, const psc_forcing *forcing, const psc_locals_ops *ops,
                            const psc_basis *basis, psc_elements *e) {
  const psc_mesh *mesh = forcing->mesh;
  *e = (psc_elements){.kernels = psc_kernels_best(),
                      .forcing = forcing,
                      .count = mesh->x.coarse * mesh->y.coarse,
                      .n = 4 * basis->functions,
                      .vector = psc_function_lanes(basis->rx, basis->ry) * PSC_LANES};
  e->record = psc_record_row(e->n);
  e->group_count = (e->count + PSC_LANES - 1) / PSC_LANES;
  PSC_TRY(psc_locals_new(scope, ops, basis, mesh, &e->locals));
  PSC_TRY(start_groups(scope, e));
  PSC_NEW(scope, e->functions, e->n * e->vector);
  PSC_NEW(scope, e->images, (e->n + EXTRAS) * e->vector);
  PSC_NEW(scope, e->hats, e->vector);
  PSC_NEW(scope, e->kappa, e->vector);
  PSC_NEW(scope, e->stencil, 9 * e->vector);
  PSC_NEW(scope, e->line, (basis->rx + 3) * PSC_LANES);
  PSC_NEW(scope, e->gram, e->n * (e->n + EXTRAS) * PSC_LANES);
  PSC_NEW(scope, e->stiffness, e->count * e->record);
  PSC_NEW(scope, e->mass, e->count * e->record);
  PSC_NEW(scope, e->load, e->count * e->n);
  const size_t nodes = e->count * (basis->rx + 1) * (basis->ry + 1);
  e->flops = e->locals.flops + (double)(nodes * (46 + 31 * (e->n + 1) + 4 * e->record));
  return PSC_OK;
}

void psc_elements_load(psc_elements *e, const psc_element_group *group) {
  const psc_basis *basis = e->locals.basis;
  const size_t cx = e->forcing->mesh->x.coarse;
  for (size_t corner = 0; corner < 4; corner++) {
    psc_window windows[PSC_LANES];
    for (size_t lane = 0; lane < PSC_LANES; lane++) {
      const size_t i = group->elements[lane] % cx, j = group->elements[lane] / cx;
      const size_t node = (j + corner / 2) * (cx + 1) + i + corner % 2;
      const size_t type = e->locals.type_of_node[node], row = basis->nx[type] + 1;
      /* The element is the second of its neighbourhood if the node is its first, and not the
       * mesh's. */
      const size_t a = corner % 2 == 0 && i > 0 ? basis->rx : 0;
      const size_t b = corner / 2 == 0 && j > 0 ? basis->ry : 0;
      windows[lane] =
          (psc_window){e->locals.values[node] + b * row + a, row, row * (basis->ny[type] + 1)};
    }
    e->kernels->weigh_by_hat(&group->grid, corner, group->free, windows, basis->functions, e->hats,
                             e->functions + corner * basis->functions * e->vector);
  }
}

static void cut_kappa(psc_elements *e, const psc_element_group *group, const double *kappa) {
  const psc_mesh *mesh = e->forcing->mesh;
  const size_t rx = group->grid.nx, ry = group->grid.ny;
  for (size_t lane = 0; lane < PSC_LANES; lane++) {
    const size_t element = group->elements[lane];
    const double *from =
        kappa + element / mesh->x.coarse * ry * mesh->x.n + element % mesh->x.coarse * rx;
    for (size_t b = 0; b < ry; b++) {
      double *to = e->kappa + entry_at(e, 0, b) + lane;
      for (size_t a = 0; a < rx; a++) to[a * PSC_LANES] = from[b * mesh->x.n + a];
    }
  }
}

/* Multiplies the functions with their images and files the results by element. */
static void file_records(psc_elements *e, const psc_element_group *group, double *records) {
  e->kernels->gram(&group->grid, e->n, e->functions, e->images, e->gram);
  for (size_t lane = 0; lane < PSC_LANES; lane++) {
    double *to = records + group->elements[lane] * e->record;
    for (size_t i = 0; i < e->n; i++) {
      const double *row = e->gram + i * (e->n + EXTRAS) * PSC_LANES + lane;
      e->load[group->elements[lane] * e->n + i] = row[LOAD * (size_t)PSC_LANES];
      *to++ = row[LIFT];
      for (size_t j = 0; j <= i; j++) *to++ = row[(EXTRAS + j) * PSC_LANES];
    }
  }
}

static void evaluate_points(const psc_elements *e, const psc_element_group *group,
                            double *weights) {
  const size_t above = entry_at(e, 0, 1) - entry_at(e, 0, 0);
  for (size_t k = 0; k < group->point_count; k++) {
    const psc_location *at = &e->forcing->points[group->points[k]];
    const double *w = at->weights;
    const double *value = e->functions + element_of(e, at) % PSC_LANES +
                          entry_at(e, at->i % group->grid.nx, at->j % group->grid.ny);
    for (size_t i = 0; i < e->n; i++, value += e->vector)
      weights[group->points[k] * e->n + i] = w[0] * value[0] + w[1] * value[PSC_LANES] +
                                             w[2] * value[above] + w[3] * value[above + PSC_LANES];
  }
}

void psc_elements_integrate(psc_elements *e, const double *kappa, double *point_weights) {
  double *images = e->images + EXTRAS * e->vector;
  for (const psc_element_group *group = e->groups; group < e->groups + e->group_count; group++) {
    const psc_cell_grid *grid = &group->grid;
    psc_elements_load(e, group);
    evaluate_points(e, group, point_weights);
    psc_copy(e->vector, group->load, e->images + LOAD * e->vector);
    e->kernels->apply_mass(grid, group->lift, e->images, e->line);
    for (size_t i = 0; i < e->n; i++)
      e->kernels->apply_mass(grid, e->functions + i * e->vector, images + i * e->vector, e->line);
    file_records(e, group, e->mass);
    if (!kappa) continue;
    cut_kappa(e, group, kappa);
    e->kernels->assemble_cells(grid, e->kappa, 0, 1, e->stencil);
    e->kernels->apply_stencil(grid->nx, grid->ny, 1, e->stencil, group->lift, e->images);
    e->kernels->apply_stencil_many(grid, e->n, e->stencil, e->functions, images);
    file_records(e, group, e->stiffness);
  }
}
