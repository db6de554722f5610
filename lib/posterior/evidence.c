#include <permscope/posterior/evidence.h>

psc_status psc_evidence_step(psc_scope *scope, psc_posterior *posterior,
                             const psc_gauss_newton *data, double *latent, double *change) {
  (void)scope, (void)posterior, (void)data, (void)latent;
  *change = 0;
  return PSC_OK;
}
