# Writes one simulated site, and prints its row of truth.csv. All families but `varying` come from closed
# forms that share no code with the tools: Theis (1935), Hantush and Jacob (1955), and image wells.
#   plain, leaky, barrier, river, barometric
#   varying      a log-normal field of T, which the tools' own grid solves
#   steps        three rates, a well loss, and a barrier
#   corner       two barriers at a right angle
#   anisotropic  T is two to four times as large along one direction, which no candidate has

# Park and Miller's generator, since each awk has its own rand().
function uniform() { state = (16807 * state) % 2147483647; return state / 2147483647 }
function normal() { return sqrt(-2 * log(uniform())) * cos(2 * PI * uniform()) }
function between(low, high) { return low * (high / low) ^ uniform() }

# The integral of exp(-y - b^2 / 4y) / y from u on, by the midpoint rule in ln y.
function well_function(u, b,   n, k, step, y, sum) {
  if (u > 30) return 0
  if (b == 0 && u < 0.01) return -0.5772157 - log(u) + u - u * u / 4
  n = 120
  step = log(40 / u) / n
  for (k = 0; k < n; k++) { y = u * exp((k + 0.5) * step); sum += exp(-y - b * b / (4 * y)) }
  return sum * step
}

function source(x, y, t,   along, across, square) {
  along = x * nx + y * ny
  across = y * nx - x * ny
  square = along * along / stretch + across * across * stretch
  if (square < RADIUS * RADIUS) square = RADIUS * RADIUS
  return well_function(square * S / (4 * T * t), leakage ? sqrt(square) / leakage : 0) / (4 * PI * T)
}

# By interpolation in ln t, between the times of solve_field.
function solved(x, y, t,   at, k) {
  at = log(t) / LOG_STEP
  k = int(at)
  return (k + 1 - at) * table[x, y, k] + (at - k) * table[x, y, k + 1]
}

# Random waves with an exponential covariance. They fade out toward the edge of 100 by 100 cells of 6 m.
function write_field(file,   sd, length_, k, size, angle, x, y, sum, fade) {
  sd = sqrt(between(0.2, 1))
  length_ = between(15, 45)
  for (k = 1; k <= 80; k++) {
    size = sqrt(1 / uniform() ^ 2 - 1) / length_
    angle = 2 * PI * uniform()
    kx[k] = size * cos(angle); ky[k] = size * sin(angle); shift[k] = 2 * PI * uniform()
  }
  for (y = -297; y < 300; y += 6)
    for (x = -297; x < 300; x += 6) {
      for (sum = k = 0; ++k <= 80;) sum += cos(kx[k] * x + ky[k] * y + shift[k])
      fade = (x * x + y * y) / 297 ^ 2
      printf "%g%s", log(T) + sd * sum / sqrt(40) * (fade < 1 ? 1 - fade ^ 4 : 0), (x < 297 ? "," : "\n") > file
    }
  close(file)
}

function solve_field(   w, k, line, cells) {
  write_field(site "/field.csv")
  print "well,x,y" > (site "/points.csv")
  print "well,start,rate\nW0,0,1" > (site "/unit.csv")
  print "well,time" > (site "/times.csv")
  for (w = 0; w <= wells + 1; w++) {
    print "W" w "," wx[w] "," wy[w] > (site "/points.csv")
    for (k = 10; w > 0 && k <= 150; k++) print "W" w "," exp(k * LOG_STEP) > (site "/times.csv")
  }
  close(site "/points.csv"); close(site "/unit.csv"); close(site "/times.csv")
  if (system("cd \"$FOLDER\"/" family "-" seed " && { mesh-gen --cells 100x100 --extent -300,300,-300,300 --pad 32 --growth 1.3 -o mesh.nc &&" \
    " field-gen --mesh mesh.nc --from field.csv -o field.nc && problem-gen --mesh mesh.nc --boundary all=head:0 --aquifer confined" \
    " --storage " S " --wells points.csv --pumping unit.csv --observations times.csv -o problem.nc &&" \
    " forward --problem problem.nc --field field.nc --csv solved.csv -o solved.nc && rm ./*.nc; } >/dev/null")) exit 1
  getline line < (site "/solved.csv")
  for (w = 1; w <= wells + 1; w++)
    for (k = 10; k <= 150 && (getline line < (site "/solved.csv")) > 0; k++) table[wx[w], wy[w], k] = split(line, cells, ",") ? cells[4] : 0
}

# The drawdown for a unit rate since time 0.
function response(x, y, t,   s) {
  if (t <= 0) return 0
  if (family == "varying") return solved(x, y, t)
  s = source(x, y, t)
  if (x == 0 && y == 0) s += skin / (2 * PI * T)
  if (sign) s += sign * source(x - 2 * distance * nx, y - 2 * distance * ny, t)
  if (!second) return s
  x += 2 * second * ny
  y -= 2 * second * nx
  return s + source(x, y, t) + source(x - 2 * distance * nx, y - 2 * distance * ny, t)
}

function drawdown(x, y, t,   k, s, now) {
  for (k = 1; k <= changes && start[k] < t; k++) {
    s += bias * (rate[k] - rate[k - 1]) * response(x, y, t - start[k])
    now = rate[k]
  }
  return s + (x == 0 && y == 0 ? loss * now * now : 0)
}

# In hPa. The pump starts on 12 May at 09:00, and no record passes the month's end.
function air(t,   k, p) {
  for (k = 1; k <= 6; k++) p += swing[k] * sin(2 * PI * t / period[k] + phase[k])
  return 1013 + p
}

function stamp(t) {
  t += 11 * DAY + 9 * 3600
  return sprintf("2025-05-%02d %02d:%02d:%02d", 1 + int(t / DAY), int(t % DAY / 3600), int(t % 3600 / 60), t % 60)
}

function next_time(t,   k, since, step) {
  since = DAY
  for (k = 1; k <= changes; k++) if (start[k] <= t) since = t - start[k]
  step = since < 6000 ? 10 + 10 * int(since / 100) : 1800
  for (k = 1; k <= changes; k++) if (start[k] > t && start[k] < t + step) return start[k]
  return t + step
}

function write_record(name, x, y,   file, t, drift, level) {
  file = site "/" name ".csv"
  drift = 0.001 * normal() / DAY
  print "time,water level (m)" > file
  for (t = -2 * DAY; t <= 2 * duration; t = next_time(t)) {
    level = 30 - drawdown(x, y, t) - efficiency * (air(t) - 1013) / 98.0665 + drift * t
    printf "%s,%.3f\n", stamp(t), level + 0.002 * normal() > file
  }
  print name "," name ".csv,yes" > (site "/loggers.csv")
}

function choose_ground(   k, angle) {
  T = between(5e-4, 1.5e-2)
  S = between(1e-4, 2e-3)
  skin = 3 * uniform()
  angle = 2 * PI * uniform()
  nx = cos(angle)
  ny = sin(angle)
  stretch = family == "anisotropic" ? sqrt(between(2, 4)) : 1
  sign = family == "river" ? -1 : family ~ /^(barrier|steps|corner)$/
  distance = between(90, 400)
  second = family == "corner" ? between(150, 500) : 0
  leakage = family == "leaky" ? between(150, 900) : 0
  efficiency = family == "barometric" ? 0.2 + 0.6 * uniform() : 0
  for (k = 1; k <= 6; k++) { period[k] = between(0.7, 8) * DAY; swing[k] = 1.2 * period[k] / DAY; phase[k] = 2 * PI * uniform() }
}

function choose_test(   k, steps) {
  Q = int(DAY * T * between(1, 4)) / DAY
  bias = 1 + 0.015 * normal()
  duration = (1 + int(3 * uniform())) * DAY
  steps = family == "steps" ? 3 : 1
  loss = steps > 1 ? 0.5 / (Q * Q) : 0
  for (k = 1; k <= steps; k++) { start[k] = (k - 1) * 7200; rate[k] = Q * k / steps }
  start[changes = steps + 1] = duration
}

# Well 0 is pumped. The last is a house, on the wells' side of any boundary.
function place_wells(   w, angle, reach) {
  wx[0] = wy[0] = 0
  wells = 2 + int(2 * uniform())
  for (w = 1; w <= wells; w++) {
    angle = 2 * PI * uniform()
    reach = between(10, 80)
    wx[w] = int(reach * cos(angle)) + 0.5
    wy[w] = int(reach * sin(angle)) + 0.5
  }
  wx[w] = int(-150 * nx + 120 * ny)
  wy[w] = int(-150 * ny - 120 * nx)
}

function write_tables(   k, t) {
  print "well,x (m),y (m),radius (m)\nPW,0,0," RADIUS > (site "/wells.csv")
  print "well,file,vented" > (site "/loggers.csv")
  if (family != "varying") write_record("PW", 0, 0)
  for (k = 1; k <= wells; k++) {
    print "O" k "," wx[k] "," wy[k] "," > (site "/wells.csv")
    write_record("O" k, wx[k], wy[k])
  }
  print "well,start,rate (m3/d)" > (site "/pumping.csv")
  for (k = 1; k <= changes; k++) printf "PW,%s,%.6g\n", stamp(start[k]), DAY * rate[k] > (site "/pumping.csv")
  print "time,pressure (hPa)" > (site "/air.csv")
  for (t = -2 * DAY; t <= 2 * duration + 1800; t += 1800) printf "%s,%.1f\n", stamp(t), air(t) > (site "/air.csv")
}

function write_plan(x, y) {
  printf "well,x (m),y (m)\nhouse,%d,%d\n", x, y > (site "/new-wells.csv")
  printf "well,start (d),rate (m3/d)\nPW,0,%.6g\n", DAY * Q > (site "/plan.csv")
  print "well,time (d)\nhouse,30" > (site "/asked.csv")
  print "BAROMETER = air.csv\nFORECAST_WELLS = new-wells.csv" > (site "/site.mk")
  print "FORECAST_PUMPING = plan.csv\nFORECAST_READINGS = asked.csv" > (site "/site.mk")
  return Q * response(x, y, 30 * DAY)
}

BEGIN {
  PI = atan2(0, -1); DAY = 86400; RADIUS = 0.15; LOG_STEP = 0.1
  site = ENVIRON["FOLDER"] "/" family "-" seed
  state = 7919 * seed + 104729 * index("plain leaky barrier river barometric steps corner anisotropic varying", family)
  for (k = 0; k < 10; k++) uniform()
  choose_ground()
  choose_test()
  place_wells()
  if (family == "varying") solve_field()
  write_tables()
  house = write_plan(wx[wells + 1], wy[wells + 1])
  printf "%s-%d,%.4g,%.4g,%.4g,%s,%s\n", family, seed, T, S, house, (sign && !second ? sprintf("%.1f", distance) : ""), (efficiency ? efficiency : "")
}
