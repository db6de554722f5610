/* A move of the fields' hyperparameters, between HMC's trajectories. */
#ifndef PERMSCOPE_POSTERIOR_INTERWEAVE_H
#define PERMSCOPE_POSTERIOR_INTERWEAVE_H

#include <permscope/posterior.h>

/* Leaves hook->apply NULL if there is nothing to move. */
psc_status psc_interweave_new(psc_scope *scope, psc_posterior *exact, psc_move_hook *hook);

#endif
