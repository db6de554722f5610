#!/usr/bin/env bash
# convergence.sh "SEED..." TITLE STUDY [VARIABLE=VALUE...]
#
# The processor time of a whole study, from its tables to a passed verdict, beside the release's.
# Each version runs its own copy of the STUDY file.
# shellcheck source=common.sh
. "$(dirname "$0")/common.sh"

if [ ${#VERSIONS[@]} -lt 2 ]; then
  printf '\n%s: skipped, for lack of the release\n' "$2"
  exit
fi

printf '\n%s\n' "$2"
printf '%-8s %4s %9s %9s %7s %7s %8s\n' '' seed converged 'least ESS' R-hat 'CPU s' 'peak MB'
for seed in $1; do
  for version in "${VERSIONS[@]}"; do
    PATH=${BINS[$version]}:$PATH measured log make -s -C "${TREES[$version]}" -f pipelines/stages.mk \
      STUDY="$3" TIME_BUDGET=120min SEED="$seed" "${@:4}" OUT="$work/$version" "$work/$version/summary.nc"
    summary=$version/summary.nc
    awk -v name="$version" -v seed="$seed" -v ess="$(attribute "$summary" least_ess_bulk)" \
      -v rhat="$(attribute "$summary" worst_rhat)" -v converged="$(attribute "$summary" converged)" '
      END { printf "%-8s %4d %9s %9.0f %7.3f %7.0f %8.0f\n", name, seed, converged ? "yes" : "no", ess, rhat, $2, $3 }' log |
      tee -a table
  done
  compare_posteriors release/summary.nc now/summary.nc
  rm -r "${VERSIONS[@]}"
done
awk '{ seconds[$1] += $6; failed += $3 == "no" }
  END { if (!failed) printf "It converges %.2f times as fast.\n", seconds["release"] / seconds["now"] }' table
