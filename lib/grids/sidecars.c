#include "sidecars.h"

#include <permscope/tables/xml.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

psc_sidecars psc_no_sidecars(void) {
  return (psc_sidecars){.no_data = NAN, .scale = NAN, .offset = NAN};
}

typedef struct {
  psc_scope *scope;
  psc_sidecars *found;
  size_t wanted, open; /* bands, counting from 1; 0 outside any */
} reader;

static psc_status start(void *context, const char *name, const char **attributes) {
  reader *r = context;
  if (strcmp(name, "PAMRasterBand") == 0)
    r->open = strtoul(psc_xml_attribute(attributes, "band"), NULL, 10);
  return PSC_OK;
}

static bool parse_transform(const char *text, double transform[6]) {
  for (size_t k = 0; k < 6; k++) {
    char *end;
    transform[k] = strtod(text, &end);
    if (end == text) return false;
    text = end + strspn(end, ", ");
  }
  return true;
}

static psc_status end(void *context, const char *name, const char *text, const psc_xml *xml) {
  (void)xml;
  reader *r = context;
  psc_sidecars *found = r->found;
  if (strcmp(name, "PAMRasterBand") == 0) r->open = 0;
  if (strcmp(name, "GeoTransform") == 0) found->placed = parse_transform(text, found->transform);
  if (strcmp(name, "SRS") == 0 && *text) PSC_NEED(found->crs = psc_format(r->scope, "%s", text));
  if (r->open != r->wanted) return PSC_OK;
  if (strcmp(name, "NoDataValue") == 0) found->no_data = strtod(text, NULL);
  if (strcmp(name, "Scale") == 0) found->scale = strtod(text, NULL);
  if (strcmp(name, "Offset") == 0) found->offset = strtod(text, NULL);
  return PSC_OK;
}

/* `bytes` stays NULL if there is no such file. */
static psc_status read_if_there(psc_job *job, const char *path, char **bytes, size_t *size) {
  PSC_NEED(path);
  if (access(path, F_OK) != 0) return PSC_OK;
  PSC_TRY(psc_read_bytes(job->scope, path, bytes, size));
  return psc_job_inherit(job, "table", psc_hash(PSC_HASH_START, *bytes, *size), NULL);
}

const char *psc_prj_path(psc_scope *scope, const char *path) {
  const char *dot = strrchr(path, '.');
  const size_t stem = dot && !strchr(dot, '/') ? (size_t)(dot - path) : strlen(path);
  return psc_format(scope, "%.*s.prj", (int)stem, path);
}

psc_status psc_sidecars_read(psc_job *job, const char *path, size_t band, psc_sidecars *sidecars) {
  psc_scope *scope = job->scope;
  *sidecars = psc_no_sidecars();
  PSC_TRY(
      read_if_there(job, psc_format(scope, "%s.msk", path), &sidecars->mask, &sidecars->mask_size));

  const char *name = psc_format(scope, "%s.aux.xml", path);
  char *bytes = NULL;
  size_t size = 0;
  PSC_TRY(read_if_there(job, name, &bytes, &size));
  if (!bytes) return PSC_OK;
  reader r = {scope, sidecars, band == SIZE_MAX ? 1 : band + 1, 0};
  psc_xml *xml;
  PSC_TRY(psc_xml_new(scope, name, &(psc_xml_handler){start, end, &r, NULL}, &xml));
  return psc_xml_feed(xml, bytes, size, true);
}

void psc_sidecars_unpack(const psc_sidecars *sidecars, bool whole_numbers, size_t count,
                         double *values) {
  const double slack = whole_numbers ? 0 : 1e-6;
  const double scale = isnan(sidecars->scale) ? 1 : sidecars->scale,
               offset = isnan(sidecars->offset) ? 0 : sidecars->offset;
  for (double *value = values; value < values + count; value++) {
    const bool missing = fabs(*value - sidecars->no_data) <= slack * fabs(*value);
    *value = *value * scale + offset;
    if (missing || !(fabs(*value) < 1e30)) *value = NAN;
  }
}
