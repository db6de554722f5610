#!/usr/bin/env bats
# Layers and screens against published fits, and a map of ground that does not vary.
load common

# fit TEST WELLS LAYERS [FLAG...]: leaves the least-squares values that aquifer-fit prints in `fit`.
fit() {
  local data=$REFERENCE/depth-tests/$1
  mesh-gen --cells 4x4 --extent -100,100,-100,100 -o mesh.nc
  problem-gen --mesh mesh.nc --boundary all=head:0 --no-grid --finite-wells --sigma auto --wells "$2" --layers "$3" \
    --pumping "$data/pumping.csv" --observations "$data/observations.csv" "${@:4}" -o problem.nc
  aquifer-fit --problem problem.nc --alone | grep 'That fit has' >fit
}

# within NAME PUBLISHED SHARE
within() {
  holds "($(grep -oE "$1 = [0-9.]*[0-9]" fit | cut -d' ' -f3) / $2 - 1) ^ 2 < $3 ^ 2"
}

without_skins() {
  sed '1s/\r*$/,skin/; 2,$s/\r*$/,0/' "$REFERENCE/depth-tests/$1/wells.csv" >wells.csv
}

@test "Cape Cod gives the published Kh, Kv and Sy" {
  need_reference depth-tests
  data=$REFERENCE/depth-tests/cape-cod
  fit cape-cod "$data/wells.csv" "$data/layers.csv" --aquifer auto --unmapped-boundary none
  within Kh 102 0.05
  within Sy 0.266 0.05
  # The published fit has an even inflow along the screen. One level lowers Kv by 6 %.
  within Kv 62 0.07
}

@test "Pratt County's slug test gives the published K, in isotropic ground without a skin" {
  need_reference depth-tests
  without_skins pratt-county
  printf '%s\n' 'layer,top (m),bottom (m),kind,Kv (m/d)' alluvium,0,47.87,aquifer,4.03 >layers.csv
  fit pratt-county wells.csv layers.csv
  within Kh 4.03 0.05
}

@test "Schroth's lower aquifer has the published K, without a skin" {
  need_reference depth-tests
  without_skins schroth
  printf '%s\n' 'layer,top (m),bottom (m),kind,Kh (m/d)' upper,46,49,aquifer,17.3 clay,49,52,aquitard, lower,52,55,aquifer, >layers.csv
  fit schroth wells.csv layers.csv
  within Kh 1.93 0.05
}

@test "a map from short screens in uniform ground is uniform" {
  need_reference field-cases
  cp "$REFERENCE"/field-cases/partial-screen-map/*.csv .
  grep -v '^FORECAST' "$REFERENCE/field-cases/partial-screen-map/study.mk" >study.mk
  permscope run . -j1 VARIANCE=auto AQUIFER=unconfined UNMAPPED_BOUNDARY=none out/map.nc
  values out/map.nc log_kappa | sort -g | sed -n '1p;$p' >extremes
  holds "exp($(head -n 1 extremes)) * 86400 > 800 / 1.1"
  holds "exp($(tail -n 1 extremes)) * 86400 < 800 * 1.1"
}
