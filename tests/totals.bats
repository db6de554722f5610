#!/usr/bin/env bats
# A spreadsheet's rows of totals and averages are no wells, rates or readings.
load common

@test "totals are skipped with a note, and a test may have such a name" {
  printf '%s\n' 'well,x (m),y (m)' P,0,0 A,20,0 Total,20,0 'Average:,,' >wells.csv
  printf '%s\n' 'test,well,start (s),rate (L/s)' mean,P,0,5 ,SUM,,5 >pumping.csv
  printf '%s\n' 'well,time (s),drawdown (m)' A,60,0.1 A,120,0.2 Mean,90,0.15 >readings.csv
  run -0 survey-check --wells wells.csv --pumping pumping.csv --observations readings.csv
  [[ $output == *'wells.csv:4: skipped'*'pumping.csv:3: skipped'*'readings.csv:4: skipped'* ]]
  [[ $output == *'2 readings, 2 wells, 1 test; nothing looks wrong' ]]
}
