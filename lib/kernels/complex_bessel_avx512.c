enum { WIDTH = 8 };
#include "complex_bessel.h"

const psc_complex_bessel_kernels psc_complex_bessel_avx512 = {bessel_k, bessel_i};
