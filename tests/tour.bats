#!/usr/bin/env bats
# Every tool, model and sampler once, on a small case.
# Suite: long, sanitized
load common

setup_file() {
  cd "$BATS_FILE_TMPDIR" && small_case
}

@test "every tool has help with an example, a version and a manual page" {
  for path in "$BUILD"/bin/*; do
    tool=${path##*/}
    "$tool" --help | grep -A1 '^Example:' | grep -q "^  $tool "
    "$tool" --version | grep -Eq "^$tool \(permscope\) [0-9]"
    "$tool" --help-man >page
    [ -z "$(man --warnings -l page 2>&1 >/dev/null)" ]
  done
}

@test "all five models predict, and the multiscale ones stay near the fine one" {
  for model in gmsfem local vs frozen; do
    forward --problem problem.nc --field truth.nc --model $model --basis basis.nc -o $model.nc
    error=$(difference rms <(values $model.nc predicted) <(values data.nc predicted))
    holds "$error > 1e-5 && $error < 0.03"
  done
}

@test "every tool with --model takes all five" {
  for model in fine gmsfem local vs frozen; do
    map-fit "${POSTERIOR[@]}" --model $model --basis basis.nc -o m.nc
    holds "$(difference rms <(values m.nc log_kappa) <(values map.nc log_kappa)) < 0.2"
    hmc-sample "${POSTERIOR[@]}" --model $model --basis basis.nc --map m.nc --steps 30 -o h.nc
    pcn-sample "${POSTERIOR[@]}" --model $model --basis basis.nc --steps 30 -o p.nc
    [ "$(attribute h.nc model) $(attribute p.nc model)" = "$model $model" ]
  done
}

@test "the noise has its sd, and follows the seed" {
  noise=$(difference rms <(values data.nc observed) <(values data.nc predicted))
  holds "$noise > 0.024 && $noise < 0.036"
  forward --problem problem.nc --field truth.nc --noise 0.03 --seed 2 -o other.nc
  holds "$(difference rms <(values data.nc observed) <(values other.nc observed)) > 0.03"
}

@test "one seed and chain give the same draws, and another chain does not" {
  for k in 0 00 1; do
    pcn-sample "${POSTERIOR[@]}" --steps 200 --thin 10 --chain $k -o $k.nc
  done
  same <(values 0.nc /posterior/log_kappa) <(values 00.nc /posterior/log_kappa)
  holds "$(difference rms <(values 0.nc /posterior/log_kappa) <(values 1.nc /posterior/log_kappa)) > 0.05"
}

@test "threads change no result" {
  field-gen --prior prior.nc --draws 300 -o draws.nc
  pcn-sample "${POSTERIOR[@]}" --model vs --basis basis.nc --steps 400 -o chain.nc
  for threads in 1 3; do
    export OMP_NUM_THREADS=$threads
    forward --problem problem.nc --field draws.nc -o f.nc
    summarize chain.nc -o s.nc
    kl-study "${POSTERIOR[@]}" --basis basis.nc --chain chain.nc --draws 20 -o k.nc
    error-study --problem problem.nc --prior prior.nc --draws 20 --functions 2 --term-sweep 2 -o e.nc
    { ncdump f.nc; ncdump s.nc; ncdump k.nc; values e.nc eps_2; } >$threads.txt
  done
  same 1.txt 3.txt
}

@test "summarize copes with one chain, unequal lengths and a chain that never moved" {
  pcn-sample "${POSTERIOR[@]}" --steps 400 --warmup 200 -o long.nc
  pcn-sample "${POSTERIOR[@]}" --steps 275 --warmup 200 --chain 1 -o short.nc
  summarize long.nc | grep 'One chain'
  summarize long.nc short.nc --merge merged.nc -o summary.nc | grep 'have not converged.*STEPS'
  [ "$(attribute summary.nc draws)" -eq 275 ]
  [ "$(values merged.nc /sample_stats/lp | wc -l)" -eq 150 ]
  same <(values merged.nc /sample_stats/lp | tail -n 75) <(values short.nc /sample_stats/lp)

  forward --problem problem.nc --field truth.nc --noise 1e-5 -o data.nc
  map-fit "${POSTERIOR[@]}" -o map.nc
  pcn-sample "${POSTERIOR[@]}" --beta 1 --steps 3020 --warmup 3000 -o stuck.nc
  summarize stuck.nc -o summary.nc | grep 'never moved'
  ncdump summary.nc >summary.txt
  run -1 grep -Eiw 'nan|inf(inity)?' summary.txt
  report stuck.nc --problem problem.nc -o stuck.html
}

@test "the best draw is the one with the highest density" {
  pcn-sample "${POSTERIOR[@]}" --steps 300 --thin 10 -o chain.nc
  summarize chain.nc -o summary.nc
  best=$(values chain.nc /sample_stats/lp | awk 'NR == 1 || $1 > top { top = $1; at = NR } END { print at }')
  holds "$(difference largest <(values summary.nc best) <(values chain.nc /posterior/log_kappa | head -n $((144 * best)) | tail -n 144)) < 1e-7"
}

@test "thinning HMC loses no step from the mean of kappa" {
  for thin in 1 10; do
    hmc-sample "${POSTERIOR[@]}" --map map.nc --steps 150 --warmup 50 --thin $thin -o $thin.nc
    summarize $thin.nc -o summary-$thin.nc
  done
  holds "$(difference relative <(values summary-10.nc kappa_mean) <(values summary-1.nc kappa_mean)) < 1e-6"
  holds "$(difference rms <(values summary-10.nc mean) <(values summary-1.nc mean)) > 0.01"
}

@test "proposals that overflow are rejected and counted" {
  prior-gen --mesh mesh.nc --variance 20000 --length 1 -o wild.nc
  pcn-sample --problem problem.nc --prior wild.nc --data data.nc --beta 1 --steps 200 -o chain.nc
  summarize chain.nc -o summary.nc
  holds "$(attribute summary.nc failed) > 5"
}

@test "a level set gives facies probabilities, values and areas, with both samplers" {
  prior-gen --mesh mesh.nc --length 0.25 --facies 0,0.5 --facies 1,1 --facies 2,1 -o prior.nc
  map-fit "${POSTERIOR[@]}" --starts 2 -o map.nc
  hmc-sample "${POSTERIOR[@]}" --map map.nc --steps 80 --temper 2 --max-leaps 10 -o hmc.nc
  pcn-sample "${POSTERIOR[@]}" --map map.nc --steps 400 --thin 5 -o pcn.nc
  summarize hmc.nc pcn.nc -o summary.nc | grep '^Chain 1 alone'
  holds "($(values summary.nc facies_probability | paste -sd+) - 144) ^ 2 < 1e-12"
  holds "($(values summary.nc facies_area_mean | paste -sd+) - 1) ^ 2 < 1e-12"
  holds "(($(values summary.nc facies_probability | head -n 144 | paste -sd+)) / 144 - $(values summary.nc facies_area_mean | head -n 1)) ^ 2 < 1e-8"
  report hmc.nc pcn.nc --summary summary.nc -o report.html
  [ -s report-figures/facies.png ]
}

@test "the report has every figure with its numbers, and needs no other file" {
  hmc-sample "${POSTERIOR[@]}" --map map.nc --steps 100 -o chain.nc
  report chain.nc --problem problem.nc --truth truth.nc --map map.nc --section y=0.3 --line x=0.35@0.02 \
    --point 0.5,0.5 --cell 0.1,0.9 -o report.html
  for figure in fields bounds gradient sections heads cells histograms traces rhat residuals; do
    [ -s report-figures/$figure.png ]
    [ "$(wc -l <report-figures/$figure.csv)" -gt 10 ]
    grep -q "id=\"$figure\"" report.html
  done
  run -1 grep -E '(src|href)="[^d]' report.html
  grep -m1 -A1 '<h1>' report.html | grep -q 'class="verdict'
  grep -q '^snapshots\|^map-fit --problem' report.html
  holds "$(difference largest <(grep ^Truth report-figures/fields.csv | cut -d, -f5) <(values truth.nc log_kappa)) < 1e-9"
}

@test "users' text stays text in the page, the plots and the tables" {
  # shellcheck disable=SC2016 # it must not expand
  name='=`touch owned` <b>$(x)@y "q" é_1'
  printf 'well,x,y\nP,0.2,0.2\n"%s",0.7,0.7\n' "${name//\"/\"\"}" >wells.csv
  printf 'test,well,start,rate\n<i>,P,0,1\n' >pumping.csv
  { echo well,time,drawdown && for t in 1 2 3; do printf '"%s",0.00%d,0.000%d\n' "${name//\"/\"\"}" $t $t; done; } >readings.csv
  problem-gen --mesh mesh.nc --wells wells.csv --pumping pumping.csv --observations readings.csv --sigma 0.01 -o problem.nc
  pcn-sample --problem problem.nc --prior prior.nc --steps 50 -o chain.nc
  report chain.nc --problem problem.nc --title '<script>alert(1)</script>' -o report.html
  [ ! -e owned ]
  run -1 grep -E '<script|<b>|<i>' report.html
  grep -qF "\"'=\`touch owned\` <b>\$(x)@y \"\"q\"\" é_1, data\"" report-figures/drawdowns.csv
}
