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
