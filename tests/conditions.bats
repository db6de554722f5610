#!/usr/bin/env bats
# A user's own initial head, sources and boundary values, against closed forms on every model.
# Suite: sanitized
# shellcheck disable=SC2016 # awk has dollars of its own
load common

setup_file() {
  cd "$BATS_FILE_TMPDIR" || exit
  mesh-gen --cells 32x24 --coarse 8x6 -o mesh.nc
  prior-gen --mesh mesh.nc --variance 0.3 --length 0.25 -o prior.nc
  snapshots --mesh mesh.nc --functions 4 -o snapshots.nc
  vs-build --snapshots snapshots.nc --prior prior.nc --terms 3 --samples 10 -o rule.nc
  ensemble-basis --snapshots snapshots.nc --rule rule.nc -o basis.nc
  field-gen --mesh mesh.nc --constant 0 -o field.nc
  awk 'BEGIN { print "x,y,t"; split("0 0.05 0.1 0.15 0.3", t, " ")
    for (k = 1; k <= 5; k++) print "0.25,0.5," t[k] "\n0.5,0.75," t[k] "\n0.8125,0.25," t[k] }' >points.csv
}
PROBLEM=(problem-gen --mesh mesh.nc --observations points.csv -o out.nc)
ENDS=(--boundary left=head:100 --boundary right=head:100)

PRELUDE='function sinh(v) { return (exp(v) - exp(-v)) / 2 } function cosh(v) { return (exp(v) + exp(-v)) / 2 }
  function after(t, start) { return t > start ? t - start : 0 }
  function rise(x, t,  n, sum) { if (t <= 0) return 0
    for (n = 1; n < 60; n++) sum += 2 / (n * pi) * sin(n * pi * x) * exp(-(n * pi)^2 * t)
    return 1 - x - sum }
  BEGIN { pi = atan2(0, -1); OFMT = "%.12g" }'

# grid COLUMNS ROWS OFFSET EXPRESSION: a matrix at the nodes (offset 0) or the cells' centres (0.5).
grid() {
  awk "$PRELUDE"' BEGIN { for (j = 0; j < '"$2"'; j++) for (i = 0; i < '"$1"'; i++) {
    x = (i + '"$3"') / 32; y = (j + '"$3"') / 24; printf "%.12g%s", '"$4"', i + 1 < '"$1"' ? "," : "\n" } }'
}

# matches TOLERANCE EXPRESSION FLAG...: the fine model to that tolerance, and the others to 0.01.
matches() {
  "${PROBLEM[@]}" "${@:3}"
  awk -F, "$PRELUDE"' NR > 1 { x = $1; y = $2; t = $3; print ('"$2"') }' points.csv >exact
  for model in fine gmsfem local vs frozen halved; do
    forward --problem out.nc --field field.nc --model $model --basis basis.nc -o predicted.nc
    error=$(difference largest <(values predicted.nc predicted) exact)
    echo "$model: $error"
    if [ $model = fine ]; then holds "$error < $1"; else holds "$error < 0.01"; fi
  done
}

@test "an initial head decays, whether it is given at the nodes or in the cells" {
  grid 33 25 0 '100 + sin(pi * x) * cos(pi * y)' >nodes.csv
  matches 1e-3 '100 + sin(pi * x) * cos(pi * y) * exp(-pi * pi * t)' "${ENDS[@]}" --storage 2 --initial-head nodes.csv
  grid 32 24 0.5 '100 + sin(pi * x)' >cells.csv
  matches 2e-3 '100 + sin(pi * x) / (1 + 0.05 * pi * pi)^(t / 0.05)' "${ENDS[@]}" --dt 0.05 --initial-head cells.csv
  matches 1e-3 '98 + 2 * rise(x, t) + 2 * rise(1 - x, t)' "${ENDS[@]}" --initial-head 98
}

@test "a run goes on from the heads that forward wrote" {
  field-gen --prior prior.nc -o field.nc
  flow=("${ENDS[@]}" --plume '0.5,0.5,0.2,9' --dt 0.01)
  "${PROBLEM[@]}" "${flow[@]}" --initial-head 99
  forward --problem out.nc --field field.nc --heads early.nc --times 0.02 -o p.nc
  forward --problem out.nc --field field.nc --heads late.nc --times 0.03,0.04,0.5 -o p.nc
  "${PROBLEM[@]}" "${flow[@]}" --initial-head early.nc
  for tolerance in 0 1e-8; do
    forward --problem out.nc --field field.nc --heads resumed.nc --times 0.01,0.02,0.48 --tolerance $tolerance -o p.nc
    holds "$(difference largest <(values resumed.nc head) <(values late.nc head)) < 2e-5"
  done
}

@test "sources come from grids, and step in time" {
  grid 32 24 0.5 'pi * pi * sin(pi * x)' >sine.csv
  matches 1e-3 '100 + sin(pi * x)' "${ENDS[@]}" --source-grid sine.csv --steady

  printf '%s\n' source,start,factor grid,0.1,-1 grid,,1 >schedule.csv
  matches 2e-3 '100 + sin(pi * x) * (2 * exp(-pi * pi * after(t, 0.1)) - 1)' "${ENDS[@]}" \
    --source-grid sine.csv --source-schedule schedule.csv --initial-head steady

  echo 5 >uniform.csv
  printf '%s\n' 'source,start (min),factor' recharge,0.001,2 recharge,0.002,0 'grid 2,0.0035,1' plume,1,1 grid1,0,0 >schedule.csv
  matches 1e-5 '(6 * (after(t, 0.06) - after(t, 0.12)) + 5 * after(t, 0.21)) / 4' --storage 4 --recharge 3 \
    --plume 0.5,0.5,0.1,1 --source-grid sine.csv --source-grid uniform.csv --source-schedule schedule.csv
}

@test "boundary values come from a table, and step in time" {
  sine() { awk "$PRELUDE"' BEGIN { for (i = 32; i >= 0; i--) print "top," i / 32 "," sin(pi * i / 32) }'; }
  { echo side,x,head && sine; } >sides.csv
  matches 1e-3 'sin(pi * x) * sinh(pi * y) / sinh(pi)' --boundary all=head:0 --boundary-values sides.csv --steady
  { echo side,position,inflow && sine; } >sides.csv
  matches 1e-3 'sin(pi * x) * sinh(pi * y) / (pi * cosh(pi))' --boundary all=head:0 --boundary top=noflow \
    --boundary-values sides.csv --steady

  printf '%s\n' side,start,head left,,51 right,,50 left,0.02,52 right,0.1,49 left,0.2,51.5 >sides.csv
  matches 1e-3 '51 - x + rise(x, t - 0.02) - rise(1 - x, t - 0.1) - rise(x, t - 0.2) / 2' \
    --boundary-values sides.csv --initial-head steady
}

@test "a study with its own conditions is corrected and sampled" {
  printf '%s\n' side,start,head,inflow left,,51, left,0.06,52, top,0.1,,2 >sides.csv
  "${PROBLEM[@]}" --boundary-values sides.csv --initial-head steady --recharge 1 && mv out.nc problem.nc
  field-gen --prior prior.nc -o truth.nc
  forward --problem problem.nc --field truth.nc --noise 0.01 -o data.nc
  correction-fit "${POSTERIOR[@]}" --model frozen --basis basis.nc --modes 20 -o correction.nc
  model=(--model frozen --basis basis.nc --correction correction.nc)
  map-fit "${POSTERIOR[@]}" "${model[@]}" -o map.nc
  hmc-sample "${POSTERIOR[@]}" "${model[@]}" --map map.nc --steps 40 -o chain.nc
  forward --problem problem.nc --field chain.nc --draws 1 -o p.nc
  holds "$(difference rms <(values p.nc predicted) <(values data.nc observed)) < 0.03"
}

@test "conditions that cannot be meant are refused, with their place" {
  table() { printf '%s\n' "$@" >t.csv; }
  sides=("${PROBLEM[@]}" --boundary-values t.csv)
  table side,head west,1 && refuses 1 "t.csv:2: 'west' is no side" "${sides[@]}"
  table side,value left,1 && refuses 1 't.csv.*head' "${sides[@]}"
  table side,head,inflow left,1,2 && refuses 1 't.csv:2: .*either a head or an inflow' "${sides[@]}"
  table side,inflow left,1 && refuses 1 't.csv:2: the left side has a fixed head elsewhere' "${sides[@]}" "${ENDS[@]}"
  table side,head left,1 all,2 && refuses 1 't.csv:3: has the same side, start and position as line 2' "${sides[@]}"
  table side,y,head left,100,1 left,200,2 && refuses 1 't.csv:2: .*lie off the left side' "${sides[@]}"
  table side,start,head left,-1,1 && refuses 1 't.csv:2: .*before time 0' "${sides[@]}"
  table side,start,head left,0,1 && refuses 1 't.csv:2: .*no head before time 0' "${sides[@]}" --initial-head steady
  table side,start,head left,0.07,1 && refuses 1 't.csv:2: .*not a multiple' "${sides[@]}" "${ENDS[@]}" --dt 0.05
  refuses 1 't.csv:2: .*nothing changes in a steady problem' "${sides[@]}" --steady
  table source,start,factor plume2,0,1
  refuses 1 "t.csv:2: there is no source 'plume2'" "${PROBLEM[@]}" --plume 0,0,1,1 --source-schedule t.csv
  refuses 1 'a steady start needs a fixed head' "${PROBLEM[@]}" --initial-head steady
  refuses 2 'exclude each other' "${PROBLEM[@]}" "${ENDS[@]}" --steady --initial-head 1
  refuses 2 'no finite number' "${PROBLEM[@]}" --initial-head nan
  refuses 1 'absent.nc: cannot read' "${PROBLEM[@]}" --initial-head absent.nc
  grid 7 24 0 1 >t.csv && refuses 1 't.csv: 7 values along x' "${PROBLEM[@]}" --initial-head t.csv
}
