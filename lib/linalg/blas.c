/* Readies the BLAS library. */
#include <permscope/linalg.h>

#include <cblas.h>
#include <lapacke.h>

psc_status psc_blas_start(psc_scope *scope) {
  openblas_set_num_threads(1);

  /* OpenBLAS retries a refused buffer for ever, so check for room and have it take one now. */
  PSC_TRY(psc_memory_check(scope, PSC_BLAS_BYTES, "the BLAS library"));
  double one = 1;
  LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', 1, &one, 1);
  return PSC_OK;
}
