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

static psc_status tell_interval(const psc_summary *summary, size_t series, size_t column,
                                bool exponential, const char *label, psc_text *text) {
  if (!psc_has_series(&summary->sampled, series)) return PSC_OK;
  const psc_statistic wanted[] = {exponential ? PSC_MEDIAN : PSC_MEAN, PSC_LOWER, PSC_UPPER};
  double values[3];
  for (size_t k = 0; k < 3; k++) {
    values[k] = psc_summary_of(summary, series, wanted[k])[column];
    if (exponential) values[k] = exp(values[k]);
  }
  return psc_append(text, "%s: %.4g (95 %%: %.4g to %.4g), R-hat %.3f.\n", label, values[0],
                    values[1], values[2], psc_summary_of(summary, series, PSC_RHAT)[column]);
}

static psc_status tell_facies(const psc_summary *summary, psc_text *text) {
  const size_t facies = summary->sampled.facies;
  for (size_t k = 0; k < 2 * facies; k++) {
    const char *label = psc_format(text->scope, "Facies %zu %s", k / 2, k % 2 ? "area" : "value");
    PSC_NEED(label);
    PSC_TRY(tell_interval(summary, k % 2 ? PSC_FACIES_AREA : PSC_FACIES_VALUE, k / 2, false, label,
                          text));
  }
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
  if (sampled->facies == 0)
    PSC_TRY(tell_interval(summary, PSC_MEAN_LOG_KAPPA, 0, true, "Regional kappa (geometric mean)",
                          text));
  PSC_TRY(tell_interval(summary, PSC_LOG_STORAGE, 0, true, "Storage", text));
  PSC_TRY(tell_interval(summary, PSC_SIGMA, 0, false,
                        "Inferred sigma (or factor of the given ones)", text));
  PSC_TRY(tell_facies(summary, text));
  return truth ? tell_scores(summary, truth, text) : PSC_OK;
}
