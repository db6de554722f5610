#!/usr/bin/env bash
# samplers.sh CELLS COARSE CHAINS
#
# Case 1's effective draws in the worst cell for each second of processor time, mode and warm-up
# included, beside the release's.
# shellcheck source=common.sh
. "$(dirname "$0")/common.sh"

printf '\nCase 1 on %s cells, %s chain(s)\n' "$1" "$3"
printf '%-8s %9s %7s %7s %7s %11s %8s\n' '' 'worst ESS' R-hat 'mode s' 'all s' 'ESS / CPU s' 'peak MB'
for version in "${VERSIONS[@]}"; do
  mkdir "$work/$version" && cd "$work/$version"
  prepare "$version" pipelines/demo.mk 'problem.nc prior.nc' CELLS="$1" COARSE="$2"
  measured log "${BINS[$version]}/map-fit" "${POSTERIOR[@]}" -o map.nc
  for ((k = 0; k < $3; k++)); do
    measured log "${BINS[$version]}/hmc-sample" "${POSTERIOR[@]}" --map map.nc --chain $k -o chain-$k.nc
  done
  summarize chain-*.nc -o summary.nc >/dev/null 2>&1
  awk -v name="$version" -v ess="$(values summary.nc ess_bulk | sort -g | sed -n 1p)" \
    -v rhat="$(attribute summary.nc worst_rhat)" -v guide="$(sed -n 's/.*guided by //p' log.output)" '
    NR == 1 { mode = $2 }
    { cpu += $2; if ($3 > peak) peak = $3 }
    END { printf "%-8s %9.0f %7.3f %7.1f %7.1f %11.2f %8.0f  %s\n", name, ess, rhat, mode, cpu, ess / cpu, peak, guide }' log
done | tee "$work/table"
awk 'NR == 2 { printf "That is %.1f times as many.\n", $6 / before } { before = $6 }' "$work/table"

[ ${#VERSIONS[@]} -lt 2 ] || compare_posteriors "$work"/{release,now}/summary.nc
