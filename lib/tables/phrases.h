/* Lists of words and phrases, each between vertical bars and in lower case. */
#ifndef PERMSCOPE_TABLES_PHRASES_H
#define PERMSCOPE_TABLES_PHRASES_H

#include <stdbool.h>
#include <string.h>

/* What a level is measured from, as it is shortened after a unit: "m bgl", "ftbtoc", "m AHD". */
#define PSC_BELOW_DATUM "bd|bdl|bdat|bgl|bgs|bls|blsd|btoc|btic|btc|bmp|brp|bref|mv"
#define PSC_ABOVE_DATUM                                                                            \
  "asl|amsl|msl|aod|od|atd|rl|ahd|nap|nhn|nn|ngf|taw|slm|snm|navd|navd88|ngvd|ngvd29"

/* Whether the first `length` bytes of `word` are an entry of the list. */
static inline bool psc_is_listed(const char *list, const char *word, size_t length) {
  while (*list) {
    const size_t entry = strcspn(list, "|");
    if (entry == length && strncmp(list, word, length) == 0) return true;
    list += entry + (list[entry] == '|');
  }
  return false;
}

/* Whether an entry stands among `words`, which have single spaces between them. */
static inline bool psc_mentions(const char *words, const char *list) {
  while (*list) {
    const size_t entry = strcspn(list, "|");
    for (const char *at = words; *at; at += strcspn(at, " "), at += *at == ' ')
      if (strncmp(at, list, entry) == 0 && (at[entry] == ' ' || at[entry] == '\0')) return true;
    list += entry + (list[entry] == '|');
  }
  return false;
}

#endif
