/* Whether the data strain a prior. An unknown that ends far from where its prior expects it is held
 * back by that prior, and often stands in for an input error or for what the model lacks (Box
 * 1980). */
#include <permscope/study.h>

#include <math.h>

/* Further ones are only counted. */
enum { MOST_NAMED = 3 };
/* In ln T. A prior that expects so wide a range is vague, and holds back no clay or shale below it.
 */
static const double VAGUE = 20;

/* The end of the expected range that the median has passed, or NULL. */
static const double *passed_end(const psc_summary *summary, const psc_quantity_shown *quantity) {
  if (quantity->series >= PSC_UNKNOWNS) return NULL;
  const psc_expected *expected = &summary->sampled.expected[quantity->series];
  if (!expected->lower) return NULL;

  const unsigned harmless = psc_unknown_table[quantity->series].harmless;
  const double median = psc_summary_of(summary, quantity->series, PSC_MEDIAN)[quantity->column];
  const double *lower = expected->lower + quantity->column,
               *upper = expected->upper + quantity->column;
  if (*lower == *upper) return NULL;
  if (quantity->series == PSC_MEAN_LOG_KAPPA && *upper - *lower > VAGUE && median < *lower)
    return NULL;
  if (median < *lower && !(harmless & PSC_LOW_TAIL)) return lower;
  return median > *upper && !(harmless & PSC_HIGH_TAIL) ? upper : NULL;
}

static psc_status name_quantity(const psc_summary *summary, const psc_quantity_shown *quantity,
                                double end, const psc_report_units *units, psc_text *text) {
  const psc_unknown_info *info = &psc_unknown_table[quantity->series];
  const psc_shown_unit unit = psc_unit_for(units, info->name, quantity->unit);
  const double median = psc_summary_of(summary, quantity->series, PSC_MEDIAN)[quantity->column];
  PSC_TRY(psc_append(text, " %s", quantity->label));
  PSC_TRY(psc_append_amount(text, " is ", info->logarithm ? exp(median) : median, unit));
  PSC_TRY(psc_append_amount(text, median > end ? ", and values over " : ", and values under ",
                            info->logarithm ? exp(end) : end, unit));
  return psc_append(text, " are rare.");
}

psc_status psc_summary_judge_priors(psc_scope *scope, const psc_report_units *units,
                                    psc_summary *summary) {
  psc_quantity_shown *shown;
  size_t count, strained = 0;
  psc_text text = {.scope = scope};
  PSC_TRY(psc_summary_quantities(scope, summary, &shown, &count));
  PSC_TRY(psc_append(&text, "Warning: the fit needs unusual values."));

  for (const psc_quantity_shown *quantity = shown; quantity < shown + count; quantity++) {
    const double *end = passed_end(summary, quantity);
    if (end && strained++ < MOST_NAMED)
      PSC_TRY(name_quantity(summary, quantity, *end, units, &text));
  }
  if (strained > MOST_NAMED)
    PSC_TRY(psc_append(&text, " %zu more are unusual too.", strained - MOST_NAMED));
  PSC_TRY(psc_append(
      &text,
      " The intervals may then be too narrow. Check the units, rates and positions. If they are "
      "right, the ground may hold something that the model lacks, such as a tight lens. If such "
      "values are normal at this site, give a prior that allows them."));

  summary->strain = strained > 0 ? text.text : NULL;
  return PSC_OK;
}
