/* What a heading says about a column of water levels. */
#ifndef PERMSCOPE_TABLES_LEVELS_H
#define PERMSCOPE_TABLES_LEVELS_H

#include <permscope/base.h>

/* Where a file has several, the later kinds serve better. */
typedef enum {
  PSC_NO_LEVEL,
  PSC_UNIT_ONLY,    /* "Feet" */
  PSC_AIR_PRESSURE, /* a barometer's */
  PSC_DEPTH,        /* of the water or of the sensor, so either way up */
  PSC_PRESSURE,
  PSC_WATER_LEVEL, /* "water level", which people use for depths too */
  PSC_HEIGHT,      /* head, or water above the sensor */
  PSC_ELEVATION,   /* above a datum */
  PSC_DEPTH_TO_WATER,
  PSC_DRAWDOWN
} psc_level_kind;

/* Whether the air's pressure is in the values. Older Leveloggers hold it, less 9.5 m of water. */
typedef enum { PSC_UNSTATED, PSC_WITH_AIR, PSC_WITHOUT_AIR, PSC_WITH_OFFSET_AIR } psc_air_share;

typedef struct {
  psc_level_kind kind;
  psc_air_share air;
  double factor;  /* to metres of fresh water; 0 without a known unit */
  bool odd_unit;  /* it has a unit that is not understood in full, or two that differ */
  bool odd_words; /* it says more than what a level is and how it is measured */
  bool other;     /* it names another quantity, such as a temperature */
} psc_level_heading;

psc_level_heading psc_level_heading_read(const char *written);

/* 1 if the values rise with the water, and -1 if they fall; the likelier, if that is open. */
static inline double psc_level_sense(psc_level_kind kind) {
  return kind == PSC_DEPTH || kind == PSC_DEPTH_TO_WATER || kind == PSC_DRAWDOWN ? -1 : 1;
}

static inline bool psc_sense_is_open(psc_level_kind kind) {
  return kind == PSC_UNIT_ONLY || kind == PSC_DEPTH || kind == PSC_WATER_LEVEL;
}

#endif
