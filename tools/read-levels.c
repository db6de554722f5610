#include <permscope/cli.h>
#include <permscope/loggers.h>

static const psc_about ABOUT = {
    "read-levels", "print a logger's file as a plain table of times and levels",
    "Reads the exports of Solinst (CSV, XLE), Diver (CSV, MON), In-Situ, HOBO and STS loggers, and "
    "any "
    "table of times and levels. Times are ISO 8601 as the logger's clock has them, or seconds if "
    "they have no date. "
    "Levels are in metres of fresh water, positive upward, so a depth to water is negative.",
    "read-levels OA.xle > OA.csv"};

static psc_status list_files(psc_tool *tool, const char *path, const char *sheet) {
  psc_list files = {0};
  PSC_TRY(psc_logger_files(tool->job, path, sheet, &files));
  for (size_t k = 0; k < files.count; k++) puts(((const char **)files.items)[k]);
  return PSC_OK;
}

static void print_levels(const psc_log *log) {
  printf("%s,level (m)\n", log->scale == PSC_DATED ? "time" : "time (s)");
  for (size_t k = 0; k < log->count; k++) {
    char time[PSC_MOMENT_SIZE];
    if (log->scale == PSC_DATED)
      psc_moment_format(log->times[k], time);
    else
      snprintf(time, sizeof time, "%.12g", log->times[k]);
    printf("%s,%.9g\n", time, log->levels[k] + 0.0);
  }
}

static psc_status run(psc_tool *tool) {
  psc_texts files = {0};
  size_t order = PSC_ANY_ORDER;
  bool list = false;
  psc_calendar calendar = {0};
  psc_log_request request = {.calendar = &calendar, .as_written = true};
  const psc_option options[] = {
      {"", PSC_INPUTS, &files, "FILE", "from a logger's program", .required = true},
      PSC_DATE_ORDER_OPTION(order),
      {"--column", PSC_TEXT, &request.column, "NAME", "read this column, where there is a choice",
       .required = false},
      PSC_SHEET_OPTION(request.sheet),
      {"--list", PSC_FLAG, &list, "", "FILE is a table well,file: print the paths that it names",
       .required = false}};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  if (files.count != 1) return PSC_MISUSE(tool->scope, "give one file; see --help");
  if (list) return list_files(tool, files.items[0], request.sheet);

  psc_log log;
  calendar.order = (psc_date_order)order;
  PSC_TRY(psc_log_read(tool->scope, files.items[0], &request, &log));
  print_levels(&log);
  return PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
