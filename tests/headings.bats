#!/usr/bin/env bats
# What a file says of its units, channels and clock is heeded in full, or refused.
# Suite: sanitized
# shellcheck disable=SC2016,SC2154 # sed and awk have dollars of their own; Bats sets stderr
load common
load support/workbook

# level_of LINE...: the last level that read-levels finds in those lines.
level_of() {
  printf '%s\n' "$@" >log.csv
  read-levels log.csv | tail -n 1 | cut -d, -f2
}

near() {
  holds "($1 - ($2)) ^ 2 < 1e-10"
}

# One well is pumped from 09:00 on 14 May 2024, and OA is read.
site() {
  printf '%s\n' 'well,x (m),y (m)' PW,0,0 OA,18,0 >wells.csv
  printf '%s\n' 'well,start,rate (L/s)' 'PW,2024-05-14 09:00,5' >pumping.csv
  printf '%s\n' well,file OA,log.csv >loggers.csv
}
CHECK=(survey-check --wells wells.csv --pumping pumping.csv --drawdowns got.csv)

# got FIELD: of the last drawdown; 3 is its time, and 4 its value.
got() {
  tail -n 1 got.csv | cut -d, -f"$1"
}

@test "a heading's unit is read whole, whatever stands beside it" {
  while IFS='|' read -r heading metres; do
    echo "$heading"
    near "$(level_of "time,\"$heading\"" '2024-05-14 09:00,10')" "$metres"
  done <<'END'
Depth to water (ft below M.P.)|-3.048
Depth to water ft below M. P.|-3.048
Water level (ft a.m.s.l.)|3.048
Depth (ft b.m.p.)|-3.048
Level (m.b.g.l.)|-10
Level [ftBTOC]|-3.048
Wasserstand [cm u. GOK]|-0.1
Waterstand (cm+NAP)|0.1
Level (ft) MB-1|3.048
Level PA 2 ft|3.048
level_ft_2|3.048
Water.Level.ft.|3.048
Level/cm|0.1
Depth in m below top of casing|-10
Level (OW1 ft)|3.048
Level (cmH2O @ 4°C)|0.1
Level (cm w.r.t. NAP)|0.1
Level (in)|0.254
Head (feet of water)|3.048
Pressure (kN/m^2)|1.019716
Pressure (kg/cm²)|100
Pressure (kPa(g)) (S/N 12)|1.019716
Pressure (Inches Hg)|3.453155
END
  for heading in 'Level (0.01 ft)' 'Level (ft x100)' 'Level (m) (x100)' 'Level (ft of oil)' 'Level (m/s)' \
    'Level (m or ft)' 'Level (m) (ft)' 'Pressure M (t/m2)' 'Level ft cm'; do
    printf '%s\n' "time,$heading" '2024-05-14 09:00,10' >log.csv
    refuses 1 'log.csv:1: .* has no known unit' read-levels log.csv
  done
}

@test "a heading's hemisphere counts" {
  site
  printf '%s\n' 'well,time (s),drawdown (m)' OA,60,0.1 >table.csv
  zone_of() {
    printf '%s\n' "$@" >wells.csv
    "${CHECK[@]}" --observations table.csv 2>&1 | grep -o 'EPSG:[0-9]*' | head -n 1
  }
  ROWS=('PW,35.1000012,97.5000034' 'OA,35.1001056,97.5003078')
  [ "$(zone_of 'well,latitude (°N),longitude (°E)' "${ROWS[@]}")" = EPSG:32647 ]
  [ "$(zone_of 'well,latitude (°N),longitude (°W)' "${ROWS[@]}")" = EPSG:32614 ]
  [ "$(zone_of 'well,lat_S,lon_west' "${ROWS[@]}")" = EPSG:32714 ]
  [ "$(zone_of 'well,y (deg S),x (decimal degrees WGS84)' "${ROWS[@]}")" = EPSG:32747 ]
  [ "$(zone_of 'well,lat,lon' ',°N,°W' "${ROWS[@]}")" = EPSG:32614 ]
  [ "$(zone_of 'well,lat,lon (W)' "${ROWS[@]/%/W}")" = EPSG:32614 ]
  printf '%s\n' 'well,lat,lon (W)' PW,35.1,-97.5 >wells.csv
  refuses 1 'wells.csv:2: .*a minus under a heading that says west' "${CHECK[@]}" --observations table.csv
  printf '%s\n' 'well,lat (rad),lon (rad)' PW,0.61,1.7 >wells.csv
  refuses 1 "unknown unit 'rad'" "${CHECK[@]}" --observations table.csv
}

@test "a unit or a fraction of a second is taken from wherever the file states it" {
  near "$(level_of 'Serial Number' $'\t1' LEVEL $'\tUnit' $'\t\tft' ',Date,Time,100 ms,LEVEL' 1,2021-06-14,09:00:00,5,10)" 3.048
  [ "$(read-levels log.csv | tail -n 1 | cut -d, -f1)" = 2021-06-14T09:00:00.500 ]
  near "$(level_of '#station;Barn' '#ts_unitsymbol;cm' '#Timestamp;Value;Quality Code' '2021-06-14T09:00:00+01:00;820.5;200')" 8.205
  near "$(level_of 'Temperature units: C' 'Altitude unit: m' 'Level units: ft' time,level '2021-06-14 09:00,10')" 3.048
  printf '%s\n' LEVEL 'UNIT: fathoms' Date,Time,LEVEL 2021-06-14,09:00,1 >log.csv
  refuses 1 'has no known unit' read-levels log.csv
}

@test "dates as a spreadsheet's days, in parts, or with underscores" {
  time_of() {
    printf '%s\n' "$@" >log.csv
    read-levels log.csv | tail -n 1 | cut -d, -f1
  }
  [ "$(time_of 'Time,Year,Month,Day,Level (m)' 44361.0,2021,6,14,1 44362.0,2021,6,15,1)" = 2021-06-15T00:00:00 ]
  [ "$(time_of 'Time,Level (m)' 44361,1 44361.5,1)" = 2021-06-14T12:00:00 ]
  [ "$(time_of 'Year,Month,Day,Hour,Minute,Level (m)' 2021,6,14,9,0,1 2021,6,14,9,30,1)" = 2021-06-14T09:30:00 ]
  [ "$(time_of 'Day,Month,Year,Time,Level (m)' 4,6,2021,9:00,1 4,6,2021,9:30,1)" = 2021-06-04T09:30:00 ]
  [ "$(time_of '<Body_xle><Ch1_data_header><Identification>LEVEL</Identification><Unit>m</Unit></Ch1_data_header>' \
    '<Log><Date>2021_06_14</Date><Time>09:00:00</Time><ch1>+1.5</ch1></Log></Body_xle>')" = 2021-06-14T09:00:00 ]
  printf '%s\n' 'Time,Level (m)' 44361,1 44362,1 >log.csv
  refuses 1 'the time has no unit' read-levels log.csv
}

@test "a zone counts in any spelling, in a heading or above it" {
  site
  # 10:00 in Berlin is an hour into the test. The first row gives the level at rest.
  while IFS='|' read -r above heading clock; do
    echo "$above $heading"
    printf '%s\n' "$above" "\"$heading\",head (m)" '2024-05-13 09:00,5' "2024-05-14 $clock,4" >log.csv
    "${CHECK[@]}" --loggers loggers.csv --time-zone CET
    [ "$(got 3)" = 3600 ]
  done <<'END'
|time|10:00
|time (UTC+9.5)|17:30
|time (UTC + 2)|10:00
|time, GMT+5.45|13:45
|Date of reading (UTC)|08:00
|Date-Time (PST)|00:00
|Date-Time (PST/PDT)|01:00
|Date-Time (CST/CDT)|03:00
|time (CET/CEST)|10:00
|time (America/New_York)|04:00
  Instrument number  =  UTC+1|time|09:00
Time Zone:,Eastern Daylight Time|time|04:00
Time Offset = -07:00:00|time|01:00
# all times are in UTC|time|08:00
Exported 2024-05-20 10:00 UTC|time|10:00
END
  printf '%s\n' '# Time zone: UTC' 'well,time,head (m)' 'OA,2024-05-14 06:00,5' 'OA,2024-05-14 08:00,4' >table.csv
  "${CHECK[@]}" --observations table.csv --time-zone Europe/Berlin
  [ "$(got 3)" = 3600 ]
  printf '%s\n' 'time (IST),head (m)' '2024-05-14 08:00,5' '2024-05-14 10:00,4' >log.csv
  "${CHECK[@]}" --loggers loggers.csv --time-zone Europe/Berlin 2>&1 | grep "warning: log.csv: its time zone 'IST'"

  # Under two names, winter and summer rows each have their own offset.
  sed -i 's/05-14 09/03-30 12/' pumping.csv
  printf '%s\n' 'time (CET/CEST),head (m)' '2024-03-30 12:00,5' '2024-03-30 13:00,4' '2024-03-31 13:00,3' >log.csv
  "${CHECK[@]}" --loggers loggers.csv --time-zone Europe/Berlin
  [ "$(column got.csv 3 | paste -sd' ')" = '3600 86400' ]
}

@test "the level is told from the air and from other channels" {
  near "$(level_of 'time,Baro[hPa],Barn[m]' '2021-06-14 09:00,1004,212.4')" 212.4
  near "$(level_of 'time,Rain[mm],BN0417[cm]' '2021-06-14 09:00,1,1420.5')" 14.205
  near "$(level_of 'time,Oxygen Partial Pressure (Torr) (1),Barometric Pressure (mm Hg) (2),Pressure (psi) (3)' \
    '2021-06-14 09:00,143,760,20')" '(20 * 6894.757 - 101325) / 9806.65'
  near "$(level_of 'time,Pressure (kPa),Barometric Pressure (kPa)' '2021-06-14 09:00,49.03325,101')" 5

  printf '%s\n' ',Mill,OA,Air' ',Chan[1],Chan[2],Chan[0]' 'Date Time,Meters H2O,Meters H2O,Inches Hg' '----,----,----,----' \
    '2024-05-14 09:00,5,5,29.9' '2024-05-14 10:00,4,3,29.9' >log.csv
  [ "$(read-levels log.csv --column OA | tail -n 1)" = 2024-05-14T10:00:00,3 ]
  site
  "${CHECK[@]}" --loggers loggers.csv
  near "$(got 4)" 2
  printf '%s\n' 'time,Mill (m),Barn (m)' '2024-05-14 09:00,5,5' >log.csv
  refuses 1 "has no level channel.*name its column" read-levels log.csv
}

@test "the air comes off absolute records, and only off those" {
  site
  # rows FORMAT LEVEL SHARE: the air falls by 1 cm in ten minutes, and the water by 1 m at the start.
  rows() {
    awk -v format="$1\n" -v level="$2" -v share="$3" 'BEGIN { for (k = 0; k < 12; k++)
      printf format, sprintf("%02d:%d0", 8 + k / 6, k % 6), level - (k > 6) - share * k / 100, 10.3 - k / 100 }'
  }
  xle() {
    echo "<Body_xle><Instrument_type>$1</Instrument_type>"
    echo '<Ch1_data_header><Identification>LEVEL</Identification><Unit>m</Unit></Ch1_data_header>'
    rows '<Log><Date>2024/05/14</Date><Time>%s</Time><ch1>%g</ch1><ch2>%g</ch2></Log>' "$2" "$3"
    echo '</Body_xle>'
  }
  { echo 'time,x,baro (m)' && rows '2024-05-14 %s,%g,%g' 0 0; } >air.csv
  for logger in LT_Gold:5.8:1 LevelVent:14:0 LT_EDGE:16:1 LT_EDGE:6:0 unknown:5.8:1 unknown:14:0; do
    IFS=: read -r type level share <<<"$logger"
    xle "$type" "$level" "$share" >log.csv
    "${CHECK[@]}" --loggers loggers.csv --barometer air.csv
    near "$(got 4)" 1
  done
  xle LT_Gold 5.8 1 >log.csv
  "${CHECK[@]}" --loggers loggers.csv 2>&1 | grep 'warning: .*absolute pressure'

  printf '%s\n' well,file,vented OA,log.csv,yes >loggers.csv
  { echo 'time,Pressure (m),Barometric Pressure (m)' && rows '2024-05-14 %s,%g,%g' 14 0; } >log.csv
  "${CHECK[@]}" --loggers loggers.csv
  near "$(got 4)" 1
}

# edit MEMBER SED-SCRIPT: in book.xlsx.
edit() {
  unzip -qo book.xlsx "$1" && sed -i -E "$2" "$1" && zip -q book.xlsx "$1"
}

@test "a workbook's epoch, formulas, hidden rows and notes" {
  site
  printf '%s\n' 'well,time,head (m)' 'OA,2024-05-14 09:00:00,5,,a note' 'OA,2024-05-14 10:00:00,4' ',,,,7' >table.csv
  workbook book.xlsx Levels:table.csv
  cp book.xlsx sound.xlsx
  for reader in "--observations book.xlsx" "--loggers loggers.csv"; do
    read -ra from <<<"$reader"
    printf '%s\n' well,file OA,book.xlsx >loggers.csv
    cp sound.xlsx book.xlsx
    edit xl/worksheets/1.xml 's/<row r="3"/& hidden="1"/'
    "${CHECK[@]}" "${from[@]}" 2>&1 | grep 'warning: book.xlsx.Levels.:3: 1 hidden row is read'
    near "$(got 4)" 1

    edit xl/workbook.xml 's|</workbook>|<calcPr fullCalcOnLoad="1"/>&|'
    edit xl/worksheets/1.xml 's|<v>4</v>|<f>2+2</f>&|'
    "${CHECK[@]}" "${from[@]}"
    edit xl/worksheets/1.xml 's| hidden="1"||'
    for value in '<v>0</v>' '<v></v>'; do
      edit xl/worksheets/1.xml "s|</f><v>[0-9]*</v>|</f>$value|"
      refuses 1 'Levels.:3: a formula was never calculated' "${CHECK[@]}" "${from[@]}"
    done
  done

  cp sound.xlsx book.xlsx
  edit xl/workbook.xml 's|<sheets>|<workbookPr date1904="1"/>&|; s|</workbook>|<extLst><x15:workbookPr/></extLst>&|'
  [ "$(read-levels book.xlsx | tail -n 1)" = 2028-05-15T10:00:00,4 ]

  # Saved as text, every row is as wide as the note. A decimal comma is still no note.
  printf '%s\n' 'well,time (s),drawdown (m),,' 'OA,60,0.5,,a note' ,,,,7 >table.csv
  "${CHECK[@]}" --observations table.csv
  near "$(got 4)" 0.5
  printf '%s\n' 'well,time (s),drawdown (m),' OA,60,0,5 >table.csv
  refuses 1 '4 cells under a header of 3' "${CHECK[@]}" --observations table.csv
}

@test "a name is the same in both of Unicode's forms, and so is a file's" {
  site
  composed=$'H\xc3\xb6he' apart=$'Ho\xcc\x88he'
  sed -i "s/OA/$composed/" wells.csv
  printf '%s\n' well,file "$apart,$apart.csv" >loggers.csv
  printf '%s\n' 'time,head (m)' '2024-05-14 09:00,5' '2024-05-14 10:00,4' >"$composed.csv"
  "${CHECK[@]}" --loggers loggers.csv
  [ "$(got 2)" = "$composed" ]
  echo "$apart,30,0" >>wells.csv
  refuses 1 'wells.csv:4: ' "${CHECK[@]}" --loggers loggers.csv
}

@test "one well needs no column, and a slug's heads may be normalised" {
  printf '%s\n' 'well,x (m),y (m),radius (m),casing radius (m)' Elm,0,0,0.06,0.03 >wells.csv
  printf '%s\n' 'well,start (s),slug (m)' Elm,0,0.8 >pumping.csv
  for last in 'Displacement (m):0.4' H/H0:0.5 'Normalized head:0.5' 'h(t)/h₀ (%):50'; do
    printf '%s\n' "Time (s),${last%:*}" "10,${last#*:}" >table.csv
    "${CHECK[@]}" --finite-wells --observations table.csv
    [ "$(got 2,4)" = Elm,0.400000 ]
  done
  printf '%s\n' 'Piezometer,Time (s),H/H0' P1,10,0.5 >table.csv
  refuses 1 "no column 'well', and 'Piezometer'" "${CHECK[@]}" --finite-wells --observations table.csv
  printf '%s\n' 'Time (s),H/H0' 10,0.5 >table.csv
  printf '%s\n' 'well,start (s),rate (L/s)' Elm,0,1 >pumping.csv
  refuses 1 "table.csv:2: 'H/H0' is a share of a slug" "${CHECK[@]}" --finite-wells --observations table.csv
}
