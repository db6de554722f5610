/* What drives a problem's flow at any time, as one vector. */
#include <permscope/fem.h>

const psc_axis *psc_side_axis(const psc_mesh *mesh, size_t side) {
  return side <= PSC_RIGHT ? &mesh->y : &mesh->x;
}

size_t psc_drive_start(const psc_mesh *mesh, size_t side) {
  size_t start = 0;
  for (size_t s = 0; s < side; s++) start += psc_side_axis(mesh, s)->n + 1;
  return start;
}

size_t psc_drive_size(const psc_problem *problem) {
  return psc_drive_start(&problem->mesh, PSC_SIDES) + 1 + problem->plume_count +
         problem->conditions.grid_count;
}

static void set_own_values(const psc_problem *problem, size_t side, double *values) {
  const psc_mesh *mesh = &problem->mesh;
  const psc_boundary *own = &problem->sides[side];
  for (size_t k = 0; k <= psc_side_axis(mesh, side)->n; k++) {
    const size_t i = side == PSC_LEFT ? 0 : side == PSC_RIGHT ? mesh->x.n : k;
    const size_t j = side == PSC_BOTTOM ? 0 : side == PSC_TOP ? mesh->y.n : k;
    values[k] = own->kind == PSC_NOFLOW ? 0 : own->value[0];
    if (own->kind == PSC_HEAD)
      values[k] =
          own->value[0] + own->value[1] * mesh->x.edges[i] + own->value[2] * mesh->y.edges[j];
  }
}

/* Rows `first` to `last` of the table. */
static void set_profile(const psc_boundary_table *table, size_t first, size_t last,
                        const psc_axis *axis, double *values) {
  for (size_t k = 0, row = first; k <= axis->n; k++) {
    while (row < last && table->position[row + 1] <= axis->edges[k]) row++;
    const double beyond = axis->edges[k] - table->position[row];
    values[k] = table->value[row];
    if (row < last && beyond > 0)
      values[k] += (table->value[row + 1] - table->value[row]) * beyond /
                   (table->position[row + 1] - table->position[row]);
  }
}

static void set_side(const psc_problem *problem, size_t side, double time, double *values) {
  const psc_boundary_table *table = &problem->conditions.boundary;
  size_t first = SIZE_MAX, last = 0;
  for (size_t row = 0; row < table->count; row++) {
    if (table->side[row] != side || table->start[row] > time) continue;
    if (first == SIZE_MAX || table->start[row] != table->start[first]) first = row;
    last = row;
  }
  if (first == SIZE_MAX)
    set_own_values(problem, side, values);
  else
    set_profile(table, first, last, psc_side_axis(&problem->mesh, side), values);
}

void psc_drive_at(const psc_problem *problem, double time, double *drive) {
  const psc_mesh *mesh = &problem->mesh;
  for (size_t s = 0; s < PSC_SIDES; s++)
    set_side(problem, s, time, drive + psc_drive_start(mesh, s));

  const psc_source_schedule *schedule = &problem->conditions.schedule;
  const size_t first = psc_drive_start(mesh, PSC_SIDES);
  double *factors = drive + first;
  for (size_t k = first; k < psc_drive_size(problem); k++) drive[k] = 1;
  if (problem->recharge == 0) factors[0] = 0;
  for (size_t row = 0; row < schedule->count; row++) {
    const size_t source = schedule->source[row];
    if (row == 0 || source != schedule->source[row - 1]) factors[source] = 0;
    if (schedule->start[row] <= time) factors[source] = schedule->factor[row];
  }
}
