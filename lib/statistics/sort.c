/* A radix sort: the diagnostics rank every cell's draws, and it is several times faster at that
 * than qsort or GSL's heapsort. */
#include <permscope/statistics.h>

#include <string.h>

/* An integer that orders as the value does. Negation keeps the zero bytes of a single-precision
 * value zero, so their passes are skipped. */
static uint64_t key_of(double value) {
  const uint64_t sign = UINT64_C(1) << 63;
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  return bits & sign ? 0 - bits : bits | sign;
}

void psc_sort(size_t count, const double *values, psc_sort_item *items) {
  psc_sort_item *from = items, *to = items + count;
  uint64_t varying = 0;
  for (size_t i = 0; i < count; i++) {
    items[i] = (psc_sort_item){key_of(values[i]), i};
    varying |= items[i].key ^ items[0].key;
  }
  for (unsigned shift = 0; shift < 64; shift += 8) {
    if ((varying >> shift & 255) == 0) continue;
    size_t starts[257] = {0};
    for (size_t i = 0; i < count; i++) starts[(from[i].key >> shift & 255) + 1]++;
    for (size_t digit = 1; digit < 256; digit++) starts[digit] += starts[digit - 1];
    for (size_t i = 0; i < count; i++) to[starts[from[i].key >> shift & 255]++] = from[i];
    psc_sort_item *sorted = to;
    to = from;
    from = sorted;
  }
  if (from != items) memcpy(items, from, count * sizeof *items);
}
