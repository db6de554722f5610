/* What a forecast shows, in a few lines: for the terminal and for the report. */
#include "parts.h"

#include <math.h>

static const double HOUR = 3600, DAY = 86400;
enum { MOST_LISTED = 16 };

psc_status psc_append_duration(psc_text *text, double seconds) {
  if (seconds >= DAY) return psc_append(text, "%.4g d", seconds / DAY);
  if (seconds >= HOUR) return psc_append(text, "%.3g h", seconds / HOUR);
  return psc_append(text, "%.4g s", seconds);
}

psc_status psc_name_reading(psc_text *text, const psc_problem *site, size_t reading) {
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

static psc_status tell_reading(psc_text *text, const psc_forecast *forecast, size_t r) {
  const psc_bounds *bounds = &forecast->bounds;
  const bool pumped = forecast->site.test_count > 0;
  const char *unit = pumped ? " m" : "";
  PSC_TRY(psc_append(text, "%s at ", pumped ? "Drawdown" : "Head"));
  PSC_TRY(psc_name_reading(text, &forecast->site, r));
  PSC_TRY(psc_append(text, ": %.4g%s (95 %%: %.4g to %.4g)", forecast->mean[r], unit,
                     forecast->lower[r], forecast->upper[r]));
  if (!psc_is_bounded(bounds, r)) return psc_append(text, ".\n");

  PSC_TRY(psc_append(text, "; the probability that it "));
  if (bounds->given[PSC_LIMIT][r])
    PSC_TRY(psc_append(text, "passes its limit of %.4g%s %s", bounds->value[PSC_LIMIT][r], unit,
                       bounds->given[PSC_TARGET][r] ? "or " : ""));
  if (bounds->given[PSC_TARGET][r])
    PSC_TRY(psc_append(text, "misses its target of %.4g%s ", bounds->value[PSC_TARGET][r], unit));
  PSC_TRY(psc_append(text, "is "));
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
static psc_status tell_readings(psc_text *text, const psc_forecast *forecast) {
  psc_curves curves;
  size_t listed = 0;
  PSC_TRY(psc_curves_new(text->scope, &forecast->site.readings, &curves));
  for (size_t pass = 0; pass < 2; pass++)
    for (size_t c = 0; c < curves.count && listed < MOST_LISTED; c++) {
      size_t chosen = curves.order[curves.starts[c]];
      for (size_t k = curves.starts[c]; k < curves.starts[c + 1]; k++)
        if (matters_more(forecast, curves.order[k], chosen)) chosen = curves.order[k];
      if (psc_is_bounded(&forecast->bounds, chosen) != (pass == 0)) continue;
      PSC_TRY(tell_reading(text, forecast, chosen));
      listed++;
    }
  if (listed == curves.count) return PSC_OK;
  return psc_append(text, "The table has %zu more series.\n", curves.count - listed);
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

static psc_status tell_rate(psc_text *text, const psc_forecast *forecast, size_t test) {
  const psc_problem *site = &forecast->site;
  bool limited = false;
  for (size_t r = 0; r < site->readings.count; r++)
    limited |= site->readings.test[r] == test && forecast->bounds.given[PSC_LIMIT][r];
  if (!limited && forecast->factor[test] == 0) return PSC_OK;

  PSC_TRY(psc_append(text, "Largest rate%s%s: ", site->test_count > 1 ? " of " : "",
                     site->test_count > 1 ? site->test_names[test] : ""));
  if (forecast->factor[test] == 0)
    return psc_append(text,
                      "none, since the plan does not move the readings toward their limits.\n");
  return psc_append(
      text,
      "%.4g m3/s, or %.4g m3/d, %s, which is %.3g times the plan, keeps all limits at "
      "once with %g %% confidence.\n",
      forecast->rate[test], DAY * forecast->rate[test],
      rates_are_equal(&site->pumping, test) ? "in each pumped well"
                                            : "as the highest of the plan's rates",
      forecast->factor[test], 100 * forecast->confidence);
}

static psc_status tell_basis(psc_text *text, const psc_ensemble *ensemble,
                             const psc_problem *site) {
  const psc_mesh *own = &ensemble->study->problem->mesh;
  PSC_TRY(psc_append(text, "From %zu draws of %s", ensemble->count,
                     ensemble->uniform ? "a uniform aquifer" : "the fields"));
  const char *joint = ": ";
  for (size_t kind = 0; kind < PSC_AQUIFER_KINDS && site->test_count > 0; kind++) {
    if (ensemble->shares[kind] == 0) continue;
    PSC_TRY(psc_append(text, "%s%.3g %% %s", joint, 100 * ensemble->shares[kind],
                       psc_aquifer_names[kind]));
    joint = ", ";
  }
  PSC_TRY(psc_append(text, ".\n"));
  if (site->gridless || psc_mesh_same(own, &site->mesh)) return PSC_OK;

  const psc_axis *x = &site->mesh.x, *y = &site->mesh.y;
  return psc_append(
      text, "The mesh was extended from %zux%zu to %zux%zu cells, over %.0f by %.0f m%s.\n",
      own->x.n, own->y.n, x->n, y->n, x->edges[x->n] - x->edges[0], y->edges[y->n] - y->edges[0],
      ensemble->uniform ? "" : "; the new cells are drawn from the prior");
}

static psc_status tell_errors(psc_text *text, const psc_summary *summary) {
  PSC_TRY(psc_append(text, "The intervals are of the true %s, and ",
                     summary->sampled.wells > 0 ? "drawdown" : "head"));
  if (!psc_has_series(&summary->sampled, PSC_LOG_MODEL_ERROR))
    return psc_append(text, "include no error of measuring%s or of the model itself.\n",
                      summary->sampled.design.errors == PSC_CORRELATED ? " (white, drift, lag)"
                                                                       : "");
  return psc_append(
      text,
      "of the correlated errors they include the model's term (about %.2g %%). The white, "
      "drift, lag and rate terms belong to the measuring, and are left out.\n",
      100 * exp(*psc_summary_of(summary, PSC_LOG_MODEL_ERROR, PSC_MEDIAN)));
}

psc_status psc_forecast_tell(psc_scope *scope, const psc_ensemble *ensemble,
                             psc_forecast *forecast) {
  psc_text text = {.scope = scope};
  PSC_TRY(tell_readings(&text, forecast));
  for (size_t test = 0; test < forecast->site.test_count; test++)
    PSC_TRY(tell_rate(&text, forecast, test));
  PSC_TRY(tell_basis(&text, ensemble, &forecast->site));
  PSC_TRY(tell_errors(&text, ensemble->study->summary));
  forecast->text = text.text;
  return PSC_OK;
}
