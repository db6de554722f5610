#!/usr/bin/env bats
# Forecasts against Theis's solution, their refusals and warnings, and the ranking of new wells.
load common

# T = 0.001 m2/s and S = 0.001, tested for an hour on a mesh that ends 330 m out.
setup_file() {
  cd "$BATS_FILE_TMPDIR" || exit
  printf 'well,x,y\nP,0,0\nA,8,0\nB,0,-14\n' >wells.csv
  printf 'well,start,rate\nP,0,0.001\n' >pumping.csv
  { echo well,time,drawdown && for t in 60 100 200 400 800 1200 1800 2400 3600; do
    echo "A,$t,$(theis 0.001 8 "$t")" && echo "B,$t,$(theis 0.001 14 "$t")"
  done; } >readings.csv
  printf 'well,x,y,radius\nN,900,0,0.1\nfarm,930,40,\n' >new.csv
  printf 'well,start (d),rate (L/s)\nP,0,2\nN,10,2\nP,100,0\n' >plan.csv
  printf 'well,time (d),limit (m)\nA,1,\nA,150,\nfarm,150,1\nN,150,\n' >asked.csv
  mesh-gen --extent -20,20,-20,20 --cells 10x10 --pad 7 --growth 1.6 -o mesh.nc
  sample uniform --variance 0 --mean-sd 1e-5
}

# theis RATE DISTANCE TIME, by the series of the well function.
theis() {
  awk -v q="$1" -v r="$2" -v t="$3" 'BEGIN {
    u = r * r / (4 * t); term = -1; w = -0.5772156649 - log(u)
    for (k = 1; k < 40; k++) { term *= -u / k; w += term / k }
    print q * w / (4 * 3.14159265 * 0.001) }'
}

# sample NAME PRIOR-FLAG..., with the problem's flags in SITE.
sample() {
  local name=$1
  shift
  problem-gen --mesh mesh.nc --boundary all=head:0 --storage 0.001 --wells wells.csv --pumping pumping.csv \
    --observations readings.csv --sigma 0.002 --aquifer "${AQUIFER:-confined}" --tolerance 1e-4 "${SITE[@]}" -o "$name-problem.nc"
  prior-gen --mesh mesh.nc --mean -6.907755 "$@" -o "$name-prior.nc"
  pcn-sample --problem "$name-problem.nc" --prior "$name-prior.nc" --steps "${STEPS:-60}" --warmup 0 --thin 1 --beta 1 -o "$name.nc"
}

PLAN=(--wells new.csv --pumping plan.csv --readings asked.csv)
UNIFORM=(uniform.nc --problem uniform-problem.nc --prior uniform-prior.nc)
FIELD=(field.nc --problem field-problem.nc --prior field-prior.nc)
DAY=86400

# The plan's drawdown after 150 days, at these distances from P and from N.
at_the_end() {
  awk "BEGIN { print $(theis 0.002 "$1" $((150 * DAY))) - $(theis 0.002 "$1" $((50 * DAY))) + $(theis 0.002 "$2" $((140 * DAY))) }"
}

matches_theis() {
  { theis 0.002 8 $DAY && at_the_end 8 892 && at_the_end 930.86 50 && at_the_end 900 0.1; } >exact
  paste exact <(column forecast.csv 4)
  holds "$(difference relative <(column forecast.csv 4) exact) < $1"
}

@test "a uniform aquifer's forecast, largest rate and map are Theis's" {
  forecast "${UNIFORM[@]}" "${PLAN[@]}" --map-extent 0,2000,500,2500 --csv forecast.csv --limits-csv limits.csv -o f.nc >said
  [ "$(head -2 forecast.csv | cut -d, -f1-3 | xargs)" = "test,well,time 1,A,$DAY" ]
  matches_theis 1e-3
  holds "($(column limits.csv 8) * $(at_the_end 930.86 50) / 0.002 - 1) ^ 2 < 1e-3 ^ 2 && $(column limits.csv 6) == 1"
  # The first cell's centre is (25, 525).
  holds "($(values f.nc map_mean | head -1) / $(at_the_end 525.595 1020.417) - 1) ^ 2 < 1e-3 ^ 2"
  for warning in 'have not converged' 'lasts 3600 times as long' 'well farm is 923 m from' 'skin or the loss of well N'; do
    grep "^Warning: .*$warning" said
  done
}

# At 8 m after a day, where the test says nothing: its readings are not fitted.
from_the_prior() {
  sed -i '1s/$/,use/; 2,$s/$/,0/' readings.csv
  STEPS=2000 sample field --variance 0 "$@"
  printf 'well,start,rate\nP,0,0.002\n' >plan.csv
  printf 'well,time (d),limit (m),target (m)\nA,1,4,0.5\n' >asked.csv
  forecast "${FIELD[@]}" --pumping plan.csv --readings asked.csv --draws 2000 --no-maps --csv forecast.csv \
    --limits-csv limits.csv -o f.nc >said
}

@test "a forecast's interval and rates are the exact ones of a log-normal T" {
  from_the_prior --mean-sd 0.2
  # The drawdown, where ln T lies Z sds from its mean.
  exact() { awk "BEGIN { print $(theis 0.002 8 "$(awk "BEGIN { print $DAY * exp(0.2 * $1) }")") / exp(0.2 * $1) }"; }
  near() { holds "($1 / ($2) - 1) ^ 2 < 0.025 ^ 2"; }
  near "$(column forecast.csv 5)" "$(exact 1.96)"
  near "$(column forecast.csv 6)" "$(exact -1.96)"
  near "$(column limits.csv 8)" "0.002 * 4 / $(exact -1.645)"
  near "$(column limits.csv 10)" "0.002 * 0.5 / $(exact 1.645)"
  paste <(column limits.csv 11-16 | tr , '\n') <(printf '%s\n' '4 0' '4 -1.96' '4 1.96' '0.5 0' '0.5 -1.96' '0.5 1.96') |
    while read -r rate bound z; do near "$rate" "0.002 * $bound / $(exact "$z")"; done
  grep '^Least rate: .* meets all targets at once with 95 % confidence' said
  forecast "${FIELD[@]}" --pumping plan.csv --readings asked.csv --units 'ft gpm' |
    grep -c -e 'limit of 13.1 ft or misses its target of 1.64 ft is' -e '^L.* rate: [0-9.]* gpm in' | grep -x 3
}

@test "a forecast has the model's error, with its floor of 1 %" {
  SITE=(--error-model correlated)
  from_the_prior --mean-sd 1e-5
  paste <(values f.nc predicted) <(values field.nc log_model_error) | awk -v exact="$(theis 0.002 8 $DAY)" '
    { sd = exp($2) + 0.01; squares += (log($1 / exact) / sd + sd / 2) ^ 2 }
    END { print squares / NR; exit NR != 2000 || (squares / NR - 1) ^ 2 > 0.15 ^ 2 }'
}

@test "a plan's clock times are those of the study's zone" {
  printf 'well,start,rate (L/s)\nP,2025-03-30 01:00,5\n' >plan.csv
  printf 'well,time\nA,2025-03-30 03:30\n' >asked.csv
  forecast "${UNIFORM[@]}" --pumping plan.csv --readings asked.csv --time-zone Europe/Berlin --csv forecast.csv
  [ "$(column forecast.csv 3)" = 5400 ]
}

@test "the water table is judged beside a pumped well, and a short plan among the tested wells draws no warning" {
  AQUIFER=unconfined SITE=(--thickness 8 --delayed-storage '0.1,100')
  sample field --variance 0 --mean-sd 1e-5
  printf 'well,x,y,radius,skin\nN,5,5,0.1,20\n' >new.csv
  printf 'well,time\nN,3600\n' >asked.csv
  printf 'well,start,rate\nN,0,0.002\n' >plan.csv
  forecast "${FIELD[@]}" "${PLAN[@]}" --csv forecast.csv >said
  holds "$(column forecast.csv 4) > 4"
  run ! grep '^Warning: \(the water\|the plan\|well N is [0-9]\|no test\)' said
  printf 'well,start,rate\nN,0,0.1\n' >plan.csv
  forecast "${FIELD[@]}" "${PLAN[@]}" | grep '^Warning: the water table moves by'
}

@test "a forecast is at the depth of its screen" {
  printf 'well,x,y,screen top,screen bottom\nnew,0,-14,1,2\n' >new.csv
  printf 'well,time\nnew,3600\n' >asked.csv
  forecast "${UNIFORM[@]}" --wells new.csv --pumping pumping.csv --readings asked.csv | grep "^Warning: the screens .* ignored"

  printf 'layer,top,bottom,kind,Kh,Kv,Ss\nupper,0,5,aquifer,2e-4,2e-4,2e-4\nclay,5,10,aquitard,1e-12,1e-12,1e-6\n' >layers.csv
  printf 'lower,10,20,aquifer,,1e-4,\n' >>layers.csv
  printf 'well,x,y,screen top,screen bottom\nP,0,0,10,20\nA,8,0,,\nB,0,-14,,\n' >wells.csv
  SITE=(--layers layers.csv --no-grid)
  sample field --variance 0 --mean-sd 1e-5
  printf 'well,x,y,screen top,screen bottom\nhigh,0,-14,1,2\nlow,0,-14,15,15\nN,0,10,0,5\n' >new.csv
  printf 'test,well,start,rate\nbelow,P,0,0.002\nabove,N,0,0.002\n' >plan.csv
  printf 'well,time\nhigh,3600\nlow,3600\n' >asked.csv
  forecast "${FIELD[@]}" "${PLAN[@]}" --csv forecast.csv -o f.nc
  # The clay parts two aquifers of the same T and S.
  holds "$(difference largest <(column forecast.csv 4) <(printf '%s\n' 0 "$(theis 0.002 24 3600)" "$(theis 0.002 14 3600)" 0)) < 0.003"

  sed -i s/15,15/15,25/ new.csv
  refuses 1 "new.csv:3: the screen of well 'low'.*outside the layers" forecast "${FIELD[@]}" "${PLAN[@]}" -o out.nc
  printf 'well,x,y,screen top,screen bottom\nA,8,0,1,2\n' >new.csv
  refuses 1 "new.csv:2: the study has well 'A' open from 10 to 20 m" forecast "${FIELD[@]}" "${PLAN[@]}" -o out.nc
}

@test "a plan may have dates, and each column without a unit is named" {
  printf 'well,start,rate (L/s)\nP,01/01/2025,2\nN,11/01/2025,2\nP,11/04/2025,0\n' >plan.csv
  printf 'well,date\nA,2025-01-02\nA,2025-05-31\nfarm,2025-05-31\nN,2025-05-31\n' >asked.csv
  forecast "${UNIFORM[@]}" "${PLAN[@]}" --date-order dmy --no-maps --csv forecast.csv -o f.nc
  matches_theis 1e-3

  printf 'well,time,limit\nA,30,5\n' >asked.csv
  run -0 forecast "${UNIFORM[@]}" "${PLAN[@]}" --date-order dmy --no-maps -o f.nc
  [[ $output == *"column 'time' has no unit"*"column 'limit' has no unit"* ]]
}

@test "a field's mesh is extended for a plan that outlasts it and lies beyond it" {
  sample field --variance 1e-8 --length 10 --kernel matern --storage-variance 1e-8
  forecast "${FIELD[@]}" "${PLAN[@]}" --csv forecast.csv | grep 'mesh was extended from 24x24'
  matches_theis 0.005

  sample field --length 10 --kernel matern --facies 0,0.01 --facies 0,0.01 --texture 0.5
  forecast "${FIELD[@]}" "${PLAN[@]}" --draws 40 --csv wide.csv
  # Inside the new well, the drawdown rests on ground that only the prior knows.
  awk -F, '$2 == "N" { exit !($6 > 1.3 * $5) }' wide.csv
}

@test "a river far out in the padding acts as an image well" {
  printf 'x,y\n-150,-9000\n-150,9000\n' >rivers.csv
  SITE=(--rivers rivers.csv)
  sample field --variance 0 --mean-sd 1e-5
  printf 'well,start,rate\nP,0,0.002\n' >plan.csv
  printf 'well,time (d)\nA,10\n' >asked.csv
  forecast "${FIELD[@]}" --pumping plan.csv --readings asked.csv --draws 40 --csv forecast.csv
  holds "($(column forecast.csv 4) / ($(theis 0.002 8 $((10 * DAY))) - $(theis 0.002 308 $((10 * DAY)))) - 1) ^ 2 < 0.01 ^ 2"
}

@test "an outline far out in the padding acts as an image well, and bounds the plan" {
  printf 'x,y\n-150,-90000\n90000,-90000\n90000,90000\n-150,90000\n' >outline.csv
  SITE=(--outline outline.csv)
  sample field --variance 0 --mean-sd 1e-5
  printf 'well,start,rate\nP,0,0.002\n' >plan.csv
  printf 'well,time (d)\nA,10\n' >asked.csv
  forecast "${FIELD[@]}" --pumping plan.csv --readings asked.csv --draws 40 --csv forecast.csv
  holds "($(column forecast.csv 4) / ($(theis 0.002 8 $((10 * DAY))) + $(theis 0.002 308 $((10 * DAY)))) - 1) ^ 2 < 0.01 ^ 2"

  printf 'well,x,y\nbeyond,-200,0\n' >new.csv
  printf 'well,time\nbeyond,1000\n' >asked.csv
  refuses 1 "'beyond'.*its outline" forecast "${FIELD[@]}" "${PLAN[@]}" -o out.nc
}

@test "a steady forecast is Thiem's" {
  printf 'well,drawdown\nA,0.6\nB,0.5\n' >readings.csv
  SITE=(--steady)
  sample field --variance 0 --mean-sd 1e-5
  printf 'well,rate\nP,0.002\n' >plan.csv
  printf 'well,limit\nA,\nB,1\n' >asked.csv
  forecast "${FIELD[@]}" --pumping plan.csv --readings asked.csv --draws 40 --csv forecast.csv -o f.nc
  awk -F, 'NR == 2 { a = $4 } NR == 3 { exit ((a - $4) * 3.14159265 / log(14 / 8) - 1) ^ 2 > 0.01 ^ 2 }' forecast.csv
}

@test "bad plans and foreign chains get one clear error" {
  refuses 1 "plan.csv:3: unknown well 'N'" forecast "${UNIFORM[@]}" --pumping plan.csv --readings asked.csv -o out.nc
  ask() {
    printf 'well,time (s),limit (m),target (m)\n%b\n' "$2" >asked.csv
    refuses 1 "$1" forecast "${UNIFORM[@]}" "${PLAN[@]}" -o out.nc
  }
  ask "asked.csv:2: no rate can meet the limit of -0.5 m at well 'A'" 'A,1000,-0.5,'
  ask 'no rate can meet both' 'A,1000,0.1,\nB,1000,,0.2'
  refuses 1 ' gpm, and the limits allow' forecast "${UNIFORM[@]}" "${PLAN[@]}" --units gpm -o out.nc
  ask "asked.csv:2: well 'P' is pumped and has no radius" 'P,1000,1,'
  printf 'well,x,y\nA,9,0\n' >new.csv
  ask "new.csv: the study has well 'A' at" 'A,1000,,'

  prior-gen --mesh mesh.nc --variance 0 --mean -6 -o other.nc
  refuses 1 'other.nc: not the prior' forecast uniform.nc --problem uniform-problem.nc --prior other.nc "${PLAN[@]}" -o out.nc
  sed -i 's/0.001/0.002/' pumping.csv
  sample field --variance 0 --mean-sd 1e-5
  refuses 1 'not the problem that the chains sampled' forecast field.nc "${UNIFORM[@]:1}" "${PLAN[@]}" -o out.nc
  # These chains cannot fit the readings at twice the rate.
  printf 'well,start,rate\nP,0,0.002\n' >plan.csv
  forecast "${FIELD[@]}" --pumping plan.csv --readings asked.csv | grep '^Warning: do not rely.*does not fit'
}

@test "a plan for heads changes the sources and the boundary" {
  mesh-gen --cells 8x8 --coarse 2x2 -o mesh.nc
  printf 'x,y,head\n0.5,0.5,0.5\n' >heads.csv
  problem-gen --mesh mesh.nc --steady --boundary left=head:1 --boundary right=head:0 --observations heads.csv --sigma 1 -o field-problem.nc
  prior-gen --mesh mesh.nc --variance 1e-8 --length 0.3 -o field-prior.nc
  pcn-sample "${FIELD[@]:1}" --steps 60 --warmup 0 --thin 1 --beta 1 -o field.nc
  printf 'x,y,limit\n0.25,0.3,2\n' >asked.csv
  forecast "${FIELD[@]}" --readings asked.csv --boundary right=head:3 --recharge 8 --csv forecast.csv -o f.nc | grep 'is over 9. %'
  # u = 1 + 2 x + 4 x (1 - x)
  holds "($(column forecast.csv 4) - 2.25) ^ 2 < 1e-3 ^ 2"
  # Whichever model the chains sampled, the fine one forecasts.
  pcn-sample "${FIELD[@]:1}" --model frozen --functions 2 --steps 60 --warmup 0 --thin 1 --beta 1 -o field.nc
  forecast "${FIELD[@]}" --readings asked.csv --boundary right=head:3 --recharge 8 --csv frozen.csv
  holds "($(column frozen.csv 4) - 2.25) ^ 2 < 1e-3 ^ 2"
  refuses 2 'has no wells' forecast "${FIELD[@]}" "${PLAN[@]}" -o out.nc
}

@test "what a plan for heads replaces no longer follows the study's tables" {
  mesh-gen --cells 8x8 -o mesh.nc
  printf 'x,y,time,head\n0.5,0.5,1,0.5\n' >heads.csv
  printf 'side,start,head\nright,0.1,7\nleft,0.1,1\n' >sides.csv
  printf 'source,start,factor\nrecharge,0,5\nplume1,0,1e9\ngrid1,0,2\n' >schedule.csv
  echo 1 >grid.csv
  problem-gen --mesh mesh.nc --boundary left=head:0 --boundary right=head:0 --boundary-values sides.csv --recharge 1 \
    --plume 0.5,0.5,0.1,1e-9 --source-grid grid.csv --source-schedule schedule.csv --observations heads.csv --sigma 1 -o field-problem.nc
  prior-gen --mesh mesh.nc --variance 1e-8 --length 0.3 -o field-prior.nc
  pcn-sample "${FIELD[@]:1}" --steps 60 --warmup 0 --thin 1 --beta 1 -o field.nc
  printf 'x,y,time\n0.25,0.3,5\n' >asked.csv
  forecast "${FIELD[@]}" --readings asked.csv --boundary right=head:3 --recharge 6 --plume 0.5,0.5,0.1,1e-9 \
    --plume 0.2,0.5,0.1,1e-9 --csv forecast.csv
  # The sources add up to 6 + 2, so in the end u = 1 + 2 x + 4 x (1 - x).
  holds "($(column forecast.csv 4) - 2.25) ^ 2 < 1e-3 ^ 2"
}

@test "the best place to learn of a planned well is beside it" {
  problem-gen --mesh mesh.nc --boundary all=head:0 --storage 0.001 --wells wells.csv --pumping pumping.csv \
    --observations readings.csv --sigma 0.005 --tolerance 1e-3 -o field-problem.nc
  prior-gen --mesh mesh.nc --mean -6.9 --variance 0.3 --length 5 -o field-prior.nc
  map-fit "${FIELD[@]:1}" -o map.nc
  laplace-sample "${FIELD[@]:1}" --map map.nc --steps 300 -o field.nc
  printf 'well,x,y\nfarm,10,10\n' >new.csv
  printf 'well,start,rate\nP,0,0.003\n' >plan.csv
  printf 'well,time\nfarm,3000\nB,3000\n' >asked.csv
  printf 'well,x,y\nopposite,-10,-10\nbeside,10,11\naway,-18,18\n' >places.csv
  forecast "${FIELD[@]}" "${PLAN[@]}" --no-maps -o f.nc
  for use in observation test; do
    next-well "${FIELD[@]}" --use $use --candidates places.csv --grid 0 --forecast f.nc --for farm --csv places-$use.csv
    awk -F, 'NR == 2 { best = $2 == "beside" && $5 > 0.7 } NR == 4 { exit !(best && $5 < 0.4) }' places-$use.csv
  done
  refuses 1 "no test or well 'barn'" next-well "${FIELD[@]}" --forecast f.nc --for barn -o out.nc
  refuses 1 'made from other chains' next-well "${UNIFORM[@]}" --forecast f.nc -o out.nc
}
