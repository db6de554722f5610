/* The ordering of a quilt: the fronts within a square, and a nested dissection of the seams. */
#include "ordering.h"

#include <permscope/linalg/quilt.h>

#include <stdlib.h>

static const uint32_t NONE = UINT32_MAX;
enum { MOST_SEAMS = 2 * PSC_SQUARES - 1 };

typedef struct {
  psc_scope *scope, *passing;
  psc_quilt *quilt;
  const bool *fixed;
  uint32_t *numbers;           /* by node: its unknown on the seams, or NONE */
  psc_box regions[MOST_SEAMS]; /* by seam: the nodes of the squares that it joins */
  uint32_t *owners;            /* by unknown: the seam that eliminates it */
  uint32_t *in_panel;          /* [seam][unknown]: its row */
} builder;

static bool is_live(const builder *build, size_t i, size_t j) {
  const size_t nx = build->quilt->nx, ny = build->quilt->ny;
  const bool *fixed = build->fixed;
  return i <= nx && j <= ny && !(i == 0 && fixed[PSC_LEFT]) && !(i == nx && fixed[PSC_RIGHT]) &&
         !(j == 0 && fixed[PSC_BOTTOM]) && !(j == ny && fixed[PSC_TOP]);
}

static void mark_live(const builder *build) {
  const psc_quilt *quilt = build->quilt;
  for (size_t square = 0; square < PSC_SQUARES; square++)
    for (size_t b = 0; b <= quilt->squares.sy; b++)
      for (size_t a = 0; a <= quilt->squares.sx; a++)
        psc_real_set(quilt->squares.kernels, quilt->live,
                     psc_squares_node(&quilt->squares, square, a, b),
                     is_live(build, square % PSC_QUILT_SIDE * quilt->squares.sx + a,
                             square / PSC_QUILT_SIDE * quilt->squares.sy + b));
}

static uint32_t *number_at(const builder *build, size_t i, size_t j) {
  return &build->numbers[j * (PSC_QUILT_SIDE * build->quilt->squares.sx + 1) + i];
}

/* Numbers the nodes on seams that touch only these squares, those of each half first. */
static void number_seams(builder *build, psc_box squares) {
  psc_quilt *quilt = build->quilt;
  const size_t across = squares.a1 - squares.a0, up = squares.b1 - squares.b0;
  psc_box halves[2] = {squares, squares};
  if (across > up)
    halves[0].a1 = halves[1].a0 = squares.a0 + across / 2;
  else
    halves[0].b1 = halves[1].b0 = squares.b0 + up / 2;
  for (size_t h = 0; h < 2 && across * up > 1; h++) number_seams(build, halves[h]);

  const psc_box region = {squares.a0 * quilt->squares.sx, squares.a1 * quilt->squares.sx + 1,
                          squares.b0 * quilt->squares.sy, squares.b1 * quilt->squares.sy + 1};
  const psc_box own = {region.a0 + (squares.a0 > 0), region.a1 - (squares.a1 < PSC_QUILT_SIDE),
                       region.b0 + (squares.b0 > 0), region.b1 - (squares.b1 < PSC_QUILT_SIDE)};
  const size_t first = quilt->unknowns;
  for (size_t j = own.b0; j < own.b1; j++)
    for (size_t i = own.a0; i < own.a1;
         i += j % quilt->squares.sy ? quilt->squares.sx - i % quilt->squares.sx : 1) {
      const bool on_seam = i % quilt->squares.sx == 0 || j % quilt->squares.sy == 0;
      if (on_seam && is_live(build, i, j) && *number_at(build, i, j) == NONE)
        *number_at(build, i, j) = (uint32_t)quilt->unknowns++;
    }
  if (quilt->unknowns == first) return;

  build->regions[quilt->seam_count] = region;
  quilt->seams[quilt->seam_count++] = (psc_seam){.first = first, .pivots = quilt->unknowns - first};
}

static int ascending(const void *left, const void *right) {
  const uint32_t p = *(const uint32_t *)left, q = *(const uint32_t *)right;
  return (p > q) - (p < q);
}

/* The border is what is left in the seam's region once its pivots are gone. */
static psc_status lay_out_panel(builder *build, size_t index) {
  psc_quilt *quilt = build->quilt;
  psc_seam *seam = &quilt->seams[index];
  const psc_box region = build->regions[index];
  PSC_NEW(build->scope, seam->rows, 2 * (region.a1 - region.a0 + region.b1 - region.b0));
  for (size_t j = region.b0; j < region.b1; j++)
    for (size_t i = region.a0; i < region.a1; i++) {
      const uint32_t number = *number_at(build, i, j);
      if (number != NONE && number >= seam->first + seam->pivots)
        seam->rows[seam->border++] = number;
    }
  qsort(seam->rows, seam->border, sizeof *seam->rows, ascending);

  seam->columns = psc_round_up(seam->pivots, 4);
  seam->height = psc_round_up(2 * seam->columns + seam->border, quilt->squares.kernels->width);
  seam->panel = quilt->panel_size;
  quilt->panel_size += seam->columns * seam->height;
  quilt->highest = psc_max(quilt->highest, seam->height);

  uint32_t *in_panel = build->in_panel + index * quilt->unknowns;
  for (size_t k = 0; k < seam->pivots; k++) {
    build->owners[seam->first + k] = (uint32_t)index;
    in_panel[seam->first + k] = (uint32_t)k;
  }
  for (size_t k = 0; k < seam->border; k++) in_panel[seam->rows[k]] = (uint32_t)(seam->columns + k);

  const double p = (double)seam->pivots, b = (double)seam->border;
  quilt->factor_flops += p * p * p / 3 + p * p * b + p * b * b;
  quilt->solve_flops += 2 * (p * p + 2 * p * b);
  return PSC_OK;
}

/* Where the panels hold the entry that joins two unknowns. */
static uint32_t entry_of(const builder *build, size_t one, size_t other) {
  const size_t column = psc_min(one, other), index = build->owners[column];
  const psc_seam *seam = &build->quilt->seams[index];
  return (uint32_t)(seam->panel + (column - seam->first) * seam->height +
                    build->in_panel[index * build->quilt->unknowns + psc_max(one, other)]);
}

/* Counts the runs of a seam's update, and lists them too if it has room. */
static size_t list_runs(const builder *build, psc_seam *seam) {
  size_t count = 0;
  for (size_t j = 0; j < seam->border; j++) {
    psc_long_move run = {0};
    for (size_t i = j; i < seam->border; i++) {
      const uint32_t to = entry_of(build, seam->rows[i], seam->rows[j]);
      if (i == j || to != run.to + run.count) {
        run = (psc_long_move){(uint32_t)(j % 4 * seam->height + seam->columns + i), to, 0};
        count++;
      }
      run.count++;
      if (seam->runs) seam->runs[count - 1] = run;
    }
    seam->run_ends[j / 4] = count;
  }
  return count;
}

static psc_status order_seams(builder *build) {
  psc_quilt *quilt = build->quilt;
  const size_t nodes =
      (PSC_QUILT_SIDE * quilt->squares.sx + 1) * (PSC_QUILT_SIDE * quilt->squares.sy + 1);
  PSC_NEW(build->scope, quilt->seams, MOST_SEAMS);
  PSC_NEW(build->passing, build->numbers, nodes);
  for (size_t n = 0; n < nodes; n++) build->numbers[n] = NONE;
  number_seams(build, (psc_box){0, PSC_QUILT_SIDE, 0, PSC_QUILT_SIDE});

  PSC_NEW(build->passing, build->owners, quilt->unknowns);
  PSC_NEW(build->passing, build->in_panel, quilt->seam_count * quilt->unknowns);
  for (size_t s = 0; s < quilt->seam_count; s++) PSC_TRY(lay_out_panel(build, s));
  if (quilt->panel_size > UINT32_MAX)
    return PSC_FAIL(build->scope, "the system has too many unknowns; use fewer cells");

  for (psc_seam *seam = quilt->seams; seam < quilt->seams + quilt->seam_count; seam++) {
    PSC_NEW(build->scope, seam->run_ends, seam->border / 4 + 1);
    const size_t count = list_runs(build, seam);
    PSC_NEW(build->scope, seam->runs, count);
    list_runs(build, seam);
  }
  return PSC_OK;
}

static const psc_front *root_of(const psc_quilt *quilt) {
  return &quilt->inner.fronts[quilt->inner.front_count - 1];
}

static void add_move(psc_moves *list, size_t from, size_t to) {
  list->moves[list->count++] = (psc_move){(uint32_t)from, (uint32_t)to};
}

/* The moves between the rims of a group's squares and the seams. */
static psc_status join_group(const builder *build, size_t group) {
  psc_quilt *quilt = build->quilt;
  const psc_front *root = root_of(quilt);
  const size_t width = quilt->squares.kernels->width, stride = quilt->squares.sx + 3;
  uint32_t *numbers;
  PSC_NEW(build->passing, numbers, root->border * width);
  for (size_t at = 0; at < root->border * width; at++) {
    const size_t row = root->rows[root->pivots + at / width], square = group * width + at % width;
    const size_t a = row % stride - 1, b = row / stride - 1;
    numbers[at] = *number_at(build, square % PSC_QUILT_SIDE * quilt->squares.sx + a,
                             square / PSC_QUILT_SIDE * quilt->squares.sy + b);
    if (numbers[at] != NONE)
      add_move(&quilt->loads, psc_squares_node(&quilt->squares, square, a, b), numbers[at]);
  }

  PSC_NEW(build->scope, quilt->updates[group].moves, psc_triangle(root->border) * width);
  for (size_t i = 0; i < root->border; i++)
    for (size_t lane = 0; lane < width; lane++)
      for (size_t j = 0; j <= i; j++) {
        const uint32_t one = numbers[i * width + lane], other = numbers[j * width + lane];
        if (one != NONE && other != NONE)
          add_move(&quilt->updates[group], (i * root->padded + j) * width + lane,
                   entry_of(build, one, other));
      }
  return PSC_OK;
}

static psc_status join_squares(const builder *build) {
  psc_quilt *quilt = build->quilt;
  const psc_front *root = root_of(quilt);
  const uint32_t *rim = root->rows + root->pivots;
  PSC_NEW(build->scope, quilt->rim_entries.moves, 9 * root->border);
  for (size_t i = 0; i < root->border; i++)
    for (size_t j = 0; j <= i; j++) {
      uint32_t entry;
      if (psc_entry_between(&quilt->inner.fold, rim[i], rim[j], &entry))
        add_move(&quilt->rim_entries, entry, i * root->padded + j);
    }

  PSC_NEW(build->scope, quilt->loads.moves, root->border * PSC_SQUARES);
  for (size_t group = 0; group < quilt->squares.groups; group++) PSC_TRY(join_group(build, group));
  return PSC_OK;
}

psc_status psc_quilt_new(psc_scope *scope, const psc_quilt_kernels *kernels, size_t nx, size_t ny,
                         const bool fixed[PSC_SIDES], psc_quilt *quilt) {
  const psc_squares squares = psc_squares_of(kernels, nx, ny);
  const size_t sx = squares.sx, sy = squares.sy;
  /* A square is laid out as the quadrant of a fold twice its size. */
  *quilt = (psc_quilt){.squares = squares,
                       .nx = nx,
                       .ny = ny,
                       .entries = 9 * (sx + 1) * (sy + 1),
                       .inner.fold = psc_fold_of(2 * sx, 2 * sy, 1)};
  PSC_TRY(psc_order_fronts(scope, (psc_box){0, sx + 1, 0, sy + 1}, (psc_box){1, sx, 1, sy},
                           &quilt->inner));
  quilt->factor_flops = quilt->inner.factor_flops * PSC_SQUARES / PSC_LANES;
  quilt->solve_flops = quilt->inner.solve_flops * PSC_SQUARES / PSC_LANES;
  if (psc_max(quilt->entries, quilt->inner.work_size) * PSC_SQUARES > UINT32_MAX)
    return PSC_FAIL(scope, "the system has too many unknowns; use fewer cells");

  builder build = {
      .scope = scope, .passing = psc_scope_child(scope), .quilt = quilt, .fixed = fixed};
  PSC_NEED(build.passing);
  PSC_TRY(psc_squares_array(scope, &quilt->squares, quilt->squares.rows, &quilt->live));
  mark_live(&build);
  PSC_TRY(order_seams(&build));
  PSC_TRY(join_squares(&build));
  psc_scope_free(build.passing);

  const size_t work = psc_max(quilt->inner.work_size * kernels->width, 4 * quilt->highest);
  PSC_NEED(quilt->work = psc_alloc(scope, work, psc_real_bytes(kernels)));
  PSC_NEED(quilt->on_seams = psc_alloc(scope, quilt->unknowns, psc_real_bytes(kernels)));
  return PSC_OK;
}
