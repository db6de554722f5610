/* Chooses the kernels of complex numbers at run time. */
#include <permscope/kernels/complex.h>

extern const psc_complex_kernels psc_complex_portable, psc_complex_avx2, psc_complex_avx512;

const psc_complex_kernels *psc_complex_kernels_best(void) {
#ifdef __x86_64__
  if (psc_instructions_best() == PSC_AVX512) return &psc_complex_avx512;
  if (psc_instructions_best() == PSC_AVX2) return &psc_complex_avx2;
#endif
  return &psc_complex_portable;
}
