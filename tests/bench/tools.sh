#!/usr/bin/env bash
# How the tools use a second core, and how their memory grows with the draws.
# shellcheck source=common.sh
. "$(dirname "$0")/common.sh"

prepare now pipelines/two-blocks.mk 'problem.nc prior.nc basis.nc'
echo
for draws in 1000 10000; do
  measured "pcn-$draws" pcn-sample "${POSTERIOR[@]}" --model frozen --basis basis.nc --beta 0.015 \
    --steps $((draws + 1000)) --warmup 1000 -o "chain-$draws.nc"
  measured "summarize-$draws" summarize "chain-$draws.nc" -o summary.nc
done
map-fit "${POSTERIOR[@]}" -o map.nc >/dev/null
for draws in 100 1000; do
  measured "hmc-$((10 * draws))" hmc-sample "${POSTERIOR[@]}" --map map.nc --steps $((draws + 100)) --warmup 100 -o "hmc-$draws.nc"
done
for tool in pcn hmc summarize; do
  printf '%-9s peak memory: %.0f MB, and %.0f MB with ten times the draws\n' $tool "$(field $tool-1000 3)" "$(field $tool-10000 3)"
done

field-gen --prior training-prior.nc --draws 3000 -o fields.nc >/dev/null
# The better of two runs each, since a busy neighbour costs two cores more than one.
on_cores() {
  for threads in 1 2 1 2; do OMP_NUM_THREADS=$threads measured "$1.$threads" "$@" -o result.nc; done
  paste <(sort -g "$1.1") <(sort -g "$1.2") |
    awk -v tool="$1" 'NR == 1 { printf "%-11s %5.1f s on one core, %.2f times faster on two\n", tool, $1, $1 / $4 }'
}
on_cores forward --problem problem.nc --field fields.nc
on_cores error-study --problem problem.nc --prior prior.nc --draws 32 --functions 3 --term-sweep 5
on_cores kl-study "${POSTERIOR[@]}" --basis basis.nc --chain chain-1000.nc --draws 2000
on_cores summarize chain-10000.nc
