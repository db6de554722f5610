#!/usr/bin/env bats
# The tables of layers and screens: what they become, and each of their errors.
load common

setup_file() {
  cd "$BATS_FILE_TMPDIR" || exit
  printf '%s\n' 'layer,top (m),bottom (m),kind,Kv (m/d)' 'sand,2,10,unconfined,' 'clay,10,14,aquitard,0.00864' \
    'gravel,14,30,aquifer,' >layers.csv
  printf '%s\n' 'well,x (m),y (m),screen top (m),screen bottom (m),radius (m)' P,0,0,20,30,0.1 high,9,0,4,5,0.02 \
    low,9,0,25,25,0.02 full,0,15,,, >wells.csv
  printf '%s\n' 'well,start (s),rate (L/s)' P,0,2 >pumping.csv
  printf '%s\n' 'well,time (s),drawdown (m)' high,600,0.01 low,600,0.4 full,600,0.3 >readings.csv
  mesh-gen --extent -20,20,-20,20 --cells 4x4 -o mesh.nc
}
SITE=(--wells wells.csv --pumping pumping.csv --observations readings.csv --finite-wells --no-grid)

pose() {
  problem-gen --mesh mesh.nc "${SITE[@]}" "$@" -o problem.nc
}

has() {
  [ "$(values problem.nc "$1" | xargs)" = "$2" ]
}

@test "screens are placed in the layers, whatever the order of the rows" {
  pose --layers layers.csv
  has screen_top '20 4 25 14'
  has screen_bottom '30 5 25 30'
  ncdump problem.nc | sed -n '/^data:/,$p' >before
  { head -1 layers.csv && tail -n +2 layers.csv | tac; } >upward.csv
  pose --layers upward.csv
  same before <(ncdump problem.nc | sed -n '/^data:/,$p')
}

@test "feet and elevations become depths in metres" {
  printf '%s\n' 'well,x (m),y (m),ground level (m asl),Top of screen (m asl),Screen base (m asl)' P,0,0,100,80,70 \
    high,9,0,101,97,96 low,9,0,101,76,76 full,0,15,99,, >wells.csv
  pose --layers layers.csv
  has screen_top '20 4 25 14'
  sed -i 's/ground level/casing top/' wells.csv
  refuses 1 "wells.csv:2: the screen of well 'P' is given by elevations" survey-check "${SITE[@]}" --layers layers.csv

  printf '%s\n' 'well,x (m),y (m),screen top (ft bgs),screen bottom (ft bgs)' P,0,0,50,75 high,9,0,, low,9,1,, full,0,15,, >wells.csv
  pose --thickness 30
  has screen_top '15.24 0 0 0'
}

@test "without layers, the thickness makes one unit, and else the screens draw a warning" {
  run -0 survey-check "${SITE[@]}" --thickness 30
  [[ $output == *'nothing looks wrong'* ]]
  survey-check "${SITE[@]}" 2>&1 | grep 'warning: wells.csv:2: the screens are ignored.*THICKNESS'
  survey-check "${SITE[@]}" --thickness 16 2>&1 | grep 'warning: wells.csv:2: the screens are ignored.*LAYERS'

  # Wells that are open to all of one unit keep the model of one layer.
  printf '%s\n' 'well,x (m),y (m),screen top (m),screen bottom (m)' P,0,0,0,30 high,9,0,0,30 low,9,1,, full,0,15,, >wells.csv
  pose --thickness 30
  run ! grep screen_top <(ncdump -h problem.nc)
}

@test "each error in layers and screens is named with its line" {
  # spoilt TABLE SED-SCRIPT PATTERN
  spoilt() {
    sed -E "$2" "$BATS_FILE_TMPDIR/$1.csv" >"$1.csv"
    refuses 1 "$1.csv:$3" survey-check "${SITE[@]}" --layers layers.csv
    cp "$BATS_FILE_TMPDIR/$1.csv" .
  }
  spoilt layers s/clay,10/clay,11/ "3: layer 'clay' .* leave a gap"
  spoilt layers s/gravel,14/gravel,12/ "4: layer 'gravel' .* overlap"
  spoilt layers s/14,30/30,14/ "4: the top of layer 'gravel'.* is below its bottom"
  spoilt layers s/,aquifer/,unconfined/ '4: only the top layer'
  spoilt layers s/aquitard/till/ "3: unknown kind 'till'"
  spoilt layers s/0.00864/-1/ "3: layer 'clay' has a Kv of"
  spoilt wells s/20,30/20,31/ "2: the screen of well 'P'.* reaches outside the layers"
  spoilt wells s/20,30/30,20/ "2: the top of the screen of well 'P'.* is below its bottom"
  spoilt wells s/20,30/20,/ "2: the screen of well 'P' has no 'screen bottom'"
  spoilt wells s/4,5/0.5,1/ "3: the screen of well 'high'.* is dry"
  spoilt wells s/25,25/4.5,25/ "4: well 'low' overlaps well 'high'"
  spoilt wells s/20,30/20,20/ " well 'P' is pumped, but its screen has no length"
}
