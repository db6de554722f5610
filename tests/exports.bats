#!/usr/bin/env bats
# What modflow-export writes. `make test-modflow` runs it too, with MODFLOW itself.
# Suite: sanitized
# shellcheck disable=SC2016,SC2154 # awk has dollars of its own; Bats sets stderr
load common

setup_file() {
  cd "$BATS_FILE_TMPDIR" || exit
  printf '%s\n' well,x,y PW,1015,2005 '"O, 1",1025,2015' >wells.csv
  printf '%s\n' test,well,start,rate a,PW,0,0.004 a,PW,600,0 'b,"O, 1",0,0.001' >pumping.csv
  printf '%s\n' test,well,time,drawdown 'a,"O, 1",100,0.1' 'a,"O, 1",900,0.1' b,PW,50,0.1 >readings.csv
  printf '%s\n' x,y,conductance 1035,1990,2e-5 1036,2030, >rivers.csv
  printf '%s\n' '-7 -7 -7 -7' '-5 -7 -7 -7' >matrix.txt
  mesh-gen --cells 4x2 --extent 1000,1040,2000,2020 -o mesh.nc
  field-gen --mesh mesh.nc --from matrix.txt -o field.nc
  "${STATE[@]}" --thickness 10 --rivers rivers.csv --aquifer leaky --resistance 1e6
}
STATE=(problem-gen --mesh mesh.nc --wells wells.csv --pumping pumping.csv --observations readings.csv --sigma 0.1
  --storage 0.001 -o problem.nc)
EXPORT=(modflow-export --problem problem.nc -o mf --field)

# numbers FILE ARRAY: those of its first layer.
numbers() {
  awk -v name="$2" '$1 == name { on = 1; next } on && $1 == "INTERNAL" { next }
    on && $1 == "CONSTANT" { print $2; exit } on && $1 ~ /^[A-Z]/ { exit } on { for (k = 1; k <= NF; k++) print $k }' "$1"
}

# total COLUMN: of the rows that start with a number.
total() {
  awk -v k="$1" '$1 ~ /^[0-9]/ { sum += $k } END { printf "%.10g", sum }'
}

@test "the grid, the field, the rates and the conductances are the study's" {
  run -0 "${EXPORT[@]}" field.nc
  [[ $output == *"warning: some wells' names are changed"* ]]
  cd mf/0
  grep -q 'XORIGIN 1000$' model.dis
  holds "($(numbers model.dis DELR | total 1) - 40) ^ 2 + ($(numbers model.dis DELC | total 1) - 20) ^ 2 < 1e-12"
  # The first cell is the north-west one.
  holds "($(numbers model.npf K | head -n 1) * 10 / exp(-5) - 1) ^ 2 + ($(numbers model.npf K | tail -n 1) * 10 / exp(-7) - 1) ^ 2 < 1e-16"
  holds "($(numbers model.sto SS) - 1e-4) ^ 2 < 1e-24"
  holds "($(total 5 <leakage.ghb) / (800 / 1e6) - 1) ^ 2 + ($(total 5 <rivers.ghb) / (2e-5 * sqrt(400.25)) - 1) ^ 2 < 1e-14"
  [ "$(awk '$1 ~ /^[0-9]/ { print $1 }' model.tdis | paste -sd' ')" = '600 300' ]
  [ "$(awk '$1 ~ /^[0-9]/ { print $4 }' model.wel | paste -sd' ')" = '-0.004 0' ]
  read -r _ _ _ _ column < <(grep O__1 model.obs)
  holds "($(numbers model.dis DELR | head -n "$column" | total 1) - $(numbers model.dis DELR | sed -n "${column}p") / 2 - 25) ^ 2 < 1e-12"
}

@test "three delays of drainage become three stores in series that yield the same" {
  printf '%s\n' layer,top,bottom,kind,Sy sand,0,10,unconfined,0.2 >layers.csv
  "${STATE[@]}" --layers layers.csv
  "${EXPORT[@]}" field.nc
  # The default delays are 30, 300 and 3000 s. Each store is 1 m thick.
  paste <(grep -A3 K33 mf/0/model.npf) <(grep -A3 'SS LAY' mf/0/model.sto) | awk -v p=0.002 'NR > 1 {
    if (y) y = 1 / (1 / y + half + 0.5 / $2)
    y += p * $4; half = 0.5 / $2 }
    END { print 1 / (1 / y + half), p * 0.2 / 3 * (1 / (1 + 30 * p) + 1 / (1 + 300 * p) + 1 / (1 + 3000 * p)) }' >yields
  read -r series parallel <yields
  holds "($series / $parallel - 1) ^ 2 < 1e-12"
}

@test "draws get a folder each, a summary gives the medians, and old results go" {
  prior-gen --mesh mesh.nc --mean -7 --variance 0.3 --length 10 -o prior.nc
  pcn-sample --problem problem.nc --prior prior.nc --steps 40 -o chain.nc
  "${EXPORT[@]}" chain.nc --draws 3 --test b
  [ "$(echo mf/*/mfsim.nam)" = 'mf/0/mfsim.nam mf/1/mfsim.nam mf/2/mfsim.nam' ]
  run -1 cmp mf/0/model.npf mf/2/model.npf
  grep -q ' -0.001$' mf/2/model.wel

  touch mf/0/heads.csv
  summarize chain.nc -o summary.nc
  "${EXPORT[@]}" summary.nc 2>&1 | grep 'mf/1 and any later folders are from an earlier export'
  [ ! -e mf/0/heads.csv ]
  holds "($(numbers mf/0/model.npf K | tail -n 1) * 10 / exp($(values summary.nc median | sed -n 4p)) - 1) ^ 2 < 1e-16"
}

@test "what cannot be exported is refused" {
  refuses 1 "has no test 'c'" "${EXPORT[@]}" field.nc --test c
  touch mf
  refuses 1 'mf: is a file' "${EXPORT[@]}" field.nc
  printf '%s\n' x,y,time 1010,2010,1 >points.csv
  problem-gen --mesh mesh.nc --observations points.csv --boundary all=head:1 -o problem.nc
  refuses 1 'only a pumping study' "${EXPORT[@]}" field.nc
}
