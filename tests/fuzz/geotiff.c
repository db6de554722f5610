/* Any bytes as a GeoTIFF: an error with a message, or a grid whose edges ascend. */
#include <permscope/grids.h>

#include <math.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  psc_scope *scope = psc_scope_new(NULL, NULL);
  psc_raster raster;
  const bool read =
      psc_geotiff_parse(scope, "fuzz", (const char *)data, size, 0, &raster) == PSC_OK;
  if (!read && *psc_message(scope) == '\0') abort();
  if (read && !(raster.x.edges[0] < raster.x.edges[raster.x.n] &&
                raster.y.edges[0] < raster.y.edges[raster.y.n]))
    abort();
  for (size_t c = 0; read && c < raster.x.n * raster.y.n; c++)
    if (isinf(raster.values[c])) abort();
  psc_scope_free(scope);
  return 0;
}
