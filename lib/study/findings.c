/* What a summary shows, in a few lines: for the terminal and for the report. */
#include <permscope/errors.h>
#include <permscope/study.h>

#include <math.h>
#include <string.h>

static const double MINUTE = 60, DAY = 86400;

double psc_noise_scale(const psc_summary *summary) {
  return psc_has_series(&summary->sampled, PSC_SIGMA)
             ? *psc_summary_of(summary, PSC_SIGMA, PSC_MEAN)
             : 1;
}

bool psc_summary_is_uniform(const psc_summary *summary, size_t series) {
  const size_t cells = psc_series_width(&summary->sampled, series);
  for (size_t c = 1; c < cells; c++)
    if (psc_summary_of(summary, series, PSC_MEAN)[c] != *psc_summary_of(summary, series, PSC_MEAN))
      return false;
  return cells == 0 || summary->sampled.facies == 0;
}

/* A pumped well's own readings test its skin, which no other test tells, and not the aquifer. */
static bool is_scored(const psc_sampled *sampled, size_t reading, bool fitted) {
  const size_t *pumped = sampled->design.pumped;
  return sampled->readings.use[reading] == fitted && (fitted || !pumped || !pumped[reading]);
}

psc_fit psc_summary_fit(const psc_summary *summary, bool fitted) {
  const psc_readings *readings = &summary->sampled.readings;
  const double scale = psc_noise_scale(summary);
  psc_fit fit = {0};
  for (size_t r = 0; readings->observed && r < readings->count; r++) {
    if (!is_scored(&summary->sampled, r, fitted)) continue;
    const double observed = readings->observed[r],
                 residual = observed - psc_summary_of(summary, PSC_PREDICTED, PSC_MEAN)[r];
    fit.count++;
    fit.rms += residual * residual;
    fit.rms_in_sigmas += pow(residual / (readings->sigma[r] * scale), 2);
    fit.coverage += observed >= psc_summary_of(summary, PSC_REPLICATED, PSC_LOWER)[r] &&
                    observed <= psc_summary_of(summary, PSC_REPLICATED, PSC_UPPER)[r];
    fit.log_density += summary->log_density[r];
  }
  const double count = fmax((double)fit.count, 1);
  return (psc_fit){fit.count, sqrt(fit.rms / count), sqrt(fit.rms_in_sigmas / count),
                   fit.coverage / count, fit.log_density / count};
}

psc_status psc_summary_score(psc_scope *scope, const psc_summary *summary, const double *truth,
                             psc_scores *scores) {
  return psc_score(scope, &summary->sampled.mesh, truth,
                   psc_summary_of(summary, PSC_LOG_KAPPA, PSC_MEAN),
                   psc_summary_of(summary, PSC_LOG_KAPPA, PSC_LOWER),
                   psc_summary_of(summary, PSC_LOG_KAPPA, PSC_UPPER), scores);
}

static const char *compare_with_sigmas(const psc_fit *fit) {
  const double chance = 3 / sqrt(2 * (double)fit->count);
  if (fit->rms_in_sigmas > 2 + chance)
    return "a poor fit; check the sigmas, the boundary and the prior";
  if (fit->rms_in_sigmas > 1 + chance)
    return "looser than the noise: the prior or the model holds it back";
  return fit->rms_in_sigmas < 0.7 - chance ? "closer than the sigmas suggest"
                                           : "as close as the noise allows";
}

static psc_status tell_fit(const psc_summary *summary, psc_text *text) {
  const psc_fit fit = psc_summary_fit(summary, true), held = psc_summary_fit(summary, false);
  const char *metres = summary->sampled.wells > 0 ? " m" : "";
  if (fit.count == 0)
    PSC_TRY(psc_append(text, "Fit: no readings were fitted, so this is the prior.\n"));
  else if (summary->sampled.design.errors == PSC_CORRELATED)
    PSC_TRY(psc_append(text, "Fit: %zu readings, RMS residual %.4g%s, with correlated errors.\n",
                       fit.count, fit.rms, metres));
  else if (psc_has_series(&summary->sampled, PSC_SIGMA))
    PSC_TRY(psc_append(text,
                       "Fit: %zu readings, RMS residual %.4g%s, from which sigma was inferred.\n",
                       fit.count, fit.rms, metres));
  else
    PSC_TRY(psc_append(text, "Fit: %zu readings, RMS residual %.4g%s or %.2f sigma (%s).\n",
                       fit.count, fit.rms, metres, fit.rms_in_sigmas, compare_with_sigmas(&fit)));

  if (held.count == 0) return PSC_OK;
  return psc_append(text,
                    "Held out: %zu readings, RMS residual %.4g%s, %.0f %% inside their 95 %% "
                    "intervals, mean log density %.3f.\n",
                    held.count, held.rms, metres, 100 * held.coverage, held.log_density);
}

psc_parameters psc_summary_means(const psc_summary *summary) {
  psc_parameters means = {.log_kappa = psc_summary_of(summary, PSC_LOG_KAPPA, PSC_MEAN)};
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (psc_summary_has(summary, u)) means.values[u] = psc_summary_of(summary, u, PSC_MEAN);
  return means;
}

static bool has_sigma_column(const psc_readings *readings) {
  for (size_t r = 0; readings->sigma && r < readings->count; r++)
    if (readings->sigma[r] != 1) return true;
  return false;
}

static const char *label_of(psc_scope *scope, const psc_summary *summary, size_t series,
                            size_t column) {
  const psc_sampled *sampled = &summary->sampled;
  const psc_series_info info = psc_series_about(series);
  if (series == PSC_MEAN_LOG_KAPPA && sampled->wells > 0)
    return psc_summary_is_uniform(summary, PSC_LOG_KAPPA) ? "Transmissivity"
                                                          : "Regional transmissivity";
  if (series == PSC_LOG_STORAGE && !psc_summary_is_uniform(summary, PSC_LOG_STORAGE_FIELD))
    return "Regional storage";
  if (series == PSC_LOG_VARIANCE && sampled->wells > 0) return "Variance of ln T";
  if (series == PSC_SIGMA && has_sigma_column(&sampled->readings))
    return "Inferred factor of the sigmas";

  switch (info.extent) {
  case PSC_ON_FACIES:
    return psc_format(scope, "Facies %zu %s", column, info.label);
  case PSC_ON_WELLS:
    return psc_format(scope, "%s of well %s", info.label, sampled->well_names[column]);
  case PSC_ON_LAYERS:
    return psc_format(scope, "%s of layer %s", info.label, sampled->stack.names[column]);
  case PSC_ON_AXES:
    return psc_format(scope, "%s along %s", info.label, column ? "y" : "x");
  default:
    return info.label;
  }
}

/* Only a pumping study is sure to be in metres and seconds. */
static const char *unit_of(const psc_sampled *sampled, size_t series) {
  if (sampled->wells == 0 || (series == PSC_SIGMA && has_sigma_column(&sampled->readings)))
    return "";
  return psc_series_about(series).unit;
}

static bool is_shown(const psc_summary *summary, size_t series) {
  const psc_sampled *sampled = &summary->sampled;
  if (series < PSC_UNKNOWNS && !psc_summary_has(summary, (psc_unknown)series)) return false;
  if (series < PSC_UNKNOWNS && psc_unknown_table[series].nuisance) return false;
  /* Facies' values include the mean, and a white error is the sigma. */
  if (series == PSC_MEAN_LOG_KAPPA && sampled->facies > 0) return false;
  if (series == PSC_SIGMA && psc_has_series(sampled, PSC_LOG_WHITE_ERROR)) return false;
  if (series < PSC_UNKNOWNS && psc_unknown_table[series].transient && sampled->design.steady)
    return false;
  return psc_series_is(series, PSC_SHOWN);
}

static bool is_idle_correction(const psc_summary *summary, size_t series, size_t column) {
  return series < PSC_UNKNOWNS && psc_unknown_table[series].correction &&
         psc_summary_of(summary, series, PSC_LOWER)[column] <= 0 &&
         psc_summary_of(summary, series, PSC_UPPER)[column] >= 0;
}

psc_status psc_summary_quantities(psc_scope *scope, const psc_summary *summary,
                                  psc_quantity_shown **list, size_t *count) {
  const psc_sampled *sampled = &summary->sampled;
  size_t most = 0;
  for (size_t s = 0; s < PSC_SERIES; s++)
    if (is_shown(summary, s)) most += psc_series_width(sampled, s);
  PSC_NEW(scope, *list, most);

  *count = 0;
  for (size_t s = 0; s < PSC_SERIES; s++)
    for (size_t k = 0; is_shown(summary, s) && k < psc_series_width(sampled, s); k++) {
      const psc_extent extent = psc_series_about(s).extent;
      const bool known = psc_summary_of(summary, s, PSC_SD)[k] == 0;
      if (known && (extent == PSC_ON_WELLS || extent == PSC_ON_LAYERS)) continue;
      if (is_idle_correction(summary, s, k)) continue;
      const char *label = label_of(scope, summary, s, k);
      PSC_NEED(label);
      (*list)[(*count)++] = (psc_quantity_shown){s, k, label, unit_of(sampled, s)};
    }
  return PSC_OK;
}

typedef struct {
  double centre, lower, upper;
} interval;

static interval interval_of(const psc_summary *summary, const psc_quantity_shown *q,
                            bool logarithm) {
  const double lower = psc_summary_of(summary, q->series, PSC_LOWER)[q->column];
  const double upper = psc_summary_of(summary, q->series, PSC_UPPER)[q->column];
  if (!logarithm)
    return (interval){psc_summary_of(summary, q->series, PSC_MEAN)[q->column], lower, upper};
  return (interval){exp(psc_summary_of(summary, q->series, PSC_MEDIAN)[q->column]), exp(lower),
                    exp(upper)};
}

static psc_status tell_in(psc_text *text, const char *before, interval values, double factor,
                          const char *unit) {
  return psc_append(text, "%s%.4g%s%s (95 %%: %.4g to %.4g)", before, factor * values.centre,
                    *unit ? " " : "", unit, factor * values.lower, factor * values.upper);
}

static psc_status tell_interval(const psc_summary *summary, const psc_quantity_shown *q,
                                psc_text *text) {
  const interval values = interval_of(summary, q, psc_series_about(q->series).logarithm);
  if (values.lower == values.upper && q->series < PSC_UNKNOWNS &&
      psc_unknown_table[q->series].subject == PSC_OF_FIELDS)
    return psc_append(text, "%s: held at %.4g%s%s.\n", q->label, values.centre, *q->unit ? " " : "",
                      q->unit);
  PSC_TRY(psc_append(text, "%s", q->label));
  PSC_TRY(tell_in(text, ": ", values, 1, q->unit));

  /* Hydrogeologists count in days. */
  const bool of_flow = q->series == PSC_MEAN_LOG_KAPPA || q->series == PSC_FACIES_VALUE;
  const bool transmissivity = of_flow && summary->sampled.wells > 0;
  if (transmissivity) PSC_TRY(tell_in(text, ", or ", interval_of(summary, q, true), DAY, "m2/d"));
  if (strcmp(q->unit, "s") == 0) {
    const bool in_days = q->series == PSC_LOG_RESISTANCE || values.centre >= DAY;
    PSC_TRY(tell_in(text, ", or ", values, 1 / (in_days ? DAY : MINUTE), in_days ? "d" : "min"));
  }
  PSC_TRY(
      psc_append(text, ", R-hat %.3f.\n", psc_summary_of(summary, q->series, PSC_RHAT)[q->column]));

  const double thickness = summary->sampled.design.thickness;
  if (!transmissivity || !(thickness > 0)) return PSC_OK;
  PSC_TRY(psc_append(text, "Its conductivity K, over a thickness of %.4g m", thickness));
  PSC_TRY(tell_in(text, ": ", interval_of(summary, q, true), 1 / thickness, "m/s"));
  PSC_TRY(tell_in(text, ", or ", interval_of(summary, q, true), DAY / thickness, "m/d"));
  return psc_append(text, ".\n");
}

static const char *fields_of(const psc_summary *summary) {
  const bool one_kappa = psc_summary_is_uniform(summary, PSC_LOG_KAPPA);
  if (psc_summary_is_uniform(summary, PSC_LOG_STORAGE_FIELD))
    return one_kappa ? "of uniform transmissivity"
                     : "with a field of transmissivity; regional values are geometric means";
  return one_kappa
             ? "with a field of storage; its regional value is a geometric mean"
             : "with fields of transmissivity and storage; regional values are geometric means";
}

static psc_status tell_unknowns(const psc_summary *summary, psc_text *text) {
  const psc_sampled *sampled = &summary->sampled;
  if (sampled->wells > 0)
    PSC_TRY(psc_append(text, "Aquifer: %s, %s.\nModel: %s.\n", sampled->aquifer, fields_of(summary),
                       summary->model));

  psc_quantity_shown *shown;
  size_t count;
  PSC_TRY(psc_summary_quantities(text->scope, summary, &shown, &count));
  for (size_t k = 0; k < count; k++) PSC_TRY(tell_interval(summary, &shown[k], text));
  if (!sampled->design.steady || !psc_has_series(sampled, PSC_LOG_STORAGE)) return PSC_OK;
  return psc_append(text, "Steady readings say nothing of the storage.\n");
}

static psc_status tell_facies(const psc_summary *summary, psc_text *text) {
  const size_t facies = summary->sampled.facies;
  /* Pooled figures would hide a disagreement. */
  for (size_t c = 0; facies > 0 && !summary->converged && c < summary->chains; c++) {
    const double *means = summary->chain_means + c * (1 + 2 * facies);
    PSC_TRY(psc_append(text, "Chain %zu alone: misfit %.1f", c, means[0]));
    for (size_t k = 0; k < facies; k++)
      PSC_TRY(
          psc_append(text, "; facies %zu at %.3g on %.3g", k, means[1 + k], means[1 + facies + k]));
    PSC_TRY(psc_append(text, ".\n"));
  }
  return PSC_OK;
}

static psc_status tell_scores(const psc_summary *summary, const double *truth, psc_text *text) {
  psc_scores scores;
  PSC_TRY(psc_summary_score(text->scope, summary, truth, &scores));
  PSC_TRY(psc_append(
      text,
      "Against the truth: RMS error %.3f; the 95 %% intervals hold it in %.1f %% of all cells.\n",
      scores.rms_error, 100 * scores.coverage));
  if (scores.has_blocks)
    PSC_TRY(psc_append(text,
                       "Blocks: relative error %.3f, overlap %.3f; the intervals hold the truth in "
                       "%.1f %% of their cells.\n",
                       scores.relative_error, scores.overlap, 100 * scores.block_coverage));
  for (const psc_block *block = scores.blocks; block < scores.blocks + scores.block_count; block++)
    PSC_TRY(psc_append(text, "Block at (%.8g, %.8g): mean %.3f, truth %.4g.\n",
                       round(100 * block->x) / 100, round(100 * block->y) / 100, block->mean,
                       block->truth));
  return PSC_OK;
}

psc_status psc_summary_tell(const psc_summary *summary, const double *truth, psc_text *text) {
  const psc_sampled *sampled = &summary->sampled;
  PSC_TRY(psc_append(text, "Sampled: the %s model", sampled->model));
  if (sampled->functions > 0)
    PSC_TRY(psc_append(text, " with %zu functions, whose posterior is not the fine one,",
                       sampled->functions));
  PSC_TRY(psc_append(
      text, " by %s; %zu draws in %zu chain%s, %.1f %% accepted, %.0f divergent, %.0f failed.\n",
      sampled->sampler, summary->draws, summary->chains, summary->chains == 1 ? "" : "s",
      100 * summary->acceptance, summary->divergences, summary->failures));
  PSC_TRY(tell_fit(summary, text));
  PSC_TRY(tell_unknowns(summary, text));
  PSC_TRY(tell_facies(summary, text));
  return truth ? tell_scores(summary, truth, text) : PSC_OK;
}
