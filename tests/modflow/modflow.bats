#!/usr/bin/env bats
# FloPy loads the exported simulations, and MODFLOW 6 gives forward's drawdowns within 5 %.
# `make test-modflow` installs both in the folder MODFLOW.
load ../common

setup() {
  cd "$BATS_TEST_TMPDIR" || exit
  printf '%s\n' well,x,y PW,500041,5700037 OA,500058,5700042 OB,500030,5700062 >wells.csv
  printf '%s\n' well,start,rate PW,0,0.004 PW,3000,0.006 PW,6000,0 >pumping.csv
  read_in OA OB
  mesh-gen --cells 20x20 --extent 500000,500080,5700000,5700080 --pad 10 --crs EPSG:32632 -o mesh.nc
  field-gen --mesh mesh.nc --constant -6.5 -o field.nc
}

read_in() {
  echo well,time >times.csv
  for well in "$@"; do printf "$well,%s\n" "${TIMES[@]}" >>times.csv; done
}
TIMES=(100 300 1000 2900 3300 5900 6300 9000)

state() {
  problem-gen --mesh mesh.nc --wells wells.csv --pumping pumping.csv --observations times.csv "$@" -o problem.nc
}

agrees() {
  forward --problem problem.nc --field field.nc --draws 1 --csv ours.csv -o data.nc
  modflow-export --problem problem.nc --field field.nc --draws 1 -o mf
  (cd mf/0 && "$MODFLOW/bin/mf6" >log) || { tail -n 20 mf/0/log && false; }
  "$MODFLOW/bin/python" "$ROOT/tests/modflow/compare.py" mf/0 ours.csv
}

@test "fields of T and S, with a change of rate and a recovery" {
  prior-gen --mesh mesh.nc --mean -6.5 --variance 1 --length 15 --storage-variance 0.3 -o prior.nc
  field-gen --prior prior.nc -o field.nc
  state --storage 0.001 --boundary all=head:0 && agrees
}

@test "a river, an outline and anisotropy" {
  printf '%s\n' x,y,conductance 500075,5699900,1e-4 500070,5700040, 500090,5700200, >rivers.csv
  printf '%s\n' x,y 500010,5699950 500150,5699950 500150,5700150 500020,5700150 >outline.csv
  state --storage 0.001 --rivers rivers.csv --outline outline.csv --anisotropy 2 --thickness 12 && agrees
}

@test "leakage, in the steady state" {
  printf '%s\n' well,start,rate PW,0,0.004 >pumping.csv
  printf '%s\n' well OA OB >times.csv
  state --steady --boundary all=head:0 --aquifer leaky --resistance 3e6 && agrees
}

@test "delayed yield, and a well with a casing, a skin and a loss, without a grid" {
  sed -i '1s/$/,radius,casing radius,skin/; 2s/$/,0.1,0.15,3/' wells.csv
  sed -i 3d pumping.csv
  read_in PW OA OB
  state --storage 0.0005 --no-grid --finite-wells --aquifer unconfined --delayed-storage 0.01,2000 --well-loss 50000 && agrees
}

@test "a slug" {
  printf '%s\n' 'well,x,y,radius,casing radius,skin' PW,500041,5700037,0.05,0.05,0 >wells.csv
  printf '%s\n' well,start,slug PW,0,0.5 >pumping.csv
  TIMES=(0.5 1 2 4 8 16 40) && read_in PW
  state --storage 0.0001 --no-grid --finite-wells && agrees
}

@test "an inferred barrier, and an inferred river" {
  prior-gen --mesh mesh.nc --mean -6.5 --variance 0 --mean-sd 0.01 -o prior.nc
  for kind in barrier river; do
    state --storage 0.001 --no-grid --unmapped-boundary $kind
    pcn-sample --problem problem.nc --prior prior.nc --steps 8 -o drawn.nc
    # The chain is made to say 50 m, at a slant.
    ncdump drawn.nc | awk '$1 ~ /^log_.*_distance$/ && $2 == "=" { value = 3.9 } $1 == "boundary_direction" && $2 == "=" { value = 0.4 }
      value { gsub(/-?[0-9][0-9.e+-]*/, value) } /;/ { value = 0 } 1' | ncgen -k nc4 -o field.nc
    agrees
  done
}

@test "layers, with a short screen under a water table" {
  printf '%s\n' layer,top,bottom,kind,Kv,Ss,Sy sand,2,22,unconfined,2e-5,,0.05 >layers.csv
  sed -i '1s/$/,screen top,screen bottom/; 2s/$/,14,22/; 3s/$/,18,18/; 4s/$/,6,12/' wells.csv
  sed -i '3,$d' pumping.csv
  TIMES=(100 1000 10000 100000) && read_in OA OB
  state --storage 0.001 --no-grid --layers layers.csv && agrees
}

@test "layers, with an aquitard between two aquifers" {
  printf '%s\n' layer,top,bottom,kind,Kh,Kv,Ss upper,0,10,aquifer,5e-5,2e-5,1e-4 clay,10,14,aquitard,1e-6,1e-6,1e-4 \
    lower,14,24,aquifer,,5e-5, >layers.csv
  sed -i '1s/$/,screen top,screen bottom/; 2,3s/$/,14,24/; 4s/$/,0,10/' wells.csv
  sed -i '3,$d' pumping.csv
  state --storage 0.001 --no-grid --layers layers.csv && agrees
}
