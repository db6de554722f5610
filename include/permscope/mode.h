/* The search for a posterior's mode. */
#ifndef PERMSCOPE_MODE_H
#define PERMSCOPE_MODE_H

#include <permscope/posterior.h>

#endif
