/* Compiled with -mavx2 -mfma, and only for x86-64. */
#include "table.h"

const psc_kernels psc_kernels_avx2 = PSC_KERNEL_TABLE("avx2");
