/* The units of our variables, as the CF conventions spell them. A variable's name fixes its unit in
 * every kind of file, and a summary's statistics have the unit of their series. */
#include <permscope/netcdf.h>

#include <fnmatch.h>
#include <string.h>

/* The first row with a matching pattern decides. Indices, names and counts have no unit. */
static const struct {
  const char *unit, *patterns[12];
} UNITS[] = {{"1",
              {"*rhat", "*ess_bulk", "*ess_tail", "log_*", "mean_log_*", "facies_value*",
               "facies_probability", "level*", "skin*", "storage_field"}},
             {"1", {"mean", "sd", "lower", "q25", "median", "q95", "upper", "best"}},
             {"m",
              {"x", "y", "point_[xy]", "vertex_[xy]", "well_radius", "casing_radius", "observed",
               "sigma", "predicted*", "replicated*"}},
             {"m", {"limit", "target", "map_mean", "map_upper", "place_[xy]"}},
             {"1", {"obs_clock", "*probability", "largest_factor", "fall*", "map_fall"}},
             {"m2", {"area", "facies_area*"}},
             {"m3", {"rate_volume"}},
             {"s", {"obs_time", "rate_start", "map_time"}},
             {"m s-1", {"conductance"}},
             {"m2 s-1", {"kappa_*"}},
             {"m3 s-1", {"rate_value", "largest_rate"}}};

static const char *unit_of(const char *name) {
  for (size_t row = 0; row < PSC_COUNT(UNITS); row++)
    for (const char *const *pattern = UNITS[row].patterns; *pattern; pattern++)
      if (fnmatch(*pattern, name, 0) == 0) return UNITS[row].unit;
  return NULL;
}

psc_conventions psc_conventions_of(const char *name, const char *shape) {
  const size_t length = strlen(shape);
  const bool on_cells = length >= 3 && strcmp(shape + length - 3, "y x") == 0;
  return (psc_conventions){.unit = unit_of(name),
                           .has_areas = on_cells && strcmp(name, "area") != 0};
}
