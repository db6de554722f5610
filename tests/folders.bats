#!/usr/bin/env bats
# After any run, a study's folder holds only results of its present inputs; and what a run prints.
load common

setup_file() {
  cd "$BATS_FILE_TMPDIR" || exit
  permscope new --template pumping-test site
  awk 'NR % 17 == 1' "$ROOT/data/pumping-test/drawdowns.csv" >site/drawdowns.csv
  sed -i 's/^# FORECAST_/FORECAST_/' site/study.mk
  printf '%s\n' 'VARIANCE = 0' 'AQUIFER = confined' 'ERROR_MODEL = independent' 'SIGMA = 0.05' 'BACKGROUND = none' 'CHAINS = 2' \
    'FORECAST_FLAGS = --no-maps' >>site/study.mk
  PERMSCOPE_VERBOSE='' permscope run site >answer 2>messages
}

# Make goes by the times of files.
setup() {
  cd "$BATS_TEST_TMPDIR" && cp -a "$BATS_FILE_TMPDIR"/. .
}

teardown() {
  [ -z "${first:-}" ] || kill "$first" 2>/dev/null || true
}

results() {
  find site/out site/report* -type f ! -path '*/.stamps/*' ! -path '*.stale/*' ! -name log.txt | sort
}

tools_run() {
  grep -e ' -o ' | sed 's/^exec //; s/ .*//' | sort -u | paste -sd' '
}

@test "a run prints a line for each stage, each message once and the answer, and the log keeps the commands" {
  [ "$(cat answer messages | wc -l)" -le 40 ]
  [ "$(cut -d' ' -f1 messages | grep -v : | sort | paste -sd' ')" = \
    'aquifer-fit field-plan forecast map-export mesh-gen pool-sample prior-gen problem-gen report summarize survey-check' ]
  grep -q Transmissivity answer
  [ "$(tail -n 1 answer)" = 'Report: site/report.html' ]
  run -1 grep -e ' -o ' -e '^@' answer messages
  [ "$(grep -c '^\$ pool-sample .* -o out/chain-[01].nc' site/out/log.txt)" -eq 2 ]

  sed -i '1s/$/,sd/; 2,$s/$/,1/' site/drawdowns.csv
  PERMSCOPE_VERBOSE='' run -0 permscope run site out/problem.nc
  [ "$(grep -c "'sd' is ignored" <<<"$output")" -eq 1 ]
  PERMSCOPE_VERBOSE='' run -2 permscope run site AQUIFER=porous
  [[ ${lines[-1]} == "survey-check: --aquifer: 'porous'"* ]]
  PERMSCOPE_VERBOSE='' run -0 permscope run -v site out/check.txt
  [[ $output == *'survey-check --observations'* ]]
}

@test "the progress of chains that take turns is one share, with the time left" {
  # shellcheck disable=SC2016 # for the inner shell
  chains='exec >&2; echo "@stage log 4 hmc-sample drawing"; sleep 1; echo "@progress 1000000 a"; echo "@progress 600000 b"'
  script -qec "bash '$ROOT/pipelines/stages/terminal.sh' sh -c '$chains'" /dev/null </dev/null >shown
  grep -E ' 40 %, about [0-9]+ s left' shown
}

@test "a failed run on other data leaves none of the old results, and the old data get their chains back" {
  results >whole
  cp site/pumping.csv site/out/chain-1.nc .
  echo 'west,nowhere,0,4' >>site/pumping.csv
  run -2 permscope run site
  [ -z "$(results)" ]
  cmp chain-1.nc site/out/chain-1.nc.stale/*.nc

  cp pumping.csv site
  run -0 permscope run site
  [[ $output == *'chain-1.nc: resuming at step 520 of 520'* ]]
  same whole <(results)
  [ ! -e site/out/chain-1.nc.stale ]
}

@test "a run that stops early or asks for less clears what no longer belongs, and a dry run nothing" {
  results >whole
  permscope run site -n MEAN=-6 CHAINS=1
  same whole <(results)

  permscope run site FORECAST_CONFIDENCE=0.9 out/mesh.nc
  same <(grep -v -e /forecast -e /report -e /answer whole) <(results)
  permscope run site CHAINS=1 out/mesh.nc
  [[ -e site/out/chain-0.nc && ! -e site/out/chain-1.nc && -d site/out/chain-1.nc.stale ]]
  run -1 grep -e summary -e results.csv -e maps/ <(results)
}

@test "a deleted output is remade by its own stage" {
  results >whole
  rm site/out/forecast.csv site/out/maps/transmissivity.tif
  [ "$(permscope run site | tools_run)" = 'forecast map-export report' ]
  rm site/out/summary.txt site/out/check.txt
  [ "$(permscope run site summary | tools_run)" = summarize ]
  rm -r site/report-figures site/out/prior.nc
  permscope run site
  same whole <(results)
}

@test "a second run is turned away and changes nothing, and a killed run leaves no lock" {
  # shellcheck disable=SC2016 # for Make
  printf 'wait:\n\t@touch waiting; while [ -e waiting ]; do sleep 0.05; done\n' >>site/study.mk
  results >whole
  permscope run site wait 3>&- &
  first=$!
  until [ -e site/waiting ]; do kill -0 $first && sleep 0.05; done
  run -2 permscope run site MEAN=-6
  kill -9 $first
  rm site/waiting
  [[ $output == *'another run is using out'* ]]
  same whole <(results)
  permscope run site
}

@test "a finished study gives its answer in a read-only folder" {
  # Root may write anywhere, unless it gives that up.
  local powerless=()
  [ "$(id -u)" -ne 0 ] || powerless=(setpriv --bounding-set=-dac_override)
  chmod -R a-w site
  PERMSCOPE_VERBOSE='' run --separate-stderr "${powerless[@]}" permscope run site
  again=$status:$output
  run "${powerless[@]}" permscope run site MEAN=-6
  chmod -R u+w site
  [ "$again" = "0:$(cat answer)" ]
  [[ $status -eq 2 && $output == *'are of other inputs or settings, and cannot be removed'* ]]
}

@test "a uniform aquifer that does not fit gets no second round" {
  short=(SAMPLER=hmc WARMUP=30 STEPS=50 TIME_BUDGET=1h CHAINS=1)
  run -0 permscope run site "${short[@]}" summary
  [[ $output == *'going on to'* ]]

  awk -F, -v OFS=, '$2 == "O1" { $4 *= 3 } 1' "$ROOT/data/pumping-test/drawdowns.csv" >site/drawdowns.csv
  run -0 permscope run site "${short[@]}" SIGMA=0.01 summary
  [[ $output != *'going on to'* ]]
  [ "$(attribute site/out/summary.nc converged):$(attribute site/out/summary.nc adequate)" = 0:0 ]
}

@test "a signal to a run reaches its chains, which save their state" {
  PERMSCOPE_VERBOSE='' permscope run site SAMPLER=hmc CHAINS=1 STEPS=100000000 THIN=1000 CHECKPOINT_EVERY=0.05 >said 2>&1 3>&- &
  first=$!
  until compgen -G 'site/out/chain-0.nc.resume/*.checkpoint'; do kill -0 $first && sleep 0.05; done
  kill $first
  wait $first && false
  grep 'stopped at step' said
}
