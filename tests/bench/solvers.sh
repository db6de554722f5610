#!/usr/bin/env bash
# The tables of solvers and kernels. With PEERS=1 the first gains rows for FEniCS and SciPy.
set -euo pipefail
cd "$(dirname "$0")/../.."
export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1
rows=()
for peer in ${PEERS:+fenics scipy}; do
  read -r -a row < <(/usr/bin/python3 -B "tests/bench/peers.py" "$peer" | tail -n 1)
  rows+=("${row[@]}")
done
"$BUILD/tests/bench/speed" "${rows[@]}"
for program in guides scaling peak kernels layers; do "$BUILD/tests/bench/$program"; done
