/* Text on the page stays text. */
#include "page.h"

#include <math.h>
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

void psc_put_html_paragraphs(FILE *page, const char *text) {
  put_lines(page, "p", text);
}

void psc_put_html_warnings(FILE *page, const char *text) {
  if (!*text) return;
  fputs("<div class=\"warning\">", page);
  put_lines(page, "p", text);
  fputs("</div>\n", page);
}

void psc_put_preformatted(FILE *page, const char *text) {
  fputs("<pre>", page);
  psc_put_html(page, text);
  fputs("</pre>\n", page);
}

void psc_put_part(FILE *page, const char *id, const char *heading) {
  fprintf(page, "<h2 id=\"%s\">%s</h2>\n", id, heading);
}

void psc_put_heading(FILE *page, const char *what, psc_shown_unit unit) {
  fputs("<th class=\"number\">", page);
  psc_put_html(page, what);
  if (*unit.name) fputs(" (", page);
  psc_put_html(page, unit.name);
  fputs(*unit.name ? ")</th>" : "</th>", page);
}

void psc_put_cell(FILE *page, const char *text) {
  fputs("<td>", page);
  psc_put_html(page, text);
  fputs("</td>", page);
}

void psc_put_rounded(FILE *page, double value, psc_shown_unit unit) {
  fprintf(page, "<td class=\"number\">%s</td>",
          isnan(value) ? "" : psc_significant(value / unit.size, 3).text);
}

void psc_put_given(FILE *page, double value, psc_shown_unit unit) {
  const double shown = value / unit.size;
  fputs("<td class=\"number\">", page);
  if (!isnan(shown)) fprintf(page, "%.*g", fabs(shown) < 1e4 ? 5 : 8, shown);
  fputs("</td>", page);
}

bool psc_was_given(double centre, double lower, double upper) {
  return upper - lower <= 1e-9 * fabs(centre);
}

void psc_put_estimate(FILE *page, double centre, double lower, double upper, psc_shown_unit unit) {
  const psc_estimate_text value = psc_estimate_in(centre, lower, upper, unit);
  fprintf(page, "<td class=\"number\">%s</td><td class=\"number\">", value.centre.text);
  if (!psc_was_given(centre, lower, upper))
    fprintf(page, "%s to %s</td>", value.lower.text, value.upper.text);
  else
    fputs("given</td>", page);
}

void psc_put_base64(FILE *page, FILE *bytes) {
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  unsigned char three[3];
  for (size_t count; (count = fread(three, 1, 3, bytes)) > 0;) {
    uint32_t group = 0;
    for (size_t k = 0; k < 3; k++) group = group << 8 | (k < count ? three[k] : 0U);
    for (size_t k = 0; k < 4; k++)
      fputc(k <= count ? digits[group >> (18 - 6 * k) & 63] : '=', page);
  }
}
