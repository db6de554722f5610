/* Users' text in gnuplot's scripts. It stays data, and holds no character that lacks a font, since
 * gnuplot draws such a one as a box that covers the figure. */
#include "programs.h"
#include "script.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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

static void put_string(psc_figure *figure, const char *text, size_t most) {
  psc_report *report = figure->report;
  fputc('"', figure->script);
  size_t length;
  for (const unsigned char *c = (const unsigned char *)text; *c; c += length) {
    const uint32_t code = decode(c, &length);
    if (most-- == 0) {
      fputs("...", figure->script);
      break;
    }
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

static size_t characters_in(const char *text) {
  size_t count = 0;
  for (; *text; text++) count += (*text & 0xc0) != 0x80;
  return count;
}

/* Rough, since the font is the machine's. Characters of three bytes or more are mostly wide. */
double psc_text_width(const char *text) {
  double letters = 0;
  for (const unsigned char *c = (const unsigned char *)text; *c; c++)
    letters += *c >= 0xe3                      ? 1.6
               : (*c & 0xc0) == 0x80           ? 0
               : strchr(" .,:;'()/fijlrt", *c) ? 0.6
               : strchr("MWmw%", *c)           ? 1.5
                                               : 1;
  return letters * PSC_LETTER_WIDTH;
}

void psc_put_label(psc_figure *figure, double x, double y, double room, const char *options,
                   const char *text) {
  static const double POINTS = 10, LEAST_POINTS = 8;
  if (!*text) return;
  const double fitting = POINTS * room / psc_text_width(text);
  const double kept = (double)characters_in(text) * fitting / LEAST_POINTS;
  fputs("set label ", figure->script);
  put_string(figure, text, fitting < LEAST_POINTS ? (size_t)fmax(kept - 2, 1) : SIZE_MAX);
  fprintf(figure->script, " at screen %.1f/W,1-%.1f/H front %s font ',%.0f'\n", x, y, options,
          floor(fmin(fmax(fitting + 0.01, LEAST_POINTS), POINTS)));
}
