#!/usr/bin/env bats
# The manual is true: its `sh` blocks run, and it names every setting.
# Suite: long
load common

run_page() {
  awk '/^```/ { on = $0 == "```sh"; next } on' "$ROOT/docs/$1" >page.sh
  [ -s page.sh ]
  bash -eu -o pipefail page.sh
}

@test "scripting.md" {
  run_page scripting.md >output
  [ "$(grep -c '^tv-.*held_out_log_density' output)" -eq 3 ]
  holds "$(values kl.nc kl) > 0"
  grep -q 'have not converged' output
}

@test "pumping-tests.md" {
  run_page pumping-tests.md
  grep -q 'class="verdict' site/report.html
  # The tutorial names the aquifer that its readings came from.
  holds "(exp($(values site/out/summary.nc log_storage_mean)) / 0.005 - 1) ^ 2 < 0.2 ^ 2"
  grep -q '^cellsize' site/transmissivity.asc
  [ -s site/modflow/2/mfsim.nam ]
}

@test "loggers.md" {
  run_page loggers.md >output
  grep -qxF "    $(sed -n 3,4p output | tail -n 1)" "$ROOT/docs/loggers.md"
  holds "($(gdallocationinfo -valonly -wgs84 field/out/maps/transmissivity.tif 8.0075651 51.5575838) / 0.002 - 1) ^ 2 < 0.03 ^ 2"
  # By Theis, the aquifer that the records came from reaches the limit at 3.83 L/s.
  rate=$(column field/out/forecast-limits.csv 8)
  holds "$rate > 0.8 * 0.00383 && $rate < 0.00383"
}

@test "studies.md names every variable and tool, and the README every page" {
  names="$(study-settings --names) $(basename -s .c "$ROOT"/tools/*.c)"
  missing=$(for name in $names; do grep -qw "$name" "$ROOT/docs/studies.md" || echo "$name"; done)
  echo "missing: $missing"
  [[ $names == *CELLS* && -z $missing ]]
  for page in "$ROOT"/docs/*.md; do
    grep -qF "(docs/${page##*/})" "$ROOT/README.md" || { echo "missing: $page" && false; }
  done
}

@test "every link leads to a file, and to a heading in it" {
  links=0
  for page in "$ROOT/README.md" "$ROOT"/docs/*.md; do
    while IFS='#' read -r file anchor; do
      target=${page%/*}/${file:-${page##*/}}
      echo "$page: $file#$anchor"
      [ -f "$target" ]
      [ -z "$anchor" ] || sed -n 's/^#\+ //p' "$target" | tr -cd '[:alnum:] \n-' | tr '[:upper:] ' '[:lower:]-' | grep -qx "$anchor"
      links=$((links + 1))
    done < <(grep -oP '\]\(\K[^):]+(?=\))' "$page")
  done
  [ "$links" -gt 50 ]
}
