/* Chooses the kernels at run time. */
#include <permscope/kernels/blocks.h>
#include <permscope/kernels/layers.h>
#include <permscope/kernels/quilt.h>

#include <stdlib.h>
#include <string.h>

extern const psc_kernels psc_kernels_portable, psc_kernels_avx2, psc_kernels_avx512;
extern const psc_block_kernels psc_blocks_portable, psc_blocks_portable_single, psc_blocks_avx2,
    psc_blocks_avx2_single, psc_blocks_avx512, psc_blocks_avx512_single;
extern const psc_quilt_kernels psc_quilt_portable, psc_quilt_portable_single, psc_quilt_avx2,
    psc_quilt_avx2_single, psc_quilt_avx512, psc_quilt_avx512_single;
extern const psc_layer_kernels psc_layers_portable, psc_layers_avx2, psc_layers_avx512;

typedef struct {
  const psc_kernels *lanes;
  const psc_block_kernels *blocks, *single_blocks;
  const psc_quilt_kernels *quilt, *single_quilt;
  const psc_layer_kernels *layers;
} kernel_set;

static const kernel_set SETS[] = {
    [PSC_PORTABLE] = {&psc_kernels_portable, &psc_blocks_portable, &psc_blocks_portable_single,
                      &psc_quilt_portable, &psc_quilt_portable_single, &psc_layers_portable},
#ifdef __x86_64__
    [PSC_AVX2] = {&psc_kernels_avx2, &psc_blocks_avx2, &psc_blocks_avx2_single, &psc_quilt_avx2,
                  &psc_quilt_avx2_single, &psc_layers_avx2},
    [PSC_AVX512] = {&psc_kernels_avx512, &psc_blocks_avx512, &psc_blocks_avx512_single,
                    &psc_quilt_avx512, &psc_quilt_avx512_single, &psc_layers_avx512},
#endif
};

psc_instructions psc_instructions_best(void) {
#ifdef __x86_64__
  const char *limit = getenv("PERMSCOPE_KERNELS");
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw");
  if (!avx2 || (limit && strcmp(limit, "portable") == 0)) return PSC_PORTABLE;
  return !avx512 || (limit && strcmp(limit, "avx2") == 0) ? PSC_AVX2 : PSC_AVX512;
#else
  return PSC_PORTABLE;
#endif
}

const psc_kernels *psc_kernels_best(void) {
  return SETS[psc_instructions_best()].lanes;
}

const psc_block_kernels *psc_block_kernels_best(bool single, size_t most_slots) {
  const kernel_set *set = &SETS[psc_instructions_best()];
  for (; set > SETS; set--) {
    if (single && set->single_blocks->slots <= most_slots) return set->single_blocks;
    /* One slot in single precision would leave half of each register empty. */
    if (set->blocks->slots <= most_slots && (!single || set->blocks->slots == 1))
      return set->blocks;
  }
  return single ? set->single_blocks : set->blocks;
}

const psc_quilt_kernels *psc_quilt_kernels_best(bool single) {
  const kernel_set *set = &SETS[psc_instructions_best()];
  return single ? set->single_quilt : set->quilt;
}

const psc_layer_kernels *psc_layer_kernels_best(void) {
  return SETS[psc_instructions_best()].layers;
}
