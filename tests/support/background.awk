# Prints a well's levels, or with `air` set a barometer's record, from two days before a test to two
# days after its start. The pump takes 10 L/s from 09:00 on 12 May 2025 for a day, from an aquifer
# with T = 0.004 and S = 0.0005. It really starts `late` seconds after that.
#   efficiency, tide   the well's response to the air, and the size of a tide in metres
#   absolute           the logger also feels the air itself
#   neighbour          the distance of a well that has pumped 5 L/s since a day before the record
function well_function(u,   sum, term, k) {
  if (u > 15) return 0
  sum = -0.5772156649 - log(u)
  for (term = k = 1; k < 70; k++) { term *= -u / k; sum -= term / k }
  return sum
}
function theis(rate, r, since) {
  return since > 0 ? rate / (4 * PI * 0.004) * well_function(r * r * 0.0005 / (4 * 0.004 * since)) : 0
}
# Park and Miller's generator, since awks differ in theirs. Twelve uniforms make a normal.
function normal(   sum, k) {
  for (k = 0; k < 12; k++) { state = state * 16807 % 2147483647; sum += state / 2147483647 - 0.5 }
  return sum
}
function weather(time) {
  return 10.3 + 0.1 * sin(time / 70000 + seed) + 0.04 * sin(time / 27000 + 2 * seed)
}
function row(time, step,   clock, level) {
  drift += 0.002 * sqrt(step / DAY) * normal()
  level = 12 + drift + 0.002 * normal() + tide * sin(2 * PI * time / 44714 + seed) + (absolute - efficiency) * weather(time)
  level -= theis(0.01, distance, time - late) - theis(0.01, distance, time - DAY)
  if (neighbour) level -= theis(0.005, neighbour, time + 3 * DAY)
  clock = time + 9 * 3600 + 12 * DAY
  printf "2025-05-%02d %02d:%02d:%02d,%.3f\n", clock / DAY, clock / 3600 % 24, clock / 60 % 60, clock % 60, air ? weather(time) : level
}
BEGIN {
  PI = 3.14159265359
  DAY = 86400
  state = (1000003 * (seed + 1) + 7919 * distance) % 2147483647
  print air || absolute ? "time,pressure (mH2O)" : "time,water level (m)"
  for (time = -2 * DAY; time <= 2 * DAY; time += step) {
    age = time < 0 ? DAY : time % DAY
    step = age >= 1800 ? 1800 : age < 60 ? 20 : age < 300 ? 60 : 300
    row(time, step)
  }
}
