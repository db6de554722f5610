/* Compiled for AVX-512, and only for x86-64. */
typedef double real;
enum { WIDTH = 8 };
#include "quilt_table.h"

const psc_quilt_kernels psc_quilt_avx512 = PSC_QUILT_TABLE("avx512");
