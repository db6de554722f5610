/* Numbers with either decimal mark. What could be read in two ways is refused, never guessed. */
#include <permscope/tables.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char DIGITS[] = "0123456789";

static const char *unsigned_part(const char *cell) {
  return cell + (*cell == '-' || *cell == '+');
}

/* The length of a leading "1,234" or "12,345,678" with this separator; 0 if there is none. */
static size_t grouped_length(const char *digits, char separator) {
  size_t length = strspn(digits, DIGITS);
  if (length == 0 || length > 3 || *digits == '0' || digits[length] != separator) return 0;
  for (; digits[length] == separator; length += 4)
    if (strspn(digits + length + 1, DIGITS) != 3) return 0;
  return length;
}

static bool could_be_thousands(const char *digits, char mark) {
  const size_t length = grouped_length(digits, mark);
  return length > 0 && digits[length] == '\0';
}

void psc_marks_notice(psc_marks *marks, const char *cell) {
  const char *digits = unsigned_part(cell), *mark = strpbrk(digits, ".,");
  if (!mark || digits[strspn(digits, "0123456789.,eE+-")] != '\0') return;
  /* Of several marks the first separates thousands, so the decimal mark is the other kind. */
  const bool several = strpbrk(mark + 1, ".,") != NULL;
  if (several ? grouped_length(digits, *mark) == 0 : could_be_thousands(digits, *mark)) return;
  *((*mark == ',') != several ? &marks->comma : &marks->point) = true;
}

bool psc_is_missing(const char *cell) {
  static const char *const words[] = {"",     "na",   "n/a", "n.a.",   "nan",   "#n/a",
                                      "null", "none", "-",   "--",     "---",   "nd",
                                      "n.d.", "nm",   "?",   "\u2013", "\u2014"};
  if (*cell >= '0' && *cell <= '9') return false;
  for (size_t w = 0; w < PSC_COUNT(words); w++)
    if (strcasecmp(cell, words[w]) == 0) return true;
  return false;
}

static bool looks_like_a_date(const char *cell) {
  const size_t first = strspn(cell, DIGITS);
  if (first == 0 || cell[first] == '\0' || !strchr(":/-.", cell[first])) return false;
  const char *second = cell + first + 1;
  return cell[first] == ':' || second[strspn(second, DIGITS)] == cell[first];
}

/* The separator of thousands, where the cell leaves no doubt that it is one; else 0. */
static char group_separator(const char *digits) {
  for (const char *separator = ",. '"; *separator; separator++) {
    const size_t length = grouped_length(digits, *separator);
    const bool decimals_follow = digits[length] == '.' || digits[length] == ',';
    if (length > 0 && (decimals_follow || length > 7 || *separator == ' ' || *separator == '\''))
      return *separator;
  }
  return '\0';
}

static const char *check_mark(const psc_marks *marks, const char *digits) {
  if (could_be_thousands(digits, ',') && (marks->point || !(marks->comma || marks->semicolons)))
    return "could be a decimal or thousands; write it with a decimal point and no separator";
  if (could_be_thousands(digits, '.') && marks->semicolons && !marks->point && !marks->comma)
    return "could be a decimal or thousands between semicolons; write it with a decimal comma or "
           "no separator";
  if (strchr(digits, '.') && marks->comma)
    return "has a point where other numbers have a decimal comma; use one decimal mark and no "
           "separator";
  return NULL;
}

const char *psc_number_parse(const psc_marks *marks, const char *cell, double *value) {
  char plain[400], *end = plain;
  if (strlen(cell) >= sizeof plain) return "is too long for a number";
  const char separator = group_separator(unsigned_part(cell));
  for (const char *c = cell; *c; c++) {
    if (*c == separator) continue;
    *end++ = (char)(*c == ','                ? '.'
                    : *c == 'd' || *c == 'D' ? 'e'
                                             : *c); /* D is Fortran's exponent */
  }
  *end = '\0';
  *value = strtod(plain, &end);
  if (end == plain || *end != '\0' || strpbrk(plain, "xX"))
    return looks_like_a_date(cell) ? "is a date or a clock time, where a number is needed"
                                   : "is not a number";
  if (!(fabs(*value) < 1e100)) return "is not a finite number of a usable size";
  return separator ? NULL : check_mark(marks, unsigned_part(cell));
}

const char *psc_angle_parse(const char *cell, double *degrees) {
  static const char SIGNS[] = " :'\"\u00b0\u00ba\u2032\u2033\u2019\u201d"; /* byte by byte */
  static const char FAULT[] = "is no angle; write degrees such as 51.5571 or 51\u00b033'25.6\"N";
  const psc_marks either = {.semicolons = true, .point = !strchr(cell, ',')};
  double sign = *cell == '-' ? -1 : 1, part = 1;
  size_t parts = 0, letters = 0;

  *degrees = 0;
  for (const char *at = unsigned_part(cell); *(at += strspn(at, SIGNS));) {
    if (strchr("NSEW", *at)) {
      if (strchr("SW", *at++)) sign = -1;
      letters++;
      continue;
    }
    char digits[40];
    double value;
    const size_t length = strspn(at, "0123456789.,");
    snprintf(digits, sizeof digits, "%.*s", (int)psc_min(length, sizeof digits), at);
    if (parts == 3 || psc_number_parse(&either, digits, &value) || (parts > 0 && value >= 60))
      return FAULT;
    *degrees += value * part;
    part /= 60;
    parts++;
    at += length;
  }
  *degrees *= sign;
  return parts == 0 || letters > 1 ? FAULT : NULL;
}

bool psc_is_code(double value) {
  static const double codes[] = {99.99, 999,     999.25, 999.9,   999.99,   999.999,
                                 9999,  9999.25, 9999.9, 9999.99, 9999.999, 32767,
                                 32768, 65535,   99999,  99999.9, 999999};
  const double size = fabs(value);
  if (size < 99) return false;
  for (size_t k = 0; k < PSC_COUNT(codes); k++)
    if (fabs(size - codes[k]) < 1e-6) return true;
  return size >= 1e30;
}

bool psc_is_far_outside(double value, double low, double high) {
  const double margin = fmax(2 * (high - low), fmax(fabs(low), fabs(high)) / 2);
  return value < low - margin || value > high + margin;
}
