/* Where a forecast rests on a study that failed, or on what the tests never saw. */
#include "parts.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

/* A plan outlasts the tests from this multiple of their length on. */
static const double OUTLASTING = 2;
/* Cooper and Jacob's (1946) radius of influence, in diffusion lengths. */
static const double INFLUENCE = 1.5;
/* A well is far if no tested one lies within this share of their spread. */
static const double FAR = 0.5;
/* A kind is a rival from this probability on; one that was imposed is in doubt below it. */
static const double RIVAL = 0.05;
/* Readings below this share of the largest are too small to disagree about. */
static const double NOTICEABLE = 0.05;
/* Beyond this multiple of the tested rate, a well loss would matter. In s2/m5, less is none. */
static const double HARDER = 1.3, LEAST_LOSS = 1e-20;
/* A water table that falls by this share of the thickness lowers T. */
static const double THINNING = 0.25;

psc_status psc_warn_of_verdicts(psc_text *text, const psc_summary *summary) {
  static const char DOUBT[] = "Warning: do not rely on these figures.";
  if (!summary->converged) PSC_TRY(psc_append(text, "%s %s\n", DOUBT, summary->verdict));
  if (!summary->fit.adequate) PSC_TRY(psc_append(text, "%s %s\n", DOUBT, summary->fit.verdict));
  return summary->strain ? psc_append(text, "%s\n", summary->strain) : PSC_OK;
}

static double last_time(const psc_readings *readings, bool fitted) {
  double last = 0;
  for (size_t r = 0; r < readings->count; r++)
    if (!fitted || readings->use[r]) last = fmax(last, readings->time[r]);
  return last;
}

static psc_status warn_of_time(psc_text *text, const psc_ensemble *ensemble,
                               const psc_problem *site) {
  const double tested = last_time(&ensemble->study->problem->readings, true),
               planned = last_time(&site->readings, false);
  if (!(tested > 0 && planned > OUTLASTING * tested)) return PSC_OK;
  PSC_TRY(psc_append(text, "Warning: the plan lasts %.0f times as long as the readings",
                     planned / tested));
  if (site->test_count == 0) return psc_append(text, ", which never saw such times.\n");

  double seen, reached;
  PSC_TRY(psc_ensemble_reach(text->scope, ensemble, tested, 0.5, &seen));
  PSC_TRY(psc_ensemble_reach(text->scope, ensemble, planned, 0.5, &reached));
  PSC_TRY(psc_append(text, " ("));
  PSC_TRY(psc_append_duration(text, tested));
  return psc_append(
      text,
      "). Its drawdown spreads about %.0f m, and the tests' %.0f m. A boundary, recharge or "
      "slow drainage that the tests never saw is not in the intervals.\n",
      INFLUENCE * reached, INFLUENCE * seen);
}

static double apart(const psc_problem *site, size_t a, size_t b) {
  return hypot(site->x[a] - site->x[b], site->y[a] - site->y[b]);
}

static psc_status warn_of_distance(psc_text *text, const psc_ensemble *ensemble,
                                   const psc_problem *site) {
  const psc_problem *study = ensemble->study->problem;
  bool *tested, *planned;
  PSC_TRY(psc_points_used(text->scope, study, &tested));
  PSC_TRY(psc_points_used(text->scope, site, &planned));

  double spread = 0, furthest = 0;
  size_t well = 0;
  for (size_t a = 0; a < site->point_count; a++) {
    double nearest = INFINITY;
    for (size_t b = 0; b < study->point_count; b++) {
      if (!tested[b]) continue;
      nearest = fmin(nearest, apart(site, a, b));
      if (a < study->point_count && tested[a]) spread = fmax(spread, apart(site, a, b));
    }
    if (!planned[a] || nearest <= furthest) continue;
    furthest = nearest;
    well = a;
  }

  if (furthest <= FAR * spread) return PSC_OK;
  return psc_append(
      text,
      "Warning: well %s is %.0f m from the nearest well of the tests, which never saw the ground "
      "there. %s\n",
      site->well_names[well], furthest,
      ensemble->uniform
          ? "It is taken to be the same, and the intervals do not allow for any difference."
          : "The intervals there come from the prior.");
}

/* In one test, or in any. */
static double highest_rate(const psc_pumping *pumping, const size_t *test, size_t well) {
  double highest = 0;
  for (size_t p = 0; p < pumping->count; p++)
    if (pumping->well[p] == well && (!test || pumping->test[p] == *test))
      highest = fmax(highest, fabs(pumping->rate[p]));
  return highest;
}

/* Of the first pumped well that is read, and whose own losses the tests leave open. */
static psc_status warn_of_losses(psc_text *text, const psc_problem *study,
                                 const psc_forecast *forecast) {
  const psc_problem *site = &forecast->site;
  const psc_scalar_prior *skin = &site->scalar_priors[PSC_SKIN],
                         *loss = &site->scalar_priors[PSC_LOG_WELL_LOSS];
  for (size_t r = 0; r < site->readings.count; r++) {
    const size_t well = site->readings.point[r], test = site->readings.test[r];
    const double planned =
        highest_rate(&site->pumping, &test, well) * fmax(forecast->factor[test], 1);
    if (planned == 0) continue;
    if (skin->count == 0 || (skin->sd[well] == 0 && skin->mean[well] == 0))
      return psc_append(
          text,
          "Warning: no test shows the skin or the loss of well %s, so the drawdown inside "
          "it is that of a perfect well. A real one's may be twice as large.\n",
          site->well_names[well]);

    const double tested = highest_rate(&study->pumping, NULL, well);
    const bool has_loss = loss->count > 0 && exp(loss->mean[well]) > LEAST_LOSS;
    if (!has_loss && planned > HARDER * tested)
      return psc_append(
          text,
          "Warning: well %s is pumped harder than in any test. Its own loss may grow with "
          "the square of the rate, which only a step test shows.\n",
          site->well_names[well]);
  }
  return PSC_OK;
}

static psc_status warn_of_thinning(psc_text *text, const psc_ensemble *ensemble,
                                   const psc_forecast *forecast) {
  const double thickness = forecast->site.thickness;
  const double deepest = psc_largest(forecast->site.readings.count, forecast->mean);
  if (!(thickness > 0 && deepest > THINNING * thickness &&
        ensemble->shares[PSC_UNCONFINED] >= RIVAL))
    return PSC_OK;
  return psc_append(
      text,
      "Warning: the water table moves by %.0f %% of the aquifer's thickness. That changes T, "
      "which the model holds fixed, so a true drawdown is larger.\n",
      100 * deepest / thickness);
}

/* `work` has room for twice the draws. */
static psc_range range_of_kind(const psc_ensemble *ensemble, const psc_forecast *forecast,
                               size_t reading, size_t kind, double *work) {
  size_t count = 0;
  for (size_t d = 0; d < forecast->draws; d++)
    if (ensemble->members[d].kind == kind)
      work[count++] = forecast->values[d * forecast->site.readings.count + reading];
  return psc_range_of(count, work, 1, work + count);
}

/* By how much the furthest rival's mean lies outside the main kind's interval. */
static double discord(const psc_ensemble *ensemble, const psc_forecast *forecast, size_t reading,
                      double *work) {
  const size_t main_kind = gsl_stats_max_index(ensemble->shares, 1, PSC_AQUIFER_KINDS);
  const psc_range own = range_of_kind(ensemble, forecast, reading, main_kind, work);
  double furthest = 0;
  for (size_t kind = 0; kind < PSC_AQUIFER_KINDS; kind++) {
    if (ensemble->shares[kind] < RIVAL) continue;
    const double mean = range_of_kind(ensemble, forecast, reading, kind, work).mean;
    furthest = fmax(furthest, fmax(mean - own.upper, own.lower - mean));
  }
  return furthest;
}

static psc_status warn_of_rivals(psc_text *text, const psc_ensemble *ensemble,
                                 const psc_forecast *forecast) {
  const size_t count = forecast->site.readings.count;
  double *work, furthest = NOTICEABLE * psc_largest(count, forecast->mean);
  size_t reading = count;
  PSC_NEW(text->scope, work, 2 * forecast->draws);
  for (size_t r = 0; r < count; r++) {
    const double distance = discord(ensemble, forecast, r, work);
    if (distance <= furthest) continue;
    furthest = distance;
    reading = r;
  }
  if (reading == count) return PSC_OK;

  PSC_TRY(psc_append(
      text,
      "Warning: the kind of aquifer decides this forecast, and the tests leave it open. At "));
  PSC_TRY(psc_name_reading(text, &forecast->site, reading));
  for (size_t kind = 0; kind < PSC_AQUIFER_KINDS; kind++)
    if (ensemble->shares[kind] >= RIVAL)
      PSC_TRY(psc_append(text, ", %s gives %.3g m", psc_aquifer_names[kind],
                         range_of_kind(ensemble, forecast, reading, kind, work).mean));
  return psc_append(text,
                    ". The intervals cover all kinds; a longer test would tell them apart.\n");
}

static psc_status warn_of_kinds(psc_text *text, const psc_ensemble *ensemble,
                                const psc_forecast *forecast) {
  const psc_analysis *analysis = ensemble->study->uniform;
  const bool open = ensemble->study->problem->aquifer == PSC_ANY_AQUIFER;
  const char *kind = psc_aquifer_names[ensemble->study->prior->aquifer];
  if (open && analysis) return warn_of_rivals(text, ensemble, forecast);
  if (open)
    return psc_append(
        text, "Warning: without the uniform analysis, only the %s aquifer is carried.\n", kind);
  /* Uniform fits are no judge of a study with fields. */
  if (!analysis || !ensemble->uniform || analysis->fits[analysis->best].probability >= RIVAL)
    return PSC_OK;
  return psc_append(
      text,
      "Warning: the study holds the aquifer to be %s, but other kinds fit the tests far "
      "better. AQUIFER = auto would carry them.\n",
      kind);
}

psc_status psc_forecast_warn(psc_scope *scope, const psc_ensemble *ensemble,
                             psc_forecast *forecast) {
  psc_text text = {.scope = scope};
  PSC_TRY(psc_warn_of_verdicts(&text, ensemble->study->summary));
  PSC_TRY(warn_of_time(&text, ensemble, &forecast->site));
  if (forecast->site.test_count > 0) {
    PSC_TRY(warn_of_kinds(&text, ensemble, forecast));
    PSC_TRY(warn_of_distance(&text, ensemble, &forecast->site));
    PSC_TRY(warn_of_losses(&text, ensemble->study->problem, forecast));
    PSC_TRY(warn_of_thinning(&text, ensemble, forecast));
  }
  forecast->warnings = text.text ? text.text : "";
  return PSC_OK;
}
