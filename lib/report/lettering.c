/* Users' text in gnuplot's scripts. It stays data, and holds no character that lacks a font, since
 * gnuplot draws such a one as a box that covers the figure. */
#include "figure.h"
#include "programs.h"

#include <stdlib.h>

enum { CODE_POINTS = 0x110000, FIRST_DOUBTFUL = 0x100, INVALID = CODE_POINTS };

/* fontconfig lists each font's characters as hexadecimal ranges: "20-7e a0 ...". */
static psc_status list_characters(psc_scope *scope, bool *drawable) {
  FILE *list;
  psc_program *program;
  PSC_TRY(psc_scratch_file(scope, &list));
  PSC_TRY(psc_program_start(scope,
                            (char *[]){"fc-list", "--format=%{charset}\n", ":outline=true", NULL},
                            NULL, list, &program));
  PSC_TRY(psc_program_finish(scope, program));

  rewind(list);
  for (char range[32], *end; fscanf(list, "%31s", range) == 1;) {
    const size_t first = strtoul(range, &end, 16);
    const size_t last = *end == '-' ? strtoul(end + 1, NULL, 16) : first;
    for (size_t code = first; code <= last && code < CODE_POINTS; code++) drawable[code] = true;
  }
  return PSC_OK;
}

/* If fontconfig cannot be asked, only Latin-1 is trusted. */
static bool has_font(psc_report *report, uint32_t code) {
  if (code < FIRST_DOUBTFUL) return true;
  if (!report->drawable) {
    report->drawable = psc_alloc(report->scope, CODE_POINTS, sizeof *report->drawable);
    if (!report->drawable) return false;
    (void)list_characters(report->scope, report->drawable);
  }
  return report->drawable[code];
}

/* Decodes the UTF-8 character at `text`. */
static uint32_t decode(const unsigned char *text, size_t *length) {
  static const uint32_t LEAST[] = {0, 0, 0x80, 0x800, 0x10000};
  const size_t wanted = *text >= 0xf0 ? 4 : *text >= 0xe0 ? 3 : 2;
  *length = 1;
  if (*text < 0x80) return *text;
  if (*text < 0xc0 || *text >= 0xf8) return INVALID;

  uint32_t code = *text & (0x7fU >> wanted);
  for (; *length < wanted && (text[*length] & 0xc0) == 0x80; ++*length)
    code = code << 6 | (text[*length] & 0x3fU);
  return *length == wanted && code >= LEAST[wanted] && code < CODE_POINTS ? code : INVALID;
}

static bool is_control(uint32_t code) {
  return code < ' ' || (code >= 0x7f && code < 0xa0);
}

void psc_put_string(psc_figure *figure, const char *text) {
  psc_report *report = figure->report;
  fputc('"', figure->script);
  size_t length;
  for (const unsigned char *c = (const unsigned char *)text; *c; c += length) {
    const uint32_t code = decode(c, &length);
    if (code == INVALID || is_control(code)) {
      fputc(code == INVALID ? '?' : ' ', figure->script);
    } else if (has_font(report, code)) {
      /* As numbers, bytes can mean nothing to gnuplot. */
      for (size_t k = 0; k < length; k++) fprintf(figure->script, "\\0%03o", c[k]);
    } else {
      fprintf(figure->script, "[%04X]", code);
      report->lacks_font = true;
    }
  }
  fputc('"', figure->script);
}
