/* Turns the flags of a user's own conditions into a part of the problem. */
#include <permscope/cli/conditions.h>
#include <permscope/conditions.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

static psc_status load_start(psc_tool *tool, const char *text, psc_problem *problem) {
  psc_conditions *conditions = &problem->conditions;
  if (problem->steady)
    return PSC_MISUSE(tool->scope, "--steady and --initial-head exclude each other");
  conditions->steady_start = strcmp(text, "steady") == 0;
  if (conditions->steady_start) return PSC_OK;
  char *end;
  const double head = strtod(text, &end);
  if (end == text || *end != '\0') return psc_initial_head_read(tool->job, text, problem);

  if (!isfinite(head))
    return PSC_MISUSE(tool->scope, "--initial-head: '%s' is no finite number", text);
  PSC_NEW(tool->scope, conditions->initial_head, psc_mesh_nodes(&problem->mesh));
  for (size_t n = 0; n < psc_mesh_nodes(&problem->mesh); n++) conditions->initial_head[n] = head;
  return PSC_OK;
}

psc_status psc_conditions_load(psc_tool *tool, const psc_condition_flags *flags,
                               psc_problem *problem) {
  const psc_texts *grids = &flags->source_grids;
  if (flags->initial_head) PSC_TRY(load_start(tool, flags->initial_head, problem));
  if (grids->count > 0)
    PSC_TRY(psc_source_grids_read(tool->job, grids->count, grids->items, problem));
  if (flags->source_schedule)
    PSC_TRY(psc_source_schedule_read(tool->job, flags->source_schedule, problem));
  if (flags->boundary_values)
    PSC_TRY(psc_boundary_values_read(tool->job, flags->boundary_values, problem));
  return PSC_OK;
}
