/* The one use of PROJ. It never reaches for the network. */
#include <permscope/tables/places.h>

#include <math.h>
#include <proj.h>
#include <stdlib.h>
#include <string.h>

enum { LARGEST_CODE = 32766, SAME_BUT_FOR_NAMES = 70, MOST_MATCHES = 32 };

static void release_context(void *context) {
  proj_context_destroy(context);
}

static void release(void *object) {
  proj_destroy(object);
}

static void say_nothing(void *data, int level, const char *message) {
  (void)data, (void)level, (void)message;
}

static psc_status start(psc_scope *scope, PJ_CONTEXT **context) {
  *context = proj_context_create();
  if (!*context) return PSC_FAIL(scope, "out of memory");
  proj_log_func(*context, NULL, say_nothing);
  proj_context_set_enable_network(*context, 0);
  PSC_TRY(psc_defer(scope, release_context, *context));
  if (proj_context_get_database_path(*context)) return PSC_OK;
  return PSC_FAIL(scope,
                  "PROJ's list of coordinate systems is missing; install it (Debian: proj-data)");
}

static PJ *held(psc_scope *scope, PJ *object) {
  return object && psc_defer(scope, release, object) == PSC_OK ? object : NULL;
}

/* Without any heights, and without the shift to WGS 84 that TOWGS84 binds to a system. */
static PJ *horizontal(psc_scope *scope, PJ_CONTEXT *context, PJ *system) {
  while (system && (proj_get_type(system) == PJ_TYPE_COMPOUND_CRS ||
                    proj_get_type(system) == PJ_TYPE_BOUND_CRS))
    system = held(scope, proj_get_type(system) == PJ_TYPE_BOUND_CRS
                             ? proj_get_source_crs(context, system)
                             : proj_crs_get_sub_crs(context, system, 0));
  return system;
}

static long code_of(const PJ *system) {
  const char *authority = proj_get_id_auth_name(system, 0);
  return authority && strcmp(authority, "EPSG") == 0 ? strtol(proj_get_id_code(system, 0), NULL, 10)
                                                     : 0;
}

static double unit_of(psc_scope *scope, PJ_CONTEXT *context, const PJ *system) {
  const PJ *axes = held(scope, proj_crs_get_coordinate_system(context, system));
  double unit = 1;
  if (axes) proj_cs_get_axis_info(context, axes, 0, NULL, NULL, NULL, &unit, NULL, NULL, NULL);
  return unit;
}

/* The register's entries that match a system best. */
typedef struct {
  size_t count, widest; /* in its area of use */
  PJ *entries[MOST_MATCHES];
  double areas[MOST_MATCHES][4];
} matches;

static double extent_of(const double area[4]) {
  return fmod(area[2] - area[0] + 360, 360) * (area[3] - area[1]);
}

static matches identify(psc_scope *scope, PJ_CONTEXT *context, const PJ *system) {
  matches m = {0};
  int *confidence = NULL;
  PJ_OBJ_LIST *list = proj_identify(context, system, "EPSG", NULL, &confidence);
  for (int k = 0; list && k < proj_list_get_count(list) && m.count < MOST_MATCHES; k++) {
    if (confidence[k] < SAME_BUT_FOR_NAMES || confidence[k] < confidence[0]) break;
    PJ *entry = horizontal(scope, context, held(scope, proj_list_get(context, list, k)));
    if (!entry || code_of(entry) == 0) continue;
    double *area = m.areas[m.count];
    proj_get_area_of_use(context, entry, &area[0], &area[1], &area[2], &area[3], NULL);
    if (extent_of(area) > extent_of(m.areas[m.widest])) m.widest = m.count;
    m.entries[m.count++] = entry;
  }
  proj_int_list_destroy(confidence);
  proj_list_destroy(list);
  return m;
}

static bool share_datum(psc_scope *scope, PJ_CONTEXT *context, const PJ *a, const PJ *b) {
  const PJ *first = held(scope, proj_crs_get_geodetic_crs(context, a));
  const PJ *second = held(scope, proj_crs_get_geodetic_crs(context, b));
  return first && second && strcmp(proj_get_name(first), proj_get_name(second)) == 0;
}

static bool overlap(const double a[4], const double b[4]) {
  return a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
}

/* Entries of one datum differ only in the order of their axes. Those with one shift to WGS 84, in
 * one region, are a continent's system and its national versions. Any others are real rivals. */
static psc_status find_entry(psc_scope *scope, PJ_CONTEXT *context, const char *text, PJ *given,
                             PJ **entry) {
  if (code_of(*entry) != 0) return PSC_OK;
  matches m = {0};
  if (proj_get_type(given) == PJ_TYPE_BOUND_CRS) m = identify(scope, context, given);
  const bool one_shift = m.count > 0;
  if (!one_shift) m = identify(scope, context, *entry);
  *entry = m.entries[m.widest];

  for (size_t k = 0; k < m.count; k++)
    if (!share_datum(scope, context, *entry, m.entries[k]) &&
        !(one_shift && overlap(m.areas[m.widest], m.areas[k])))
      return PSC_FAIL(scope,
                      "the coordinate system '%.80s' is ambiguous: it fits EPSG:%ld (%s) and "
                      "EPSG:%ld (%s), whose datums differ; give its code",
                      text, code_of(*entry), proj_get_name(*entry), code_of(m.entries[k]),
                      proj_get_name(m.entries[k]));
  return PSC_OK;
}

static psc_status describe(psc_scope *scope, PJ_CONTEXT *context, PJ *system, psc_crs *crs) {
  const char *wkt =
      proj_as_wkt(context, system, PJ_WKT1_GDAL, (const char *[]){"MULTILINE=NO", NULL});
  PSC_NEED(crs->wkt = psc_format(scope, "%s", wkt ? wkt : ""));
  const char *definition = proj_as_proj_string(context, system, PJ_PROJ_5, NULL);
  PSC_NEED(crs->definition = psc_format(scope, "%s", definition ? definition : ""));
  PSC_NEED(crs->name = psc_format(scope, "EPSG:%d", crs->code));
  PSC_NEED(crs->title = psc_format(scope, "%s", proj_get_name(system)));

  const PJ *ellipsoid = held(scope, proj_get_ellipsoid(context, system));
  if (ellipsoid)
    proj_ellipsoid_get_parameters(context, ellipsoid, &crs->semi_major_axis, NULL, NULL,
                                  &crs->inverse_flattening);
  proj_get_area_of_use(context, system, &crs->area[0], &crs->area[1], &crs->area[2], &crs->area[3],
                       NULL);
  crs->unit = unit_of(scope, context, system);
  return PSC_OK;
}

static psc_status parse(psc_scope *scope, PJ_CONTEXT *context, const char *text, PJ **given,
                        PJ **system) {
  text += strspn(text, " \t\n'");
  const bool bare_code = text[strspn(text, "0123456789")] == '\0';
  const char *spelt = psc_format(scope, "%s%s%s", bare_code ? "EPSG:" : "", text,
                                 *text == '+' && !strstr(text, "type=crs") ? " +type=crs" : "");
  PSC_NEED(spelt);

  /* PROJ takes any word for part of some name, so a name must be whole. */
  *given = held(scope, proj_create(context, spelt));
  const bool known = *given && proj_is_crs(*given) &&
                     (strpbrk(spelt, ":=[") || strcmp(proj_get_name(*given), spelt) == 0);
  *system = known ? horizontal(scope, context, *given) : NULL;
  if (*system) return PSC_OK;
  return PSC_FAIL(scope, "unknown coordinate system '%.*s'; give its code, such as EPSG:32632",
                  (int)psc_min(strcspn(text, "\n"), 80), text);
}

psc_status psc_crs_find(psc_scope *scope, const char *text, psc_crs *crs) {
  PJ_CONTEXT *context;
  PJ *given, *system;
  PSC_TRY(start(scope, &context));
  PSC_TRY(parse(scope, context, text, &given, &system));
  if (proj_get_type(system) != PJ_TYPE_PROJECTED_CRS)
    return PSC_FAIL(
        scope,
        "the coordinate system '%.80s' is not projected, and a mesh needs lengths; name one such "
        "as EPSG:32632, or none: columns 'latitude' and 'longitude' then go to their zone of UTM",
        text);

  PSC_TRY(find_entry(scope, context, text, given, &system));
  const long code = system ? code_of(system) : 0;
  if (code <= 0 || code > LARGEST_CODE)
    return PSC_FAIL(
        scope,
        "the coordinate system '%.80s' has no EPSG code that GeoTIFF can hold; name one that has",
        text);
  *crs = (psc_crs){.code = (int)code, .area = {-180, -90, 180, 90}};
  return describe(scope, context, system, crs);
}

psc_status psc_crs_inspect(psc_scope *scope, const char *text, psc_foreign_crs *crs) {
  PJ_CONTEXT *context;
  PJ *given, *system;
  PSC_TRY(start(scope, &context));
  PSC_TRY(parse(scope, context, text, &given, &system));
  const PJ_TYPE type = proj_get_type(system);
  *crs = (psc_foreign_crs){.text = text,
                           .code = (int)code_of(system),
                           .unit = unit_of(scope, context, system),
                           .projected = type == PJ_TYPE_PROJECTED_CRS,
                           .in_degrees = type == PJ_TYPE_GEOGRAPHIC_2D_CRS ||
                                         type == PJ_TYPE_GEOGRAPHIC_3D_CRS};
  PSC_NEED(crs->name = crs->code ? psc_format(scope, "EPSG:%d", crs->code)
                                 : psc_format(scope, "'%.120s'",
                                              *text == '+' ? text : proj_get_name(system)));
  return PSC_OK;
}

psc_status psc_crs_shift(psc_scope *scope, const psc_crs *crs, const psc_foreign_crs *other,
                         double x, double y, double *shift) {
  PJ_CONTEXT *context;
  PJ *given, *from, *to;
  PSC_TRY(start(scope, &context));
  PSC_TRY(parse(scope, context, crs->name, &given, &from));
  PSC_TRY(parse(scope, context, other->text, &given, &to));
  PJ *step = held(scope, proj_create_crs_to_crs_from_pj(context, from, to, NULL, NULL));
  if (step) step = held(scope, proj_normalize_for_visualization(context, step));
  *shift = INFINITY;
  if (!step) return PSC_OK;
  const PJ_COORD there = proj_trans(step, PJ_FWD, proj_coord(x / crs->unit, y / crs->unit, 0, 0));
  *shift = hypot(there.xy.x * other->unit - x, there.xy.y * other->unit - y);
  return PSC_OK;
}

psc_status psc_crs_project(psc_scope *scope, const psc_crs *crs, bool back, size_t count, double *x,
                           double *y) {
  PJ_CONTEXT *context;
  PSC_TRY(start(scope, &context));
  PJ *step = held(scope, proj_create_crs_to_crs(context, "EPSG:4326", crs->name, NULL));
  if (step) step = held(scope, proj_normalize_for_visualization(context, step));
  if (!step)
    return PSC_FAIL(scope, "PROJ knows no way from latitude and longitude to %s", crs->name);

  const double before = back ? 1 / crs->unit : 1, after = back ? 1 : crs->unit;
  for (size_t k = 0; k < count; k++) {
    const PJ_COORD to =
        proj_trans(step, back ? PJ_INV : PJ_FWD, proj_coord(x[k] * before, y[k] * before, 0, 0));
    x[k] = to.xy.x * after;
    y[k] = to.xy.y * after;
  }
  return PSC_OK;
}
