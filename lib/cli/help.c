/* A tool's option table as help, as a manual page, and as words for completion. */
#include <permscope/cli/options.h>

#include <string.h>

enum { WIDTH = 100, INDENT = 30, LONGEST_HELP = 1024 };

static void describe(const psc_option *option, char *text, size_t size) {
  size_t used = (size_t)snprintf(text, size, "%s", option->help);
  for (size_t c = 0; used < size && option->choices && option->choices[c]; c++)
    used += (size_t)snprintf(text + used, size - used, "%s%s", c ? ", " : ": ", option->choices[c]);
  if (used >= size) return;

  const bool real = option->type == PSC_NUMBER || option->type == PSC_POSITIVE;
  if (option->required)
    snprintf(text + used, size - used, " (required)");
  else if (option->type == PSC_CHOICE && option->choices)
    snprintf(text + used, size - used, " (default %s)", option->choices[*(size_t *)option->value]);
  else if (real && *(double *)option->value != 0)
    snprintf(text + used, size - used, " (default %g)", *(double *)option->value);
  else if (option->type == PSC_WHOLE && *(size_t *)option->value - 1 < option->most)
    snprintf(text + used, size - used, " (default %zu)", *(size_t *)option->value);
  else if (option->repeats || option->type >= PSC_TEXTS)
    snprintf(text + used, size - used, " (may be repeated)");
}

static void spell(const psc_option *option, char *text, size_t size) {
  const char *placeholder = option->placeholder ? option->placeholder : "";
  snprintf(text, size, "%s%s%s%s", strcmp(option->name, "--output") == 0 ? "-o, " : "",
           option->name, *option->name && *placeholder ? " " : "", placeholder);
}

static void print_wrapped(const char *text, size_t column, size_t indent) {
  for (bool first = true; *text; first = false) {
    const size_t word = strcspn(text, " ");
    if (!first && column + 1 + word > WIDTH)
      column = (size_t)printf("\n%*s", (int)indent, "") - 1;
    else if (!first)
      column += (size_t)printf(" ");
    column += (size_t)printf("%.*s", (int)word, text);
    text += word + (text[word] == ' ');
  }
  putchar('\n');
}

static const char *operands_of(const psc_tool *tool) {
  return *tool->options->name ? "" : tool->options->placeholder;
}

void psc_print_help(const psc_tool *tool) {
  const psc_about *about = tool->about;
  printf("%s: %s\n\nUsage: %s [OPTION]... %s\n\n", about->name, about->summary, about->name,
         operands_of(tool));
  print_wrapped(about->description, 0, 0);
  printf("\nOptions:\n");
  for (const psc_option *option = tool->options; option < tool->options + tool->option_count;
       option++) {
    char spelled[80], described[LONGEST_HELP];
    spell(option, spelled, sizeof spelled);
    describe(option, described, sizeof described);
    print_wrapped(described, (size_t)printf("  %-*s ", INDENT - 3, spelled), INDENT);
  }
  printf("  %-*s show this help\n  %-*s show the version\n", INDENT - 3, "-h, --help", INDENT - 3,
         "--version");
  printf("\nExample:\n  %s\n", about->example);
}

static void print_roff(const char *before, const char *text) {
  printf("%s\\&", before);
  for (; *text; text++) {
    if (*text == '-' || *text == '\\') putchar('\\');
    putchar(*text == '\\' ? 'e' : *text);
  }
  putchar('\n');
}

void psc_print_manual(const psc_tool *tool) {
  const psc_about *about = tool->about;
  printf(".TH \"permscope-%s\" 1 \"\" \"permscope " PSC_VERSION "\" \"permscope manual\"\n",
         about->name);
  printf(".SH NAME\npermscope-%s \\- %s\n", about->name, about->summary);
  printf(".SH SYNOPSIS\n.B permscope %s\n[OPTION]... %s\n", about->name, operands_of(tool));
  print_roff(".SH DESCRIPTION\n", about->description);
  printf(".SH OPTIONS\n");
  for (const psc_option *option = tool->options; option < tool->options + tool->option_count;
       option++) {
    char spelled[80], described[LONGEST_HELP];
    spell(option, spelled, sizeof spelled);
    describe(option, described, sizeof described);
    print_roff(".TP\n.B ", spelled);
    print_roff("", described);
  }
  print_roff(".SH EXAMPLE\n.nf\npermscope ", about->example);
  printf(".fi\n.SH EXIT STATUS\n0 on success, 1 on failure, 2 for wrong usage.\n.SH SEE ALSO\n.BR "
         "permscope (1)\n");
}

/* A line a flag: the flag, then its choices if it has any. */
void psc_print_flags(const psc_tool *tool) {
  for (const psc_option *option = tool->options; option < tool->options + tool->option_count;
       option++) {
    if (*option->name == '\0') continue;
    fputs(option->name, stdout);
    for (size_t c = 0; option->choices && option->choices[c]; c++)
      printf(" %s", option->choices[c]);
    putchar('\n');
  }
  printf("--help\n--version\n");
}
