/* The uniform analysis in words: the kinds side by side, the best one's values, and any doubt. */
#include <permscope/statistics.h>
#include <permscope/uniform.h>

#include <math.h>
#include <string.h>

static const double DAY = 86400;
/* A kind this probable is a rival, and disagrees if its T lies outside the best one's interval. */
static const double RIVAL = 0.05;
/* Least squares disagrees if its T lies this factor beyond that interval. */
static const double FAR_OUTSIDE = 1.2;

typedef struct {
  double median, lower, upper;
} interval;

/* Of an entry's draws over the kinds from `first` to before `end`, weighted by their probabilities.
 */
static psc_status interval_of(psc_scope *parent, const psc_analysis *analysis, size_t first,
                              size_t end, psc_unknown unknown, size_t entry, interval *found) {
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);
  const size_t draws = analysis->draws, count = (end - first) * draws;
  double *values;
  psc_sort_item *order;
  PSC_NEW(scope, values, count);
  PSC_NEW(scope, order, 2 * count);
  for (size_t k = 0; k < count; k++)
    values[k] = psc_fit_draw(&analysis->fits[first + k / draws], k % draws).values[unknown][entry];
  psc_sort(count, values, order);

  double passed = 0;
  for (size_t k = 0; k < count; k++) {
    const double value =
        psc_unknown_table[unknown].logarithm ? exp(values[order[k].index]) : values[order[k].index];
    if (passed <= 0.025) found->lower = value;
    if (passed <= 0.5) found->median = value;
    if (passed <= 0.975) found->upper = value;
    passed += (end - first > 1 ? analysis->fits[first + order[k].index / draws].probability : 1) /
              (double)draws;
  }
  psc_scope_free(scope);
  return PSC_OK;
}

static psc_status append_cell(psc_text *text, const psc_analysis *analysis, size_t k,
                              psc_unknown unknown, double scale) {
  interval of = {0};
  char cell[64] = "known";
  if (analysis->fits[k].draws[unknown]) {
    PSC_TRY(interval_of(text->scope, analysis, k, k + 1, unknown, 0, &of));
    const int digits = unknown == PSC_MEAN_LOG_KAPPA ? 4 : 2;
    snprintf(cell, sizeof cell, "%.*g (%.*g to %.*g)", digits, scale * of.median, digits,
             scale * of.lower, digits, scale * of.upper);
  }
  return psc_append(text, "  %-29s", cell);
}

static psc_status append_table(psc_text *text, const psc_analysis *analysis) {
  PSC_TRY(psc_append(text, "  %-10s  %11s  %-29s  %-29s  %-8s  %s\n", "aquifer", "probability",
                     "T, m2/d (95 %)", "S (95 %)", "RMS, m", "fits"));
  for (size_t k = 0; k < analysis->count; k++) {
    const psc_uniform_fit *fit = &analysis->fits[k];
    PSC_TRY(psc_append(text, "%c %-10s  %9.1f %%", k == analysis->best ? '*' : ' ',
                       psc_aquifer_names[fit->kind], 100 * fit->probability));
    PSC_TRY(append_cell(text, analysis, k, PSC_MEAN_LOG_KAPPA, DAY));
    PSC_TRY(append_cell(text, analysis, k, PSC_LOG_STORAGE, 1));
    PSC_TRY(psc_append(text, "  %-8.3g  %s\n", fit->rms, fit->adequate ? "yes" : "no"));
  }
  return PSC_OK;
}

static psc_status append_value(psc_text *text, interval of, double scale, const char *unit) {
  const char *space = *unit ? " " : "";
  return psc_append(text, "%.4g%s%s (95 %%: %.4g to %.4g)", scale * of.median, space, unit,
                    scale * of.lower, scale * of.upper);
}

static psc_status append_transmissivity(psc_text *text, const psc_problem *problem, interval of) {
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
  interval of = {0};
  PSC_TRY(
      interval_of(text->scope, analysis, analysis->best, analysis->best + 1, unknown, entry, &of));
  if (unknown == PSC_MEAN_LOG_KAPPA) return append_transmissivity(text, problem, of);

  const bool of_well = info->extent == PSC_ON_WELLS,
             in_days = strcmp(info->unit, "s") == 0 && of.median > DAY;
  PSC_TRY(psc_append(text, "%s%s%s: ", info->label, of_well ? " of well " : "",
                     of_well ? problem->well_names[entry] : ""));
  PSC_TRY(append_value(text, of, in_days ? 1 / DAY : 1, in_days ? "d" : info->unit));
  return psc_append(text, ".\n");
}

static psc_status warn_of_kinds(psc_text *text, const psc_analysis *analysis) {
  const psc_uniform_fit *best = &analysis->fits[analysis->best];
  interval own = {0}, other = {0}, all = {0};
  PSC_TRY(interval_of(text->scope, analysis, analysis->best, analysis->best + 1, PSC_MEAN_LOG_KAPPA,
                      0, &own));
  PSC_TRY(interval_of(text->scope, analysis, 0, analysis->count, PSC_MEAN_LOG_KAPPA, 0, &all));

  for (size_t k = 0; k < analysis->count; k++) {
    const psc_uniform_fit *fit = &analysis->fits[k];
    PSC_TRY(interval_of(text->scope, analysis, k, k + 1, PSC_MEAN_LOG_KAPPA, 0, &other));
    const bool agree = other.median >= own.lower && other.median <= own.upper;
    if (fit->probability < RIVAL || agree) continue;
    if (!text->text)
      PSC_TRY(psc_append(
          text,
          "Warning: the kind of aquifer decides T. As %s (probability %.0f %%) it is %.4g m2/d",
          psc_aquifer_names[best->kind], 100 * best->probability, DAY * own.median));
    PSC_TRY(psc_append(text, "; as %s (%.0f %%), %.4g m2/d", psc_aquifer_names[fit->kind],
                       100 * fit->probability, DAY * other.median));
  }
  if (!text->text) return PSC_OK;
  return psc_append(text,
                    ". Over all kinds its 95 %% interval is %.4g to %.4g m2/d: use that, unless "
                    "the geology settles the kind (AQUIFER).",
                    DAY * all.lower, DAY * all.upper);
}

/* Least squares follows the largest drawdowns, and correlated errors heed the small ones too. Where
 * the two part, no one uniform aquifer explains both. */
static psc_status warn_of_weights(psc_text *text, const psc_analysis *analysis) {
  const double plain = analysis->fits[analysis->best].plain.transmissivity;
  interval own = {0};
  PSC_TRY(interval_of(text->scope, analysis, analysis->best, analysis->best + 1, PSC_MEAN_LOG_KAPPA,
                      0, &own));
  if (plain * FAR_OUTSIDE >= own.lower && plain <= FAR_OUTSIDE * own.upper) return PSC_OK;
  return psc_append(text,
                    "%sWarning: how the readings are weighed decides T. Least squares gives %.4g "
                    "m2/d, far outside the interval of %.4g to %.4g m2/d. "
                    "Some readings contradict the others, or are wild: look at the curves, and "
                    "trust no more than the range of both.",
                    text->text ? " " : "", DAY * plain, DAY * own.lower, DAY * own.upper);
}

psc_status psc_analysis_tell(psc_scope *scope, const psc_problem *problem, psc_analysis *analysis) {
  const psc_uniform_fit *best = &analysis->fits[analysis->best];
  psc_text text = {.scope = scope}, warning = {.scope = scope};
  PSC_TRY(append_table(&text, analysis));
  if (problem->aquifer == PSC_ANY_AQUIFER && best->kind != PSC_CONFINED)
    PSC_TRY(psc_append(&text, "These are uniform aquifers. Ground that varies can pass for leakage "
                              "or delayed storage, so check the kind against the geology.\n"));
  PSC_TRY(psc_append(&text, "As a uniform %s aquifer, with %s errors:\n",
                     psc_aquifer_names[best->kind], psc_error_names[problem->errors]));
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    for (size_t k = 0; k < best->scalar_priors[u].count; k++)
      if (psc_unknown_table[u].subject == PSC_OF_FLOW && best->scalar_priors[u].sd[k] > 0)
        PSC_TRY(append_unknown(&text, problem, analysis, u, k));
  PSC_TRY(psc_append(
      &text, "By least squares: T = %.4g m2/d and S = %.3g, with an RMS residual of %.3g m.\n",
      DAY * best->plain.transmissivity, best->plain.storage, best->plain.rms));
  analysis->text = text.text;

  PSC_TRY(warn_of_kinds(&warning, analysis));
  PSC_TRY(warn_of_weights(&warning, analysis));
  analysis->warning = warning.text ? warning.text : "";
  return PSC_OK;
}
