# Loaded by every Bats file: the tools on PATH, a scratch folder, and ways to look into files.
# shellcheck disable=SC2154 # Bats sets status, output and stderr
bats_require_minimum_version 1.5.0
ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
BUILD=$(cd "$ROOT" && realpath "${BUILD:-build}")
REFERENCE=${REFERENCE:-$ROOT/../shared/reference}
export ROOT BUILD REFERENCE PERMSCOPE_TOOLS=$BUILD/bin PATH=$BUILD/bin:$ROOT/pipelines/scripts:$PATH
# Tests look at the commands that a study runs; terminal.bats looks at what users see.
export PERMSCOPE_VERBOSE=yes

# Each test gets its own copy of what setup_file made.
setup() {
  cd "$BATS_TEST_TMPDIR" || exit
  find "$BATS_FILE_TMPDIR" -mindepth 1 -maxdepth 1 -exec cp -r {} . ';'
}

need_reference() {
  [ -d "$REFERENCE/$1" ] || skip "no $1 under REFERENCE"
}

# shellcheck source=../pipelines/scripts/netcdf.sh
. "$ROOT/pipelines/scripts/netcdf.sh"

matrix() {
  tr ',' '\n' <"$1"
}

column() {
  tail -n +2 "$1" | cut -d, -f"$2"
}

# holds 'AWK CONDITION'. To awk, nan, inf and ncdump's _ would be variables that hold 0.
holds() {
  if grep -Eiqw 'nanf?|inf|infinityf?|_' <<<"$1" || ! awk "BEGIN { exit !($1) }"; then
    echo "does not hold: $1" && return 1
  fi
}

# same FILE FILE: unlike cmp, it fails if the commands that were to fill both gave nothing.
same() {
  local first
  first=$(cksum <"$1")
  [ "${first#* }" -gt 0 ] && [ "$first" = "$(cksum <"$2")" ]
}

# The largest, or the root mean square, difference of two lists of one length. If they are not
# such lists it is nan, of which nothing holds.
difference() {
  paste "$2" "$3" | awk -v how="$1" '
    NF != 2 || tolower($0) ~ /nan|inf|_/ { bad = 1 }
    { d = $1 - $2; if (how == "relative") d /= $2; squares += d * d; if (d * d > most) most = d * d }
    END { if (bad || !NR) print "nan"; else print sqrt(how == "largest" ? most : squares / NR) }'
}

# refuses STATUS PATTERN COMMAND...: one line of error, from that tool, and out.nc stays whole.
refuses() {
  local wanted=$1 pattern=$2
  shift 2
  echo earlier >out.nc
  run --separate-stderr "$@"
  echo "$* -> $status: $stderr"
  [ "$status" -eq "$wanted" ]
  [ "${#stderr_lines[@]}" -eq 1 ]
  [[ $stderr == "$1: "* && $stderr =~ $pattern ]]
  [ "$(cat out.nc)" = earlier ]
  [ -z "$(find . -name '*.tmp')" ]
}

# A 12 x 12 version of case 1, with every input of a sampler.
small_case() {
  mesh-gen --cells 12x12 --coarse 3x3 -o mesh.nc
  prior-gen --mesh mesh.nc --variance 0.3 --length 0.25 --tv 5 -o prior.nc
  field-gen --mesh mesh.nc --shapes "$ROOT/data/two-blocks/shapes.csv" -o truth.nc
  awk -F, 'NR == 1 || $3 == 0.02 || $3 == 0.06' "$ROOT/data/points.csv" >points.csv
  problem-gen --mesh mesh.nc --boundary all=head:1.7,-1.4,0 --plume 0.55,0.4,0.1,1 --dt 0.002 \
    --observations points.csv -o problem.nc
  forward --problem problem.nc --field truth.nc --noise 0.03 -o data.nc
  snapshots --mesh mesh.nc --functions 3 -o snapshots.nc
  vs-build --snapshots snapshots.nc --prior prior.nc --terms 5 --samples 30 -o rule.nc
  ensemble-basis --snapshots snapshots.nc --rule rule.nc -o basis.nc
  map-fit "${POSTERIOR[@]}" -o map.nc
}
POSTERIOR=(--problem problem.nc --prior prior.nc --data data.nc)

# study TARGET [VARIABLE=VALUE]...: one of the project's studies, written under the current folder.
study() {
  make -C "$ROOT" --no-print-directory -o all BUILD="$BUILD" RESULTS="$PWD/out" REFERENCE="$REFERENCE" "$@"
}
