/* The numbers in one band of a TIFF, in strips or tiles, of any numeric type. */
#include "tiff.h"

#include <math.h>
#include <string.h>

enum { LARGEST_BLOCK = 1 << 29 };

psc_status psc_tiff_refuse(const psc_tiff_image *im) {
  return PSC_FAIL(im->file->scope, "%s: a damaged or cut off TIFF (%s); save it again", im->path,
                  *im->file->fault ? im->file->fault : "its layout");
}

psc_status psc_tiff_read_layout(psc_tiff_image *im) {
  TIFF *tiff = im->file->tiff;
  psc_scope *scope = im->file->scope;
  TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &im->size[0]);
  TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &im->size[1]);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &im->bands);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &im->bits);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLEFORMAT, &im->format);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &im->planar);
  im->block[0] = im->size[0];
  if (TIFFIsTiled(tiff)) TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &im->block[0]);
  TIFFGetFieldDefaulted(tiff, TIFFIsTiled(tiff) ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP,
                        &im->block[1]);
  if (!im->size[0] || !im->size[1] || !im->block[0] || !im->block[1]) return psc_tiff_refuse(im);

  const bool whole = im->format == SAMPLEFORMAT_INT || im->format == SAMPLEFORMAT_UINT;
  if (!((whole && (im->bits == 1 || im->bits == 8 || im->bits == 16)) ||
        ((whole || im->format == SAMPLEFORMAT_IEEEFP) && (im->bits == 32 || im->bits == 64))))
    return PSC_FAIL(
        scope,
        "%s: its numbers of %d bits are not read; convert it with gdal_translate -ot Float32",
        im->path, im->bits);
  if (im->size[0] > 4 * PSC_MAX_SIDE || im->size[1] > 4 * PSC_MAX_SIDE)
    return PSC_FAIL(scope, "%s: %ux%u cells; the limit is %d a side, so crop it", im->path,
                    im->size[0], im->size[1], 4 * PSC_MAX_SIDE);

  uint16_t extras = 0;
  const uint16_t *kinds = NULL;
  TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &extras, &kinds);
  im->has_alpha =
      im->bands > 1 && extras > 0 && kinds && kinds[extras - 1] != EXTRASAMPLE_UNSPECIFIED;
  return PSC_OK;
}

static double number_at(const psc_tiff_image *im, const unsigned char *bytes) {
  union {
    uint8_t u8;
    uint16_t u16;
    uint32_t u32;
    uint64_t u64;
    float f32;
    double f64;
  } n = {0};
  memcpy(&n, bytes, im->bits / 8);
  if (im->format == SAMPLEFORMAT_IEEEFP) return im->bits == 32 ? n.f32 : n.f64;
  if (im->bits == 64)
    return im->format == SAMPLEFORMAT_INT ? (double)(int64_t)n.u64 : (double)n.u64;

  const double value = im->bits == 8    ? n.u8
                       : im->bits == 16 ? n.u16
                                        : n.u32,
               wrap = ldexp(1, im->bits);
  return im->format == SAMPLEFORMAT_INT && value >= wrap / 2 ? value - wrap : value;
}

/* The block whose first cell is (x, y), into rows in the file's order. A sparse file leaves out
 * blocks that hold nothing but `blank`. */
static psc_status read_block(const psc_tiff_image *im, size_t band, const uint32_t corner[2],
                             double blank, unsigned char *block, tmsize_t room, double *values) {
  TIFF *tiff = im->file->tiff;
  const uint32_t x = corner[0], y = corner[1];
  const bool mixed = im->planar == PLANARCONFIG_CONTIG, tiled = TIFFIsTiled(tiff);
  const uint16_t plane = mixed ? 0 : (uint16_t)band;
  const uint32_t number =
      tiled ? TIFFComputeTile(tiff, x, y, 0, plane) : TIFFComputeStrip(tiff, y, plane);
  int fault = 0;
  const bool left_out = TIFFGetStrileByteCountWithErr(tiff, number, &fault) == 0 && !fault &&
                        TIFFGetStrileOffset(tiff, number) == 0 && !*im->file->fault;
  const tmsize_t got =
      left_out ? 0
               : (tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(tiff, number, block, room);

  const size_t step = mixed ? im->bands : 1, first = mixed ? band : 0;
  const size_t row_bits = psc_round_up(im->block[0] * step * im->bits, 8);
  for (size_t j = 0; j < psc_min(im->block[1], im->size[1] - y); j++)
    for (size_t i = 0; i < psc_min(im->block[0], im->size[0] - x); i++) {
      const size_t bit = j * row_bits + (i * step + first) * im->bits;
      double *value = &values[(y + j) * im->size[0] + x + i];
      if (left_out)
        *value = blank;
      else if (got < 0 || bit + im->bits > 8 * (size_t)got)
        return psc_tiff_refuse(im);
      else
        *value =
            im->bits == 1 ? (block[bit / 8] >> (7 - bit % 8)) & 1 : number_at(im, block + bit / 8);
    }
  return PSC_OK;
}

psc_status psc_tiff_read_band(const psc_tiff_image *im, size_t band, double blank,
                              double **values) {
  TIFF *tiff = im->file->tiff;
  const tmsize_t room = TIFFIsTiled(tiff) ? TIFFTileSize(tiff) : TIFFStripSize(tiff);
  if (room <= 0 || room > LARGEST_BLOCK) return psc_tiff_refuse(im);
  unsigned char *block;
  PSC_NEW(im->file->scope, block, (size_t)room);
  PSC_NEW(im->file->scope, *values, (size_t)im->size[0] * im->size[1]);

  for (size_t y = 0; y < im->size[1]; y += im->block[1])
    for (size_t x = 0; x < im->size[0]; x += im->block[0])
      PSC_TRY(read_block(im, band, (uint32_t[]){(uint32_t)x, (uint32_t)y}, blank, block, room,
                         *values));
  return PSC_OK;
}
