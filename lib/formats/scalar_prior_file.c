/* The priors of the unknowns, each in a group of its name. */
#include <permscope/formats.h>

typedef struct {
  char text[96];
} name;

static name name_of(const char *prefix, const char *rest) {
  name joined;
  snprintf(joined.text, sizeof joined.text, "%s%s", prefix, rest);
  return joined;
}

void psc_io_scalar_prior(psc_file *file, const char *prefix, psc_scalar_prior *scalar) {
  const name entry = name_of(prefix, "entry"), start = name_of(prefix, "start");
  psc_io_dimension(file, entry.text, &scalar->count, PSC_MAX_READINGS);
  psc_io_doubles(file, name_of(prefix, "prior_mean").text, entry.text, &scalar->mean,
                 "mean of the prior");
  psc_io_doubles(file, name_of(prefix, "prior_sd").text, entry.text, &scalar->sd,
                 "sd of the prior; 0 for a known value");
  if (file->writing ? scalar->start != NULL : psc_io_has(file, start.text))
    psc_io_doubles(file, start.text, entry.text, &scalar->start,
                   "the mode, or where its search starts");

  const name circular = name_of(prefix, "circular");
  if (file->writing ? scalar->circular : psc_io_has_attribute(file, circular.text))
    psc_io_flag(file, circular.text, &scalar->circular);
  psc_io_flag(file, name_of(prefix, "capped").text, &scalar->capped);
  psc_io_number(file, name_of(prefix, "ceiling").text, &scalar->ceiling);
  psc_io_flag(file, name_of(prefix, "floored").text, &scalar->floored);
  psc_io_number(file, name_of(prefix, "floor").text, &scalar->floor);
  const name tails = name_of(prefix, "tails");
  if (file->writing ? scalar->tails > 0 : psc_io_has_attribute(file, tails.text))
    psc_io_number(file, tails.text, &scalar->tails);
}

void psc_io_scalar_priors(psc_file *file, psc_scalar_prior scalar_priors[PSC_UNKNOWNS]) {
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    char group[64];
    snprintf(group, sizeof group, "prior_of_%s", psc_unknown_table[u].name);
    if (file->writing ? scalar_priors[u].count == 0 : !psc_io_has_group(file, group)) continue;

    psc_io_group(file, group);
    if (!file->writing) scalar_priors[u] = (psc_scalar_prior){0};
    psc_io_scalar_prior(file, "", &scalar_priors[u]);
    psc_io_group(file, NULL);
  }
}
