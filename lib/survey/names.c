/* The names of wells and tests, in a hash table with linear probing. */
#include "survey.h"

#include <string.h>

psc_status psc_names_new(psc_scope *scope, size_t most, psc_names *names) {
  *names = (psc_names){.slot_count = 2 * most + 1};
  PSC_NEW(scope, names->names, most);
  PSC_NEW(scope, names->slots, names->slot_count);
  return PSC_OK;
}

static size_t *slot_of(const psc_names *names, const char *name) {
  size_t at = psc_hash(PSC_HASH_START, name, strlen(name)) % names->slot_count;
  while (names->slots[at] && strcmp(names->names[names->slots[at] - 1], name) != 0)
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
