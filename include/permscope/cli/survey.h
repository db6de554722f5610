/* The flags of a study's tables. */
#ifndef PERMSCOPE_CLI_SURVEY_H
#define PERMSCOPE_CLI_SURVEY_H

#include <permscope/cli/options.h>
#include <permscope/survey.h>

/* The flags that name a study's tables and choose among their readings. */
typedef struct {
  psc_survey survey;
  psc_texts hold_out;
  const char *background;
  size_t rest, date_order;
} psc_survey_flags;

#define PSC_DATE_ORDER_OPTION(order)                                                               \
  {                                                                                                \
    "--date-order", PSC_CHOICE, &(order), "ORDER",                                                 \
        "of day, month and year, where the dates leave it open", .choices = psc_date_order_names   \
  }
#define PSC_TIME_ZONE_OPTION(zone)                                                                 \
  {                                                                                                \
    "--time-zone", PSC_TEXT, &(zone), "ZONE",                                                      \
        "of clock times that state none, such as Europe/Berlin or UTC+1", .required = false        \
  }
#define PSC_SHEET_OPTION(name)                                                                     \
  {                                                                                                \
    "--sheet", PSC_TEXT, &(name), "NAME",                                                          \
        "of a workbook, where several could hold a table; or write FILE as book.xlsx[NAME]",       \
        .required = false                                                                          \
  }

#define PSC_TABLE_OPTIONS(flags, pumped)                                                           \
  {"--observations",                                                                               \
   PSC_INPUT,                                                                                      \
   &(flags).survey.observations,                                                                   \
   "FILE",                                                                                         \
   "x,y,time[,head,sigma,use], or with wells test,well,time[,drawdown,sigma,use]; needed without " \
   "--loggers",                                                                                    \
   .required = false},                                                                             \
      {"--wells", PSC_INPUT, &(flags).survey.wells, "FILE", "well,x,y", .required = (pumped)},     \
      {"--pumping",                                                                                \
       PSC_INPUT,                                                                                  \
       &(flags).survey.pumping,                                                                    \
       "FILE",                                                                                     \
       "test,well,start,rate; extraction is positive",                                             \
       .required = (pumped)},                                                                      \
      {"--layers",                                                                                 \
       PSC_INPUT,                                                                                  \
       &(flags).survey.layers,                                                                     \
       "FILE",                                                                                     \
       "layer,top,bottom,kind[,Kh,Kv,Ss,Sy]: the ground, by depth",                                \
       .required = false},                                                                         \
      {"--loggers",                                                                                \
       PSC_INPUT,                                                                                  \
       &(flags).survey.loggers,                                                                    \
       "FILE",                                                                                     \
       "well,file: each well's record of levels, in place of --observations",                      \
       .required = false},                                                                         \
      {"--barometer",                                                                              \
       PSC_INPUT,                                                                                  \
       &(flags).survey.barometer,                                                                  \
       "FILE",                                                                                     \
       "the air's pressure, to take from absolute pressures",                                      \
       .required = false},                                                                         \
      {"--rest-level",                                                                             \
       PSC_CHOICE,                                                                                 \
       &(flags).rest,                                                                              \
       "FROM",                                                                                     \
       "the readings before the start, the wells' table, or the first reading",                    \
       .choices = psc_rest_names},                                                                 \
      {"--trend",                                                                                  \
       PSC_FLAG,                                                                                   \
       &(flags).survey.trend,                                                                      \
       NULL,                                                                                       \
       "take out the trend that the levels had before the start",                                  \
       .required = false},                                                                         \
      {"--background",                                                                             \
       PSC_TEXT,                                                                                   \
       &(flags).background,                                                                        \
       "LIST",                                                                                     \
       "signals to fit beside the pumping: auto, none (the default), or some of "                  \
       "barometer,tide,daily,trend",                                                               \
       .required = false},                                                                         \
      PSC_DATE_ORDER_OPTION((flags).date_order), PSC_TIME_ZONE_OPTION((flags).survey.time_zone),   \
      PSC_SHEET_OPTION((flags).survey.sheet),                                                      \
      {"--crs",                                                                                    \
       PSC_TEXT,                                                                                   \
       &(flags).survey.crs,                                                                        \
       "EPSG:CODE",                                                                                \
       "of x and y, and for latitude and longitude; else the mesh's, or their zone of UTM",        \
       .required = false},                                                                         \
  {                                                                                                \
    "--finite-wells", PSC_FLAG, &(flags).survey.finite_wells, NULL,                                \
        "use the wells' columns radius, casing radius and skin, and fit pumped wells' readings",   \
        .required = false                                                                          \
  }

#define PSC_SURVEY_OPTIONS(flags, pumped)                                                          \
  PSC_TABLE_OPTIONS(flags, pumped),                                                                \
      {"--per-decade",                                                                             \
       PSC_WHOLE,                                                                                  \
       &(flags).survey.per_decade,                                                                 \
       "N",                                                                                        \
       "thin each series to N readings a decade of time",                                          \
       .most = 100000},                                                                            \
      {"--hold-out",                                                                               \
       PSC_TEXTS,                                                                                  \
       &(flags).hold_out,                                                                          \
       "TEST",                                                                                     \
       "predict this test but do not fit it",                                                      \
       .required = false},                                                                         \
  {                                                                                                \
    "--hold-out-share", PSC_NUMBER, &(flags).survey.hold_out_share, "P",                           \
        "likewise for this share of the points or wells", .required = false                        \
  }

/* Checks the flags, and completes their survey. */
psc_status psc_survey_settle(const psc_tool *tool, psc_survey_flags *flags);
psc_status psc_survey_load(psc_tool *tool, psc_survey_flags *flags, psc_problem *problem);

#endif
