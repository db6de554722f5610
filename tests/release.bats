#!/usr/bin/env bats
# The promises of releases 1.0 to 1.2: their scripts work, their studies mean the same, and their runs
# go on. data/release-*/make says how the records that are compared here were made.
# Suite: long
load common
load data/release-1.0/probes
load data/release-1.1/probes
load data/release-1.2/probes

# A test of a later release has a name that starts with its number.
setup() {
  local release=1.0
  [[ $BATS_TEST_DESCRIPTION != 1.?:* ]] || release=${BATS_TEST_DESCRIPTION%%:*}
  cd "$BATS_TEST_TMPDIR" && tar -xzf "$ROOT/tests/data/release-$release/record.tar.gz"
}

# contains ALL SOME: every line of the second file is in the first.
contains() {
  [ -s "$2" ]
  awk 'NR == FNR { have[$0]; next } !($0 in have) { print "missing:", $0; bad = 1 } END { exit bad }' "$1" "$2"
}

# agrees SUMMARY MOMENTS: each mean and sd is within five standard errors of the release's, and
# there are enough effective draws for that to mean something.
agrees() {
  moments_of "$1" "$ADDED_SERIES" | awk '
    NR == FNR { mean[$1] = $2; sd[$1] = $3; ess[$1] = $4; next }
    $4 <= 1 { good++; next } # the release has no tail ESS for an area that is often all of the map
    {
      effective += ess[$1]
      error = sqrt(1 / $4 + 1 / (ess[$1] + 1e-9))
      if (ess[$1] >= 5 && ((mean[$1] - $2) / $3) ^ 2 < (5 * error) ^ 2 && log(sd[$1] / $3) ^ 2 < (5 * error) ^ 2) good++
      else print $1, "has mean, sd and ESS", mean[$1], sd[$1], ess[$1], "against", $2, $3, $4
    }
    END { exit !good || good != FNR || effective < 100 * FNR }' - "$2"
}

same_posterior() {
  permscope run "$1" summary >log 2>&1 || { cat log && false; }
  run -1 grep 'is not a variable' log
  agrees "$1/out/summary.nc" "$1/moments"
}

# keeps_flags COMMANDS RECORDED: a command may gain flags, but keeps those it had.
keeps_flags() {
  awk '
    /warning|\*\*\*/ { print; bad = 1 }
    NR == FNR { now[$1] = $0 " "; next }
    { for (i = 2; i <= NF; i++) if (!index(now[$1], " " $i " " ($i ~ /^-/ && $(i + 1) !~ /^-/ ? $(i + 1) " " : ""))) { print $1, "lacks", $i; bad = 1 } }
    END { exit bad || NR == FNR }' "$1" "$2"
}

# goes_on RUN STEPS: each checkpoint resumes with the draws it had, and comes to the release's posterior.
goes_on() {
  cd runs || return
  read -ra command <<<"${RUNS_1_2[$1]:-${RUNS_1_1[$1]:-${RUNS[$1]} --problem problem.nc}}"
  values "$1-finished.nc" /posterior/log_kappa >released
  for state in warming sampling finished; do
    chain=$1-$state.nc
    saved=$(find "$chain"* -name '*.checkpoint' -o -name "$chain")
    step=$(attribute "$saved" steps)
    [ $state = warming ] || summarize "$chain" >/dev/null
    run -0 "${command[@]}" --steps "$2" -o "$chain"
    [[ $output == *"resuming at step $step of"* ]]
    [ $state = warming ] || same released <(values "$chain" /posterior/log_kappa | head -n "$(wc -l <released)")
    summarize "$chain" -o summary.nc >/dev/null
    agrees summary.nc "$1-moments"
  done
}

@test "every flag has its choices and its default" {
  cut -d' ' -f1 flags | uniq | while read -r tool; do flags_of "$tool"; done >now
  contains now flags
}

@test "a script that gives every flag gets the same files and numbers" {
  mkdir script && cd script
  "$ROOT/tests/data/release-1.0/every-flag"
  for file in *.nc; do layout_of "$file"; done >../now
  contains ../now ../layout
  contains <(grep -H '?=' ./*plan.mk) ../plans
  for name in "${DETERMINED[@]}"; do numbers_of "$name.nc"; done | awk '
    NR == FNR { now[$1] = $2; next }
    $1 ~ /::inputs:/ { next } # checksums of whole files, whose history differs
    $1 ~ /::source:/ { next } # the version
    { floor = $1 ~ /:(predicted|observed):/ ? 1e-5 : 0 }
    !($1 in now) || (now[$1] - $2) ^ 2 > (1e-9 * $2) ^ 2 + floor ^ 2 { print $1, "is", now[$1], "and was", $2; bad = 1 }
    END { exit bad || NR == FNR }' - ../numbers
}

@test "a study's variables and defaults reach the tools as they did" {
  keeps_flags <(commands_of "$ROOT/pipelines/stages.mk") commands
}

@test "every Make target and its variables are still there" {
  for target in all programs clean deps deps-build install uninstall dist deb test test-programs test-slurm lint format \
    fuzz bench demo two-blocks nested-blocks forward-errors facies paper priors aristoff-bangerth oude-korendijk \
    lauswiesen lauswiesen-held-out; do echo "$target:"; done >targets
  contains <(make -C "$ROOT" --question --print-data-base Makefile | cut -d' ' -f1) targets

  run -0 make -C "$ROOT" --dry-run -o all -o fuzz-programs -o two-blocks-basis MAKE=true uninstall bench fuzz-table demo \
    BUILD=b1 DESTDIR=/d2 PREFIX=/p3 PEERS=yes FUZZ_SECONDS=44 RESULTS=r5 REFERENCE=r6 JOBS=77 STAGE=map
  [[ $output == *'/d2/p3/'*python3-dolfin*b1/fuzz*=44*-j77*r5*r6*' map'* ]]
}

@test "the synthetic template samples the same posterior" {
  same_posterior synthetic
}

@test "the pumping-test template samples the same posterior" {
  same_posterior pumping
}

@test "a facies study samples the same posterior" {
  same_posterior facies
}

@test "pCN on a multiscale model samples the same posterior" {
  same_posterior pcn
}

# Other priors' fingerprints cover eigenvectors, whose last bits depend on the processor.
@test "a study of independent blocks has the very same fingerprints" {
  same_posterior blocks
  for name in problem posterior; do
    [ "$(attribute blocks/out/chain-0.nc ${name}_fingerprint)" = "$(cat blocks/$name-fingerprint)" ]
  done
}

@test "raising STEPS in a finished study extends its chain, and gives a report" {
  run -0 permscope run finished CHAINS=1 STEPS=230
  [[ $output == *'resuming at step 210 of 230'* ]]
  [ -s finished/report.html ]
}

@test "HMC resumes in and after the warm-up, and extends" {
  goes_on hmc 1800
}

@test "tempered HMC on a level set resumes in and after the warm-up, and extends" {
  goes_on tempered 1500
}

@test "pCN resumes in and after the warm-up, and extends" {
  goes_on pcn 20000
}

# A checkpoint's name holds the bits of its basis, which depend on the BLAS library.
@test "screened pCN resumes in and after the warm-up, and extends" {
  cp "$ROOT/tests/data/release-1.0/snapshots.nc" runs
  RUNS['screened']+=' --basis snapshots.nc'
  goes_on screened 10000
}

@test "a basis has the release's bits, under the same BLAS" {
  [ "$(pkg-config --modversion openblas)" = 0.3.21 ] && grep -qw avx2 /proc/cpuinfo || skip 'another BLAS than the record had'
  OPENBLAS_CORETYPE=Haswell snapshots --mesh runs/mesh.nc --functions 2 -o snapshots.nc
  same <(values snapshots.nc reference) <(values "$ROOT/tests/data/release-1.0/snapshots.nc" reference)
}

@test "1.1: every flag has its choices and its default" {
  cut -d' ' -f1 flags | uniq | while read -r tool; do flags_of "$tool"; done >now
  contains now flags
}

@test "1.1: a study's variables reach the tools as they did" {
  contains <(study-settings --names) variables
  # problem-gen reads the loggers' own files, where it had the check's table of them.
  sed -i "s|--observations out/drawdowns.csv|--loggers 'loggers.csv'|" commands
  keeps_flags <(added_commands_of "$ROOT/pipelines/stages.mk") commands
}

@test "1.1: every Make target is still there" {
  for target in aquifer-tests nine-wells pumping-truths lauswiesen-defaults forecast-coverage next-well-gain loggers-week \
    calibration test-aarch64; do echo "$target:"; done >targets
  contains <(make -C "$ROOT" --question --print-data-base Makefile | cut -d' ' -f1) targets
}

@test "1.1: a finished study's files still open" {
  cd finished/out
  study=(chain-0.nc --problem problem.nc)
  summarize "${study[@]}" -o again.nc
  same <(values summary.nc mean_log_kappa_mean) <(values again.nc mean_log_kappa_mean)
  forecast "${study[@]}" --prior prior.nc --summary summary.nc --uniform uniform.nc --wells ../forecast-wells.csv \
    --pumping ../forecast-pumping.csv --readings ../forecast-readings.csv --no-maps --csv again.csv
  holds "$(difference relative <(column again.csv 4 | head -n 6) <(column forecast.csv 4 | head -n 6)) < 0.1"
  prior-gen --mesh mesh.nc --uniform uniform.nc --variance 0 -o again.nc
  report "${study[@]}" --summary summary.nc --uniform uniform.nc --forecast forecast.nc --next-well next-well.nc \
    --records records.csv -o report.html
}

@test "1.1: a finished study runs again, keeps its chain, and its files keep their variables and columns" {
  cp finished/out/chain-0.nc released.nc
  permscope run finished out/forecast.nc out/next-well.nc out/maps/maps.nc
  cmp released.nc finished/out/chain-0.nc.stale/*.nc
  cd finished/out
  # A pooled study has no mode, and its chains no trajectories.
  grep -Ev '^map.nc|sample_stats/(energy|cut_short)' ../../layout >../../promised
  contains <(for file in *.nc maps/*.nc; do layout_of "$file"; done) ../../promised
  while read -r file header; do [[ $(head -n 1 "$file") == "$header"* ]]; done <../../headers
}

@test "1.1: a uniform leaky aquifer with real wells has the same posterior" {
  same_posterior leaky
}

@test "1.1: a map of a confined aquifer has the same posterior" {
  same_posterior map
}

@test "1.1: facies with a texture have the same posterior" {
  same_posterior texture
}

@test "1.1: HMC with unknown variance and lengths resumes in and after the warm-up, and extends" {
  goes_on matern 1200
}

@test "1.1: HMC on a leaky aquifer resumes in and after the warm-up, and extends" {
  goes_on leaky 800
}

@test "1.2: every flag has its choices and its default" {
  cut -d' ' -f1 flags | uniq | while read -r tool; do flags_of "$tool"; done >now
  contains now flags
}

@test "1.2: a study's variables reach the tools as they did, and every Make target is still there" {
  contains <(study-settings --names) variables
  keeps_flags <(commands_of_1_2 "$ROOT/pipelines/stages.mk") commands
  printf '%s:\n' tour ordinary-sites simulated-sites test-modflow bench-nine-wells >targets
  contains <(make -C "$ROOT" --question --print-data-base Makefile | cut -d' ' -f1) targets
}

@test "1.2: the library keeps its functions, their types and its codes" {
  contains <(library_of "$BUILD" "$ROOT/lib/python") library
  # C allows a function to be declared twice only with the same type.
  sed '/^enum/,/^};/d; s/PERMSCOPE_H/RELEASED_H/' permscope.h >released.h
  printf '#include "%s"\n' released.h "$ROOT/include/permscope.h" | cc -std=c11 -fsyntax-only -xc -
  grep -o 'PERMSCOPE_.* = [0-9]*' permscope.h >codes
  contains <(grep -o 'PERMSCOPE_.* = [0-9]*' "$ROOT/include/permscope.h") codes
}

@test "1.2: a pooled study's files still open, and give the same results and an export" {
  cd finished/out
  summarize chain-?.nc --problem problem.nc --uniform uniform.nc --results again.csv
  holds "$(difference relative <(column again.csv 3) <(column results.csv 3)) < 1e-6"
  modflow-export --problem problem.nc --field chain-0.nc --draws 2 -o modflow
  [ -s modflow/1/mfsim.nam ]
}

@test "1.2: a pooled study made afresh has its files, variables, columns, rows and answers" {
  mv finished/out released
  permscope run finished -j1 out/forecast.nc out/maps/maps.nc
  # A table may gain columns at its end.
  (cd finished/out && outputs_of) | awk 'NR == FNR { now = now "\n" $0; next }
    !index(now, "\n" $0) { print "missing:", $0; bad = 1 } END { exit bad || NR == FNR }' - outputs
  # Each median lies in the release's interval. The river is too far to have a direction.
  awk -F, 'NR == FNR { now[$1, $2] = $3; next }
    FNR > 1 && $1 != "boundary_direction" && !(now[$1, $2] >= $4 && now[$1, $2] <= $5) { print; bad = 1 }
    END { exit bad || FNR < 10 }' finished/out/results.csv released/results.csv
  holds "$(difference relative <(column finished/out/forecast-limits.csv 8) <(column released/forecast-limits.csv 8)) < 0.05"
}

@test "1.2: HMC with unknown variance and lengths resumes in and after the warm-up, and extends" {
  goes_on guided 1200
}

@test "1.2: the chain of a map under the template's settings extends" {
  cd map
  values chain.nc /posterior/log_kappa >released
  run -0 hmc-sample --problem problem.nc --prior prior.nc --map map.nc --warmup 40 --steps 48 -o chain.nc
  [[ $output == *'resuming at step 45 of 48'* ]]
  same released <(values chain.nc /posterior/log_kappa | head -n "$(wc -l <released)")
}
