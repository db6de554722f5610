/* Compiled for AVX-512, and only for x86-64. Lanes gain its 32 registers, and plain arrays its
 * width. */
#include "table.h"

const psc_kernels psc_kernels_avx512 = PSC_KERNEL_TABLE("avx512");
