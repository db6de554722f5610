/* What a summary shows, in a few lines: for the terminal and for the report. */
#include <permscope/study.h>

#include <math.h>

double psc_noise_scale(const psc_summary *summary) {
  return psc_has_series(&summary->sampled, PSC_SIGMA)
             ? psc_summary_of(summary, PSC_SIGMA, PSC_MEAN)[0]
             : 1;
}

psc_fit psc_summary_fit(const psc_summary *summary, bool fitted) {
  const psc_readings *readings = &summary->sampled.readings;
  psc_fit fit = {0};
  for (size_t r = 0; readings->observed && r < readings->count; r++) {
    if (readings->use[r] != fitted) continue;
    const double observed = readings->observed[r],
                 residual = observed - psc_summary_of(summary, PSC_PREDICTED, PSC_MEAN)[r];
    fit.count++;
    fit.rms += residual * residual;
    fit.rms_in_sigmas += pow(residual / (readings->sigma[r] * psc_noise_scale(summary)), 2);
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

static const char *judge_fit(const psc_summary *summary, const psc_fit *fit) {
  const double chance = 3 / sqrt(2 * (double)fit->count);
  if (psc_has_series(&summary->sampled, PSC_SIGMA)) return "sigma was inferred from them";
  if (fit->rms_in_sigmas > 2 + chance)
    return "a poor fit; check the sigmas, the boundary and the prior";
  if (fit->rms_in_sigmas > 1 + chance)
    return "looser than the noise: the prior or the model holds it back";
  return fit->rms_in_sigmas < 0.7 - chance ? "closer than the sigmas suggest"
                                           : "as close as the noise allows";
}

static psc_status tell_fit(const psc_summary *summary, psc_text *text) {
  const psc_fit fit = psc_summary_fit(summary, true), held = psc_summary_fit(summary, false);
  if (fit.count == 0)
    PSC_TRY(psc_append(text, "Fit: no readings were fitted, so this is the prior.\n"));
  else
    PSC_TRY(psc_append(text, "Fit: %zu readings, RMS residual %.4g or %.2f sigma (%s).\n",
                       fit.count, fit.rms, fit.rms_in_sigmas, judge_fit(summary, &fit)));
  if (held.count == 0) return PSC_OK;
  return psc_append(text,
                    "Held out: %zu readings, RMS residual %.4g, %.0f %% inside their 95 %% "
                    "intervals, mean log density %.3f.\n",
                    held.count, held.rms, 100 * held.coverage, held.log_density);
}

psc_parameters psc_summary_means(const psc_summary *summary) {
  psc_parameters means = {.log_kappa = psc_summary_of(summary, PSC_LOG_KAPPA, PSC_MEAN)};
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (psc_has_series(&summary->sampled, u))
      means.values[u] = psc_summary_of(summary, u, PSC_MEAN);
  return means;
}

static const char *label_of(psc_scope *scope, const psc_sampled *sampled, size_t series,
                            size_t column) {
  const psc_series_info info = psc_series_about(series);
  switch (info.extent) {
  case PSC_ON_FACIES:
    return psc_format(scope, "Facies %zu %s", column, info.label);
  case PSC_ON_WELLS:
    return psc_format(scope, "%s of well %s", info.label, sampled->well_names[column]);
  case PSC_ON_AXES:
    return psc_format(scope, "%s along %s", info.label, column ? "y" : "x");
  default:
    return info.label;
  }
}

psc_status psc_summary_quantities(psc_scope *scope, const psc_summary *summary,
                                  psc_quantity_shown **list, size_t *count) {
  const psc_sampled *sampled = &summary->sampled;
  size_t most = 0;
  for (size_t s = 0; s < PSC_SERIES; s++)
    if (psc_series_is(s, PSC_SHOWN)) most += psc_series_width(sampled, s);
  PSC_NEW(scope, *list, most);

  *count = 0;
  for (size_t s = 0; s < PSC_SERIES; s++) {
    /* Facies' values include the mean. */
    if (!psc_series_is(s, PSC_SHOWN) || (s == PSC_MEAN_LOG_KAPPA && sampled->facies > 0)) continue;
    for (size_t k = 0; k < psc_series_width(sampled, s); k++) {
      if (psc_series_about(s).extent == PSC_ON_WELLS && psc_summary_of(summary, s, PSC_SD)[k] == 0)
        continue;
      const char *label = label_of(scope, sampled, s, k);
      PSC_NEED(label);
      (*list)[(*count)++] = (psc_quantity_shown){s, k, label};
    }
  }
  return PSC_OK;
}

static psc_status tell_interval(const psc_summary *summary, const psc_quantity_shown *shown,
                                psc_text *text) {
  const bool logarithm = psc_series_about(shown->series).logarithm;
  const psc_statistic wanted[] = {logarithm ? PSC_MEDIAN : PSC_MEAN, PSC_LOWER, PSC_UPPER};
  double values[3];
  for (size_t k = 0; k < 3; k++) {
    values[k] = psc_summary_of(summary, shown->series, wanted[k])[shown->column];
    if (logarithm) values[k] = exp(values[k]);
  }
  return psc_append(text, "%s: %.4g (95 %%: %.4g to %.4g), R-hat %.3f.\n", shown->label, values[0],
                    values[1], values[2],
                    psc_summary_of(summary, shown->series, PSC_RHAT)[shown->column]);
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

  psc_quantity_shown *shown;
  size_t count;
  PSC_TRY(psc_summary_quantities(text->scope, summary, &shown, &count));
  for (size_t k = 0; k < count; k++) PSC_TRY(tell_interval(summary, &shown[k], text));
  PSC_TRY(tell_facies(summary, text));
  return truth ? tell_scores(summary, truth, text) : PSC_OK;
}
