/* Columns that give the top and bottom of a layer or a screen, as depths or as elevations. */
#include "depths.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

/* What the words of a heading say. */
enum {
  TOP = 1,
  BOTTOM = 2,
  SCREEN = 4,
  GROUND = 8,
  ELEVATION = 16,
  DEPTH = 32,
  SIZE = 64,
  FILLER = 128,
  UNKNOWN = 256
};
enum { WORD_SIZE = 32 };

static const struct {
  const char *words; /* each between spaces */
  unsigned meaning;
} VOCABULARY[] = {
    {" top from upper start ", TOP},
    {" bottom base bot btm lower end ", BOTTOM},
    {" screen screened screens filter perforation perforations intake ", SCREEN},
    {" ground land surface ", GROUND},
    {" elevation elev altitude z rl above sea datum asl amsl msl aod od ahd nap nn nhn navd navd88 "
     "ngvd ngvd29 ",
     ELEVATION},
    {" depth below bgl bgs bls bg ", DEPTH},
    {" length interval ", SIZE},
    {" of the to in at level layer unit well mean ", FILLER}};

typedef struct {
  unsigned meaning;
  double factor; /* to metres; 0 without a unit */
} depth_heading;

static unsigned meaning_of(const char *word) {
  char padded[WORD_SIZE + 2];
  snprintf(padded, sizeof padded, " %s ", word);
  for (size_t k = 0; k < PSC_COUNT(VOCABULARY); k++)
    if (strstr(VOCABULARY[k].words, padded)) return VOCABULARY[k].meaning;
  return UNKNOWN;
}

/* A unit and its datum may be one word, as in "mbgl" and "ftasl". "In" is a unit only at the end.
 */
static void add_word(const char *word, bool last, depth_heading *heading) {
  const double factor = strcmp(word, "in") != 0 || last ? psc_unit_factor(PSC_LENGTH, word) : 0;
  const char *unit = *word == 'm' ? "m" : "ft";
  const bool joined = meaning_of(word) == UNKNOWN && strncmp(word, unit, strlen(unit)) == 0 &&
                      (meaning_of(word + strlen(unit)) & (ELEVATION | DEPTH));
  if (factor > 0) {
    heading->factor = factor;
  } else if (joined) {
    heading->factor = psc_unit_factor(PSC_LENGTH, unit);
    heading->meaning |= meaning_of(word + strlen(unit));
  } else {
    heading->meaning |= meaning_of(word);
  }
}

/* Copies the next word in lower case, without its dots. Returns where the one after it starts. */
static const char *next_word(const char *text, char word[WORD_SIZE]) {
  static const char BREAKS[] = " _-()[],/:";
  size_t length = 0;
  for (text += strspn(text, BREAKS); *text && !strchr(BREAKS, *text); text++)
    if (*text != '.' && length + 1 < WORD_SIZE)
      word[length++] = (char)tolower((unsigned char)*text);
  word[length] = '\0';
  return text + strspn(text, BREAKS);
}

static depth_heading read_heading(const char *text) {
  depth_heading heading = {0};
  bool says_to = false;
  while (*text) {
    char word[WORD_SIZE];
    text = next_word(text, word);
    says_to |= strcmp(word, "to") == 0;
    if (*word) add_word(word, *text == '\0', &heading);
  }
  /* "Screen to" is its bottom, but "depth to top" is not. */
  if (says_to && !(heading.meaning & (TOP | BOTTOM))) heading.meaning |= BOTTOM;
  return heading;
}

/* A heading with words that are not understood is taken too, and then refused by its name. */
static bool names_an_end(const void *wanted, const char *heading) {
  return (read_heading(heading).meaning & (TOP | BOTTOM | SCREEN | ELEVATION)) ==
         *(const unsigned *)wanted;
}

static bool names_the_ground(const void *unused, const char *heading) {
  (void)unused;
  const unsigned meaning = read_heading(heading).meaning;
  return (meaning & GROUND) && !(meaning & ~(unsigned)(GROUND | ELEVATION | FILLER));
}

bool psc_mentions_screen(const char *heading) {
  const unsigned meaning = read_heading(heading).meaning;
  return (meaning & SCREEN) && !(meaning & UNKNOWN);
}

void psc_depth_columns(psc_depth_subject subject, psc_table_column columns[PSC_DEPTH_COLUMNS]) {
  static const unsigned MEANINGS[][PSC_GROUND_ELEVATION] = {
      {TOP, BOTTOM, TOP | ELEVATION, BOTTOM | ELEVATION},
      {SCREEN | TOP, SCREEN | BOTTOM, SCREEN | TOP | ELEVATION, SCREEN | BOTTOM | ELEVATION}};
  static const char *const NAMES[][PSC_DEPTH_COLUMNS] = {
      {"top", "bottom", "top elevation", "bottom elevation", "ground elevation"},
      {"screen top", "screen bottom", "screen top elevation", "screen bottom elevation",
       "ground elevation"}};
  for (size_t c = 0; c < PSC_DEPTH_COLUMNS; c++) {
    const bool ground = c == PSC_GROUND_ELEVATION;
    columns[c] = (psc_table_column){.names = NAMES[subject][c],
                                    .quantity = PSC_LENGTH,
                                    .optional = true,
                                    .gaps = true,
                                    .lenient = ground,
                                    .accepts = ground ? names_the_ground : names_an_end,
                                    .context = ground ? NULL : &MEANINGS[subject][c]};
  }
}

psc_status psc_depth_units(const psc_table *table, psc_table_column columns[PSC_DEPTH_COLUMNS]) {
  /* Where both are given the depths serve, and the ground serves only elevations. */
  for (size_t end = 0; end < 2; end++)
    columns[PSC_TOP_ELEVATION + end].found &= !columns[PSC_TOP_DEPTH + end].found;
  columns[PSC_GROUND_ELEVATION].found &=
      columns[PSC_TOP_ELEVATION].found || columns[PSC_BOTTOM_ELEVATION].found;
  columns[PSC_GROUND_ELEVATION].lenient = false;

  for (psc_table_column *column = columns; column < columns + PSC_DEPTH_COLUMNS; column++) {
    if (!column->found) continue;
    const char *words = table->headings[column->position];
    const depth_heading heading = read_heading(words);
    if ((heading.meaning & UNKNOWN) || ((heading.meaning & DEPTH) && (heading.meaning & ELEVATION)))
      return PSC_FAIL(table->source.scope,
                      "%s:%zu: the heading '%s' is not understood; give depths below ground, under "
                      "a heading such as '%s (m)'",
                      table->source.path, table->header_line, words,
                      columns[(size_t)(column - columns) % 2].names);
    column->has_unit |= heading.factor > 0;
    if (heading.factor > 0) column->factor = heading.factor;
  }
  return PSC_OK;
}

static double given(const psc_table_column *column, size_t row) {
  return column->found ? column->numbers[row] : NAN;
}

psc_status psc_depths_in(const psc_table *table, const psc_table_column columns[PSC_DEPTH_COLUMNS],
                         size_t row, const char *what, double *top, double *bottom) {
  psc_scope *scope = table->source.scope;
  const char *path = table->source.path;
  const size_t line = table->lines[row];
  const double ground = given(&columns[PSC_GROUND_ELEVATION], row);
  double *depths[] = {top, bottom};
  for (size_t end = 0; end < 2; end++) {
    const double elevation = given(&columns[PSC_TOP_ELEVATION + end], row);
    if (!isnan(elevation) && isnan(ground))
      return PSC_FAIL(scope,
                      "%s:%zu: %s is given by elevations; give depths below ground, or add the "
                      "column 'ground elevation'",
                      path, line, what);
    *depths[end] = isnan(elevation) ? given(&columns[end], row) : ground - elevation;
  }

  if (isnan(*top) != isnan(*bottom))
    return PSC_FAIL(scope, "%s:%zu: %s has no '%s'; give both of its ends", path, line, what,
                    columns[isnan(*top) ? PSC_TOP_DEPTH : PSC_BOTTOM_DEPTH].names);
  if (*top > *bottom)
    return PSC_FAIL(scope,
                    "%s:%zu: the top of %s, at a depth of %g m, is below its bottom, at %g m; swap "
                    "them, or if they are elevations, give depths below ground",
                    path, line, what, *top, *bottom);
  return PSC_OK;
}
