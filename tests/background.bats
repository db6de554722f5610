#!/usr/bin/env bats
# Weather, tides, neighbours and wrong clocks, from the tables to the fit. The true T is 0.004.
# shellcheck disable=SC2016,SC2154 # awk has dollars of its own; Bats sets stderr
load common

setup_file() {
  cd "$BATS_FILE_TMPDIR" || exit
  printf '%s\n' 'well,x (m),y (m)' PW,0,0 OA,30,0 OB,0,80 NB,30,400 >wells.csv
  printf '%s\n' 'well,start,rate (L/s)' 'PW,2025-05-12 09:00,10' 'PW,2025-05-13 09:00,0' >pumping.csv
  printf '%s\n' well,file,vented OA,a.csv,yes OB,b.csv,yes >loggers.csv
  mesh-gen --cells 4x4 --extent -500,500,-500,500 -o mesh.nc
}
TABLES=(--wells wells.csv --pumping pumping.csv --loggers loggers.csv)
PROBLEM=(problem-gen --mesh mesh.nc --no-grid --aquifer confined --error-model correlated --sigma auto --per-decade 10)

record() {
  awk -f "$ROOT/tests/support/background.awk" -v seed=1 "$@"
}

records() {
  record -v distance=30 "$@" >a.csv
  record -v distance=80 "$@" >b.csv
  record -v air=1 >air.csv
}

# fitted UNKNOWN TRUTH TOLERANCE, of the first entry's mean.
fitted() {
  local entries
  entries=$(($(values uniform.nc "confined/$1" | wc -l) / $(values uniform.nc draw | wc -l)))
  holds "($(values uniform.nc "confined/$1" | awk -v n="$entries" '(NR - 1) % n == 0 { sum += $1 } END { print sum * n / NR }') - $2) ^ 2 < $3 ^ 2"
}

fits_with_the_true_t() {
  aquifer-fit --problem problem.nc --alone -o uniform.nc | grep 'The model fits'
  fitted mean_log_kappa 'log(0.004)' 0.02
}

@test "vented and absolute loggers give the same barometric efficiency, and the true T" {
  for absolute in 0 1; do
    records -v efficiency=0.6 -v tide=0.08 -v absolute=$absolute
    [ $absolute = 0 ] || sed -i 's/yes$/no/' loggers.csv
    "${PROBLEM[@]}" "${TABLES[@]}" --barometer air.csv --background auto -o problem.nc 2>notes
    grep 'took off a response to the barometer, tides$' notes
    run ! grep warning notes
    holds "$(difference largest <(values problem.nc background/efficiency_mean) <(printf '%s\n' 0 0.6 0.6 0)) < 0.04"
    fits_with_the_true_t
  done
}

@test "the whole record is kept, and its background leaves only noise before the start" {
  records -v efficiency=0.6 -v tide=0.08
  "${PROBLEM[@]}" "${TABLES[@]}" --barometer air.csv --background barometer,tide -o problem.nc
  paste <(values problem.nc background/record_time) <(values problem.nc background/record_drawdown) \
    <(values problem.nc background/record_background) | awk '$1 < 0 { print $2 >"measured"; print $3 >"fitted" }'
  [ "$(wc -l <measured)" -eq 192 ]
  holds "$(difference rms measured fitted) < 0.003"
}

@test "plain records name no signal, and without the flag nothing is fitted" {
  records
  "${PROBLEM[@]}" "${TABLES[@]}" --barometer air.csv --background auto -o problem.nc 2>notes
  run ! grep 'took off' notes
  fits_with_the_true_t
  "${PROBLEM[@]}" "${TABLES[@]}" -o problem.nc
  run ! grep -q 'group: background' <(ncdump -h problem.nc)
}

@test "a signal that is misspelt is refused, and one that cannot be fitted is named" {
  records
  refuses 2 "'tides' is no signal" "${PROBLEM[@]}" "${TABLES[@]}" --background trend,tides -o out.nc
  survey-check "${TABLES[@]}" --background 'barometer trend' 2>&1 | grep "no 'barometer', which needs a barometer"
}

@test "a pump that started five minutes late gives that offset, and the true T" {
  records -v late=300
  "${PROBLEM[@]}" "${TABLES[@]}" -o problem.nc
  fits_with_the_true_t
  fitted time_offset 300 5
  fitted change_offset 0 5
}

@test "a neighbour's pumping from before the loggers started can be listed" {
  record -v distance=30 -v neighbour=400 >a.csv
  record -v distance=80 -v neighbour=321.4 >b.csv
  echo 'NB,2025-05-09 09:00,5' >>pumping.csv
  for background in none auto; do
    "${PROBLEM[@]}" "${TABLES[@]}" --background $background -o problem.nc 2>notes
    grep "already running when the record of well 'OA' began" notes
    run ! grep 'took off' notes
    fits_with_the_true_t
  done
}

@test "a flowmeter's jitter does not restart the thinning, and its stop does" {
  awk 'BEGIN { print "well,time (s),drawdown (m)"; for (t = 10; t <= 20000; t += 10) print "OA," t "," log(1 + t / 50) }' >readings.csv
  for jitter in 0 0.05; do
    awk -v jitter=$jitter 'BEGIN { print "well,start (s),rate (L/s)"
      for (t = 0; t < 10000; t += 60) print "PW," t "," 10 * (1 + jitter * sin(t * t)); print "PW,10000,0" }' >pumping.csv
    "${PROBLEM[@]}" --wells wells.csv --pumping pumping.csv --observations readings.csv -o problem.nc
    values problem.nc obs_time >"times-$jitter"
  done
  same times-0 times-0.05
  grep -x 10010 times-0
}

@test "the check names a test that nothing responds to, and a dead logger" {
  readings() {
    awk "BEGIN { print \"well,time (s),drawdown (m)\"; for (t = 10; t < 20000; t *= 1.2) print \"OA,\" t \",\" ($1) \"\nOB,\" t \",\" ($2) }" >readings.csv
    survey-check --wells wells.csv --pumping pumping.csv --observations readings.csv 2>&1
  }
  readings 0 0 | grep "readings.csv:2: no well responds to test '1'"
  readings '0.002 * sin(t * t)' '0.002 * cos(t * t)' | grep 'no well responds'
  readings 'log(1 + t / 50)' 0 | grep "readings.csv:3: well 'OB' does not respond"
  readings 'log(1 + t / 50)' '0.002 * sin(t * t)' | grep 'nothing looks wrong'
}

@test "the same wells are held out, whatever the order of their table" {
  records
  for order in cat tac; do
    { head -1 "$BATS_FILE_TMPDIR/wells.csv" && tail -n +2 "$BATS_FILE_TMPDIR/wells.csv" | $order; } >wells.csv
    "${PROBLEM[@]}" "${TABLES[@]}" --hold-out-share 0.5 -o problem.nc
    values problem.nc use >"use-$order"
  done
  same use-cat use-tac
}

@test "a logger that was started 12 minutes before the pump gives that offset" {
  need_reference input-cases
  local site=$REFERENCE/input-cases/logger-started-early
  mesh-gen --cells 4x4 --extent 430000,433000,5711000,5714000 -o mesh.nc
  "${PROBLEM[@]}" --wells "$site/wells.csv" --pumping "$site/pumping.csv" --observations "$site/drawdowns.csv" -o problem.nc
  aquifer-fit --problem problem.nc --alone -o uniform.nc | grep 'The model fits'
  fitted mean_log_kappa 'log(0.0015)' 0.02
  fitted time_offset 720 10
}

@test "a fall that a neighbour's pump stalls is no dry logger" {
  need_reference ordinary-sites
  cd "$REFERENCE/ordinary-sites/neighbour-2"
  survey-check "${TABLES[@]}" --finite-wells --thickness 40 --background auto | grep 'nothing looks wrong'
}
