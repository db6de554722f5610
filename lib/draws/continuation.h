/* Carries fields from a study's mesh to one that divides its padding and goes on beyond it. */
#ifndef PERMSCOPE_DRAWS_CONTINUATION_H
#define PERMSCOPE_DRAWS_CONTINUATION_H

#include <permscope/draws.h>

typedef struct psc_continuation psc_continuation;

psc_status psc_continuation_new(psc_scope *scope, const psc_prior *prior, const psc_mesh *mesh,
                                psc_continuation **continuation);
void psc_continue_field(psc_continuation *continuation, const double *known, psc_spread spread,
                        const double length[2], psc_random *random, double *field);
/* Storage adds up, so a divided cell must keep its mean and not that of its logarithm. */
void psc_keep_volumes(psc_continuation *continuation, const double *known, double *log_storage);

#endif
