/* The names of wells and tests, in a hash table with linear probing. Unicode spells a letter such
 * as ö in two ways, and both are one name. */
#include "survey.h"

#include <stdlib.h>
#include <string.h>
#include <uninorm.h>

psc_status psc_names_new(psc_scope *scope, size_t most, psc_names *names) {
  *names = (psc_names){.slot_count = 2 * most + 1};
  PSC_NEW(scope, names->names, most);
  PSC_NEW(scope, names->slots, names->slot_count);
  return PSC_OK;
}

static bool is_ascii(const char *name) {
  while (*name && (unsigned char)*name < 0x80) name++;
  return *name == '\0';
}

static uint64_t hash_of(const char *name) {
  size_t length = 0;
  uint8_t *composed = is_ascii(name) ? NULL
                                     : u8_normalize(UNINORM_NFC, (const uint8_t *)name,
                                                    strlen(name), NULL, &length);
  const uint64_t hash = composed ? psc_hash(PSC_HASH_START, composed, length)
                                 : psc_hash(PSC_HASH_START, name, strlen(name));
  free(composed);
  return hash;
}

static bool are_one(const char *a, const char *b) {
  int order = strcmp(a, b);
  if (order != 0 && !(is_ascii(a) && is_ascii(b)))
    u8_normcmp((const uint8_t *)a, strlen(a), (const uint8_t *)b, strlen(b), UNINORM_NFD, &order);
  return order == 0;
}

static size_t *slot_of(const psc_names *names, const char *name) {
  size_t at = hash_of(name) % names->slot_count;
  while (names->slots[at] && !are_one(names->names[names->slots[at] - 1], name))
    at = (at + 1) % names->slot_count;
  return &names->slots[at];
}

size_t psc_names_find(const psc_names *names, const char *name) {
  const size_t slot = names->count > 0 ? *slot_of(names, name) : 0;
  return slot ? slot - 1 : names->count;
}

size_t psc_names_add(psc_names *names, const char *name) {
  size_t *slot = slot_of(names, name);
  if (!*slot) {
    names->names[names->count++] = name;
    *slot = names->count;
  }
  return *slot - 1;
}
