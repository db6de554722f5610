/* Storage in the wells (Papadopulos and Cooper, 1967). A casing of area C yields C p s of what is
 * pumped. So with Z = G + 1 / (C p) among the cased wells, the transfer becomes G - G inverse(Z) G.
 * Each entry of a matrix here is a row, with a value for each point of the contour. */
#include "network.h"

#include <string.h>

psc_status psc_coupling_new(psc_scope *scope, const psc_network *network,
                            const psc_contour *contour, size_t wells, psc_coupling *coupling) {
  const size_t cased = network->cased_count, points = contour->count;
  *coupling =
      (psc_coupling){.network = network, .contour = contour, .kernels = psc_complex_kernels_best()};
  PSC_NEW(scope, coupling->areas, wells);
  PSC_NEW(scope, coupling->is_source, wells);
  PSC_NEW(scope, coupling->flows, wells * cased * points);
  PSC_NEW(scope, coupling->sums, cased * points);
  PSC_NEW(scope, coupling->matrix, psc_triangle(cased) * points);
  PSC_NEW(scope, coupling->row, points);
  for (size_t pair = 0; pair < network->read_count; pair++)
    coupling->is_source[network->source[pair]] = true;
  return PSC_OK;
}

static psc_complex *entry(const psc_coupling *coupling, size_t i, size_t j) {
  return coupling->matrix + (psc_triangle(i) + j) * coupling->contour->count;
}

static psc_complex *flow_of(const psc_coupling *coupling, size_t well, size_t cased) {
  return coupling->flows +
         (well * coupling->network->cased_count + cased) * coupling->contour->count;
}

/* Where the transfer from a well to a cased one begins. */
static size_t to_cased(const psc_coupling *coupling, size_t well, size_t cased) {
  const psc_network *network = coupling->network;
  return network->to_cased[well * network->cased_count + cased] * coupling->contour->count;
}

static void add_product(const psc_coupling *coupling, double scale, const psc_complex *a,
                        const psc_complex *b, psc_complex *sum) {
  coupling->kernels->add_product(coupling->contour->count, scale, a, b, sum);
}

/* An area of 0 makes the impedance so large that the casing yields nothing. */
static void assemble(const psc_coupling *coupling) {
  const psc_network *network = coupling->network;
  const size_t points = coupling->contour->count;
  for (size_t c = 0; c < network->cased_count; c++) {
    const size_t well = network->cased[c];
    for (size_t d = 0; d <= c; d++)
      memcpy(entry(coupling, c, d), coupling->bare + to_cased(coupling, well, d),
             points * sizeof(psc_complex));
    psc_add_row(points, coupling->areas[well] > 0 ? 1 / coupling->areas[well] : 1e100,
                coupling->contour->per_p, entry(coupling, c, c));
  }
}

/* Z = L D L', with the inverse of D on the diagonal. A passive system needs no pivoting. */
static void factor(const psc_coupling *coupling) {
  const size_t size = coupling->network->cased_count, points = coupling->contour->count;
  for (size_t k = 0; k < size; k++) {
    coupling->kernels->invert(points, entry(coupling, k, k), entry(coupling, k, k));
    for (size_t i = size; i-- > k + 1;) {
      psc_complex *multiplier = coupling->row;
      coupling->kernels->multiply(points, entry(coupling, i, k), entry(coupling, k, k), multiplier);
      for (size_t j = k + 1; j <= i; j++)
        add_product(coupling, -1, multiplier, entry(coupling, j, k), entry(coupling, i, j));
      memcpy(entry(coupling, i, k), multiplier, points * sizeof *multiplier);
    }
  }
}

static void find_flows(const psc_coupling *coupling, size_t well) {
  const size_t size = coupling->network->cased_count, points = coupling->contour->count;
  psc_complex *x = flow_of(coupling, well, 0);
  for (size_t i = 0; i < size; i++) {
    memcpy(x + i * points, coupling->bare + to_cased(coupling, well, i), points * sizeof *x);
    for (size_t j = 0; j < i; j++)
      add_product(coupling, -1, entry(coupling, i, j), x + j * points, x + i * points);
  }
  for (size_t i = 0; i < size; i++)
    coupling->kernels->multiply(points, entry(coupling, i, i), x + i * points, x + i * points);
  for (size_t i = size; i-- > 0;)
    for (size_t j = 0; j < i; j++)
      add_product(coupling, -1, entry(coupling, i, j), x + i * points, x + j * points);
}

void psc_coupling_forward(psc_coupling *coupling, const psc_complex *bare, psc_complex *coupled) {
  const psc_network *network = coupling->network;
  const size_t points = coupling->contour->count;
  coupling->bare = bare;
  assemble(coupling);
  factor(coupling);
  for (size_t k = 0; k < network->used_count; k++)
    if (coupling->is_source[network->used[k]]) find_flows(coupling, network->used[k]);

  memcpy(coupled, bare, network->read_count * points * sizeof *coupled);
  for (size_t pair = 0; pair < network->read_count; pair++)
    for (size_t c = 0; c < network->cased_count; c++)
      add_product(coupling, -1, bare + to_cased(coupling, network->point[pair], c),
                  flow_of(coupling, network->source[pair], c), coupled + pair * points);
}

/* The flows of a well's partners, weighted by the adjoints of their pairs. */
static void sum_partners(const psc_coupling *coupling, const psc_complex *by_coupled, size_t well) {
  const psc_network *network = coupling->network;
  const size_t points = coupling->contour->count;
  memset(coupling->sums, 0, network->cased_count * points * sizeof *coupling->sums);
  for (size_t pair = 0; pair < network->read_count; pair++) {
    const size_t a = network->source[pair], b = network->point[pair];
    if (a != well && b != well) continue;
    for (size_t c = 0; c < network->cased_count; c++)
      add_product(coupling, a == b ? 2 : 1, by_coupled + pair * points,
                  flow_of(coupling, a == well ? b : a, c), coupling->sums + c * points);
  }
}

static void flows_adjoint(const psc_coupling *coupling, size_t well, psc_complex *by_bare,
                          double *by_areas) {
  const psc_network *network = coupling->network;
  const size_t points = coupling->contour->count;
  for (size_t c = 0; c < network->cased_count; c++) {
    const size_t own = network->cased[c];
    const psc_complex *flow = flow_of(coupling, well, c), *sum = coupling->sums + c * points;
    psc_add_row(points, -1, sum, by_bare + to_cased(coupling, well, c));
    for (size_t d = 0; d < network->cased_count; d++)
      add_product(coupling, 0.5, flow, coupling->sums + d * points,
                  by_bare + to_cased(coupling, own, d));

    if (coupling->areas[own] == 0) continue;
    coupling->kernels->multiply(points, flow, sum, coupling->row);
    by_areas[own] -= coupling->kernels->real_dot(points, coupling->row, coupling->contour->per_p) /
                     (2 * coupling->areas[own] * coupling->areas[own]);
  }
}

void psc_coupling_adjoint(psc_coupling *coupling, const psc_complex *by_coupled,
                          psc_complex *by_bare, double *by_areas) {
  const psc_network *network = coupling->network;
  const size_t points = coupling->contour->count, read = network->read_count * points;
  memcpy(by_bare, by_coupled, read * sizeof *by_bare);
  memset(by_bare + read, 0, (network->pair_count * points - read) * sizeof *by_bare);
  if (network->cased_count == 0) return;

  for (size_t k = 0; k < network->used_count; k++)
    if (!coupling->is_source[network->used[k]]) find_flows(coupling, network->used[k]);
  for (size_t k = 0; k < network->used_count; k++) {
    sum_partners(coupling, by_coupled, network->used[k]);
    flows_adjoint(coupling, network->used[k], by_bare, by_areas);
  }
}
