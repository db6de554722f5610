/* What the verdicts come to: a colour, the doubts behind it, and the model by its name. */
#include <permscope/study.h>

#include <gsl/gsl_statistics_double.h>
#include <string.h>

const char *const psc_colour_names[PSC_COLOURS] = {"green", "amber", "red"};

static psc_status name_model(const psc_summary *summary, psc_text *text) {
  const psc_sampled *sampled = &summary->sampled;
  psc_candidate candidate = {psc_sampled_kind(sampled), PSC_UNBOUNDED};
  if (psc_summary_has(summary, PSC_LOG_BARRIER_DISTANCE)) candidate.setting = PSC_BESIDE_BARRIER;
  if (psc_summary_has(summary, PSC_LOG_RIVER_DISTANCE)) candidate.setting = PSC_BESIDE_RIVER;
  if (psc_summary_has(summary, PSC_LOG_CORNER_DISTANCE)) candidate.setting = PSC_IN_CORNER;
  if (psc_summary_has(summary, PSC_LOG_APPARENT_DISTANCE)) candidate.setting = PSC_VARYING;

  /* Of pooled candidates, the likeliest kind in the setting that the results have rows for. */
  if (psc_has_series(sampled, PSC_CANDIDATE))
    candidate.kind = (psc_aquifer_kind)gsl_stats_max_index(
        summary->candidates + psc_candidate_number((psc_candidate){.setting = candidate.setting}),
        1, PSC_AQUIFER_KINDS);

  if (candidate.kind == PSC_ANY_AQUIFER)
    PSC_TRY(psc_append(text, "an aquifer that may leak or release water slowly"));
  else
    PSC_TRY(psc_candidate_describe(text, &sampled->stack, candidate));
  if (psc_summary_is_uniform(summary, PSC_LOG_KAPPA)) return PSC_OK;
  return psc_append(text, ", with a transmissivity that varies from place to place");
}

/* The doubts of a pumping study are read by people who know nothing of R-hat. */
static const char *doubt_of_sampling(const psc_summary *summary) {
  if (summary->sampled.wells == 0 || strcmp(summary->sampled.sampler, "laplace") == 0)
    return summary->verdict;
  return "The chains have not converged, so another run could give other intervals. Give the study "
         "a longer TIME_BUDGET, or more STEPS if it has none. The report's appendix and "
         "out/summary.txt have the figures, and further advice.";
}

static psc_status list_doubts(const psc_summary *summary, psc_text *text) {
  if (!summary->converged) PSC_TRY(psc_append(text, "%s\n", doubt_of_sampling(summary)));
  if (!summary->fit.adequate || !summary->fit.tested || summary->fit.doubtful)
    PSC_TRY(psc_append(text, "%s\n", summary->fit.verdict));
  if (summary->strain) PSC_TRY(psc_append(text, "%s\n", summary->strain));
  if (!summary->sampled.stack.unplaced) return PSC_OK;
  return psc_append(text,
                    "Warning: the wells' screens were not used, since the depths of the ground "
                    "are not known. T may be far too low: give THICKNESS or LAYERS.\n");
}

psc_status psc_summary_conclude(psc_scope *scope, const char *further, psc_summary *summary) {
  psc_text doubts = {.scope = scope}, model = {.scope = scope};
  PSC_TRY(list_doubts(summary, &doubts));
  PSC_TRY(psc_append(&doubts, "%s", further));
  if (summary->sampled.wells > 0) PSC_TRY(name_model(summary, &model));

  summary->doubts = doubts.text ? doubts.text : "";
  summary->model = model.text ? model.text : "";
  summary->colour = !summary->converged || !summary->fit.adequate ? PSC_RED
                    : *summary->doubts                            ? PSC_AMBER
                                                                  : PSC_GREEN;
  return PSC_OK;
}
