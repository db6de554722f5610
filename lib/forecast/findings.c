/* What a forecast shows, in a few lines: for the terminal and for the report. */
#include "parts.h"

#include <permscope/errors.h>

#include <math.h>

/* A difference below this share of the largest drawdown is not worth a word. */
static const double NOTICEABLE = 0.1;
enum { MOST_LISTED = 16 };

psc_status psc_append_duration(psc_text *text, double seconds) {
  const double minute = 60, hour = 3600;
  if (seconds >= PSC_DAY) return psc_append(text, "%.4g d", seconds / PSC_DAY);
  if (seconds >= hour) return psc_append(text, "%.3g h", seconds / hour);
  if (seconds >= minute) return psc_append(text, "%.3g min", seconds / minute);
  return psc_append(text, "%.4g s", seconds);
}

static psc_status append_estimate(psc_text *text, double centre, double lower, double upper,
                                  psc_shown_unit unit) {
  const psc_estimate_text shown = psc_estimate_in(centre, lower, upper, unit);
  return psc_append(text, "%s%s%s (95 %%: %s to %s)", shown.centre.text, *unit.name ? " " : "",
                    unit.name, shown.lower.text, shown.upper.text);
}

/* "well A after 30 d", and the like. */
static psc_status name_reading(psc_text *text, const psc_problem *site, size_t reading) {
  const size_t point = site->readings.point[reading];
  const double time = site->readings.time[reading];
  if (site->test_count == 0) {
    PSC_TRY(psc_append(text, "(%.8g, %.8g)", site->x[point], site->y[point]));
    return site->steady ? PSC_OK : psc_append(text, " at the time %.6g", time);
  }

  PSC_TRY(psc_append(text, "well %s", site->well_names[point]));
  if (site->test_count > 1)
    PSC_TRY(psc_append(text, " in %s", site->test_names[site->readings.test[reading]]));
  if (site->steady) return PSC_OK;
  PSC_TRY(psc_append(text, " after "));
  return psc_append_duration(text, time);
}

/* No count of draws can show that something is certain. */
static psc_status append_odds(psc_text *text, double share, size_t draws) {
  const double least = fmax(0.01, 1 / (double)draws);
  if (share < least) return psc_append(text, "under %.0f %%", ceil(100 * least));
  if (share > 1 - least) return psc_append(text, "over %.0f %%", floor(100 * (1 - least)));
  return psc_append(text, "%.0f %%", 100 * share);
}

static psc_status tell_reading(psc_wording *to, size_t r) {
  static const char *const BREAKING[PSC_BOUNDS] = {" passes its limit of ",
                                                   " misses its target of "};
  const psc_forecast *forecast = to->forecast;
  const psc_bounds *bounds = &forecast->bounds;
  psc_text *text = &to->text;
  PSC_TRY(psc_append(text, "%s at ", forecast->site.test_count > 0 ? "Drawdown" : "Head"));
  PSC_TRY(name_reading(text, &forecast->site, r));
  PSC_TRY(psc_append(text, ": "));
  PSC_TRY(append_estimate(text, forecast->mean[r], forecast->lower[r], forecast->upper[r],
                          to->units.level));
  if (!psc_is_bounded(bounds, r)) return psc_append(text, ".\n");

  PSC_TRY(psc_append(text, "; the probability that it"));
  for (size_t b = 0; b < PSC_BOUNDS; b++) {
    if (!bounds->given[b][r]) continue;
    if (b > 0 && bounds->given[0][r]) PSC_TRY(psc_append(text, " or"));
    PSC_TRY(psc_append_amount(text, BREAKING[b], bounds->value[b][r], to->units.level));
  }
  PSC_TRY(psc_append(text, " is "));
  PSC_TRY(append_odds(text, forecast->failing[r], forecast->draws));
  return psc_append(text, ".\n");
}

/* The likeliest to break a bound matters most, and then the largest. */
static bool matters_more(const psc_forecast *forecast, size_t a, size_t b) {
  const bool bounded = psc_is_bounded(&forecast->bounds, a);
  if (bounded != psc_is_bounded(&forecast->bounds, b)) return bounded;
  if (forecast->failing[a] != forecast->failing[b])
    return forecast->failing[a] > forecast->failing[b];
  return fabs(forecast->mean[a]) >= fabs(forecast->mean[b]);
}

/* One line a series. Those with bounds come first. */
static psc_status tell_readings(psc_wording *to) {
  const psc_forecast *forecast = to->forecast;
  psc_curves curves;
  size_t listed = 0;
  PSC_TRY(psc_curves_new(to->text.scope, &forecast->site.readings, &curves));
  for (size_t pass = 0; pass < 2; pass++)
    for (size_t c = 0; c < curves.count && listed < MOST_LISTED; c++) {
      size_t chosen = curves.order[curves.starts[c]];
      for (size_t k = curves.starts[c]; k < curves.starts[c + 1]; k++)
        if (matters_more(forecast, curves.order[k], chosen)) chosen = curves.order[k];
      if (psc_is_bounded(&forecast->bounds, chosen) != (pass == 0)) continue;
      PSC_TRY(tell_reading(to, chosen));
      listed++;
    }
  if (listed == curves.count) return PSC_OK;
  return psc_append(&to->text, "The table has %zu more series.\n", curves.count - listed);
}

static bool rates_are_equal(const psc_pumping *pumping, size_t test) {
  double common = 0;
  for (size_t p = 0; p < pumping->count; p++) {
    if (pumping->test[p] != test || pumping->rate[p] == 0) continue;
    if (common != 0 && pumping->rate[p] != common) return false;
    common = pumping->rate[p];
  }
  return true;
}

static psc_status name_scenario(psc_text *text, const char *what, const psc_problem *site,
                                size_t test) {
  if (site->test_count == 1) return psc_append(text, "%s", what);
  return psc_append(text, "%s of %s", what, site->test_names[test]);
}

static psc_status tell_rate(psc_wording *to, const psc_rate_bound *bound, size_t test) {
  const psc_forecast *forecast = to->forecast;
  const psc_problem *site = &forecast->site;
  const bool least = bound == &forecast->least;
  psc_text *text = &to->text;
  bool limited = false;
  for (size_t r = 0; r < site->readings.count; r++)
    limited |= site->readings.test[r] == test && forecast->bounds.given[PSC_LIMIT][r];
  if (bound->factor[test] == 0 && (least || !limited)) return PSC_OK;

  PSC_TRY(name_scenario(text, least ? "Least rate" : "Largest rate", site, test));
  if (bound->factor[test] == 0)
    return psc_append(text,
                      ": none, since the plan does not move the readings toward their limits.\n");
  PSC_TRY(psc_append_amount(text, ": ", bound->rate[test], to->units.rate));
  PSC_TRY(psc_append(text, " %s, which is %.3g times the plan, %s at once with %g %% confidence.",
                     rates_are_equal(&site->pumping, test) ? "in each pumped well"
                                                           : "as the highest of the plan's rates",
                     bound->factor[test], least ? "meets all targets" : "keeps all limits",
                     100 * forecast->confidence));
  if (bound->lower[test] == 0 || bound->upper[test] == 0) return psc_append(text, "\n");
  PSC_TRY(psc_append(text, " They are just reached at "));
  PSC_TRY(append_estimate(text, bound->median[test], bound->lower[test], bound->upper[test],
                          to->units.rate));
  return psc_append(text, ".\n");
}

static psc_status tell_depletion(psc_wording *to, size_t test) {
  const psc_depletion *rows = &to->forecast->depletion;
  psc_text *text = &to->text;
  size_t peak = rows->count;
  for (size_t k = 0; k < rows->count; k++)
    if (rows->test[k] == test && rows->river[k] == 0 &&
        (peak == rows->count || fabs(rows->mean[k]) >= fabs(rows->mean[peak])))
      peak = k;
  if (peak == rows->count || rows->mean[peak] == 0) return PSC_OK;

  PSC_TRY(name_scenario(text, "Stream depletion", &to->forecast->site, test));
  if (!to->forecast->site.steady) {
    PSC_TRY(psc_append(text, ", at its largest after "));
    PSC_TRY(psc_append_duration(text, rows->time[peak]));
  }
  PSC_TRY(psc_append(text, ": "));
  PSC_TRY(append_estimate(text, rows->median[peak], rows->lower[peak], rows->upper[peak],
                          to->units.rate));
  if (rows->pumped[peak] == 0) return psc_append(text, ".\n");
  return psc_append(text, ", or %.0f %% of what is pumped then.\n",
                    100 * rows->median[peak] / rows->pumped[peak]);
}

/* The parts of a model that some draws have and others lack. */
static const struct {
  psc_unknown unknown;
  const char *name;
} PARTS[] = {{PSC_LOG_RESISTANCE, "leakage"},
             {PSC_LOG_DELAYED_STORAGE, "delayed storage"},
             {PSC_LOG_SPECIFIC_YIELD, "a water table"},
             {PSC_LOG_BARRIER_DISTANCE, "a barrier"},
             {PSC_LOG_RIVER_DISTANCE, "a river"}};

/* Names the reading that a part changes most, if it matters there. */
static psc_status tell_open_part(psc_wording *to, size_t part) {
  const psc_draws *draws = to->draws;
  const psc_forecast *forecast = to->forecast;
  const size_t count = forecast->site.readings.count;
  const double share = psc_draws_share(draws, PARTS[part].unknown);
  psc_text *text = &to->text;
  if (fmin(share, 1 - share) < PSC_NOTABLE_SHARE) return PSC_OK;

  double *with, *without;
  PSC_NEW(text->scope, with, count);
  PSC_NEW(text->scope, without, count);
  for (size_t d = 0; d < draws->count; d++) {
    const bool has = !isnan(psc_draw_value(draws, &draws->draws[d], PARTS[part].unknown, NAN));
    psc_axpy(count, 1 / ((has ? share : 1 - share) * (double)draws->count),
             forecast->values + d * count, has ? with : without);
  }
  size_t most = 0;
  for (size_t r = 0; r < count; r++)
    if (fabs(with[r] - without[r]) > fabs(with[most] - without[most])) most = r;
  if (fabs(with[most] - without[most]) <= NOTICEABLE * psc_largest(count, forecast->mean))
    return PSC_OK;

  PSC_TRY(psc_append(text, "The tests leave open whether there is %s (%.0f %% probable). At ",
                     PARTS[part].name, 100 * share));
  PSC_TRY(name_reading(text, &forecast->site, most));
  PSC_TRY(psc_append_amount(text, " the drawdown is ", with[most], to->units.level));
  PSC_TRY(psc_append_amount(text, " with it, and ", without[most], to->units.level));
  return psc_append(text, " without. The intervals cover both.\n");
}

static psc_status tell_basis(psc_wording *to) {
  const psc_draws *draws = to->draws;
  const psc_problem *site = &to->forecast->site;
  const psc_mesh *own = &draws->source.problem->mesh;
  PSC_TRY(psc_append(&to->text, "From %zu draws of %s.\n", draws->count,
                     draws->uniform ? "a uniform aquifer" : "the fields"));
  if (site->gridless || psc_mesh_same(own, &site->mesh)) return PSC_OK;
  return psc_append(&to->text, "The mesh was extended from %zux%zu to %zux%zu cells%s.\n", own->x.n,
                    own->y.n, site->mesh.x.n, site->mesh.y.n,
                    draws->uniform ? "" : "; the new cells are drawn from the prior");
}

static psc_status tell_errors(psc_text *text, const psc_draws *draws) {
  double *sizes;
  PSC_NEW(text->scope, sizes, draws->count);
  for (size_t d = 0; d < draws->count; d++) {
    const psc_parameters at = psc_draw_parameters(&draws->draws[d]);
    sizes[d] = psc_model_error_sd(&at, false);
  }
  const double size = psc_range_of(draws->count, sizes, 1, sizes).median;
  PSC_TRY(psc_append(text, "The intervals are of the true %s. ",
                     draws->source.problem->test_count > 0 ? "drawdown" : "head"));
  if (size == 0)
    return psc_append(text, "They include no error of measuring or of the model itself.\n");
  return psc_append(
      text, "They include the model's own error (about %.2g %%), but not that of a logger.\n",
      100 * size);
}

psc_status psc_forecast_tell(psc_wording *to) {
  const psc_forecast *forecast = to->forecast;
  PSC_TRY(tell_readings(to));
  for (size_t test = 0; test < forecast->site.test_count; test++) {
    PSC_TRY(tell_rate(to, &forecast->least, test));
    PSC_TRY(tell_rate(to, &forecast->largest, test));
    PSC_TRY(tell_depletion(to, test));
  }
  for (size_t part = 0; part < PSC_COUNT(PARTS); part++) PSC_TRY(tell_open_part(to, part));
  PSC_TRY(tell_basis(to));
  return tell_errors(&to->text, to->draws);
}
