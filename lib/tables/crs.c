/* The one use of PROJ. It never reaches for the network. */
#include <permscope/tables/places.h>

#include <proj.h>
#include <stdlib.h>
#include <string.h>

enum { LARGEST_CODE = 32766, SAME_BUT_FOR_NAMES = 70 };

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

/* The register's entry for a system that may have come as WKT. NULL if there is none. */
static PJ *registered(psc_scope *scope, PJ_CONTEXT *context, PJ *system) {
  const char *authority = proj_get_id_auth_name(system, 0);
  if (authority && strcmp(authority, "EPSG") == 0) return system;

  int *confidence = NULL;
  PJ_OBJ_LIST *list = proj_identify(context, system, "EPSG", NULL, &confidence);
  const bool found = list && proj_list_get_count(list) > 0 && confidence[0] >= SAME_BUT_FOR_NAMES;
  PJ *entry = found ? held(scope, proj_list_get(context, list, 0)) : NULL;
  proj_int_list_destroy(confidence);
  proj_list_destroy(list);
  return entry;
}

static psc_status describe(psc_scope *scope, PJ_CONTEXT *context, PJ *system, psc_crs *crs) {
  const PJ *axes = held(scope, proj_crs_get_coordinate_system(context, system));
  const char *wkt =
      proj_as_wkt(context, system, PJ_WKT1_GDAL, (const char *[]){"MULTILINE=NO", NULL});
  if (axes) proj_cs_get_axis_info(context, axes, 0, NULL, NULL, NULL, &crs->unit, NULL, NULL, NULL);
  proj_get_area_of_use(context, system, &crs->area[0], &crs->area[1], &crs->area[2], &crs->area[3],
                       NULL);

  PSC_NEED(crs->name = psc_format(scope, "EPSG:%d", crs->code));
  PSC_NEED(crs->wkt = psc_format(scope, "%s", wkt ? wkt : ""));
  PSC_NEED(crs->title = psc_format(scope, "%s", proj_get_name(system)));
  return PSC_OK;
}

psc_status psc_crs_find(psc_scope *scope, const char *text, psc_crs *crs) {
  PJ_CONTEXT *context;
  PSC_TRY(start(scope, &context));
  const bool bare_code = text[strspn(text, "0123456789")] == '\0';
  const char *spelt = psc_format(scope, "%s%s%s", bare_code ? "EPSG:" : "", text,
                                 *text == '+' && !strstr(text, "type=crs") ? " +type=crs" : "");
  PSC_NEED(spelt);

  /* PROJ takes any word for part of some name, so a name must be whole. */
  PJ *system = held(scope, proj_create(context, spelt));
  if (system && !strpbrk(spelt, ":=[") && strcmp(proj_get_name(system), spelt) != 0) system = NULL;
  if (!system || !proj_is_crs(system))
    return PSC_FAIL(scope, "unknown coordinate system '%.80s'; give its code, such as EPSG:32632",
                    text);
  if (proj_get_type(system) == PJ_TYPE_COMPOUND_CRS)
    PSC_NEED(system = held(scope, proj_crs_get_sub_crs(context, system, 0)));
  if (proj_get_type(system) != PJ_TYPE_PROJECTED_CRS)
    return PSC_FAIL(
        scope,
        "the coordinate system '%.80s' is not projected, and a mesh needs lengths; name one such "
        "as EPSG:32632, or none: columns 'latitude' and 'longitude' then go to their zone of UTM",
        text);

  system = registered(scope, context, system);
  const long code = system ? strtol(proj_get_id_code(system, 0), NULL, 10) : 0;
  if (code <= 0 || code > LARGEST_CODE)
    return PSC_FAIL(
        scope,
        "the coordinate system '%.80s' has no EPSG code that GeoTIFF can hold; name one that has",
        text);
  *crs = (psc_crs){.code = (int)code, .unit = 1, .area = {-180, -90, 180, 90}};
  return describe(scope, context, system, crs);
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
