/* Text on the page stays text. */
#include "figure.h"

#include <string.h>

void psc_put_html_span(FILE *page, const char *text, size_t length) {
  for (const char *c = text; c < text + length; c++) {
    if (strchr("<>&\"'", *c))
      fprintf(page, "&#%d;", *c);
    else
      fputc(*c, page);
  }
}

void psc_put_html(FILE *page, const char *text) {
  psc_put_html_span(page, text, strlen(text));
}

static void put_lines(FILE *page, const char *tag, const char *text) {
  while (*text) {
    const size_t length = strcspn(text, "\n");
    fprintf(page, "<%s>", tag);
    psc_put_html_span(page, text, length);
    fprintf(page, "</%s>\n", tag);
    text += length + (text[length] == '\n');
  }
}

void psc_put_html_lines(FILE *page, const char *text) {
  fputs("<ul>\n", page);
  put_lines(page, "li", text);
  fputs("</ul>\n", page);
}

void psc_put_html_warnings(FILE *page, const char *text) {
  if (!*text) return;
  fputs("<div class=\"warning\">", page);
  put_lines(page, "p", text);
  fputs("</div>\n", page);
}

void psc_put_base64(FILE *page, const unsigned char *bytes, size_t size) {
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  for (size_t at = 0; at < size; at += 3) {
    uint32_t group = 0;
    for (size_t k = 0; k < 3; k++) group = group << 8 | (at + k < size ? bytes[at + k] : 0U);
    for (size_t k = 0; k < 4; k++)
      fputc(at + k <= size ? digits[group >> (18 - 6 * k) & 63] : '=', page);
  }
}
