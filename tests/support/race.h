/* Times rivals by turns and gives each its median turn, so that a busy machine slows them alike. */
#ifndef PERMSCOPE_TESTS_RACE_H
#define PERMSCOPE_TESTS_RACE_H

#include <stddef.h>

enum { MOST_RIVALS = 12 };

/* Fills `seconds` with the processor time of one call of run(state, rival). */
void time_rivals(void (*run)(void *state, size_t rival), void *state, size_t count,
                 double *seconds);
/* On the heap. */
double megabytes_held(void);

#endif
