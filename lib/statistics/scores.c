/* Scores that mean the same for every prior. */
#include <permscope/statistics.h>

#include <math.h>

/* A truth with more values than this is taken to be smooth. */
enum { MOST_FACIES = 16 };

/* Finds the background, and the departure from it that makes a block; 0 if the truth is uniform. */
static psc_status find_contrast(psc_scope *scope, const psc_mesh *mesh, const double *truth,
                                double *background, double *threshold, bool *sharp) {
  const size_t cells = psc_mesh_cells(mesh);
  double *core;
  psc_sort_item *order;
  PSC_NEW(scope, core, cells);
  PSC_NEW(scope, order, 2 * cells);
  size_t count = 0, values = 0;
  for (size_t c = 0; c < cells; c++)
    if (psc_core_area(mesh, c) > 0) core[count++] = truth[c];
  psc_sort(count, core, order);
  *background = core[order[count / 2].index];
  double smallest = INFINITY, mean = 0;
  for (size_t k = 0; k < count; k++) {
    const double departure = fabs(core[k] - *background);
    values += k == 0 || order[k].key != order[k - 1].key;
    if (departure > 0) smallest = fmin(smallest, departure);
    mean += departure / (double)count;
  }
  *sharp = values <= MOST_FACIES;
  *threshold = values == 1 ? 0 : *sharp ? smallest / 2 : mean;
  return PSC_OK;
}

/* Floods the region of one true value around `seed`, and lists it if it is among the largest. */
static void add_block(const psc_mesh *mesh, const double *truth, const double *mean, size_t seed,
                      bool *seen, size_t *stack, psc_scores *scores) {
  const size_t nx = mesh->x.n, cells = psc_mesh_cells(mesh);
  psc_block block = {.truth = truth[seed]};
  size_t depth = 0;
  stack[depth++] = seed;
  seen[seed] = true;
  while (depth > 0) {
    const size_t c = stack[--depth];
    const double area = psc_core_area(mesh, c);
    block.area += area;
    block.mean += area * mean[c];
    block.x += area * mesh->x.centres[c % nx];
    block.y += area * mesh->y.centres[c / nx];
    const size_t neighbours[] = {c % nx ? c - 1 : c, (c + 1) % nx ? c + 1 : c, c - nx, c + nx};
    for (size_t k = 0; k < 4; k++) {
      const size_t next = neighbours[k];
      if (next >= cells || seen[next] || truth[next] != block.truth) continue;
      seen[next] = true;
      stack[depth++] = next;
    }
  }
  block.mean /= block.area;
  block.x /= block.area;
  block.y /= block.area;
  size_t at = scores->block_count;
  for (; at > 0 && scores->blocks[at - 1].area < block.area * (1 - 1e-9); at--)
    if (at < PSC_LISTED_BLOCKS) scores->blocks[at] = scores->blocks[at - 1];
  if (at < PSC_LISTED_BLOCKS) scores->blocks[at] = block;
  scores->block_count = psc_min(scores->block_count + 1, PSC_LISTED_BLOCKS);
}

static int side_of(double value, double background, double threshold) {
  return (value > background + threshold) - (value < background - threshold);
}

psc_status psc_score(psc_scope *scope, const psc_mesh *mesh, const double *truth,
                     const double *mean, const double *lower, const double *upper,
                     psc_scores *scores) {
  const size_t cells = psc_mesh_cells(mesh);
  double background, threshold;
  bool sharp, *seen;
  size_t *stack;
  PSC_TRY(find_contrast(scope, mesh, truth, &background, &threshold, &sharp));
  PSC_NEW(scope, seen, cells);
  PSC_NEW(scope, stack, cells);
  *scores = (psc_scores){0};
  double error = 0, norm = 0, whole = 0, blocks = 0, both = 0, either = 0;
  for (size_t c = 0; c < cells; c++) {
    const double area = psc_core_area(mesh, c);
    const int wanted = side_of(truth[c], background, threshold),
              found = side_of(mean[c], background, threshold);
    const bool held = truth[c] >= lower[c] && truth[c] <= upper[c];
    whole += area;
    error += area * pow(mean[c] - truth[c], 2);
    norm += area * pow(truth[c] - background, 2);
    either += area * (wanted != 0 || found != 0);
    scores->coverage += area * held;
    if (wanted == 0 || area == 0) continue;
    blocks += area;
    both += area * (found == wanted);
    scores->block_coverage += area * held;
    if (sharp && !seen[c]) add_block(mesh, truth, mean, c, seen, stack, scores);
  }
  scores->rms_error = sqrt(error / whole);
  scores->coverage /= whole;
  scores->has_blocks = blocks > 0;
  if (!scores->has_blocks) return PSC_OK;
  scores->relative_error = sqrt(error / norm);
  scores->overlap = both / either;
  scores->block_coverage /= blocks;
  return PSC_OK;
}
