#include <permscope/linalg.h>

psc_fold psc_fold_of(size_t nx, size_t ny, size_t block) {
  const size_t qx = (nx + 1) / 2, qy = (ny + 1) / 2;
  return (psc_fold){.nx = nx,
                    .ny = ny,
                    .block = block,
                    .qx = qx,
                    .qy = qy,
                    .size = (qx + 3) * (qy + 3) * block * PSC_LANES,
                    .matrix_size = (qx + 1) * (qy + 1) * 9 * block * block * PSC_LANES};
}

typedef struct {
  size_t a, b, lane;
} place;

static size_t distance(size_t p, size_t q) {
  return p > q ? p - q : q - p;
}

static place place_of(const psc_fold *fold, size_t i, size_t j, size_t corner) {
  return (place){distance(i + corner % 2, fold->qx), distance(j + corner / 2, fold->qy),
                 (i >= fold->qx ? 1U : 0U) + (j >= fold->qy ? 2U : 0U)};
}

size_t psc_fold_corner(const psc_fold *fold, size_t i, size_t j, size_t corner) {
  const place at = place_of(fold, i, j, corner);
  return ((at.b + 1) * (fold->qx + 3) + at.a + 1) * fold->block * PSC_LANES + at.lane;
}

size_t psc_fold_entry(const psc_fold *fold, size_t i, size_t j, size_t row_corner, size_t row,
                      size_t column_corner) {
  const place from = place_of(fold, i, j, row_corner), to = place_of(fold, i, j, column_corner);
  const size_t unknown = (from.b * (fold->qx + 1) + from.a) * fold->block + row;
  const size_t neighbour = 3 * (to.b + 1 - from.b) + (to.a + 1 - from.a);
  return (9 * unknown + neighbour) * fold->block * PSC_LANES + from.lane;
}

size_t psc_fold_cell(const psc_fold *fold, size_t i, size_t j) {
  const size_t nearest_the_creases = (i < fold->qx ? 1U : 0U) + (j < fold->qy ? 2U : 0U);
  return psc_fold_corner(fold, i, j, nearest_the_creases);
}

bool psc_fold_node(const psc_fold *fold, size_t a, size_t b, size_t lane, size_t *i, size_t *j) {
  *i = lane % 2 ? fold->qx + a : fold->qx - a;
  *j = lane / 2 ? fold->qy + b : fold->qy - b;
  return *i <= fold->nx && *j <= fold->ny;
}
