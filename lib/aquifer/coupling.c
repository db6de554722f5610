/* Storage in the wells (Papadopulos and Cooper, 1967). A casing of area C yields C p s of what is
 * pumped. So with Z = G + 1 / (C p) among the cased wells, the transfer becomes G - G inverse(Z) G.
 */
#include "network.h"

#include <string.h>

psc_status psc_coupling_new(psc_scope *scope, const psc_network *network,
                            const psc_contour *contour, size_t wells, psc_coupling *coupling) {
  const size_t cased = network->cased_count;
  *coupling = (psc_coupling){.network = network, .contour = contour, .wells = wells};
  PSC_NEW(scope, coupling->areas, wells);
  PSC_NEW(scope, coupling->flows, contour->count * wells * cased);
  PSC_NEW(scope, coupling->matrix, cased * cased);
  PSC_NEW(scope, coupling->sums, wells * cased);
  return PSC_OK;
}

/* Z = L D L', with the inverse of D on the diagonal. A passive system needs no pivoting. */
static void factor(size_t size, psc_complex *z) {
  for (size_t k = 0; k < size; k++) {
    z[k * size + k] = psc_inverse(z[k * size + k]);
    for (size_t i = size; i-- > k + 1;) {
      const psc_complex multiplier = z[i * size + k] * z[k * size + k];
      for (size_t j = k + 1; j <= i; j++) z[i * size + j] -= multiplier * z[j * size + k];
      z[i * size + k] = multiplier;
    }
  }
}

static void solve(size_t size, const psc_complex *z, psc_complex *x) {
  for (size_t i = 0; i < size; i++)
    for (size_t j = 0; j < i; j++) x[i] -= z[i * size + j] * x[j];
  for (size_t i = 0; i < size; i++) x[i] *= z[i * size + i];
  for (size_t i = size; i-- > 0;)
    for (size_t j = 0; j < i; j++) x[j] -= z[i * size + j] * x[i];
}

static psc_complex *flows_at(const psc_coupling *coupling, size_t n, size_t well) {
  return coupling->flows + (n * coupling->wells + well) * coupling->network->cased_count;
}

/* An area of 0 makes the entry so large that the casing yields nothing. */
static psc_complex impedance(const psc_coupling *coupling, size_t n, size_t well) {
  return coupling->areas[well] > 0 ? psc_inverse(coupling->areas[well] * coupling->contour->p[n])
                                   : 1e100;
}

static void find_flows(psc_coupling *coupling, const psc_complex *bare, size_t n) {
  const psc_network *network = coupling->network;
  const size_t cased = network->cased_count, points = coupling->contour->count;
  for (size_t c = 0; c < cased; c++) {
    const size_t *pairs = network->to_cased + network->cased[c] * cased;
    for (size_t d = 0; d <= c; d++) coupling->matrix[c * cased + d] = bare[pairs[d] * points + n];
    coupling->matrix[c * cased + c] += impedance(coupling, n, network->cased[c]);
  }
  factor(cased, coupling->matrix);

  for (const size_t *well = network->used; well < network->used + network->used_count; well++) {
    psc_complex *flows = flows_at(coupling, n, *well);
    for (size_t c = 0; c < cased; c++)
      flows[c] = bare[network->to_cased[*well * cased + c] * points + n];
    solve(cased, coupling->matrix, flows);
  }
}

void psc_coupling_forward(psc_coupling *coupling, const psc_complex *bare, psc_complex *coupled) {
  const psc_network *network = coupling->network;
  const size_t cased = network->cased_count, points = coupling->contour->count;
  memcpy(coupled, bare, network->read_count * points * sizeof *coupled);
  if (cased == 0) return;

  for (size_t n = 0; n < points; n++) {
    find_flows(coupling, bare, n);
    for (size_t pair = 0; pair < network->read_count; pair++) {
      const size_t *pairs = network->to_cased + network->point[pair] * cased;
      const psc_complex *flows = flows_at(coupling, n, network->source[pair]);
      for (size_t c = 0; c < cased; c++)
        coupled[pair * points + n] -= bare[pairs[c] * points + n] * flows[c];
    }
  }
}

/* For each well, the flows of its partners, weighted by the adjoints of their pairs. */
static void sum_partners(psc_coupling *coupling, const psc_complex *by_transfer, size_t n) {
  const psc_network *network = coupling->network;
  const size_t cased = network->cased_count;
  memset(coupling->sums, 0, coupling->wells * cased * sizeof *coupling->sums);
  for (size_t pair = 0; pair < network->read_count; pair++) {
    const psc_complex by = by_transfer[pair * coupling->contour->count + n];
    const size_t a = network->source[pair], b = network->point[pair];
    for (size_t c = 0; c < cased; c++) {
      coupling->sums[a * cased + c] += by * flows_at(coupling, n, b)[c];
      coupling->sums[b * cased + c] += by * flows_at(coupling, n, a)[c];
    }
  }
}

void psc_coupling_adjoint(psc_coupling *coupling, psc_complex *by_transfer, double *by_areas) {
  const psc_network *network = coupling->network;
  const size_t cased = network->cased_count, points = coupling->contour->count;
  if (cased == 0) return;

  for (size_t n = 0; n < points; n++) {
    sum_partners(coupling, by_transfer, n);
    for (const size_t *well = network->used; well < network->used + network->used_count; well++) {
      const psc_complex *flows = flows_at(coupling, n, *well),
                        *sums = coupling->sums + *well * cased;
      for (size_t c = 0; c < cased; c++) {
        const size_t own = network->cased[c], *pairs = network->to_cased + own * cased;
        by_transfer[network->to_cased[*well * cased + c] * points + n] -= sums[c];
        for (size_t d = 0; d < cased; d++)
          by_transfer[pairs[d] * points + n] += flows[c] * sums[d] / 2;
        if (coupling->areas[own] > 0)
          by_areas[own] -=
              creal(flows[c] * sums[c] * impedance(coupling, n, own)) / (2 * coupling->areas[own]);
      }
    }
  }
}
