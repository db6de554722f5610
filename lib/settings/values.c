/* Giving, checking and looking up the values of settings. */
#include "table.h"

#include <assert.h>
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *after_word(const char *words) {
  words += strcspn(words, " ");
  return words + strspn(words, " ");
}

static bool starts_with_word(const char *words, const char *word) {
  return strcspn(words, " ") == strlen(word) && strncmp(words, word, strlen(word)) == 0;
}

static bool is_among(const char *word, const char *words) {
  while (*words && !starts_with_word(words, word)) words = after_word(words);
  return *words != '\0';
}

/* The row of the first of these names, or the count of rows. */
static size_t row_of(const char *names) {
  size_t row = 0;
  while (row < psc_setting_count && !starts_with_word(names, psc_setting_table[row].name)) row++;
  return row;
}

static psc_setting_value *value_of(const psc_settings *settings, const char *names) {
  const size_t row = row_of(names);
  assert(row < psc_setting_count);
  return &settings->values[row];
}

psc_status psc_settings_new(psc_scope *scope, psc_settings **settings) {
  psc_settings *s;
  PSC_NEW(scope, s, 1);
  PSC_NEW(scope, s->values, psc_setting_count);
  s->scope = scope;
  for (size_t row = 0; row < psc_setting_count; row++) {
    const char *usual = psc_setting_table[row].usual;
    s->values[row] = (psc_setting_value){usual ? usual : "", usual ? PSC_FROM_DEFAULT : PSC_UNSET};
  }
  *settings = s;
  return PSC_OK;
}

static bool parse_number(const char *text, double *number) {
  char *end;
  *number = strtod(text, &end);
  return end != text && *end == '\0' && isfinite(*number);
}

static psc_status refuse_choice(psc_scope *scope, const psc_setting_row *row, const char *text) {
  psc_text listed = {.scope = scope};
  for (const char *word = row->choices; *word; word = after_word(word)) {
    const char *joint = *after_word(word) ? ", " : " or ";
    PSC_TRY(psc_append(&listed, "%s%.*s", listed.text ? joint : "", (int)strcspn(word, " "), word));
  }
  return PSC_MISUSE(scope, "%s is '%s'; use %s", row->name, text, listed.text);
}

/* Checks a value that is not empty, and gives a switch or a whole number its one spelling. */
static psc_status normalise(psc_scope *scope, const psc_setting_row *row, const char **text) {
  double number;
  if (row->choices && !is_among(*text, row->choices)) return refuse_choice(scope, row, *text);
  if (row->kind == PSC_SETTING_SWITCH) {
    if (!is_among(*text, "yes Yes true 1 no No false 0"))
      return PSC_MISUSE(scope, "%s is '%s'; use yes or no", row->name, *text);
    *text = is_among(*text, "yes Yes true 1") ? "yes" : "";
  } else if (row->kind == PSC_SETTING_WHOLE) {
    if (!parse_number(*text, &number) || number < 0 || number != floor(number))
      return PSC_MISUSE(scope, "%s is '%s'; use a whole number", row->name, *text);
    /* Digits stay as they were typed, since the seeds of the fits are made by adding one more. */
    if ((*text)[strspn(*text, "0123456789")])
      PSC_NEED(*text = psc_format(scope, "%.0f", fabs(number)));
  }
  return PSC_OK;
}

static const char *trimmed(psc_scope *scope, const char *text, size_t length) {
  for (; length > 0 && isspace((unsigned char)*text); length--) text++;
  while (length > 0 && isspace((unsigned char)text[length - 1])) length--;
  return psc_format(scope, "%.*s", (int)length, text);
}

psc_status psc_settings_assign(psc_settings *settings, const char *assignment, psc_origin origin) {
  psc_scope *scope = settings->scope;
  const char *equals = strchr(assignment, '=');
  if (!equals || strchr(assignment, '\n'))
    return PSC_MISUSE(scope, "'%.*s' is not NAME=VALUE on one line", (int)strcspn(assignment, "\n"),
                      assignment);

  const char *name = trimmed(scope, assignment, (size_t)(equals - assignment)),
             *text = trimmed(scope, equals + 1, strlen(equals + 1));
  PSC_NEED(name);
  PSC_NEED(text);
  psc_setting_value *value = psc_setting_find(settings, name);
  if (!value || (islower((unsigned char)*name) && origin != PSC_FROM_PLAN))
    return PSC_MISUSE(scope, "%s is not a variable of a study", name);

  const psc_setting_row *row = &psc_setting_table[value - settings->values];
  if (*text) PSC_TRY(normalise(scope, row, &text));
  if (!*text && row->usual) text = row->usual;
  if (origin >= value->origin) *value = (psc_setting_value){text, origin};
  return PSC_OK;
}

psc_setting_value *psc_setting_find(const psc_settings *settings, const char *name) {
  const size_t row = row_of(name);
  return row < psc_setting_count && !strchr(name, ' ') ? &settings->values[row] : NULL;
}

const char *psc_setting_text(const psc_settings *settings, const char *name) {
  return value_of(settings, name)->text;
}

psc_origin psc_setting_origin(const psc_settings *settings, const char *name) {
  return value_of(settings, name)->origin;
}

bool psc_setting_is(const psc_settings *settings, const char *name, const char *choices) {
  return is_among(psc_setting_text(settings, name), choices);
}

bool psc_setting_number(const psc_settings *settings, const char *name, double *number) {
  return parse_number(psc_setting_text(settings, name), number);
}

void psc_setting_replace(psc_settings *settings, const char *name, const char *text) {
  value_of(settings, name)->text = text;
}

void psc_setting_default(psc_settings *settings, const char *name, const char *text) {
  psc_setting_value *value = value_of(settings, name);
  if (!*value->text) *value = (psc_setting_value){text, PSC_FROM_DEFAULT};
}

void psc_setting_decide(psc_settings *settings, const char *name, bool yes) {
  psc_setting_replace(settings, name, yes ? "yes" : "");
}

bool psc_settings_any(const psc_settings *settings, const char *names) {
  while (*names && !*value_of(settings, names)->text) names = after_word(names);
  return *names != '\0';
}

void psc_settings_drop(psc_settings *settings, const char *names) {
  for (; *names; names = after_word(names)) value_of(settings, names)->text = "";
}
