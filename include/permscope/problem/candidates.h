/* The models that a pumping test is weighed against. Each is a kind of aquifer in a setting, and
 * each of those is one row of a table: its name, source, unknowns and prior odds. */
#ifndef PERMSCOPE_PROBLEM_CANDIDATES_H
#define PERMSCOPE_PROBLEM_CANDIDATES_H

#include <permscope/problem.h>

typedef enum {
  PSC_UNBOUNDED,
  PSC_BESIDE_BARRIER,
  PSC_BESIDE_RIVER,
  PSC_VARYING,   /* each well feels rings of other ground, which stand for a field */
  PSC_IN_CORNER, /* two barriers at a right angle stand for any several */
  PSC_SETTINGS
} psc_setting;

enum { PSC_CANDIDATES = PSC_SETTINGS * PSC_AQUIFER_KINDS, PSC_CANDIDATE_NAME = 32 };

typedef struct {
  psc_aquifer_kind kind;
  psc_setting setting;
} psc_candidate;

/* Files hold this number, so new rows go after the others. */
static inline size_t psc_candidate_number(psc_candidate candidate) {
  return candidate.setting * PSC_AQUIFER_KINDS + candidate.kind;
}

static inline psc_candidate psc_candidate_of(size_t number) {
  return (psc_candidate){(psc_aquifer_kind)(number % PSC_AQUIFER_KINDS),
                         (psc_setting)(number / PSC_AQUIFER_KINDS)};
}

typedef struct {
  char text[PSC_CANDIDATE_NAME];
} psc_candidate_word;

/* One word for files, such as "leaky" or "confined+barrier". */
psc_candidate_word psc_candidate_name(psc_candidate candidate);
/* A few words for people, such as "confined with a barrier". */
psc_candidate_word psc_candidate_label(psc_candidate candidate);
/* What follows the kind in that: " with a barrier", or nothing. */
const char *psc_setting_label(psc_setting setting);
/* Its usual name and source, such as "a confined aquifer (Theis, 1935)". */
psc_status psc_candidate_describe(psc_text *text, const psc_stack *stack, psc_candidate candidate);
/* Up to a common factor. */
double psc_candidate_odds(psc_candidate candidate);

/* Whether the problem's ground could be of this candidate, were its kind not named. */
bool psc_candidate_is_possible(const psc_problem *problem, psc_candidate candidate);
/* Whether it is also what the problem states, and one that the problem's own model can solve. */
bool psc_candidate_is_allowed(const psc_problem *problem, psc_candidate candidate);

/* Adds the default priors that a candidate needs and `priors` lack. */
psc_status psc_candidate_state(psc_scope *scope, const psc_problem *problem,
                               psc_candidate candidate, psc_scalar_prior priors[PSC_UNKNOWNS]);
/* Whether only some kinds of aquifer have an unknown. */
bool psc_is_of_kind(psc_unknown unknown);
/* Adds leakage and delayed storage under priors that shrink toward none, so that one continuous
 * model holds every kind. */
psc_status psc_state_open_kind(psc_scope *scope, double response_time,
                               psc_scalar_prior priors[PSC_UNKNOWNS]);

#endif
