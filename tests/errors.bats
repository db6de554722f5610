#!/usr/bin/env bats
# Bad input gets one line that names its place and cause, and leaves earlier output whole.
load common

setup_file() {
  cd "$BATS_FILE_TMPDIR" && small_case
  mesh-gen --cells 16x16 --coarse 4x4 -o mesh16.nc
  field-gen --mesh mesh16.nc --constant 0 -o field16.nc
  pcn-sample "${POSTERIOR[@]}" --steps 40 -o chain.nc
}

observe() {
  printf 'x,y,time,head,sigma\n0.5,0.5,0.02,1,0.1\n%s\n' "$1" >table.csv
}
PROBLEM=(problem-gen --mesh mesh.nc --boundary 'all=head:1,2,3' --dt 0.002 --observations table.csv -o out.nc)

@test "points on an edge or a corner are accepted, and read the boundary's head" {
  observe $'0,0,0.02,1,0.1\n1,1,0.02,1,0.1\n1,0.3,0.02,1,0.1'
  "${PROBLEM[@]}"
  forward --problem out.nc --field truth.nc -o edge.nc
  holds "$(difference largest <(values edge.nc predicted | tail -n 3) <(printf '1\n6\n3.9\n')) < 1e-12"
}

@test "a point outside, a time between steps and a bad sigma name their line" {
  observe 1.001,0.5,0.02,1,0.1 && refuses 1 'table.csv:3: .*outside' "${PROBLEM[@]}"
  observe 0.5,0.5,0.021,1,0.1 && refuses 1 'table.csv:3: .*between steps' "${PROBLEM[@]}"
  observe 0.5,0.5,-0.02,1,0.1 && refuses 1 'table.csv:3: .*negative' "${PROBLEM[@]}"
  for sigma in 0 -1 inf nan '' abc; do
    observe "0.5,0.5,0.02,1,$sigma" && refuses 1 'table.csv:3: sigma' "${PROBLEM[@]}"
  done
  refuses 2 'sigma: must be positive' "${PROBLEM[@]}" --sigma 0
}

@test "wrong usage exits with 2" {
  refuses 2 'do not divide' mesh-gen --cells 80x80 --coarse 7x8 -o out.nc
  refuses 2 "unknown flag '--cels'" mesh-gen --cels 8x8 -o out.nc
  refuses 2 'cells .* is missing' mesh-gen -o out.nc
  refuses 2 'needs a value' mesh-gen -o out.nc --cells
  refuses 2 'given twice' mesh-gen --cells 2x2 --cells 3x3 -o out.nc
  refuses 2 'X0 must be below' mesh-gen --cells 2x2 --extent 1,0,0,1 -o out.nc
  refuses 2 'not a finite number' prior-gen --mesh mesh.nc --variance nan --length 1 -o out.nc
  refuses 2 'negative' prior-gen --mesh mesh.nc --variance -1 --length 1 -o out.nc
  refuses 2 'each of 2 to' prior-gen --mesh mesh.nc --facies 0,1 --length 1 -o out.nc
  refuses 2 'not shorter than the run' pcn-sample "${POSTERIOR[@]}" --steps 10 --warmup 20 -o out.nc
  refuses 2 'keeps no draw' pcn-sample "${POSTERIOR[@]}" --steps 10 --thin 20 -o out.nc
  refuses 2 'at most 1' pcn-sample "${POSTERIOR[@]}" --beta 1.5 -o out.nc
  refuses 2 'needs --basis' forward --problem problem.nc --field truth.nc --model vs -o out.nc
  refuses 2 'not one of fine' forward --problem problem.nc --field truth.nc --model coarse -o out.nc
  refuses 2 'is not head:A' problem-gen --mesh mesh.nc --observations points.csv --boundary left=head:1,2 -o out.nc
  refuses 2 'also given as --field' forward --problem problem.nc --field truth.nc -o ./truth.nc
  refuses 2 'outside the mesh' report chain.nc --section x=2 -o out.nc
}

@test "problems without a solution are refused" {
  cut -d, -f1,2 points.csv >places.csv
  refuses 1 'needs a fixed head' problem-gen --mesh mesh.nc --steady --observations places.csv -o out.nc
  field-gen --mesh mesh.nc --constant 900 -o huge.nc
  refuses 1 'huge.nc: draw 0 overflows' forward --problem problem.nc --field huge.nc -o out.nc
  prior-gen --mesh mesh.nc --variance 0 -o fixed.nc
  refuses 1 'nothing unknown' map-fit --problem problem.nc --prior fixed.nc --data data.nc -o out.nc
  mesh-gen --cells 12x12 -o plain.nc
  refuses 1 'no coarse grid' snapshots --mesh plain.nc -o out.nc
}

@test "files of the wrong kind, or that are no files, are refused" {
  refuses 1 'prior.nc: a prior file, where a mesh file' snapshots --mesh prior.nc -o out.nc
  refuses 1 'snapshots.nc: a snapshots file, where a basis' forward --problem problem.nc --field truth.nc --model vs --basis snapshots.nc -o out.nc
  refuses 1 'points.csv: not netCDF' summarize points.csv -o out.nc
  refuses 1 'absent.nc: cannot read' summarize absent.nc -o out.nc
  refuses 1 'not a regular file' snapshots --mesh . -o out.nc
  refuses 1 'a netCDF file, where a text table' problem-gen --mesh mesh.nc --observations data.nc -o out.nc
  refuses 1 'not a regular file' mesh-gen --cells 2x2 -o /dev/null
  refuses 1 'cannot write in absent' mesh-gen --cells 2x2 -o absent/out.nc
}

@test "files that do not belong together are refused" {
  refuses 1 'field16.nc: made for another mesh' forward --problem problem.nc --field field16.nc -o out.nc
  head -n 20 points.csv >fewer.csv
  problem-gen --mesh mesh.nc --observations fewer.csv -o fewer.nc
  refuses 1 'data.nc: made for other points' map-fit --problem fewer.nc --prior prior.nc --data data.nc -o out.nc
  prior-gen --mesh mesh.nc --variance 0.3 --length 0.25 --tv 6 -o other.nc
  refuses 1 'map.nc: fitted to another prior' hmc-sample --problem problem.nc --prior other.nc --data data.nc --map map.nc -o out.nc
  pcn-sample --problem problem.nc --prior other.nc --data data.nc --steps 40 --chain 1 -o stranger.nc
  refuses 1 'stranger.nc: samples another posterior' summarize chain.nc stranger.nc -o out.nc
  refuses 1 'not independent' summarize chain.nc chain.nc -o out.nc
  snapshots --mesh mesh.nc --functions 2 -o two.nc
  refuses 1 'built from other snapshots' ensemble-basis --snapshots two.nc --rule rule.nc -o out.nc
  refuses 1 'samples the fine model' kl-study "${POSTERIOR[@]}" --basis basis.nc --chain chain.nc -o out.nc
  refuses 1 'not the problem that the chains sampled' report chain.nc --problem fewer.nc -o out.nc
}

@test "a basis serves a mesh of the same local geometry, and says why it does not serve another" {
  reuse() {
    mesh-gen "$@" -o m.nc
    problem-gen --mesh m.nc --boundary all=head:1 --observations points.csv -o p.nc
    field-gen --mesh m.nc --constant 0 -o f.nc
  }
  FORWARD=(forward --problem p.nc --field f.nc --model vs --basis basis.nc -o out.nc)
  reuse --cells 16x16 --coarse 2x2 && refuses 1 'coarse cells of 4x4 fine cells, but this mesh has 8x8' "${FORWARD[@]}"
  reuse --cells 16x16 --coarse 4x4 --extent 0,2,0,1 && refuses 1 'cell shapes' "${FORWARD[@]}"
  reuse --cells 16x16 --coarse 4x4 && "${FORWARD[@]}"
  prior-gen --mesh m.nc --variance 0.3 --length 0.1875 -o same.nc
  prior-gen --mesh m.nc --variance 0.3 --length 0.25 -o longer.nc
  run -0 pcn-sample --problem p.nc --prior same.nc --model vs --basis basis.nc --steps 4 -o c.nc
  [[ $output != *warning* ]]
  run -0 pcn-sample --problem p.nc --prior longer.nc --model vs --basis basis.nc --steps 4 -o c.nc
  [[ $output == *'warning: basis.nc was trained on another prior'* ]]
}

@test "cut-off files of every kind are refused" {
  for file in problem prior data basis map; do
    cp $file.nc whole.nc
    for bytes in 0 100 $(($(stat -c %s whole.nc) - 1)); do
      head -c "$bytes" whole.nc >$file.nc
      refuses 1 "$file.nc: .*(cut off|empty)" hmc-sample "${POSTERIOR[@]}" --model vs --basis basis.nc --map map.nc -o out.nc
    done
    mv whole.nc $file.nc
  done
  head -c 50000 chain.nc >cut.nc
  refuses 1 'cut.nc: .*cut off' summarize cut.nc -o out.nc
}

@test "sizes, indices and versions in a file are checked before use" {
  tamper() {
    ncdump "$1.nc" | sed "$2" | ncgen -4 -o bad.nc
  }
  FORWARD=(forward --problem bad.nc --field truth.nc -o out.nc)
  tamper problem 's/obs_point = 0,/obs_point = 5000,/' && refuses 1 'obs_point holds 5000' "${FORWARD[@]}"
  tamper problem 's/obs_point = 0,/obs_point = -1,/' && refuses 1 'out of range' "${FORWARD[@]}"
  tamper problem 's/obs_time = 0.02,/obs_time = NaN,/' && refuses 1 'non-finite' "${FORWARD[@]}"
  tamper problem 's/:coarse_x = 3/:coarse_x = 5/' && refuses 1 'do not divide' "${FORWARD[@]}"
  tamper problem 's/double point_x(point)/double point_x(obs)/' && refuses 1 'wrong dimensions' "${FORWARD[@]}"
  tamper problem 's/:permscope_format = 3/:permscope_format = 4/' && refuses 1 'newer than this permscope' "${FORWARD[@]}"
  tamper prior 's/kept = [0-9]*,/kept = 400,/' && refuses 1 'longer than their table' field-gen --prior bad.nc -o out.nc
  tamper basis 's/cells_x = 4,/cells_x = 90,/' &&
    refuses 1 'cells_x holds 90' forward --problem problem.nc --field truth.nc --model vs --basis bad.nc -o out.nc
  tamper chain 's/:draws = 20/:draws = 30/' && refuses 1 'damaged' summarize bad.nc -o out.nc
}
