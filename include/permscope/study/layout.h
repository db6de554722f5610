/* A mesh that suits a pumping study, from its wells and a uniform fit. */
#ifndef PERMSCOPE_STUDY_LAYOUT_H
#define PERMSCOPE_STUDY_LAYOUT_H

#include <permscope/model.h>

typedef struct {
  double extent[4], cell, growth;
  size_t cells[2], pad[PSC_SIDES];
  double length;  /* a correlation length that the wells can resolve */
  bool one_place; /* is pumped and read */
} psc_layout;

typedef struct {
  const double *extent; /* or NULL; this and the next two are chosen unless given */
  double cell, growth;
  bool uniform; /* the field is, so the cells need only resolve any rivers and outline */
} psc_layout_wishes;

/* `diffusion` is how far the drawdown spreads: sqrt(T t / S) at the last reading, or a steady
 * test's radius of influence. */
psc_status psc_lay_out(psc_scope *scope, const psc_problem *problem, double diffusion,
                       psc_layout_wishes wishes, psc_layout *layout);

#endif
