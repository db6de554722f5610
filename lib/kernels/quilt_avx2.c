/* Compiled with -mavx2 -mfma, and only for x86-64. */
typedef double real;
enum { WIDTH = 4 };
#include "quilt_table.h"

const psc_quilt_kernels psc_quilt_avx2 = PSC_QUILT_TABLE("avx2");
