#!/usr/bin/env bats
# The check names each input error with its place, and is silent on sound data.
# shellcheck disable=SC2016 # sed and awk have dollars of their own
load common

setup_file() {
  cd "$BATS_FILE_TMPDIR" || exit
  printf '%s\n' 'well,x (m),y (m)' PW,500000,4000000 OA,500012,4000000 OB,500000,4000040 OC,499975,4000000 >wells.csv
  printf '%s\n' 'well,start (min),rate (L/s)' PW,0,3 PW,240,0 >pumping.csv
  for well in OA:12 OB:40 OC:25; do
    awk -f "$ROOT/tests/support/loggers.awk" -v t=0.0007 -v s=0.0002 -v rate=0.003 -v step=120 -v noise=0.004 -v format=table \
      -v well="${well%:*}" -v distance="${well#*:}" -v seed="${well#*:}"
  done | sed '1i well,time (s),drawdown (m)' >readings.csv
}
TABLES=(--wells wells.csv --pumping pumping.csv --observations readings.csv)

# finds TABLE SED-SCRIPT PATTERN
finds() {
  sed -E "$2" "$BATS_FILE_TMPDIR/$1.csv" >"$1.csv"
  warns "$3"
  cp "$BATS_FILE_TMPDIR/$1.csv" .
}

warns() {
  survey-check "${TABLES[@]}" --finite-wells -o warnings.txt
  grep -E "^warning: $1" warnings.txt
}

@test "sound tables, in any order, draw no warning" {
  survey-check "${TABLES[@]}" | grep 'nothing looks wrong'
  { head -n 1 readings.csv && tail -n +2 readings.csv | sort -t, -k3; } >sorted.csv && mv sorted.csv readings.csv
  survey-check "${TABLES[@]}" | grep 'nothing looks wrong'
  cp "$ROOT"/data/pumping-test/*.csv . && mv drawdowns.csv readings.csv
  survey-check "${TABLES[@]}" | grep 'nothing looks wrong'
}

@test "each input error is named with its file and line" {
  finds readings '2i OA,0,0.3' "readings.csv:2: well 'OA' shows a drawdown of 0.3 m before any pumping"
  finds readings '50s/,5880,/,588,/' "readings.csv:50: the clock of well 'OA' runs backward"
  finds readings '/OB/s/,([0-9.]+)$/,-\1/' "readings.csv:[0-9]+: well 'OB' has the other sign"
  finds readings '60s/,[0-9.]+$/,0.2/' "readings.csv:60: a spike in well 'OA'"
  finds readings '60,181s/,([0-9.]+)$/,1\1/' "readings.csv:60: the drawdown of well 'OA' jumps"
  finds readings '1s/$/,Std dev (m)/; 2,$s/$/,0.004/' "readings.csv:1: the column 'Std dev .m.' is ignored"
  finds readings '1s/$/,simga (m)/; 2,$s/$/,0.004/' "readings.csv:1: the column 'simga .m.' is ignored"
  finds pumping 3d "readings.csv:121: well 'OA' recovers from 240 min on"
  finds wells 's/^OC,([0-9]+),([0-9]+)/OC,\2,\1/' "wells.csv:5: well 'OC' is .* km from the rest; its x and y seem to be swapped"
  finds wells 's/,500000,4000040/,50000,4000040/' "wells.csv:4: well 'OB' is 450 km from the rest"
  sed -i '1s/ ([^)]*)//g' wells.csv pumping.csv readings.csv
  warns 'readings.csv: no column of any table has a unit'
}

@test "steps entered as tests" {
  awk -F, -v OFS=, 'NR == 1 { print "test", $0; next } $2 <= 14400 { print $2 <= 7200 ? "first" : "second", $0 }' "$BATS_FILE_TMPDIR/readings.csv" >readings.csv
  printf '%s\n' 'test,well,start (min),rate (L/s)' first,PW,0,3 second,PW,120,3 >pumping.csv
  warns "readings.csv:62: in well 'OA', test 'second' takes up where test 'first' ended"
  sed -i 's/120,3/0,0/' pumping.csv
  refuses 1 "pumping.csv:3: test 'second' has drawdowns but no pumping" survey-check "${TABLES[@]}"
}

@test "a fall that stops dead is named, and one that leakage or a river ends is not" {
  observed() {
    awk "BEGIN { print \"well,time (s),drawdown (m)\"; srand(1)
      for (t = 5; t < 14400; t *= 1.1) { leaky += 0.03 * exp(-40 / t - t / $2); print \"OA,\" t \",\" ($1) + 0.004 * rand() } }" >readings.csv
  }
  observed 'leaky < 0.8 ? leaky : 0.8' 1e9
  warns "readings.csv:5[0-9]: the drawdown of well 'OA' stops dead at 0.[78]"
  for time_scale in 30 100 300 1000 3000; do
    for curve in leaky "0.3 * log((1 + t / 40) / (1 + t / (40 + 3 * $time_scale)))"; do
      observed "$curve" $time_scale
      survey-check "${TABLES[@]}" | grep 'nothing looks wrong'
    done
  done
}

@test "radii in the wrong unit are named, a system's own unit is not, and a meter's totals are no slugs" {
  finds wells '1s/$/,radius/; 2,$s/$/,2/' "wells.csv:2: well 'PW' has a radius of 2 m"
  finds wells '1s/$/,radius (m),casing diameter (mm)/; 2,$s/$/,0.1,0.2/' "wells.csv:2: well 'PW' has a casing radius of 0.0001 m"
  printf '%s\n' well,x,y,'radius (m)' PW,1000000,200000,2 OA,1000039,200000, OB,1000000,200131, OC,999918,200000, >wells.csv
  survey-check "${TABLES[@]}" --finite-wells --crs EPSG:2263 | grep 'nothing looks wrong'
  printf '%s\n' 'well,start (min),volume (m3)' PW,0,1520 PW,120,1541.6 PW,240,1563.2 >pumping.csv
  refuses 1 "pumping.csv:1: the volumes look like a meter's totals" survey-check "${TABLES[@]}" --finite-wells
}

@test "degrees with too few decimals are named" {
  printf '%s\n' well,latitude,longitude PW,40.1,22.5 OA,40.1,22.5002 OB,40.1004,22.5 OC,40.1,22.4997 >wells.csv
  warns "wells.csv:3: the degrees are rounded to about 11 m, and well 'OA' is only 17 m from"
  sed -i 's/22.5002/22.500141/' wells.csv
  survey-check "${TABLES[@]}" | grep 'nothing looks wrong'
}

@test "a stopwatch's minutes are never taken for hours" {
  stopwatch() {
    awk -F, -v OFS=, -v heading="$1" "NR == 1 { \$2 = heading } NR > 1 { \$2 = sprintf($2) } 1" "$BATS_FILE_TMPDIR/readings.csv" >readings.csv
  }
  survey-check "${TABLES[@]}" --drawdowns plain.csv
  for start in 0:00 0; do
    [ $start = 0 ] || printf '%s\n' 'well,start,rate (L/s)' PW,0:00,3 PW,4:00,0 >pumping.csv
    stopwatch 'elapsed time (mm:ss)' '"%d:%02d", $2 / 60, $2 % 60'
    survey-check "${TABLES[@]}" --drawdowns got.csv
    cmp got.csv plain.csv
    stopwatch 'time (hh:mm)' '"%d:%02d", $2 / 3600, $2 / 60 % 60'
    survey-check "${TABLES[@]}" --drawdowns got.csv
    cmp got.csv plain.csv

    stopwatch time '"%d:%02d", $2 / 3600, $2 / 60 % 60'
    refuses 1 'readings.csv:2: .* end its heading in .hh:mm. or .mm:ss.' survey-check "${TABLES[@]}"
    stopwatch 'time (mm:ss)' '"%d:%02d:00", $2 / 60, $2 % 60'
    refuses 1 'readings.csv:2: .* took minutes for hours' survey-check "${TABLES[@]}"
    cp "$BATS_FILE_TMPDIR/pumping.csv" .
  done
}

@test "a clock without dates that may have lost a day is named, and two dips make no trend" {
  printf '%s\n' 'well,start,rate (L/s)' PW,9:00,3 >pumping.csv
  printf 'well,time,depth to water (m)\n' >readings.csv
  printf 'OA,%s\n' 8:50,5.015 9:00,5 9:10,5.8 10:00,6.4 13:00,6.9 21:00,7.3 9:00,7.5 >>readings.csv
  survey-check "${TABLES[@]}" | grep 'nothing looks wrong'
  echo OA,9:05,7.7 >>readings.csv
  warns 'readings.csv:9: this time has no date, and is taken to be 5 min after'
}

@test "codes for missing values are refused" {
  for code in 9999 -999.25 999.99 32767; do
    sed "9s/,[0-9.]*$/,$code/" "$BATS_FILE_TMPDIR/readings.csv" >readings.csv
    refuses 1 'readings.csv:9: .* code for a missing value' survey-check "${TABLES[@]}"
  done
}

@test "unused wells, repeated rates and readings before the start change nothing" {
  field-plan "${TABLES[@]}" --per-decade 5 >before
  printf '%s\n' FAR,530000,4020000 >>wells.csv
  { echo 'well,start (min),rate (L/s)' && seq -f PW,%g,3 0 239 && seq -f PW,%g,0 240 300; } >pumping.csv
  sed -i '2i OA,-600,0.001' readings.csv
  field-plan "${TABLES[@]}" --per-decade 5 | diff before -
  mesh-gen --cells 40x40 --extent 499940,500060,3999940,4000060 -o mesh.nc
  problem-gen --mesh mesh.nc "${TABLES[@]}" --per-decade 5 -o problem.nc
  [ "$(values problem.nc rate_start | paste -sd' ')" = '0 14400' ]
}

@test "a study of loggers is checked first, reads its files once, and again when one changes" {
  permscope new --template loggers site
  permscope check site | grep 'nothing looks wrong'
  [ ! -e site/out ]
  RUN=(permscope run site VARIANCE=0 AQUIFER=confined SAMPLER=none)
  run -0 "${RUN[@]}"
  [[ ${lines[0]} == survey-check* ]]
  holds "($(sed -n 's/^Transmissivity: \([^ ]*\).*/\1/p' site/out/uniform.txt) / 0.002 - 1) ^ 2 < 0.02 ^ 2"
  grep -q 'id="records"' site/report.html
  run -0 "${RUN[@]}" out/problem.nc
  [[ $output != *survey-check* ]]
  sed -i '100s/,[0-9.]*,/,1030,/' site/OC.csv
  run -0 "${RUN[@]}"
  [[ $output == *'The check of the tables:'*'OC.csv:100: left out a spike'* ]]
  grep -q 'OC.csv:100: left out a spike' site/report.html
}

@test "every input case gives its aquifer, or names its cause" {
  need_reference input-cases
  mesh-gen --cells 4x4 -o mesh.nc
  declare -A causes=([empty-head-column]="'head' is empty" [excel-serial-days]='is a date' [feet-unlabelled]='has no unit'
    [logger-lifted-spike]='csv:38: a spike' [no-units]='not in m2/s'
    [nodata-999.25]='code for' [nodata-9999-positive]='code for' [offset-small]='before any pumping'
    [one-well-wrong-sign]="'OC' has the other sign" [recovery-as-own-test]='no pumping' [recovery-stop-forgotten]='no stop'
    [sd-column]="'sd (m)' is ignored" [sigma-1e-150]='too small' [steady-head-column]="no column 'drawdown'"
    [steady-water-level-column]="no column 'drawdown'" [step-test-as-tests]='starts from rest'
    [units-row-dashes]='36 readings' [wells-xy-swapped-one]='swapped')
  for name in diver-csv diver-mon hobo-csv solinst-csv solinst-xle winsitu-csv; do causes[logger-$name]="a logger's file"; done

  for folder in "$REFERENCE"/input-cases/*/; do
    name=$(basename "$folder")
    echo "$name"
    # The fit finds a late start, and background.bats tests that.
    [ "$name" != logger-started-early ] || continue
    if [ ! -e "$folder/study.mk" ]; then
      run problem-gen --mesh mesh.nc --observations "$folder/obs.csv" -o problem.nc
    elif [ "${causes[$name]:-}" ]; then
      run permscope check "$folder"
    else
      field-plan --wells "$folder/wells.csv" --pumping "$folder/pumping.csv" --observations "$folder/drawdowns.csv" --per-decade 10 |
        sed -n 's/.*T = \([^ ]*\) .*S = \([^,]*\),.*/\1\n\2/p' >fit
      holds "$(difference relative fit <(printf '%s\n' 0.0015 0.0008)) < 0.01"
      continue
    fi
    [[ $output == *"${causes[$name]}"* ]]
  done
}
