/* Bourdet, Ayoub and Pirard (1989): the slope of the parabola through three readings. */
#include <permscope/statistics/derivative.h>

#include <math.h>

void psc_log_derivative(size_t count, const double *clock, const double *values, double window,
                        double *slopes) {
  for (size_t k = 0, left = 0, right = 0; k < count; k++) {
    while (left + 1 < k && clock[k] - clock[left + 1] >= window) left++;
    while (right + 1 < count && clock[right] - clock[k] < window) right++;

    /* A side that is much shorter than the window would magnify the noise. */
    const double before = clock[k] - clock[left], after = clock[right] - clock[k];
    slopes[k] = NAN;
    if (!(before > window / 2 && after > window / 2)) continue;
    slopes[k] = ((values[k] - values[left]) / before * after +
                 (values[right] - values[k]) / after * before) /
                (before + after);
  }
}
