#!/usr/bin/env bats
# What study-settings makes of a study's variables.
# Suite: sanitized
load common

SITE=(WELLS=wells.csv PUMPING=pumping.csv OBSERVATIONS=drawdowns.csv AQUIFER=auto)

# resolved NAME [ARGUMENT]...
resolved() {
  study-settings "${@:2}" | sed -n "s/^$1 = \{0,1\}//p"
}

@test "zero variance is a number, however it is spelt, and makes a real aquifer gridless and pooled" {
  for zero in 0 0.00 0e0 .0; do
    study-settings "${SITE[@]}" VARIANCE=$zero >settings
    grep -qx 'SAMPLER = pool' settings
    [ "$(grep -cE '^flags.(check|plan|problem) = .*--no-grid' settings)" -eq 3 ]
  done
  [ "$(resolved SAMPLER "${SITE[@]}" VARIANCE=0.001)" = hmc ]
  [ "$(resolved SAMPLER "${SITE[@]}" VARIANCE=0 KNOWN=known.csv)" = hmc ]
  [ "$(resolved no_grid "${SITE[@]}" VARIANCE=0 RIVERS=rivers.csv)" = '' ]
  refuses 2 "SAMPLER is 'pool', which needs" study-settings "${SITE[@]}" VARIANCE=auto SAMPLER=pool
  refuses 2 'a steady test has none' study-settings "${SITE[@]}" STEADY=yes SAMPLER=none
}

@test "the plan fills in what the study leaves open, and never changes its own command" {
  printf '%s\n' '# A comment' 'CELLS ?= 3x4' 'PAD ?= 5' 'CRS ?= EPSG:32632' 'SIGMA ?= auto' 'ifdef MEAN' 'MEAN_SD ?= 1' endif \
    'ifndef STORAGE' 'LOG_STORAGE ?= -7,1' endif 'one_well := yes' >plan.mk
  study-settings --plan plan.mk "${SITE[@]}" VARIANCE=auto CELLS=8x8 SIGMA= >planned
  grep -qxF "flags.mesh = --cells '8x8' --pad '5' --crs 'EPSG:32632'" planned
  grep -qxF "flags.prior = --log-storage '-7,1' --variance '0'" planned
  grep -qxF 'flags.problem = --no-grid' planned
  before='^flags.(readings|site|selection|aquifer|check|plan) '
  same <(grep -E "$before" planned) <(study-settings "${SITE[@]}" VARIANCE=auto CELLS=8x8 SIGMA= | grep -E "$before")
  [ "$(resolved CELLS --plan plan.mk OBSERVATIONS=heads.csv)" = '' ]
}

@test "a budget is a time, and STEPS on the command line overrides one in the study" {
  for budget in 90:90 '1.5 min:90' 2H:7200 0.1s:1 none: 0:; do
    [ "$(resolved budget_seconds TIME_BUDGET="${budget%:*}")" = "${budget#*:}" ]
  done
  [ "$(resolved budget_seconds TIME_BUDGET=1h --override STEPS=500)" = '' ]
  [ "$(resolved budget_seconds --override TIME_BUDGET=1h --override STEPS=500)" = 3600 ]
  [ "$(resolved flags.length STEPS=1e2)" = '--steps 100 --warmup 50 --thin 1' ]
}

@test "HMC_WARMUP is the usual warm-up of hmc alone, and shortens the first round" {
  map=("${SITE[@]}" VARIANCE=auto TIME_BUDGET=1h)
  [ "$(resolved flags.length "${map[@]}")" = '--steps 450 --warmup 200 --thin 1' ]
  [ "$(resolved flags.length "${map[@]}" HMC_WARMUP=70)" = '--steps 220 --warmup 70 --thin 1' ]
  [ "$(resolved flags.length "${map[@]}" HMC_WARMUP=70 WARMUP=300)" = '--steps 450 --warmup 300 --thin 1' ]
  [ "$(resolved flags.length "${map[@]}" HMC_WARMUP=70 STEPS=60)" = '--steps 60 --warmup 30 --thin 1' ]
  [ "$(resolved flags.length "${map[@]}" HMC_WARMUP=70 VARIANCE=0)" = '--steps 520 --warmup 20 --thin 1' ]
}

@test "a wrong setting is named, with what it may be" {
  for wrong in TIME_BUDGET=-1 TIME_BUDGET=nan TIME_BUDGET=5weeks CHAINS=0 'SEED=1;ls' STEPS=1.5 CORRECTION=cubic LAUNCH=pbs; do
    refuses 2 "${wrong%=*} is '${wrong#*=}'; use " study-settings "$wrong"
  done
  refuses 2 'no_grid is not a variable' study-settings no_grid=yes
  refuses 2 "'CELLS' is not NAME=VALUE" study-settings CELLS
}

@test "a steady test needs no mesh of its own, and gives Thiem's T" {
  printf 'well,x,y\nW,0,0\nA,6,0\nB,0,20\nC,-60,0\n' >wells.csv
  printf 'well,start,rate\nW,0,0.01\n' >pumping.csv
  awk 'BEGIN { print "well,drawdown"; split("A 6 B 20 C 60", w)
    for (k = 1; k < 6; k += 2) print w[k] "," 0.01 / (2 * 3.14159265 * 0.002) * log(800 / w[k + 1]) }' >drawdowns.csv
  printf '%s\n' "${SITE[@]}" STEADY=yes FINITE_WELLS=yes VARIANCE=0 SIGMA=0.005 >study.mk
  permscope run . map
  grep 'T = 0.002 m2/s.* radius of influence of 800 m' out/plan.mk
  holds "(exp($(values out/map.nc log_kappa | head -n 1)) / 0.002 - 1) ^ 2 < 0.02 ^ 2"
}
