#!/usr/bin/env bats
# The paper's own run of case 1, at full size.
# Suite: long
load common

@test "pCN on vs accepts 35 to 50 %, comes near the reference mean, and says it has not converged" {
  run -0 study two-blocks CHAINS=1 STAGE=summary
  [[ $output == *'have not converged'* ]]
  summary=out/two-blocks/summary.nc
  holds "$(attribute $summary acceptance) > 0.35 && $(attribute $summary acceptance) < 0.5"
  holds "$(difference rms <(values $summary mean) <(matrix "$ROOT/tests/data/two-blocks/posterior_mean.csv")) < 0.05"
}
