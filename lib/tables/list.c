/* An array that grows. Unlike a scope's own memory it moves, so no old copy is left behind. */
#include <permscope/tables.h>

#include <stdlib.h>
#include <string.h>

static void release(void *holder) {
  free(*(void **)holder);
}

psc_status psc_list_add(psc_scope *scope, psc_list *list, const void *items, size_t count,
                        size_t size) {
  if (!list->holder) {
    PSC_NEW(scope, list->holder, 1);
    PSC_TRY(psc_defer(scope, release, list->holder));
  }
  if (!list->items || list->count + count > list->capacity) {
    enum { CHECKED_BYTES = 1 << 20 };
    const size_t capacity = 2 * (list->count + count) + 16;
    if (capacity * size > CHECKED_BYTES)
      PSC_TRY(psc_memory_check(scope, (double)(capacity * size), "the next array"));
    void *larger = realloc(list->items, capacity * size);
    if (!larger) return PSC_FAIL(scope, "out of memory");
    list->items = *list->holder = larger;
    list->capacity = capacity;
  }
  memcpy((char *)list->items + list->count * size, items, count * size);
  list->count += count;
  return PSC_OK;
}
