#!/usr/bin/env bats
# The stage rules, and a reduced version of each study.
# Suite: long
load common

# Coarse cells of 4 x 4 fine ones in both cases, so that case 2 takes case 1's basis.
SMALL=(CELLS=16x16 COARSE=4x4 LENGTH=0.2 TV=30 TERMS=4 STEPS=400 WARMUP=200 THIN=2)

@test "a stage is redone exactly when its inputs or its command line change" {
  cp "$ROOT/data/two-blocks/observations.csv" "my readings.csv"
  # redoes TOOLS [VARIABLE=VALUE]...
  redoes() {
    study two-blocks "${SMALL[@]}" OBSERVATIONS="$PWD/my readings.csv" STAGE=summary "${@:2}" >log
    [ "$(grep -e ' -o ' log | cut -d' ' -f1 | sort -u | paste -sd' ')" = "$1" ]
  }
  redoes 'ensemble-basis field-gen mesh-gen pcn-sample prior-gen problem-gen snapshots summarize vs-build'
  redoes ''
  redoes 'pcn-sample prior-gen summarize' TV=25
  redoes '' TV=25 CHECKPOINT_EVERY=1
  redoes 'ensemble-basis pcn-sample summarize vs-build' TV=25 TERMS=3
  sed -i '$d' "my readings.csv"
  touch -d 2001-01-01 "my readings.csv"
  redoes 'pcn-sample problem-gen summarize' TV=25 TERMS=3
}

@test "raising STEPS extends the chains, and -j changes no draw" {
  study two-blocks "${SMALL[@]}" STAGE=summary -j1
  run -0 study two-blocks "${SMALL[@]}" STEPS=600 STAGE=summary -j1
  [[ $output == *'resuming at step 400 of 600'* ]]
  mv out extended
  study two-blocks "${SMALL[@]}" STEPS=600 STAGE=summary -j4
  same <(values extended/two-blocks/chain-1.nc /posterior/log_kappa) <(values out/two-blocks/chain-1.nc /posterior/log_kappa)
}

@test "one variable chooses the sampler" {
  for choice in hmc:hmc:fine pcn:pcn:vs pcn-exact:pcn:fine pcn-map:pcn:fine; do
    study two-blocks "${SMALL[@]}" CHAINS=1 SAMPLER="${choice%%:*}" STAGE=summary
    [ "$(attribute out/two-blocks/summary.nc sampler):$(attribute out/two-blocks/summary.nc model)" = "${choice#*:}" ]
  done
  for wrong in SAMPLER=gibbs MODEL=Fine CHAINS=four STEADY=off; do
    run ! study demo $wrong
    [[ $output == *"${wrong%=*} is '${wrong#*=}'; use "* ]]
  done
}

@test "a misspelt variable draws a warning, and the environment sets none" {
  TV=1 MODEL=vs run -0 study demo CELS=4x4 STAGE="$PWD/out/demo/prior.nc"
  [[ $output == *'CELS is not a variable'* ]]
  [ "$(attribute out/demo/prior.nc tv)" = 300. ]
}

@test "a reduced make paper gives the three reports, with falling errors" {
  run -0 study paper "${SMALL[@]}" KL_FUNCTIONS='1 3 6' KL_STEPS=300 KL_WARMUP=100 ERROR_DRAWS=4 \
    ERROR_FLAGS='--functions 1,3,6 --term-sweep 2,4'
  [[ $output == *"--basis '$PWD/out/two-blocks/basis.nc'"*nested-blocks/chain-0.nc* && $output == *'Slope of log KL'* ]]
  values out/forward-errors/errors.nc eps_2 | head -n 12 | awk 'NR > 4 && $1 >= before[NR % 4] { bad = 1 }
    { before[NR % 4] = $1 } END { exit bad || NR != 12 }'
  for case in two-blocks nested-blocks; do
    values out/$case/kl.nc kl | awk 'NR > 1 && !($1 < before) { bad = 1 } { before = $1 } END { exit bad || NR != 3 }'
    grep -q 'id="kl"' out/$case/report.html
  done
  grep -q 'id="errors"' out/forward-errors/report.html
}

@test "the error study at full size agrees with the independent table" {
  study forward-errors ERROR_DRAWS=8 ERROR_FLAGS='--functions 3,7 --term-sweep 5' STAGE="$PWD/out/forward-errors/errors.nc"
  paste <(values out/forward-errors/errors.nc eps_2 | head -n 8) <(printf '%s\n' 3.1e-5 3.4e-5 3.5e-5 4.0e-5 7.7e-6 7.7e-6 8.1e-6 1.0e-5) |
    awk '
      # The rows are gmsfem, local, vs and frozen. They share their draws, so their ratios are sharp.
      NR % 4 == 1 { first = $1 / $2; bad += (first - 1) ^ 2 > 0.15 ^ 2 }
      NR % 4 != 1 { bad += ($1 / $2 / first - 1) ^ 2 > 0.08 ^ 2 || $1 < 1.005 * before }
      { print; before = $1 }
      END { exit bad || NR != 8 }'
}

@test "a reduced facies study gives each chain its own fit" {
  run -0 study facies CELLS=16x16 TIME_BUDGET=none CHAINS=2 STEPS=60 WARMUP=40 SAMPLER_FLAGS='--max-leaps 10' STAGE=summary
  [[ $output == *map-0.nc*chain-0.nc* && $output == *map-1.nc*chain-1.nc* && $output == *'Facies 1 area'* ]]
}

@test "the fit of three facies finds the inner one, which free starts leave empty" {
  make -f "$ROOT/pipelines/stages.mk" -C "$ROOT" STUDY=pipelines/priors.mk OUT="$PWD/nested-blocks.facies" CELLS=50x50 \
    CHAINS=1 "$PWD/nested-blocks.facies/map-0.nc" >fit.txt
  holds "($(sed -n 's/^facies 1: //p' fit.txt) - 1) ^ 2 < 0.2 ^ 2"
  holds "$(sed -n 's/^facies 2: //p' fit.txt) > 3"
}

@test "a reduced Aristoff-Bangerth study finds the well-determined means" {
  need_reference aristoff-bangerth
  run study aristoff-bangerth CHAINS=2 STEPS=6500 WARMUP=500 THIN=1 PCN_STEPS=20000
  awk '($1 == 9 || $1 == 63) && ($2 / $4 - 1) ^ 2 < 0.02 ^ 2 { near++ } END { exit near != 2 }' <<<"$output"
  [[ $output == *'effective draws a second'* ]]
  # Chains this short miss the heavy tails of some means, and Make must then fail.
  agreeing=$(sed -n 's/ of 62 means agree.*//p' <<<"$output")
  holds "$agreeing >= 45 && ($agreeing == 62) == ($status == 0)"
}

@test "compare-benchmark fails if a mean is off or missing" {
  mkdir ours && echo 1 >ours/seconds
  cells() { yes "$1" | head -n 1024 | paste -sd,; }
  ncgen -o ours/summary.nc <<<"netcdf summary { dimensions: cell = 1024;
    variables: double kappa_mean(cell), kappa_mcse(cell), ess_bulk(cell);
    data: kappa_mean = $(cells 2); kappa_mcse = $(cells 0.03); ess_bulk = $(cells 100); }"
  # with_mean K MEAN: the two errors combine to 0.05.
  with_mean() {
    { echo k,ix,iy,mean_theta,two_sigma && seq -f %g,0,0,2,0.08 0 63; } | sed "s/^$1,0,0,2,/$1,0,0,$2,/" >table.csv
  }
  with_mean 5 2.19
  run -0 compare-benchmark table.csv ours ours
  with_mean 8 3
  run -0 compare-benchmark table.csv ours ours
  with_mean 5 2.21
  run -1 compare-benchmark table.csv ours ours
  [[ $output == *'61 of 62 means agree'* ]]
  with_mean 5 2
  run -1 compare-benchmark <(head -n 60 table.csv) ours ours
  rm ours/summary.nc
  run ! compare-benchmark table.csv ours ours
}

@test "a reduced make priors scores both priors in one table" {
  run -0 study priors TRUTHS=nested-blocks TIME_BUDGET=none CELLS=10x10 COARSE= CHAINS=1 STEPS=30 WARMUP=10 SAMPLER_FLAGS='--max-leaps 5'
  [ "$(grep -cE '^\| (demo|facies|nested-blocks.(tv|facies))( \| [0-9.e-]+){5} \|$' <<<"$output")" -eq 4 ]
  [[ $output == *'Facies 2 area'* ]]
}

@test "a reduced make tour goes through the paper's eight tools, and ends in one page of two posteriors" {
  run -0 study tour CELLS=16x16 COARSE=4x4 TERMS=4 CHAINS=1 STEPS=60 WARMUP=30 THIN=1 KL_FUNCTIONS=3 KL_STEPS=130
  for tool in mesh-gen snapshots vs-build ensemble-basis forward pcn-sample kl-study summarize; do
    grep -q "^$tool .* -o $PWD/out/tour/[a-z]*\(-0\)\?.nc" <<<"$output"
  done
  same <(values out/tour/data.nc observed) <(values out/tour/level-set/data.nc observed)
  [ "$(find out -name '*.html')" = out/tour/report.html ]
  grep -q 'id="comparison"' out/tour/report.html
  grep -q 1809.07994 out/tour/report.html
}

@test "CORRECTION is a stage that the template of the paper gives to its sampler and its sweep" {
  permscope new --template paper paper
  permscope run paper -n CORRECTION=linear KL=yes KL_FUNCTIONS=4 >commands
  grep '^correction-fit .*--model vs .* -o out/correction.nc' commands
  grep '^pcn-sample .*--correction out/correction.nc' commands
  [ "$(grep -cE '^(map-fit|hmc-sample|kl-study) .*--correction out/kl-correction-4.nc' commands)" -eq 3 ]
}
