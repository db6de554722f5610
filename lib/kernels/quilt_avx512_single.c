/* Compiled for AVX-512, and only for x86-64. */
typedef float real;
enum { WIDTH = 16 };
#include "quilt_table.h"

const psc_quilt_kernels psc_quilt_avx512_single = PSC_QUILT_TABLE("avx512, single");
