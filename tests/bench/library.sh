#!/usr/bin/env bash
# What the Python module adds to a call of the public library, on the paper's first case.
# shellcheck source=common.sh
. "$(dirname "$0")/common.sh"
built=$(dirname "${BINS[now]}")
cc -O2 -I"${TREES[now]}/include" "${TREES[now]}/tests/library/timing.c" -L"$built" -lpermscope -Wl,-rpath,"$built" -o timing

printf '\n%s\n\n%s\n%s\n' 'A likelihood with its gradient:' '| cells | C | Python | ratio |' '|---|---|---|---|'
for cells in 24x24 80x80; do
  mesh-gen --cells $cells -o mesh.nc >/dev/null
  problem-gen --mesh mesh.nc --boundary all=head:1.7,-1.4,0 --plume 0.55,0.4,0.1,1 --dt 0.002 --sigma 0.01 \
    --observations "${TREES[now]}/data/two-blocks/observations.csv" -o problem.nc &>/dev/null
  PYTHONPATH=$built/python /usr/bin/python3 "${TREES[now]}/tests/library/timing.py" ./timing --problem problem.nc
done
