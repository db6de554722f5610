#!/usr/bin/env bats
# One short pass through each reader of other programs' files, for the sanitizers.
# Suite: sanitized
load common

SEEDS=$ROOT/tests/fuzz

@test "each logger's layout, and a workbook" {
  for pair in solinst:16.3 xle:16.3 mon:16.3 in-situ:-4 in-situ-fixed:16.3 hobo:16.3 by-hand:-4; do
    read-levels "$SEEDS/logger-seeds/${pair%:*}" >levels.csv
    holds "($(column levels.csv 2 | head -n 1) - (${pair#*:})) ^ 2 < 1e-6"
  done
  [ "$(read-levels "$SEEDS/workbook-seeds/stored.xlsx" | tail -n 1)" = 2024-05-14T09:00:00,2 ]
}

@test "the loggers' template gives Theis's drawdown" {
  site=$ROOT/data/loggers
  survey-check --wells "$site/wells.csv" --pumping "$site/pumping.csv" --loggers "$site/loggers.csv" \
    --barometer "$site/barometer.csv" --time-zone Europe/Berlin --trend --drawdowns drawdowns.csv --records records.csv
  # 20 m away after an hour, u is 1 / 144 and W(u) is 4.3995.
  holds "($(grep ',OA,3600,' drawdowns.csv | cut -d, -f4) - 0.008 / (4 * 3.14159 * 0.002) * 4.3995) ^ 2 < 0.005 ^ 2"
}

@test "GeoTIFF is read and written" {
  mesh-gen --cells 3x2 --extent 10,16,20,24 -o mesh.nc
  field-gen --mesh mesh.nc --from "$SEEDS/geotiff-seeds/tiles.tif" --index 1 -o field.tif
  field-gen --mesh mesh.nc --from field.tif -o field.nc
  [ "$(values field.nc log_kappa | paste -sd' ')" = '1 2 3 4 5 200' ]
}
