/* Reads what boreholes show of the field. */
#ifndef PERMSCOPE_SURVEY_KNOWN_H
#define PERMSCOPE_SURVEY_KNOWN_H

#include "permscope/base/files.h"
#include "permscope/prior.h"

/* The prior has its mesh and its facies by then. */
psc_status psc_known_read(psc_job *job, const char *path, psc_prior *prior);

#endif
