#include <permscope/cli/options.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Parses a finite number at the start of `text`; returns what follows, or NULL. */
static const char *scan_number(const char *text, double *value) {
  char *end;
  *value = strtod(text, &end);
  const bool hexadecimal = strcspn(text, "xX") < (size_t)(end - text);
  return end == text || hexadecimal || !(fabs(*value) < 1e100) ? NULL : end;
}

psc_status psc_numbers_parse(psc_scope *scope, const char *flag, const char *text, size_t least,
                             size_t most, double *values, size_t *count) {
  const char *rest = text;
  for (*count = 0; *count < most; rest++) {
    rest = scan_number(rest, &values[(*count)++]);
    if (rest && *rest == '\0' && *count >= least) return PSC_OK;
    if (!rest || *rest != ',') break;
  }
  if (most == 1) return PSC_MISUSE(scope, "%s: '%s' is not a finite number", flag, text);
  if (least == most)
    return PSC_MISUSE(scope, "%s: '%s' is not %zu numbers separated by commas", flag, text, most);
  return PSC_MISUSE(scope, "%s: '%s' is not %zu to %zu numbers separated by commas", flag, text,
                    least, most);
}

static bool whole_in_range(const psc_option *option, const char *text, size_t length,
                           size_t *value) {
  char digits[32];
  double number;
  snprintf(digits, sizeof digits, "%.*s", (int)psc_min(length, sizeof digits), text);
  const char *end = length < sizeof digits ? scan_number(digits, &number) : NULL;
  if (!end || *end || number != floor(number) || number < (double)option->least ||
      number > (double)option->most)
    return false;
  *value = (size_t)number;
  return true;
}

static psc_status set_whole(psc_scope *scope, const psc_option *option, const char *text) {
  size_t *values = option->value;
  const size_t first = strcspn(text, "xX");
  const char *second = text[first] ? text + first + 1 : text;
  if (option->type == PSC_WHOLE ? whole_in_range(option, text, strlen(text), values)
                                : whole_in_range(option, text, first, values) &&
                                      whole_in_range(option, second, strlen(second), values + 1))
    return PSC_OK;
  return PSC_MISUSE(scope, "%s: '%s' is not %s from %zu to the limit of %zu", option->name, text,
                    option->type == PSC_WHOLE ? "a whole number" : "NxM, with whole numbers",
                    option->least, option->most);
}

static psc_status set_number(psc_scope *scope, const psc_option *option, const char *text) {
  double *value = option->value;
  size_t count;
  PSC_TRY(psc_numbers_parse(scope, option->name, text, 1, 1, value, &count));
  if (option->type == PSC_POSITIVE && !(*value > 1e-100))
    return PSC_MISUSE(scope, "%s: must be positive, not %s", option->name, text);
  return PSC_OK;
}

static psc_status set_choice(psc_scope *scope, const psc_option *option, const char *text) {
  psc_text listed = {.scope = scope};
  for (size_t c = 0; option->choices[c]; c++) {
    *(size_t *)option->value = c;
    if (strcmp(option->choices[c], text) == 0) return PSC_OK;
    PSC_TRY(psc_append(&listed, "%s%s", c ? ", " : "", option->choices[c]));
  }
  return PSC_MISUSE(scope, "%s: '%s' is not one of %s", option->name, text, listed.text);
}

/* Lists get room for every argument at once. */
static psc_status add_to_list(psc_tool *tool, const psc_option *option, const char *text,
                              bool first) {
  if (option->type == PSC_NUMBERS) {
    psc_numbers *numbers = option->value;
    if (first) *numbers = (psc_numbers){0};
    if (first) PSC_NEW(tool->scope, numbers->values, tool->argument_count * option->most);
    return psc_numbers_parse(tool->scope, option->name, text, option->least, option->most,
                             numbers->values + numbers->rows++ * option->most,
                             &numbers->last_length);
  }
  psc_texts *texts = option->value;
  if (first) PSC_NEW(tool->scope, texts->items, tool->argument_count);
  texts->items[texts->count++] = text;
  return PSC_OK;
}

static psc_status set(psc_tool *tool, size_t index, const char *text) {
  const psc_option *option = &tool->options[index];
  const bool first = !tool->given[index];
  tool->given[index] = true;
  if (!first && !option->repeats && option->type < PSC_TEXTS)
    return PSC_MISUSE(tool->scope, "%s is given twice; keep one", option->name);
  tool->left_open[index] = option->automatic && strcmp(text, "auto") == 0;
  if (tool->left_open[index]) {
    if (option->type != PSC_NUMBERS) *(double *)option->value = 0;
    return PSC_OK;
  }

  switch (option->type) {
  case PSC_FLAG:
    *(bool *)option->value = true;
    return PSC_OK;
  case PSC_NUMBER:
  case PSC_POSITIVE:
    return set_number(tool->scope, option, text);
  case PSC_WHOLE:
  case PSC_PAIR:
    return set_whole(tool->scope, option, text);
  case PSC_CHOICE:
    return set_choice(tool->scope, option, text);
  case PSC_NUMBERS:
  case PSC_TEXTS:
  case PSC_INPUTS:
    return add_to_list(tool, option, text, first);
  default:
    *(const char **)option->value = text;
    return *text || option->type == PSC_TEXT
               ? PSC_OK
               : PSC_MISUSE(tool->scope, "%s: the file's name is empty", option->name);
  }
}

/* The operands' option has the empty name. */
static size_t find(const psc_tool *tool, const char *name, size_t length) {
  if (length == 2 && strncmp(name, "-o", 2) == 0) length = strlen(name = "--output");
  size_t index = 0;
  while (index < tool->option_count && !(strlen(tool->options[index].name) == length &&
                                         strncmp(tool->options[index].name, name, length) == 0))
    index++;
  return index;
}

bool psc_given(const psc_tool *tool, const char *name) {
  const size_t index = find(tool, name, strlen(name));
  return index < tool->option_count && tool->given[index];
}

bool psc_is_auto(const psc_tool *tool, const char *name) {
  const size_t index = find(tool, name, strlen(name));
  return index < tool->option_count && tool->left_open[index];
}

psc_status psc_rules_check(psc_scope *scope, const psc_rule *rules, size_t count) {
  for (size_t k = 0; k < count; k++)
    if (rules[k].broken) return PSC_MISUSE(scope, "%s", rules[k].message);
  return PSC_OK;
}

/* Takes the argument at *at, and its value. */
static psc_status take(psc_tool *tool, size_t *at, bool only_operands) {
  const char *argument = tool->arguments[(*at)++];
  const bool operand = only_operands || argument[0] != '-' || argument[1] == '\0';
  const size_t length = operand ? 0 : strcspn(argument, "="), index = find(tool, argument, length);
  if (index == tool->option_count)
    return PSC_MISUSE(tool->scope, "%s '%s'; see --help",
                      operand ? "unexpected argument" : "unknown flag", argument);
  if (operand) return set(tool, index, argument);
  const psc_option *option = &tool->options[index];
  if (option->type == PSC_FLAG && argument[length])
    return PSC_MISUSE(tool->scope, "%s takes no value", option->name);
  if (option->type == PSC_FLAG) return set(tool, index, "");
  if (argument[length]) return set(tool, index, argument + length + 1);
  if (*at == tool->argument_count || strncmp(tool->arguments[*at], "--", 2) == 0)
    return PSC_MISUSE(tool->scope, "%s needs a value: %s", argument, option->placeholder);
  return set(tool, index, tool->arguments[(*at)++]);
}

psc_status psc_options_parse(psc_tool *tool, const psc_option *options, size_t count) {
  tool->options = options;
  tool->option_count = count;
  bool only_operands = false;
  for (size_t at = 1; at < tool->argument_count;) {
    if (!only_operands && strcmp(tool->arguments[at], "--") == 0) {
      only_operands = true;
      at++;
    } else {
      PSC_TRY(take(tool, &at, only_operands));
    }
  }
  for (size_t index = 0; index < count; index++)
    if (options[index].required && !tool->given[index])
      return PSC_MISUSE(tool->scope, "%s%s%s is missing; see --help", options[index].name,
                        *options[index].name ? " " : "", options[index].placeholder);
  return PSC_OK;
}

psc_status psc_boundary_parse(psc_scope *scope, const char *text, psc_boundary sides[PSC_SIDES]) {
  static const char *const names[] = {"left=", "right=", "bottom=", "top=", "all="};
  size_t side = 0, count = 0;
  while (side < PSC_COUNT(names) && strncmp(text, names[side], strlen(names[side])) != 0) side++;
  if (side == PSC_COUNT(names))
    return PSC_MISUSE(
        scope, "--boundary: '%s' does not start with left=, right=, bottom=, top= or all=", text);
  const char *kind = text + strlen(names[side]);
  psc_boundary boundary = {.kind = strncmp(kind, "head:", 5) == 0   ? PSC_HEAD
                                   : strncmp(kind, "flux:", 5) == 0 ? PSC_FLUX
                                                                    : PSC_NOFLOW};
  if (boundary.kind != PSC_NOFLOW)
    PSC_TRY(psc_numbers_parse(scope, "--boundary", kind + 5, 1, boundary.kind == PSC_HEAD ? 3 : 1,
                              boundary.value, &count));
  if (count == 2 || (count == 0 && strcmp(kind, "noflow") != 0))
    return PSC_MISUSE(scope, "--boundary: '%s' is not head:A, head:A,B,C, flux:Q or noflow", kind);
  for (size_t s = 0; s < PSC_SIDES; s++)
    if (side == s || side == PSC_SIDES) sides[s] = boundary;
  return PSC_OK;
}

psc_status psc_cut_parse(psc_scope *scope, const char *flag, const char *text, size_t *axis,
                         double *position, double *time) {
  const bool named = (text[0] == 'x' || text[0] == 'y') && text[1] == '=';
  const char *rest = named ? scan_number(text + 2, position) : NULL;
  *axis = text[0] == 'y';
  *time = NAN;
  if (rest && *rest == '@') rest = scan_number(rest + 1, time);
  if (rest && *rest == '\0' && !(*time < 0)) return PSC_OK;
  return PSC_MISUSE(scope, "%s: '%s' is not a line such as x=0.3, or y=0.5@0.1 with a time", flag,
                    text);
}
