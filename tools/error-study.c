#include <permscope/cli.h>

static const psc_about ABOUT = {
    "error-study", "measure the multiscale models against the fine one",
    "Makes the paper's two tables: errors at every node and step up to the problem's last reading, "
    "and the time to build the local functions, over draws of the prior. The paper's values for "
    "its "
    "own problem stand beside them.",
    "error-study --problem problem.nc --prior prior.nc --draws 100 -o errors.nc"};

enum { MOST_COUNTS = 16 };

/* Ou, Lin and Jiang's tables: model, functions, terms, eps_inf, eps_2 and seconds. */
static const double PAPER[][6] = {{PSC_GMSFEM, 3, 0, 3.9581e-3, 1.4300e-4, 0.4359},
                                  {PSC_GMSFEM, 5, 0, 3.7005e-3, 8.7137e-5, 0.4456},
                                  {PSC_GMSFEM, 7, 0, 3.6726e-3, 4.1381e-5, 0.4475},
                                  {PSC_LOCAL, 3, 0, 3.7533e-3, 1.7949e-4, 0.0326},
                                  {PSC_LOCAL, 5, 0, 3.5010e-3, 1.2046e-4, 0.0396},
                                  {PSC_LOCAL, 7, 0, 3.4626e-3, 5.7366e-5, 0.0469},
                                  {PSC_VS, 3, 20, 4.8471e-3, 2.5245e-4, 0.0076},
                                  {PSC_VS, 5, 20, 3.5276e-3, 1.4574e-4, 0.0137},
                                  {PSC_VS, 7, 20, 3.0196e-3, 8.3739e-5, 0.0177},
                                  {PSC_VS, 3, 5, 4.8438e-3, 2.5241e-4, 0.0053},
                                  {PSC_VS, 3, 15, 4.8378e-3, 2.5267e-4, 0.0063},
                                  {PSC_VS, 3, 25, 4.8471e-3, 2.5257e-4, 0.0081},
                                  {PSC_VS, 3, 35, 4.8410e-3, 2.5271e-4, 0.0106}};

static psc_status check_counts(psc_scope *scope, const char *flag, const psc_numbers *counts,
                               size_t most) {
  for (size_t k = 0; k < counts->last_length; k++) {
    const double count = counts->values[k];
    if (count < 1 || count > (double)most || count != (double)(size_t)count)
      return PSC_MISUSE(scope, "%s: %g is not a whole number from 1 to %zu", flag, count, most);
  }
  return PSC_OK;
}

static psc_status build(psc_scope *scope, const psc_prior *prior, double functions, size_t terms,
                        size_t seed, const psc_basis **built) {
  psc_basis *basis;
  PSC_NEW(scope, basis, 1);
  *built = basis;
  PSC_TRY(psc_basis_new(scope, &prior->mesh, (size_t)functions, NULL, basis));
  PSC_TRY(psc_basis_train(scope, prior, terms, PSC_TRAINING_SAMPLES, seed, basis));
  return psc_ensemble_recover(scope, basis);
}

static void label_row(const psc_model_spec *spec, size_t row, psc_study *study) {
  const double key[] = {spec->kind, (double)spec->basis->functions,
                        spec->kind == PSC_VS ? (double)spec->basis->terms : 0};
  for (size_t k = 0; k < 3; k++) study->columns[PSC_E_MODEL + k].values[row] = key[k];
  for (size_t p = 0; p < PSC_COUNT(PAPER); p++)
    for (size_t k = 0;
         k < 3 && PAPER[p][0] == key[0] && PAPER[p][1] == key[1] && PAPER[p][2] == key[2]; k++)
      study->columns[PSC_E_PAPER_INFINITY + k].values[row] = PAPER[p][3 + k];
}

static psc_status tabulate(psc_text *text, const psc_study *study, size_t first_table) {
  const psc_column *c = study->columns;
  for (size_t row = 0; row < study->rows; row++) {
    if (row == 0 || row == first_table)
      PSC_TRY(psc_append(text,
                         "%smodel   functions terms   eps_inf     eps_2  basis ms | paper: eps_inf "
                         "    eps_2  basis ms\n",
                         row ? "\n" : ""));
    PSC_TRY(psc_append(text, "%-7s %9.0f %5.0f  %.2e  %.2e %9.3f |",
                       psc_model_names[(size_t)c[PSC_E_MODEL].values[row]],
                       c[PSC_E_FUNCTIONS].values[row], c[PSC_E_TERMS].values[row],
                       c[PSC_E_INFINITY].values[row], c[PSC_E_TWO].values[row],
                       1e3 * c[PSC_E_SECONDS].values[row]));
    if (c[PSC_E_PAPER_TWO].values[row] > 0)
      PSC_TRY(psc_append(text, "       %.2e  %.2e %9.1f", c[PSC_E_PAPER_INFINITY].values[row],
                         c[PSC_E_PAPER_TWO].values[row], 1e3 * c[PSC_E_PAPER_SECONDS].values[row]));
    PSC_TRY(psc_append(text, "\n"));
  }
  const double *seconds = c[PSC_E_SECONDS].values; /* gmsfem, local and vs come first */
  return psc_append(text,
                    "\nWith %.0f functions vs builds its basis %.1f times faster than local and "
                    "%.0f times faster than gmsfem.\n"
                    "With 3, the paper has 4.3 and 57.\n",
                    c[PSC_E_FUNCTIONS].values[0], seconds[1] / seconds[2], seconds[0] / seconds[2]);
}

static psc_status run(psc_tool *tool) {
  psc_inversion inversion = {0};
  const char *output = NULL;
  size_t draws = 100, seed = 1, terms = 20;
  psc_numbers functions = {1, 3, (double[]){3, 5, 7}}, sweep = {1, 4, (double[]){5, 15, 25, 35}};
  const psc_option options[] = {
      {"--problem", PSC_INPUT, &inversion.problem_path, "FILE",
       "from problem-gen, on a mesh with a coarse grid", .required = true},
      {"--prior", PSC_INPUT, &inversion.prior_path, "FILE",
       "from prior-gen; its TV term is left out", .required = true},
      {"--draws", PSC_WHOLE, &draws, "N", "of the prior", .least = 1, .most = PSC_MAX_DRAWS},
      {"--functions", PSC_NUMBERS, &functions, "N,...",
       "counts for the first table (default 3,5,7)", .least = 1, .most = MOST_COUNTS},
      {"--terms", PSC_WHOLE, &terms, "N", "of vs in the first table", .least = 1,
       .most = PSC_MAX_TERMS},
      {"--term-sweep", PSC_NUMBERS, &sweep, "N,...",
       "terms for the second table (default 5,15,25,35)", .least = 1, .most = MOST_COUNTS},
      PSC_SEED_OPTION(seed),
      PSC_OUTPUT_OPTION(output, "the tables to write")};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  PSC_TRY(check_counts(tool->scope, "--functions", &functions, PSC_MAX_FUNCTIONS));
  PSC_TRY(check_counts(tool->scope, "--term-sweep", &sweep, PSC_MAX_TERMS));
  PSC_TRY(psc_inversion_load(tool, &inversion));

  psc_model_spec specs[PSC_MODELS * MOST_COUNTS] = {0};
  const size_t first_table = 4 * functions.last_length, rows = first_table + sweep.last_length;
  psc_study study;
  PSC_TRY(psc_study_new(tool->scope, "errors", rows, &study));
  for (size_t row = 0; row < rows; row++) {
    const bool second = row >= first_table;
    specs[row].kind = second ? PSC_VS : (psc_model_kind)(PSC_GMSFEM + row % 4);
    if (second || row % 4 == 0)
      PSC_TRY(build(tool->scope, &inversion.prior, functions.values[second ? 0 : row / 4],
                    second ? (size_t)sweep.values[row - first_table] : terms, seed,
                    &specs[row].basis));
    else
      specs[row].basis = specs[row - 1].basis;
    label_row(&specs[row], row, &study);
  }

  psc_progress progress;
  psc_text text = {.scope = tool->scope};
  PSC_TRY(psc_error_sweep(tool->scope, &inversion.problem, &inversion.prior, specs, draws, seed,
                          psc_progress_start(&progress, ABOUT.name), &study));
  PSC_TRY(tabulate(&text, &study, first_table));
  study.text = text.text;
  PSC_TRY(psc_study_write(tool->job, output, "errors", &study));
  fputs(text.text, stdout);
  return PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
