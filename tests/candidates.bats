#!/usr/bin/env bats
# One posterior over all candidates: boundaries, weather, the results and the verdict's colour.
load common

setup_file() {
  make-sites "$BATS_FILE_TMPDIR/sites" plain:1 barrier:1 river:1 barometric:1 corner:1
}

# start SITE: a study of it, and its truths.
start() {
  permscope new --template loggers study
  cp "sites/$1"/* study
  cat study/site.mk >>study/study.mk
  IFS=, read -r _ transmissivity _ house distance efficiency < <(grep "^$1," sites/truth.csv)
}

answer() {
  permscope run study VARIANCE=0 TIME_BUDGET=none CHAINS=2 STEPS=320 "$@"
}

# inside QUANTITY WHERE TRUTH FACTOR: the interval holds the truth, and its ends are within the factor.
inside() {
  IFS=, read -r _ _ _ lower upper _ < <(grep -m 1 "^$1,$2," study/out/results.csv)
  holds "$lower < $3 && $3 < $upper && $upper < $4 * $lower"
}

forecast_holds() {
  holds "$(column study/out/forecast.csv 5) < $house && $house < $(column study/out/forecast.csv 6)"
}

@test "an unmapped barrier or river is named and placed, and the forecast allows for it" {
  for kind in barrier river; do
    rm -rf study && start $kind-1
    permscope run study VARIANCE=0 out/forecast.nc
    inside transmissivity '' "$transmissivity" 1.5
    inside boundary_distance $kind "$distance" 1.3
    forecast_holds
    [ "$(attribute study/out/summary.nc verdict_colour)" = green ]
    attribute study/out/summary.nc aquifer_model | grep "confined.*straight $kind"
  done
}

@test "plain ground claims no boundary or signal, and its draws are of several candidates" {
  start plain-1
  answer out/forecast.nc
  [ "$(head -n 1 study/out/results.csv)" = quantity,where,median,lower,upper,unit ]
  inside transmissivity '' "$transmissivity" 1.5
  forecast_holds
  run -1 grep 'boundary\|barometric' study/out/results.csv
  [ -z "$(attribute study/out/summary.nc background_signals)" ]

  # A draw has a barrier's distance exactly if its candidate has a barrier.
  paste <(values study/out/chain-0.nc posterior/candidate) <(values study/out/chain-0.nc posterior/log_barrier_distance) >pairs
  holds "$(awk '($1 >= 4 && $1 < 8) != ($2 < 100)' pairs | wc -l) == 0 && $(cut -f1 pairs | sort -u | wc -l) > 1"
  confined=$(sed -n 's/^\* confined  *\([0-9.]*\) %.*/\1/p' study/out/uniform.txt)
  holds "($(values study/out/summary.nc candidate_probability | head -n 1) - $confined / 100) ^ 2 < 0.08 ^ 2"
}

@test "the barometer's part is fitted with the aquifer" {
  start barometric-1
  answer out/forecast.nc
  inside transmissivity '' "$transmissivity" 1.5
  inside barometric_efficiency O1 "$efficiency" 1.3
  forecast_holds
}

@test "a study that lacks the boundary is not green, and is not sent to a field" {
  start barrier-1
  answer AQUIFER=confined summary
  [ "$(attribute study/out/summary.nc verdict_colour)" != green ]
  attribute study/out/summary.nc fit_verdict | grep 'UNMAPPED_BOUNDARY = auto' | grep -v VARIANCE

  permscope run study SAMPLER=laplace STEPS=20 CELL_SIZE=20 REPORT_UNITS=ft summary
  attribute study/out/summary.nc doubts | grep 'the uniform analysis finds a barrier [0-9]* to [0-9]* ft from'
  # With fields, every kind is sampled at once.
  ncdump -h study/out/summary.nc | grep -c 'double log_\(resistance\|delayed_storage\)_median' | grep -x 2
}

@test "two barriers give the right T and forecast, with a warning" {
  start corner-1
  answer out/forecast.nc
  inside transmissivity '' "$transmissivity" 1.6
  forecast_holds
  grep -q '^second_boundary_distance,' study/out/results.csv
  attribute study/out/summary.nc doubts | grep 'more than one barrier'
}

@test "a neighbour's well that is listed first is named" {
  printf '%s\n' 'well,x (m),y (m)' N,-1500,400 PW,0,0 A,30,0 B,0,60 >wells.csv
  printf '%s\n' well,start,rate PW,0,0.008 N,0,0.004 >pumping.csv
  printf '%s\n' well,time,drawdown A,100,0.05 A,1000,0.7 A,10000,1.5 B,100,0.01 B,1000,0.35 B,10000,1.05 >readings.csv
  survey-check --wells wells.csv --pumping pumping.csv --observations readings.csv --aquifer auto 2>&1 |
    grep "wells.csv:2: an unmapped boundary is sought around well 'N'.* 'PW' is nearer"
}

@test "wells that do not respond are not green" {
  start plain-1
  for well in study/O?.csv study/PW.csv; do
    awk -F, -v OFS=, 'NR > 1 { $2 = 30 + (NR * NR * 7 % 5) / 1000 } 1' "$well" >flat && mv flat "$well"
  done
  answer summary
  [ "$(attribute study/out/summary.nc verdict_colour)" != green ]
  attribute study/out/summary.nc doubts | grep 'no well responds\|does not fit'
}

@test "pool-sample refuses a prior that the analysis did not weigh, and extends its chain" {
  start plain-1
  answer out/prior.nc
  cd study/out
  pool=(pool-sample --problem problem.nc --uniform uniform.nc)
  prior-gen --mesh mesh.nc --uniform uniform.nc --variance 0 --mean -5 --mean-sd 1 -o other.nc
  refuses 1 'uniform.nc: has another prior of mean_log_kappa' "${pool[@]}" --prior other.nc -o out.nc
  "${pool[@]}" --prior prior.nc --warmup 5 --steps 40 -o whole.nc
  for steps in 20 40; do "${pool[@]}" --prior prior.nc --warmup 5 --steps $steps -o parts.nc; done
  same <(values whole.nc posterior/mean_log_kappa) <(values parts.nc posterior/mean_log_kappa)
}

@test "a map's delayed storage is slower than the wells' response, and a named kind's need not be" {
  printf 'well,x,y\nW,0,0\nA,30,0\nB,0,60\n' >wells.csv
  printf 'well,start,rate\nW,100,0.01\n' >pumping.csv
  # Three quarters of the drawdowns are up to 0.5 m, and A first has a fifth of that 2,000 s into the test.
  printf '%s\n' well,time,drawdown A,300,0.002 A,700,0.04 A,2100,0.24 A,6100,0.58 A,20100,1.02 \
    B,700,0.001 B,2100,0.03 B,6100,0.19 B,20100,0.5 >drawdowns.csv
  printf '%s\n' WELLS=wells.csv PUMPING=pumping.csv OBSERVATIONS=drawdowns.csv SIGMA=0.02 VARIANCE=1 LENGTH=30 >study.mk
  for expected in auto:2000 unconfined:10; do
    permscope run . AQUIFER="${expected%:*}" out/prior.nc
    floor=$(ncdump -h out/prior.nc | sed -n '/group: prior_of_log_delay {/,/}/s/.*:floor = \(.*\) ;/\1/p')
    holds "(exp($floor) / ${expected#*:} - 1) ^ 2 < 1e-12"
  done
}
