#!/usr/bin/env bats
# Posteriors whose answers are known.
# Suite: long
load common

@test "the demo converges to the reference posterior, and a second run does nothing" {
  run -0 study demo
  [[ ${lines[-1]} == "Report: $PWD/out/demo/report.html" ]]
  summary=out/demo/summary.nc
  holds "$(attribute $summary least_ess_bulk) >= 400 && $(attribute $summary worst_rhat) <= 1.02"
  holds "$(difference rms <(values $summary mean) <(matrix "$ROOT/tests/data/two-blocks/posterior_mean.csv")) < 0.006"
  holds "$(difference relative <(values $summary sd) <(matrix "$ROOT/tests/data/two-blocks/posterior_sd.csv")) < 0.05"
  run -0 study demo
  [[ $output != *' -o '* ]]
}

@test "with no data and no TV, both samplers give the prior's mean and covariance" {
  mesh-gen --cells 4x1 -o mesh.nc
  prior-gen --mesh mesh.nc --mean -10 --variance 0.5 --length 0.4 -o prior.nc
  printf 'x,y,time\n0.5,0.5,1\n' >point.csv
  problem-gen --mesh mesh.nc --observations point.csv -o problem.nc
  map-fit --problem problem.nc --prior prior.nc -o map.nc
  pcn-sample --problem problem.nc --prior prior.nc --beta 0.6 --steps 101000 --warmup 1000 --thin 10 -o pcn.nc
  hmc-sample --problem problem.nc --prior prior.nc --map map.nc --steps 10200 --warmup 200 -o hmc.nc
  for chain in pcn.nc hmc.nc; do
    values $chain /posterior/log_kappa | paste - - - - | awk '
      { for (i = 1; i <= 4; i++) { mean[i] += $i; product[i] += ($1 + 10) * ($i + 10) } }
      END { for (i = 1; i <= 4; i++) {
        kernel = 0.5 * exp(-((i - 1) / 4 / 0.4) ^ 2 / 2)
        if (NR != 10000 || mean[i] ~ /nan/ || (mean[i] / NR + 10) ^ 2 > 0.04 ^ 2 || (product[i] / NR - kernel) ^ 2 > 0.035 ^ 2) exit 1 } }'
  done
}

@test "--exact and --map recover the fine posterior from a biased surrogate" {
  small_case
  hmc-sample "${POSTERIOR[@]}" --map map.nc --steps 4200 -o fine.nc
  summarize fine.nc -o fine-summary.nc
  # distance_is CONDITION FLAG...
  distance_is() {
    pcn-sample "${POSTERIOR[@]}" --model frozen --functions 1 --warmup 5000 --thin 50 "${@:2}" -o chain.nc
    summarize chain.nc -o summary.nc
    holds "$(difference rms <(values summary.nc mean) <(values fine-summary.nc mean)) $1"
  }
  distance_is '> 0.1' --steps 100000
  distance_is '< 0.04' --steps 600000 --exact
  distance_is '< 0.02' --steps 100000 --exact --map map.nc
}

@test "the pumping-test template recovers its storage and noise, and predicts a held-out test" {
  permscope new --template pumping-test site
  permscope run site CELL_SIZE=4 CHAINS=2 STEPS=400 HOLD_OUT=north
  summary=site/out/summary.nc
  holds "(exp($(values $summary log_storage_mean)) / 0.005 - 1) ^ 2 < 0.15 ^ 2"
  holds "($(values $summary noise_scale_mean) / 0.01 - 1) ^ 2 < 0.15 ^ 2"
  holds "$(grep held_out_coverage site/report-figures/scores.csv | cut -d, -f2) > 0.8"
  grep -q 'north (held out)' site/report-figures/drawdowns.csv
}
