#!/usr/bin/env bats
# What the samplers and the verdict tell their user, and studies that run until they have converged.
# shellcheck disable=SC2154 # Bats sets stderr
load common

setup_file() {
  cd "$BATS_FILE_TMPDIR" && small_case
  mkdir study
  cp points.csv "$ROOT/data/two-blocks/shapes.csv" study
  printf '%s\n' 'CELLS = 6x6' 'SHAPES = shapes.csv' 'OBSERVATIONS = points.csv' 'NOISE = 0.05' \
    'BOUNDARY = all=head:1.7,-1.4,0' 'VARIANCE = 0.3' 'LENGTH = 0.4' 'CHAINS = 2' 'WARMUP = 100' 'STEPS = 130' >study/study.mk
}
HMC=(hmc-sample "${POSTERIOR[@]}" --map map.nc)

total() {
  values "$1" "/sample_stats/$2" | awk '{ sum += $1 } END { print sum }'
}

# with_series CHAIN NAME EXPRESSION: sets a series of sample_stats by Python, from its old values v.
with_series() {
  /usr/bin/python3 -c "
import netCDF4, numpy
with netCDF4.Dataset('$1', 'a') as f:
    v = f['sample_stats/$2'][0, :]; i = numpy.arange(len(v)); f['sample_stats/$2'][0, :] = $3"
}

@test "a guide that cannot be used is refused with its reason" {
  mesh-gen --cells 12x12 --coarse 3x3 -o mesh.nc
  printf 'x,y,head,sigma\n0.5,0.5,1,0.1\n' >heads.csv
  problem-gen --mesh mesh.nc --steady --boundary all=head:1.7,-1.4,0 --observations heads.csv -o steady.nc
  map-fit --problem steady.nc --prior prior.nc -o steady-map.nc
  run -0 --separate-stderr hmc-sample --problem steady.nc --prior prior.nc --map steady-map.nc --guide loose --steps 4 -o a.nc
  [[ $stderr == *'warning: --guide loose cannot be used'*steady* ]]
  run -0 --separate-stderr "${HMC[@]}" --guide frozen --steps 4 -o b.nc
  [ -z "$stderr" ]
}

@test "cut trajectories, exchanges and energies are recorded and told" {
  run -0 "${HMC[@]}" --temper 3 --trajectory 9 --max-leaps 2 --warmup 40 --steps 100 -o chain.nc
  [[ $output == *'60 trajectories (100 %) were cut short'*'trajectories last 9,'* ]]
  [[ $output =~ 'cold to hot: '[1-9][0-9]*' % '[1-9][0-9]*' %'$ ]]
  holds "$(total chain.nc cut_short) == 60 && $(total chain.nc exchange_rate) > 3"
  holds "$(total chain.nc energy) > -($(total chain.nc lp))"
  summarize chain.nc | grep 'cut short.*--max-leaps'
}

@test "divergences count against the verdict by their share of all steps, kept or not" {
  "${HMC[@]}" --warmup 100 --steps 1300 --thin 4 -o chain.nc
  with_series chain.nc diverging 'i < 9'
  summarize chain.nc -o summary.nc | head -n 1 | grep -v diverged | grep '^Converged'
  with_series chain.nc diverging 'i < 15'
  summarize chain.nc -o summary.nc | grep 'have not converged.*15 trajectories diverged'
  [ "$(attribute summary.nc converged)" = 0 ]
}

@test "the verdict names a chain that is stuck, in one place or at a poor fit" {
  for k in 4 5 6; do "${HMC[@]}" --warmup 40 --steps 100 --chain $k -o chain-$k.nc; done
  with_series chain-5.nc lp 'numpy.where(i > 19, v[20], v) + 0.1 * (i > 19)'
  with_series chain-6.nc misfit 'v + 100'
  run -0 summarize chain-?.nc
  [[ $output == *'Chain 5 is stuck: it did not move for 40 of its 60'*'Chain 6 is stuck at a poorer fit'* ]]
  [[ $output != *'Chain 4 is'* ]]
}

@test "a quick look is near the posterior, and is never called converged" {
  run -0 permscope run study SAMPLER=laplace
  [[ $output == *'Approximate: '* && $output != *Converged* ]]
  grep -q 'Approximate: ' study/report.html
  [ "$(attribute study/out/summary.nc converged)" = 0 ]
  mv study/out/summary.nc quick.nc
  permscope run study STEPS=600 summary
  holds "$(difference relative <(values quick.nc sd) <(values study/out/summary.nc sd)) < 0.2"
  holds "$(difference rms <(values quick.nc mean) <(values study/out/summary.nc mean)) < 0.06"
}

@test "a quick look predicts by the linear model, so its draws fit as the mode does" {
  prior-gen --mesh mesh.nc --variance 4 --length 0.15 -o wide.nc
  wide=(--problem problem.nc --prior wide.nc --data data.nc)
  map-fit "${wide[@]}" -o map.nc
  laplace-sample "${wide[@]}" --map map.nc --steps 50 -o chain.nc
  # Of a linear model's 98 readings, each adds about a half.
  holds "($(total chain.nc misfit) / 50 - 49) ^ 2 < 20 ^ 2"
}

@test "a chain that is out of time keeps its first draws, and goes on to those of a whole run" {
  run -0 "${HMC[@]}" --warmup 20 --steps 60 --time-budget 1e-9 -o chain.nc
  [[ $output == *'out of time at step 40 of 60'* ]]
  "${HMC[@]}" --warmup 20 --steps 60 -o chain.nc
  "${HMC[@]}" --warmup 20 --steps 60 -o whole.nc
  cmp <(values chain.nc /sample_stats/lp) <(values whole.nc /sample_stats/lp)
}

@test "a study with a budget runs until it has converged, and then does nothing" {
  run -0 permscope run study 'TIME_BUDGET=2 h' summary
  [[ $output == *'going on to '*'resuming at step 130'*'Converged'* ]]
  permscope run study TIME_BUDGET=2h
  for budget in 2h 1; do
    run -0 permscope run study TIME_BUDGET=$budget
    [[ $output != *' -o '* && $output == *Converged* ]]
  done

  # Other data start the count anew.
  run -0 permscope run study TIME_BUDGET=2h NOISE=0.06 summary
  [[ $output == *'--steps 130 '* ]]
}

@test "a spent budget ends a study with its verdict, and a larger one goes on" {
  permscope run study TIME_BUDGET=1h summary >/dev/null 2>&1
  read -r run _ <study/out/.stamps/rounds
  rm study/out/chain-?.nc
  echo "$run 130 3600" >study/out/.stamps/rounds
  run -0 permscope run study TIME_BUDGET=1h summary
  [[ $output == *'out of time at step 120'*'is spent'*'have not converged'* ]]
  run -0 permscope run study TIME_BUDGET=1h summary
  [[ $output != *' -o '* ]]
  run -0 permscope run study TIME_BUDGET=2h summary
  [[ $output == *'resuming at step 120'*Converged* ]]

  run -2 permscope run study TIME_BUDGET=soon
  [[ $output == *"TIME_BUDGET is 'soon'"* ]]
}

# Each chain has one of two mirrored answers: the body is the first facies, or the second.
@test "chains of a level set that disagree start again tempered, unless the study says how" {
  mkdir modes && cp study/*.csv modes
  sed 's/^VARIANCE.*/FACIES = 0,2 0,2/; s/^CHAINS.*/CHAINS = 6/; s/^NOISE.*/NOISE = 0.003/; s/^WARMUP.*/WARMUP = 20/
    s/^STEPS.*/STEPS = 24/' study/study.mk >modes/study.mk
  printf '%s\n' 'THRESHOLDS = 0' 'SAMPLER_FLAGS = --max-leaps 2' 'TIME_BUDGET = 1h' >>modes/study.mk
  run -0 permscope run modes summary
  [[ $output == *'starting again with 4 temperatures'*'--temper 4'* ]]
  ncdump -h modes/out/chain-5.nc | grep -q exchange_rate
  [ -n "$(ls modes/out/chain-5.nc.stale)" ]
  run -0 permscope run modes summary
  [[ $output != *' -o '* ]]

  run -0 permscope run modes TEMPER=1 summary
  [[ $output == *'have not converged'* && $output != *temperatures* ]]
}

@test "an interrupted study with a budget saves its chains, and resumes them" {
  long=(TIME_BUDGET=1h STEPS=100000000 THIN=1000 CHAINS=1 CHECKPOINT_EVERY=0.05 summary)
  for attempt in 1 2; do
    permscope run study "${long[@]}" >log 2>&1 3>&- &
    until compgen -G 'study/out/chain-0.nc.resume/*.checkpoint' && { [ $attempt = 1 ] || grep -q resuming log; }; do
      kill -0 $!
      sleep 0.05
    done
    kill $!
    wait $! || true
    grep -q 'stopped at step' log
    [ -s study/out/.stamps/rounds ]
  done
}
