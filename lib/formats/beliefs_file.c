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

void psc_io_belief(psc_file *file, const char *prefix, psc_belief *belief) {
  const name entry = name_of(prefix, "entry"), start = name_of(prefix, "start");
  psc_io_dimension(file, entry.text, &belief->count, PSC_MAX_READINGS);
  psc_io_doubles(file, name_of(prefix, "prior_mean").text, entry.text, &belief->mean,
                 "mean of the prior");
  psc_io_doubles(file, name_of(prefix, "prior_sd").text, entry.text, &belief->sd,
                 "sd of the prior; 0 for a known value");
  if (file->writing ? belief->start != NULL : psc_io_has(file, start.text))
    psc_io_doubles(file, start.text, entry.text, &belief->start,
                   "the mode, or where its search starts");

  psc_io_flag(file, name_of(prefix, "capped").text, &belief->capped);
  psc_io_number(file, name_of(prefix, "ceiling").text, &belief->ceiling);
  psc_io_flag(file, name_of(prefix, "floored").text, &belief->floored);
  psc_io_number(file, name_of(prefix, "floor").text, &belief->floor);
}

void psc_io_beliefs(psc_file *file, psc_belief beliefs[PSC_UNKNOWNS]) {
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    char group[64];
    snprintf(group, sizeof group, "prior_of_%s", psc_unknown_table[u].name);
    if (file->writing ? beliefs[u].count == 0 : !psc_io_has_group(file, group)) continue;

    psc_io_group(file, group);
    if (!file->writing) beliefs[u] = (psc_belief){0};
    psc_io_belief(file, "", &beliefs[u]);
    psc_io_group(file, NULL);
  }
}
