#include <permscope/statistics.h>
#include <permscope/study/periods.h>
#include <permscope/study/steps.h>

#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <string.h>

/* A rate that changes more often than this wanders, and only its last period counts. */
enum { MOST_STEPS = 12 };

const psc_step_heading psc_step_headings[PSC_STEP_MEASURES] = {
    [PSC_SPECIFIC_CAPACITY] = {"specific_capacity", "Specific capacity", "m2/s"},
    [PSC_LINEAR_LOSS] = {"linear_loss", "Linear loss B", "s/m2"},
    [PSC_WELL_EFFICIENCY] = {"well_efficiency", "Efficiency", ""}};

static psc_status measure(psc_scope *scope, const psc_chain_set *set, psc_step *step) {
  const size_t total = set->total;
  double *drawdowns, *log_losses, *values;
  PSC_NEW(scope, drawdowns, 3 * total);
  log_losses = drawdowns + total;
  values = log_losses + total;
  PSC_TRY(psc_chain_set_read(set, PSC_PREDICTED, step->reading, 1, drawdowns));
  step->measures = 1;
  if (psc_has_series(set->sampled, PSC_LOG_WELL_LOSS)) {
    PSC_TRY(psc_chain_set_read(set, PSC_LOG_WELL_LOSS, step->well, 1, log_losses));
    if (*log_losses > PSC_LOG_ZERO) step->measures = PSC_STEP_MEASURES;
  }

  for (size_t m = 0; m < step->measures; m++) {
    for (size_t d = 0; d < total; d++) {
      const double specific = drawdowns[d] / step->rate,
                   linear = specific - exp(log_losses[d]) * fabs(step->rate);
      values[d] = (double[PSC_STEP_MEASURES]){1 / specific, linear, linear / specific}[m];
      if (!(specific > 0)) step->measures = 0;
    }
    gsl_sort(values, 1, total);
    step->of[m].median = gsl_stats_median_from_sorted_data(values, 1, total);
    step->of[m].lower =
        gsl_stats_quantile_from_sorted_data(values, 1, total, psc_quantile_level(PSC_LOWER));
    step->of[m].upper =
        gsl_stats_quantile_from_sorted_data(values, 1, total, psc_quantile_level(PSC_UPPER));
  }
  return PSC_OK;
}

/* `order` holds the pumped well's readings in the order of time. */
static psc_status add_test(psc_scope *scope, const psc_chain_set *set, const psc_readings *readings,
                           const psc_periods *periods, const size_t *order, size_t count,
                           psc_steps *steps) {
  psc_step *found = steps->items + steps->count;
  size_t met = 0, before = SIZE_MAX;
  for (const size_t *r = order; r < order + count; r++) {
    const size_t period = psc_period_at(periods, readings->time[*r]);
    const psc_period *in = &periods->items[period];
    if (!readings->use[*r] || in->rate == 0 || !(readings->time[*r] > in->start)) continue;
    met += period != before;
    before = period;
    const size_t number = met <= MOST_STEPS ? met : 1;
    found[number - 1] = (psc_step){readings->test[*r], periods->well, number, *r, .rate = in->rate};
  }

  for (size_t k = 0; k < (met <= MOST_STEPS ? met : 1); k++) {
    PSC_TRY(measure(scope, set, &found[k]));
    if (found[k].measures > 0) steps->items[steps->count++] = found[k];
  }
  return PSC_OK;
}

psc_status psc_steps_of(psc_scope *scope, const psc_chain_set *set, const psc_problem *problem,
                        psc_steps *steps) {
  const psc_readings *readings = &problem->readings;
  *steps = (psc_steps){0};
  if (problem->test_count == 0 || !psc_has_series(set->sampled, PSC_PREDICTED)) return PSC_OK;
  PSC_NEW(scope, steps->items, MOST_STEPS * problem->test_count);
  psc_scope *scratch = psc_scope_child(scope);
  PSC_NEED(scratch);

  psc_curves curves;
  PSC_TRY(psc_curves_new(scratch, readings, &curves));
  for (size_t c = 0; c < curves.count; c++) {
    const size_t *order = curves.order + curves.starts[c];
    const size_t test = readings->test[*order], well = readings->point[*order];
    psc_periods periods;
    if (!psc_has_radius(problem, well) || !psc_is_pumped(problem, test, well)) continue;
    PSC_TRY(psc_periods_of(scratch, problem, test, &periods));
    if (periods.count > 0 && periods.wells == 1 && periods.well == well)
      PSC_TRY(add_test(scratch, set, readings, &periods, order,
                       curves.starts[c + 1] - curves.starts[c], steps));
  }
  psc_scope_free(scratch);
  return PSC_OK;
}

static psc_status lengthen(psc_scope *scope, size_t more, psc_results *results) {
  const char ***texts[] = {&results->quantity, &results->where, &results->label, &results->unit};
  double **numbers[] = {&results->median, &results->lower, &results->upper};
  for (size_t k = 0; k < PSC_COUNT(texts); k++) {
    const char **old = *texts[k];
    PSC_NEW(scope, *texts[k], results->count + more);
    for (size_t row = 0; row < results->count; row++) (*texts[k])[row] = old[row];
  }
  for (size_t k = 0; k < PSC_COUNT(numbers); k++) {
    const double *old = *numbers[k];
    PSC_NEW(scope, *numbers[k], results->count + more);
    for (size_t row = 0; row < results->count; row++) (*numbers[k])[row] = old[row];
  }
  return PSC_OK;
}

psc_status psc_results_add_steps(psc_scope *scope, const psc_chain_set *set,
                                 const psc_problem *problem, psc_results *results) {
  psc_steps steps;
  PSC_TRY(psc_steps_of(scope, set, problem, &steps));
  PSC_TRY(lengthen(scope, PSC_STEP_MEASURES * steps.count, results));
  const bool several = problem->test_count > 1;
  for (const psc_step *step = steps.items; step < steps.items + steps.count; step++) {
    const char *where = psc_format(scope, "%s%s%s step %zu", problem->well_names[step->well],
                                   several ? " test " : "",
                                   several ? problem->test_names[step->test] : "", step->number);
    PSC_NEED(where);
    for (size_t m = 0; m < step->measures; m++) {
      const size_t row = results->count++;
      results->quantity[row] = psc_step_headings[m].quantity;
      results->label[row] = psc_step_headings[m].label;
      results->unit[row] = psc_step_headings[m].unit;
      results->where[row] = where;
      results->median[row] = step->of[m].median;
      results->lower[row] = step->of[m].lower;
      results->upper[row] = step->of[m].upper;
    }
  }
  return PSC_OK;
}

bool psc_is_step_row(const psc_results *results, size_t row) {
  for (size_t m = 0; m < PSC_STEP_MEASURES; m++)
    if (strcmp(results->quantity[row], psc_step_headings[m].quantity) == 0) return true;
  return false;
}
