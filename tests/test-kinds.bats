#!/usr/bin/env bats
# The check names tests that are not modelled, and passes only what can run.
# shellcheck disable=SC2154 # Bats sets stderr
load common

TABLES=(--wells wells.csv --pumping pumping.csv --observations readings.csv --finite-wells)

setup_file() {
  cd "$BATS_FILE_TMPDIR" || exit
  printf '%s\n' 'well,x (m),y (m),radius (m),casing radius (m)' P,0,0,0.06,0.03 A,20,0,, >wells.csv
  printf '%s\n' 'well,start (s),slug (m)' P,0,0.5 >pumping.csv
  readings P '0.5 * exp(-t / 20)' 't += 0.5' 60
}

# readings WELL DRAWDOWN STEP END, in awk, with 2 mm of noise.
readings() {
  awk "BEGIN { srand(1); print \"well,time (s),drawdown (m)\"
    for (t = 0.5; t < $4; $3) print \"$1,\" t \",\" ($2) + 0.007 * (rand() - 0.5) }" >readings.csv
}

warns() {
  survey-check "${TABLES[@]}" 2>&1 | grep -E "warning: .*$1"
}

is_quiet() {
  survey-check "${TABLES[@]}" | grep 'nothing looks wrong'
}

@test "a slug that oscillates is named, and one that ends off its rest level is not taken for it" {
  readings P '0.5 * exp(-t / 6) * cos(0.9 * t)' 't += 0.25' 40
  warns "the level in well 'P' oscillates"
  readings P '0.5 * exp(-t / 4) * (cos(0.3 * t) + sin(0.3 * t) / 1.2)' 't += 0.25' 40
  warns oscillates
  readings P '0.55 * exp(-t / 4) - 0.05' 't += 0.25' 40
  run ! warns oscillates
}

@test "a slug must be of the size that its readings start at" {
  is_quiet
  printf '%s\n' 'well,start (s),volume (m3)' P,0,1.41 >pumping.csv
  warns "the slug moves the level in well 'P' by 499 m, but its readings start at 0.4"
  printf '%s\n' 'well,start (s),slug (cm)' P,0,0.5 >pumping.csv
  warns 'by 0.005 m'
  # A quick well has come most of the way back by its first reading.
  printf '%s\n' 'well,start (s),slug (m)' P,0,0.5 >pumping.csv
  readings P '0.5 * exp(-t / 0.35)' 't += 0.1' 3
  is_quiet
}

@test "a pulse test's casing is not taken for a wrong unit" {
  sed -i s/0.03/0.002/ wells.csv
  is_quiet
  sed -i s/0.06/0.0006/ wells.csv
  warns 'has a radius of 0.0006 m'
}

@test "flow along a channel is named, and a barrier is not taken for it" {
  printf '%s\n' 'well,start (s),rate (L/s)' P,0,5 P,90000,0 >pumping.csv
  readings A '0.02 * sqrt(t) * t / (t + 300)' 't *= 1.25' 90000
  warns "well 'A' grows as the root of time.*OUTLINE"
  for image in 100 1000 10000; do
    readings A "0.3 * (log(1 + t / 30) + log(1 + t / $image))" 't *= 1.25' 90000
    run ! warns 'root of time'
  done
}

@test "a flowing well is named, with what to do" {
  printf '%s\n' 'well,start (s),drawdown (m)' P,0,12 >pumping.csv
  refuses 1 "no column 'rate'. A test at constant drawdown.*list each measured flow" survey-check "${TABLES[@]}"
  printf '%s\n' 'well,start (s),remark' P,0,on >pumping.csv
  refuses 1 "no column 'rate'" survey-check "${TABLES[@]}"
  [[ $stderr != *constant* ]]
}

@test "what a run could not fit fails the check" {
  printf '%s\n' 'x,y,time,head' 0,0,0.5,1 >heads.csv
  refuses 1 'heads.csv:2: the time 0.5 lies between steps' survey-check --observations heads.csv --dt 2
  sed -i '1s/drawdown (m)/flow (L\/s)/' readings.csv
  is_quiet
  refuses 1 "readings.csv: has no column 'drawdown' to fit" survey-check "${TABLES[@]}" --fit
}
