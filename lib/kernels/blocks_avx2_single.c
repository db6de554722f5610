/* Compiled with -mavx2 -mfma, and only for x86-64. */
typedef float real;
enum { SLOTS = 2 };
#include "block_table.h"

const psc_block_kernels psc_blocks_avx2_single = PSC_BLOCK_TABLE("avx2, single");
