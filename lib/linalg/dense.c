#include <permscope/linalg.h>

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

/* BLAS wants a positive leading dimension even for an empty matrix. */
static int leading(size_t n) {
  return (int)psc_max(n, 1);
}

void psc_gemm(psc_transposes form, size_t m, size_t n, size_t k, double alpha, const double *a,
              const double *b, double beta, double *c) {
  cblas_dgemm(CblasRowMajor, form == PSC_TN ? CblasTrans : CblasNoTrans,
              form == PSC_NT ? CblasTrans : CblasNoTrans, (int)m, (int)n, (int)k, alpha, a,
              leading(form == PSC_TN ? m : k), b, leading(form == PSC_NT ? k : n), beta, c,
              leading(n));
}

void psc_gemv(size_t m, size_t n, const double *a, const double *x, double *y) {
  psc_zero(m, y);
  cblas_dgemv(CblasRowMajor, CblasNoTrans, (int)m, (int)n, 1, a, leading(n), x, 1, 1, y, 1);
}

void psc_add_rows(size_t m, size_t n, double alpha, const double *a, const double *x, double *y) {
  cblas_dgemv(CblasRowMajor, CblasTrans, (int)m, (int)n, alpha, a, leading(n), x, 1, 1, y, 1);
}

double psc_dot(size_t n, const double *x, const double *y) {
  return cblas_ddot((int)n, x, 1, y, 1);
}

double psc_sum(size_t n, const double *x) {
  enum { PARTS = 16 }; /* that do not wait for each other */
  double parts[PARTS] = {0}, sum = 0;
  size_t i = 0;
  for (; i + PARTS <= n; i += PARTS)
    for (size_t p = 0; p < PARTS; p++) parts[p] += x[i + p];
  for (; i < n; i++) sum += x[i];
  for (size_t p = 0; p < PARTS; p++) sum += parts[p];
  return sum;
}

double psc_largest(size_t n, const double *x) {
  return n > 0 ? fabs(x[cblas_idamax((int)n, x, 1)]) : 0;
}

void psc_axpy(size_t n, double alpha, const double *x, double *y) {
  cblas_daxpy((int)n, alpha, x, 1, y, 1);
}

void psc_scale(size_t n, double alpha, double *x) {
  cblas_dscal((int)n, alpha, x, 1);
}

void psc_copy(size_t n, const double *from, double *to) {
  if (n > 0) memmove(to, from, n * sizeof *to);
}

void psc_zero(size_t n, double *x) {
  memset(x, 0, n * sizeof *x);
}

bool psc_all_finite(size_t n, const double *x) {
  for (size_t i = 0; i < n; i++)
    if (!isfinite(x[i])) return false;
  return true;
}

psc_status psc_eigen(psc_scope *scope, size_t n, double *matrix, double *values) {
  /* LAPACK sorts upwards, so decompose the negative. Its columns are our rows. */
  psc_scale(n * n, -1, matrix);
  const int info = LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', (int)n, matrix, leading(n), values);
  if (info != 0) return PSC_FAIL(scope, "an eigenproblem of size %zu failed (LAPACK %d)", n, info);
  psc_scale(n, -1, values);
  return PSC_OK;
}

psc_status psc_orthonormalise(psc_scope *scope, size_t m, size_t n, double *rows) {
  double *reflectors;
  PSC_NEW(scope, reflectors, m);
  int info = LAPACKE_dgeqrf(LAPACK_COL_MAJOR, (int)n, (int)m, rows, leading(n), reflectors);
  if (info == 0)
    info = LAPACKE_dorgqr(LAPACK_COL_MAJOR, (int)n, (int)m, (int)m, rows, leading(n), reflectors);
  if (info != 0) return PSC_FAIL(scope, "a QR factorisation failed (LAPACK %d)", info);
  return PSC_OK;
}
