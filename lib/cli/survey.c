/* Turns the flags of a study's tables into a problem's readings. */
#include <permscope/cli/survey.h>

psc_status psc_survey_load(psc_tool *tool, psc_survey_flags *flags, psc_problem *problem) {
  psc_survey *survey = &flags->survey;
  if (!survey->wells != !survey->pumping)
    return PSC_MISUSE(tool->scope, "--wells and --pumping go together; give both");
  if (!(survey->hold_out_share >= 0 && survey->hold_out_share < 1))
    return PSC_MISUSE(tool->scope, "--hold-out-share must be from 0 to below 1");
  survey->hold_out = flags->hold_out.items;
  survey->hold_out_count = flags->hold_out.count;
  return psc_survey_read(tool->job, survey, problem);
}
