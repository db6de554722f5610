#!/usr/bin/env bash
# Effective draws in the worst cell for each second of processor time, mode and warm-up included.
# shellcheck source=common.sh
. "$(dirname "$0")/common.sh"

start=$SECONDS
measured hmc map-fit "${POSTERIOR[@]}" -o map.nc
for pair in 0 2; do
  for k in $pair $((pair + 1)); do
    measured hmc hmc-sample "${POSTERIOR[@]}" --map map.nc --chain "$k" -o "hmc-$k.nc" &
  done
  wait
done
summarize hmc-?.nc -o hmc-summary.nc >/dev/null
inversion=$((SECONDS - start))

for k in 0 1; do
  measured pcn pcn-sample "${POSTERIOR[@]}" --model vs --basis basis.nc --beta 0.015 --thin 50 --chain $k -o pcn-$k.nc &
done
wait
summarize pcn-?.nc -o pcn-summary.nc >/dev/null

printf '\n%-26s %9s %7s %7s %11s %8s\n' sampler 'worst ESS' R-hat 'CPU s' 'ESS / CPU s' 'peak MB'
for row in 'hmc:HMC on fine, 4 chains' 'pcn:pCN on vs, 2 chains'; do
  log=${row%%:*}
  awk -v name="${row#*:}" -v ess="$(values "$log-summary.nc" ess_bulk | sort -g | sed -n 1p)" \
    -v rhat="$(attribute "$log-summary.nc" worst_rhat)" '
    { cpu += $2; if ($3 > peak) peak = $3 }
    END { printf "%-26s %9.1f %7.3f %7.1f %11.3f %8.0f\n", name, ess, rhat, cpu, ess / cpu, peak }' "$log"
done | tee table
awk -v seconds=$inversion '{ rate[NR] = $(NF - 1) }
  END { printf "HMC gives %.0f times as many, and its whole inversion takes %d s on two cores.\n", rate[1] / rate[2], seconds }' table
