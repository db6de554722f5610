#!/usr/bin/env bats
# Ensembles of fields between the tools, whole fields of head, exported bases, and the correction.
# Suite: sanitized
# shellcheck disable=SC2016 # awk has dollars of its own
load common

setup_file() {
  cd "$BATS_FILE_TMPDIR" && small_case
  pcn-sample "${POSTERIOR[@]}" --map map.nc --steps 400 --thin 20 -o chain.nc
  field-gen --prior prior.nc --draws 4 -o draws.nc
  forward --problem problem.nc --field draws.nc -o predicted.nc
  correction-fit "${POSTERIOR[@]}" "${VS[@]}" -o correction.nc
}
FORWARD=(forward --problem problem.nc -o out.nc)
VS=(--model vs --basis basis.nc)

# own DECLARATIONS DATA: another program's file, with the values of standard input as its log_kappa.
own() {
  ncgen -k nc4 -o own.nc <<<"netcdf own { dimensions: chain = 2; half = 2; draw = 4; x = 12; y = 12;
    other = 6; variables: $1; data: $2 log_kappa = $(paste -sd,); }"
}

# The four draws, in the order of an awk expression of the draw d and the position i, j.
reordered() {
  values draws.nc log_kappa |
    awk "{ k = NR - 1; d = int(k / 144); j = int(k / 12) % 12; i = k % 12; v[$1] = \$1 }
      END { for (k = 0; k < NR; k++) print v[k] }"
}

predicts_the_draws() {
  "${FORWARD[@]}" --field "$1"
  holds "$(difference largest <(values out.nc predicted) <(values predicted.nc predicted)) < 1e-10"
}

@test "forward and field-gen take a chain" {
  "${FORWARD[@]}" --field chain.nc
  holds "$(difference largest <(values out.nc predicted) <(values chain.nc /posterior_predictive/predicted)) < 1e-5"
  field-gen --from chain.nc -o all.nc
  holds "$(difference largest <(values all.nc log_kappa) <(values chain.nc /posterior/log_kappa)) < 1e-6"
  field-gen --from chain.nc --index 3 -o one.nc
  same <(values one.nc log_kappa) <(values all.nc log_kappa | sed -n 433,576p)
  field-gen --from chain.nc --draws 2 -o two.nc
  same <(values two.nc log_kappa) <(values all.nc log_kappa | sed -n '1,144p;721,864p')
  forward --problem problem.nc --field chain.nc --draws 2 -o spaced.nc
  "${FORWARD[@]}" --field two.nc
  same <(values spaced.nc predicted) <(values out.nc predicted)
  refuses 1 'has 10 draws; choose one' field-gen --from chain.nc --index 10 -o out.nc
  refuses 1 'has 10 draws; choose one' field-gen --from chain.nc -o out.asc
  refuses 1 'a basis file, which holds no field.*basis-export' field-gen --from basis.nc -o out.nc
  refuses 1 'a basis file, which holds no field' field-gen --mesh mesh.nc --from basis.nc -o out.nc
}

@test "another program's ensemble is read in any orientation" {
  values draws.nc log_kappa | own 'double log_kappa(draw, y, x)' && predicts_the_draws own.nc
  values draws.nc log_kappa | own 'double log_kappa(chain, half, y, x)' && predicts_the_draws own.nc
  reordered '(i * 12 + j) * 4 + d' | own 'double log_kappa(x, y, draw)' && predicts_the_draws own.nc
  reordered '(d * 12 + 11 - j) * 12 + i' |
    own 'double log_kappa(draw, y, x); double y(y)' "y = $(values draws.nc y | tac | paste -sd,);"
  predicts_the_draws own.nc
  field-gen --mesh mesh.nc --from own.nc -o imported.nc && predicts_the_draws imported.nc
}

@test "an ensemble with a hole, or of another shape or place, is refused" {
  values draws.nc log_kappa | sed '300s/.*/NaN/' | own 'double log_kappa(draw, y, x)'
  refuses 1 'own.nc: log_kappa has a fill or missing value.* element 11 of grid 2' "${FORWARD[@]}" --field own.nc
  values draws.nc log_kappa | sed '1s/.*/-999/' | own 'float log_kappa(draw, y, x); log_kappa:_FillValue = -999.f'
  refuses 1 'element 0 of grid 0' field-gen --mesh mesh.nc --from own.nc -o out.nc
  seq 288 | own 'double log_kappa(draw, y, other); double other(other); other:axis = "X"' 'other = 1, 2, 3, 4, 5, 6;'
  refuses 1 '6 values along x and 12 along y, but the mesh has 12x12' "${FORWARD[@]}" --field own.nc
  values draws.nc log_kappa | own 'double log_kappa(draw, y, x); double x(x)' "x = $(seq -s, 12);"
  refuses 1 'cell 0 along x lies from 0.5 to 1.5' "${FORWARD[@]}" --field own.nc
  refuses 2 'no mesh of its own' vs-build --snapshots snapshots.nc --field own.nc -o out.nc
}

@test "vs trained on one field reproduces local at it" {
  field-gen --from draws.nc --index 0 -o one.nc
  values one.nc log_kappa | own 'double log_kappa(y, x)'
  forward --problem problem.nc --field one.nc --model local --functions 3 -o local.nc
  vs-build --snapshots snapshots.nc --field own.nc --mesh mesh.nc --terms 30 --samples 20 -o own-rule.nc >residuals
  holds "$(awk 'END { print $2 }' residuals) < 0.01"
  ensemble-basis --snapshots snapshots.nc --rule own-rule.nc -o trained.nc
  for basis in trained basis; do
    "${FORWARD[@]}" --field one.nc --model vs --basis $basis.nc
    errors+=("$(difference rms <(values out.nc predicted) <(values local.nc predicted))")
  done
  holds "${errors[0]} < ${errors[1]}"
  vs-build --snapshots snapshots.nc --field chain.nc --terms 3 -o out.nc
}

@test "whole fields of head agree with readings at the nodes" {
  printf '%s\n' x,y,t 0.25,0.5,0.06 0.75,0.25,0.02 >nodes.csv
  problem-gen --mesh mesh.nc --boundary all=head:1.7,-1.4,0 --dt 0.002 --observations nodes.csv -o problem.nc
  for model in fine vs; do
    "${FORWARD[@]}" --field draws.nc --model $model --basis basis.nc --heads heads.nc
    ncdump -h heads.nc | grep -q 'head(draw, time, y, x)'
    holds "$(difference largest <(values heads.nc time) <(printf '%s\n' 0.02 0.06)) < 1e-12"
    values heads.nc head | awk '{ k = (NR - 1) % 338 } k == 3 * 13 + 9 || k == 169 + 6 * 13 + 3' | sort -g >found
    holds "$(difference largest found <(values out.nc predicted | sort -g)) < 1e-9"
  done
  "${FORWARD[@]}" --field truth.nc --heads heads.nc --times 0,20
  holds "$(values heads.nc head | head -n 169 | sort -u) == 0"
  refuses 2 '0.003 is negative, or no multiple' "${FORWARD[@]}" --field truth.nc --heads heads.nc --times 0.003
}

@test "the heads of a pumping test fall by its drawdowns" {
  mesh-gen --cells 12x12 --extent 0,120,0,120 --pad 6 -o mesh.nc
  field-gen --mesh mesh.nc --constant -7 -o field.nc
  printf '%s\n' well,x,y P,60,60 O,80,60 >wells.csv
  printf '%s\n' well,start,rate P,0,0.001 >pumping.csv
  printf '%s\n' well,time O,600 >readings.csv
  problem-gen --mesh mesh.nc --wells wells.csv --pumping pumping.csv --observations readings.csv \
    --storage 1e-3 -o problem.nc
  "${FORWARD[@]}" --field field.nc --heads heads.nc
  values heads.nc head >all
  holds "$(values out.nc predicted) > 0.05"
  holds "($(sed -n $((12 * 25 + 15))p all) / $(values out.nc predicted) + 1)^2 < 1e-6"
  [ "$(sort -g all | head -n 1)" = "$(sed -n $((12 * 25 + 13))p all)" ]
  holds "$(sort -g all | head -n 1) > -1"
}

@test "the halved grid predicts, less well the more it is halved" {
  refuses 1 'can be halved 0 times, not 1' "${FORWARD[@]}" --field truth.nc --model halved
  mesh-gen --cells 48x48 -o mesh.nc
  field-gen --mesh mesh.nc --shapes "$ROOT/data/two-blocks/shapes.csv" -o truth.nc
  problem-gen --mesh mesh.nc --boundary all=head:1.7,-1.4,0 --observations points.csv -o problem.nc
  forward --problem problem.nc --field truth.nc -o fine.nc
  for halvings in 1 2; do
    "${FORWARD[@]}" --field truth.nc --model halved --halvings $halvings
    gaps+=("$(difference rms <(values out.nc predicted) <(values fine.nc predicted))")
  done
  holds "0 < ${gaps[0]} && ${gaps[0]} < ${gaps[1]} && ${gaps[1]} < 0.01"
}

@test "an exported basis is a partition of unity, and the sum of its separated parts" {
  basis-export --basis basis.nc --field truth.nc -o all.nc
  ncdump -h all.nc | grep -q 'basis(node, function, y, x)'
  values all.nc basis | awk '(NR - 1) % 507 < 169 { sum[(NR - 1) % 507] += sqrt($1 * $1) } END { for (n in sum) print sum[n] }' >sums
  holds "$(difference largest sums <(yes 1 | head -n 169)) < 1e-5"

  basis-export --basis basis.nc --field truth.nc --node 0.3,0.3 -o vs.nc
  basis-export --basis basis.nc --field truth.nc --node 0.3,0.3 --model frozen -o frozen.nc
  [ "$(values vs.nc x | wc -l)" -eq 9 ]
  awk 'FILENAME == ARGV[1] { w[FNR - 1] = $1; next } { sum[(FNR - 1) % 243] += $1 * (FILENAME == ARGV[2] ? 1 : w[int((FNR - 1) / 243)]) }
    END { for (k = 0; k < 243; k++) print sum[k] }' <(values vs.nc weight) <(values frozen.nc local) <(values vs.nc part) >sums
  holds "$(difference largest sums <(values vs.nc local)) < 1e-4"
  holds "$(difference largest <(values frozen.nc local) <(values vs.nc local)) > 0.01"
  refuses 1 'holds 4 fields; choose one' basis-export --basis basis.nc --field draws.nc -o out.nc
}

@test "a correction cuts every multiscale model's error over the posterior" {
  forward --problem problem.nc --field chain.nc -o fine.nc
  # The spectral functions of gmsfem change order with the field, so its error is the least linear.
  for case in gmsfem:0.7 local:0.25 vs:0.25 frozen:0.25; do
    flags=(--model "${case%:*}" --basis basis.nc)
    correction-fit "${POSTERIOR[@]}" "${flags[@]}" --at chain.nc --modes 60 -o c.nc
    forward --problem problem.nc --field chain.nc "${flags[@]}" -o bare.nc
    "${FORWARD[@]}" --field chain.nc "${flags[@]}" --correction c.nc
    holds "$(difference rms <(values out.nc predicted) <(values fine.nc predicted)) < \
      ${case#*:} * $(difference rms <(values bare.nc predicted) <(values fine.nc predicted))"
  done
}

@test "every sampler takes a correction, and kl-study finds its posterior nearer the fine one" {
  corrected=("${POSTERIOR[@]}" "${VS[@]}" --correction correction.nc)
  map-fit "${corrected[@]}" -o m.nc
  laplace-sample "${corrected[@]}" --map m.nc --steps 20 -o l.nc
  pcn-sample "${corrected[@]}" --steps 30 --exact -o p.nc
  hmc-sample "${corrected[@]}" --map m.nc --steps 300 --warmup 100 -o with.nc
  hmc-sample "${POSTERIOR[@]}" "${VS[@]}" --map m.nc --steps 300 --warmup 100 -o without.nc
  study=(kl-study "${POSTERIOR[@]}" --basis basis.nc --draws 5)
  "${study[@]}" --chain with.nc --correction correction.nc -o a.nc
  "${study[@]}" --chain without.nc -o b.nc
  holds "$(values a.nc kl) < 0.25 * $(values b.nc kl)"
  refuses 1 'with its --correction' "${study[@]}" --chain with.nc -o out.nc
  pcn-sample "${POSTERIOR[@]}" "${VS[@]}" --beta 1 --steps 1010 --warmup 1000 -o stuck.nc
  refuses 1 'stuck.nc: its draws are all the same' "${study[@]}" --chain stuck.nc -o out.nc
}

@test "the correction of another problem, model or basis is refused" {
  use=("${FORWARD[@]}" --field truth.nc --correction correction.nc)
  refuses 1 'correction.nc: corrects the vs model' "${use[@]}"
  refuses 1 'corrects the vs model' "${use[@]}" --model frozen --basis basis.nc
  refuses 2 'no error to correct' correction-fit "${POSTERIOR[@]}" -o out.nc
  vs-build --snapshots snapshots.nc --prior prior.nc --terms 4 --samples 30 -o rule.nc
  ensemble-basis --snapshots snapshots.nc --rule rule.nc -o other.nc
  refuses 1 'fitted to another basis' "${use[@]}" --model vs --basis other.nc
  problem-gen --mesh mesh.nc --boundary all=head:1.7,-1.4,0 --dt 0.002 --observations points.csv -o problem.nc
  refuses 1 'fitted to another problem' "${use[@]}" "${VS[@]}"
}
