/* In a uniform aquifer without a boundary, one well's drawdown depends on the distance alone. A
 * few dozen distances then stand for all others, and for the images in any straight boundary. */
#ifndef PERMSCOPE_DRAWS_PROFILES_H
#define PERMSCOPE_DRAWS_PROFILES_H

#include <permscope/draws.h>

typedef struct {
  size_t test, well; /* the other wells are left at rest */
  double nearest, furthest;
  size_t time_count;
  const double *times;
  /* In place of the pumped aquifer's drawdown, the sum over the layers of T times drawdown. */
  bool potential;
} psc_profile_spec;

/* Distances are those of the aquifer as psc_stretch_of makes it isotropic. */
typedef struct {
  size_t count, time_count; /* of distances, which are evenly spaced in ln r; and of times */
  double log_first;
  double *values; /* [draw][time][distance] */
} psc_profiles;

/* `site` must be gridless. The draws' boundaries are left out. */
psc_status psc_profiles_new(psc_scope *scope, const psc_draws *draws, const psc_problem *site,
                            psc_profile_spec spec, psc_profiles *profiles);

typedef struct {
  double value, slope; /* the slope is by ln r */
} psc_profile_point;

/* Beyond the ends, it is that of the nearer end. */
psc_profile_point psc_profile_at(const psc_profiles *profiles, size_t draw, size_t time,
                                 double log_distance);

/* (Tx / Ty)^(1/4). With x divided by it and y multiplied, the aquifer is isotropic. */
double psc_stretch_of(const psc_draws *draws, const psc_draw *draw);
/* A point's clearance from a boundary, in that aquifer. */
double psc_stretched_clearance(const psc_straight_boundary *line, double stretch, double x,
                               double y);

/* As psc_draws_predict, for a gridless problem whose readings share one test and one time, are
 * open to the whole of the pumped aquifer, and lie outside the wells. */
psc_status psc_draws_predict_by_profiles(psc_scope *scope, const psc_draws *draws,
                                         const psc_problem *problem, double **predicted);

#endif
