/* The background signals, as a group of a problem's file. */
#include <permscope/formats/background.h>

static void transfer_records(psc_file *file, size_t wells, size_t tests,
                             psc_whole_records *records) {
  psc_io_dimension(file, "sample", &records->count, PSC_MAX_READINGS);
  psc_io_indices(file, "record_point", "sample", &records->point, wells, "index of the well");
  psc_io_indices(file, "record_test", "sample", &records->test, tests, "index of the test");
  psc_io_doubles(file, "record_time", "sample", &records->time, "time in the test");
  psc_io_doubles(file, "record_drawdown", "sample", &records->drawdown,
                 "measured fall from the level at the start");
  psc_io_doubles(file, "record_background", "sample", &records->background,
                 "part of that fall which the background explains");
}

static void transfer_efficiencies(psc_file *file, size_t tests, psc_efficiencies *efficiency) {
  if (file->writing ? !efficiency->mean : !psc_io_has(file, "efficiency_mean")) return;
  psc_io_doubles(file, "efficiency_mean", "point", &efficiency->mean,
                 "barometric efficiency, from the record alone");
  psc_io_doubles(file, "efficiency_loads", "point rank", &efficiency->loads,
                 "its change with each unknown of the background");
  psc_io_doubles(file, "efficiency_sd", "point", &efficiency->sd,
                 "sd of the rest of it; 0 in a well that has none");
  psc_io_indices(file, "efficiency_test", "point", &efficiency->test, tests,
                 "index of the test whose series has those unknowns");
}

void psc_io_background(psc_file *file, size_t wells, size_t tests, psc_background *background) {
  if (file->writing ? background->from_first != NULL : psc_io_has(file, "from_first"))
    psc_io_indices(file, "from_first", "obs", &background->from_first, 2,
                   "1 if the drawdown counts from the first reading of its series");
  if (file->writing ? !background->loads : !psc_io_has_group(file, "background")) return;
  size_t signals = PSC_SIGNALS, rank = PSC_BACKGROUND_RANK;
  psc_io_group(file, "background");
  psc_io_dimension(file, "signal", &signals, PSC_SIGNALS);
  psc_io_dimension(file, "rank", &rank, PSC_BACKGROUND_RANK);
  psc_file_require(file, signals == PSC_SIGNALS && rank == PSC_BACKGROUND_RANK, "the background");
  psc_io_doubles(file, "signal_probability", "signal", &background->probability,
                 "probability of a response to the barometer, tides, a daily cycle and a trend");
  psc_io_doubles(file, "background_loads", "obs rank", &background->loads,
                 "change of a reading with each standard normal unknown of its series");
  psc_io_doubles(file, "background_variance", "obs", &background->variance,
                 "variance of the background that the loads leave out");
  transfer_efficiencies(file, tests, &background->efficiency);
  transfer_records(file, wells, tests, &background->records);
  psc_io_group(file, NULL);
}
