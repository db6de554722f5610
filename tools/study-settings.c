#include <permscope/cli/options.h>
#include <permscope/settings.h>

static const psc_about ABOUT = {
    "study-settings", "resolve a study's variables into its tools' flags",
    "Checks the variables, fills in the plan's suggestions and the defaults, and drops those that "
    "do "
    "not apply. Prints NAME = value lines: the settings, in lower case what follows from them, and "
    "the flags and tables of each group of tools. Every run of a study starts with this; "
    "'permscope run DIR settings' shows the result.",
    "study-settings WELLS=wells.csv AQUIFER=auto VARIANCE=0 --override SAMPLER=laplace"};

static psc_status run(psc_tool *tool) {
  psc_texts given = {0}, overrides = {0};
  const char *plan = NULL;
  bool names = false;
  const psc_option options[] = {
      {"", PSC_TEXTS, &given, "NAME=VALUE...", "as in a study.mk", .required = false},
      {"--override", PSC_TEXTS, &overrides, "NAME=VALUE", "as on a study's command line",
       .required = false},
      {"--plan", PSC_INPUT, &plan, "FILE", "from field-plan; it need not exist yet",
       .required = false},
      {"--names", PSC_FLAG, &names, "", "only list the variables", .required = false}};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  if (names) {
    psc_settings_print_names(stdout);
    return PSC_OK;
  }

  psc_settings *settings;
  PSC_TRY(psc_settings_new(tool->scope, &settings));
  for (size_t k = 0; k < given.count; k++)
    PSC_TRY(psc_settings_assign(settings, given.items[k], PSC_FROM_STUDY));
  for (size_t k = 0; k < overrides.count; k++)
    PSC_TRY(psc_settings_assign(settings, overrides.items[k], PSC_FROM_COMMAND_LINE));
  PSC_TRY(psc_settings_resolve(settings, plan));
  psc_settings_print(settings, stdout);
  return PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
