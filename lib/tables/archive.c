/* The XML in a zip archive, unpacked piece by piece and within limits. */
#include "workbook.h"

#include <zip.h>

/* Real sheets unpack to 5 to 30 times their size. */
enum { PIECE = 1 << 16, MOST_RATIO = 200, ALWAYS_UNPACKED = 1 << 22 };

static void close_archive(void *zip) {
  zip_discard(zip);
}

static void close_member(void *member) {
  zip_fclose(member);
}

psc_status psc_archive_open(psc_scope *scope, const char *path, const char *bytes, size_t size,
                            psc_archive *archive) {
  zip_error_t error;
  zip_error_init(&error);
  zip_source_t *source = zip_source_buffer_create(bytes, size, 0, &error);
  *archive = (psc_archive){.scope = scope, .path = path};
  archive->zip = source ? zip_open_from_source(source, ZIP_RDONLY, &error) : NULL;
  if (!archive->zip) {
    psc_set_message(scope, "%s: a damaged workbook (%s); save it again, or save the sheet as CSV",
                    path, zip_error_strerror(&error));
    zip_source_free(source);
  }
  zip_error_fini(&error);
  return archive->zip ? psc_defer(scope, close_archive, archive->zip) : PSC_FAILED;
}

bool psc_archive_has(const psc_archive *archive, const char *member) {
  return zip_name_locate(archive->zip, member, ZIP_FL_NOCASE) >= 0;
}

static psc_status refuse(const psc_archive *archive, const char *member, const char *cause) {
  return PSC_FAIL(archive->scope,
                  "%s: a damaged workbook (%s: %s); save it again, or save the sheet as CSV",
                  archive->path, member, cause);
}

static psc_status check_size(psc_archive *archive, const char *member, const zip_stat_t *about) {
  if (about->size > PSC_MAX_UNPACKED - archive->unpacked)
    return PSC_FAIL(archive->scope,
                    "%s: unpacks to more than the limit of %d MB; save the sheet as CSV",
                    archive->path, PSC_MAX_UNPACKED >> 20);
  if (about->size > ALWAYS_UNPACKED && about->size / MOST_RATIO > about->comp_size)
    return PSC_FAIL(archive->scope,
                    "%s: %s unpacks to more than the limit of %d times its size; save the sheet as "
                    "CSV",
                    archive->path, member, MOST_RATIO);
  archive->unpacked += about->size;
  return PSC_OK;
}

static psc_status parse_member(psc_archive *archive, psc_scope *scope, const char *member,
                               const psc_xml_handler *handler) {
  zip_stat_t about;
  if (zip_stat(archive->zip, member, ZIP_FL_NOCASE, &about) != 0)
    return refuse(archive, member, "missing");
  PSC_TRY(check_size(archive, member, &about));
  zip_file_t *file = zip_fopen_index(archive->zip, about.index, 0);
  if (!file) return refuse(archive, member, zip_strerror(archive->zip));
  PSC_TRY(psc_defer(scope, close_member, file));

  psc_xml *xml;
  char *piece;
  const char *place = psc_format(scope, "%s: %s", archive->path, member);
  PSC_NEED(place);
  PSC_NEW(scope, piece, PIECE);
  PSC_TRY(psc_xml_new(scope, place, handler, &xml));
  for (zip_uint64_t left = about.size;;) {
    const zip_int64_t size = zip_fread(file, piece, PIECE);
    if (size < 0) return refuse(archive, member, zip_file_strerror(file));
    if ((zip_uint64_t)size > left) return refuse(archive, member, "larger than it claims");
    left -= (zip_uint64_t)size;
    PSC_TRY(psc_xml_feed(xml, piece, (size_t)size, size == 0));
    if (size == 0) return PSC_OK;
  }
}

psc_status psc_archive_parse(psc_archive *archive, const char *member,
                             const psc_xml_handler *handler) {
  psc_scope *scope = psc_scope_child(archive->scope);
  PSC_NEED(scope);
  const psc_status status = parse_member(archive, scope, member, handler);
  psc_scope_free(scope);
  return status;
}
