/* libtiff and libgeotiff on memory, and silent. */
#include "tiff.h"

#include <string.h>

static tmsize_t take(thandle_t handle, void *to, tmsize_t wanted) {
  psc_tiff *file = handle;
  if (file->at >= file->size) return 0;
  const size_t count = psc_min((size_t)wanted, file->size - file->at);
  memcpy(to, file->bytes + file->at, count);
  file->at += count;
  return (tmsize_t)count;
}

static tmsize_t put(thandle_t handle, void *from, tmsize_t count) {
  static const char ZEROS[256] = {0};
  psc_tiff *file = handle;
  const size_t end = file->at + (size_t)count;
  while (file->written.count < end)
    if (psc_list_add(file->scope, &file->written, ZEROS,
                     psc_min(end - file->written.count, sizeof ZEROS), 1) != PSC_OK)
      return -1;

  if (count > 0) memcpy((char *)file->written.items + file->at, from, (size_t)count);
  file->bytes = file->written.items;
  file->size = file->written.count;
  file->at = end;
  return count;
}

static toff_t seek(thandle_t handle, toff_t offset, int whence) {
  psc_tiff *file = handle;
  if (whence != SEEK_SET) offset += whence == SEEK_CUR ? file->at : file->size;
  return file->at = offset;
}

static toff_t size_of(thandle_t handle) {
  return ((const psc_tiff *)handle)->size;
}

static int leave_open(thandle_t handle) {
  (void)handle;
  return 0;
}

PSC_PRINTF(4, 0)
static int keep_fault(TIFF *tiff, void *data, const char *module, const char *format,
                      va_list arguments) {
  (void)tiff, (void)module;
  psc_tiff *file = data;
  if (file && !*file->fault) vsnprintf(file->fault, sizeof file->fault, format, arguments);
  return 1;
}

static void say_nothing(GTIF *keys, int level, const char *format, ...) {
  (void)keys, (void)level, (void)format;
}

static void release(void *resource) {
  psc_tiff *file = resource;
  if (file->keys) GTIFFree(file->keys);
  if (file->tiff) TIFFCleanup(file->tiff);
}

psc_status psc_tiff_open(psc_scope *scope, const char *bytes, size_t size, psc_tiff **file) {
  enum { LARGEST_ALLOCATION = 1 << 29 };
  psc_tiff *f;
  PSC_NEW(scope, f, 1);
  *f = (psc_tiff){.scope = scope, .bytes = bytes, .size = size};
  PSC_TRY(psc_list_add(scope, &f->written, "", 0, 1)); /* so that it outlives the last flush */
  TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
  if (!options) return PSC_FAIL(scope, "out of memory");

  XTIFFInitialize();
  TIFFOpenOptionsSetMaxSingleMemAlloc(options, LARGEST_ALLOCATION);
  TIFFOpenOptionsSetErrorHandlerExtR(options, keep_fault, f);
  TIFFOpenOptionsSetWarningHandlerExtR(options, keep_fault, NULL);
  f->tiff = TIFFClientOpenExt("", bytes ? "rm" : "w", f, take, put, seek, leave_open, size_of, NULL,
                              NULL, options);
  TIFFOpenOptionsFree(options);
  if (f->tiff) f->keys = GTIFNewEx(f->tiff, say_nothing, NULL);
  *file = f;
  return psc_defer(scope, release, f);
}

bool psc_is_tiff(const char *bytes, size_t size) {
  static const char MAGICS[][4] = {
      {'I', 'I', '*', 0}, {'M', 'M', 0, '*'}, {'I', 'I', '+', 0}, {'M', 'M', 0, '+'}};
  for (size_t k = 0; k < PSC_COUNT(MAGICS) && size >= sizeof *MAGICS; k++)
    if (memcmp(bytes, MAGICS[k], sizeof *MAGICS) == 0) return true;
  return false;
}
