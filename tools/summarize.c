#include <permscope/cli.h>
#include <permscope/study/steps.h>
#include <permscope/tables.h>
#include <permscope/uniform.h>

static const psc_about ABOUT = {"summarize",
                                "describe a posterior, and judge its convergence and fit",
                                "Writes the mean, sd, quantiles, best draw, rank-normalised R-hat "
                                "and bulk and tail ESS of every "
                                "cell, scalar and prediction, and says whether the chains have "
                                "converged and whether the model fits. A chain that is still "
                                "running is read up to its last checkpoint.",
                                "summarize chain-0.nc chain-1.nc -o summary.nc"};

static psc_status doubt_by_analysis(psc_tool *tool, const char *path, const psc_summary *summary,
                                    const psc_report_units *units, psc_text *doubts) {
  const psc_sampled *sampled = &summary->sampled;
  psc_analysis analysis;
  PSC_TRY(psc_analysis_read(tool->job, path, NULL, &analysis));
  if (analysis.problem != sampled->problem)
    return PSC_FAIL(tool->scope, "%s: fitted to another problem than the chains sampled", path);

  const psc_study_scope scope = psc_has_series(sampled, PSC_CANDIDATE)           ? PSC_ALL_ALLOWED
                                : psc_summary_is_uniform(summary, PSC_LOG_KAPPA) ? PSC_ONE_CANDIDATE
                                                                                 : PSC_WITH_FIELDS;
  return psc_analysis_doubt(&analysis, scope, units, doubts);
}

/* A model can fit readings that were misread, or a flow that it does not describe. */
static psc_status doubt_by_check(psc_tool *tool, const char *path, psc_text *doubts) {
  psc_source_text warnings;
  PSC_TRY(psc_text_load(&(psc_job){.scope = tool->scope}, path, &warnings));
  if (*warnings.text == '\0') return PSC_OK;
  return psc_append(doubts, "The check of the tables gave a warning, which a good fit does not "
                            "answer: see `permscope check`.\n");
}

static psc_status run(psc_tool *tool) {
  psc_texts chains = {0};
  const char *truth_path = NULL, *problem_path = NULL, *uniform = NULL, *check = NULL,
             *asked_units = NULL, *merged = NULL, *results = NULL, *output = NULL;
  const psc_option options[] = {
      {"", PSC_INPUTS, &chains, "CHAIN...", "from a sampler", .required = true},
      {"--truth", PSC_INPUT, &truth_path, "FILE", "a field to score the posterior against",
       .required = false},
      {"--problem", PSC_INPUT, &problem_path, "FILE",
       "the problem sampled: adds the pumped wells' results by step", .required = false},
      {"--uniform", PSC_INPUT, &uniform, "FILE",
       "from aquifer-fit: adds its doubts, such as a boundary that the chains lack",
       .required = false},
      {"--check", PSC_INPUT, &check, "FILE", "from survey-check: any warning in it is a doubt",
       .required = false},
      {"--units", PSC_TEXT, &asked_units, "UNITS",
       "of the doubts, such as 'ft min gpm'; by default those of the problem's tables",
       .required = false},
      {"--merge", PSC_OUTPUT, &merged, "FILE",
       "also write all chains as one file, in ArviZ's layout", .required = false},
      {"--results", PSC_OUTPUT, &results, "FILE",
       "also write the results of a pumping study as a table, in SI", .required = false},
      {"--output", PSC_OUTPUT, &output, "FILE",
       "the summary to write; without it the findings are only printed", .required = false}};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));

  psc_chain_set set;
  psc_problem problem;
  psc_summary summary;
  psc_report_units units;
  psc_text findings = {.scope = tool->scope}, doubts = {.scope = tool->scope};
  double *truth = NULL;
  PSC_TRY(psc_chain_set_open(tool->job, chains.items, chains.count, &set));
  if (problem_path) {
    PSC_TRY(psc_problem_read(tool->job, problem_path, &problem));
    PSC_TRY_AT(tool->scope, problem_path, psc_chain_set_place(tool->scope, &set, &problem));
  }
  if (truth_path) PSC_TRY(psc_field_read(tool->job, truth_path, &set.sampled->mesh, &truth));
  PSC_TRY(
      psc_report_units_choose(tool->scope, asked_units, problem_path ? &problem : NULL, &units));

  PSC_TRY(psc_summarise(tool->scope, &set, &summary));
  if (problem_path) PSC_TRY(psc_results_add_steps(tool->scope, &set, &problem, &summary.results));
  PSC_TRY(psc_summary_judge_priors(tool->scope, &units, &summary));
  if (uniform) PSC_TRY(doubt_by_analysis(tool, uniform, &summary, &units, &doubts));
  if (check) PSC_TRY(doubt_by_check(tool, check, &doubts));
  PSC_TRY(psc_summary_conclude(tool->scope, doubts.text ? doubts.text : "", &summary));
  PSC_TRY(psc_summary_tell(&summary, truth, &findings));
  if (merged) PSC_TRY(psc_chain_set_merge(tool->job, &set, merged));
  if (results) PSC_TRY(psc_results_write(tool->scope, results, &summary.results));
  if (output) PSC_TRY(psc_summary_write(tool->job, output, &summary));
  printf("%s\n%s\n", summary.verdict, summary.fit.verdict);
  if (summary.strain) puts(summary.strain);
  if (doubts.text) fputs(doubts.text, stdout);
  fputs(findings.text, stdout);
  return PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
