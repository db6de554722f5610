#!/usr/bin/env bats
# Real aquifers and wells: the uniform analysis on made and on measured tests, and its refusals.
# Suite: long
load common

SITE=(--wells wells.csv --pumping pumping.csv)

setup_file() {
  cd "$BATS_FILE_TMPDIR" || exit
  printf 'well,x,y,radius,casing radius\nP,0,0,0.1,0.1\nA,12,5,,\nB,-30,20,,\n' >wells.csv
  printf 'well,start,rate\nP,0,0.005\n' >pumping.csv
  awk 'BEGIN { print "well,time"; for (k = 0; k < 20; k++) print "A," 20 * 1.5 ^ k "\nB," 20 * 1.5 ^ k }' >times.csv
  mesh-gen --cells 16x16 --extent -40,40,-40,40 --pad 12 --growth 1.8 -o mesh.nc
  field-gen --mesh mesh.nc --constant 0.001 --linear -o truth.nc
}

# measure NOISE SEED FLAG...: drawdowns.csv, for T = 0.001 and S = 0.0002.
measure() {
  problem-gen --mesh mesh.nc --boundary all=head:0 --storage 2e-4 "${SITE[@]}" --observations times.csv --no-grid \
    --finite-wells "${@:3}" -o true.nc
  forward --problem true.nc --field truth.nc --noise "$1" --seed "$2" --csv drawdowns.csv -o data.nc
}

# analyse OBSERVATIONS FLAG...: fit.txt
analyse() {
  problem-gen --mesh mesh.nc "${SITE[@]}" --observations "$1" --no-grid --finite-wells "${@:2}" -o problem.nc
  aquifer-fit --problem problem.nc -o uniform.nc >fit.txt
}

# best FIELD: of the chosen row. 2 is its kind, and 5, 6 and 8 are T and its interval, in m2/d.
best() {
  awk -v field="$1" '$1 == "*" { gsub(/[()]/, ""); print $field }' fit.txt
}

# measured NAME FLAG...
measured() {
  need_reference aquifer-tests
  cp "$REFERENCE/aquifer-tests/$1"/*.csv .
  chmod u+w ./*.csv
  mesh-gen --cells 4x4 --extent -500,500,-500,500 -o mesh.nc
  analyse observations.csv --sigma auto "${@:2}"
}

template() {
  permscope new --template pumping-test site
  cp wells.csv pumping.csv drawdowns.csv site
}

@test "auto keeps a confined aquifer confined, and its interval holds T" {
  confined=0 held=0
  for seed in {1..10}; do
    measure 0.01 "$seed"
    analyse drawdowns.csv --aquifer auto --error-model correlated
    [ "$(best 2)" != confined ] || confined=$((confined + 1))
    ! holds "$(best 6) < 86.4 && 86.4 < $(best 8)" || held=$((held + 1))
  done
  echo "confined in $confined of 10, and held in $held"
  holds "$confined >= 9 && $held >= 9"
}

@test "readings that are closer than the model's least error leave T unbiased" {
  awk 'BEGIN { print "well,time"; for (k = 0; k < 100; k++) print "A," 20 * 1.1 ^ k "\nB," 20 * 1.1 ^ k }' >times.csv
  measure 0.0001 1
  analyse drawdowns.csv --error-model correlated
  holds "($(best 5) / 86.4 - 1) ^ 2 < 0.01 ^ 2"
}

@test "auto finds leakage and delayed storage, and a wild reading changes nothing" {
  # An unknown skin of the unread well would move the median by its prior.
  sed -i '1s/$/,skin/; 2s/$/,0/; 3,$s/$/,/' wells.csv
  measure 0.005 1 --resistance 2e7
  analyse drawdowns.csv --aquifer auto --error-model correlated
  [ "$(best 2)" = leaky ]
  clean=$(best 5)
  awk -F, -v OFS=, 'NR == 15 { $4 += 3 } 1' drawdowns.csv >wild.csv
  analyse wild.csv --aquifer auto --error-model correlated
  [ "$(best 2)" = leaky ]
  holds "($clean / 86.4 - 1) ^ 2 < 0.03 ^ 2 && ($(best 5) / $clean - 1) ^ 2 < 0.02 ^ 2"

  measure 0.005 1 --delayed-storage 0.1,5000
  analyse drawdowns.csv --aquifer auto --error-model correlated
  [[ $(best 2) =~ unconfined|fractured ]]
  holds "$(best 6) < 86.4 && 86.4 < $(best 8)"
}

@test "in cross-well tests, ground that varies is named, or else the fit draws a warning" {
  printf 'well,x,y\nP,0,0\nA,12,5\nB,-30,20\nC,20,-25\nD,-10,-18\n' >wells.csv
  printf 'test,well,start,rate\nP,P,0,0.005\nB,B,0,0.005\nC,C,0,0.005\n' >pumping.csv
  awk 'BEGIN { print "test,well,time"; for (t = 1; t <= 3; t++) for (w = 1; w <= 5; w++) for (k = 0; w != t && k < 10; k++)
    print substr("PBC", t, 1) "," substr("PBCAD", w, 1) "," 20 * 2 ^ k }' >times.csv
  prior-gen --mesh mesh.nc --kernel matern --variance 1.5 --length 12 --mean -6.9 -o prior.nc
  problem-gen --mesh mesh.nc --boundary all=head:0 --storage 2e-4 "${SITE[@]}" --observations times.csv -o true.nc
  named=0
  for seed in 1 2 3; do
    field-gen --prior prior.nc --seed "$seed" -o field.nc
    forward --problem true.nc --field field.nc --noise 0.003 --csv drawdowns.csv -o data.nc
    analyse drawdowns.csv --aquifer auto --error-model correlated
    if [[ $(attribute uniform.nc candidate) == *+varying ]]; then named=$((named + 1)); else grep '^Warning\|does not fit' fit.txt; fi
  done
  holds "$named >= 2"
}

@test "a step test gives its skin and its well loss, though the pump starts late" {
  printf 'well,x,y,radius,casing radius,skin\nP,0,0,0.1,0.1,3\nA,12,5,,,\n' >wells.csv
  printf 'well,start,rate\nP,40,0.002\nP,3600,0.004\nP,7200,0.007\n' >pumping.csv
  awk 'BEGIN { print "well,time"; for (t = 5; t < 10800; t += t < 100 ? 10 : 220) print "P," t "\nA," t }' >times.csv
  measure 0.003 1 --well-loss 4e4
  cut -d, -f1-5 wells.csv >unknown.csv && mv unknown.csv wells.csv
  sed -i 's/^P,40,/P,0,/' pumping.csv
  analyse drawdowns.csv --error-model correlated
  holds "($(best 5) / 86.4 - 1) ^ 2 < 0.05 ^ 2"
  holds "($(sed -n 's/^Skin of well P: \([^ ]*\).*/\1/p' fit.txt) - 3) ^ 2 < 0.7 ^ 2"
  holds "($(sed -n 's/^Well loss.* P: \([^ ]*\).*/\1/p' fit.txt) / 4e4 - 1) ^ 2 < 0.15 ^ 2"
}

@test "least squares gives the known fits of measured tests" {
  while read -r name kind transmissivity within rms; do
    measured "$name" --aquifer "$kind"
    read -r found left < <(awk '/^By least squares/ { print $6, $(NF - 1) }' fit.txt)
    echo "$name: $found, $left"
    holds "($found / $transmissivity - 1) ^ 2 < $within ^ 2 && $left < 1.05 * $rms"
  done <<END
dalem leaky 1677 0.03 0.0059
hardinxveld leaky 1203 0.03 0.0055
ione unconfined 2150 0.03 0.0090
nevada unconfined 198 0.1 0.078
schroth unconfined 4.6 0.1 0.111
slug-dawsonville confined 40.3 0.03 0.0044
END
}

@test "measured tests: the kind, the published T, and the failures" {
  defaults=(--aquifer auto --error-model correlated --per-decade 10)
  measured dalem "${defaults[@]}"
  [ "$(best 2)" = leaky ]
  holds "$(best 6) < 1677 && 1677 < $(best 8) && $(best 8) < 2 * $(best 6)"
  measured ione "${defaults[@]}"
  [ "$(best 2)" = unconfined ]
  holds "$(best 6) < 2135 && 2135 < $(best 8) && $(best 8) < 2 * $(best 6)"
  grep -qE '^  confined +0.0 %' fit.txt

  measured vennebulten "${defaults[@]}"
  grep -q '^The model does not fit' fit.txt
  measured vennebulten --aquifer leaky "${defaults[@]:2}"
  grep -q 'Warning: the transmissivity depends on the kind of aquifer' fit.txt
  measured schroth --aquifer leaky "${defaults[@]:2}"
  grep -q 'Warning: the readings disagree about the transmissivity' fit.txt
}

@test "the template: VARIANCE = 0 makes all uniform, and so does a lone well" {
  measure 0.01 1
  template
  permscope run site VARIANCE=0 'FACIES=0,1 1,1' STEPS=400 summary
  holds "(exp($(values site/out/summary.nc mean_log_kappa_mean)) / 0.001 - 1) ^ 2 < 0.05 ^ 2"
  [ "$(values site/out/summary.nc mean | sort -u | wc -l)" -eq 1 ]

  sed -i '/^B/d; s/^A/P/' times.csv
  measure 0.01 1
  cp drawdowns.csv site
  run -0 permscope run site map
  [[ $output == *'One well cannot tell a map'* ]]
  [ "$(values site/out/map.nc log_kappa | sort -u | wc -l)" -eq 1 ]
}

@test "the template: a borehole pins its cell" {
  measure 0.01 1
  template
  printf 'x,y,transmissivity (m2/d),sigma\n10,18,864,0.02\n' >site/boreholes.csv
  permscope run site CELL_SIZE=6 KNOWN=boreholes.csv map
  holds "($(values site/out/map.nc log_kappa | sort -g | tail -n 1) - log(0.01)) ^ 2 < 0.05 ^ 2"
}

@test "impossible wells, rivers, outlines and boreholes are refused by their cause" {
  site=(problem-gen --mesh mesh.nc "${SITE[@]}" --observations times.csv --finite-wells -o out.nc)
  printf 'x,y,conductance\n1e6,0,1\n1e6,9,1\n' >far.csv
  refuses 1 'far.csv:2: the river lies outside the mesh' "${site[@]}" --rivers far.csv
  printf 'x,y\n-20,-20\n20,-20\n20,20\n-20,20\n' >small.csv
  refuses 1 "well 'B'.*outside the outline" "${site[@]}" --outline small.csv
  printf 'x,y\n-50,-50\n50,50\n50,-50\n-50,50\n' >crossed.csv
  refuses 1 'crossed.csv:[0-9]: the outline crosses itself' "${site[@]}" --outline crossed.csv
  refuses 2 'confined has no --resistance' "${site[@]}" --aquifer confined --resistance 1e7
  sed -i 's/^P,0,0,0.1/P,0,0,-0.1/' wells.csv
  refuses 1 'wells.csv:2: .*radius' "${site[@]}"

  field=(prior-gen --mesh mesh.nc --length 10 -o out.nc)
  refuses 2 'cannot be inferred' "${field[@]}" --variance auto --tv 3
  refuses 2 'needs --kernel matern' "${field[@]}" --variance 1 --smoothness 1
  printf 'x,y,transmissivity\n0,0,170\n' >known.csv
  "${field[@]}" --variance 1 --known known.csv 2>&1 | grep 'warning: known.csv:1: the transmissivity has no unit'
  printf 'x,y,facies\n0,0,1\n9,9,2\n' >known.csv
  refuses 1 'known.csv:2: gives a facies, but the prior has none' "${field[@]}" --variance 1 --known known.csv
  refuses 1 'known.csv:3: there is no facies 2' "${field[@]}" --facies 0,1 --facies 1,1 --known known.csv
  printf 'x,y,transmissivity,sigma\n0,1e6,1,0.1\n' >known.csv
  refuses 1 'known.csv:2: .*outside the mesh' "${field[@]}" --variance 1 --known known.csv
}

@test "naming a kind changes no other kind's row" {
  measure 0.005 1 --resistance 2e7
  for kind in confined leaky unconfined; do
    analyse drawdowns.csv --aquifer $kind --error-model correlated
    grep -E '^. (confined|leaky|unconfined|fractured) ' fit.txt | cut -c3- | awk '{ print $4 }' >$kind.txt
  done
  holds "$(difference relative confined.txt leaky.txt) < 0.03 && $(difference relative confined.txt unconfined.txt) < 0.03"
}
