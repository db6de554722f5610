/* What a forecast's intervals do not cover: the doubts of its study, and what the tests never saw.
 */
#include "parts.h"

#include <math.h>
#include <string.h>

/* A plan's drawdown goes beyond the tests' from this multiple of their reach on. */
static const double OUTREACHING = M_SQRT2;
/* Cooper and Jacob's (1946) radius of influence, in diffusion lengths. */
static const double INFLUENCE = 1.5;
/* Rivers supply the wells once they give this share of the rate. */
static const double SUPPLIED = 0.8;
/* A well is far if no tested one lies within this share of their spread, or within their reach. */
static const double FAR = 0.5;
/* Beyond this multiple of the tested rate, a well loss would matter. In s2/m5, less is none. */
static const double HARDER = 1.3, LEAST_LOSS = 1e-20;
/* A water table that falls by this share of the thickness lowers T. */
static const double THINNING = 0.25;

psc_status psc_repeat_doubts(psc_text *text, const psc_summary *summary) {
  static const char MARK[] = "Warning: ";
  for (const char *line = summary->doubts; line && *line; line += *line == '\n') {
    const bool marked = strncmp(line, MARK, strlen(MARK)) == 0;
    const char *lead = summary->colour == PSC_RED ? "do not rely on these figures. " : "";
    const size_t length = strcspn(line, "\n");
    PSC_TRY(
        psc_append(text, "%s%s%.*s\n", marked ? "" : MARK, marked ? "" : lead, (int)length, line));
    line += length;
  }
  return PSC_OK;
}

static double last_time(const psc_readings *readings, bool fitted) {
  double last = 0;
  for (size_t r = 0; r < readings->count; r++)
    if (!fitted || readings->use[r]) last = fmax(last, readings->time[r]);
  return last;
}

/* Up to there, the draws allow for a boundary that the tests did not reach. */
static double furthest_boundary(const psc_draws *draws) {
  double furthest = -INFINITY;
  for (const psc_draw *draw = draws->draws; draw < draws->draws + draws->count; draw++)
    furthest = fmax(furthest, fmax(psc_draw_value(draws, draw, PSC_LOG_BARRIER_DISTANCE, -INFINITY),
                                   psc_draw_value(draws, draw, PSC_LOG_RIVER_DISTANCE, -INFINITY)));
  return exp(furthest);
}

/* The cone then stops growing, and the ground far out hardly matters. */
static bool rivers_supply_the_wells(const psc_forecast *forecast) {
  const psc_depletion *rows = &forecast->depletion;
  bool all = rows->count > 0;
  for (size_t test = 0; test < forecast->site.test_count; test++) {
    double depleted = 0, pumped = 0;
    for (size_t k = 0; k < rows->count; k++) {
      if (rows->test[k] != test) continue;
      depleted = fmax(depleted, fabs(rows->mean[k]));
      pumped = fmax(pumped, fabs(rows->pumped[k]));
    }
    all &= depleted >= SUPPLIED * pumped;
  }
  return all;
}

static psc_status warn_of_time(psc_wording *to) {
  const psc_draws *draws = to->draws;
  const psc_problem *site = &to->forecast->site;
  psc_text *text = &to->text;
  const double tested = last_time(&draws->source.problem->readings, true),
               planned = last_time(&site->readings, false);
  if (!(tested > 0 && planned > OUTREACHING * OUTREACHING * tested)) return PSC_OK;
  if (site->test_count == 0)
    return psc_append(text,
                      "Warning: the plan lasts %.0f times as long as the readings, which never saw "
                      "such times.\n",
                      planned / tested);

  double seen, reached;
  PSC_TRY(psc_draws_reach(text->scope, draws, tested, 0.5, &seen));
  PSC_TRY(psc_draws_reach(text->scope, draws, planned, 0.5, &reached));
  if (reached <= fmax(OUTREACHING * seen, furthest_boundary(draws)) ||
      rivers_supply_the_wells(to->forecast))
    return PSC_OK;
  PSC_TRY(psc_append(text, "Warning: the plan lasts %.0f times as long as the readings (",
                     planned / tested));
  PSC_TRY(psc_append_duration(text, tested));
  PSC_TRY(psc_append_amount(text, "). It will be felt as far as ", INFLUENCE * reached,
                            to->units.length));
  PSC_TRY(
      psc_append_amount(text, ", and the tests reached only ", INFLUENCE * seen, to->units.length));
  return psc_append(text,
                    ". The intervals do not allow for a boundary or recharge that far out.\n");
}

static double apart(const psc_problem *site, size_t a, size_t b) {
  return hypot(site->x[a] - site->x[b], site->y[a] - site->y[b]);
}

/* Where the draws let the ground vary, the intervals widen there by themselves. */
static psc_status warn_of_distance(psc_wording *to, const bool *planned) {
  const psc_draws *draws = to->draws;
  const psc_problem *site = &to->forecast->site, *study = draws->source.problem;
  psc_text *text = &to->text;
  bool *tested;
  double seen, spread = 0, furthest = 0;
  size_t well = 0;
  if (!draws->uniform || psc_draws_share(draws, PSC_LOG_APPARENT_DISTANCE) > 0.5) return PSC_OK;
  PSC_TRY(psc_points_used(text->scope, study, &tested));
  PSC_TRY(psc_draws_reach(text->scope, draws, last_time(&study->readings, true), 0.5, &seen));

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

  if (furthest <= fmax(FAR * spread, INFLUENCE * seen)) return PSC_OK;
  PSC_TRY(psc_append(text, "Warning: well %s", site->well_names[well]));
  PSC_TRY(psc_append_amount(text, " is ", furthest, to->units.length));
  return psc_append(text,
                    " from the nearest well of the tests, which never saw the ground there. It is "
                    "taken to be the same, and the intervals do not allow for any difference.\n");
}

static psc_status warn_of_far_side(psc_text *text, const psc_draws *draws, const psc_problem *site,
                                   const bool *planned) {
  for (size_t w = 0; w < site->point_count; w++) {
    double beyond = 0;
    for (size_t d = 0; planned[w] && d < draws->count; d++) {
      const psc_straight_boundary line = psc_draw_boundary(draws, &draws->draws[d]);
      beyond += psc_boundary_clearance(&line, site->x[w], site->y[w]) < 0;
    }
    if (beyond >= PSC_NOTABLE_SHARE * (double)draws->count)
      return psc_append(text,
                        "Warning: in %.0f %% of the draws, well %s lies beyond the boundary. No "
                        "drawdown crosses that in the model, though some may in the ground.\n",
                        100 * beyond / (double)draws->count, site->well_names[w]);
  }
  return PSC_OK;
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
    const double factor = fmax(forecast->largest.factor[test], forecast->least.factor[test]);
    const double planned = highest_rate(&site->pumping, &test, well) * fmax(factor, 1);
    if (planned == 0) continue;
    if (skin->count == 0 || (skin->sd[well] == 0 && skin->mean[well] == 0))
      return psc_append(
          text,
          "Warning: no test shows the skin or the loss of well %s, so the drawdown "
          "inside it is that of a perfect well. A real one's may be twice as large.\n",
          site->well_names[well]);

    const double tested = highest_rate(&study->pumping, NULL, well);
    const bool has_loss = loss->count > 0 && exp(loss->mean[well]) > LEAST_LOSS;
    if (!has_loss && planned > HARDER * tested)
      return psc_append(text,
                        "Warning: well %s is pumped harder than in any test. Its own loss may grow "
                        "with the square of the rate, which only a step test shows.\n",
                        site->well_names[well]);
  }
  return PSC_OK;
}

static psc_status warn_of_thinning(psc_text *text, const psc_draws *draws,
                                   const psc_problem *site) {
  double share;
  PSC_TRY(psc_water_table_move(text->scope, draws, site, &share));
  if (share <= THINNING) return PSC_OK;
  return psc_append(text,
                    "Warning: the water table moves by %.0f %% of the aquifer's thickness. That "
                    "changes T, which the model holds fixed, so a true drawdown is larger.\n",
                    100 * share);
}

/* Only pooled draws, or fields with an open kind, carry the candidates that the study weighs. A map
 * of layers always has one kind of top, and its study says if that is in doubt. */
static psc_status warn_of_one_kind(psc_text *text, const psc_draws *draws) {
  const psc_aquifer_kind kind = draws->draws->kind;
  if (draws->source.problem->aquifer != PSC_ANY_AQUIFER || kind == PSC_ANY_AQUIFER ||
      psc_has_series(draws->source.chains->sampled, PSC_CANDIDATE) ||
      (!draws->uniform && draws->source.problem->stack.count > 0))
    return PSC_OK;
  return psc_append(
      text,
      "Warning: the study leaves the kind of aquifer open, but these chains hold only "
      "the %s one, so the intervals may be far too narrow.%s\n",
      psc_aquifer_names[kind],
      draws->uniform ? " pool-sample (SAMPLER = pool) carries every kind." : "");
}

psc_status psc_forecast_warn(psc_wording *to) {
  const psc_problem *site = &to->forecast->site, *study = to->draws->source.problem;
  psc_text *text = &to->text;
  PSC_TRY(warn_of_time(to));
  if (site->test_count == 0) return PSC_OK;

  bool *planned;
  PSC_TRY(psc_points_used(text->scope, site, &planned));
  if (site->stack.unplaced && !study->stack.unplaced)
    PSC_TRY(psc_append(text, "Warning: the screens of the plan's wells are ignored, since the "
                             "study has no depths. Give it LAYERS to forecast at a depth.\n"));
  PSC_TRY(warn_of_one_kind(text, to->draws));
  PSC_TRY(warn_of_distance(to, planned));
  PSC_TRY(warn_of_far_side(text, to->draws, site, planned));
  PSC_TRY(warn_of_losses(text, study, to->forecast));
  return warn_of_thinning(text, to->draws, site);
}
