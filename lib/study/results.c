/* Each result is worked out draw by draw, so that those of several unknowns are exact too. */
#include <permscope/problem/stack_properties.h>
#include <permscope/statistics.h>
#include <permscope/study/results.h>

#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

typedef struct {
  const char *quantity, *label, *unit;
} heading;

typedef enum {
  TRANSMISSIVITY,
  CONDUCTIVITY,
  VERTICAL_CONDUCTIVITY,
  RESISTANCE,
  STORAGE,
  SPECIFIC_STORAGE,
  PROPERTIES
} property;

static const heading OF_GROUND[PROPERTIES] = {
    [TRANSMISSIVITY] = {"transmissivity", "Transmissivity", "m2/s"},
    [CONDUCTIVITY] = {"conductivity", "Hydraulic conductivity", "m/s"},
    [VERTICAL_CONDUCTIVITY] = {"vertical_conductivity", "Vertical conductivity", "m/s"},
    [RESISTANCE] = {"resistance", "Resistance to vertical flow", "s"},
    [STORAGE] = {"storage", "Storage coefficient", ""},
    [SPECIFIC_STORAGE] = {"specific_storage", "Specific storage", "1/m"}};
static const heading YIELD = {"specific_yield", "Specific yield", ""},
                     EFFICIENCY = {"barometric_efficiency", "Barometric efficiency", ""};

typedef struct {
  psc_scope *scope;
  const psc_sampled *sampled;
  size_t total;
  double *draws[PSC_SERIES]; /* [draw][entry], of the series that results come from */
  double *log_t;
  double *values; /* by draw, of the row in hand; NaN where a draw lacks it */
  psc_results *results;
} table;

static void add_row(const table *t, heading of, const char *where) {
  size_t count = 0;
  for (size_t d = 0; d < t->total; d++)
    if (!isnan(t->values[d])) t->values[count++] = t->values[d];
  if (2 * count <= t->total) return;
  gsl_sort(t->values, 1, count);

  psc_results *results = t->results;
  const size_t row = results->count++, statistics[] = {PSC_MEDIAN, PSC_LOWER, PSC_UPPER};
  double *columns[] = {results->median, results->lower, results->upper};
  for (size_t k = 0; k < PSC_COUNT(columns); k++)
    columns[k][row] =
        gsl_stats_quantile_from_sorted_data(t->values, 1, count, psc_quantile_level(statistics[k]));
  results->quantity[row] = of.quantity;
  results->label[row] = of.label;
  results->unit[row] = of.unit;
  results->where[row] = where;
}

static double *entries_of(const table *t, size_t series, size_t draw) {
  return t->draws[series] ? t->draws[series] + draw * psc_series_width(t->sampled, series) : NULL;
}

static double property_at(const table *t, size_t draw, size_t layer, property wanted) {
  const psc_stack *stack = &t->sampled->stack;
  const bool stores = t->draws[PSC_LOG_STORAGE] && !t->sampled->design.steady;
  const double log_s = stores ? t->draws[PSC_LOG_STORAGE][draw] : NAN;
  if (stack->count == 0) {
    const double thickness = t->sampled->design.thickness > 0 ? t->sampled->design.thickness : NAN;
    const double transmissivity = exp(t->log_t[draw]), storage = exp(log_s);
    return (double[PROPERTIES]){transmissivity, transmissivity / thickness, NAN, NAN,
                                storage,        storage / thickness}[wanted];
  }

  psc_parameters at = {0};
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) at.values[u] = entries_of(t, u, draw);
  psc_layer_properties is =
      psc_layer_properties_at(&(psc_problem){.stack = *stack}, &at, t->log_t[draw], log_s, layer);
  const double thickness = stack->bottom[layer] - stack->top[layer];
  const bool aquitard = stack->kind[layer] == PSC_AQUITARD_LAYER;
  if (t->sampled->design.steady) is.storage = NAN;
  return (double[PROPERTIES]){aquitard && layer != stack->pumped ? NAN : is.horizontal * thickness,
                              is.horizontal,
                              is.vertical,
                              aquitard ? thickness / is.vertical : NAN,
                              is.storage * thickness,
                              is.storage}[wanted];
}

static void add_layer(const table *t, size_t layer) {
  const psc_stack *stack = &t->sampled->stack;
  for (property p = 0; p < PROPERTIES; p++) {
    for (size_t d = 0; d < t->total; d++) t->values[d] = property_at(t, d, layer, p);
    add_row(t, OF_GROUND[p], psc_stack_is_listed(stack) ? stack->names[layer] : "");
  }
}

static psc_status add_facies(const table *t) {
  for (size_t k = 0; k < t->sampled->facies; k++) {
    const char *where = psc_format(t->scope, "facies %zu", k);
    PSC_NEED(where);
    for (size_t d = 0; d < t->total; d++) t->values[d] = exp(entries_of(t, PSC_FACIES_VALUE, d)[k]);
    add_row(t, OF_GROUND[TRANSMISSIVITY], where);
  }
  return PSC_OK;
}

/* Puts angles within half a turn of their mean direction. */
static void unwrap(size_t count, double *angles) {
  double x = 0, y = 0;
  for (size_t d = 0; d < count; d++) {
    if (isnan(angles[d])) continue;
    x += cos(angles[d]);
    y += sin(angles[d]);
  }
  const double centre = atan2(y, x);
  for (size_t d = 0; d < count; d++) angles[d] = centre + remainder(angles[d] - centre, 2 * M_PI);
}

static bool mostly_has(const table *t, psc_unknown unknown) {
  size_t count = 0;
  for (size_t d = 0; d < t->total; d++) count += psc_has_value(unknown, entries_of(t, unknown, d));
  return 2 * count > t->total;
}

static bool mostly_unconfined(const table *t) {
  const double *numbers = t->draws[PSC_CANDIDATE];
  if (!numbers) return psc_sampled_kind(t->sampled) == PSC_UNCONFINED;
  size_t counts[PSC_AQUIFER_KINDS] = {0};
  for (size_t d = 0; d < t->total; d++) counts[psc_candidate_of((size_t)numbers[d]).kind]++;
  return counts[PSC_UNCONFINED] > counts[PSC_FRACTURED];
}

/* NULL if the entry has no row. */
static const char *place_of(const table *t, psc_unknown unknown, size_t entry) {
  const psc_stack *stack = &t->sampled->stack;
  if (psc_unknown_table[unknown].extent == PSC_ON_WELLS) return t->sampled->well_names[entry];
  if (psc_unknown_table[unknown].extent == PSC_ON_AXES) return entry ? "y" : "x";
  if (unknown >= PSC_LOG_BARRIER_DISTANCE && unknown <= PSC_BOUNDARY_DIRECTION)
    return mostly_has(t, PSC_LOG_BARRIER_DISTANCE) ? "barrier"
           : mostly_has(t, PSC_LOG_RIVER_DISTANCE) ? "river"
                                                   : NULL;
  return unknown == PSC_LOG_SPECIFIC_YIELD && psc_stack_is_listed(stack) ? stack->names[0] : "";
}

static void add_unknown(const table *t, psc_unknown unknown, size_t entry) {
  const psc_unknown_info *info = &psc_unknown_table[unknown];
  const char *where = place_of(t, unknown, entry);
  psc_results *results = t->results;
  bool known = true;
  for (size_t d = 0; d < t->total; d++) {
    const double *value = entries_of(t, unknown, d) + entry;
    t->values[d] = !psc_has_value(unknown, value) ? NAN : info->logarithm ? exp(*value) : *value;
    known &= *value == t->draws[unknown][entry];
  }
  if (!where || known || (info->transient && t->sampled->design.steady)) return;

  if (unknown == PSC_BOUNDARY_DIRECTION) unwrap(t->total, t->values);
  const bool drains = unknown == PSC_LOG_DELAYED_STORAGE && mostly_unconfined(t);
  add_row(t, drains ? YIELD : (heading){info->quantity, info->label, info->unit}, where);
  if (info->correction && results->lower[results->count - 1] <= 0 &&
      results->upper[results->count - 1] >= 0)
    results->count--;
}

static void add_efficiencies(const table *t) {
  for (size_t well = 0; t->draws[PSC_EFFICIENCY] && well < t->sampled->wells; well++) {
    for (size_t d = 0; d < t->total; d++) {
      const double efficiency = entries_of(t, PSC_EFFICIENCY, d)[well];
      t->values[d] = efficiency != 0 ? efficiency : NAN;
    }
    add_row(t, EFFICIENCY, t->sampled->well_names[well]);
  }
}

static psc_status read_draws(psc_scope *scope, const psc_chain_set *set, table *t) {
  for (size_t s = 0; s < PSC_SERIES; s++) {
    const size_t width = psc_series_width(t->sampled, s);
    const psc_extent extent = psc_series_about(s).extent;
    if (width == 0 || extent == PSC_ON_CELLS || extent == PSC_ON_READINGS) continue;
    PSC_NEW(scope, t->draws[s], t->total * width);
    PSC_TRY(psc_chain_set_read(set, s, 0, width, t->draws[s]));
  }
  return PSC_OK;
}

/* Where T varies, its geometric mean. If the prior fixes that, the mean of the map stands in. */
static psc_status find_transmissivity(psc_scope *scope, const psc_chain_set *set, table *t) {
  const psc_mesh *mesh = &t->sampled->mesh;
  t->log_t = t->draws[PSC_MEAN_LOG_KAPPA];
  if (t->log_t && t->sampled->facies == 0) return PSC_OK;

  double *field, *areas;
  const size_t cells = psc_mesh_cells(mesh);
  PSC_NEW(scope, t->log_t, t->total);
  PSC_NEW(scope, field, cells);
  PSC_NEW(scope, areas, cells);
  for (size_t c = 0; c < cells; c++) areas[c] = psc_core_area(mesh, c);
  for (size_t d = 0; d < t->total; d++) {
    PSC_TRY(psc_chain_set_draw(set, PSC_LOG_KAPPA, d, field));
    t->log_t[d] = psc_dot(cells, areas, field) / psc_sum(cells, areas);
  }
  return PSC_OK;
}

static psc_status make_room(psc_scope *scope, const psc_sampled *sampled, psc_results *results) {
  size_t most = PROPERTIES * psc_max(sampled->stack.count, 1) + sampled->facies + sampled->wells;
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) most += psc_series_width(sampled, u);
  PSC_NEW(scope, results->quantity, most);
  PSC_NEW(scope, results->where, most);
  PSC_NEW(scope, results->label, most);
  PSC_NEW(scope, results->unit, most);
  PSC_NEW(scope, results->median, most);
  PSC_NEW(scope, results->lower, most);
  PSC_NEW(scope, results->upper, most);
  return PSC_OK;
}

psc_status psc_results_of(psc_scope *scope, const psc_chain_set *set, psc_results *results) {
  const psc_sampled *sampled = set->sampled;
  *results = (psc_results){0};
  if (sampled->wells == 0) return PSC_OK;

  psc_scope *scratch = psc_scope_child(scope);
  table t = {.scope = scope, .sampled = sampled, .total = set->total, .results = results};
  PSC_NEED(scratch);
  PSC_NEW(scratch, t.values, t.total);
  PSC_TRY(read_draws(scratch, set, &t));
  PSC_TRY(find_transmissivity(scratch, set, &t));
  PSC_TRY(make_room(scope, sampled, results));

  add_layer(&t, sampled->stack.pumped);
  for (size_t layer = 0; layer < sampled->stack.count; layer++)
    if (layer != sampled->stack.pumped) add_layer(&t, layer);
  PSC_TRY(add_facies(&t));
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    for (size_t k = 0; psc_unknown_table[u].quantity && k < psc_series_width(sampled, u); k++)
      add_unknown(&t, (psc_unknown)u, k);
  add_efficiencies(&t);
  psc_scope_free(scratch);
  return PSC_OK;
}
