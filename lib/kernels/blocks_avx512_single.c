/* Compiled for AVX-512, and only for x86-64. */
typedef float real;
enum { SLOTS = 4 };
#include "block_table.h"

const psc_block_kernels psc_blocks_avx512_single = PSC_BLOCK_TABLE("avx512, single");
