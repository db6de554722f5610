#!/usr/bin/env bats
# Limits of size, memory and disk are met with one clear error, and at once.
load common

setup_file() {
  cd "$BATS_FILE_TMPDIR" && small_case
}

# limited ULIMIT-FLAG VALUE STATUS PATTERN COMMAND...
limited() {
  (ulimit "$1" "$2" && shift 2 && refuses "$@")
}

@test "the stated limits" {
  refuses 2 'limit of 4096' mesh-gen --cells 5000x2 -o out.nc
  refuses 2 'the limit is 4194304' mesh-gen --cells 4000x4000 -o out.nc
  refuses 2 'the limit is 10000000; raise --thin' pcn-sample "${POSTERIOR[@]}" --steps 1e9 -o out.nc
  { echo x,y,time && head -c 1100000 /dev/zero | tr '\0' 1; } >long.csv
  refuses 1 'long.csv:2: the line is longer than the limit' problem-gen --mesh mesh.nc --observations long.csv -o out.nc
  { echo x,y,time && yes 0,0,0 | head -n 10000001; } >many.csv
  refuses 1 'many.csv:10000002: more rows than the limit' problem-gen --mesh mesh.nc --observations many.csv -o out.nc
}

@test "a 512 x 512 solve works, and under ulimit -v says what it would need" {
  for n in 128 512; do
    mesh-gen --cells $n -o mesh.nc
    field-gen --mesh mesh.nc --constant 0 -o field.nc
    problem-gen --mesh mesh.nc --boundary all=head:0 --recharge 1 --observations points.csv -o problem.nc
    forward --problem problem.nc --field field.nc -o $n.nc
  done
  holds "$(difference largest <(values 128.nc predicted) <(values 512.nc predicted)) < 2e-5"
  limited -v 400000 1 'not enough memory: the model needs [0-9]+ MB' forward --problem problem.nc --field field.nc -o out.nc
}

# finishes_or_refuses COMMAND...: at every memory limit.
finishes_or_refuses() {
  pcn-sample "${POSTERIOR[@]}" --steps 100 -o chain.nc
  outcomes=
  for megabytes in 160 200 240 260 280 300 340 400 500 700; do
    for command; do
      rm -f out.nc
      code=0
      said=$(bash -c "ulimit -v ${megabytes}000 && exec env -u OPENBLAS_NUM_THREADS timeout 300 $command -o out.nc" 2>&1) || code=$?
      echo "$megabytes MB: $code $said"
      [[ $code == 0 && -s out.nc || $code == 1 && $said == *memory* && ! -e out.nc ]]
      outcomes+=$code
    done
  done
  [[ $outcomes == 1*0 ]]
}

@test "at every memory limit a tool finishes or refuses; it never hangs or crashes" {
  finishes_or_refuses 'summarize chain.nc' "hmc-sample ${POSTERIOR[*]} --map map.nc --steps 10"
}

@test "a file size limit" {
  limited -f 100 1 'out.nc: needs [0-9]+ kB, but the file size limit' pcn-sample "${POSTERIOR[@]}" --steps 1e6 -o out.nc
  prior-gen --mesh mesh.nc --variance 1 --length 0.2 -o gaussian.nc
  limited -f 100 1 'file size limit' field-gen --prior gaussian.nc --draws 1000 -o out.nc
  for blocks in 4 12 20; do
    limited -f $blocks 1 'out.nc: .*(limit|too large)' problem-gen --mesh mesh.nc --observations points.csv -o out.nc
  done
  [ ! -e out.nc.resume ]
}

@test "a full disk" {
  mkdir small
  unshare -rm mount -t tmpfs -o size=300k none small 2>/dev/null || skip "cannot mount a small file system here"
  run unshare -rm bash -c "mount -t tmpfs -o size=300k none small
    pcn-sample ${POSTERIOR[*]} --steps 1e5 -o small/chain.nc; echo exit \$?
    head -c 290000 /dev/zero >small/filler
    problem-gen --mesh mesh.nc --observations points.csv -o small/problem.nc; echo exit \$?
    ls small"
  [[ ${lines[0]} == *'no space on the disk'* && ${lines[2]} == *'o space'* ]]
  [ "${lines[1]} ${lines[3]} ${lines[*]:4}" = 'exit 1 exit 1 filler' ]
}

@test "an unwritable folder" {
  mkdir -m 555 locked
  as_user=()
  [ "$(id -u)" -ne 0 ] || as_user=(setpriv --bounding-set=-dac_override --inh-caps=-dac_override)
  run -1 "${as_user[@]}" pcn-sample "${POSTERIOR[@]}" -o locked/chain.nc
  [[ $output == 'pcn-sample: locked/chain.nc: cannot write in locked: Permission denied'* ]]
}

# threads_of COMMAND...: how many threads a tool's own team has.
threads_of() {
  OMP_DISPLAY_AFFINITY=true OMP_AFFINITY_FORMAT='team of %N' "$@" 2>&1 | sed -n 's/^team of //p' | sort -n | tail -n 1
}

@test "with the OpenMP build of OpenBLAS, the tools keep their threads, and their results" {
  openmp=$(echo /usr/lib/*/openblas-openmp)
  [ -d "$openmp" ] || skip "libopenblas0-openmp is not installed"
  export LD_LIBRARY_PATH=$openmp
  ldd "$BUILD/bin/forward" | grep -q openblas-openmp
  field-gen --prior prior.nc --draws 40 -o draws.nc
  for threads in 2 3; do
    [ "$(OMP_NUM_THREADS=$threads threads_of forward --problem problem.nc --field draws.nc -o $threads.nc)" = $threads ]
  done
  same <(values 2.nc predicted) <(values 3.nc predicted)
  [ "$(nproc)" -eq 1 ] || [ "$(threads_of forward --problem problem.nc --field draws.nc -o out.nc)" -gt 1 ]
  finishes_or_refuses 'summarize chain.nc'
}
