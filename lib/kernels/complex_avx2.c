enum { WIDTH = 4 };
#include "complex_table.h"

const psc_complex_kernels psc_complex_avx2 = PSC_COMPLEX_TABLE;
