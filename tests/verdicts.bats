#!/usr/bin/env bats
# Suite: sanitized
# What a summary and its report say: the verdict on the fit, units, and only the figures that apply.
load common

# A uniform aquifer with T = 0.001 m2/s and S = 0.001, read in two wells.
setup_file() {
  cd "$BATS_FILE_TMPDIR" || exit
  printf 'well,x,y\nP,0,0\nnear,8,0\nfar,0,16\n' >wells.csv
  printf 'test,well,start,rate\nt,P,0,0.001\n' >pumping.csv
  awk 'BEGIN { print "well,time"; for (k = 0; k < 20; k++) printf "near,%g\nfar,%g\n", 20 * 1.3 ^ k, 20 * 1.3 ^ k }' >times.csv
  mesh-gen --extent -20,20,-20,20 --cells 10x10 --pad 8 -o mesh.nc
  prior-gen --mesh mesh.nc --variance 0 --mean -6.9 --mean-sd 1 --log-storage -6.9,1 -o prior.nc
  field-gen --mesh mesh.nc --constant -6.9078 -o truth.nc
  pose times.csv
  forward --problem problem.nc --field truth.nc --noise 0.001 -o data.nc
  paste -d, times.csv <(echo drawdown && values data.nc observed) >right.csv
}

pose() {
  problem-gen --mesh mesh.nc --boundary all=head:0 --storage 0.001 --wells wells.csv --pumping pumping.csv \
    --observations "$@" -o problem.nc
}

analyse() {
  pose "$@"
  map-fit --problem problem.nc --prior prior.nc -o map.nc
  hmc-sample --problem problem.nc --prior prior.nc --map map.nc --warmup 100 --steps 800 -o chain.nc
  summarize chain.nc --problem problem.nc -o summary.nc | tee summary.txt
}

@test "a model that fits is green, with units and without maps of a uniform field" {
  analyse right.csv --sigma auto
  [ "$(attribute summary.nc adequate)" = 1 ]
  grep -E '^Transmissivity: 0.00(099|1)[0-9]* m2/s \(95 %: .*\), or 8[5-7][.0-9]* m2/d' summary.txt
  grep -E '^Inferred sigma: 0.00[0-9]* m ' summary.txt
  grep -E '^Aquifer: confined' summary.txt

  report chain.nc --summary summary.nc --problem problem.nc -o report.html
  grep -q 'class="verdict good"' report.html
  for figure in fields bounds gradient sections cells histograms rhat; do [ ! -e report-figures/$figure.png ]; done
  for figure in drawdowns scalars traces residuals; do
    grep -A1 "id=\"$figure\"" report.html | sed -n 's/.*base64,\([^"]*\)".*/\1/p' | base64 -d | cmp - report-figures/$figure.png
  done
}

@test "a model that does not fit is red though it has converged, and names the series" {
  awk -F, -v OFS=, '$1 == "far" { $3 *= 0.3 } 1' right.csv >wrong.csv
  analyse wrong.csv --sigma auto
  [ "$(attribute summary.nc converged)" = 1 ]
  [ "$(attribute summary.nc adequate)" = 0 ]
  grep 'The model does not fit.*worst is well \(far\|near\).* Try ' summary.txt
  report chain.nc --summary summary.nc -o report.html
  grep -A3 'class="verdict">' report.html | grep -q '<li>The model does not fit'
}

@test "data that strain a prior draw a warning, and the report is amber though the model fits" {
  prior-gen --mesh mesh.nc --variance 0 --mean -7.5 --mean-sd 0.1 --log-storage -6.9,1 -o prior.nc
  analyse right.csv --sigma auto
  # The prior's 99.5 % quantile is exp(-7.5 + 2.576 * 0.1).
  grep -E '^Warning: the fit needs unusual values. Transmissivity is (9.9. × 10⁻⁴|0.0010.) m²/s, and values over 7.16 × 10⁻⁴ m²/s are rare. The' summary.txt
  attribute summary.nc prior_warning | grep unusual
  report chain.nc --summary summary.nc -o report.html
  grep -A3 'class="verdict open">' report.html | grep -q '<li>Warning: the fit needs unusual'
  summarize chain.nc --units ft | grep 'Transmissivity is 9[0-9][0-9] ft²/d, and values over 666 ft²/d are rare'
}

@test "a storage that is pressed against its bound draws that warning too" {
  # Distances 40 times too short ask for a storage of 1.6.
  permscope new --template pumping-test site
  cp pumping.csv site && cp right.csv site/drawdowns.csv
  awk -F, -v OFS=, 'NR > 1 { $2 /= 40; $3 /= 40 } 1' wells.csv >site/wells.csv
  permscope run site VARIANCE=0 AQUIFER=confined CHAINS=1 STEPS=400 summary | grep 'unusual values.* Storage is 0.4[0-9]*, and values over 0.42'
}

@test "chains of format 1 are judged once they have their problem, and no other" {
  cp "$ROOT"/tests/data/format-1/{chain,problem,pumping-problem}.nc .
  run -0 summarize chain.nc -o summary.nc
  [[ $output == *'The fit is untested'*'their problem'* ]]
  [ "$(attribute summary.nc fit_tested)" = 0 ]
  summarize chain.nc --problem problem.nc -o summary.nc
  [ "$(attribute summary.nc fit_tested)" = 1 ]
  refuses 1 'pumping-problem.nc: not the problem' summarize chain.nc --problem pumping-problem.nc -o out.nc
}

@test "a steady problem gives no interval for the storage" {
  head -3 right.csv | cut -d, -f1,3 >steady.csv
  pose steady.csv --steady --sigma 0.01
  pcn-sample --problem problem.nc --prior prior.nc --steps 100 -o chain.nc
  run -0 summarize chain.nc --problem problem.nc
  [[ $output == *'Transmissivity: '*'say nothing of the storage'* && $output != *'Storage: '* ]]
}

@test "a character without a font is drawn as its number" {
  # Planes 4 to 13 of Unicode are unassigned, so no font has this one.
  sed -i "s/near/n$(printf '\361\200\200\200')é/" wells.csv right.csv
  pose right.csv --sigma 0.001
  pcn-sample --problem problem.nc --prior prior.nc --steps 50 -o chain.nc
  mkdir spy && printf '#!/bin/sh\ntee -a "%s/scripts" | %s "$@"\n' "$PWD" "$(command -v gnuplot)" >spy/gnuplot
  chmod +x spy/gnuplot
  PATH=$PWD/spy:$PATH run -0 report chain.nc --problem problem.nc -o report.html
  [[ $output == *'no font'* ]]
  grep -qF '\0156[40000]\0303\0251' scripts
}

@test "the uniform analysis is on the page, and its derivative levels off at Q / (4 pi T)" {
  pose right.csv --sigma auto --aquifer confined
  aquifer-fit --problem problem.nc --alone -o uniform.nc
  pcn-sample --problem problem.nc --prior prior.nc --steps 50 -o chain.nc
  report chain.nc --problem problem.nc --uniform uniform.nc -o report.html
  for part in uniform derivatives semilog; do grep -q "id=\"$part\"" report.html; done
  grep -q '^\* confined .* yes$' report.html
  for series in 'near",derivative' 'near","confined, derivative"'; do
    slope=$(tr -d '"' <report-figures/derivatives.csv | grep -F "${series//\"/}," | awk -F, '$(NF - 2) != "" { last = $(NF - 2) } END { print last }')
    holds "($slope / 0.0796 - 1) ^ 2 < 0.05 ^ 2"
  done

  report --problem problem.nc --uniform uniform.nc -o alone.html
  cmp alone-figures/semilog.csv report-figures/semilog.csv
  refuses 2 'needs --problem' report --uniform uniform.nc -o out.nc
  pose right.csv --sigma 0.01
  refuses 1 'uniform.nc: fitted to another problem' report --problem problem.nc --uniform uniform.nc -o out.nc
}

@test "a map is blank outside the outline" {
  printf 'x,y\n-300,-300\n324,-300\n-300,324\n' >outline.csv
  printf 'x,y\n-12,-90\n-12,90\n' >rivers.csv
  pose right.csv --sigma 0.01 --outline outline.csv --rivers rivers.csv
  prior-gen --mesh mesh.nc --variance 0.3 --length 10 --mean -6.9 -o prior.nc
  pcn-sample --problem problem.nc --prior prior.nc --steps 20 -o chain.nc
  report chain.nc --problem problem.nc -o report.html
  # The aquifer ends at x + y = 24.
  awk -F, 'NR > 1 && $3 + $4 != 24 { rows++; wrong += ($5 == "") != ($3 + $4 > 24) } END { exit wrong || rows < 250 }' \
    report-figures/fields.csv
}
