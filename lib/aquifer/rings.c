#include "rings.h"

#include <math.h>

static const double RATIO = 3;
/* In metres. Nearer to a pumped well, its skin stands for the ground. */
static const double FIRST_OWN_EDGE = 4;

static double sum_over(const double *by_well, const psc_well_pair *pair) {
  return by_well ? by_well[pair->a] + by_well[pair->b] : 0;
}

static void add_to_both(double *by_well, const psc_well_pair *pair, double value) {
  if (!by_well) return;
  by_well[pair->a] += value;
  by_well[pair->b] += value;
}

/* Beyond the last ring with a contrast, further edges would have no weight. */
static size_t count_of(const psc_rings *rings) {
  size_t count = PSC_RINGS;
  while (count > 0 && !rings->log_contrasts[count - 1]) count--;
  return count;
}

static double resistance_of(const psc_rings *rings, const psc_well_pair *pair, size_t ring) {
  return ring < PSC_RINGS ? exp(-sum_over(rings->log_contrasts[ring], pair)) : 1;
}

void psc_rings_set(const psc_rings *rings, double walls, psc_well_pair *pair) {
  const bool own = pair->a == pair->b;
  double within = own ? 1 : 0;
  double edge =
      own ? FIRST_OWN_EDGE : pair->distance.length * exp(sum_over(rings->log_distance, pair));
  pair->path_count = own ? 1 : 0;
  for (size_t ring = 0; ring <= count_of(rings); ring++) {
    const double beyond = resistance_of(rings, pair, ring);
    pair->paths[pair->path_count++] = (psc_path){edge, fmin(walls, edge), beyond - within, false};
    within = beyond;
    edge *= RATIO;
  }
}

double psc_rings_adjoint(const psc_rings *rings, const psc_well_pair *pair,
                         const psc_path *by_paths, const psc_rings *by) {
  const bool own = pair->a == pair->b;
  const psc_path *by_edges = own ? by_paths + 1 : by_paths;
  for (size_t ring = 0; ring < count_of(rings); ring++)
    add_to_both(by->log_contrasts[ring], pair,
                (by_edges[ring + 1].weight - by_edges[ring].weight) *
                    resistance_of(rings, pair, ring));
  if (own) return by_paths->distance * pair->paths->distance;

  double by_log_distance = 0;
  for (size_t edge = 0; edge <= count_of(rings); edge++)
    by_log_distance += by_edges[edge].distance * pair->paths[edge].distance;
  add_to_both(by->log_distance, pair, by_log_distance);
  return by_log_distance;
}
