/* Turns the flags of a study's tables into a problem's readings. */
#include <permscope/cli/survey.h>

psc_status psc_survey_settle(const psc_tool *tool, psc_survey_flags *flags) {
  psc_survey *survey = &flags->survey;
  if (!survey->observations && !survey->loggers)
    return PSC_MISUSE(tool->scope, "--observations FILE is missing; see --help");
  if (!survey->wells && (survey->loggers || survey->barometer || survey->trend || flags->rest))
    return PSC_MISUSE(
        tool->scope, "--loggers, --barometer, --rest-level and --trend need --wells and --pumping");
  if (survey->layers && !survey->wells)
    return PSC_MISUSE(tool->scope, "--layers needs --wells and --pumping");
  if (!survey->wells != !survey->pumping)
    return PSC_MISUSE(tool->scope, "--wells and --pumping go together; give both");
  if (!(survey->hold_out_share >= 0 && survey->hold_out_share < 1))
    return PSC_MISUSE(tool->scope, "--hold-out-share must be from 0 to below 1");

  if (flags->background)
    PSC_TRY(psc_signals_parse(tool->scope, flags->background, &survey->signals));
  survey->rest = (psc_rest_source)flags->rest;
  survey->date_order = (psc_date_order)flags->date_order;
  survey->hold_out = flags->hold_out.items;
  survey->hold_out_count = flags->hold_out.count;
  return PSC_OK;
}

psc_status psc_survey_load(psc_tool *tool, psc_survey_flags *flags, psc_problem *problem) {
  PSC_TRY(psc_survey_settle(tool, flags));
  return psc_survey_read(tool->job, &flags->survey, problem);
}
