/* Any lines as a tool's arguments: either an error with a message, or values within their ranges.
 */
#include <permscope/cli.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  psc_scope *scope = psc_scope_new(NULL, NULL);
  char *text = psc_alloc(scope, size + 1, 1),
       **arguments = psc_alloc(scope, size + 1, sizeof *arguments);
  psc_tool tool = {.scope = scope, .argument_count = 1, .arguments = arguments};
  if (size > 0) memcpy(text, data, size);
  for (char *line = strtok(text, "\n"); line; line = strtok(NULL, "\n"))
    arguments[tool.argument_count++] = line;
  psc_model_flags model = {0};
  psc_chain_flags chain = {.steps = 1, .thin = 1};
  psc_texts files = {0}, texts = {0};
  psc_numbers numbers = {0};
  psc_boundary sides[PSC_SIDES];
  size_t cells[2] = {1, 1}, axis;
  double beta = 0, position, time;
  bool exact = false;
  const psc_option options[] = {
      {"", PSC_INPUTS, &files, "FILE...", "", .required = false},
      {"--cells", PSC_PAIR, cells, "NxM", "", .least = 1, .most = 99},
      {"--beta", PSC_POSITIVE, &beta, "B", "", .automatic = true},
      {"--exact", PSC_FLAG, &exact, "", "", .required = false},
      {"--plume", PSC_NUMBERS, &numbers, "X,Y", "", .repeats = true, .least = 2, .most = 4},
      {"--boundary", PSC_TEXTS, &texts, "TEXT", "", .required = false},
      PSC_MODEL_OPTIONS(model),
      PSC_CHAIN_OPTIONS(chain)};
  const bool parsed = psc_options_parse(&tool, options, PSC_COUNT(options)) == PSC_OK;
  if (!parsed && *psc_message(scope) == '\0') abort();
  if (parsed && (cells[0] < 1 || cells[1] > 99 || !(beta >= 0) || chain.thin < 1 ||
                 model.kind >= PSC_MODELS || !chain.output ||
                 !psc_all_finite(4 * numbers.rows, numbers.values)))
    abort();
  for (size_t k = 0; k < texts.count; k++) {
    psc_boundary_parse(scope, texts.items[k], sides);
    if (psc_cut_parse(scope, "--line", texts.items[k], &axis, &position, &time) == PSC_OK &&
        !isfinite(position))
      abort();
  }
  psc_scope_free(scope);
  return 0;
}
