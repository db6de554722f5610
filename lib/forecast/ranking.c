/* Ranks places for a new well by the worth of its readings. */
#include "parts.h"

#include <permscope/errors.h>

#include <math.h>
#include <string.h>

const char *const psc_well_use_names[PSC_WELL_USES + 1] = {"observation", "test", NULL};

enum { MOST_AIMED_CELLS = 4096, MOST_LISTED = 5 };
/* A ranking needs no more of the model than this. */
static const double TOLERANCE = 1e-3;
/* The best place stands out if it beats the median one by this many standard errors. */
static const double STANDS_OUT = 2;

/* The new points follow the study's: first the table's, and then the grid's. */
typedef struct {
  psc_problem probe;
  size_t first, listed, gridded, *cells;
  psc_worth *worths;
  bool decided; /* the best stands out */
} places;

static psc_status aim_at_map(psc_scope *scope, const psc_draws *draws, psc_aim *aim) {
  const psc_problem *problem = draws->source.problem;
  const psc_mesh *mesh = &problem->mesh;
  const size_t core = psc_core_cells(&mesh->x) * psc_core_cells(&mesh->y);
  const size_t step = (size_t)ceil(sqrt((double)core / MOST_AIMED_CELLS));
  size_t *cells, width = 0;
  PSC_NEW(scope, cells, core);
  for (size_t j = mesh->y.pad[0]; j < mesh->y.n - mesh->y.pad[1]; j += step)
    for (size_t i = mesh->x.pad[0]; i < mesh->x.n - mesh->x.pad[1]; i += step)
      if (psc_inside_outline(&problem->outline, mesh->x.centres[i], mesh->y.centres[j]))
        cells[width++] = j * mesh->x.n + i;

  double *field, *values;
  PSC_NEW(scope, field, psc_mesh_cells(mesh));
  PSC_NEW(scope, values, draws->count * width);
  for (size_t d = 0; d < draws->count; d++) {
    PSC_TRY(psc_draw_fields(draws, &draws->draws[d], field, NULL));
    for (size_t k = 0; k < width; k++) values[d * width + k] = field[cells[k]];
  }
  return psc_aim_new(scope, draws->count, width, values, aim);
}

static bool is_part(const psc_problem *site, size_t reading, const char *part) {
  if (!part) return true;
  return site->test_count > 0 &&
         (strcmp(part, site->test_names[site->readings.test[reading]]) == 0 ||
          strcmp(part, site->well_names[site->readings.point[reading]]) == 0);
}

static psc_status aim_at_forecast(psc_scope *scope, const psc_draws *draws, psc_ranking_spec spec,
                                  psc_aim *aim) {
  const psc_forecast *forecast = spec.forecast;
  const size_t count = forecast->site.readings.count;
  if (forecast->ensemble != draws->fingerprint || forecast->draws != draws->count)
    return PSC_FAIL(scope, "the forecast was made from other chains; run forecast again");

  double *values;
  size_t kept = 0;
  PSC_NEW(scope, values, forecast->draws * count);
  for (size_t k = 0; k < forecast->draws * count; k++)
    if (is_part(&forecast->site, k % count, spec.part)) values[kept++] = forecast->values[k];
  if (kept == 0) return PSC_FAIL(scope, "the forecast reads no test or well '%s'", spec.part);
  return psc_aim_new(scope, forecast->draws, kept / forecast->draws, values, aim);
}

static psc_status check_candidate(psc_scope *scope, const psc_candidates *table, size_t k,
                                  const places *p) {
  const psc_problem *probe = &p->probe;
  const double x = table->x[k], y = table->y[k];
  size_t cell;
  double fraction;
  if (!psc_axis_locate(&probe->mesh.x, x, &cell, &fraction) ||
      !psc_axis_locate(&probe->mesh.y, y, &cell, &fraction) ||
      !psc_inside_outline(&probe->outline, x, y))
    return PSC_FAIL(scope, "%s:%zu: (%.10g, %.10g) is outside the study's mesh or outline",
                    table->path, table->lines[k], x, y);

  for (size_t row = 0; row < probe->pumping.count; row++) {
    const size_t w = probe->pumping.well[row];
    if (probe->x[w] == x && probe->y[w] == y)
      return PSC_FAIL(scope, "%s:%zu: well '%s' is there already", table->path, table->lines[k],
                      probe->well_names[w]);
  }
  return PSC_OK;
}

static psc_status lay_places(psc_scope *scope, const psc_draws *draws, psc_ranking_spec spec,
                             psc_ranking *ranking, places *p) {
  const psc_problem *study = draws->source.problem;
  *p = (places){*study, study->point_count, .listed = spec.candidates ? spec.candidates->count : 0};
  if (p->probe.tolerance > 0) p->probe.tolerance = fmax(p->probe.tolerance, TOLERANCE);
  PSC_TRY(psc_drop_needless_grid(scope, draws, &p->probe));

  PSC_TRY(psc_problem_add_points(scope, p->listed, &p->probe));
  for (size_t k = 0; spec.candidates && k < p->listed; k++) {
    p->probe.x[p->first + k] = spec.candidates->x[k];
    p->probe.y[p->first + k] = spec.candidates->y[k];
  }
  if (spec.side == 0) return PSC_OK;

  const psc_axis *x = &study->mesh.x, *y = &study->mesh.y;
  const double core[] = {psc_core_low(x), psc_core_high(x), psc_core_low(y), psc_core_high(y)};
  PSC_TRY(psc_grid_new(scope, core, spec.side, &ranking->grid));
  return psc_add_grid_points(scope, &ranking->grid, &p->probe, &p->cells, &p->gridded);
}

/* Centres the predictions, and whitens them as if their mean had been read. */
static psc_status whiten(psc_scope *scope, size_t draws, psc_problem *probe, double *predicted) {
  psc_readings *readings = &probe->readings;
  psc_likelihood likelihood;
  PSC_NEW(scope, readings->observed, readings->count);
  psc_centre_columns(draws, readings->count, predicted, readings->observed);
  PSC_TRY(psc_likelihood_new(scope, probe, &likelihood));
  psc_misfit(&likelihood, &(psc_parameters){0}, readings->observed, NULL, NULL);
  for (size_t d = 0; d < draws; d++)
    psc_whiten(&likelihood, false, predicted + d * readings->count);
  return PSC_OK;
}

static psc_status weigh_places(psc_scope *scope, const psc_draws *draws, const psc_aim *aim,
                               size_t each, places *p) {
  const size_t count = p->listed + p->gridded;
  double *predicted, *own;
  PSC_TRY(psc_draws_predict(scope, draws, &p->probe, 0, &predicted));
  PSC_TRY(whiten(scope, draws->count, &p->probe, predicted));

  PSC_NEW(scope, own, draws->count * each);
  PSC_NEW(scope, p->worths, count);
  for (size_t k = 0; k < count; k++) {
    for (size_t d = 0; d < draws->count; d++)
      psc_copy(each, predicted + (d * count + k) * each, own + d * each);
    PSC_TRY(psc_worth_of(scope, aim, each, own, &p->worths[k]));
  }
  return PSC_OK;
}

/* Noise can carry an estimate past what a share can be. */
static double as_share(double estimate) {
  return fmin(fmax(estimate, 0), 1);
}

static psc_status put_in_order(psc_scope *scope, const psc_candidates *table, places *p,
                               psc_ranking *ranking) {
  const size_t count = ranking->count = table ? p->listed : p->gridded;
  psc_sort_item *order;
  PSC_NEW(scope, order, 2 * count);
  PSC_NEW(scope, ranking->names, count);
  double **columns[] = {&ranking->x, &ranking->y, &ranking->fall, &ranking->error};
  for (size_t c = 0; c < PSC_COUNT(columns); c++) PSC_NEW(scope, *columns[c], count);
  for (size_t k = 0; k < count; k++) ranking->fall[k] = -p->worths[k].fall;
  psc_sort(count, ranking->fall, order);

  for (size_t rank = 0; rank < count; rank++) {
    const size_t k = order[rank].index;
    ranking->names[rank] = table && table->names ? table->names[k] : "";
    ranking->x[rank] = p->probe.x[p->first + k];
    ranking->y[rank] = p->probe.y[p->first + k];
    ranking->fall[rank] = as_share(p->worths[k].fall);
    ranking->error[rank] = psc_worth_error(&p->worths[k], &(psc_worth){0});
  }

  const psc_worth *best = &p->worths[order->index], *median = &p->worths[order[count / 2].index];
  p->decided = count == 1 || best->fall - median->fall > STANDS_OUT * psc_worth_error(best, median);

  if (p->gridded > 0) PSC_NEW(scope, ranking->map, psc_mesh_cells(&ranking->grid));
  for (size_t k = 0; k < p->gridded; k++)
    ranking->map[p->cells[k]] = as_share(p->worths[p->listed + k].fall);
  return PSC_OK;
}

/* Enough to place a well to a thousandth of the map. */
static int decimals_for(const psc_axis *axis) {
  return (int)fmax(ceil(3 - log10(psc_core_high(axis) - psc_core_low(axis))), 0);
}

static psc_status tell(psc_text *text, const psc_draws *draws, psc_ranking_spec spec,
                       const psc_ranking *ranking) {
  const bool pumped = draws->source.problem->test_count > 0;
  const char *use = pumped ? "read while the tests are repeated" : "read like the others";
  const char *map = pumped ? "the map of ln T" : "the map of log kappa";
  PSC_TRY(psc_append(text, "A new well, %s, would lower the variance of %s%s%s by:\n",
                     spec.use == PSC_NEW_TEST ? "pumped while the others are read" : use,
                     spec.forecast ? "the forecast" : map, spec.part ? " for " : "",
                     spec.part ? spec.part : ""));
  const int decimals = decimals_for(&draws->source.problem->mesh.x);
  for (size_t k = 0; k < psc_min(ranking->count, MOST_LISTED); k++)
    PSC_TRY(psc_append(text, "%.1f %% (standard error %.1f) at %s%s(%.*f, %.*f), rank %zu.\n",
                       100 * ranking->fall[k], 100 * ranking->error[k], ranking->names[k],
                       *ranking->names[k] ? " " : "", decimals, ranking->x[k], decimals,
                       ranking->y[k], k + 1));
  return psc_append(text, "%.1f %% at the median of %zu place%s, from %zu draws.\n",
                    100 * ranking->fall[ranking->count / 2], ranking->count,
                    ranking->count == 1 ? "" : "s", draws->count);
}

static psc_status warn(psc_text *text, const psc_draws *draws, bool decided) {
  if (draws->uniform)
    PSC_TRY(psc_append(text,
                       "Warning: the study holds the aquifer to be uniform, so this ranking cannot "
                       "value what a well would tell of its own ground.\n"));
  if (decided) return PSC_OK;
  return psc_append(text, "Warning: the best place does not stand out from the median one beyond "
                          "the noise of the draws.\n");
}

psc_status psc_rank_places(psc_scope *scope, const psc_inference *study, psc_ranking_spec spec,
                           psc_ranking *ranking) {
  psc_draws draws;
  places p;
  size_t each;
  *ranking = (psc_ranking){.posterior = study->chains->sampled->posterior};
  PSC_TRY(psc_take_draws(scope, study, study->problem,
                         spec.forecast ? spec.forecast->draws : spec.draws, &draws));
  PSC_TRY(lay_places(scope, &draws, spec, ranking, &p));
  PSC_TRY(psc_design_readings(scope, study, spec.use, p.first, &p.probe, &each));
  for (size_t k = 0; k < p.listed; k++) PSC_TRY(check_candidate(scope, spec.candidates, k, &p));

  psc_aim aim;
  PSC_TRY(spec.forecast ? aim_at_forecast(scope, &draws, spec, &aim)
                        : aim_at_map(scope, &draws, &aim));
  PSC_TRY(weigh_places(scope, &draws, &aim, each, &p));
  PSC_TRY(put_in_order(scope, spec.candidates, &p, ranking));

  psc_text text = {.scope = scope}, warnings = {.scope = scope};
  PSC_TRY(tell(&text, &draws, spec, ranking));
  PSC_TRY(psc_repeat_doubts(&warnings, study->summary));
  PSC_TRY(warn(&warnings, &draws, p.decided));
  ranking->text = text.text;
  ranking->warnings = warnings.text ? warnings.text : "";
  return PSC_OK;
}
