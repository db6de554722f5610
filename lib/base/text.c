#include <permscope/base.h>

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

psc_status psc_append(psc_text *text, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const size_t more = (size_t)vsnprintf(NULL, 0, format, arguments);
  va_end(arguments);
  if (text->length + more >= text->capacity) {
    char *larger;
    text->capacity = 2 * (text->length + more) + 64;
    PSC_NEW(text->scope, larger, text->capacity);
    if (text->text) memcpy(larger, text->text, text->length);
    text->text = larger;
  }
  va_start(arguments, format);
  vsnprintf(text->text + text->length, more + 1, format, arguments);
  va_end(arguments);
  text->length += more;
  return PSC_OK;
}
