/* Compiled for AVX-512, and only for x86-64. */
typedef double real;
enum { SLOTS = 2 };
#include "block_table.h"

const psc_block_kernels psc_blocks_avx512 = PSC_BLOCK_TABLE("avx512");
