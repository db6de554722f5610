#include <permscope/problem/background.h>

#include <string.h>

const char *const psc_signal_names[PSC_SIGNALS + 1] = {"barometer", "tide", "daily", "trend", NULL};

static const double SURE = 0.95;

bool psc_signal_is_claimed(const psc_background *background, psc_signal signal) {
  return background->probability && background->probability[signal] > SURE;
}

bool psc_has_efficiency(const psc_background *background, size_t well) {
  return background->efficiency.sd && background->efficiency.sd[well] > 0;
}

uint64_t psc_background_hash(uint64_t hash, const psc_background *background, size_t readings) {
  for (size_t r = 0; background->from_first && r < readings; r++)
    hash = psc_hash_word(hash, background->from_first[r]);
  if (!background->loads) return hash;
  hash = psc_hash_values(hash, background->loads, readings * PSC_BACKGROUND_RANK);
  return psc_hash_values(hash, background->variance, readings);
}

static size_t find_signal(const char *word, size_t length) {
  size_t signal = 0;
  while (signal < PSC_SIGNALS && (strlen(psc_signal_names[signal]) != length ||
                                  strncmp(word, psc_signal_names[signal], length) != 0))
    signal++;
  return signal;
}

psc_status psc_signals_parse(psc_scope *scope, const char *text, unsigned *signals) {
  const char *separators = ", ";
  *signals = strcmp(text, "auto") == 0 ? (1U << PSC_SIGNALS) - 1 : 0;
  if (*signals || strcmp(text, "none") == 0) return PSC_OK;

  const char *word = text + strspn(text, separators);
  do {
    const size_t length = strcspn(word, separators), signal = find_signal(word, length);
    if (signal == PSC_SIGNALS)
      return PSC_MISUSE(scope,
                        "--background: '%.*s' is no signal; give auto, none, or a list of "
                        "barometer, tide, daily and trend",
                        (int)length, word);
    *signals |= 1U << signal;
    word += length + strspn(word + length, separators);
  } while (*word);
  return PSC_OK;
}
