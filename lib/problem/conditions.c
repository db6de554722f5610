/* Checks and fingerprints of a user's own conditions. */
#include <permscope/linalg.h>
#include <permscope/problem/conditions.h>

#include <math.h>

static psc_status check_start(psc_scope *scope, double start, psc_condition_limits limits) {
  if (start == PSC_ALWAYS) return PSC_OK;
  if (limits.steady)
    return PSC_FAIL(scope, "nothing changes in a steady problem, but a value starts at time %g",
                    start);
  if (!(start >= 0 && start < 1e100)) return PSC_FAIL(scope, "%g is no valid time", start);
  if (limits.dt > 0 && fabs(start / limits.dt - round(start / limits.dt)) > 1e-6)
    return PSC_FAIL(scope, "the time %g is not a multiple of the time step %g", start, limits.dt);
  return PSC_OK;
}

static bool profile_row_follows(const psc_boundary_table *table, size_t row) {
  if (table->side[row] != table->side[row - 1]) return table->side[row] > table->side[row - 1];
  if (table->start[row] != table->start[row - 1]) return table->start[row] > table->start[row - 1];
  return table->position[row] > table->position[row - 1];
}

static bool factor_row_follows(const psc_source_schedule *schedule, size_t row) {
  if (schedule->source[row] != schedule->source[row - 1])
    return schedule->source[row] > schedule->source[row - 1];
  return schedule->start[row] > schedule->start[row - 1];
}

psc_status psc_conditions_check(psc_scope *scope, const psc_conditions *conditions,
                                psc_condition_limits limits) {
  if (limits.pumped && psc_has_conditions(conditions))
    return PSC_FAIL(scope, "a drawdown does not depend on initial heads, other sources or "
                           "boundary values, so a study with wells takes none");
  if (conditions->initial_head && conditions->steady_start)
    return PSC_FAIL(scope, "an initial head and a steady start exclude each other");
  if (limits.steady && (conditions->initial_head || conditions->steady_start))
    return PSC_FAIL(scope, "a steady problem has no initial head and no start");
  if (conditions->steady_start && !limits.held)
    return PSC_FAIL(scope, "a steady start needs a fixed head on some side");

  const psc_boundary_table *table = &conditions->boundary;
  for (size_t row = 0; row < table->count; row++) {
    PSC_TRY(check_start(scope, table->start[row], limits));
    if (table->side[row] >= PSC_SIDES || (row > 0 && !profile_row_follows(table, row)))
      return PSC_FAIL(scope, "boundary value %zu has no valid side, or is out of order", row);
  }
  const psc_source_schedule *schedule = &conditions->schedule;
  for (size_t row = 0; row < schedule->count; row++) {
    PSC_TRY(check_start(scope, schedule->start[row], limits));
    if (schedule->source[row] > limits.plume_count + conditions->grid_count ||
        (row > 0 && !factor_row_follows(schedule, row)))
      return PSC_FAIL(scope, "source factor %zu has no valid source, or is out of order", row);
  }
  return PSC_OK;
}

uint64_t psc_conditions_hash(uint64_t hash, const psc_conditions *conditions,
                             const psc_mesh *mesh) {
  if (!psc_has_conditions(conditions)) return hash;
  const psc_boundary_table *table = &conditions->boundary;
  const psc_source_schedule *schedule = &conditions->schedule;
  const size_t sizes[] = {conditions->initial_head ? psc_mesh_nodes(mesh) : 0,
                          conditions->grid_count * psc_mesh_cells(mesh), conditions->steady_start,
                          table->count, schedule->count};
  for (size_t k = 0; k < PSC_COUNT(sizes); k++) hash = psc_hash_word(hash, sizes[k]);
  hash = psc_hash_values(hash, conditions->initial_head, sizes[0]);
  hash = psc_hash_values(hash, conditions->grids, sizes[1]);
  for (size_t row = 0; row < table->count; row++)
    hash =
        psc_hash_values(psc_hash_word(hash, table->side[row]),
                        (double[]){table->start[row], table->position[row], table->value[row]}, 3);
  for (size_t row = 0; row < schedule->count; row++)
    hash = psc_hash_values(psc_hash_word(hash, schedule->source[row]),
                           (double[]){schedule->start[row], schedule->factor[row]}, 2);
  return hash;
}
