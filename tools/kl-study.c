#include <permscope/cli.h>

#include <gsl/gsl_fit.h>
#include <math.h>
#include <string.h>

static const psc_about ABOUT = {
    "kl-study", "measure how far multiscale posteriors are from the fine one",
    "For each basis and a chain sampled with it, estimates KL(multiscale posterior || fine "
    "posterior) "
    "and the prior mean of the squared error of the predictions, with Monte Carlo errors. Then "
    "fits "
    "the slope of the logarithm of one against that of the other.",
    "kl-study --problem problem.nc --prior prior.nc --basis basis-3.nc --chain chain-3.nc \\\n"
    "    --basis basis-5.nc --chain chain-5.nc -o kl.nc"};

/* With fewer effective draws than this, the estimate and its error are both too low as a rule. */
static const double FEW_DRAWS = 30;

static psc_status measure(psc_tool *tool, const psc_inversion *inversion, psc_model_flags model,
                          const char *chain, size_t draws, size_t seed, size_t row,
                          psc_study *study) {
  psc_chain_set set;
  psc_posterior sampled = {.experiment = &inversion->experiment, .prior = &inversion->prior};
  PSC_TRY(psc_chain_set_open(tool->job, &chain, 1, &set));
  model.kind = PSC_GMSFEM;
  while (model.kind < PSC_MODELS && strcmp(psc_model_names[model.kind], set.sampled->model) != 0)
    model.kind++;
  if (model.kind == PSC_MODELS)
    return PSC_FAIL(tool->scope,
                    "%s: samples the %s model; sample with --model vs, or another multiscale one",
                    chain, set.sampled->model);
  PSC_TRY(psc_model_load(tool, &model, &inversion->problem, &inversion->prior, &sampled.spec));
  if (psc_posterior_fingerprint(&sampled) != set.sampled->posterior ||
      set.sampled->readings.count != inversion->problem.readings.count)
    return PSC_FAIL(tool->scope,
                    "%s: was not sampled with %s and this problem, data and prior; pair each "
                    "--basis with its --chain, and with its --correction if it had one",
                    chain, model.basis);
  PSC_TRY(psc_need_mesh(tool->scope, chain, &set.sampled->mesh, &inversion->problem.mesh));
  PSC_TRY_AT(tool->scope, chain,
             psc_kl_row(tool->scope, &inversion->experiment, &inversion->prior, sampled.spec, &set,
                        draws, seed, row, study));
  return PSC_OK;
}

static psc_status tabulate(psc_text *text, const psc_study *study) {
  double *log_error, *log_divergence, intercept, slope, covariance[3], squares;
  size_t count = 0;
  PSC_NEW(text->scope, log_error, study->rows);
  PSC_NEW(text->scope, log_divergence, study->rows);
  PSC_TRY(psc_append(
      text, "functions  KL (nats)   +-  misfit sd  effective draws  forward error        +-\n"));
  for (size_t row = 0; row < study->rows; row++) {
    double v[PSC_KL_COLUMNS];
    for (size_t c = 0; c < PSC_KL_COLUMNS; c++) v[c] = study->columns[c].values[row];
    PSC_TRY(psc_append(text, "%9.0f  %7.3f %6.3f  %9.2f  %15.0f  %13.3e  %.2e%s\n", v[0], v[1],
                       v[2], v[3], v[4], v[5], v[6],
                       v[PSC_K_EFFECTIVE] < FEW_DRAWS ? "  (rests on few draws)" : ""));
    if (v[PSC_K_EFFECTIVE] < FEW_DRAWS)
      psc_note(text->scope,
               "warning: with %.0f functions the estimate rests on about %.0f draws and is "
               "probably low; run that chain longer",
               v[PSC_K_FUNCTIONS], v[PSC_K_EFFECTIVE]);
    if (!(v[PSC_K_DIVERGENCE] > 0 && v[PSC_K_FORWARD] > 0)) continue;
    log_error[count] = log(v[PSC_K_FORWARD]);
    log_divergence[count++] = log(v[PSC_K_DIVERGENCE]);
  }
  gsl_fit_linear(log_error, 1, log_divergence, 1, count, &intercept, &slope, covariance,
                 covariance + 1, covariance + 2, &squares);
  if (count < 2 || !isfinite(slope)) return PSC_OK;
  PSC_TRY(psc_append(text, "\nSlope of log KL against log forward error: %.2f", slope));
  if (count > 2) PSC_TRY(psc_append(text, " +- %.2f", sqrt(covariance[2])));
  return psc_append(text, " (the paper's bound has 1).\n");
}

static psc_status run(psc_tool *tool) {
  psc_inversion inversion = {0};
  psc_texts bases = {0}, chains = {0}, corrections = {0};
  const char *output = NULL;
  size_t draws = 400, seed = 1;
  const psc_option options[] = {
      PSC_INVERSION_OPTIONS(inversion),
      {"--basis", PSC_INPUTS, &bases, "FILE", "one for each number of functions", .required = true},
      {"--chain", PSC_INPUTS, &chains, "FILE",
       "sampled with the basis in the same position; merged chains serve too", .required = true},
      {"--correction", PSC_INPUTS, &corrections, "FILE",
       "one for each basis, if the chains were sampled with them", .required = false},
      {"--draws", PSC_WHOLE, &draws, "N", "of the prior, for the forward error", .least = 2,
       .most = PSC_MAX_DRAWS},
      PSC_SEED_OPTION(seed),
      PSC_OUTPUT_OPTION(output, "the table to write")};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  if (bases.count != chains.count)
    return PSC_MISUSE(tool->scope, "give one --chain for each --basis");
  if (corrections.count > 0 && corrections.count != bases.count)
    return PSC_MISUSE(tool->scope, "give one --correction for each --basis, or none");

  psc_study study;
  psc_progress progress;
  psc_text text = {.scope = tool->scope};
  const psc_observer observer = psc_progress_start(&progress, ABOUT.name);
  PSC_TRY(psc_inversion_load(tool, &inversion));
  PSC_TRY(psc_study_new(tool->scope, "kl", bases.count, &study));
  for (size_t row = 0; row < bases.count; row++) {
    const psc_model_flags model = {.basis = bases.items[row],
                                   .correction = corrections.count ? corrections.items[row] : NULL};
    PSC_TRY(measure(tool, &inversion, model, chains.items[row], draws, seed, row, &study));
    observer.report(observer.state, row + 1, bases.count);
  }
  PSC_TRY(tabulate(&text, &study));
  study.text = text.text;
  PSC_TRY(psc_study_write(tool->job, output, "kl", &study));
  fputs(text.text, stdout);
  return PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
