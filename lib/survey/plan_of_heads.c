/* A plan for a study of heads: its sources and sides replace the study's, and so do not follow the
 * study's schedule or its table of boundary values. */
#include <permscope/survey/plan.h>

static psc_status drop_boundary_rows(psc_scope *scope, const bool replaced[PSC_SIDES],
                                     psc_boundary_table *table) {
  const psc_boundary_table old = *table;
  table->count = 0;
  PSC_NEW(scope, table->side, old.count);
  PSC_NEW(scope, table->start, old.count);
  PSC_NEW(scope, table->position, old.count);
  PSC_NEW(scope, table->value, old.count);
  for (size_t row = 0; row < old.count; row++) {
    if (replaced[old.side[row]]) continue;
    table->side[table->count] = old.side[row];
    table->start[table->count] = old.start[row];
    table->position[table->count] = old.position[row];
    table->value[table->count++] = old.value[row];
  }
  return PSC_OK;
}

/* The grids are numbered after the plumes, so they move when the count of those changes. */
static psc_status drop_schedule_rows(psc_scope *scope, const psc_head_changes *changes,
                                     size_t old_plumes, psc_source_schedule *schedule) {
  const psc_source_schedule old = *schedule;
  const size_t plumes = changes->plume_count > 0 ? changes->plume_count : old_plumes;
  schedule->count = 0;
  PSC_NEW(scope, schedule->source, old.count);
  PSC_NEW(scope, schedule->start, old.count);
  PSC_NEW(scope, schedule->factor, old.count);
  for (size_t row = 0; row < old.count; row++) {
    const size_t source = old.source[row];
    const bool grid = source > old_plumes;
    if (source == 0 ? changes->recharge != NULL : !grid && changes->plume_count > 0) continue;
    schedule->source[schedule->count] = grid ? source - old_plumes + plumes : source;
    schedule->start[schedule->count] = old.start[row];
    schedule->factor[schedule->count++] = old.factor[row];
  }
  return PSC_OK;
}

psc_status psc_plan_change_heads(psc_scope *scope, const psc_head_changes *changes,
                                 psc_problem *problem) {
  psc_conditions *conditions = &problem->conditions;
  PSC_TRY(drop_boundary_rows(scope, changes->replaced, &conditions->boundary));
  PSC_TRY(drop_schedule_rows(scope, changes, problem->plume_count, &conditions->schedule));

  bool any = changes->recharge || changes->plume_count > 0, held = false;
  for (size_t s = 0; s < PSC_SIDES; s++) {
    if (changes->replaced[s]) problem->sides[s] = changes->sides[s];
    any |= changes->replaced[s];
    held |= problem->sides[s].kind == PSC_HEAD;
  }
  if (changes->recharge) problem->recharge = *changes->recharge;
  if (changes->plume_count > 0) {
    problem->plume_count = changes->plume_count;
    problem->plumes = changes->plumes;
  }

  if (any && conditions->steady_start)
    psc_note(scope, "warning: the plan starts from the steady state of its own sources and sides, "
                    "not from that of the study's");
  if (held || !any || !(problem->steady || conditions->steady_start)) return PSC_OK;
  return PSC_FAIL(scope, "the plan leaves no side with a fixed head, so it has no steady state");
}
