/* The table of layers: their depths, their kinds, and what is known of them. */
#include "depths.h"

#include <gsl/gsl_sort.h>
#include <math.h>
#include <string.h>
#include <strings.h>

enum { KIND, NAME, KH, KV, SS, SY, DEPTHS, COLUMNS = DEPTHS + PSC_DEPTH_COLUMNS };

psc_status psc_layers_new(psc_scope *scope, size_t count, psc_stack *stack) {
  *stack = (psc_stack){.count = count};
  PSC_NEW(scope, stack->names, count);
  PSC_NEW(scope, stack->kind, count);
  double **arrays[] = {&stack->top, &stack->bottom, &stack->conductivity,
                       &stack->vertical_conductivity, &stack->specific_storage};
  for (size_t k = 0; k < PSC_COUNT(arrays); k++) PSC_NEW(scope, *arrays[k], count);
  return PSC_OK;
}

/* The unit in a column's brackets, or else in the row of units. */
static const char *unit_of(const psc_table *table, const psc_table_column *column) {
  const char *bracket = strpbrk(table->headings[column->position], "([");
  const char *unit = bracket ? bracket : table->units[column->position];
  unit += strspn(unit, "([ ");
  return psc_format(table->source.scope, "%.*s", (int)strcspn(unit, ")]"), unit);
}

/* The factor of a unit such as "1/m", "/ft" or "m-1"; 0 if it is no such unit. */
static double per_length(const char *unit) {
  static const char *const FORMS[][2] = {{"1/", ""},  {"/", ""},  {"per ", ""},
                                         {"", "^-1"}, {"", "-1"}, {"", "\u207b\u00b9"}};
  for (size_t k = 0; k < PSC_COUNT(FORMS); k++) {
    const size_t before = strlen(FORMS[k][0]), after = strlen(FORMS[k][1]), all = strlen(unit);
    if (all <= before + after || strncmp(unit, FORMS[k][0], before) != 0 ||
        strcmp(unit + all - after, FORMS[k][1]) != 0)
      continue;
    char length[16];
    snprintf(length, sizeof length, "%.*s", (int)psc_min(all - before - after, 15), unit + before);
    const double factor = psc_unit_factor(PSC_LENGTH, length);
    return factor > 0 ? 1 / factor : 0;
  }
  return 0;
}

static psc_status take_storage_units(const psc_table *table) {
  for (size_t c = SS; c <= SY; c++) {
    psc_table_column *column = &table->columns[c];
    if (!column->found) continue;
    const char *unit = unit_of(table, column);
    PSC_NEED(unit);
    if (psc_is_missing(unit) || strcmp(unit, "1") == 0) continue;
    column->factor = c == SS ? per_length(unit) : strcmp(unit, "%") == 0 ? 0.01 : 0;
    if (column->factor == 0)
      return PSC_FAIL(table->source.scope, "%s:%zu: unknown unit '%s' in column '%s'; use %s",
                      table->source.path, table->header_line, unit,
                      table->headings[column->position], c == SS ? "1/m or 1/ft" : "% or none");
  }
  return PSC_OK;
}

static psc_status take_kind(const psc_table *table, size_t row, size_t k, psc_stack *stack) {
  static const struct {
    const char *name;
    psc_layer_kind kind;
  } KINDS[] = {
      {"aquifer", PSC_AQUIFER_LAYER},          {"confined", PSC_AQUIFER_LAYER},
      {"confined aquifer", PSC_AQUIFER_LAYER}, {"aquitard", PSC_AQUITARD_LAYER},
      {"unconfined", PSC_UNCONFINED_LAYER},    {"unconfined aquifer", PSC_UNCONFINED_LAYER},
      {"phreatic", PSC_UNCONFINED_LAYER}};
  const char *name = table->columns[KIND].texts[row];
  size_t known = 0;
  while (known < PSC_COUNT(KINDS) && strcasecmp(name, KINDS[known].name) != 0) known++;
  if (known == PSC_COUNT(KINDS))
    return PSC_FAIL(table->source.scope,
                    "%s:%zu: unknown kind '%.60s'; use aquifer, aquitard or unconfined",
                    table->source.path, table->lines[row], name);

  stack->kind[k] = KINDS[known].kind;
  if (k == 0 || stack->kind[k] != PSC_UNCONFINED_LAYER) return PSC_OK;
  return PSC_FAIL(table->source.scope,
                  "%s:%zu: only the top layer can be unconfined, as its top is the water table; "
                  "call '%s' an aquifer, or leave out the layers above it",
                  table->source.path, table->lines[row], stack->names[k]);
}

static psc_status read_depths(const psc_table *table, size_t row, double *top, double *bottom) {
  psc_scope *scope = table->source.scope;
  const psc_table_column *names = &table->columns[NAME];
  const char *what =
      names->found ? psc_format(scope, "layer '%s'", names->texts[row]) : "the layer";
  PSC_NEED(what);
  PSC_TRY(psc_depths_in(table, table->columns + DEPTHS, row, what, top, bottom));
  if (!isnan(*top)) return PSC_OK;
  return PSC_FAIL(scope, "%s:%zu: %s has no top and bottom; give them as depths below ground",
                  table->source.path, table->lines[row], what);
}

static psc_status join_to_layer_above(const psc_table *table, size_t row, size_t k,
                                      psc_stack *stack) {
  psc_scope *scope = table->source.scope;
  const char *path = table->source.path, *name = stack->names[k];
  const size_t line = table->lines[row];
  const double gap = k > 0 ? stack->top[k] - stack->bottom[k - 1] : 0;
  if (fabs(gap) > PSC_SAME_DEPTH)
    return PSC_FAIL(
        scope,
        "%s:%zu: layer '%s' starts at %g m and '%s' ends at %g m, so they %s; each layer must "
        "start where the one above ends",
        path, line, name, stack->top[k], stack->names[k - 1], stack->bottom[k - 1],
        gap > 0 ? "leave a gap" : "overlap");
  if (k > 0) stack->top[k] = stack->bottom[k - 1];
  if (stack->bottom[k] - stack->top[k] > PSC_SAME_DEPTH) return PSC_OK;
  return PSC_FAIL(scope, "%s:%zu: layer '%s' has no thickness; remove it", path, line, name);
}

/* An empty cell leaves the value to be inferred. No ground reaches 1 in any of them, in SI. */
static psc_status take_known(const psc_table *table, size_t row, size_t k, psc_stack *stack) {
  static const char *const LABELS[] = {[KH] = "Kh", [KV] = "Kv", [SS] = "Ss", [SY] = "Sy"};
  static const char *const UNITS[] = {[KH] = " m/s", [KV] = " m/s", [SS] = " 1/m", [SY] = ""};
  double yield = 0;
  double *known[] = {[KH] = &stack->conductivity[k],
                     [KV] = &stack->vertical_conductivity[k],
                     [SS] = &stack->specific_storage[k],
                     [SY] = &yield};
  for (size_t c = KH; c <= SY; c++) {
    const double value = table->columns[c].found ? table->columns[c].numbers[row] : NAN;
    if (value <= 0 || value >= 1)
      return PSC_FAIL(table->source.scope, "%s:%zu: layer '%s' has a %s of %g%s; %s",
                      table->source.path, table->lines[row], stack->names[k], LABELS[c], value,
                      UNITS[c],
                      value <= 0 ? "it must be positive, or left empty to be inferred"
                                 : "no ground has so much, so check the unit in its heading");
    *known[c] = isnan(value) ? 0 : value;
  }

  if (stack->kind[k] == PSC_UNCONFINED_LAYER)
    stack->specific_yield = yield;
  else if (yield > 0)
    psc_note(table->source.scope,
             "%s:%zu: the Sy of layer '%s' is not used, as it is not unconfined",
             table->source.path, table->lines[row], stack->names[k]);
  return PSC_OK;
}

static psc_status take_layers(const psc_table *table, psc_stack *stack) {
  psc_scope *scope = table->source.scope;
  psc_names names;
  double tops[PSC_MOST_LAYERS], bottoms[PSC_MOST_LAYERS];
  size_t downward[PSC_MOST_LAYERS];
  for (size_t row = 0; row < table->rows; row++)
    PSC_TRY(read_depths(table, row, &tops[row], &bottoms[row]));
  gsl_sort_index(downward, tops, 1, table->rows);

  PSC_TRY(psc_layers_new(scope, table->rows, stack));
  PSC_TRY(psc_names_new(scope, table->rows, &names));
  for (size_t k = 0; k < table->rows; k++) {
    const size_t row = downward[k];
    /* Results go by name, and a log may well say "clay" twice. */
    const char *name = table->columns[NAME].found ? table->columns[NAME].texts[row] : "layer";
    while (name && (psc_names_find(&names, name) < names.count ||
                    (!table->columns[NAME].found && strcmp(name, "layer") == 0)))
      name = psc_format(scope, "%s %zu", name, k + 1);
    PSC_NEED(stack->names[k] = name);
    psc_names_add(&names, name);

    stack->top[k] = tops[row];
    stack->bottom[k] = bottoms[row];
    PSC_TRY(join_to_layer_above(table, row, k, stack));
    PSC_TRY(take_kind(table, row, k, stack));
    PSC_TRY(take_known(table, row, k, stack));
  }
  return PSC_OK;
}

psc_status psc_layers_read(psc_survey_reader *reader) {
  const char *path = reader->survey->layers;
  psc_table_column columns[COLUMNS] = {
      [KIND] = {.names = "kind|type", .quantity = PSC_NAME},
      [NAME] = {.names = "layer|layer name|name|unit", .quantity = PSC_NAME},
      [KH] = {.names = "kh|k h|k|kr|kx|conductivity|hydraulic conductivity|horizontal conductivity",
              .quantity = PSC_SPEED},
      [KV] = {.names = "kv|k v|kz|k z|vertical conductivity", .quantity = PSC_SPEED},
      [SS] = {.names = "ss|s s|specific storage", .quantity = PSC_PLAIN},
      [SY] = {.names = "sy|s y|specific yield", .quantity = PSC_PLAIN}};
  columns[NAME].optional = true;
  for (size_t c = KH; c <= SY; c++) columns[c].optional = columns[c].gaps = true;
  psc_table_column *depths = columns + DEPTHS;
  psc_depth_columns(PSC_LAYER_DEPTHS, depths);
  depths[PSC_TOP_DEPTH].needs = depths[PSC_TOP_ELEVATION].needs = 1;
  depths[PSC_BOTTOM_DEPTH].needs = depths[PSC_BOTTOM_ELEVATION].needs = 2;

  psc_table table = {.columns = columns, .column_count = COLUMNS};
  PSC_TRY(psc_survey_open(reader, path, &table));
  PSC_TRY(psc_depth_units(&table, depths));
  PSC_TRY(take_storage_units(&table));
  PSC_TRY(psc_survey_fill(reader, &table));
  if (table.rows > PSC_MOST_LAYERS)
    return PSC_FAIL(reader->job->scope,
                    "%s: %zu layers; the limit is %d, so join those that are alike", path,
                    table.rows, PSC_MOST_LAYERS);
  return take_layers(&table, &reader->problem->stack);
}
