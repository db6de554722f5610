/* Chooses the kernels at run time. PERMSCOPE_KERNELS=portable or avx2 sets a limit. */
#include <permscope/kernels/blocks.h>

#include <stdlib.h>
#include <string.h>

extern const psc_kernels psc_kernels_portable, psc_kernels_avx2;
extern const psc_block_kernels psc_blocks_portable, psc_blocks_portable_single, psc_blocks_avx2,
    psc_blocks_avx2_single, psc_blocks_avx512, psc_blocks_avx512_single;

#ifdef __x86_64__
static bool limited_to(const char *name) {
  const char *limit = getenv("PERMSCOPE_KERNELS");
  return limit && strcmp(limit, name) == 0;
}

static bool has_avx2(void) {
  return !limited_to("portable") && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}

static bool has_avx512(void) {
  return has_avx2() && !limited_to("avx2") && __builtin_cpu_supports("avx512f");
}
#endif

const psc_kernels *psc_kernels_best(void) {
#ifdef __x86_64__
  if (has_avx2()) return &psc_kernels_avx2;
#endif
  return &psc_kernels_portable;
}

const psc_block_kernels *psc_block_kernels_best(bool single, size_t most_slots) {
#ifdef __x86_64__
  const psc_block_kernels *widest = single ? &psc_blocks_avx512_single : &psc_blocks_avx512;
  if (has_avx512() && widest->slots <= most_slots) return widest;
  /* One slot in single precision would leave half of each register empty. */
  if (has_avx2())
    return single && psc_blocks_avx2_single.slots <= most_slots ? &psc_blocks_avx2_single
                                                                : &psc_blocks_avx2;
#endif
  (void)most_slots;
  return single ? &psc_blocks_portable_single : &psc_blocks_portable;
}
