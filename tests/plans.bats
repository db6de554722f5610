#!/usr/bin/env bats
# The pumping template's lines for a forecast, from the study to its report.
load common

@test "the template's forecast carries every kind that fits, and reruns no sampler" {
  permscope new --template pumping-test site
  # One short series leaves the kind open.
  sed -i '1b; /^west,O1,/!d' site/drawdowns.csv
  sed -i '/^east\|^north/d' site/pumping.csv
  permscope run site VARIANCE=0 summary
  cp -p site/out/chain-0.nc before.nc

  sed -i 's/^# \(FORECAST_\|NEXT_WELL\)/\1/' site/study.mk
  permscope run site VARIANCE=0 NEXT_WELL_FOR=neighbour >said
  [ ! site/out/chain-0.nc -nt before.nc ]
  grep '^The tests leave open whether there is .* The intervals cover both' said
  grep "include the model's own error" said
  [ "$(head -1 site/out/forecast.csv)" = test,well,time,mean,lower,upper ]
  awk -F, 'NR > 1 && $5 < $4 && $4 < $6 { good++ } END { exit good != 16 }' site/out/forecast.csv
  [ "$(column site/out/next-well.csv 1 | head -1)" = 1 ]
  for part in forecast forecast-series forecast-maps ranking next-well; do grep -q "id=\"$part\"" site/report.html; done

  permscope run site VARIANCE=0 SAMPLER=laplace out/forecast.nc
  grep '^Warning: the study leaves the kind of aquifer open, but these chains hold only' site/out/forecast.txt
}
