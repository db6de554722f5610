#!/usr/bin/env bats
# Users' text and file names pass through Make unchanged.
# shellcheck disable=SC2016 # the dollars must not expand
load common

setup() {
  cd "$BATS_TEST_TMPDIR" && mkdir site spies
  printf 'x,y,time,head\n0.5,0.5,0.1,1\n' >site/heads.csv
}

# write LINE...: a small study that ends with these lines.
write() {
  printf '%s\n' 'CELLS = 4x4' 'COARSE = 2x2' 'VARIANCE = 1' 'LENGTH = 0.5' 'OBSERVATIONS = heads.csv' 'SIGMA = 1' \
    'SAMPLER = pcn' 'CHAINS = 1' 'STEPS = 200' "$@" >site/study.mk
}

stages() {
  make -C site --no-print-directory -f "$ROOT/pipelines/stages.mk" STUDY=study.mk "$@"
}

# passed TOOL FLAG [ARGUMENT]...: the values that a tool gets for a flag, each in brackets.
passed() {
  printf '#!/bin/sh\nprintf "%%s\\n" "$@" >../arguments\n' >"spies/$1"
  chmod +x "spies/$1"
  rm -f arguments
  PATH=$PWD/spies:$PATH stages "${@:3}" >&2
  awk -v flag="$2" 'before == flag { printf "[%s]", $0 } { before = $0 }' arguments
}

@test "a title stays as it was typed, in the study and on the command line" {
  for title in 'Well #3' '$100 or US$ 5$' '#1 of C# and a;b:c=d%' "it's \"so\"  \`odd\` \\ (a, b" 'Cost $(in pounds #2'; do
    write "TITLE = $title"
    [ "$(passed report --title)" = "[$title]" ]
    write "TITLE := ${title/\$(/} # a comment"
    [ "$(passed report --title)" = "[${title/\$(/}]" ]
  done
  for title in 'Well # 3' '$100 #2'; do
    [ "$(passed report --title TITLE="$title")" = "[$title]" ]
  done
}

@test "comments, escapes, variables and conditions keep their meaning" {
  write 'N = 2' 'TITLE = $(SAMPLER) ${CHAINS} $N $$5 \#1 $6 # a comment' 'ifdef FACIES' 'TITLE = Other #2' 'endif' \
    'OBSERVATIONS = heads.csv #2 was worse' 'TV = 3#4'
  [ "$(passed report --title)" = '[pcn 1 2 $5 #1 $6]' ]
  [ "$(attribute site/out/prior.nc tv)" = 3. ]
}

@test "HOLD_OUT takes names with spaces" {
  held() {
    write "HOLD_OUT = $1"
    passed problem-gen --hold-out --old-file=out/check.txt out/problem.nc
  }
  [ "$(held 'north south #west')" = '[north][south]' ]
  [ "$(held "\"Test 1\" O'Brien 'Test #2' Test\\ 3 \$4 # a comment")" = "[Test 1][O'Brien][Test #2][Test 3][\$4]" ]
  [[ $(held '#2' 2>&1) == "study.mk:10: warning: '#2' is a comment"* ]]
}

@test "a table of any name is read, and followed by its contents" {
  for name in 'heads 10:30.csv' 'a;b=c|d%&.csv' 'well #3.csv' '$1 $(x) $$.csv' "it's  (2) [*?].csv" '-a\b,".csv'; do
    cp site/heads.csv "site/$name"
    write "OBSERVATIONS = $name # a comment"
    stages out/problem.nc
    stages --question out/problem.nc
    echo 0.1,0.1,0.1,2 >>"site/$name"
    stages out/problem.nc
    [ "$(values site/out/problem.nc observed | paste -sd,)" = 1,2 ]
  done
  [ "$(passed problem-gen --observations OBSERVATIONS='"heads 10:30.csv"' out/problem.nc)" = '[heads 10:30.csv]' ]
}

@test "a basis of any name is followed too" {
  write 'MODEL = frozen' 'BASIS = basis 10:30.nc'
  stages out/mesh.nc
  for functions in 2 3; do
    snapshots --mesh site/out/mesh.nc --functions $functions -o 'site/basis 10:30.nc'
    stages out/chain-0.nc
    [ "$(attribute site/out/chain-0.nc functions)" = $functions ]
  done
  [[ $(stages out/chain-0.nc) != *pcn-sample* ]]
}

@test "a missing table is the tool's error, and a name that Make cannot write to is one of ours" {
  write
  for name in absent.csv 'absent: 2.csv'; do
    run -2 stages OBSERVATIONS="$name"
    [[ $output == *"survey-check: $name: "*'No such file'* ]]
  done
  for setting in 'OUT=my results' 'REPORT=at-10:30.html'; do
    run -2 stages "$setting"
    [[ ${#lines[@]} -eq 1 && $output == *"${setting%=*} is '${setting#*=}', which Make cannot write to"* ]]
  done
}

@test "a refusal by field-plan is the only error, and a mended study goes on" {
  cp "$ROOT"/data/pumping-test/*.csv site
  printf '%s\n' 'WELLS = wells.csv' 'PUMPING = pumping.csv' 'OBSERVATIONS = drawdowns.csv' >site/study.mk
  run -2 stages GROWTH=1 out/mesh.nc
  [[ ${lines[-2]} == 'field-plan: --growth must be'* && $output != *'No such file'* && $output != *mesh-gen* ]]
  for size in 4 5; do
    stages CELL_SIZE=$size out/mesh.nc
    grep -q "cells of $size m" site/out/plan.mk
    values site/out/mesh.nc area | grep -qx $((size * size))
  done
  stages CELL_SIZE=5 --question out/mesh.nc
  rm site/out/plan.mk
  stages CELL_SIZE=4 out/mesh.nc
  values site/out/mesh.nc area | grep -qx 16
}
