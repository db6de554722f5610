#include <permscope/posterior/interweave.h>

psc_status psc_interweave_new(psc_scope *scope, psc_posterior *exact, psc_move_hook *hook) {
  (void)scope, (void)exact;
  *hook = (psc_move_hook){0};
  return PSC_OK;
}
