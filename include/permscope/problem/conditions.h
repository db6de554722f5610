/* A user's own initial state, sources and boundary values, in a study of heads. All zeros state
 * none: heads then start at 0, and the problem's sides and sources hold throughout. */
#ifndef PERMSCOPE_PROBLEM_CONDITIONS_H
#define PERMSCOPE_PROBLEM_CONDITIONS_H

#include <permscope/problem/mesh.h>

/* The start of a row that holds from before time 0, and so in a steady start. */
#define PSC_ALWAYS (-1.0)

/* Heads or inflows, as the side's kind says. The rows of one side and start are a profile: linear
 * between their positions, and level beyond them. It holds until the side's next start. Before its
 * first, the side has the problem's own values. Sorted by side, start and position. */
typedef struct {
  size_t count;
  size_t *side;
  double *start, *position, *value;
} psc_boundary_table;

/* From `start` on, `source` is multiplied by `factor`. Source 0 is the recharge; the plumes follow,
 * and then the grids. A source with rows is off before its first. Sorted by source and start. */
typedef struct {
  size_t count;
  size_t *source;
  double *start, *factor;
} psc_source_schedule;

typedef struct {
  double *initial_head; /* by node, or NULL */
  bool steady_start;    /* from the steady state of what holds before time 0 */
  size_t grid_count;
  double *grids; /* [grid][cell]: sources per unit area */
  psc_boundary_table boundary;
  psc_source_schedule schedule;
} psc_conditions;

static inline bool psc_has_conditions(const psc_conditions *conditions) {
  return conditions->initial_head || conditions->steady_start || conditions->grid_count > 0 ||
         conditions->boundary.count > 0 || conditions->schedule.count > 0;
}

/* What the rest of the problem allows. */
typedef struct {
  size_t plume_count;
  double dt;
  bool steady, pumped;
  bool held; /* some side has a fixed head */
} psc_condition_limits;

psc_status psc_conditions_check(psc_scope *scope, const psc_conditions *conditions,
                                psc_condition_limits limits);
/* Leaves `hash` as it is if there are none. */
uint64_t psc_conditions_hash(uint64_t hash, const psc_conditions *conditions, const psc_mesh *mesh);

#endif
