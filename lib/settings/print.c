/* Writes the resolved settings, and turns them into words for the shell. */
#include "table.h"

#include <ctype.h>
#include <string.h>

/* Make squeezes the spaces in a command, so no two may touch. With `escapes`, a backslash before a
 * space only joins two words. */
static void put_quoted(FILE *out, const char *text, size_t length, bool escapes) {
  char last = '\0';
  fputs(" '", out);
  for (size_t k = 0; k < length; k++) {
    if (escapes && text[k] == '\\' && text[k + 1] == ' ') continue;
    if (text[k] == '\'')
      fputs("'\\''", out);
    else
      fprintf(out, "%s%c", last == ' ' && text[k] == ' ' ? "''" : "", text[k]);
    last = text[k];
  }
  fputc('\'', out);
}

static bool ends_item(char c) {
  return c == '\0' || c == ' ' || c == '\t';
}

/* An item with spaces stands in single or double quotes, or has a backslash before each space. */
static void put_items(FILE *out, const char *flag, const char *list) {
  while (*(list += strspn(list, " \t"))) {
    const char *close = *list == '"' || *list == '\'' ? strchr(list + 1, *list) : NULL;
    fprintf(out, " %s", flag);
    if (close && ends_item(close[1])) {
      put_quoted(out, list + 1, (size_t)(close - list - 1), false);
      list = close + 1;
      continue;
    }
    size_t length = 0;
    while (!ends_item(list[length]))
      length += list[length] == '\\' && list[length + 1] == ' ' ? 2 : 1;
    put_quoted(out, list, length, true);
    list += length;
  }
}

static void put_flag(FILE *out, const psc_setting_row *row, const char *text) {
  switch (row->kind) {
  case PSC_SETTING_TEXT:
  case PSC_SETTING_FILE:
    fprintf(out, " %s", row->flag);
    put_quoted(out, text, strlen(text), false);
    break;
  case PSC_SETTING_LIST:
    put_items(out, row->flag, text);
    break;
  case PSC_SETTING_SWITCH:
    fprintf(out, " %s", row->flag);
    break;
  case PSC_SETTING_WHOLE:
    fprintf(out, " %s %s", row->flag, text);
    break;
  case PSC_SETTING_FLAGS:
    fprintf(out, " %s", text);
    break;
  }
}

static bool reaches(const psc_settings *settings, size_t row, unsigned group) {
  const psc_setting_value *value = &settings->values[row];
  return *value->text && (psc_setting_table[row].groups & group) &&
         !(value->origin == PSC_FROM_PLAN && (group & PSC_GROUPS_BEFORE_PLAN));
}

static void print_group(const psc_settings *settings, size_t number, FILE *out) {
  const unsigned group = 1U << number;
  fprintf(out, "flags.%s =", psc_setting_group_names[number]);
  for (size_t row = 0; row < psc_setting_count; row++)
    if (reaches(settings, row, group))
      put_flag(out, &psc_setting_table[row], settings->values[row].text);

  fprintf(out, "\ntables.%s =", psc_setting_group_names[number]);
  for (size_t row = 0; row < psc_setting_count; row++)
    if (reaches(settings, row, group) && psc_setting_table[row].kind == PSC_SETTING_FILE)
      fprintf(out, " %s", psc_setting_table[row].name);
  fputc('\n', out);
}

void psc_settings_print(const psc_settings *settings, FILE *out) {
  for (size_t row = 0; row < psc_setting_count; row++) {
    const char *text = settings->values[row].text;
    fprintf(out, "%s =%s%s\n", psc_setting_table[row].name, *text ? " " : "", text);
  }
  for (size_t number = 0; psc_setting_group_names[number]; number++)
    print_group(settings, number, out);
}

void psc_settings_print_names(FILE *out) {
  for (size_t row = 0; row < psc_setting_count; row++)
    if (isupper((unsigned char)*psc_setting_table[row].name))
      fprintf(out, "%s\n", psc_setting_table[row].name);
}
