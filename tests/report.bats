#!/usr/bin/env bats
# The report: its answer and units, the plots of a pumping test, single files, and interruption.
# Suite: sanitized
load common

# Theis's drawdown in metres for T = 0.002 m2/s and S = 0.0005, by the series of the well function.
THEIS='function theis(r, t, rate,   u, w, term, k) {
  if (t <= 0) return 0
  u = r * r * 0.0005 / (4 * 0.002 * t); w = -0.5772156649 - log(u); term = -1
  for (k = 1; k < 60; k++) { term *= -u / k; w += term / k }
  return rate / (4 * 3.14159265 * 0.002) * w
}'

analyse() {
  permscope run "$1" VARIANCE=0 AQUIFER=confined CHAINS=2 STEPS=1000 JOBS=1 "${@:2}" >/dev/null
}

# 100 gpm for 600 minutes, and then a recovery, in feet.
setup_file() {
  cd "$BATS_FILE_TMPDIR" || exit
  permscope new --template pumping-test site >/dev/null
  printf 'well,x (ft),y (ft)\nPW,0,0\nnear,30,0\nfar,0,100\n' >site/wells.csv
  printf 'well,start (min),rate (gpm)\nPW,0,100\nPW,600,0\n' >site/pumping.csv
  awk "$THEIS"' BEGIN {
    print "well,time (min),drawdown (ft)"; q = 0.00630902
    for (w = 0; w < 2; w++) for (k = 0; k < 50; k++) {
      t = 600 * 10 ^ (-(24 - k % 25) / 9) + (k < 25 ? 0 : 600); r = 0.3048 * (w ? 100 : 30)
      printf "%s,%.8g,%.4f\n", w ? "far" : "near", t, (theis(r, 60 * t, q) - theis(r, 60 * t - 36000, q)) / 0.3048
    } }' >site/drawdowns.csv
  analyse site
}

STUDY=(site/out/chain-0.nc site/out/chain-1.nc --summary site/out/summary.nc --problem site/out/problem.nc)

# points FILE PANEL SERIES: the x and the value of each point that a figure drew.
points() {
  tr -d '"' <"$1" | awk -F, -v start="$2,$3," 'index($0, start) == 1 && NF == split(start, _, ",") + 4 && $(NF - 2) != "" { print $(NF - 4), $(NF - 2) }'
}

near() {
  holds "(($1) / ($2) - 1) ^ 2 < $3 ^ 2"
}

headline() {
  sed -n 's/.*id="answer"><strong>Transmissivity is \([0-9.]*\) \([^ ]*\) .*/\1 \2/p' "$1"
}

@test "the page opens with the answer in the units of the tables, and ends with the diagnostics" {
  read -r value unit < <(headline site/report.html)
  [ "$unit" = ft²/d ]
  near "$value" '0.002 * 86400 / 0.3048 ^ 2' 0.02
  grep -A1 '<h1>' site/report.html | grep -q 'class="verdict.*confined aquifer (Theis, 1935)'
  grep -iq "<strong>$(attribute site/out/summary.nc verdict_colour | tr -d '"')\.</strong>" site/report.html
  [ "$(grep -Eo 'id="(results|site|wells|rates|uniform|drawdowns|appendix|traces|commands)"' site/report.html | cut -d'"' -f2 | xargs)" = \
    'results site wells rates uniform drawdowns appendix traces commands' ]
  grep -q '<td>PW</td><td class="number">600</td><td class="number">0</td><td>recovery' site/report.html
  run -1 grep R-hat <(sed '/id="appendix"/q' site/report.html)
}

@test "a boundary's direction is a compass bearing, and is left out if one well cannot show it" {
  # A barrier lies 40 m to the north-west, at a bearing of 315 degrees.
  printf 'well,x,y\nPW,0,0\nA,15,0\nB,0,20\nC,-18,-9\n' >site/wells.csv
  printf 'well,start (s),rate (m3/s)\nPW,0,0.01\n' >site/pumping.csv
  awk -F, "$THEIS"' NR == 1 { print "well,time (s),drawdown (m)" } NR > 2 { for (t = 100; t < 1e5; t *= 1.6)
    printf "%s,%g,%.3f\n", $1, t, theis(sqrt($2 ^ 2 + $3 ^ 2), t, 0.01) + theis(sqrt(($2 + 56.57) ^ 2 + ($3 - 56.57) ^ 2), t, 0.01) }' \
    site/wells.csv >site/drawdowns.csv
  analyse site UNMAPPED_BOUNDARY=barrier STEPS=100
  near "$(sed -n 's/^Distance to a barrier: \([0-9.]*\) m .*/\1/p' site/out/answer.txt)" 40 0.05
  near "$(sed -n 's/^Direction of the boundary: \([0-9]*\)° clockwise from north.*/\1/p' site/out/answer.txt)" 315 0.03
  grep -q 'Direction of the boundary.*clockwise from north' site/report.html

  sed -i '/^[BC],/d' site/drawdowns.csv
  analyse site UNMAPPED_BOUNDARY=barrier STEPS=100
  grep -q '^Distance to a barrier' site/out/answer.txt
  run -1 grep Direction site/out/answer.txt
}

@test "a warning of the check keeps a study that fits from being green" {
  summarize "${STUDY[@]:0:2}" --check site/out/check.txt -o clean.nc
  [ "$(attribute clean.nc verdict_colour)" = green ]
  echo 'warning: the flow is linear' >warned.txt
  summarize "${STUDY[@]:0:2}" --check warned.txt -o warned.nc
  [ "$(attribute warned.nc verdict_colour)" = amber ]
  attribute warned.nc doubts | grep 'The check of the tables'
  attribute site/out/summary.nc history | grep -e '--check out/check.txt'
}

@test "chains that have not converged are red, in words that need no R-hat" {
  analyse site STEPS=10 WARMUP=5
  grep -A1 '^Red' site/out/answer.txt | grep 'have not converged.*TIME_BUDGET'
  run -1 grep R-hat site/out/answer.txt <(sed '/id="appendix"/q' site/report.html)
  grep -q 'have not converged: the worst R-hat' site/report.html
}

@test "other units change the page and its axes, but not the figures' numbers" {
  mkdir spy && printf '#!/bin/sh\ntee "%s/script-$$" | %s "$@"\n' "$PWD" "$(command -v gnuplot)" >spy/gnuplot
  chmod +x spy/gnuplot
  PATH=$PWD/spy:$PATH report "${STUDY[@]}" --units 'm h L/s' -o metric.html
  read -r value unit < <(headline metric.html)
  [ "$unit" = m²/d ]
  near "$value" 172.8 0.02
  grep -q 'Rate (L/s)' metric.html
  grep -q '<td class="number">6.309</td>' metric.html
  grep -qF "'10' 3.600000000000000e+04" script-*
  cmp metric-figures/recovery.csv site/report-figures/recovery.csv
  refuses 2 "'furlong' is no unit" report "${STUDY[@]}" --units 'furlong min' -o out.nc
  refuses 2 'measure the same thing' report "${STUDY[@]}" --units 'ft m' -o out.nc
}

@test "the answer names the thickness in the tables' unit, and what the readings leave open" {
  analyse site AQUIFER=unconfined THICKNESS=15.24 STEPS=200
  grep -x 'The conductivity is for an aquifer that is 50.0 ft thick.' site/out/answer.txt
  grep '^<p>The readings say little about: .*delay of the storage\. ' site/report.html
  run -1 grep 'say little about.*transmissivity' site/report.html
}

@test "a recovery has the level derivative and the straight line of the pumping before it" {
  level='0.00630902 / (4 * 3.14159265 * 0.002)'
  for figure in derivatives recovery; do
    near "$(points site/report-figures/$figure.csv 'Well near' derivative | tail -1 | cut -d' ' -f2)" "$level" 0.02
  done
  # After as long again as the pumping, Agarwal's time is half of that, and t / t' is 2.
  read -r time recovery < <(points site/report-figures/recovery.csv 'Well near' readings | tail -1)
  near "$time" 18000 1e-6
  near "$recovery" "$(awk "$THEIS"' BEGIN { print theis(9.144, 18000, 0.00630902) }')" 0.002
  read -r ratio residual < <(points site/report-figures/residual-drawdown.csv 'Well near' readings | tail -1)
  near "$ratio" 2 1e-6
  near "$residual" "$level * log(2)" 0.002
}

@test "drawdown falls with distance as Thiem's equation has it" {
  read -r r1 s1 r2 s2 < <(points site/report-figures/distance.csv 'Test 1' 'after 600 min' | xargs)
  near "$r2 / $r1" '100 / 30' 1e-6
  near "$s1 - $s2" '0.00630902 / (2 * 3.14159265 * 0.002) * log(100 / 30)' 0.005
}

@test "a step test gives B, the efficiency and the specific capacity of each step" {
  printf 'well,x,y,radius (m),casing radius (m)\nPW,0,0,0.1,0.01\nfar,30,0,,\n' >site/wells.csv
  printf 'well,start,rate\nPW,0,0.005\nPW,3600,0.01\nPW,7200,0.015\n' >site/pumping.csv
  awk "$THEIS"' BEGIN {
    print "well,time,drawdown"
    for (w = 0; w < 2; w++) for (step = 0; step < 3; step++) for (k = 0; k < 10; k++) {
      t = 3600 * (step + 10 ^ ((k - 9) / 7)); s = w ? 0 : 20000 * (0.005 * (step + 1)) ^ 2
      for (j = 0; j <= step; j++) s += theis(w ? 30 : 0.1, t - 3600 * j, 0.005)
      printf "%s,%.8g,%.4f\n", w ? "far" : "PW", t, s
    } }' >site/drawdowns.csv
  analyse site
  last=$(grep '^PW,10800,' site/drawdowns.csv | cut -d, -f3)
  for row in "specific_capacity 0.015/$last" "linear_loss ($last-4.5)/0.015" "well_efficiency 1-4.5/$last"; do
    IFS=, read -r _ _ median lower upper _ < <(grep "^${row% *},PW step 3," site/out/results.csv)
    near "$median" "${row#* }" 0.02
    holds "$lower < ${row#* } && ${row#* } < $upper"
  done
  [ "$(grep -c '^well_efficiency' site/out/results.csv)" = 3 ]
  grep -q 'Efficiency (%)' site/report.html
  near "$(points site/report-figures/steps.csv 'Well PW' readings | tail -1 | cut -d' ' -f2)" "$last / 0.015" 1e-6
}

@test "a slug's head is drawn as a share of the first displacement" {
  printf 'well,x,y,radius (m),casing radius (m)\nPW,0,0,0.1,0.05\n' >site/wells.csv
  # This volume raises the level by 0.5 m.
  printf 'well,start,rate\nPW,0,-0.392699\nPW,0.01,0\n' >site/pumping.csv
  awk 'BEGIN { print "well,time,drawdown"; for (t = 2; t < 200; t *= 1.3) print "PW," t "," (-0.5 * exp(-t / 50)) }' >site/drawdowns.csv
  analyse site SAMPLER=none
  read -r time share < <(points site/report-figures/slug.csv 'Well PW' readings | head -1)
  near "$share" "exp(-$time / 50)" 1e-4
  grep -q 'a slug of 3.927 L, put in: a rise of 0.5 m<' site/report.html
}

@test "a problem alone shows its layers and screens, and its names stay text" {
  # shellcheck disable=SC2016 # it must not expand
  name='<b>`touch owned`$(x)'
  printf 'layer,top,bottom,kind\n%s,0,10,aquitard\nsand,10,30,aquifer\n' "$name" >layers.csv
  printf 'well,x,y,screen top,screen bottom\nPW,0,0,20,30\n%s,9,0,12,14\n' "$name" >wells.csv
  printf 'well,time,drawdown\n%s,100,0.1\n%s,1000,0.3\n' "$name" "$name" >readings.csv
  problem-gen --mesh site/out/mesh.nc --boundary all=head:0 --no-grid --wells wells.csv --pumping site/pumping.csv \
    --observations readings.csv --layers layers.csv --sigma 0.01 -o problem.nc
  report problem.nc --units m -o page.html
  [ "$(points page-figures/layers.csv 'Layers and screens' 'pumped screen' | xargs)" = '0 20 0 30' ]
  grep -q ',aquitard,.*,0,10$' page-figures/layers.csv
  grep -q 'scale bar' page-figures/site.csv
  [ ! -e owned ]
  run -1 grep '<b>' page.html
}

@test "each of our files is drawn by itself, and figures of an earlier page do not stay" {
  small_case >/dev/null
  correction-fit --problem problem.nc --prior prior.nc --model vs --basis basis.nc -o correction.nc
  basis-export --basis basis.nc --field truth.nc --node 0.33,0.33 -o functions.nc
  forward --problem problem.nc --field truth.nc --heads heads.nc -o predicted.nc
  mkdir page-figures && echo mine >page-figures/notes.csv
  while read -r file figures; do
    report "$file" -o page.html
    [ "$(find page-figures -name '*.png' -printf '%f\n' | sed 's/.png//' | sort | xargs)" = "$figures" ]
  done <<'END'
mesh.nc mesh
problem.nc sources
prior.nc prior
map.nc draws
data.nc values
heads.nc arrays
correction.nc correction
functions.nc arrays values
snapshots.nc functions
rule.nc functions greedy terms
basis.nc functions greedy parts terms
END
  [ -s page-figures/notes.csv ]
  # The first local function is constant, and an inner neighbourhood has 9 by 9 nodes.
  [ "$(grep '^"Function 1,' page-figures/functions.csv | awk -F, '($6 ^ 2 - 1) ^ 2 < 1e-10' | wc -l)" = 81 ]

  report truth.nc map.nc -o page.html
  holds "$(difference largest <(column page-figures/draws-2.csv 5) <(values map.nc log_kappa)) < 1e-8"
  report site/out/summary.nc site/out/uniform.nc -o page.html
  grep -q 'id="results".*' page.html
  grep -q 'id="candidates"' page.html
}

# judged ROW COLUMN: a cell of the table that says what each posterior gets right and wrong.
judged() {
  tr -d '\n' <page.html | sed "s|.*<th>Gets $1</th>||; s|</tr>.*||; s|</td>|\n|g" | sed -n "$2p"
}

@test "two posteriors are judged by their scores, whichever way those fall" {
  small_case >/dev/null
  pcn-sample "${POSTERIOR[@]}" --model vs --basis basis.nc --map map.nc --steps 300 -o paper.nc
  prior-gen --mesh mesh.nc --length 0.25 --facies 0,0.3 --facies 2,0.3 -o prior.nc
  map-fit "${POSTERIOR[@]}" --starts 2 -o map.nc
  pcn-sample "${POSTERIOR[@]}" --map map.nc --steps 300 -o facies.nc
  summarize facies.nc -o facies-summary.nc
  summarize paper.nc --truth truth.nc -o summary.nc >summary.txt

  report summary.nc --compare facies-summary.nc --truth truth.nc -o page.html
  grep -q 'arXiv:1809.07994' page.html
  grep -q "<th>The paper's posterior</th><th>Level-set posterior</th>" page.html
  judged wrong 1 | grep -q 'have not converged'
  near "$(sed -n 's|.*Overlap with the true blocks</td><td class="number">\([0-9.]*\).*|\1|p' page.html)" \
    "$(sed -n 's/.*overlap \([0-9.]*\);.*/\1/p' summary.txt)" 0.03

  # Where the level set's own mode is the truth, it is right; where the blocks lie elsewhere, wrong.
  report summary.nc --compare facies-summary.nc --truth map.nc -o page.html
  judged right 2 | grep -q 'It finds the blocks'
  awk 'BEGIN { for (j = 0; j < 12; j++) for (i = 0; i < 12; i++) printf "%d%s", 2 * (i < 3 && j > 8), i < 11 ? "," : "\n" }' >corner.csv
  field-gen --mesh mesh.nc --from corner.csv -o corner.nc
  report summary.nc --compare facies-summary.nc --truth corner.nc -o page.html
  judged wrong 2 | grep -q 'does not find the blocks.*too sure'

  forward --problem problem.nc --field truth.nc --noise 0.03 --seed 9 -o data.nc
  pcn-sample "${POSTERIOR[@]}" --steps 20 -o other.nc
  refuses 1 'fitted to other readings' report other.nc --compare summary.nc -o out.nc
}

# eventually COMMAND...: within twenty seconds.
eventually() {
  for _ in {1..400}; do
    "$@" && return
    sleep 0.05
  done
  return 1
}

has_ended() {
  ! grep -qs '^State:.[^Z]' "/proc/$1/status"
}

@test "Ctrl-C leaves no temporary file and no gnuplot" {
  # shellcheck disable=SC2016 # for the script
  mkdir stuck && printf '#!/bin/sh\ntrap "" INT TERM\necho $$ >>started\nexec sleep 60\n' >stuck/gnuplot
  chmod +x stuck/gnuplot
  PATH=$PWD/stuck:$PATH env --default-signal=INT report "${STUDY[@]}" -o page.html 3>&- &
  eventually test -s started
  kill -INT $!
  wait $! || stopped=$?
  [ "$stopped" = 130 ]
  while read -r id; do eventually has_ended "$id"; done <started
  [ -z "$(find . -name 'page*' -o -name '*.tmp')" ]
}

is_writing() {
  compgen -G 'many.nc.*.tmp' >/dev/null
}

@test "any tool that is stopped removes its unfinished output, and keeps the earlier one" {
  mesh-gen --cells 8x8 -o mesh.nc
  prior-gen --mesh mesh.nc --variance 1 --length 0.3 -o prior.nc
  for signal in INT TERM HUP; do
    echo earlier >many.nc
    env --default-signal=INT,HUP field-gen --prior prior.nc --draws 1000000 -o many.nc 3>&- &
    eventually is_writing
    kill -$signal $!
    wait $! || true
    run -1 is_writing
    [ "$(cat many.nc)" = earlier ]
  done
}
