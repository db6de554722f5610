#include "grid_mapping.h"

#include <math.h>
#include <netcdf.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char MERIDIAN[] = "longitude_of_central_meridian",
                  ORIGIN[] = "longitude_of_projection_origin",
                  SCALE[] = "scale_factor_at_projection_origin";

/* CF's name and PROJ's, and what CF calls the longitude and the scale factor there. */
static const struct projection {
  const char *name, *proj, *longitude, *scale;
} PROJECTIONS[] = {
    {"transverse_mercator", "tmerc", MERIDIAN, "scale_factor_at_central_meridian"},
    {"lambert_conformal_conic", "lcc", MERIDIAN, SCALE},
    {"albers_conical_equal_area", "aea", MERIDIAN, SCALE},
    {"lambert_azimuthal_equal_area", "laea", ORIGIN, SCALE},
    {"azimuthal_equidistant", "aeqd", ORIGIN, SCALE},
    {"mercator", "merc", ORIGIN, SCALE},
    {"polar_stereographic", "stere", "straight_vertical_longitude_from_pole", SCALE},
    {"oblique_stereographic", "sterea", MERIDIAN, "scale_factor_at_central_meridian"},
    {"oblique_mercator", "somerc", ORIGIN, SCALE},
    {"oblique_mercator", "omerc", ORIGIN, SCALE}};

/* Of a PROJ string; NaN if it has none. */
static double parameter(const char *definition, const char *key) {
  const char *at = strstr(definition, key);
  return at ? strtod(at + strlen(key), NULL) : NAN;
}

/* fmin passes over NaN, so this is whichever of the two is there. */
static double either(const char *definition, const char *key, const char *other) {
  return fmin(parameter(definition, key), parameter(definition, other));
}

static void put_numbers(psc_file *file, int id, const char *name, double first, double second) {
  if (isnan(first) || file->status != PSC_OK) return;
  psc_file_check(file,
                 nc_put_att_double(file->root, id, name, NC_DOUBLE, isnan(second) ? 1 : 2,
                                   (double[]){first, second}),
                 name);
}

static void put_projection(psc_file *file, int id, const psc_crs *crs) {
  const char *text = crs->definition;
  char spelt[160];
  if (strstr(text, "+proj=utm ")) {
    snprintf(spelt, sizeof spelt, "+proj=tmerc +lat_0=0 +lon_0=%g +k=0.9996 +x_0=500000 +y_0=%g",
             6 * parameter(text, "+zone=") - 183, strstr(text, "+south") ? 1e7 : 0);
    text = spelt;
  }
  for (const struct projection *p = PROJECTIONS; p < PROJECTIONS + PSC_COUNT(PROJECTIONS); p++) {
    char opening[32];
    snprintf(opening, sizeof opening, "+proj=%s ", p->proj);
    if (!strstr(text, opening)) continue;
    psc_io_label(file, "crs", "grid_mapping_name", p->name);
    put_numbers(file, id, p->longitude, either(text, "+lon_0=", "+lonc="), NAN);
    put_numbers(file, id, "latitude_of_projection_origin", parameter(text, "+lat_0="), NAN);
    put_numbers(file, id, p->scale, either(text, "+k=", "+k_0="), NAN);
    put_numbers(file, id, "standard_parallel", either(text, "+lat_1=", "+lat_ts="),
                parameter(text, "+lat_2="));
    put_numbers(file, id, "azimuth_of_central_line",
                strcmp(p->proj, "somerc") == 0 ? 90 : parameter(text, "+alpha="), NAN);
    put_numbers(file, id, "false_easting", parameter(text, "+x_0=") / crs->unit, NAN);
    put_numbers(file, id, "false_northing", parameter(text, "+y_0=") / crs->unit, NAN);
  }
}

void psc_grid_mapping_write(psc_file *file, const psc_crs *crs) {
  double code = crs->code;
  const psc_variable mapping = psc_io_variable(file, "crs", "", PSC_INTEGER, NULL, crs->title);
  psc_io_block(file, &mapping, NULL, NULL, &code);
  put_projection(file, mapping.id, crs);
  put_numbers(file, mapping.id, "semi_major_axis", crs->semi_major_axis, NAN);
  put_numbers(file, mapping.id, "inverse_flattening", crs->inverse_flattening, NAN);
  psc_io_label(file, "crs", "crs_wkt", crs->wkt);
  psc_io_label(file, "crs", "spatial_ref", crs->wkt);
}

/* Adds a numeric attribute to a PROJ string; a second value goes under `second_key`. */
static psc_status add_parameter(psc_file *file, int id, const char *name, double factor,
                                const char *key, const char *second_key, psc_text *definition) {
  double values[2];
  size_t length = 0;
  if (nc_inq_attlen(file->root, id, name, &length) != NC_NOERR || length == 0 || length > 2 ||
      nc_get_att_double(file->root, id, name, values) != NC_NOERR)
    return PSC_OK;
  PSC_TRY(psc_append(definition, " +%s=%.15g", key, values[0] * factor));
  return second_key ? psc_append(definition, " +%s=%.15g", second_key, values[length - 1]) : PSC_OK;
}

static psc_status define(psc_file *file, int id, const struct projection *p, double unit,
                         const char **crs) {
  const bool conic = strcmp(p->proj, "lcc") == 0 || strcmp(p->proj, "aea") == 0;
  const struct {
    const char *name, *key, *second_key;
    double factor;
  } parameters[] = {{p->longitude, "lon_0", NULL, 1},
                    {"latitude_of_projection_origin", "lat_0", NULL, 1},
                    {p->scale, "k_0", NULL, 1},
                    {"standard_parallel", conic ? "lat_1" : "lat_ts", conic ? "lat_2" : NULL, 1},
                    {"false_easting", "x_0", NULL, unit},
                    {"false_northing", "y_0", NULL, unit},
                    {"semi_major_axis", "a", NULL, 1},
                    {"inverse_flattening", "rf", NULL, 1}};
  psc_text definition = {.scope = file->scope};
  PSC_TRY(psc_append(&definition, "+proj=%s", p->proj));
  for (size_t k = 0; k < PSC_COUNT(parameters); k++)
    PSC_TRY(add_parameter(file, id, parameters[k].name, parameters[k].factor, parameters[k].key,
                          parameters[k].second_key, &definition));
  if (!strstr(definition.text, "+rf="))
    PSC_TRY(add_parameter(file, id, "semi_minor_axis", 1, "b", NULL, &definition));
  if (!strstr(definition.text, "+a=")) PSC_TRY(psc_append(&definition, " +ellps=WGS84"));
  *crs = definition.text;
  return PSC_OK;
}

psc_status psc_grid_mapping_read(psc_file *file, int variable, double unit, const char **crs) {
  static const char *const DEFINITIONS[] = {"crs_wkt",   "spatial_ref", "esri_pe_string",
                                            "epsg_code", "proj4",       "proj4_params"};
  const char *mapping = psc_file_text(file, variable, "grid_mapping");
  int id = variable;
  *crs = NULL;
  if (mapping) {
    PSC_NEED(mapping = psc_format(file->scope, "%.*s", (int)strcspn(mapping, ": "), mapping));
    if (nc_inq_varid(file->root, mapping, &id) != NC_NOERR) id = variable;
  }
  for (size_t k = 0; k < PSC_COUNT(DEFINITIONS) && !(*crs && **crs); k++)
    *crs = psc_file_text(file, id, DEFINITIONS[k]);
  const char *name = psc_file_text(file, id, "grid_mapping_name");
  if (*crs && **crs) return PSC_OK;
  *crs = name && strstr(name, "latitude_longitude") ? "EPSG:4326" : NULL;
  if (*crs || !name) return PSC_OK;

  for (const struct projection *p = PROJECTIONS; p < PROJECTIONS + PSC_COUNT(PROJECTIONS); p++)
    if (strcasecmp(name, p->name) == 0 && strcmp(name, "oblique_mercator") != 0)
      return define(file, id, p, unit > 0 ? unit : 1, crs);
  psc_note(file->scope,
           "warning: %s: its grid mapping '%.60s' has no crs_wkt, so it cannot be checked against "
           "the mesh's system",
           file->path, name);
  return PSC_OK;
}

psc_status psc_axis_unit_read(psc_file *file, int variable, const char *name, double *unit) {
  static const char *const SURVEY_FEET[] = {"US_survey_foot", "US_survey_feet", "US survey foot",
                                            "us-ft",          "ftUS",           "Foot_US"};
  const char *text = psc_file_text(file, variable, "units");
  *unit = 0;
  if (!text || psc_is_missing(text) || strcmp(text, "1") == 0 || strcmp(text, "unknown") == 0)
    return PSC_OK;
  char *rest;
  const double multiple = strtod(text, &rest); /* as in "0.3048 metre" */
  *unit = rest > text && multiple < 1e6
              ? multiple * psc_unit_factor(PSC_LENGTH, rest + strspn(rest, " *"))
              : psc_unit_factor(PSC_LENGTH, text);
  for (size_t k = 0; k < PSC_COUNT(SURVEY_FEET); k++)
    if (strcasecmp(text, SURVEY_FEET[k]) == 0) *unit = 1200.0 / 3937;
  /* GDAL calls the axes of a grid without any system longitude and latitude. */
  if (*unit > 0 || strncasecmp(text, "deg", 3) == 0) return PSC_OK;
  return PSC_FAIL(file->scope, "%s: unknown unit '%.40s' of the coordinates %s; use %s", file->path,
                  text, name, psc_unit_examples(PSC_LENGTH));
}
