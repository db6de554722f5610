/* Decides what a study models. A setting that does not apply is dropped, so that one line can turn
 * a study into another kind. */
#include "table.h"

/* Steady drawdowns show no storage, only how far the cone reaches. Unless the study says what holds
 * the heads, leakage stands for that reach: near the well, de Glee's solution is Thiem's. Returns
 * whether the study brings a whole mesh of its own. */
static bool resolve_steady_test(psc_settings *s) {
  const bool leaks = psc_settings_any(s, "RESISTANCE") || psc_setting_is(s, "AQUIFER", "leaky");
  const bool held = leaks || psc_settings_any(s, "RIVERS BOUNDARY");
  if (!held && psc_setting_is(s, "AQUIFER", "confined"))
    psc_note(s->scope,
             "warning: a confined aquifer with no RIVERS or BOUNDARY never gets steady, so "
             "it is fitted as leaky; near the well that gives Thiem's T");

  if (psc_setting_is(s, "AQUIFER", "auto") && held && !leaks)
    psc_setting_replace(s, "AQUIFER", "confined");
  else if (psc_setting_is(s, "AQUIFER", held ? "auto" : "auto confined"))
    psc_setting_replace(s, "AQUIFER", "leaky");
  else if (!held)
    psc_setting_default(s, "AQUIFER", "leaky");
  return held && psc_settings_any(s, "CELLS");
}

static void resolve_site(psc_settings *s) {
  const bool steady = psc_settings_any(s, "STEADY"), wells = psc_settings_any(s, "WELLS");
  const bool own_mesh = steady && wells && resolve_steady_test(s);
  if (psc_settings_any(s, "LOGGERS")) psc_settings_drop(s, "OBSERVATIONS");

  /* A study that names none of these samples the posterior of release 1.0. */
  psc_setting_decide(s, "real_aquifer",
                     psc_settings_any(s, "AQUIFER LAYERS FINITE_WELLS RESISTANCE DELAYED_STORAGE "
                                         "ANISOTROPY WELL_LOSS RIVERS OUTLINE UNMAPPED_BOUNDARY"));
  psc_setting_decide(s, "fits_uniform", wells && !steady);
  psc_setting_decide(s, "planned", wells && !own_mesh && !psc_settings_any(s, "NOISE"));
}

static bool asks_for_uniform(const psc_settings *s) {
  double variance;
  /* In a study of release 1.0, VARIANCE gives way to FACIES. */
  if (psc_settings_any(s, "FACIES") && !psc_settings_any(s, "real_aquifer TEXTURE")) return false;
  return psc_setting_number(s, "VARIANCE", &variance) && variance == 0;
}

static void resolve_uniformity(psc_settings *s) {
  const bool asked = asks_for_uniform(s);
  const bool cannot_map = psc_settings_any(s, "one_well") && !psc_settings_any(s, "FACIES KNOWN") &&
                          psc_setting_is(s, "VARIANCE", "auto");
  const bool own_padding =
      psc_settings_any(s, "PAD") && psc_setting_origin(s, "PAD") > PSC_FROM_PLAN;
  const bool needs_grid = own_padding || psc_settings_any(s, "RIVERS OUTLINE NOISE STEADY") ||
                          psc_setting_is(s, "MODEL", "gmsfem local vs frozen");

  psc_setting_decide(s, "uniform_field", asked || cannot_map);
  psc_setting_decide(s, "no_grid",
                     (asked || cannot_map) && psc_settings_any(s, "real_aquifer") && !needs_grid);
  if (!asked) psc_setting_find(s, "no_grid")->origin = PSC_FROM_PLAN;
}

static void warn_beside_facies(const psc_settings *s, const char *name) {
  if (psc_settings_any(s, name) && psc_setting_origin(s, name) == PSC_FROM_COMMAND_LINE)
    psc_note(s->scope, "warning: %s has no effect beside FACIES; add FACIES= to do without them",
             name);
}

static void resolve_prior(psc_settings *s) {
  if (psc_settings_any(s, "uniform_field")) {
    psc_setting_replace(s, "VARIANCE", "0");
    psc_settings_drop(s, "FACIES");
  }
  if (psc_settings_any(s, "FACIES")) {
    warn_beside_facies(s, "VARIANCE");
    warn_beside_facies(s, "TV");
    psc_settings_drop(s, "VARIANCE TV");
  } else {
    psc_settings_drop(s, "THRESHOLDS WIDTH TEXTURE");
  }
  if (psc_settings_any(s, "STEADY")) psc_settings_drop(s, "STORAGE_VARIANCE");
  psc_setting_decide(s, "known_storage",
                     psc_settings_any(s, "STORAGE") && !psc_settings_any(s, "LOG_STORAGE"));
}

static void resolve_model(psc_settings *s) {
  psc_setting_default(s, "MODEL", psc_setting_is(s, "SAMPLER", "pcn-exact") ? "frozen" : "fine");
  /* The sweep of KL has multiscale models of its own to correct. */
  if (psc_setting_is(s, "MODEL", "fine")) {
    psc_settings_drop(s, "BASIS");
    if (psc_setting_origin(s, "CORRECTION") == PSC_FROM_COMMAND_LINE &&
        psc_setting_is(s, "CORRECTION", "linear") && !psc_settings_any(s, "KL"))
      psc_note(s->scope, "warning: CORRECTION has no effect on the fine model; set MODEL as well");
  }
  if (psc_setting_is(s, "CORRECTION", "none")) psc_settings_drop(s, "CORRECTION");
}

static psc_status resolve_forecast(psc_settings *s) {
  const bool for_forecast =
      psc_settings_any(s, "NEXT_WELL_FOR") && !psc_setting_is(s, "NEXT_WELL_FOR", "map");
  if (!psc_settings_any(s, "FORECAST_READINGS")) {
    if (psc_settings_any(s, "FORECAST_PUMPING FORECAST_BOUNDARY FORECAST_PLUME FORECAST_RECHARGE"))
      return PSC_MISUSE(s->scope, "a forecast needs FORECAST_READINGS: a table of the wells or "
                                  "points, and the times, to predict");
    if (for_forecast)
      return PSC_MISUSE(s->scope,
                        "NEXT_WELL_FOR is '%s', but there is no forecast; set FORECAST_READINGS",
                        psc_setting_text(s, "NEXT_WELL_FOR"));
  }

  psc_setting_decide(s, "ranks_wells",
                     psc_settings_any(s, "NEXT_WELL NEXT_WELL_CANDIDATES NEXT_WELL_FOR"));
  psc_setting_decide(s, "ranks_for_forecast", for_forecast);
  /* Any other aim names one of the forecast's tests or wells. */
  if (psc_setting_is(s, "NEXT_WELL_FOR", "map forecast")) psc_settings_drop(s, "NEXT_WELL_FOR");
  return PSC_OK;
}

psc_status psc_settings_resolve(psc_settings *settings, const char *plan) {
  resolve_site(settings);
  if (psc_settings_any(settings, "planned")) PSC_TRY(psc_settings_take_plan(settings, plan));
  resolve_model(settings);
  resolve_uniformity(settings);
  resolve_prior(settings);
  PSC_TRY(psc_settings_resolve_sampling(settings));
  return resolve_forecast(settings);
}
