/* Reads field-plan's suggestions. They are Make's assignments, some between ifdef or ifndef and
 * endif, so that a user can paste them into a study. */
#include "table.h"

#include <permscope/base/files.h>

#include <string.h>
#include <unistd.h>

/* `applies` is false inside a condition that does not hold. */
static psc_status take_line(psc_settings *settings, char *line, bool *applies) {
  char name[64];
  const bool if_set = sscanf(line, "ifdef %63s", name) == 1;
  if (if_set || sscanf(line, "ifndef %63s", name) == 1) {
    const psc_setting_value *value = psc_setting_find(settings, name);
    *applies = if_set == (value && *value->text);
  } else if (strcmp(line, "endif") == 0) {
    *applies = true;
  } else if (*applies && *line != '#' && sscanf(line, "%63[^ ?:=]", name) == 1 &&
             psc_setting_find(settings, name)) { /* an earlier release's plan may have more */
    char *sign = line + strcspn(line, "?:=");
    if (*sign == '?' || *sign == ':') *sign = ' ';
    PSC_TRY(psc_settings_assign(settings, line, PSC_FROM_PLAN));
  }
  return PSC_OK;
}

psc_status psc_settings_take_plan(psc_settings *settings, const char *path) {
  if (!path || access(path, F_OK) != 0) return PSC_OK;
  char *text, *rest;
  size_t size;
  bool applies = true;
  PSC_TRY(psc_read_bytes(settings->scope, path, &text, &size));
  for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
    PSC_TRY_AT(settings->scope, path, take_line(settings, line, &applies));
  return PSC_OK;
}
