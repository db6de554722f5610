/* Products of blocks with stencils, with each other and with small matrices. */
#include "packs.h"

#include <string.h>

/* So many rows of two blocks stay in the cache while all their vectors meet. */
enum { BAND = 48 };
/* The sums of so many rows fill the registers. */
#ifdef __AVX512F__
enum { MIXED_ROWS = 8 };
#else
enum { MIXED_ROWS = 4 };
#endif

/* A node's nine entries for one pair of its and its neighbours' unknowns stay in registers. */
UNROLLED void apply_nodes(const psc_block_shape *shape, size_t block, const pack *matrix,
                          const pack *x, pack *y) {
  const size_t width = shape->width, east = block * width, north = (shape->nx + 3) * east;
  for (size_t b = 0; b <= shape->ny; b++)
    for (size_t a = 0; a <= shape->nx; a++)
      for (size_t f = 0; f < block; f++, matrix += 9 * block)
        for (size_t g = 0; g < block; g++) {
          const pack *from = x + b * north + a * east + g * width;
          pack *to = y + (b + 1) * north + (a + 1) * east + f * width, entries[9];
          for (size_t e = 0; e < 9; e++) entries[e] = matrix[e * block + g];
          for (size_t v = 0; v < width; v++) {
            pack sum = entries[0] * from[v];
            for (size_t e = 1; e < 9; e++)
              sum += entries[e] * from[e / 3 * north + e % 3 * east + v];
            if (g > 0) sum += to[v];
            to[v] = sum;
          }
        }
}

static void apply(const psc_block_shape *shape, const void *matrix, const void *x, void *y) {
  if (shape->block == 1)
    apply_nodes(shape, 1, matrix, x, y);
  else
    apply_nodes(shape, shape->block, matrix, x, y);
}

static void add_products(const psc_block_shape *shape, const void *y, const void *x, void *matrix) {
  const size_t block = shape->block, width = shape->width, east = block * width,
               north = (shape->nx + 3) * east;
  pack *sums = matrix;
  for (size_t b = 0; b <= shape->ny; b++)
    for (size_t a = 0; a <= shape->nx; a++)
      for (size_t f = 0; f < block; f++, sums += 9 * block)
        for (size_t g = 0; g < block; g++) {
          const pack *from = (const pack *)x + b * north + a * east + g * width;
          const pack *own = (const pack *)y + (b + 1) * north + (a + 1) * east + f * width;
          pack entries[9];
          for (size_t e = 0; e < 9; e++) entries[e] = sums[e * block + g];
          for (size_t v = 0; v < width; v++)
            for (size_t e = 0; e < 9; e++)
              entries[e] += own[v] * from[e / 3 * north + e % 3 * east + v];
          for (size_t e = 0; e < 9; e++) sums[e * block + g] = entries[e];
        }
}

UNROLLED void gram_tile(size_t rows, size_t width, size_t size, const pack *a, const pack *b,
                        pack *products) {
  pack sum[CHUNK][CHUNK] = {0};
  for (size_t row = 0; row < rows; row++, a += width, b += width)
    for (size_t i = 0; i < size; i++)
      for (size_t j = 0; j < size; j++) sum[i][j] += a[i] * b[j];
  for (size_t i = 0; i < size; i++)
    for (size_t j = 0; j < size; j++) products[i * width + j] += sum[i][j];
}

static void gram(const psc_block_shape *shape, const void *left, const void *right, void *result) {
  const size_t width = shape->width, whole = width / CHUNK * CHUNK;
  pack *products = result;
  memset(products, 0, width * width * sizeof *products);
  for (size_t first = 0; first < shape->rows; first += BAND) {
    const pack *a = (const pack *)left + first * width, *b = (const pack *)right + first * width;
    const size_t rows = psc_min(BAND, shape->rows - first);
    for (size_t i = 0; i < whole; i += CHUNK)
      for (size_t j = 0; j <= i; j += CHUNK)
        gram_tile(rows, width, CHUNK, a + i, b + j, products + i * width + j);
    for (size_t i = whole; i < width; i++)
      for (size_t j = 0; j <= i; j++)
        gram_tile(rows, width, 1, a + i, b + j, products + i * width + j);
  }
}

typedef struct {
  size_t width, count;
  const void *const *x;
  const pack *weights;
  bool add;
  pack *y;
} mixture;

UNROLLED void mix_tile(const mixture *m, size_t row, size_t rows, size_t column, size_t chunk) {
  const size_t width = m->width;
  const pack *weights = m->weights + column;
  pack sum[MIXED_ROWS][CHUNK], *y = m->y + row * width + column;
#pragma GCC unroll 8
  for (size_t r = 0; r < rows; r++)
    for (size_t c = 0; c < chunk; c++) sum[r][c] = m->add ? y[r * width + c] : ZERO;

  for (size_t block = 0; block < m->count; block++) {
    const pack *x = (const pack *)m->x[block] + row * width;
    for (size_t k = 0; k < width; k++, weights += width) {
#pragma GCC unroll 8
      for (size_t r = 0; r < rows; r++)
        for (size_t c = 0; c < chunk; c++) sum[r][c] += x[r * width + k] * weights[c];
    }
  }

#pragma GCC unroll 8
  for (size_t r = 0; r < rows; r++)
    for (size_t c = 0; c < chunk; c++) y[r * width + c] = sum[r][c];
}

UNROLLED void mix_rows(const mixture *m, size_t row, size_t rows) {
  size_t column = 0;
  for (; column + CHUNK <= m->width; column += CHUNK) mix_tile(m, row, rows, column, CHUNK);
  for (; column < m->width; column++) mix_tile(m, row, rows, column, 1);
}

static void mix(const psc_block_shape *shape, size_t count, const void *const x[],
                const void *weights, bool add, void *y) {
  const mixture m = {shape->width, count, x, weights, add, y};
  size_t row = 0;
  for (; row + MIXED_ROWS <= shape->rows; row += MIXED_ROWS) mix_rows(&m, row, MIXED_ROWS);
  for (; row < shape->rows; row++) mix_rows(&m, row, 1);
}

static void combine(size_t count, const psc_by_slot weights[3], const void *const x[3], void *y) {
  const pack *first = x[0], *second = x[1], *third = x[2];
  pack scales[3] = {0};
  for (size_t k = 0; k < 3; k++)
    for (size_t at = 0; at < PACK; at++) scales[k][at] = (real)weights[k].of[at / PSC_LANES];
  for (size_t i = 0; i < count; i++)
    ((pack *)y)[i] = scales[0] * first[i] + scales[1] * second[i] + scales[2] * third[i];
}

static void shift(size_t count, const double *base, const psc_by_slot *weights, const double *added,
                  void *to) {
  typedef double wide __attribute__((vector_size(PACK * sizeof(double))));
  wide scales;
  for (size_t at = 0; at < PACK; at++) scales[at] = weights->of[at / PSC_LANES];
  for (size_t i = 0; i < count; i++, base += PSC_LANES, added += PSC_LANES) {
    wide first, second;
    for (size_t at = 0; at < PACK; at++) {
      first[at] = base[at % PSC_LANES];
      second[at] = added[at % PSC_LANES];
    }
    ((pack *)to)[i] = __builtin_convertvector(first + scales * second, pack);
  }
}

static void sum_slots(size_t count, const void *from, const psc_by_slot *weights, double *to) {
  typedef real given __attribute__((vector_size(PSC_LANES * sizeof(real)), may_alias));
  typedef double sums __attribute__((vector_size(PSC_LANES * sizeof(double)), may_alias));
  const psc_by_slot scales = *weights;
  for (size_t i = 0; i < count; i++) {
    sums sum = ((sums *)to)[i];
    for (size_t slot = 0; slot < SLOTS; slot++)
      sum +=
          scales.of[slot] * __builtin_convertvector(((const given *)from)[i * SLOTS + slot], sums);
    ((sums *)to)[i] = sum;
  }
}
