enum { WIDTH = 4 };
#include "complex_bessel.h"

const psc_complex_bessel_kernels psc_complex_bessel_portable = {bessel_k, bessel_i};
