/* The error and KL curves. */
#include "figure.h"

#include <math.h>

enum { MOST_POINTS = 64 };

/* One model's `column` against `by`, over some rows. Zeros stand for values that there are not. */
static void plot_model(psc_figure *figure, const psc_study *study, size_t first, size_t end,
                       size_t model, size_t by, size_t column, bool paper) {
  double x[MOST_POINTS], y[MOST_POINTS];
  size_t count = 0;
  for (size_t row = first; row < end && count < MOST_POINTS; row++) {
    x[count] = study->columns[by].values[row];
    y[count] =
        study->columns[column + (paper ? PSC_E_PAPER_INFINITY - PSC_E_INFINITY : 0)].values[row];
    count += study->columns[PSC_E_MODEL].values[row] == (double)model && y[count] > 0;
  }
  char label[32];
  snprintf(label, sizeof label, paper ? ".%s in the paper" : "%s", psc_model_names[model]);
  psc_plot(figure, (psc_curve){paper ? PSC_DASHES : PSC_MARKED_LINE, label, model - 1, count, x, y,
                               NULL, NULL});
}

static psc_status show_errors(psc_report *report, const psc_study *study) {
  size_t split = study->rows; /* the sweep of terms follows the last row of frozen */
  while (split > 0 && study->columns[PSC_E_MODEL].values[split - 1] != PSC_FROZEN) split--;
  const char *labels[] = {"eps_inf", "eps_2", "seconds to build the basis"};
  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "errors", 4, 2, 0.6, &figure));
  for (size_t k = 0; k < 3; k++) {
    psc_panel(&figure, PSC_LOG_Y | PSC_WHOLE_X, "local functions", labels[k], "%s by model",
              labels[k]);
    for (size_t curve = 2; curve < 2 * (size_t)PSC_MODELS; curve++)
      plot_model(&figure, study, 0, split, curve / 2, PSC_E_FUNCTIONS, PSC_E_INFINITY + k,
                 curve % 2);
  }
  psc_panel(&figure, PSC_LOG_Y, "separated terms", "eps_2", "eps_2 of vs by terms");
  for (size_t paper = 0; paper < 2; paper++)
    plot_model(&figure, study, split, study->rows, PSC_VS, PSC_E_TERMS, PSC_E_TWO, paper);
  PSC_TRY(psc_figure_finish(&figure, "Forward errors",
                            "Against the fine model, over draws of the prior. Dashed lines are the "
                            "paper's values for its own problem."));
  psc_put_preformatted(report->page, study->text);
  return PSC_OK;
}

/* The column after `column` holds its standard error. */
static psc_status plot_with_errors(psc_figure *figure, const psc_study *study, size_t by,
                                   size_t column) {
  double *lower, *upper;
  const double *y = study->columns[column].values, *error = study->columns[column + 1].values;
  PSC_NEW(figure->scope, lower, study->rows);
  PSC_NEW(figure->scope, upper, study->rows);
  for (size_t row = 0; row < study->rows; row++) {
    lower[row] = fmax(y[row] - 2 * error[row], y[row] / 100);
    upper[row] = y[row] + 2 * error[row];
  }
  psc_plot(figure, (psc_curve){PSC_ERROR_BARS, ".estimate", 0, study->rows,
                               study->columns[by].values, y, lower, upper});
  return PSC_OK;
}

static psc_status show_divergences(psc_report *report, const psc_study *study) {
  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "kl", 3, 3, 0.85, &figure));
  psc_panel(&figure, PSC_LOG_Y | PSC_WHOLE_X, "local functions", "KL (nats)",
            "Divergence from the fine posterior");
  PSC_TRY(plot_with_errors(&figure, study, PSC_K_FUNCTIONS, PSC_K_DIVERGENCE));
  psc_panel(&figure, PSC_LOG_Y | PSC_WHOLE_X, "local functions", "mean squared error",
            "Forward error under the prior");
  PSC_TRY(plot_with_errors(&figure, study, PSC_K_FUNCTIONS, PSC_K_FORWARD));
  psc_panel(&figure, PSC_LOG_X | PSC_LOG_Y, "mean squared error", "KL (nats)",
            "One against the other");
  PSC_TRY(plot_with_errors(&figure, study, PSC_K_FORWARD, PSC_K_DIVERGENCE));
  PSC_TRY(psc_figure_finish(&figure, "Divergence of the posteriors",
                            "Bars are two Monte Carlo standard errors."));
  psc_put_preformatted(report->page, study->text);
  return PSC_OK;
}

psc_status psc_show_studies(psc_report *report) {
  if (report->spec->errors || report->spec->divergences)
    psc_put_part(report->page, "multiscale", "The multiscale models against the fine one");
  if (report->spec->errors) PSC_TRY(show_errors(report, report->spec->errors));
  return report->spec->divergences ? show_divergences(report, report->spec->divergences) : PSC_OK;
}
