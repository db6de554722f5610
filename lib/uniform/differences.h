/* A posterior of a few unknowns, made linear by differences of its predictions. */
#ifndef PERMSCOPE_UNIFORM_DIFFERENCES_H
#define PERMSCOPE_UNIFORM_DIFFERENCES_H

#include <permscope/optimise/marquardt.h>
#include <permscope/posterior.h>

psc_status psc_differences_new(psc_scope *scope, psc_posterior *posterior,
                               psc_linearisable *linearisable);

#endif
