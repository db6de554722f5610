enum { WIDTH = 8 };
#include "complex_table.h"

const psc_complex_kernels psc_complex_avx512 = PSC_COMPLEX_TABLE;
