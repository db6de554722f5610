/* Any bytes as a matrix or an ESRI grid: either an error with a message, or a finite field. */
#include <permscope/grids.h>

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  psc_scope *scope = psc_scope_new(NULL, NULL);
  char *bytes = memcpy(psc_alloc(scope, size + 1, 1), data, size);
  psc_mesh mesh;
  psc_source_text source;
  psc_raster raster;
  double field[8 * 6] = {0};
  if (psc_axis_new(scope, 6, 0, 6, (size_t[]){1, 1}, 2, &mesh.x) ||
      psc_axis_new(scope, 4, 0, 4, (size_t[]){1, 1}, 2, &mesh.y) || psc_mesh_finish(scope, &mesh))
    abort();
  const bool read = psc_text_decode(scope, "fuzz", bytes, size, &source) == PSC_OK &&
                    psc_raster_parse(&source, &raster) == PSC_OK &&
                    psc_raster_spread(scope, &raster, &mesh, field) == PSC_OK;
  if (read ? !psc_all_finite(PSC_COUNT(field), field) : *psc_message(scope) == '\0') abort();
  psc_scope_free(scope);
  return 0;
}
