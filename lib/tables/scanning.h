/* Steps through the words and numbers of dates, clock times and zones. */
#ifndef PERMSCOPE_TABLES_SCANNING_H
#define PERMSCOPE_TABLES_SCANNING_H

#include <ctype.h>
#include <stdbool.h>
#include <stddef.h>

enum { PSC_WORD_SIZE = 24 };

static inline bool psc_is_digit(char c) {
  return c >= '0' && c <= '9';
}

static inline bool psc_is_letter(char c) {
  return isalpha((unsigned char)c) || (unsigned char)c >= 0x80;
}

/* Copies the letters at `text` in lower case, and returns what follows them. */
static inline const char *psc_take_word(const char *text, char word[PSC_WORD_SIZE]) {
  size_t length = 0;
  for (; psc_is_letter(*text); text++)
    if (length + 1 < PSC_WORD_SIZE) word[length++] = (char)tolower((unsigned char)*text);
  word[length] = '\0';
  return text;
}

/* The number in up to `most` digits, or -1. */
static inline int psc_take_number(const char **text, size_t most) {
  int number = psc_is_digit(**text) ? 0 : -1;
  for (; most > 0 && psc_is_digit(**text); most--) number = 10 * number + (*(*text)++ - '0');
  return number;
}

#endif
