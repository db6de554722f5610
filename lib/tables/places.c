/* A table's positions, in degrees or in a system's own unit, as metres in that system. */
#include <permscope/tables/places.h>

#include <math.h>

static const double EARTH_RADIUS = 6371e3, RADIAN = M_PI / 180;
/* Storage goes with the square of distance. The Earth's flattening takes 0.6 % of this. */
static const double MOST_DISTORTION = 0.02;
/* In degrees. Countries use one zone well beyond its edges. */
static const double AREA_MARGIN = 4;

static psc_status name_utm_zone(psc_scope *scope, double longitude, double latitude,
                                const char **crs) {
  enum { NORTHERN = 32600, SOUTHERN = 32700, ZONES = 60 };
  const int zone = (int)floor((longitude + 180) / 6) % ZONES + 1;
  PSC_NEED(*crs = psc_format(scope, "EPSG:%d", (latitude < 0 ? SOUTHERN : NORTHERN) + zone));
  return PSC_OK;
}

static psc_status check_degrees(const psc_table *table, const psc_table_column *x) {
  for (size_t row = 0; row < table->rows; row++) {
    const double longitude = x[0].numbers[row], latitude = x[1].numbers[row];
    if (!(longitude >= -180 && longitude <= 360 && fabs(latitude) <= 90))
      return PSC_FAIL(table->source.scope,
                      "%s:%zu: there is no longitude %.10g and latitude %.10g; are the columns "
                      "swapped, or not in degrees?",
                      table->source.path, table->lines[row], longitude, latitude);
  }
  return PSC_OK;
}

static bool is_in_area(const psc_crs *crs, double longitude, double latitude) {
  const double width = crs->area[2] - crs->area[0] + (crs->area[2] < crs->area[0] ? 360 : 0);
  return fmod(longitude - crs->area[0] + AREA_MARGIN + 720, 360) <= width + 2 * AREA_MARGIN &&
         latitude >= crs->area[1] - AREA_MARGIN && latitude <= crs->area[3] + AREA_MARGIN;
}

/* Web Mercator, for one, stretches distances by half in Europe. Looks at the first row. */
static psc_status check_fit(const psc_table *table, const psc_crs *crs, double x, double y) {
  psc_scope *scope = table->source.scope;
  const double step = 10;
  double east[] = {x, x + step, x}, north[] = {y, y, y + step};
  PSC_TRY(psc_crs_project(scope, crs, true, PSC_COUNT(east), east, north));
  if (!isfinite(east[0]) || !is_in_area(crs, east[0], north[0]))
    return PSC_FAIL(
        scope,
        "%s:%zu: the position lies outside the area of %s (%s); check the system, and that "
        "the columns are not swapped, local, or degrees without saying so",
        table->source.path, table->lines[0], crs->name, crs->title);

  for (size_t k = 1; k < PSC_COUNT(east); k++) {
    const double across = remainder(east[k] - east[0], 360) * cos(north[0] * RADIAN);
    const double scale = step / (EARTH_RADIUS * RADIAN * hypot(across, north[k] - north[0]));
    if (!(fabs(scale - 1) <= MOST_DISTORTION))
      return PSC_FAIL(scope,
                      "%s:%zu: %s (%s) makes distances here %.2f times what they are; use the "
                      "local zone of UTM, or latitude and longitude",
                      table->source.path, table->lines[0], crs->name, crs->title, scale);
  }
  return PSC_OK;
}

/* A bare column is in the system's unit, and "ft" is the system's foot: the US survey foot is only
 * two millionths longer, but coordinates run to millions. */
static void adopt_unit(const psc_table *table, psc_table_column *column, double unit) {
  if (column->has_unit && fabs(column->factor / unit - 1) > 1e-4) return;
  for (size_t row = 0; row < table->rows; row++) column->numbers[row] *= unit / column->factor;
  column->factor = unit;
  column->has_unit = true;
}

psc_status psc_table_place(const psc_table *table, psc_table_column *x, const char **crs) {
  psc_scope *scope = table->source.scope;
  psc_table_column *y = x + 1;
  const bool degrees = x->quantity == PSC_ANGLE;
  if (degrees != (y->quantity == PSC_ANGLE))
    return PSC_FAIL(
        scope, "%s:%zu: only one coordinate is in degrees; give x and y, or longitude and latitude",
        table->source.path, table->header_line);
  if (degrees) PSC_TRY(check_degrees(table, x));
  if (degrees && !*crs) {
    PSC_TRY(name_utm_zone(scope, x->numbers[0], y->numbers[0], crs));
    psc_note(scope, "%s: projected latitude and longitude to %s, their zone of UTM",
             table->source.path, *crs);
  }
  if (!*crs) return PSC_OK;

  psc_crs system;
  PSC_TRY(psc_crs_find(scope, *crs, &system));
  if (degrees) {
    PSC_TRY(psc_crs_project(scope, &system, false, table->rows, x->numbers, y->numbers));
  } else {
    adopt_unit(table, x, system.unit);
    adopt_unit(table, y, system.unit);
  }

  for (size_t row = 0; row < table->rows; row++)
    if (!isfinite(x->numbers[row] + y->numbers[row]))
      return PSC_FAIL(scope,
                      "%s:%zu: the position has no place in %s; check its signs and its order",
                      table->source.path, table->lines[row], system.name);
  return check_fit(table, &system, x->numbers[0], y->numbers[0]);
}
