/* Compiled with -mavx2 -mfma, and only for x86-64. */
typedef double real;
enum { SLOTS = 1 };
#include "block_table.h"

const psc_block_kernels psc_blocks_avx2 = PSC_BLOCK_TABLE("avx2");
