#include <permscope/kernels.h>

#include <stdlib.h>
#include <string.h>

extern const psc_kernels psc_kernels_portable, psc_kernels_avx2;

const psc_kernels *psc_kernels_best(void) {
  const char *wanted = getenv("PERMSCOPE_KERNELS");
  if (wanted && strcmp(wanted, "portable") == 0) return &psc_kernels_portable;
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return &psc_kernels_avx2;
#endif
  return &psc_kernels_portable;
}
