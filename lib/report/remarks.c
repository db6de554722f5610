/* What a reader must know beside the table of results. */
#include "parts.h"

#include <ctype.h>

/* A value counts as open if its interval is over this share of the prior's. */
static const double STILL_OPEN = 0.5;
/* A normal prior's 95 % range, over the 99 % range that a summary keeps. */
static const double NARROWER = 1.960 / 2.576;

static bool is_left_open(const psc_summary *summary, const psc_quantity_shown *q) {
  if (q->series >= PSC_UNKNOWNS) return false;
  const psc_unknown_info *info = &psc_unknown_table[q->series];
  const psc_expected *prior = &summary->sampled.expected[q->series];
  if (info->subject != PSC_OF_FLOW || info->extent == PSC_ON_WELLS || !info->logarithm ||
      !prior->lower)
    return false;

  const double before = NARROWER * (prior->upper[q->column] - prior->lower[q->column]),
               after = psc_summary_of(summary, q->series, PSC_UPPER)[q->column] -
                       psc_summary_of(summary, q->series, PSC_LOWER)[q->column];
  return before > 0 && after > STILL_OPEN * before;
}

static psc_status remark_on_open_values(const psc_summary *summary, psc_text *text) {
  psc_quantity_shown *shown;
  size_t count, open = 0;
  PSC_TRY(psc_summary_quantities(text->scope, summary, &shown, &count));
  for (const psc_quantity_shown *q = shown; q < shown + count; q++)
    if (is_left_open(summary, q))
      PSC_TRY(psc_append(text, "%s%c%s", open++ ? "; " : "The readings say little about: ",
                         tolower((unsigned char)*q->label), q->label + 1));
  return open > 0
             ? psc_append(text,
                          ". There the intervals rest largely on what was assumed beforehand.\n")
             : PSC_OK;
}

/* THICKNESS is in metres whatever the tables' units, so a slip must show. */
static psc_status remark_on_thickness(const psc_report *report, psc_text *text) {
  const psc_sampled *sampled = &report->spec->summary->sampled;
  if (!(sampled->design.thickness > 0) || psc_stack_is_listed(&sampled->stack)) return PSC_OK;
  PSC_TRY(psc_append_amount(text, "The conductivity is for an aquifer that is ",
                            sampled->design.thickness, report->units.length));
  return psc_append(text, " thick.\n");
}

psc_status psc_remark_on_results(const psc_report *report, const char **lines) {
  const psc_problem *problem = report->spec->problem;
  psc_text text = {.scope = report->scope};
  PSC_TRY(remark_on_thickness(report, &text));
  PSC_TRY(remark_on_open_values(report->spec->summary, &text));
  if (problem && psc_has_only_slugs(problem) && problem->stack.count == 0)
    PSC_TRY(psc_append(&text, "The slug is modelled as by Cooper, Bredehoeft and Papadopulos "
                              "(1967).\n"));
  *lines = text.text ? text.text : "";
  return PSC_OK;
}
