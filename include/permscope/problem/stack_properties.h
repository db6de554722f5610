/* The properties of a stack's layers: their default priors, and their values in a draw. */
#ifndef PERMSCOPE_PROBLEM_STACK_PROPERTIES_H
#define PERMSCOPE_PROBLEM_STACK_PROPERTIES_H

#include <permscope/problem.h>

/* Adds the priors that a stack needs and `priors` lack: those by layer, those of a water table, and
 * T and S where the pumped layer's Kh or Ss is known. An entry that is known has an sd of 0. So has
 * one that the model does not read, and its mean is PSC_LOG_ZERO. */
psc_status psc_state_layers(psc_scope *scope, const psc_stack *stack, bool water_table,
                            psc_scalar_prior priors[PSC_UNKNOWNS]);

/* Kh and Kv in m/s, and Ss in 1/m. */
typedef struct {
  double horizontal, vertical, storage;
} psc_layer_properties;

/* The pumped layer takes its Kh and Ss from ln T and ln S. What neither `at` nor the problem states
 * has its known value, or else the median of its default prior. */
psc_layer_properties psc_layer_properties_at(const psc_problem *problem, const psc_parameters *at,
                                             double log_t, double log_s, size_t layer);

#endif
