/* The uniform analysis in words: the candidates side by side, and the best one's values. */
#include "intervals.h"

#include <permscope/problem/stack_properties.h>

#include <math.h>
#include <string.h>

static const double DAY = 86400;
static const double WORTH_A_ROW = 0.005;

bool psc_fit_is_listed(const psc_analysis *analysis, size_t fit) {
  const psc_uniform_fit *one = &analysis->fits[fit];
  return one->setting == PSC_UNBOUNDED || one->probability >= WORTH_A_ROW || fit == analysis->best;
}

static psc_status append_cell(psc_text *text, const psc_analysis *analysis, size_t k,
                              psc_unknown unknown, double scale) {
  psc_fit_interval of = {0};
  char cell[64] = "known";
  if (analysis->fits[k].draws[unknown]) {
    PSC_TRY(psc_fits_interval(text->scope, analysis, 1U << k, unknown, 0, &of));
    const int digits = unknown == PSC_MEAN_LOG_KAPPA ? 4 : 2;
    snprintf(cell, sizeof cell, "%.*g (%.*g to %.*g)", digits, scale * of.median, digits,
             scale * of.lower, digits, scale * of.upper);
  }
  return psc_append(text, "  %-29s", cell);
}

static psc_status append_table(psc_text *text, const psc_analysis *analysis) {
  PSC_TRY(psc_append(text, "  %-18s  %11s  %-29s  %-29s  %-8s  %s\n", "aquifer", "probability",
                     "T, m2/d (95 %)", "S (95 %)", "RMS, m", "fits"));
  bool listed[PSC_SETTINGS] = {0};
  for (size_t k = 0; k < analysis->count; k++) {
    const psc_uniform_fit *fit = &analysis->fits[k];
    if (!psc_fit_is_listed(analysis, k)) continue;
    listed[fit->setting] = true;
    PSC_TRY(psc_append(text, "%c %-18s  %9.1f %%", k == analysis->best ? '*' : ' ',
                       psc_candidate_name(psc_fit_candidate(fit)).text, 100 * fit->probability));
    PSC_TRY(append_cell(text, analysis, k, PSC_MEAN_LOG_KAPPA, DAY));
    PSC_TRY(append_cell(text, analysis, k, PSC_LOG_STORAGE, 1));
    PSC_TRY(psc_append(text, "  %-8.3g  %s\n", fit->rms,
                       !fit->tested    ? "untested"
                       : fit->adequate ? "yes"
                                       : "no"));
  }
  if (listed[PSC_VARYING])
    PSC_TRY(psc_append(text, "\"+varying\" means that the ground may differ near each well.\n"));
  if (listed[PSC_IN_CORNER])
    PSC_TRY(psc_append(text, "\"+corner\" means two barriers at a right angle.\n"));
  return PSC_OK;
}

static psc_status append_value(psc_text *text, psc_fit_interval of, double scale,
                               const char *unit) {
  const char *space = *unit ? " " : "";
  return psc_append(text, "%.4g%s%s (95 %%: %.4g to %.4g)", scale * of.median, space, unit,
                    scale * of.lower, scale * of.upper);
}

static psc_status append_transmissivity(psc_text *text, const psc_problem *problem,
                                        psc_fit_interval of) {
  PSC_TRY(psc_append(text, "Transmissivity: "));
  PSC_TRY(append_value(text, of, 1, "m2/s"));
  PSC_TRY(psc_append(text, ", or "));
  PSC_TRY(append_value(text, of, DAY, "m2/d"));
  if (problem->thickness > 0) {
    PSC_TRY(psc_append(text, ".\nHydraulic conductivity, over %.4g m: ", problem->thickness));
    PSC_TRY(append_value(text, of, 1 / problem->thickness, "m/s"));
    PSC_TRY(psc_append(text, ", or "));
    PSC_TRY(append_value(text, of, DAY / problem->thickness, "m/d"));
  }
  return psc_append(text, ".\n");
}

static psc_status append_unknown(psc_text *text, const psc_problem *problem,
                                 const psc_analysis *analysis, psc_unknown unknown, size_t entry) {
  const psc_unknown_info *info = &psc_unknown_table[unknown];
  psc_fit_interval of = {0};
  PSC_TRY(psc_fits_interval(text->scope, analysis, 1U << analysis->best, unknown, entry, &of));
  if (unknown == PSC_MEAN_LOG_KAPPA) return append_transmissivity(text, problem, of);

  if (info->correction && of.lower <= 0 && of.upper >= 0) return PSC_OK;

  const bool in_days = strcmp(info->unit, "s") == 0 && of.median > DAY;
  PSC_TRY(psc_append(text, "%s", info->label));
  if (info->extent == PSC_ON_WELLS)
    PSC_TRY(psc_append(text, " of well %s", problem->well_names[entry]));
  if (info->extent == PSC_ON_LAYERS && psc_stack_is_listed(&problem->stack))
    PSC_TRY(psc_append(text, " of layer %s", problem->stack.names[entry]));
  if ((unknown == PSC_LOG_BARRIER_DISTANCE || unknown == PSC_LOG_RIVER_DISTANCE) &&
      psc_pumps_several_wells(problem))
    PSC_TRY(psc_append(text, ", from %s", problem->well_names[problem->pumping.well[0]]));
  PSC_TRY(psc_append(text, ": "));
  PSC_TRY(append_value(text, of, in_days ? 1 / DAY : 1, in_days ? "d" : info->unit));
  return psc_append(text, ".\n");
}

static psc_status append_pooled(psc_text *text, const psc_analysis *analysis) {
  const psc_fit_set allowed = psc_allowed_fits(analysis);
  psc_fit_interval of;
  if (allowed == 1U << analysis->best) return PSC_OK;
  PSC_TRY(psc_fits_interval(text->scope, analysis, allowed, PSC_MEAN_LOG_KAPPA, 0, &of));
  PSC_TRY(psc_append(text, "Over all candidates, weighted by their probabilities, T is "));
  PSC_TRY(append_value(text, of, DAY, "m2/d"));
  return psc_append(text, ".\n");
}

/* Those of the pumped layer. */
static psc_status append_plain_layer(psc_text *text, const psc_problem *problem,
                                     const psc_uniform_fit *fit) {
  psc_parameters at = {0};
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) at.values[u] = fit->plain.values[u];
  const psc_layer_properties is = psc_layer_properties_at(
      problem, &at, log(fit->plain.transmissivity), log(fit->plain.storage), problem->stack.pumped);
  PSC_TRY(psc_append(text, "That fit has Kh = %.4g m/d and Kv = %.4g m/d", DAY * is.horizontal,
                     DAY * is.vertical));
  if (at.values[PSC_LOG_SPECIFIC_YIELD])
    PSC_TRY(psc_append(text, ", and Sy = %.3g", exp(*at.values[PSC_LOG_SPECIFIC_YIELD])));
  return psc_append(text, ".\n");
}

psc_status psc_analysis_tell(psc_scope *scope, const psc_problem *problem, psc_analysis *analysis) {
  const psc_uniform_fit *best = &analysis->fits[analysis->best];
  psc_text text = {.scope = scope};
  PSC_TRY(append_table(&text, analysis));
  PSC_TRY(append_pooled(&text, analysis));
  PSC_TRY(psc_append(&text, "As a uniform %s aquifer%s, with %s errors:\n",
                     psc_aquifer_names[best->kind], psc_setting_label(best->setting),
                     psc_error_names[problem->errors]));
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    for (size_t k = 0; k < best->scalar_priors[u].count; k++)
      if (psc_unknown_table[u].subject == PSC_OF_FLOW && !psc_unknown_table[u].nuisance &&
          best->scalar_priors[u].sd[k] > 0)
        PSC_TRY(append_unknown(&text, problem, analysis, u, k));
  PSC_TRY(psc_append(
      &text, "By least squares: T = %.4g m2/d and S = %.3g, with an RMS residual of %.3g m.\n",
      DAY * best->plain.transmissivity, best->plain.storage, best->plain.rms));
  if (problem->stack.count > 0) PSC_TRY(append_plain_layer(&text, problem, best));
  analysis->text = text.text;

  psc_report_units units;
  PSC_TRY(psc_report_units_choose(scope, NULL, problem, &units));
  return psc_analysis_warn(scope, analysis, &units, &analysis->warning);
}
