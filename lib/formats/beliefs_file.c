/* The priors of the unknowns, each in a group of its name. */
#include <permscope/formats.h>

static void transfer(psc_file *file, psc_belief *belief) {
  psc_io_dimension(file, "entry", &belief->count, PSC_MAX_READINGS);
  psc_io_doubles(file, "prior_mean", "entry", &belief->mean, "mean of the prior");
  psc_io_doubles(file, "prior_sd", "entry", &belief->sd, "sd of the prior; 0 for a known value");
  if (file->writing ? belief->start != NULL : psc_io_has(file, "start"))
    psc_io_doubles(file, "start", "entry", &belief->start, "where the search for the mode starts");
  psc_io_flag(file, "capped", &belief->capped);
  psc_io_number(file, "ceiling", &belief->ceiling);
  psc_io_flag(file, "floored", &belief->floored);
  psc_io_number(file, "floor", &belief->floor);
}

void psc_io_beliefs(psc_file *file, psc_belief beliefs[PSC_UNKNOWNS]) {
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    char group[64];
    snprintf(group, sizeof group, "prior_of_%s", psc_unknown_table[u].name);
    if (file->writing ? beliefs[u].count == 0 : !psc_io_has_group(file, group)) continue;

    psc_io_group(file, group);
    if (!file->writing) beliefs[u] = (psc_belief){0};
    transfer(file, &beliefs[u]);
    psc_io_group(file, NULL);
  }
}
