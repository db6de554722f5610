/* Compiled with -mavx2 -mfma, and only for x86-64. */
typedef float real;
enum { WIDTH = 8 };
#include "quilt_table.h"

const psc_quilt_kernels psc_quilt_avx2_single = PSC_QUILT_TABLE("avx2, single");
