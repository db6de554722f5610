/* Loads chains with their problem and summary, and the places that a report shows. */
#include <permscope/cli/results.h>

enum { MOST_PLACES = 12 };

psc_status psc_chains_load(psc_tool *tool, const psc_texts *chains, const char *problem_path,
                           psc_chain_set *set, psc_problem *problem) {
  PSC_TRY(psc_chain_set_open(tool->job, chains->items, chains->count, set));
  if (!problem_path) return PSC_OK;
  PSC_TRY(psc_problem_read(tool->job, problem_path, problem));
  PSC_TRY(psc_need_mesh(tool->scope, problem_path, &problem->mesh, &set->sampled->mesh));
  PSC_TRY_AT(tool->scope, problem_path, psc_chain_set_place(tool->scope, set, problem));
  return PSC_OK;
}

psc_status psc_summary_load(psc_tool *tool, const char *path, const psc_chain_set *set,
                            psc_summary *summary) {
  if (!path) return psc_summarise(tool->scope, set, summary);
  PSC_TRY(psc_summary_read(tool->job, path, summary));
  if (!psc_sampled_same(&summary->sampled, set->sampled) || summary->draws != set->total)
    return PSC_FAIL(tool->scope,
                    "%s: summarises other chains than those given; run summarize again", path);
  if (summary->results.count == 0) PSC_TRY(psc_results_of(tool->scope, set, &summary->results));
  if (summary->sampled.design.clock) return PSC_OK;

  summary->sampled = *set->sampled;
  PSC_TRY(psc_summary_judge_fit(tool->scope, summary));
  return psc_summary_conclude(tool->scope, "", summary);
}

/* The fingerprint of a multiscale posterior has its basis in it, so there only the mesh can tell.
 */
static psc_status load_prior(psc_tool *tool, const char *path, const psc_inference *study,
                             psc_prior *prior) {
  const psc_sampled *sampled = study->chains->sampled;
  PSC_TRY(psc_prior_read(tool->job, path, prior));
  PSC_TRY(psc_need_mesh(tool->scope, path, &prior->mesh, &sampled->mesh));
  PSC_TRY_AT(tool->scope, path, psc_prior_adopt(tool->scope, study->problem, prior));

  const psc_posterior fine = {.experiment = &(psc_experiment){.problem = study->problem},
                              .prior = prior};
  if (prior->facies == sampled->facies &&
      (sampled->functions > 0 || psc_posterior_fingerprint(&fine) == sampled->posterior))
    return PSC_OK;
  return PSC_FAIL(tool->scope, "%s: not the prior that the chains sampled", path);
}

psc_status psc_inference_load(psc_tool *tool, const psc_inference_flags *flags,
                              psc_inference *study) {
  struct {
    psc_chain_set chains;
    psc_problem problem;
    psc_prior prior;
    psc_summary summary;
  } * in;
  PSC_NEW(tool->scope, in, 1);
  *study = (psc_inference){
      .problem = &in->problem, .prior = &in->prior, .chains = &in->chains, .summary = &in->summary};
  PSC_TRY(psc_chains_load(tool, &flags->chains, flags->problem, &in->chains, &in->problem));
  PSC_TRY(load_prior(tool, flags->prior, study, &in->prior));
  return psc_summary_load(tool, flags->summary, &in->chains, &in->summary);
}

static psc_status check_position(psc_scope *scope, const char *flag, const psc_mesh *mesh,
                                 size_t axis, double position) {
  size_t cell;
  double fraction;
  if (psc_axis_locate(axis ? &mesh->y : &mesh->x, position, &cell, &fraction)) return PSC_OK;
  return PSC_MISUSE(scope, "%s: %c = %.10g is outside the mesh", flag, "xy"[axis], position);
}

static psc_status parse_cuts(psc_scope *scope, const char *flag, const psc_texts *texts,
                             const psc_mesh *mesh, const psc_cut **parsed) {
  psc_cut *cuts;
  PSC_NEW(scope, cuts, texts->count);
  for (size_t k = 0; k < texts->count; k++) {
    PSC_TRY(psc_cut_parse(scope, flag, texts->items[k], &cuts[k].axis, &cuts[k].position,
                          &cuts[k].time));
    PSC_TRY(check_position(scope, flag, mesh, cuts[k].axis, cuts[k].position));
  }
  *parsed = cuts;
  return PSC_OK;
}

psc_status psc_places_choose(psc_scope *scope, const psc_place_flags *flags, const psc_mesh *mesh,
                             psc_report_spec *spec) {
  if (psc_max(psc_max(flags->sections.count, flags->lines.count),
              psc_max(flags->points.rows, flags->cells.rows)) > MOST_PLACES)
    return PSC_MISUSE(scope, "give each of --section, --line, --point and --cell at most %d times",
                      MOST_PLACES);
  PSC_TRY(parse_cuts(scope, "--section", &flags->sections, mesh, &spec->sections));
  PSC_TRY(parse_cuts(scope, "--line", &flags->lines, mesh, &spec->lines));
  for (size_t k = 0; k < 2 * flags->points.rows; k++)
    PSC_TRY(check_position(scope, "--point", mesh, k % 2, flags->points.values[k]));
  for (size_t k = 0; k < 2 * flags->cells.rows; k++)
    PSC_TRY(check_position(scope, "--cell", mesh, k % 2, flags->cells.values[k]));
  spec->section_count = flags->sections.count;
  spec->line_count = flags->lines.count;
  spec->point_count = flags->points.rows;
  spec->points = flags->points.values;
  spec->cell_count = flags->cells.rows;
  spec->cells = flags->cells.values;
  return PSC_OK;
}
