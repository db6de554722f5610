/* The table of wells: where they are, and how they are built. */
#include "depths.h"

#include <permscope/tables/places.h>

#include <math.h>
#include <string.h>

enum { MOST_WELLS = 10000 };
enum {
  NAME,
  X,
  Y,
  RADIUS,
  DIAMETER,
  CASING_RADIUS,
  CASING_DIAMETER,
  SKIN,
  THICKNESS,
  REST,
  SCREEN,
  COLUMNS = SCREEN + PSC_DEPTH_COLUMNS
};

static double given(const psc_table_column *column, size_t row) {
  return column->found ? column->numbers[row] : NAN;
}

/* `size` is a column of radii, and the next one holds diameters. NaN if neither has a value. */
static double radius_in(const psc_table_column *size, size_t row) {
  return isnan(given(size, row)) ? given(size + 1, row) / 2 : given(size, row);
}

static psc_status check_bore(const psc_survey_reader *reader, const psc_table *table, size_t w) {
  psc_scope *scope = reader->job->scope;
  const char *path = reader->survey->wells, *name = reader->problem->well_names[w];
  const double radius = radius_in(&table->columns[RADIUS], w);
  const double casing = radius_in(&table->columns[CASING_RADIUS], w);
  if (radius <= 0)
    return PSC_FAIL(scope,
                    "%s:%zu: the radius of well '%s' is %g m, but must be positive; leave it "
                    "empty for a point",
                    path, table->lines[w], name, radius);
  if (casing < 0)
    return PSC_FAIL(scope,
                    "%s:%zu: the casing radius of well '%s' is %g m, but cannot be negative; "
                    "leave it empty for no storage in the well",
                    path, table->lines[w], name, casing);
  if (isnan(radius) && (casing > 0 || fabs(given(&table->columns[SKIN], w)) > 0))
    return PSC_FAIL(scope, "%s:%zu: well '%s' has a %s but no radius; give its screen's radius too",
                    path, table->lines[w], name, casing > 0 ? "casing radius" : "skin");
  return PSC_OK;
}

/* Inches or millimetres that are taken for metres scale a slug test's T by their square. */
static void doubt_radius(const psc_survey_reader *reader, const psc_table *table,
                         const psc_table_column *size, double narrowest) {
  const double widest_drilled = 0.75, widest_dug = 10;
  for (size_t w = 0; w < table->rows; w++) {
    const double radius = radius_in(size, w);
    const bool has_unit = (isnan(given(size, w)) ? size + 1 : size)->has_unit;
    if (!(radius > 0) ||
        (radius >= narrowest && radius <= (has_unit ? widest_dug : widest_drilled)))
      continue;
    psc_note(reader->job->scope,
             "warning: %s:%zu: well '%s' has a %.*s of %g m; check the unit in its heading",
             reader->survey->wells, table->lines[w], reader->problem->well_names[w],
             (int)strcspn(size->names, "|"), size->names, radius);
    return;
  }
}

/* The piezometers of a nest share a place, and are open at different depths. */
static bool are_nested(const psc_survey_reader *reader, size_t a, size_t b) {
  return psc_has_screen(reader, a) && psc_has_screen(reader, b) &&
         (reader->screen_bottom[a] <= reader->screen_top[b] ||
          reader->screen_bottom[b] <= reader->screen_top[a]);
}

static psc_status check_overlaps(const psc_survey_reader *reader, const psc_table *table) {
  const psc_problem *problem = reader->problem;
  const double *radius = problem->bores.radius;
  for (size_t w = 0; w < table->rows; w++)
    for (size_t other = 0; other < w; other++) {
      const double dx = problem->x[w] - problem->x[other], dy = problem->y[w] - problem->y[other];
      const double reach = radius[w] + radius[other];
      if (dx * dx + dy * dy >= reach * reach || are_nested(reader, w, other)) continue;
      return PSC_FAIL(reader->job->scope,
                      "%s:%zu: well '%s' overlaps well '%s' of line %zu: they are %g m apart, with "
                      "radii of %g and %g m; check the positions and the radii's unit, or if they "
                      "are one nest, give their screens",
                      reader->survey->wells, table->lines[w], problem->well_names[w],
                      problem->well_names[other], table->lines[other], hypot(dx, dy), radius[w],
                      radius[other]);
    }
  return PSC_OK;
}

static psc_status take_bores(const psc_survey_reader *reader, const psc_table *table) {
  psc_bores all, *bores = &reader->problem->bores;
  PSC_NEW(reader->job->scope, all.radius, table->rows);
  PSC_NEW(reader->job->scope, all.casing_radius, table->rows);
  PSC_NEW(reader->job->scope, all.skin, table->rows);

  for (size_t w = 0; w < table->rows; w++) {
    PSC_TRY(check_bore(reader, table, w));
    all.radius[w] = fmax(radius_in(&table->columns[RADIUS], w), 0);
    all.casing_radius[w] = fmax(radius_in(&table->columns[CASING_RADIUS], w), 0);
    all.skin[w] = all.radius[w] > 0 ? given(&table->columns[SKIN], w) : NAN;
    if (all.radius[w] > 0) bores->radius = all.radius;
    if (all.casing_radius[w] > 0) bores->casing_radius = all.casing_radius;
    if (!isnan(all.skin[w])) bores->skin = all.skin;
  }
  if (reader->checking) {
    doubt_radius(reader, table, &table->columns[RADIUS], PSC_NARROWEST_PIPE);
    /* A narrow casing is judged once the slugs are known. */
    doubt_radius(reader, table, &table->columns[CASING_RADIUS], 0);
  }
  return bores->radius ? check_overlaps(reader, table) : PSC_OK;
}

static psc_status take_thickness(const psc_survey_reader *reader, const psc_table *table) {
  double sum = 0, count = 0;
  for (size_t w = 0; w < table->rows; w++) {
    const double thickness = given(&table->columns[THICKNESS], w);
    if (thickness <= 0)
      psc_note(reader->job->scope, "warning: %s:%zu: ignoring a thickness of %g m",
               reader->survey->wells, table->lines[w], thickness);
    if (!(thickness > 0)) continue;
    sum += thickness;
    count++;
  }
  if (count > 0 && reader->problem->thickness == 0) reader->problem->thickness = sum / count;
  return PSC_OK;
}

/* The coarsest of the usual steps that every angle is a multiple of, in metres of latitude. */
static double rounding_of(const psc_table *table) {
  static const double STEPS_A_DEGREE[] = {1e3, 3600, 1e4, 36000, 1e5};
  const double metres_a_degree = 111.2e3, slack = 1e-4;
  for (size_t k = 0; k < PSC_COUNT(STEPS_A_DEGREE); k++) {
    bool whole = true;
    for (size_t c = X; c <= Y; c++)
      for (size_t w = 0; w < table->rows; w++)
        whole &= fabs(remainder(table->columns[c].numbers[w] * STEPS_A_DEGREE[k], 1)) < slack;
    if (whole) return metres_a_degree / STEPS_A_DEGREE[k];
  }
  return 0;
}

static psc_status take_places(psc_survey_reader *reader, const psc_table *table) {
  const char *path = reader->survey->wells;
  psc_problem *problem = reader->problem;
  if (table->columns[X].quantity == PSC_ANGLE) reader->place_rounding = rounding_of(table);
  PSC_TRY(psc_table_place(table, &table->columns[X], &problem->mesh.crs));
  reader->well_lines = table->lines;
  reader->rest_levels = table->columns[REST].numbers;
  problem->point_count = table->rows;
  problem->well_names = table->columns[NAME].texts;
  problem->x = table->columns[X].numbers;
  problem->y = table->columns[Y].numbers;

  PSC_TRY(psc_names_new(reader->job->scope, table->rows, &reader->wells));
  for (size_t w = 0; w < table->rows; w++) {
    const size_t first = psc_names_add(&reader->wells, problem->well_names[w]);
    if (first < w)
      return PSC_FAIL(reader->job->scope,
                      "%s:%zu: well '%s' is repeated from line %zu; keep one row for it", path,
                      table->lines[w], problem->well_names[w], table->lines[first]);
  }
  return PSC_OK;
}

psc_status psc_wells_check_places(const psc_survey_reader *reader) {
  const psc_problem *problem = reader->problem;
  bool *used;
  PSC_TRY(psc_points_used(reader->job->scope, problem, &used));
  for (size_t w = 0; w < problem->point_count; w++)
    if (used[w])
      PSC_TRY(psc_survey_check_point(reader, reader->survey->wells, reader->well_lines[w],
                                     problem->x[w], problem->y[w]));
  return PSC_OK;
}

psc_status psc_wells_read(psc_survey_reader *reader) {
  const char *path = reader->survey->wells;
  const bool finite = reader->survey->finite_wells;
  psc_table_column columns[COLUMNS] = {
      [NAME] = {.names = "well|well name|well id|name", .quantity = PSC_NAME},
      [X] = psc_x_column(),
      [Y] = psc_y_column(),
      [RADIUS] = {.names = "radius|well radius|screen radius|bore radius|borehole radius|rw|r w",
                  .quantity = PSC_LENGTH},
      [DIAMETER] = {.names =
                        "diameter|well diameter|screen diameter|bore diameter|borehole diameter",
                    .quantity = PSC_LENGTH},
      [CASING_RADIUS] = {.names = "casing radius|radius casing|radius of casing|rc|r c",
                         .quantity = PSC_LENGTH},
      [CASING_DIAMETER] = {.names = "casing diameter|diameter casing|diameter of casing",
                           .quantity = PSC_LENGTH},
      [SKIN] = {.names = "skin|skin factor", .quantity = PSC_PLAIN},
      [THICKNESS] = {.names = "thickness|aquifer thickness|saturated thickness",
                     .quantity = PSC_LENGTH},
      [REST] = {.names = "rest level|rest water level|level at rest|static level|static water "
                         "level|swl|rwl|initial level|initial water level|initial head|static "
                         "head|rest head|rest pressure",
                .quantity = PSC_HEAD_OF_WATER}};
  for (size_t c = RADIUS; c < SCREEN; c++) {
    columns[c].optional = columns[c].gaps = true;
    columns[c].lenient = !finite || c >= THICKNESS;
  }
  psc_table table = {.columns = columns, .column_count = COLUMNS};
  psc_depth_columns(PSC_SCREEN_DEPTHS, columns + SCREEN);
  PSC_TRY(psc_survey_open(reader, path, &table));
  PSC_TRY(psc_depth_units(&table, columns + SCREEN));
  PSC_TRY(psc_survey_fill(reader, &table));
  if (table.rows > MOST_WELLS)
    return PSC_FAIL(reader->job->scope, "%s: %zu wells; the limit is %d", path, table.rows,
                    MOST_WELLS);

  PSC_TRY(take_places(reader, &table));
  PSC_TRY(take_thickness(reader, &table));
  PSC_TRY(psc_screens_take(reader, &table, columns + SCREEN));
  if (finite) return take_bores(reader, &table);
  if (columns[RADIUS].found || columns[DIAMETER].found)
    psc_note(reader->job->scope,
             "%s: the wells' radii are ignored without --finite-wells (FINITE_WELLS = yes)", path);
  return PSC_OK;
}
