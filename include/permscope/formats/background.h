/* The background signals in a file. */
#ifndef PERMSCOPE_FORMATS_BACKGROUND_H
#define PERMSCOPE_FORMATS_BACKGROUND_H

#include <permscope/netcdf.h>
#include <permscope/problem/background.h>

/* An optional group. The dimensions obs and point must be known. */
void psc_io_background(psc_file *file, size_t wells, size_t tests, psc_background *background);

#endif
