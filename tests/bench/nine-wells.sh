#!/usr/bin/env bash
# nine-wells.sh [VARIABLE=VALUE...]
#
# The whole nine-well study under each version's own template, from the tables to a verdict.
# shellcheck source=common.sh
. "$(dirname "$0")/common.sh"

data=$REFERENCE/nine-wells
if [ ! -d "$data" ] || [ ${#VERSIONS[@]} -lt 2 ]; then
  printf '\nThe nine-well study: skipped, for lack of the release or of %s\n' "$data"
  exit
fi

printf '\nThe nine-well study%s\n' "${*:+, with $*}"
printf '%-8s %9s %9s %7s %7s %11s %8s\n' '' converged 'worst ESS' R-hat 'CPU s' 'ESS / CPU s' 'peak MB'
for version in "${VERSIONS[@]}"; do
  PATH=${BINS[$version]}:$PATH measured log make -s -C "${TREES[$version]}" -f pipelines/stages.mk \
    STUDY=pipelines/templates/pumping-test.mk WELLS="$data/wells.csv" PUMPING="$data/pumping.csv" \
    OBSERVATIONS="$data/observations.csv" EXTENT=0,80,0,80 TIME_BUDGET=120min "$@" \
    OUT="$work/$version" "$work/$version/summary.nc"
  summary=$version/summary.nc
  awk -v name="$version" -v ess="$(values "$summary" ess_bulk | sort -g | sed -n 1p)" \
    -v rhat="$(attribute "$summary" worst_rhat)" -v converged="$(attribute "$summary" converged)" '
    END { printf "%-8s %9s %9.0f %7.3f %7.0f %11.3f %8.0f\n", name, converged ? "yes" : "no", ess, rhat, $2, ess / $2, $3 }' log
done | tee table
awk 'NR == 2 && converged $2 == "yesyes" { printf "It converges %.2f times as fast.\n", before / $5 }
  { before = $5; converged = $2 }' table
