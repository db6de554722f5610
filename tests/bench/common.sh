# What the benchmarks of whole tools share: case 1's inputs in a scratch folder, and a stopwatch.
# shellcheck shell=bash
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
# shellcheck source=../../pipelines/scripts/netcdf.sh
. pipelines/scripts/netcdf.sh
PATH=$(realpath "$BUILD")/bin:$PATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
make -s -f pipelines/stages.mk STUDY=pipelines/two-blocks.mk OUT="$work" "$work"/{problem,prior,basis}.nc >/dev/null
cd "$work"
export OPENBLAS_NUM_THREADS=1
# shellcheck disable=SC2034 # for the scripts that load this
POSTERIOR=(--problem problem.nc --prior prior.nc)

# measured LOG COMMAND...: appends seconds on the clock, seconds of processor and peak megabytes.
measured() {
  local log=$1
  shift
  /usr/bin/time -f '%e %U %S %M' -o "$log.$BASHPID" "$@" >/dev/null 2>"$log.errors" || { cat "$log.errors" >&2 && exit 1; }
  awk '{ print $1, $2 + $3, $4 / 1000 }' "$log.$BASHPID" >>"$log"
}

# field LOG N: column N of the last line.
field() {
  tail -n 1 "$1" | cut -d' ' -f"$2"
}
