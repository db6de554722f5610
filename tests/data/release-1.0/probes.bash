# What is recorded of release 1.0 by ./make, and compared by tests/release.bats.
# shellcheck shell=bash

# Each flag of a tool, each of its choices, and the default that its help states.
flags_of() {
  "$1" --help-flags | awk -v tool="$1" '{ print tool, $1; for (i = 2; i <= NF; i++) print tool, $1, "takes", $i }'
  "$1" --help | sed -n '/^Options:/,/^$/p' | awk -v tool="$1" '
    /^  -/ { flag = $1 == "-o," ? $2 : $1 }
    { $1 = $1; help[flag] = help[flag] " " $0 }
    END { for (flag in help) if (match(help[flag], /\(default [^ )]+\)/)) print tool, flag, substr(help[flag], RSTART, RLENGTH) }' | sort
}

# A file's public variables with their dimensions, and the attributes that the manual names.
layout_of() {
  ncdump -h "$1" | awk -v file="$1" '
    $1 == "group:" { group = $2 "/" }
    group ~ /sampler_state|curvature/ { next }
    /^ *\t[a-z0-9]+ [a-z_0-9]+(\(.*\))? ;$/ { $1 = ""; print file, group substr($0, 2) }
    $1 ~ /^:(permscope_|history|fingerprint|inputs|pad_|converged|verdict|worst_|least_|acceptance|divergences|failed)/ { print file, $1 }'
}

# A file's numbers, as "FILE:NAME:INDEX VALUE". The signs of eigenvectors differ between processors.
numbers_of() {
  ncdump -p 9,17 "$1" | awk -v file="$1" '
    function put(key, word) { if (word ~ /^-?[0-9]/) print file ":" key, word }
    /^\t\t:/ && $1 != ":permscope_format" { for (i = 3; i < NF; i++) put($1 ":" i - 3, $i) }
    /^data:/ { data = 1; next }
    data && $2 == "=" { name = $1; n = 0; sub(/.*=/, "") }
    data && name !~ /^modes_|^kept/ { gsub(/[,;]/, " "); for (i = 1; i <= NF; i++) put(name ":" n++, $i) }'
}

# The files of every-flag whose numbers follow from its flags alone.
# shellcheck disable=SC2034 # its users read it
DETERMINED=(plain-{mesh,padded,prior,facies,field,problem,heads} padded prior facies white uniform draws picked problem
  steady pumping steady-heads drawdowns gmsfem-heads data)

# A summary's moments, as "NAME:INDEX MEAN SD EFFECTIVE-DRAWS". $2 names more series.
moments_of() {
  ncdump -p 9,17 "$1" | awk -v more="${2:-}" '
    /^data:/ { data = 1; next }
    data && $2 == "=" { name = $1 ~ /^(mean|sd|ess_bulk|ess_tail)$/ ? "log_kappa_" $1 : $1; sub(/.*=/, "") }
    data { gsub(/[,;]/, " "); for (i = 1; i <= NF; i++) value[name, size[name]++] = $i }
    END {
      split("log_kappa mean_log_kappa log_storage noise_scale facies_value facies_area misfit " more, names)
      for (k = 1; k in names; k++) for (i = 0; i < size[names[k] "_mean"]; i++) {
        bulk = value[names[k] "_ess_bulk", i] + 0; tail = value[names[k] "_ess_tail", i] + 0
        printf "%s:%d %.6g %.6g %.0f\n", names[k], i, value[names[k] "_mean", i], value[names[k] "_sd", i], bulk < tail ? bulk : tail
      }
    }'
}

# The commands of studies that leave all to the defaults, and of studies that set every variable.
commands_of() {
  local stages=$1 study
  local everything='COARSE=2x2 EXTENT=0,1,0,2 PAD=3 GROWTH=1.4 VARIANCE=5 LENGTH=6 TV=7 MEAN=8 MEAN_SD=9 LOG_STORAGE=1,2
    KERNEL=white BLOCKS=2x3 BOUNDARY=all=head:1 PLUME=1,2,3,4 RECHARGE=10 STORAGE=11 DT=12 TOLERANCE=13 SIGMA=14
    WELLS=wells.csv PUMPING=pumping.csv PER_DECADE=15 HOLD_OUT=b HOLD_OUT_SHARE=0.5 SHAPES=shapes.csv NOISE=16 DATA_DT=17
    MODEL=vs FUNCTIONS=18 TERMS=19 CHAINS=2 STEPS=200 WARMUP=21 THIN=22 SEED=23 TEMPER=24 KL=yes KL_FUNCTIONS=2 KL_STEPS=25
    KL_WARMUP=26 ERRORS=yes ERROR_DRAWS=27 PRIOR_FLAGS=--cut=1 SAMPLER_FLAGS=--max-leaps=2 ERROR_FLAGS=--terms=3
    REPORT_FLAGS=--cell=1,1 TITLE=Title CHECKPOINT_EVERY=28 LAUNCH=slurm SLURM_PARTITION=p SLURM_TIME=29 SLURM_MEMORY=1G
    SLURM_FLAGS=--nice OUT=results REPORT=page.html'
  local studies=('' SAMPLER=pcn 'SAMPLER=pcn-exact BETA=0.1' 'SAMPLER=pcn-map MODEL=local BASIS=wells.csv STEPS=50' "$everything"
    'FACIES=0,1 THRESHOLDS=2 WIDTH=3 STEADY=yes TRUTH=shapes.csv' 'SAMPLER=none ERRORS=yes KL=yes')
  touch points.csv wells.csv pumping.csv shapes.csv empty.mk
  for study in "${!studies[@]}"; do
    # shellcheck disable=SC2086 # a list of settings
    make --dry-run -f "$stages" STUDY=empty.mk CELLS=4x4 OBSERVATIONS=points.csv ${studies[study]} 2>&1 |
      awk -v study="$study" '/warning|\*\*\*/; !/^printf/ && match($0, / -o [^ ]+/) { print study ":" substr($0, RSTART + 4, RLENGTH - 4), $0 }'
  done
}

# The samplers whose checkpoints and chains are kept, in the folder `runs`.
# shellcheck disable=SC2034 # its users read it
declare -gA RUNS=(
  [hmc]='hmc-sample --prior prior.nc --map map.nc --warmup 200 --thin 2'
  [tempered]='hmc-sample --prior facies.nc --map facies-map.nc --temper 3 --warmup 200'
  [pcn]='pcn-sample --prior prior.nc --warmup 200 --thin 20'
  [screened]='pcn-sample --prior prior.nc --map map.nc --exact --model frozen --functions 2 --warmup 200 --thin 5')
