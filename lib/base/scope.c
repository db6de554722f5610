#include <permscope/base.h>

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MESSAGE_SIZE = 2048, ALIGNMENT = 64, CHECKED_BYTES = 1 << 20 };

typedef struct holding {
  struct holding *next;
  void (*release)(void *); /* NULL for memory, which follows this header */
  void *resource;
} holding;

struct psc_scope {
  psc_scope *parent, *root;
  holding *holdings;
  psc_note_sink *sink;
  const void *context;
  char message[]; /* in the root only */
};

psc_scope *psc_scope_new(psc_note_sink *sink, const void *context) {
  psc_scope *scope = calloc(1, sizeof *scope + MESSAGE_SIZE);
  if (!scope) return NULL;
  scope->root = scope;
  scope->sink = sink;
  scope->context = context;
  return scope;
}

static void destroy(void *resource) {
  psc_scope *scope = resource;
  while (scope->holdings) {
    holding *held = scope->holdings;
    scope->holdings = held->next;
    if (held->release) held->release(held->resource);
    free(held);
  }
  free(scope);
}

psc_scope *psc_scope_child(psc_scope *parent) {
  psc_scope *scope = calloc(1, sizeof *scope);
  if (!scope) {
    psc_set_message(parent, "out of memory");
    return NULL;
  }
  scope->parent = parent;
  scope->root = parent->root;
  return psc_defer(parent, destroy, scope) == PSC_OK ? scope : NULL;
}

void psc_scope_free(psc_scope *scope) {
  if (scope->parent) {
    holding **link = &scope->parent->holdings;
    while ((*link)->resource != scope) link = &(*link)->next;
    holding *held = *link;
    *link = held->next;
    free(held);
  }
  destroy(scope);
}

psc_status psc_defer(psc_scope *scope, void (*release)(void *), void *resource) {
  holding *held = malloc(sizeof *held);
  if (!held) {
    release(resource);
    return PSC_FAIL(scope, "out of memory");
  }
  *held = (holding){scope->holdings, release, resource};
  scope->holdings = held;
  return PSC_OK;
}

psc_status psc_memory_check(psc_scope *scope, double bytes, const char *purpose) {
  const double available = psc_bytes_available();
  if (bytes <= available) return PSC_OK;
  return PSC_FAIL(scope,
                  "not enough memory: %s needs %.0f MB and %.0f MB are available; "
                  "make the problem smaller or allow more memory",
                  purpose, ceil(bytes / 1e6), floor(available / 1e6));
}

void *psc_alloc(psc_scope *scope, size_t count, size_t size) {
  const double bytes = (double)count * (double)size;
  if (bytes >= CHECKED_BYTES && psc_memory_check(scope, bytes, "the next array") != PSC_OK)
    return NULL;
  holding *held =
      bytes < (double)(SIZE_MAX / 2) ? calloc(1, sizeof *held + ALIGNMENT + count * size) : NULL;
  if (!held) {
    psc_set_message(scope, "out of memory: needs %.1f MB more; use fewer cells or more memory",
                    bytes / 1e6);
    return NULL;
  }
  held->next = scope->holdings;
  scope->holdings = held;
  char *start = (char *)(held + 1);
  return start + (ALIGNMENT - (uintptr_t)start % ALIGNMENT);
}

char *psc_format(psc_scope *scope, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
  va_end(arguments);
  char *text = psc_alloc(scope, size, 1);
  if (!text) return NULL;
  va_start(arguments, format);
  vsnprintf(text, size, format, arguments);
  va_end(arguments);
  return text;
}

/* Messages quote users' text, which must neither break the line nor steer the terminal. */
static void compose(char text[MESSAGE_SIZE], const char *format, va_list arguments) {
  vsnprintf(text, MESSAGE_SIZE, format, arguments);
  for (char *c = text; *c; c++)
    if ((unsigned char)*c < ' ') *c = ' ';
}

void psc_set_message(psc_scope *scope, const char *format, ...) {
  char text[MESSAGE_SIZE] = ""; /* the arguments may include the current message */
  va_list arguments;
  va_start(arguments, format);
  compose(text, format, arguments);
  va_end(arguments);
  memcpy(scope->root->message, text, MESSAGE_SIZE);
}

const char *psc_message(const psc_scope *scope) {
  return scope->root->message;
}

void psc_note(const psc_scope *scope, const char *format, ...) {
  if (!scope->root->sink) return;
  char text[MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  compose(text, format, arguments);
  va_end(arguments);
  scope->root->sink(scope->root->context, text);
}
