#!/usr/bin/env bash
# Nine pumping tests in nine wells, beside the release, on the release's own files.
# shellcheck source=common.sh
. "$(dirname "$0")/common.sh"

data=$REFERENCE/nine-wells
if [ ! -d "$data" ] || [ ${#VERSIONS[@]} -lt 2 ]; then
  printf '\nNine wells: skipped, for lack of the release or of %s\n' "$data"
  exit
fi
printf '%s\n' "WELLS = $data/wells.csv" "PUMPING = $data/pumping.csv" "OBSERVATIONS = $data/observations.csv" \
  'EXTENT = 0,80,0,80' 'CELL_SIZE = 2' >study.mk
prepare release "$work/study.mk" 'problem.nc prior.nc map.nc'

fields=300
"${BINS[release]}/field-gen" --prior prior.nc --draws $fields -o fields.nc >/dev/null
for version in "${VERSIONS[@]}"; do
  measured forward "${BINS[$version]}/forward" --problem problem.nc --field fields.nc -o "$version.nc"
done
printf '\nNine wells\n'
awk -v fields=$fields '{ ms[NR] = 1e3 * $2 / fields }
  END { printf "forward: %.2f ms a field, and %.2f ms in the release: %.1f times faster\n", ms[2], ms[1], ms[1] / ms[2] }' forward
paste <(values release.nc predicted) <(values now.nc predicted) | awk '
  { difference = $1 > $2 ? $1 - $2 : $2 - $1; if (difference > worst) worst = difference; if ($1 > largest) largest = $1 }
  END { printf "  they differ by at most %.1e of the largest drawdown\n", worst / largest; exit worst > 1e-3 * largest }'

# Two chains of different lengths, so that what it takes to start drops out.
declare -A STEPS=([release]=20 [now]=60)
for version in "${VERSIONS[@]}"; do
  for steps in 1 "${STEPS[$version]}"; do
    measured chain "${BINS[$version]}/hmc-sample" "${POSTERIOR[@]}" --map map.nc --warmup 0 --steps "$steps" -o "$version-$steps.nc"
    awk -v seconds="$(field chain 2)" '{ sum += $1 } END { print seconds, sum }' <(values "$version-$steps.nc" /sample_stats/n_steps)
  done | paste -s
done | awk '{ ms[NR] = 1e3 * ($3 - $1) / ($4 - $2) }
  END { printf "a gradient of the guide, with its share of all else in a step: %.2f ms, and %.2f ms in the release: %.1f times faster\n", ms[2], ms[1], ms[1] / ms[2] }'
sed -n 's/.*guided by/  guided by/p' chain.output
