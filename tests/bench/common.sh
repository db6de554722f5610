# What the benchmarks of whole tools share: a scratch folder, studies' inputs, and a stopwatch.
# shellcheck shell=bash
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
# shellcheck source=../../pipelines/scripts/netcdf.sh
. pipelines/scripts/netcdf.sh
declare -A TREES=([now]=$PWD [release]=$(realpath -m "$RELEASE_TREE"))
declare -A BINS=([now]=$(realpath "$BUILD")/bin [release]=${TREES[release]}/build/bin)
VERSIONS=(now)
# shellcheck disable=SC2034 # for the scripts that load this
[ ! -d "${BINS[release]}" ] || VERSIONS=(release now)
REFERENCE=$(realpath -m "$REFERENCE")
PATH=${BINS[now]}:$PATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1
unset MAKEFLAGS
# shellcheck disable=SC2034 # for the scripts that load this
POSTERIOR=(--problem problem.nc --prior prior.nc)

# prepare VERSION STUDY "FILE..." [VARIABLE=VALUE...]: makes a study's files in the current folder.
prepare() {
  local files
  read -r -a files <<<"$3"
  PATH=${BINS[$1]}:$PATH make -s -C "${TREES[$1]}" -f pipelines/stages.mk STUDY="$2" OUT="$PWD" "${@:4}" \
    "${files[@]/#/$PWD/}" >/dev/null
}

# measured LOG COMMAND...: appends seconds on the clock, seconds of processor and peak megabytes.
measured() {
  local log=$1
  shift
  /usr/bin/time -f '%e %U %S %M' -o "$log.time" "$@" >"$log.output" 2>"$log.errors" || { cat "$log.errors" >&2 && exit 1; }
  awk '{ print $1, $2 + $3, $4 / 1000 }' "$log.time" >>"$log"
}

# field LOG N: column N of the last line.
field() {
  tail -n 1 "$1" | cut -d' ' -f"$2"
}

# compare_posteriors SUMMARY SUMMARY: each cell's difference in its mean, over the standard error of
# that, and the ratio of its sds. It fails if the means differ by more than twice their errors.
compare_posteriors() {
  paste <(values "$1" mean) <(values "$1" sd) <(values "$1" ess_bulk) \
    <(values "$2" mean) <(values "$2" sd) <(values "$2" ess_bulk) | awk '
    { squares += ($1 - $4) ^ 2 / ($2 ^ 2 / $3 + $5 ^ 2 / $6); ratios += $5 / $2 }
    END { printf "The means differ by %.2f Monte Carlo errors (RMS); the ratio of the sds is %.3f.\n", sqrt(squares / NR), ratios / NR
          exit squares > 4 * NR }'
}
