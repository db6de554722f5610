/* A user's own conditions, as part of a problem's file. */
#include <permscope/formats/heads.h>
#include <permscope/linalg.h>

static void transfer_nodes(psc_file *file, const char *name, const char *direction,
                           const psc_axis *axis) {
  size_t nodes = axis->n + 1;
  double *edges = axis->edges;
  psc_io_dimension(file, name, &nodes, PSC_MAX_SIDE + 1);
  psc_file_require(file, nodes == axis->n + 1, name);
  if (file->writing) psc_io_doubles(file, name, name, &edges, "position of a node");
  psc_io_label(file, name, "axis", direction);
}

void psc_io_nodes(psc_file *file, const char *x_name, const char *y_name, const psc_mesh *mesh) {
  transfer_nodes(file, x_name, "X", &mesh->x);
  transfer_nodes(file, y_name, "Y", &mesh->y);
}

static void transfer_boundary(psc_file *file, psc_boundary_table *table) {
  psc_io_dimension(file, "profile_row", &table->count, PSC_MAX_READINGS);
  psc_io_indices(file, "profile_side", "profile_row", &table->side, PSC_SIDES,
                 "0 left, 1 right, 2 bottom, 3 top");
  psc_io_doubles(file, "profile_start", "profile_row", &table->start,
                 "time from which the value holds; -1 for always");
  psc_io_doubles(file, "profile_position", "profile_row", &table->position,
                 "x or y along the side");
  psc_io_doubles(file, "profile_value", "profile_row", &table->value,
                 "head, or inflow per unit length");
}

static void transfer_schedule(psc_file *file, psc_source_schedule *schedule) {
  psc_io_dimension(file, "schedule_row", &schedule->count, PSC_MAX_READINGS);
  psc_io_indices(file, "schedule_source", "schedule_row", &schedule->source, PSC_MAX_READINGS,
                 "0 the recharge, then the plumes, then the grids");
  psc_io_doubles(file, "schedule_start", "schedule_row", &schedule->start,
                 "time from which the factor holds; -1 for always");
  psc_io_doubles(file, "schedule_factor", "schedule_row", &schedule->factor,
                 "what multiplies the source");
}

void psc_io_conditions(psc_file *file, const psc_mesh *mesh, psc_conditions *conditions) {
  if (file->writing ? !psc_has_conditions(conditions) : !psc_io_has_group(file, "conditions"))
    return;
  psc_io_group(file, "conditions");
  psc_io_flag(file, "steady_start", &conditions->steady_start);
  if (file->writing ? conditions->initial_head != NULL : psc_io_has(file, "initial_head")) {
    psc_io_nodes(file, "x_node", "y_node", mesh);
    psc_io_doubles(file, "initial_head", "y_node x_node", &conditions->initial_head,
                   "head at time 0");
  }
  psc_io_dimension(file, "source_grid", &conditions->grid_count, PSC_MAX_READINGS);
  psc_io_doubles(file, "source", "source_grid y x", &conditions->grids, "source per unit area");
  transfer_boundary(file, &conditions->boundary);
  transfer_schedule(file, &conditions->schedule);
  psc_io_group(file, NULL);
}
