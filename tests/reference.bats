#!/usr/bin/env bats
# Against independent results and published data.
load common

@test "the fine model matches the independent prediction of case 1" {
  study demo STAGE="$PWD/out/demo/problem.nc $PWD/out/demo/truth.nc"
  forward --problem out/demo/problem.nc --field out/demo/truth.nc -o fine.nc
  holds "$(difference largest <(values fine.nc predicted) <(column "$ROOT/tests/data/two-blocks/fine_prediction.csv" 4)) < 1e-5"
}

@test "the ten Aristoff-Bangerth predictions" {
  need_reference aristoff-bangerth
  data=$REFERENCE/aristoff-bangerth
  mesh-gen --cells 32x32 -o mesh.nc
  problem-gen --mesh mesh.nc --steady --boundary all=head:0 --recharge 10 --observations "$data/measurements.csv" -o problem.nc
  for case in {2..11}; do
    column "$data/test_theta.csv" "$case" | paste -d, - - - - - - - - >theta.csv
    field-gen --mesh mesh.nc --from theta.csv --linear -o field.nc
    forward --problem problem.nc --field field.nc -o z.nc
    holds "$(difference largest <(values z.nc predicted) <(column "$data/test_z.csv" "$case")) < 1e-9"
  done
}

@test "Oude Korendijk gives the published T and S" {
  need_reference oude-korendijk
  study oude-korendijk STAGE=map
  holds "(exp($(values out/oude-korendijk/map.nc log_kappa | head -n 1)) * 86400 / 462.6 - 1) ^ 2 < 0.02 ^ 2"
  holds "(exp($(values out/oude-korendijk/map.nc log_storage)) / 1.779e-4 - 1) ^ 2 < 0.03 ^ 2"
}

@test "Lauswiesen: the uniform fits give the known values, and a field fits better" {
  need_reference lauswiesen
  run -0 study lauswiesen PER_DECADE=0 VARIANCE=0 STAGE=map
  [[ $output == *'T = 0.0250'*'S = 0.0408'*'residual of 0.0084'*'3088 readings'* ]]
  holds "(exp($(values out/lauswiesen/map.nc log_kappa | head -n 1)) / 0.0250 - 1) ^ 2 < 0.01 ^ 2"
  holds "(exp($(values out/lauswiesen/map.nc log_storage)) / 0.0409 - 1) ^ 2 < 0.01 ^ 2"
  study lauswiesen PER_DECADE=0 STAGE=map
  holds "$(difference rms <(values out/lauswiesen/map.nc predicted) <(values out/lauswiesen/problem.nc observed)) < 0.0065"
}

@test "on SPE10's channels HMC declines a frozen basis, and falls back if given one" {
  need_reference spe10
  head -n 40 "$REFERENCE/spe10/permeability_mD.csv" >layer.csv
  awk 'BEGIN { print "x,y"; for (i = 1; i < 8; i++) for (j = 1; j < 6; j++) print i * 45 "," j * 20 }' >points.csv
  mesh-gen --cells 60x40 --coarse 6x4 --extent 0,365.76,0,121.92 -o mesh.nc
  field-gen --mesh mesh.nc --from layer.csv --linear -o truth.nc
  prior-gen --mesh mesh.nc --mean 3 --variance 6 --length 25,12 -o prior.nc
  problem-gen --mesh mesh.nc --steady --boundary left=head:1 --boundary right=head:0 --observations points.csv -o problem.nc
  forward --problem problem.nc --field truth.nc --noise 0.01 -o data.nc
  map-fit "${POSTERIOR[@]}" -o map.nc
  hmc-sample "${POSTERIOR[@]}" --map map.nc --steps 20 -o auto.nc | grep 'guided by fine'
  hmc-sample "${POSTERIOR[@]}" --map map.nc --steps 170 --warmup 150 --max-leaps 40 --guide frozen -o forced.nc | grep 'guided by fine, as frozen'
}
