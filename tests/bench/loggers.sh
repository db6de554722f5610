#!/usr/bin/env bash
# Reads a week at 1 Hz from 20 loggers and a barometer. The wells stand on a circle, so that one file
# of each format serves them all.
set -eu
root=$(cd "$(dirname "$0")/../.." && pwd)
PATH=$(realpath "${BUILD:-build}")/bin:$PATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

week() {
  awk -f "$root/tests/support/loggers.awk" -v t=0.002 -v s=0.0005 -v rate=0.008 -v step=1 -v hours=168 -v format="$1" -v distance="$2"
}
week solinst-barometer 0 >barometer
week solinst 20 >CSV
week xle 20 | sed 's/></>\n            </g' >XLE
awk 'BEGIN { print "well,x (m),y (m)\nPW,0,0"; for (w = 1; w <= 20; w++) print w "," 20 * cos(w) "," 20 * sin(w) }' >wells.csv

echo '| format | MB a file | user s | system s | peak MB |'
for format in CSV XLE; do
  { echo well,file && seq -f "%g,$format" 20; } >loggers.csv
  /usr/bin/time -o cost -f '%U %S %M' survey-check --wells wells.csv --pumping "$root/data/loggers/pumping.csv" \
    --loggers loggers.csv --barometer barometer --drawdowns drawdowns.csv --records records.csv >&2
  awk -v format=$format -v bytes="$(wc -c <$format)" '{ printf "| %s | %.0f | %.1f | %.1f | %.0f |\n", format, bytes / 1e6, $1, $2, $3 * 1024 / 1e6 }' cost
done
