#!/usr/bin/env bats
# Loggers' files, clock times, levels and workbooks give the drawdowns of a clean table.
# shellcheck disable=SC2016,SC2154 # sed and awk have dollars of their own; Bats sets stderr
load common
load support/workbook

# record FORMAT DISTANCE [AWK OPTION]...
record() {
  awk -f "$ROOT/tests/support/loggers.awk" -v t=0.0015 -v s=0.0008 -v rate=0.005 -v step=300 -v format="$1" -v distance="$2" "${@:3}"
}

setup_file() {
  cd "$BATS_FILE_TMPDIR" || exit
  printf '%s\n' 'well,x (m),y (m)' PW,0,0 OA,18,0 OB,0,32 >wells.csv
  printf '%s\n' 'well,start,rate (L/s)' 'PW,2024-05-14 09:00,5' 'PW,2024-05-14 13:00,0' >pumping.csv
  printf '%s\n' well,file OA,a OB,b >loggers.csv
  record solinst-barometer 0 >barometer.csv
  { echo 'well,time (s),drawdown (m)' && record table 18 -v well=OA && record table 32 -v well=OB; } >clean.csv
  record solinst 18 >a
  record diver 32 >b
  # Depths to water, at ISO times.
  for well in OA:18 OB:32; do
    record in-situ "${well#*:}" | read-levels /dev/stdin | awk -F, -v well="${well%:*}" 'NR > 1 { sub(/T/, " "); print well "," $1 "," (-$2) }'
  done | sed '1i well,time,depth to water (m)' >dated.csv
}
SITE=(--wells wells.csv --pumping pumping.csv)
LOGGED=(survey-check "${SITE[@]}" --loggers loggers.csv --barometer barometer.csv --drawdowns got.csv)
TABLE=(survey-check "${SITE[@]}" --observations table.csv --drawdowns got.csv)

# The command gives the clean table's times, and its drawdowns to the files' rounding.
is_clean() {
  rm -f got.csv
  "$@"
  same <(column got.csv 2,3) <(column clean.csv 1,2)
  holds "$(difference largest <(column got.csv 4) <(column clean.csv 3)) < 0.001"
}

from_dated() {
  "$@" <dated.csv >table.csv
}

fitted() {
  field-plan "${SITE[@]}" --per-decade 10 "$@" | sed -n 's/.*T = \([^ ]*\) .*S = \([^,]*\),.*/\1\n\2/p'
}

@test "each format, under a drifting barometer, gives the clean table, and its T and S within 1 %" {
  fitted --observations clean.csv >clean.txt
  holds "$(difference relative clean.txt <(printf '%s\n' 0.0015 0.0008)) < 0.001"
  for format in solinst xle diver diver-head mon in-situ in-situ-fixed hobo sts plain; do
    echo "$format"
    record $format 18 >a
    record $format 32 | if [ $format = in-situ-fixed ]; then iconv -t UTF-16; else iconv -t ISO-8859-1; fi >b
    is_clean "${LOGGED[@]}"
    holds "$(difference relative <(fitted --observations got.csv) clean.txt) < 0.007"
  done
}

@test "read-levels prints the logger's own clock, and metres upward" {
  record hobo 18 | read-levels /dev/stdin >levels.csv
  [ "$(head -n 2 levels.csv | cut -d, -f1 | paste -sd' '), $(head -n 1 levels.csv)" = 'time 2024-05-14T08:00:00, time,level (m)' ]
  holds "($(column levels.csv 2 | head -n 1) - 16.3) ^ 2 < 1e-8"
  printf '%s\n' 'Date,Time,ms,Depth to water (ft)' '14.05.2024,9:00:00 PM,250,10' >c
  [ "$(read-levels c | tail -n 1)" = 2024-05-14T21:00:00.250,-3.048 ]
  printf '%s\n' 'Date,Time,Level (m)' 05/06/2024,09:00,1 05/06/2024,09:01,2 >c
  refuses 1 'c:2: day and month cannot be told apart.*DATE_ORDER' read-levels c
  [ "$(read-levels c --date-order mdy | tail -n 1)" = 2024-05-06T09:01:00,2 ]
  printf '%s\n' 'Date;Time;"Abs Pres, kPa (LGR S/N: 1, LBL: x 2 m)"' '14/05/2024;9.00.30;98,0665' >c
  [ "$(read-levels c | tail -n 1)" = 2024-05-14T09:00:30,10 ]
  printf '%s\n' 'Date,Time,Temperature (C)' 2024-05-06,09:00,1 >c
  refuses 1 'c:1: has no level channel' read-levels c
}

@test "real exports are read, or refused by their cause" {
  need_reference loggers
  ends() { read-levels "$REFERENCE/loggers/$1" | sed -n '2p; $p; $=' | paste -sd' '; }
  [ "$(ends Cera-Diver.csv)" = '2015-08-18T08:15:48,10.4225 2015-10-06T06:51:48,10.42425 5875' ]
  [ "$(ends solinst.xle)" = '2017-05-04T12:45:00,11.132 2017-05-14T22:30:00,11.037 1001' ]
  [ "$(ends example_STS_DLN70_H.txt)" = '2013-09-09T10:05:06,10.189 2013-09-09T10:36:13,10.188 1869' ]
  refuses 1 'csv:71: has no level channel' read-levels "$REFERENCE/loggers/example_InSituInc_Aquatroll.csv"
}

@test "absolute pressures need a barometer that covers them" {
  run -0 survey-check "${SITE[@]}" --loggers loggers.csv
  [[ $output == *'warning: a: '*'absolute pressure'*BAROMETER* ]]
  sed -i 's|^2024/05/14|2024/05/17|' barometer.csv
  refuses 1 "barometer's record does not cover" "${LOGGED[@]}"
}

@test "a trend before the start is taken out on request, and else pointed out" {
  from_dated awk -F, -v OFS=, 'NR > 1 { $3 += 0.002 * ((NR - 2) % 85) } 1'
  is_clean "${TABLE[@]}" --trend
  run -0 "${TABLE[@]}"
  [[ $output == *"table.csv:14: the level in well 'OA' moves"*TREND* ]]
}

@test "the rest level may come from the wells' table, in the readings' datum" {
  from_dated sed '/ 08:\| 09:00/d'
  refuses 1 "table.csv:2: .*holds levels, not drawdowns" "${TABLE[@]}"
  sed -i '1s/$/,Static water level (cm)/; 2,$s/$/,400/' wells.csv
  is_clean "${TABLE[@]}"
  sed -i 's/,400$/,4100/' wells.csv
  refuses 1 "wells.csv:3: the rest level of well 'OA' is .* same datum" "${TABLE[@]}"
}

@test "a recovery may have its own file, and downloads may overlap" {
  record by-hand 18 | awk -F, -v OFS=, 'NR == 1 { print >"a"; print >"c"; next } $1 <= 240 { print >"a" } $1 >= 240 { $1 -= 240; print >"c" }'
  record solinst 32 >whole
  head -n 60 whole >b
  sed 13,50d whole >d
  printf '%s\n' well,file OA,a OB,b OA,c OB,d >loggers.csv
  refuses 1 "cover the same times.*'start'" "${LOGGED[@]}"
  sed -i '1s/$/,start/; s/,c$/&,2024-05-14 13:00/' loggers.csv
  is_clean "${LOGGED[@]}"
}

@test "one record serves several tests, each from its own rest" {
  printf '%s\n' 'test,well,start,rate (L/s)' 'one,PW,2024-05-14 09:00,5' 'one,PW,2024-05-14 13:00,0' \
    'two,PW,2024-05-16 09:00,5' 'two,PW,2024-05-16 13:00,0' >pumping.csv
  { cat dated.csv && awk -F, -v OFS=, 'NR > 1 { sub(/-14/, "-16"); $3 += 0.1; print }' dated.csv; } >table.csv
  "${TABLE[@]}"
  holds "$(difference largest <(grep ^two got.csv | cut -d, -f4) <(column clean.csv 3)) < 0.001"
  sed -i 3d pumping.csv
  refuses 1 "pumping.csv:3: test 'two' starts while test 'one' still pumps" "${TABLE[@]}"
}

@test "what a handled logger reads is left out" {
  awk -F, -v OFS=, 'NR == 13 || NR == 14 || NR == 40 || NR > 90 { $4 = 10.27 } 1' a >lifted && mv lifted a
  run -0 "${LOGGED[@]}"
  [[ $output == *'a:40: left out a spike'*"a:91: the level in well 'OA' jumps"* ]]
  [ "$(grep -c ,OA, got.csv)" -eq 64 ]
  holds "$(awk -F, 'NR == FNR { clean[$1, $2] = $3; next } FNR > 1 { d = $4 - clean[$2, $3]; if (d * d > most) most = d * d } END { print most }' clean.csv got.csv) < 1e-6"
}

@test "what a logger reads above the water is left out" {
  # The sensor hangs where the drawdown is 0.9 m.
  grep -v ^OB dated.csv | awk -F, -v OFS=, 'NR == 2 { deepest = $3 + 0.9 } NR > 1 && $3 > deepest { $3 = deepest } { print $2, $3 }' >a
  printf '%s\n' well,file OA,a >loggers.csv
  "${LOGGED[@]}" 2>&1 | grep "a:[0-9]*: the level in well 'OA' stops dead"
  awk -F, '$1 == "OA" && $3 < 0.88' clean.csv >wet.csv
  awk -F, 'NR > 1 && $4 < 0.88 { wet++ } NR > 1 && $4 > 0.895 { exit 1 } END { print wet }' got.csv | grep -x "$(wc -l <wet.csv)"
}

@test "a slug is found in its well's record, however fast it is and wherever its start was noted" {
  printf '%s\n' 'well,x (m),y (m),radius (m),casing radius (m)' PW,0,0,0.05,0.025 >wells.csv
  printf '%s\n' 'well,start,slug (m)' 'PW,2024-05-14 09:00:00,-0.5' >pumping.csv
  printf '%s\n' well,file PW,a >loggers.csv
  # slugged MOMENT: it halves every 2 s, so the drawdowns show which moment was taken.
  slugged() {
    awk -v at="$1" 'BEGIN { print "time,water above sensor (m)"
      for (t = -200; t < 600; t++) printf "2024-05-14 %02d:%02d:%02d,%.4f\n", (32400 + t) / 3600, (32400 + t) / 60 % 60, (32400 + t) % 60,
        5 + (t >= at ? 0.5 * 2 ^ ((at - t) / 2) : 0) }' >a
    run -0 survey-check "${SITE[@]}" --finite-wells --loggers loggers.csv --drawdowns got.csv
    holds "$(wc -l <got.csv) > 550"
    holds "$(difference largest <(column got.csv 4) <(column got.csv 3 | awk '{ print -0.5 * 2 ^ (-$1 / 2) }')) < 1e-4"
  }
  for moment in 0 0.0001; do
    slugged $moment
    [[ $output == *'nothing looks wrong'* ]]
  done
  slugged 20.5
  [[ $output == *"a:223: the slug shows in well 'PW' about 20 s later"* ]]
  slugged -3.5
  [[ $output == *'about 3.5 s earlier'* ]]
}

@test "a barometer in the wrong unit, and a 12-hour clock, are named" {
  printf '%s\n' 'time,pressure (kPa)' '2024-05-14 06:00,1013' '2024-05-14 18:00,1012' >barometer.csv
  refuses 1 'barometer.csv: .* comes to 103 m of water' "${LOGGED[@]}"
  from_dated sed -E 's/ 13:/ 01:/; s/ 14:/ 02:/; s/ 15:/ 03:/'
  "${TABLE[@]}" 2>&1 | grep 'table.csv:[0-9]*: the clock runs backward .* add am and pm'
}

@test "dates in the usual spellings, in one column or two, and with zones" {
  for spelling in '2024-05-14T\1' '14.05.2024 \1' '5/14/24 \1' '14-May-2024 \1' '"May 14, 2024 \1"' '2024/05/14 \1+02:00'; do
    from_dated sed -E "s|2024-05-14 ([0-9:]*)|$spelling|"
    is_clean "${TABLE[@]}"
  done
  from_dated sed '1s/time/date,time/; 2,$s/ /,/' && is_clean "${TABLE[@]}"
  from_dated sed '1s/time/date,time/; 2,$s/ /,/; s/:/./g' && is_clean "${TABLE[@]}"
  from_dated awk -F'[, :]' 'NR == 1 { print; next } { printf "%s,%.10f,%s\n", $1, 45426 + $3 / 24 + $4 / 1440, $6 }' && is_clean "${TABLE[@]}"
  from_dated sed 's/2024-05-14 //' && is_clean "${TABLE[@]}"
  from_dated awk -F'[, :]' 'NR == 1 { print; next } { printf "%s,%sT%02d:%s:00Z,%s\n", $1, $2, $3 - 2, $4, $6 }'
  is_clean "${TABLE[@]}" --time-zone Europe/Berlin
  refuses 1 "unknown time zone 'Europe/Bremen'" "${TABLE[@]}" --time-zone Europe/Bremen
}

@test "a clock that is set for summer time needs its zone, and one that runs backward is refused" {
  sed -i 's/2024-05-14 09/2024-03-31 00/; s/2024-05-14 13/2024-03-31 05/' pumping.csv
  from_dated awk -F'[, :]' 'NR == 1 { print; next } { h = $3 - 9; printf "%s,2024-03-%d %02d:%s,%s\n", $1, h < 0 ? 30 : 31, h < 0 ? 23 : h + (h >= 2), $4, $6 }'
  refuses 1 'table.csv:38: the clock jumps ahead.*summer time.*TIME_ZONE' "${TABLE[@]}"
  is_clean "${TABLE[@]}" --time-zone Europe/Berlin
  cp "$BATS_FILE_TMPDIR/pumping.csv" .
  sed -i '50s/,11:/,10:/' a
  refuses 1 'a:50: the clock runs backward' "${LOGGED[@]}"
}

@test "each logger, the barometer too, may have its own zone" {
  sed -i 's/ 09:/ 10:/; s/ 13:/ 14:/' pumping.csv
  printf '%s\n' well,file,zone OA,a,UTC+1 OB,b,+01:00 Barometer,barometer.csv,CET >loggers.csv
  is_clean survey-check "${SITE[@]}" --loggers loggers.csv --time-zone Europe/Berlin --drawdowns got.csv
}

@test "dates in only one table, or the wrong day, are named" {
  sed -i 's/-14/-15/' pumping.csv
  refuses 1 'a: the record runs from 2024-05-14T08:00:00 .* before the pump' "${LOGGED[@]}"
  printf '%s\n' 'well,start (min),rate (L/s)' PW,0,5 >pumping.csv
  from_dated cat
  refuses 1 'table.csv:2: the time is a date .* pumping.csv have none' "${TABLE[@]}"
  cp a table.csv
  refuses 1 "table.csv:12: a logger's file.*LOGGERS" "${TABLE[@]}"
}

@test "a column a well, of drawdowns or of levels either way up" {
  wide() { paste -d, <(grep OA "$1" | cut -d, -f2,3) <(grep OB "$1" | cut -d, -f3) | sed "1i $2" >table.csv; }
  wide clean.csv 'time (s),OA (m),Drawdown OB [m]' && is_clean "${TABLE[@]}"
  wide dated.csv 'Date/time,OA_level_m,OB_level_m' && is_clean "${TABLE[@]}"
  wide dated.csv 'Date/time,OA,OB' && is_clean "${TABLE[@]}"
  wide clean.csv 'time (s),OA (m),0B (m)'
  "${TABLE[@]}" 2>&1 | grep "the column '0B (m)' is ignored"
}

@test "one workbook may hold every table, and a sheet may be named" {
  workbook site.xlsx Wells:wells.csv Rates:pumping.csv Levels:dated.csv
  BOOK=(survey-check --wells site.xlsx --pumping site.xlsx --drawdowns got.csv --observations)
  is_clean "${BOOK[@]}" site.xlsx
  head -n 20 dated.csv >part.csv
  workbook site.xlsx Wells:wells.csv Draft:part.csv Rates:pumping.csv 'All levels:dated.csv'
  refuses 1 "sheet 'All levels' could be this table too" "${BOOK[@]}" site.xlsx
  is_clean "${BOOK[@]}" 'site.xlsx[All levels]'
  is_clean "${BOOK[@]}" site.xlsx --sheet 'All levels'
  refuses 1 "has no sheet 'Final'; its sheets are 'Wells'" "${BOOK[@]}" 'site.xlsx[Final]'
}

@test "archives that swell, deep XML and entities are refused" {
  mkdir xl
  { printf '<workbook>' && head -c 20000000 /dev/zero | tr '\0' ' '; } >xl/workbook.xml
  zip -qr bomb.xlsx xl
  refuses 1 'unpacks to more than the limit' read-levels bomb.xlsx
  { echo '<?xml version="1.0"?>' && seq -f '<a%g>' 100; } >deep.xle
  refuses 1 'nested deeper than the limit' read-levels deep.xle
  echo 7.654 >number
  record xle 18 | sed '1a <!DOCTYPE Body_xle [<!ENTITY n SYSTEM "number">]>' | sed 's/<ch1>[0-9.]*/<ch1>\&n;/' >entity.xle
  refuses 1 'entities are never loaded' read-levels entity.xle
}

@test "the two pumping templates have the same defaults" {
  for name in loggers pumping-test; do sed -n '/^AQUIFER/,$p' "$ROOT/pipelines/templates/$name.mk" >"$name"; done
  grep -q '^TIME_BUDGET' loggers
  diff loggers pumping-test
}
